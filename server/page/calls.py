"""What the page asks of Python besides the service's own calls. None of this is public."""

import json
from collections.abc import Callable
from typing import Any, TypeVar

from google.protobuf import json_format
from google.protobuf.message import Message

from paretime import v1
from paretime.engine.decisions.scenarios import compare
from paretime.formats.result import refusal
from paretime.model.validation.project import project_faults
from paretime.reports import writing
from paretime.reports.charts.curve import curve_chart
from paretime.reports.checking import check_answer
from paretime.reports.page.document import content
from paretime.server.files.reading import surveyed
from paretime.server.files.writing import report_of
from paretime.server.page.repairs import repaired
from paretime.server.requests.envelope import check_request, request_in
from paretime.v1._plain import from_plain

M = TypeVar("M", bound=Message)
Json = dict[str, Any]


def answer(name: str, body: bytes) -> bytes:
    """Answer `POST /page/NAME`, or raise `InvalidInputError`."""
    if name not in _CALLS:
        raise refusal("path", "is not a call of the page. Reload the page.")
    try:
        asked = json.loads(body)
    except (ValueError, RecursionError):
        asked = None
    if not isinstance(asked, dict):
        raise refusal("body", "must be a JSON object.")
    return json.dumps(_CALLS[name](asked), separators=(",", ":")).encode()


def _part(asked: Json, name: str, kind: type[M]) -> M:
    if name not in asked:
        raise refusal(name, "is missing.")
    return from_plain(kind, asked[name])


def _curve(asked: Json) -> Json:
    """Return the figure of what a running search has found. The project gives units and dates."""
    project, found = (
        _part(asked, "project", v1.Project),
        _part(asked, "found", v1.SolveCurveResponse),
    )
    if faults := project_faults(project):
        raise v1.InvalidInputError(faults)
    if not found.points or check_answer(project, found, ignore_resources=False)[0]:
        raise refusal("found", "must hold points that grow longer and cheaper.")
    return curve_chart(project, found.points)


def _report(asked: Json) -> Json:
    """Return the saved report's content for a task and its answer."""
    return content(report_of(from_plain(v1.WriteAnswerRequest, asked)))


def _comparison(asked: Json) -> Json:
    """Return the saved report's content for two scenarios."""
    request = from_plain(v1.CompareScenariosRequest, asked)
    return content(writing.report_of(request, compare(request)))


def _review(asked: Json) -> list[str]:
    """Return what the files' reader warns of, once it sees a schedule of them."""
    loaded, faults, _ = surveyed(_part(asked, "reading", v1.ReadProjectRequest))
    if loaded is None:
        raise v1.InvalidInputError(faults)
    return loaded.review(_part(asked, "schedule", v1.Schedule))


def _repair(asked: Json) -> Json:
    """Return a task with one of its conflict's repairs made."""
    task = _part(asked, "task", v1.Task)
    kind, request = request_in(task)
    if not isinstance(request, v1.SolveRequest | v1.SolveCurveRequest):
        raise refusal("task", "must be a solve or a curve.")
    check_request(request)
    mended = repaired(request, _part(asked, "repair", v1.Repair))
    return {kind: json_format.MessageToDict(mended, always_print_fields_with_no_presence=True)}


_CALLS: dict[str, Callable[[Json], object]] = {
    "curve": _curve,
    "report": _report,
    "comparison": _comparison,
    "review": _review,
    "repair": _repair,
}
