"""The options that say how an answer is printed and written."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from paretime.cli.exits import refusal
from paretime.cli.options.request import PRINT_PANEL, AsJson

if TYPE_CHECKING:
    from paretime.reports.verdict import Answer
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
            help="Write a .html report, .xlsx, .csv, .json, Project .xml or P6 .xer. Repeatable.",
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


def parse_step(text: str | None, project: "Project", answer: "Answer | None" = None) -> Step | None:
    """Return the step that `72` or `105..72` names, in times or dates."""
    if text is None:
        return None
    ends = sorted(latest_makespan("--step", end, project, answer) for end in text.split(".."))
    if len(ends) > 2:
        raise refusal("--step", "must be one makespan, or two such as 105..72.")
    return Step(ends[0], ends[1] if len(ends) == 2 else None)


def latest_makespan(flag: str, text: str, project: "Project", answer: "Answer | None") -> float:
    """Return the makespan that a time or a date allows. A curve's own dates come first.

    On several calendars a point can end on a day off of the project's, which has no number.
    """
    from paretime.cli.options import values
    from paretime.model.calendar import parse_moment
    from paretime.reports.wording import finish_date

    time = values.time(flag, text, project)
    if "-" not in text or (limit := parse_moment(text, end_of_day=True)) is None:
        return time
    ends = [(finish_date(point), point.makespan) for point in getattr(answer, "points", ())]
    return max([time, *(makespan for end, makespan in ends if "" < end <= limit.isoformat())])
