"""The options on how to read a file, shared by every command that reads a project."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from paretime.cli.output.terminal import note, warn

if TYPE_CHECKING:
    from paretime.formats.result import Loaded, ReadOptions

_TERMS = "Changing the project"


def _option(flag: str, metavar: str, text: str, panel: str = "Reading the file") -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel)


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
        _option("--capacity", "RESOURCE=N", "Set a capacity, as in crane=2. Repeatable.", _TERMS),
    ] = None
    expand: Annotated[
        list[str] | None,
        _option(
            "--expand",
            "RESOURCE=N@PRICE",
            "Allow up to N more units, each at a price: crane=2@5000 once, crane=2@300/day, or "
            "crane=2@5000+300/day. Repeatable.",
            _TERMS,
        ),
    ] = None
    due: Annotated[
        list[str] | None,
        _option(
            "--due",
            "[NAME=]T",
            "The time or date from which lateness is paid: of the project, or of the named project "
            "of a portfolio or activity. Repeatable.",
            _TERMS,
        ),
    ] = None
    penalty: Annotated[
        list[str] | None,
        _option(
            "--penalty", "[NAME=]COST", "What each unit of time late costs. Repeatable.", _TERMS
        ),
    ] = None
    indirect_cost: Annotated[
        float | None,
        _option("--indirect-cost", "COST", "The cost of each unit of makespan.", _TERMS),
    ] = None
    start: Annotated[
        list[str] | None,
        _option(
            "--start",
            "[NAME=]DATE",
            "The date on which work begins, as 2027-03-01, or that of one project of a portfolio.",
            _TERMS,
        ),
    ] = None
    options: Annotated[
        Path | None,
        _option("--options", "FILE", "A table of further modes and crash data, by activity id."),
    ] = None
    project: Annotated[
        list[str] | None,
        _option(
            "--project",
            "NAME",
            'Which project of a P6 file to read. Several, or "all", make a portfolio.',
        ),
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

        loaded = load(paths, replace(self.read_options(), keep_levelling=ignore_resources))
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
            expand=_by_name("--expand", self.expand, "RESOURCE=N@PRICE, as in crane=2@5000"),
            due=_by_name("--due", self.due),
            penalty=_by_name("--penalty", self.penalty),
            start=_by_name("--start", self.start) or None,
            options=self.options,
            project=self.project,
            sheet=self.sheet,
            encoding=self.encoding,
            decimal=self.decimal,
            date_order=self.date_order,
            format=self.format,
        )


def _by_name(flag: str, texts: list[str] | None, named_form: str = "") -> dict[str, str]:
    """Return `NAME=VALUE` pairs. Without a `named_form` to insist on, the name may be empty."""
    values: dict[str, str] = {}
    for text in texts or ():
        name, _, value = (part.strip() for part in text.rpartition("="))
        if named_form and not name:
            raise typer.BadParameter(f"{text!r} must be {named_form}.", param_hint=flag)
        if values.setdefault(name, value) != value:
            message = f"{name or 'the project'} has two values. Keep one."
            raise typer.BadParameter(message, param_hint=flag)
    return values


def _capacity(text: str) -> tuple[str, float]:
    resource, _, amount = text.rpartition("=")
    try:
        if resource.strip():
            return resource.strip(), float(amount.lower().replace("unlimited", "inf"))
    except ValueError:
        pass
    message = f"{text!r} must be RESOURCE=N, as in crane=2 or crane=unlimited."
    raise typer.BadParameter(message, param_hint="--capacity")
