"""The options that say how an answer is printed and written."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from paretime.cli.exits import refusal
from paretime.cli.options.request import PRINT_PANEL, AsJson

if TYPE_CHECKING:
    from paretime.v1 import Project


@dataclass(frozen=True)
class OutputOptions:
    """Where an answer goes."""

    as_json: AsJson = False
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write a .html report, .xlsx, .csv, .json or Microsoft Project .xml. Repeatable.",
            rich_help_panel=PRINT_PANEL,
        ),
    ] = None
    every_row: Annotated[
        bool,
        typer.Option(
            "--all", help="Print every row and column of each table.", rich_help_panel=PRINT_PANEL
        ),
    ] = False


class Step(NamedTuple):
    """A stretch of the curve, as the latest acceptable makespan at each end."""

    shorter: float
    longer: float | None
    """`None` stands for the next longer point."""


StepText = Annotated[
    str | None,
    typer.Option(
        "--step",
        metavar="T|FROM..T",
        help="List what changes in the step down to makespan T, and write that point's schedule "
        "(from the cheapest to the balanced point).",
        rich_help_panel=PRINT_PANEL,
    ),
]


def parse_step(text: str | None, project: "Project") -> Step | None:
    """Return the step that `72` or `105..72` names, in times or dates."""
    from paretime.cli.options import values

    if text is None:
        return None
    ends = sorted(values.time("--step", end, project) for end in text.split(".."))
    if len(ends) > 2:
        raise refusal("--step", "must be one makespan, or two such as 105..72.")
    return Step(ends[0], ends[1] if len(ends) == 2 else None)
