"""The public way to read and write project files."""

import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

from paretime.formats.dispatch import load
from paretime.formats.native.project import project_json
from paretime.formats.result import ReadOptions
from paretime.v1 import Project


class ReadWarning(UserWarning):
    """Something in a file was guessed, approximated or left out."""


def read_project(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    capacities: Mapping[str, float] | None = None,
    indirect_cost: float | None = None,
    start: str | None = None,
    options: str | PathLike[str] | None = None,
    project: str | None = None,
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
        path: A table, workbook, Microsoft Project, Primavera, JSON or benchmark file.
        columns: A table's headers by meaning, such as `{"duration": "Czas"}`.
        capacities: Capacities that replace the file's, by resource id or name.
        indirect_cost: Money per unit of makespan, in place of the file's.
        start: The ISO 8601 date of time 0, in place of the file's.
        options: A table of further modes and crash data, by activity id.
        project: The name or id of the project to take from a Primavera file that holds several.
        sheet: The name of the workbook's sheet that lists the activities.
        encoding: The code page of a text file that is not Unicode, such as "cp1250".
        decimal: A table's decimal mark, "." or ",".
        date_order: How a table writes dates such as 01/02/2027: "dmy" or "mdy".
        format: The kind of file, as its usual extension, where its own name does not say.
        keep_levelling: Keep the delays that a planning tool's own levelling put in.
    """
    loaded = load(
        Path(path),
        ReadOptions(
            columns=columns or {},
            capacities=capacities or {},
            indirect_cost=indirect_cost,
            start=start,
            options=None if options is None else Path(options),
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


def write_project(path: str | PathLike[str], project: Project) -> None:
    """Write the project as a workbook if the name ends in `.xlsx`, and otherwise as JSON."""
    if Path(path).suffix.lower() == ".xlsx":
        from paretime.formats.table.writer import write_tables

        write_tables(Path(path), project, {})
    else:
        Path(path).write_text(project_json(project), encoding="utf-8")
