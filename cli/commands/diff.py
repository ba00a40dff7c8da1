"""`paretime diff`."""

import contextlib
import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, ClassVar, NamedTuple

import typer

from paretime.cli import exits
from paretime.cli.asking import ask, solver
from paretime.cli.exits import refusal
from paretime.cli.options.connection import ConnectionOptions
from paretime.cli.options.groups import grouped
from paretime.cli.options.reading import ReadingOptions
from paretime.cli.options.recipe import Question, Recipe
from paretime.cli.options.request import EffortOptions, GoalOptions, SearchOptions, flag_of
from paretime.cli.options.view import OutputOptions, parse_step
from paretime.cli.output.terminal import complain, note, warn

if TYPE_CHECKING:
    from paretime.formats.result import Loaded
    from paretime.v1 import CompareScenariosRequest, CompareScenariosResponse, Project, Schedule

_ANSWER_KEYS = {"status", "schedule", "points", "makespan"}


@dataclass(frozen=True)
class _SearchOptions(SearchOptions):
    """How to solve a version that has no answer. The fields named here have no flag."""

    start_from: ClassVar[Path | None] = None  # type: ignore[misc]
    critical_chain: ClassVar[bool] = False  # type: ignore[misc]


class _Side(NamedTuple):
    file: Path
    answer_file: Path | None


@grouped
def diff(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE", help="Projects, each followed by its saved answers."),
    ],
    goal: GoalOptions,
    search: _SearchOptions,
    effort: EffortOptions,
    outputs: OutputOptions,
    reading: ReadingOptions,
    connection: ConnectionOptions,
    step: Annotated[
        str | None,
        typer.Option(
            metavar="T|FROM..T",
            help="Which two points of a curve (from the cheapest to the balanced point).",
        ),
    ] = None,
) -> None:
    """Compare two scenarios: finish, cost, and what moved or changed.

    \b
      paretime diff FILE A.json B.json              two answers
      paretime diff FILE CURVE.json --step 75..57   two points of a curve
      paretime diff OLD [A.json] NEW [B.json]       two versions of a project

    A version without an answer is solved; the second starts from the first's schedule, so that
    as little as possible moves.
    """
    from paretime.cli.output.delivery import deliver
    from paretime.cli.output.files import check_outputs
    from paretime.v1 import CompareScenariosRequest, Scenario

    recipe, sides = Recipe(Question.SOLVE, reading, [goal, search, effort]), _sides(files)
    first, second = sides[0], sides[-1]
    if step is not None and len(sides) == 2:
        raise refusal("--step", "needs one project and its curve, and nothing else.")
    unused = [name for name in recipe.given() if name != "ignore_resources"]
    if unused and all(side.answer_file for side in sides):
        raise refusal(flag_of(unused[0]), "has no effect, as nothing is solved.")
    check_outputs(outputs.output or [], [second.file], [*files, reading.options])
    loaded = {
        file: reading.load([file], ignore_resources=search.ignore_resources)
        for file in dict.fromkeys(side.file for side in sides)
    }
    old, new = loaded[first.file], loaded[second.file]
    doubts: list[str] = []
    if len(sides) == 1:
        before, after = _ends_of_step(first, old.project, step)
    else:
        before = _schedule(first, old, None, recipe, connection, doubts)
        after = _schedule(second, new, before, recipe, connection, doubts)
    request = CompareScenariosRequest(
        before=Scenario(project=old.project, schedule=before),
        after=Scenario(project=new.project, schedule=after),
    )
    answer = _compared(request, {"before": first, "after": second}, connection)
    answer.warnings.extend(doubts)
    for warning in answer.warnings:
        warn(warning)
    answer.warnings[:0] = dict.fromkeys([*old.warnings, *new.warnings])
    deliver([second.file], new.project, answer, request, outputs)


