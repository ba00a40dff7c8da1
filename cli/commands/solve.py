"""The four questions about one project: `paretime solve`, `curve`, `risk` and `crews`."""

from paretime.cli.asking import ask_and_deliver
from paretime.cli.options.connection import ConnectionOptions
from paretime.cli.options.groups import grouped
from paretime.cli.options.reading import ReadingOptions
from paretime.cli.options.recipe import Question, Recipe
from paretime.cli.options.request import (
    ChanceOptions,
    ConfidenceOptions,
    CurveOptions,
    EffortOptions,
    GoalOptions,
    ProjectFiles,
    SearchOptions,
    SimulationOptions,
)
from paretime.cli.options.view import OutputOptions, StepText


@grouped
def solve(
    file: ProjectFiles,
    goal: GoalOptions,
    search: SearchOptions,
    effort: EffortOptions,
    confidence: ConfidenceOptions,
    outputs: OutputOptions,
    reading: ReadingOptions,
    connection: ConnectionOptions,
) -> None:
    """Find the best schedule for one objective.

    Ctrl-C stops the search and prints the best so far.
    """
    recipe = Recipe(Question.SOLVE, reading, [goal, search, effort, confidence])
    ask_and_deliver(file, recipe, outputs, connection)


@grouped
def curve(
    file: ProjectFiles,
    search: SearchOptions,
    points: CurveOptions,
    effort: EffortOptions,
    confidence: ConfidenceOptions,
    outputs: OutputOptions,
    reading: ReadingOptions,
    connection: ConnectionOptions,
    step: StepText = None,
) -> None:
    """Trace the whole trade-off between time and cost.

    Ctrl-C stops the search and prints the curve so far.
    """
    recipe = Recipe(Question.CURVE, reading, [points, search, effort, confidence])
    ask_and_deliver(file, recipe, outputs, connection, step)


@grouped
def risk(
    file: ProjectFiles,
    simulation: SimulationOptions,
    chances: ChanceOptions,
    effort: EffortOptions,
    outputs: OutputOptions,
    reading: ReadingOptions,
    connection: ConnectionOptions,
) -> None:
    """Give the chance of a date and a cost, and what drives them.

    One schedule is played many times, within its resources and calendars, with drawn durations and
    risk events. A file without ranges or risks needs --spread.
    """
    recipe = Recipe(Question.RISK, reading, [simulation, chances, effort])
    ask_and_deliver(file, recipe, outputs, connection)


@grouped
def crews(
    file: ProjectFiles,
    effort: EffortOptions,
    outputs: OutputOptions,
    reading: ReadingOptions,
    connection: ConnectionOptions,
) -> None:
    """List the time that one more unit of each scarce resource saves.

    It needs no prices. To weigh a saving against its price, use `curve --expand`.
    """
    ask_and_deliver(file, Recipe(Question.CREWS, reading, [effort]), outputs, connection)
