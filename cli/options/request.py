"""The options that describe a request, shared by every command that solves."""

import contextlib
import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

from paretime.cli.exits import refusal

if TYPE_CHECKING:
    from paretime.v1 import Project

PRINT_PANEL = "What to print and write"
_GOAL = "Goal"
_SEARCH = "Search"
_RISK = "Risk"
_EVERY_SCHEDULE = 2**32 - 1

ProjectFile = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        help="The project: JSON, a table, a Microsoft Project or Primavera file, or a benchmark.",
    ),
]
ProjectFiles = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE",
        help="The project: JSON, a table, a Microsoft Project or Primavera file, or a benchmark. "
        "Several make a portfolio on shared resources.",
    ),
]
AsJson = Annotated[
    bool,
    typer.Option("--json", help="Print the answer alone, as JSON.", rich_help_panel=PRINT_PANEL),
]
IgnoreResources = Annotated[
    bool,
    typer.Option(
        "--ignore-resources",
        help="Lift every capacity. Costs and hire windows still count.",
        rich_help_panel=_GOAL,
    ),
]
SpreadText = Annotated[
    str | None,
    typer.Option(
        metavar="LOW,HIGH",
        help="Factors on every duration that has no range of its own, as in 0.9,1.3.",
        rich_help_panel=_RISK,
    ),
]


class MethodName(StrEnum):
    AUTO = "auto"
    CP_SAT = "cp-sat"
    GA = "ga"
    GA_TWO_PHASE = "ga-two-phase"
    GA_CONTINUOUS = "ga-continuous"
    TABU = "tabu"
    NSGA2 = "nsga2"
    SD = "sd"


class ObjectiveName(StrEnum):
    MAKESPAN = "makespan"
    COST = "cost"
    WEIGHTED = "weighted"
    BALANCED = "balanced"
    LEVEL = "level"


def _option(panel: str, metavar: str | None, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, rich_help_panel=panel)


@dataclass(frozen=True)
class GoalOptions:
    """The fields that only `Solve` has."""

    objective: Annotated[
        ObjectiveName, _option(_GOAL, "NAME", f"What is best: {', '.join(ObjectiveName)}.")
    ] = ObjectiveName.MAKESPAN
    time_weight: Annotated[
        float | None, _option(_GOAL, "W", "The weight of time in the weighted objective (0.5).")
    ] = None
    cost_weight: Annotated[
        float | None, _option(_GOAL, "W", "The weight of cost in the weighted objective (0.5).")
    ] = None

    def fields(self, project: "Project") -> dict[str, Any]:
        """Return these options as fields of a `SolveRequest`."""
        weights = _given(time_weight=self.time_weight, cost_weight=self.cost_weight)
        if weights and self.objective != ObjectiveName.WEIGHTED:
            flag = flag_of(next(iter(weights)))
            raise refusal(flag, "has no effect on this objective. Add --objective weighted.")
        return {"objective": self.objective.value, **weights}


@dataclass(frozen=True)
class CurveOptions:
    """The fields that only `SolveCurve` has."""

    schedules: Annotated[
        str | None, _option(_GOAL, "N|all", "How many points carry their schedule (50).")
    ] = None

    def fields(self, project: "Project") -> dict[str, Any]:
        """Return these options as fields of a `SolveCurveRequest`."""
        from paretime.v1._errors import quoted

        if self.schedules is None:
            return {}
        text = self.schedules.strip().lower()
        if text == "all":
            return {"max_schedules": _EVERY_SCHEDULE}
        if not text.isdecimal():
            raise refusal("--schedules", f'must be a whole number or "all", not {quoted(text)}.')
        return {"max_schedules": text}


@dataclass(frozen=True)
class EffortOptions:
    """The fields that every request has."""

    time_limit: Annotated[
        float | None, _option(_SEARCH, "SECONDS", "Answer after this long at the latest (10).")
    ] = None
    threads: Annotated[
        int | None, _option(_SEARCH, "N", "How many threads may work (every core, up to 8).")
    ] = None
    seed: Annotated[int | None, _option(_SEARCH, "N", "Seeds the random choices (0).")] = None

    def fields(self, project: "Project") -> dict[str, Any]:
        """Return these options as request fields. `project` gives a date its meaning."""
        return _given(time_limit=self.time_limit, threads=self.threads, seed=self.seed)