def _sides(files: list[Path]) -> list[_Side]:
    """Return the two scenarios that the files name, or one whose answer is to be a curve."""
    sides: list[_Side] = []
    for file in files:
        if not _is_answer(file):
            sides.append(_Side(file, None))
        elif not sides:
            raise refusal(file, "holds an answer. Name its project first.")
        elif sides[-1].answer_file is None:
            sides[-1] = _Side(sides[-1].file, file)
        else:
            sides.append(_Side(sides[-1].file, file))
    if len(sides) > 2:
        raise refusal(sides[2].answer_file or sides[2].file, "is a third scenario. Compare two.")
    if len(files) == 1:
        raise refusal(files[0], "needs something to compare: two answers, a curve or a version.")
    return sides


def _is_answer(file: Path) -> bool:
    from paretime.formats.text.decoding import read_bytes

    try:
        data = json.loads(read_bytes(file))
    except (ValueError, RecursionError):
        return False
    return isinstance(data, dict) and not _ANSWER_KEYS.isdisjoint(data)


def _ends_of_step(side: _Side, project: "Project", text: str | None) -> "tuple[Schedule, Schedule]":
    from paretime.cli.output.curve import step_ends
    from paretime.cli.output.delivery import within
    from paretime.formats.native.answers import read_any_answer
    from paretime.reports.wording import span
    from paretime.v1 import SolveCurveResponse

    curve = read_any_answer(side.answer_file or side.file)
    if not isinstance(curve, SolveCurveResponse):
        raise refusal(side.answer_file, "holds no curve. Add a second answer, or a new version.")
    step = within(parse_step(text, project, curve), curve)
    if (ends := step_ends(curve.points, step)) is None:
        raise refusal(side.answer_file, "has no two points with their schedules.")
    longer, shorter = (curve.points[index].schedule for index in (ends.longer, ends.shorter))
    if ends.longer == ends.shorter:
        raise refusal("--step", f"has the point at {span(project, longer.makespan)} at both ends.")
    if not ends.are_exact:
        warn("These are the nearest points with a schedule. `curve --schedules all` keeps all.")
    return longer, shorter


def _schedule(
    side: _Side,
    loaded: "Loaded",
    earlier: "Schedule | None",
    recipe: Recipe,
    connection: ConnectionOptions,
    doubts: list[str],
) -> "Schedule":
    """Return a scenario's saved schedule, or solve for one and add what that leaves in doubt."""
    from paretime.cli.options.values import earlier_schedule
    from paretime.cli.output.answer import print_answer
    from paretime.reports.report import Report
    from paretime.reports.verdict import schedules
    from paretime.v1 import STATUS_OPTIMAL, SolveRequest

    if side.answer_file is not None:
        return earlier_schedule(side.answer_file)
    note(f"Solving {side.file}")
    request = recipe.request(loaded)
    request.MergeFrom(SolveRequest(start_from=earlier))  # type: ignore[arg-type]
    answer = ask(recipe.question, request, connection)
    if not schedules(answer):
        # Standard output is for a comparison, which a program may be waiting to parse.
        with contextlib.redirect_stdout(sys.stderr):
            print_answer(Report(loaded.project, answer, request))
        complain(f"{side.file} has no schedule to compare.")
        raise typer.Exit(exits.exit_status(answer))
    doubts += [f"{side.file}: {warning}" for warning in answer.warnings]
    if answer.status != STATUS_OPTIMAL:
        doubts.append(
            f"The schedule of {side.file} is not proven best, so a small difference may come from "
            "the search alone."
        )
    return schedules(answer)[0]


def _compared(
    request: "CompareScenariosRequest", sides: dict[str, _Side], connection: ConnectionOptions
) -> "CompareScenariosResponse":
    """Return the comparison. A schedule that does not fit is reported under its file's name."""
    from paretime.v1 import InvalidInputError

    try:
        with solver(connection) as source:
            answer: CompareScenariosResponse = source.compare_scenarios(request)
    except InvalidInputError as error:
        fault = error.faults[0]
        side = sides.get(fault.where.partition(".")[0])
        if side is None or side.answer_file is None:
            raise
        advice = "Put each answer after the version, and give the options, that it was solved with."
        raise refusal(f"{side.answer_file}, for {side.file}", f"{fault.message} {advice}") from None
    return answer
