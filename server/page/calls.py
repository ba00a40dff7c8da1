"""What the page asks of Python besides the service's own calls. None of this is public."""

import json
from collections.abc import Callable
from typing import Any

from paretime.reports.charts.curve import curve_chart
from paretime.v1 import Fault, InvalidInputError, Project, SolveCurveResponse
from paretime.v1._plain import from_plain

Json = dict[str, Any]


def answer(name: str, body: bytes) -> bytes:
    """Answer `POST /page/NAME`, or raise `InvalidInputError`."""
    if name not in _CALLS:
        raise InvalidInputError([Fault("", "The page has no such call. Reload it.")])
    try:
        asked = json.loads(body)
    except (ValueError, RecursionError):
        asked = None
    if not isinstance(asked, dict):
        raise InvalidInputError([Fault("", "The body must be a JSON object.")])
    return json.dumps(_CALLS[name](asked), separators=(",", ":")).encode()


def _curve(asked: Json) -> Json:
    """Return the figure of the points that a running search has found."""
    project = from_plain(Project, asked.get("project", {}))
    points = from_plain(SolveCurveResponse, {"points": asked.get("points", [])}).points
    return curve_chart(project, points)


_CALLS: dict[str, Callable[[Json], Json]] = {"curve": _curve}
