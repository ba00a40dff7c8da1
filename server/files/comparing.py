"""CompareScenarios."""

from paretime import v1
from paretime.engine.decisions.scenarios import compare
from paretime.server.requests.envelope import parse


def compare_scenarios(data: bytes) -> bytes:
    """Answer the serialised request."""
    return compare(parse(v1.CompareScenariosRequest, data)).SerializeToString()
