"""Solves a variant of a request, to learn whether it has a schedule."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from paretime import v1
from paretime.cp_models.bounds.nonrenewables import prove_nonrenewables
from paretime.cp_models.bounds.simple import prove_cheaply
from paretime.engine import loading
from paretime.engine.results.response import best_answer
from paretime.engine.results.units import goal_of, within_deadline
from paretime.engine.results.verifier import Verifier
from paretime.engine.time_budget import Stopwatch, supervise
from paretime.model.compiler.build import compile_project
from paretime.model.instance import Instance
from paretime.model.search.archive import ParetoArchive
from paretime.model.search.goal import Goal
from paretime.model.search.stop import Stop
from paretime.model.search.task import Task
from paretime.model.solution import Solution

_MOST_FOR_CP_SAT = 250
"""Up to this many activities, CP-SAT is the quickest variant to a first schedule or a proof."""
_CP_SAT_SECONDS = 0.15
_SECONDS_PER_BYTE = 1e-6
"""Compiling a project and checking one schedule, neither of which can be interrupted."""


class TrialResult(NamedTuple):
    """What a trial established. Both may be missing."""

    schedule: v1.Schedule | None = None
    """It has passed the checker."""
    is_proven: bool = False
    """With a schedule, that none is better; without, that there is none."""

    @property
    def is_infeasible(self) -> bool:
        """Whether it is proven that there is no schedule."""
        return self.is_proven and self.schedule is None


class _FirstFound(ParetoArchive):
    """Ends the search at the first schedule within the goal's limits."""

    def __init__(self, faults: list[str], goal: Goal, stop: Stop) -> None:
        super().__init__(faults)
        self._goal, self._stop = goal, stop

    def offer(self, solution: Solution) -> bool:
        kept = super().offer(solution)
        if self.solutions(self._goal):
            self._stop.halt()
        return kept


@dataclass(frozen=True)
class TrialSolver:
    """The time and the threads that trials may use."""

    clock: Stop
    watch: Stopwatch
    """What the clock reads its time from."""
    seed: int
    threads: int
    faults: list[str]

    @property
    def remaining(self) -> float:
        """Seconds left."""
        return 0 if self.clock.called_off else self.clock.remaining

    def within(self, seconds: float) -> "TrialSolver":
        """Return the solver for a phase that ends sooner."""
        return replace(self, clock=self.clock.within(seconds))

    def solve(
        self,
        request: v1.SolveRequest,
        seconds: float,
        *,
        best: bool = False,
        known: v1.Schedule | None = None,
        instance: Instance | None = None,
    ) -> TrialResult:
        """Search for up to `seconds`: for any schedule or, if `best`, for the objective's best."""
        overhead = overhead_of(request)
        if self.remaining <= overhead:
            return TrialResult()
        if not request.project.activities:
            return TrialResult(v1.Schedule(), is_proven=True)
        try:
            instance = instance or compile_project(
                request.project, ignore_resources=request.ignore_resources
            )
        except v1.InvalidInputError:
            return TrialResult()  # With more modes in play, its numbers no longer fit.
        instance = within_deadline(request, instance)
        goal, stop = goal_of(request, instance), self.clock.within()
        goal = goal.unlevelled
        archive = ParetoArchive(self.faults) if best else _FirstFound(self.faults, goal, stop)
        task = Task(instance, goal, stop, archive, self.seed, self.threads, has_limit=True)
        verifier = Verifier(request, instance, archive)
        prove_cheaply(instance, archive)
        if known and (solution := verifier.admit(known, "an earlier trial")):
            archive.offer(solution)
        self._search(task, min(seconds, self.remaining - overhead / 2))
        verifier.archive = archive.frozen()
        answer = best_answer(replace(task, archive=verifier.archive), verifier)
        is_proven = answer.status in (v1.STATUS_OPTIMAL, v1.STATUS_INFEASIBLE)
        return TrialResult(answer.schedule if answer.HasField("schedule") else None, is_proven)

    def _search(self, task: Task, seconds: float) -> None:
        if task.is_over():
            return
        with self.watch.paused():
            exact = loading.prepared(v1.METHOD_CP_SAT, task.instance)
        prove_nonrenewables(task, with_cp_sat=True)
        task = task.within(seconds)
        if task.instance.size <= _MOST_FOR_CP_SAT and not task.is_over():
            supervise(exact, replace(task.within(_CP_SAT_SECONDS), threads=1))
        if not task.is_over():
            with self.watch.paused():
                auto = loading.prepared(v1.METHOD_AUTO, task.instance)
            supervise(auto, task.within(seconds))


def overhead_of(request: v1.SolveRequest | v1.SolveCurveRequest) -> float:
    """Return the seconds that a trial of this request takes besides its search."""
    return request.project.ByteSize() * _SECONDS_PER_BYTE
