"""Finds the time that one more unit of each scarce resource saves.

A saving is the difference of two searches, so luck in one of them would pass for a saving. Hence
each search with a unit starts from the best schedule without it, a schedule that does not need its
unit counts without it too, and the project as it is has the longest turn and the last.
"""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from paretime import v1
from paretime.engine import loading
from paretime.engine.decisions.alternative import Alternative
from paretime.engine.infeasibility.explain import explain
from paretime.engine.infeasibility.trial import TrialSolver, overhead_of
from paretime.engine.results import units
from paretime.engine.run import Hooks, conclude, threads_for
from paretime.engine.time_budget import Stopwatch
from paretime.model.compiler.build import compile_project, compile_request
from paretime.model.compiler.grid import exact
from paretime.model.dates import with_times
from paretime.model.instance import NEVER, Instance
from paretime.model.rules.text import label, listed
from paretime.model.search.stop import Stop
from paretime.model.solution import renewable_loads
from paretime.model.validation.decisions import as_solve_request
from paretime.v1._limits import DEFAULT_TIME_LIMIT

_ROUNDS = (0.2, 1, 1)
"""Each round's share of the time that is left. The first settles what is easy to prove."""
_BASE_SHARE = 0.5
"""The first turn of a round, beside all the turns with a unit together."""
_SHORTEST_TURN, _WINDING_DOWN = 0.02, 0.2
_MOST_NAMED = 5


@dataclass
class _Unit:
    """What is known of the project with one more unit of a resource, in grid steps."""

    resource: int
    bound: int = 0
    makespan: int = NEVER
    schedule: v1.Schedule | None = None
    is_tried: bool = False


def rank(request: v1.RankResourcesRequest, hooks: Hooks) -> v1.RankResourcesResponse:
    """Answer the request, or raise `InvalidInputError`."""
    began, solve = time.monotonic(), as_solve_request(request)
    instance = compile_request(solve, hooks.on_valid)
    solve, spent = with_times(solve), time.monotonic() - began
    loading.prepared(v1.METHOD_AUTO, instance)
    if hooks.on_start:
        hooks.on_start(spent)
    watch = Stopwatch()
    clock = Stop((solve.time_limit or DEFAULT_TIME_LIMIT) - spent, None, hooks.cancel, watch)
    ranking = _Ranking(solve, instance, clock, watch)
    ranking.search()
    answer, faults = ranking.answer(), ranking.faults
    if answer.status == v1.STATUS_INFEASIBLE:
        trials = TrialSolver(clock, watch, solve.seed, ranking.threads, faults)
        explain(answer.conflict, solve, instance, trials)
    answer.statistics.method, answer.statistics.threads = v1.METHOD_AUTO, ranking.threads
    conclude(answer, instance, faults, clock, spent)
    return answer


