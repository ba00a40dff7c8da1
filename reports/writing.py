"""Which writer an extension stands for."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path

from paretime.reports.checking import ProjectLike, as_project, require_answer_fit, require_fit
from paretime.reports.page.document import page_bytes
from paretime.reports.report import Report
from paretime.reports.spreadsheets import csv_bytes, workbook_bytes
from paretime.reports.verdict import Answer, AnyAnswer, AnyRequest, Request
from paretime.v1 import CompareScenariosRequest, CompareScenariosResponse, Fault, InvalidInputError

_RENDERERS: dict[str, Callable[[Report], bytes]] = {
    ".html": page_bytes,
    ".xlsx": workbook_bytes,
    ".csv": csv_bytes,
}
EXTENSIONS = tuple(_RENDERERS)


def write_report(
    path: str | PathLike[str],
    source: ProjectLike | AnyRequest,
    answer: AnyAnswer,
    *,
    makespan: float | None = None,
) -> None:
    """Write an answer as a `.html` page, a `.xlsx` workbook or a `.csv` table.

    Args:
        path: The file to write. Its extension chooses the format.
        source: The project that was solved or, to name the objective and limits too, the request.
            For a comparison it is the `CompareScenariosRequest`.
        answer: What `solve`, `solve_curve`, `simulate`, `rank_resources` or `compare_scenarios`
            returned.
        makespan: For a curve, write the cheapest schedule that finishes by then, and open the page
            on it. Default: the balanced point's, and in a CSV file the curve's points instead.
    """
    path = Path(path)
    if path.suffix.lower() not in EXTENSIONS:
        raise InvalidInputError([Fault(str(path), f"must end in {', '.join(EXTENSIONS)}.")])
    path.write_bytes(render(path.suffix.lower(), report_of(source, answer, makespan)))


def report_of(
    source: ProjectLike | AnyRequest, answer: AnyAnswer, makespan: float | None = None
) -> Report:
    """Return the report of what `write_report` takes, or refuse an answer that does not fit."""
    if isinstance(source, CompareScenariosRequest):
        if not isinstance(answer, CompareScenariosResponse):
            raise InvalidInputError([Fault("answer", "must be what compare_scenarios returned.")])
        for name, side in (("before", source.before), ("after", source.after)):
            require_fit(side.project, side.schedule, f"{name}.schedule")
        return Report(source.after.project, answer, source)
    if isinstance(answer, CompareScenariosResponse):
        raise InvalidInputError([Fault("source", "must be the CompareScenariosRequest.")])
    if not isinstance(answer, Answer):
        calls = "solve, solve_curve, simulate, rank_resources or compare_scenarios"
        raise InvalidInputError([Fault("answer", f"must be what {calls} returned.")])
    if isinstance(source, Request):
        report = Report(source.project, answer, source, makespan)
    else:
        report = Report(as_project(source), answer, None, makespan)
    require_answer_fit(report.project, answer, "answer")
    return report


def render(extension: str, report: Report) -> bytes:
    """Return the file for one of the `EXTENSIONS`."""
    return _RENDERERS[extension](report)
