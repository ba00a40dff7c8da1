"""`paretime check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from paretime.cli import exits
from paretime.cli.exits import refusal
from paretime.cli.options.groups import grouped
from paretime.cli.options.reading import ReadingOptions
from paretime.cli.options.request import IgnoreResources, ProjectFile
from paretime.cli.output.terminal import heading, print_json, say, warn

if TYPE_CHECKING:
    from paretime.formats.result import Loaded
    from paretime.reports.verdict import Answer
    from paretime.v1 import Project

_MOST_FINDINGS = 10


@grouped
def check(
    file: ProjectFile,
    reading: ReadingOptions,
    answer_file: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="ANSWER.json", help="A saved answer, after any further files of a portfolio."
        ),
    ] = None,
    ignore_resources: IgnoreResources = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    every_row: Annotated[bool, typer.Option("--all", help="Print every finding.")] = False,
) -> None:
    """Review a plan's logic, or check an answer against its rules.

    The review lists open ends, negative lags, hard constraints and redundant links. It is advice,
    and exits with 0.

    With an answer it exits with 0 if all its schedules are valid, and with 3 if one is not. Claims
    of optimality are not checked.
    """
    if answer_file is None:
        _review(reading.load([file], ignore_resources=ignore_resources), as_json, every_row)
    else:
        *others, last = answer_file
        if last.suffix.lower() in (".csv", ".xlsx", ".xml", ".xer", ".mpp"):
            advice = "Save one with --output FILE.json, or review each project by itself."
            raise refusal(last, f"comes last, where an answer is expected. {advice}")
        loaded = reading.load(
            [file, *others], ignore_resources=ignore_resources, keeps_limits=False
        )
        _check_answer(loaded.project, last, ignore_resources, as_json)


def _review(loaded: "Loaded", as_json: bool, every_row: bool) -> None:
    from paretime.cli.output.answer import print_passage
    from paretime.model.review.logic import HEADINGS, review
    from paretime.reports.explanation import Passage
    from paretime.reports.wording import counted

    project, findings = loaded.project, review(loaded.project)
    if as_json:
        print_json({"findings": [f._asdict() for f in findings], "warnings": loaded.warnings})
        return
    if project.name:
        say(project.name, "bold")
    for kind, title in HEADINGS.items():
        if texts := [finding.text for finding in findings if finding.kind == kind]:
            passage = Passage(f"{title} ({len(texts):,})", "", texts)
            print_passage(passage, every_row=every_row, most=_MOST_FINDINGS)
    activities = counted(len(project.activities), "activity", "activities")
    size = f"{activities} and {counted(len(project.links), 'link')}"
    if findings:
        heading(f"{counted(len(findings), 'finding')} in {size}")
        say("These are advice, not errors.")
    else:
        heading(f"No findings in {size}")
        say("It has no open ends, negative lags, hard constraints or redundant links.")


def _check_answer(
    project: "Project", answer_file: Path, ignore_resources: bool, as_json: bool
) -> None:
    from paretime.formats.native.answers import read_any_answer
    from paretime.reports.checking import check_answer
    from paretime.reports.verdict import schedules

    answer = read_any_answer(answer_file)
    if not schedules(answer):
        raise refusal(answer_file, "holds no schedule to check.")
    violations, warnings = check_answer(project, answer, ignore_resources=ignore_resources)
    for warning in warnings:
        warn(warning)
    if as_json:
        print_json({"valid": not violations, "violations": violations, "warnings": warnings})
    else:
        _print_verdict(answer, violations)
    raise typer.Exit(exits.INFEASIBLE if violations else exits.OK)


def _print_verdict(answer: "Answer", violations: list[str]) -> None:
    from paretime.reports.verdict import schedules
    from paretime.reports.wording import counted, number

    checked = schedules(answer)
    for violation in violations:
        say(violation)
    if violations:
        say(f"Not valid: {counted(len(violations), 'violation')}.", "bold red")
    elif points := getattr(answer, "points", ()):
        say(f"Valid: {counted(len(checked), 'schedule')} checked.", "bold green")
        if unchecked := len(points) - len(checked):
            say(f"Not checked: {counted(unchecked, 'point')} without a schedule.")
    else:
        makespan, cost = number(checked[0].makespan), number(checked[0].cost.total)
        say(f"Valid: makespan {makespan}, cost {cost}.", "bold green")
