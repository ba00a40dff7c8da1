"""The public way to read and write project files."""

import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from paretime.formats.dispatch import load
from paretime.formats.native.project import project_json
from paretime.formats.objects import source_of
from paretime.formats.result import ReadOptions
from paretime.v1 import Project
from paretime.v1.project_pb2 import Expansion


class ReadWarning(UserWarning):
    """Something in a file was guessed, approximated or left out."""


def read_project(
    path: Any,
    *,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    capacities: Mapping[str, float] | None = None,
    indirect_cost: float | None = None,
    expand: Mapping[str, str | Expansion] | None = None,
    due: str | float | date | Mapping[str, str | float | date] | None = None,
    penalty: float | Mapping[str, float] | None = None,
    start: str | date | Mapping[str, str | date] | None = None,
    options: Any = None,
    project: str | Sequence[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    format: str | None = None,
    keep_levelling: bool = False,
) -> Project:
    """Return the valid project in a file, or raise `InvalidInputError` with its faults.

    Whatever is guessed, approximated or left out is issued as a `ReadWarning`.

    Args:
        path: A table, workbook, Microsoft Project, Primavera, JSON or benchmark file, as a path,
            an open file or bytes; a data frame of activities, or a dict of frames by sheet name;
            or a list of any of these, which makes a portfolio.
        columns: A table's headers by meaning, such as `{"duration": "Czas"}`.
        capacities: Capacities that replace the file's, by resource id or name.
        indirect_cost: Money per unit of makespan, in place of the file's.
        expand: What can be hired, by resource, such as `{"crane": "2@5000+300/day"}`.
        due: The project's due date or time, or those of projects and activities by id.
        penalty: Money per unit of time late: for all that have a due time and none, or by id.
        start: The date of time 0, in place of the file's, or that of each project by id.
        options: A table of further modes, ranges, due dates and risks, by activity id.
        project: The projects to take from a Primavera file that holds several, or "all".
        sheet: The name of the workbook's sheet that lists the activities.
        encoding: The code page of a text file that is not Unicode, such as "cp1250".
        decimal: A table's decimal mark, "." or ",".
        date_order: How a table writes dates such as 01/02/2027: "dmy" or "mdy".
        format: The kind of file, as its usual extension, where its own name does not say.
        keep_levelling: Keep the delays that a planning tool's own levelling put in.
    """
    loaded = load(
        list(map(source_of, path)) if isinstance(path, list | tuple) else source_of(path),
        ReadOptions(
            columns=columns or {},
            capacities=capacities or {},
            indirect_cost=indirect_cost,
            expand=expand or {},
            due=_by_name(due),
            penalty=_by_name(penalty),
            start=_by_name(start),
            options=None if options is None else source_of(options),
            project=project,
            sheet=sheet,
            encoding=encoding,
            decimal=decimal,
            date_order=date_order,
            format=format,
            keep_levelling=keep_levelling,
        ),
    )
    loaded.warn_of_limits("{}={!r}".format)
    for warning in loaded.warnings:
        warnings.warn(warning, ReadWarning, stacklevel=2)
    return loaded.project


def _by_name(given: Any) -> dict[str, str]:
    """Return values as text, by name. A lone one has the empty name."""
    named = given if isinstance(given, Mapping) else {} if given is None else {"": given}
    return {str(k): v.isoformat() if isinstance(v, date) else str(v) for k, v in named.items()}


def write_project(path: str | PathLike[str], project: Project) -> None:
    """Write the project as a workbook if the name ends in `.xlsx`, and otherwise as JSON."""
    if Path(path).suffix.lower() == ".xlsx":
        from paretime.formats.table.writer import write_tables

        write_tables(Path(path), project, {})
    else:
        Path(path).write_text(project_json(project), encoding="utf-8")
