"""Which writer an extension stands for."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path

from paretime.reports.checking import ProjectLike, as_project, require_fit
from paretime.reports.page.document import write_page
from paretime.reports.report import Report
from paretime.reports.spreadsheets import write_csv, write_workbook
from paretime.reports.verdict import Answer, Request, schedules
from paretime.v1 import Fault, InvalidInputError

WRITERS: dict[str, Callable[[Path, Report], None]] = {
    ".html": write_page,
    ".xlsx": write_workbook,
    ".csv": write_csv,
}


def write_report(
    path: str | PathLike[str],
    source: ProjectLike | Request,
    answer: Answer,
    *,
    makespan: float | None = None,
) -> None:
    """Write an answer as a `.html` page, a `.xlsx` workbook or a `.csv` table.

    Args:
        path: The file to write. Its extension chooses the format.
        source: The project that was solved or, to name the objective and limits too, the request.
        answer: What `solve` or `solve_curve` returned.
        makespan: For a curve, write the cheapest schedule that finishes by then, and open the page
            on it. Default: the balanced point's, and in a CSV file the curve's points instead.
    """
    path = Path(path)
    writer = WRITERS.get(path.suffix.lower())
    if writer is None:
        raise InvalidInputError([Fault(str(path), f"must end in {', '.join(WRITERS)}.")])
    if not isinstance(answer, Answer):
        raise InvalidInputError([Fault("answer", "must be what solve or solve_curve returned.")])
    if isinstance(source, Request):
        report = Report(source.project, answer, source, makespan)
    else:
        report = Report(as_project(source), answer, None, makespan)
    for schedule in schedules(answer):
        require_fit(report.project, schedule, "answer")
    writer(path, report)