@dataclass(frozen=True)
class SearchOptions:
    """The fields that `Solve` and `SolveCurve` share."""

    deadline: Annotated[
        str | None,
        _option(_GOAL, "T", "The latest finish: a time or, with a calendar, a date (2027-06-30)."),
    ] = None
    budget: Annotated[float | None, _option(_GOAL, "C", "The highest total cost.")] = None
    ignore_resources: IgnoreResources = False
    start_from: Annotated[
        Path | None,
        _option(_GOAL, "ANSWER.json", "Replan from this earlier answer, and list what moves."),
    ] = None
    critical_chain: Annotated[
        bool, _option(_GOAL, None, "Say what drives the finish.", "--critical-chain")
    ] = False
    method: Annotated[
        MethodName, _option(_SEARCH, "NAME", f"How to search: {', '.join(MethodName)}.")
    ] = MethodName.AUTO
    stall_limit: Annotated[
        float | None, _option(_SEARCH, "SECONDS", "Stop after this long without a better schedule.")
    ] = None
    max_evaluations: Annotated[
        int | None, _option(_SEARCH, "N", "Stop after decoding this many schedules.")
    ] = None
    param: Annotated[
        list[str] | None,
        _option(_SEARCH, "NAME=VALUE", "A setting of a published method. Repeatable."),
    ] = None

    def fields(self, project: "Project") -> dict[str, Any]:
        """Return these options as request fields."""
        from paretime.cli.options import values

        return _given(
            **values.deadline(self.deadline, project),
            budget=self.budget,
            ignore_resources=self.ignore_resources,
            start_from=values.earlier_schedule(self.start_from) if self.start_from else None,
            critical_chain=self.critical_chain,
            method=self.method.value,
            stall_limit=self.stall_limit,
            max_evaluations=self.max_evaluations,
            parameters=values.parameters(self.param) if self.param else None,
        )


@dataclass(frozen=True)
class ConfidenceOptions:
    """The fields with which `Solve` and `SolveCurve` simulate their schedules."""

    confidence: Annotated[
        str | None,
        _option(
            _RISK,
            "P",
            "How sure to be, as 0.8 or 80%: of the deadline or, on a curve, of each point.",
        ),
    ] = None
    spread: SpreadText = None

    def fields(self, project: "Project") -> dict[str, Any]:
        """Return these options as request fields."""
        from paretime.cli.options import values

        return _given(
            confidence=values.confidence(self.confidence), spread=values.spread(self.spread)
        )


@dataclass(frozen=True)
class SimulationOptions:
    """The fields that only `Simulate` has."""

    plan: Annotated[
        Path | None,
        _option(_RISK, "ANSWER.json", "Play this answer's schedule (the shortest that is found)."),
    ] = None
    runs: Annotated[int | None, _option(_RISK, "N", "How often to play it (10,000).")] = None

    def fields(self, project: "Project") -> dict[str, Any]:
        """Return these options as fields of a `SimulateRequest`."""
        from paretime.cli.options import values

        return _given(
            plan=values.earlier_schedule(self.plan) if self.plan else None, runs=self.runs
        )


@dataclass(frozen=True)
class ChanceOptions:
    """The fields that `Simulate` shares with `Solve`, where they mean something else."""

    deadline: Annotated[
        str | None, _option(_RISK, "T", "Give the chance of finishing by this time or date.")
    ] = None
    budget: Annotated[
        float | None, _option(_RISK, "C", "Give the chance of staying within this cost.")
    ] = None
    spread: SpreadText = None
    ignore_resources: IgnoreResources = False

    def fields(self, project: "Project") -> dict[str, Any]:
        """Return these options as fields of a `SimulateRequest`."""
        from paretime.cli.options import values

        return _given(
            **values.deadline(self.deadline, project),
            budget=self.budget,
            spread=values.spread(self.spread),
            ignore_resources=self.ignore_resources,
        )


Options = (
    GoalOptions
    | CurveOptions
    | EffortOptions
    | SearchOptions
    | ConfidenceOptions
    | SimulationOptions
    | ChanceOptions
)
FIELDS = {"param": "parameters", "schedules": "max_schedules"}
"""The request's field for each option that has another name."""


@contextlib.contextmanager
def faults_named_by_flag() -> Iterator[None]:
    """Report a fault in a request's field under the flag that set it."""
    from paretime.v1 import Fault, InvalidInputError

    try:
        yield
    except InvalidInputError as error:
        faults = [Fault(flag_of(fault.where), fault.message) for fault in error.faults]
        raise InvalidInputError(faults) from None


def flag_of(path: str) -> str:
    """Return the flag that sets a request's field, or else the path within the project."""
    field, _, rest = path.partition(".")
    if field == "project":
        return rest
    for group in get_args(Options):
        for option in dataclasses.fields(group):
            if field.removesuffix("_date") in (option.name, FIELDS.get(option.name)):
                return f"--{option.name.replace('_', '-')} {rest}".rstrip()
    return path


def _given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
