"""A schedule or a curve as a pandas data frame. Only these functions need pandas."""

import re
from importlib import import_module
from typing import Any

from paretime.reports import tables
from paretime.reports.checking import ProjectLike, as_project, require_fit
from paretime.reports.tables import Table
from paretime.reports.wording import per_time_saved
from paretime.v1 import Fault, InvalidInputError, Project, Schedule, SolveCurveResponse
from paretime.v1._rows import GROUP_JOINT

_TEXTS = {"id", "name", "group", "how", "demands", "calendar", "hired", "note"}
_FLAGS = {"critical", "proven"}


def schedule_frame(project: ProjectLike, schedule: Schedule) -> Any:
    """Return a `pandas.DataFrame` with a row for each activity, by start, indexed by id."""
    known = as_project(project)
    require_fit(known, schedule, "schedule")
    header, rows = tables.activities(known, schedule)
    groups = (GROUP_JOINT.join(known.activities[j].group) for j in tables.by_start(schedule))
    rows = [[*row, group] for row, group in zip(rows, groups, strict=True)]
    return _frame(known, Table([*header, "Group"], rows).without_blank("Group")).set_index("id")


def curve_frame(project: ProjectLike, answer: SolveCurveResponse) -> Any:
    """Return a `pandas.DataFrame` with a row for each point, indexed as `answer.points` is."""
    if not isinstance(answer, SolveCurveResponse):
        raise InvalidInputError([Fault("answer", "must be an answer of solve_curve.")])
    known = as_project(project)
    header, rows = tables.curve(known, answer.points)
    # The names depend neither on the project's unit nor on the confidence.
    titles = [title.replace(per_time_saved(known), "per time saved") for title in header]
    titles = [re.sub(r"^Simulated (.*)", r"\1 at confidence", title) for title in titles]
    return _frame(known, Table(titles, rows))


def _frame(project: Project, table: Table) -> Any:
    try:
        pandas = import_module("pandas")
    except ImportError as error:
        raise ImportError("A data frame needs pandas: pip install pandas") from error
    is_dated = project.HasField("calendar")
    columns = {}
    for title, *cells in zip(table.header, *table.rows, strict=True):
        name = title.lower().replace(" ", "_")
        if name in _FLAGS:
            columns[name] = pandas.Series([cell == "yes" for cell in cells], dtype=bool)
        elif name in _TEXTS:
            columns[name] = pandas.Series(cells, dtype=str)
        elif "_date" in name or (name == "due" and is_dated):
            if is_dated:
                columns[name] = pandas.Series(cells, dtype="datetime64[s]")
        else:
            columns[name] = pandas.Series(cells, dtype=int if name == "mode" else float)
    return pandas.DataFrame(columns)
