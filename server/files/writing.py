"""WriteAnswer."""

import math
from collections.abc import Callable
from pathlib import PurePosixPath

from paretime import v1
from paretime.formats.planners.mspdi.writer import mspdi_bytes
from paretime.formats.planners.xer.writer import xer_bytes
from paretime.formats.result import refusal
from paretime.reports.checking import check_answer
from paretime.reports.report import Report
from paretime.reports.writing import render
from paretime.reports.writing import report_of as fitted_report
from paretime.server.files.uploads import plain_name, upload_of
from paretime.server.requests.envelope import check_request, parse, request_in
from paretime.v1._limits import MAX_FAULTS

_MEDIA_TYPES = {
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".html": "text/html",
    ".csv": "text/csv",
    ".xml": "application/xml",
    ".xer": "application/octet-stream",
}
_PLANNERS: dict[str, Callable[..., tuple[bytes, list[str]]]] = {
    ".xml": mspdi_bytes,
    ".xer": xer_bytes,
}


def write_answer(data: bytes) -> bytes:
    """Answer the serialised request."""
    request = parse(v1.WriteAnswerRequest, data)
    extension = PurePosixPath(plain_name(request.name, "name")).suffix.lower()
    if extension not in _MEDIA_TYPES:
        raise refusal("name", f"must end in {', '.join(_MEDIA_TYPES)}, to say what to write.")
    original = upload_of(request.original, "original") if request.HasField("original") else None
    if extension == ".xer" and original is None:
        reason = "An XER file is written as a changed copy of the one that was read."
        raise refusal("original", f"is missing. {reason} P6 also imports Project XML.")
    report = report_of(request)
    if extension not in _PLANNERS:
        content, warnings = render(extension, report), list[str]()
    elif (schedule := report.schedule()) is None:
        raise refusal("answer", f"holds no schedule to write as {extension}.")
    else:
        content, warnings = _PLANNERS[extension](report.project, schedule, original)
    return v1.WriteAnswerResponse(
        file=v1.File(name=request.name, content=content),
        media_type=_MEDIA_TYPES[extension],
        warnings=warnings,
    ).SerializeToString()


def report_of(request: v1.WriteAnswerRequest) -> Report:
    """Return the answer with its context, once the checker has passed its schedules."""
    kind, asked = request_in(request.task)
    if not request.answer.HasField(kind.value):
        raise refusal(f"answer.{kind}", f"is missing. It must hold the answer to task.{kind}.")
    if not math.isfinite(request.makespan):
        raise refusal("makespan", f"must be a finite number, not {request.makespan}.")
    check_request(asked)
    makespan = request.makespan if request.HasField("makespan") else None
    report = fitted_report(asked, getattr(request.answer, kind), makespan)
    lifted = getattr(asked, "ignore_resources", False)
    violations, _ = check_answer(
        asked.project, getattr(request.answer, kind), ignore_resources=lifted
    )
    if violations:
        where = f"answer.{kind}"
        raise v1.InvalidInputError([v1.Fault(where, text) for text in violations[:MAX_FAULTS]])
    return report
