"""The options that describe a request, shared by every command that solves."""

import contextlib
import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from paretime.cli.exits import refusal
from paretime.cli.options.reading import ReadingOptions

if TYPE_CHECKING:
    from paretime.v1 import Project

PRINT_PANEL = "What to print and write"
_GOAL = "Goal"
_SEARCH = "Search"
_EVERY_SCHEDULE = 2**32 - 1

ProjectFile = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        help="The project: JSON, a table, a Microsoft Project or Primavera file, or a benchmark.",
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
if TYPE_CHECKING:
    from paretime.reports.verdict import Request
    from paretime.v1 import Project

AsCurve = Annotated[
    bool, typer.Option("--curve", help="Trace the time-cost curve instead.", rich_help_panel="Goal")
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

    def fields(self) -> dict[str, Any]:
        """Return these options as fields of a `SolveRequest`."""
        weights = _given(time_weight=self.time_weight, cost_weight=self.cost_weight)
        if weights and self.objective != ObjectiveName.WEIGHTED:
            flag = _flag(next(iter(weights)))
            raise refusal(flag, "has no effect on this objective. Add --objective weighted.")
        return {"objective": self.objective.value, **weights}


@dataclass(frozen=True)
class CurveOptions:
    """The fields that only `SolveCurve` has."""

    schedules: Annotated[
        str | None, _option(_GOAL, "N|all", "How many points carry their schedule (50).")
    ] = None

    def fields(self) -> dict[str, Any]:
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
class SearchOptions:
    """The fields that both calls have."""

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
    time_limit: Annotated[
        float | None, _option(_SEARCH, "SECONDS", "Answer after this long at the latest (10).")
    ] = None
    stall_limit: Annotated[
        float | None, _option(_SEARCH, "SECONDS", "Stop after this long without a better schedule.")
    ] = None
    threads: Annotated[
        int | None, _option(_SEARCH, "N", "How many threads may work (every core, up to 8).")
    ] = None
    seed: Annotated[int | None, _option(_SEARCH, "N", "Seeds the random choices (0).")] = None
    max_evaluations: Annotated[
        int | None, _option(_SEARCH, "N", "Stop after decoding this many schedules.")
    ] = None
    param: Annotated[
        list[str] | None,
        _option(_SEARCH, "NAME=VALUE", "A setting of a published method. Repeatable."),
    ] = None

    def fields(self, project: "Project") -> dict[str, Any]:
        """Return these options as request fields. `project` gives a date its meaning."""
        from paretime.cli.options import values

        return _given(
            **({} if self.deadline is None else values.deadline(self.deadline, project)),
            budget=self.budget,
            ignore_resources=self.ignore_resources,
            start_from=values.earlier_schedule(self.start_from) if self.start_from else None,
            critical_chain=self.critical_chain,
            method=self.method.value,
            time_limit=self.time_limit,
            stall_limit=self.stall_limit,
            threads=self.threads,
            seed=self.seed,
            max_evaluations=self.max_evaluations,
            parameters=values.parameters(self.param) if self.param else None,
        )


@contextlib.contextmanager
def faults_named_by_flag() -> Iterator[None]:
    """Report a fault in a request's field under the flag that set it."""
    from paretime.v1 import Fault, InvalidInputError

    try:
        yield
    except InvalidInputError as error:
        faults = [Fault(_flag(fault.where), fault.message) for fault in error.faults]
        raise InvalidInputError(faults) from None


def _flag(path: str) -> str:
    field, _, rest = path.partition(".")
    if field == "project":
        return rest
    field = {"parameters": "param", "max_schedules": "schedules"}.get(field, field)
    groups = (SearchOptions, GoalOptions, CurveOptions)
    if any(field == option.name for group in groups for option in dataclasses.fields(group)):
        return f"--{field.replace('_', '-')} {rest}".rstrip()
    return path


def _given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


@dataclass(frozen=True)
class Recipe:
    """Makes the same kind of request from any number of files."""

    curve: bool
    goal: GoalOptions
    points: CurveOptions
    search: SearchOptions
    reading: ReadingOptions

    def check(self) -> None:
        """Refuse bad options once, rather than once for each file."""
        from paretime.model.validation.project import validate_request
        from paretime.v1 import Project

        if self.curve and self.goal != GoalOptions():
            raise refusal("--curve", "takes no objective or weights.")
        if not self.curve and self.points != CurveOptions():
            raise refusal("--schedules", "needs --curve.")
        self.reading.read_options()
        # A deadline that is a date means something only beside a project's calendar.
        search = dataclasses.replace(self.search, deadline=None)
        with faults_named_by_flag():
            validate_request(self._request(Project(), search.fields(Project())))

    def read(self, file: Path, *, quiet: bool) -> "tuple[Request, list[str]]":
        """Return the file's request, and the warnings from reading it."""
        loaded = self.reading.load(
            file, quiet=quiet, ignore_resources=self.search.ignore_resources, keeps_limits=True
        )
        with faults_named_by_flag():
            fields = loaded.with_limits(self.search.fields(loaded.project))
            return self._request(loaded.project, fields), list(loaded.warnings)

    def _request(self, project: "Project", fields: dict[str, Any]) -> "Request":
        from paretime.v1 import SolveCurveRequest, SolveRequest
        from paretime.v1._plain import build_request

        if self.curve:
            return build_request(SolveCurveRequest, project, fields | self.points.fields())
        return build_request(SolveRequest, project, fields | self.goal.fields())