class _Ranking:
    def __init__(
        self, request: v1.SolveRequest, instance: Instance, clock: Stop, watch: Stopwatch
    ) -> None:
        self.faults: list[str] = []
        self.threads = threads_for(request.threads)
        self._project, self._instance = request.project, instance
        self._clock, self._watch, self._overhead = clock, watch, overhead_of(request)
        self._seeds = (request.seed * 2**16 + turn for turn in count())
        self._base = Alternative(request, instance, clock, watch, self.faults)
        self._units = [_Unit(r) for r in _scarce(request.project, instance)]

    def search(self) -> None:
        """Take turns until every figure is proven or the time is up."""
        base = self._base
        if not self._instance.size:
            base.take(v1.Schedule())
        for number, share in enumerate(_ROUNDS if self._units else (1,)):
            phase = self._clock.within(share * self._spare)
            turns = len(self._open())
            own = max(2, _BASE_SHARE * turns)
            self._search_base(phase.remaining * own / (own + turns + bool(turns)))
            if base.schedule is None:
                self._turn(base, self._spare, until_found=True)
            if base.schedule is None:
                return
            if number == 0:
                self._prepare()
            waiting, seconds = self._open(), 0.0
            for k, unit in enumerate(waiting):
                turns = len(waiting) - k + (not base.is_settled)
                each = max(_SHORTEST_TURN + self._overhead, phase.remaining / turns)
                # The time for the last turn of the project as it is stays free.
                if self._spare < (self._overhead + _SHORTEST_TURN) * (2 - base.is_settled):
                    break
                self._try(unit, seconds := min(each, self._spare / (2 - base.is_settled)))
            self._search_base(seconds)

    @property
    def _spare(self) -> float:
        """The seconds left for searching. At most half go to checking what is found."""
        left = 0 if self._clock.called_off else self._clock.remaining
        return left - min(left / 2, self._overhead / 2 + _WINDING_DOWN)

    def _open(self) -> list[_Unit]:
        shortest = self._base.makespan
        return [unit for unit in self._units if unit.bound < min(unit.makespan, shortest)]

    def _search_base(self, seconds: float) -> None:
        if self._base.schedule is None or self._spare > self._overhead + _SHORTEST_TURN:
            self._turn(self._base, max(seconds, _SHORTEST_TURN + self._overhead))

    def _turn(self, alternative: Alternative, seconds: float, *, until_found: bool = False) -> None:
        seconds = min(seconds, self._spare)
        alternative.search(seconds, next(self._seeds), self.threads, until_found=until_found)
        alternative.check()

    def _prepare(self) -> None:
        """Put the busiest resources first, and bound all of them, in case the time runs out."""
        best, resources = self._base.task.archive.solutions()[0], self._instance.resources
        if len(self._units) < 2 or self._spare < 2 * self._overhead:
            return
        loads = renewable_loads(self._instance, best)
        work = loads.amount * best.duration[loads.activity].astype(float)
        capacity = resources.most.clip(1)
        use = np.bincount(loads.resource, work, len(capacity)) / capacity
        self._units.sort(key=lambda unit: -use[unit.resource])
        if with_all := self._with_more(unit.resource for unit in self._units):
            for unit in self._units:
                unit.bound = with_all.bound

    def _try(self, unit: _Unit, seconds: float) -> None:
        """Give the unit a turn. Its version is compiled anew, so that only one is in memory."""
        base, began = self._base, self._clock.elapsed
        if unit.bound >= base.makespan or not (more := self._with_more([unit.resource])):
            return
        more.raise_bound(unit.bound)
        assert base.schedule is not None
        more.take(
            unit.schedule if unit.schedule and unit.makespan < base.makespan else base.schedule
        )
        self._turn(more, max(seconds / 2, seconds - (self._clock.elapsed - began)))
        unit.bound, unit.is_tried = more.bound, True
        if more.schedule and more.makespan < base.makespan:
            unit.schedule, unit.makespan = more.schedule, more.makespan
            base.take(more.schedule)
            base.check()
        base.raise_bound(unit.bound)

    def _with_more(self, resources: Iterable[int]) -> Alternative | None:
        request = v1.SolveRequest(project=self._project)
        for r in resources:
            resource = request.project.resources[r]
            resource.holding_rate = 0
            if resource.HasField("capacity"):
                resource.capacity = float(exact(resource.capacity) + 1)
            for change in resource.capacity_changes:
                change.capacity = float(exact(change.capacity) + 1)
        try:
            instance = compile_project(request.project)
        except v1.InvalidInputError:
            return None  # With more modes in play, its numbers no longer fit.
        return Alternative(request, instance, self._clock, self._watch, self.faults)

    def answer(self) -> v1.RankResourcesResponse:
        """Return what has been found."""
        base, instance = self._base, self._instance
        answer = v1.RankResourcesResponse(warnings=base.verifier.warnings, schedule=base.schedule)
        if base.schedule is None and base.is_settled:
            answer.status = v1.STATUS_INFEASIBLE
            return answer
        answer.bound = units.time(instance, base.bound)
        if base.schedule is None:
            answer.status = v1.STATUS_UNKNOWN
            return answer
        in_order = sorted(self._units, key=lambda unit: unit.resource)
        savings = [self._saving(unit, base.schedule) for unit in in_order]
        answer.resources.extend(sorted(savings, key=lambda s: (-s.saved, -s.most_saved)))
        is_proven = base.is_settled and all(saving.proven for saving in savings)
        answer.status = v1.STATUS_OPTIMAL if is_proven else v1.STATUS_FEASIBLE
        answer.statistics.found_by = base.task.archive.solutions()[0].found_by
        resources = self._project.resources
        if untried := [resources[unit.resource] for unit in self._open() if not unit.is_tried]:
            answer.warnings.append(
                f"The search did not get to {_named(untried)}, where a saving of 0 means that "
                "nothing is known. Raise the time limit."
            )
        if expandable := [r for r in resources if r.expansion.max_extra]:
            answer.warnings.append(
                f"The project may already buy more of {_named(expandable)}. Every figure counts "
                "all that can be bought as bought."
            )
        return answer

    def _saving(self, unit: _Unit, without: v1.Schedule) -> v1.ResourceSaving:
        base, instance = self._base, self._instance
        # More capacity breaks no rule, so the schedule without the unit is one with it too.
        makespan = min(unit.makespan, base.makespan)
        schedule = unit.schedule if unit.schedule and makespan < base.makespan else without
        least, most = max(0, base.bound - makespan), base.makespan - min(unit.bound, makespan)
        return v1.ResourceSaving(
            id=self._project.resources[unit.resource].id,
            makespan=schedule.makespan,
            finish_date=schedule.finish_date or None,
            saved=units.time(instance, base.makespan - makespan),
            least_saved=units.time(instance, least),
            most_saved=units.time(instance, most),
            proven=least == most,
        )


def _scarce(project: v1.Project, instance: Instance) -> list[int]:
    """Return the resources that the activities could overload, or that rule out a way to work."""
    lowest = {
        resource.id: min(
            [change.capacity for change in resource.capacity_changes]
            + [resource.capacity] * resource.HasField("capacity"),
            default=np.inf,
        )
        for resource, is_binding in zip(project.resources, instance.resources.binding, strict=True)
        if not is_binding
    }
    # The instance has dropped the modes and the extra units that never fit.
    for activity in project.activities if any(x < np.inf for x in lowest.values()) else ():
        for mode in () if activity.HasField("progress") else activity.modes:
            wanted = dict(mode.demands)
            for name, extra in mode.resource_crash.extras.items():
                wanted[name] = float(exact(wanted.get(name, 0)) + exact(extra.max_extra))
            for name, amount in wanted.items():
                if amount > lowest.get(name, np.inf):
                    del lowest[name]
    return [r for r, resource in enumerate(project.resources) if resource.id not in lowest]


def _named(resources: Sequence[v1.Resource]) -> str:
    rest = len(resources) - _MOST_NAMED
    return listed([*map(label, resources[:_MOST_NAMED]), *[f"{rest:,} more"] * (rest > 0)])
