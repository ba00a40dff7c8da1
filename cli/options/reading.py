"""The options on how to read a file, shared by every command that reads a project."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from paretime.cli.output.terminal import note, warn

if TYPE_CHECKING:
    from paretime.formats.result import Loaded, ReadOptions


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Reading the file")


@dataclass(frozen=True)
class ReadingOptions:
    """What the user says about a file."""

    column: Annotated[
        list[str] | None,
        _option(
            "--column",
            "MEANING=HEADER",
            "Say what a table's column holds, as in duration=Czas or ignore=Notes. Repeatable.",
        ),
    ] = None
    capacity: Annotated[
        list[str] | None,
        _option("--capacity", "RESOURCE=N", "Set a capacity, as in crane=2. Repeatable."),
    ] = None
    indirect_cost: Annotated[
        float | None, _option("--indirect-cost", "COST", "The cost of each unit of makespan.")
    ] = None
    start: Annotated[
        str | None, _option("--start", "DATE", "The date on which work begins, as 2027-03-01.")
    ] = None
    options: Annotated[
        Path | None,
        _option("--options", "FILE", "A table of further modes and crash data, by activity id."),
    ] = None
    project: Annotated[
        str | None, _option("--project", "NAME", "Which project of a P6 file to read.")
    ] = None
    sheet: Annotated[
        str | None, _option("--sheet", "NAME", "Which sheet of a workbook lists the activities.")
    ] = None
    encoding: Annotated[
        str | None, _option("--encoding", "NAME", "The code page of a text file, such as cp1250.")
    ] = None
    decimal: Annotated[
        str | None, _option("--decimal", ".|,", "A table's decimal mark, where it is ambiguous.")
    ] = None
    date_order: Annotated[
        str | None, _option("--date-order", "dmy|mdy", "How to read a date such as 01/02/2027.")
    ] = None
    format: Annotated[
        str | None, _option("--format", "EXT", "The kind of file, where its name does not say.")
    ] = None

    def load(
        self,
        paths: Sequence[Path],
        *,
        quiet: bool = False,
        ignore_resources: bool = False,
        keeps_limits: bool = True,
    ) -> "Loaded":
        """Read a project or portfolio. Unless `quiet`, say on standard error how it was understood.

        Without `keeps_limits`, a warning says that a table's deadline and budget play no part.
        """
        from paretime.formats.dispatch import load

        (path,) = paths
        loaded = load(path, replace(self.read_options(), keep_levelling=ignore_resources))
        if not keeps_limits:
            loaded.warn_of_limits(lambda name, value: f"--{name.removesuffix('_date')} {value}")
        if not quiet:
            for line in loaded.notes:
                note(line)
            for line in loaded.warnings:
                warn(line)
        return loaded

    def read_options(self) -> "ReadOptions":
        """Return the options as the readers take them."""
        from paretime.formats.result import ReadOptions

        columns: dict[str, list[str]] = {}
        for text in self.column or ():
            meaning, _, header = text.partition("=")
            if not (meaning.strip() and header.strip()):
                message = f"{text!r} must be MEANING=HEADER, as in duration=Czas."
                raise typer.BadParameter(message, param_hint="--column")
            columns.setdefault(meaning.strip(), []).append(header.strip())
        return ReadOptions(
            columns=columns,
            capacities=dict(map(_capacity, self.capacity or ())),
            indirect_cost=self.indirect_cost,
            start=self.start,
            options=self.options,
            project=self.project,
            sheet=self.sheet,
            encoding=self.encoding,
            decimal=self.decimal,
            date_order=self.date_order,
            format=self.format,
        )


def _capacity(text: str) -> tuple[str, float]:
    resource, _, amount = text.rpartition("=")
    try:
        if resource.strip():
            return resource.strip(), float(amount.lower().replace("unlimited", "inf"))
    except ValueError:
        pass
    message = f"{text!r} must be RESOURCE=N, as in crane=2 or crane=unlimited."
    raise typer.BadParameter(message, param_hint="--capacity")
