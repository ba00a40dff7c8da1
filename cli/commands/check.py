"""`paretime check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from paretime.cli import exits
from paretime.cli.exits import refusal
from paretime.cli.options.groups import grouped
from paretime.cli.options.reading import ReadingOptions
from paretime.cli.options.request import IgnoreResources, ProjectFile
from paretime.cli.output.terminal import print_json, say, warn

if TYPE_CHECKING:
    from paretime.reports.verdict import Answer

AnswerFile = Annotated[
    Path, typer.Argument(metavar="ANSWER.json", help="A saved answer of `solve` or `curve`.")
]


@grouped
def check(
    file: ProjectFile,
    answer_file: AnswerFile,
    reading: ReadingOptions,
    ignore_resources: IgnoreResources = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the verdict as JSON.")] = False,
) -> None:
    """Check an answer's schedules against every rule and cost.

    Exits with 0 if all are valid and 3 if one is not. Claims of optimality are not checked.
    """
    from paretime.formats.native.answers import read_answer
    from paretime.reports.checking import check_answer
    from paretime.reports.verdict import schedules

    project = reading.load([file], ignore_resources=ignore_resources, keeps_limits=False).project
    answer = read_answer(answer_file)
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
