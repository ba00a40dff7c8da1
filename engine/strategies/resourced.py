"""Solves projects with resources: the genetic search, and CP-SAT's jobs beside it."""

from collections.abc import Sequence

from paretime import v1
from paretime.cp_models import exact, lns
from paretime.cp_models.bounds.relaxation import shadow_prices
from paretime.cp_models.bounds.simple import prove_by_prices
from paretime.cp_models.model import Subproblem
from paretime.cp_models.solver import ask
from paretime.engine.strategies import beam
from paretime.engine.strategies.portfolio import LARGEST_FOR_CP_SAT, Job, share_time
from paretime.heuristics.genetic.search import GeneticSearch
from paretime.heuristics.genetic.worker import Worker
from paretime.heuristics.lagrangian import bound
from paretime.model.features import MRCPSP_MAX, Feature
from paretime.model.jit.samples import sample_task
from paretime.model.search.shadow_prices import ShadowPrices
from paretime.model.search.task import Task

SOUND_FOR = MRCPSP_MAX | Feature.CALENDARS | Feature.EXPANSION
_PROVABLE_SIZE = 40
"""Up to about this many activities CP-SAT usually finishes, and gets a whole thread."""
_PROVABLE_CURVE_SIZE = 20
_TINY_SIZE = 16
_PRICING_SHARE = 0.1
_ALONE_SECONDS_PER_ROW = 3e-6
_NEAR_GAP = 0.03
_COST_BOUND_SHARE, _MOST_COST_BOUND_SECONDS = 0.1, 30


def warm_up() -> None:
    """Compile or load the kernels."""
    Worker(genetic_search(sample_task(v1.OBJECTIVE_MAKESPAN)), 0).step(sample_task())


def run(task: Task) -> None:
    """Work until the answer is proven or the task stops."""
    if not task.is_over():
        evolve(genetic_search(task), exact_jobs(task))


def evolve(search: GeneticSearch, jobs: Sequence[Job]) -> None:
    """Run the search on all of its task's threads, with CP-SAT's jobs and the beams beside it."""
    task = search.task
    lead = Worker(search, task.seed)
    lead.step(task)
    # A short head start gives CP-SAT a good schedule, and settles easy projects without it.
    # On a large project it lasts while the checker, which needs a core too, reads the project.
    alone = task.within(
        _ALONE_SECONDS_PER_ROW * (task.instance.size * 8 + len(task.instance.demands.amount))
    )
    while not task.is_over() and not (search.is_past_first_population and alone.stop()):
        lead.step(task)
    jobs = [*jobs, *beam.jobs(task, search)]
    share_time(task, lead.step, lambda own: Worker(search, own.seed).step, jobs)


def exact_jobs(task: Task, *, with_lns: bool = True) -> list[Job]:
    """Return what CP-SAT does beside a search."""
    return _ExactJobs(task, with_lns).jobs if task.instance.size <= LARGEST_FOR_CP_SAT else []


def genetic_search(task: Task) -> GeneticSearch:
    """Return the search, priced by the linear program."""

    def pricing(money: Sequence[float]) -> list[ShadowPrices]:
        # CP-SAT solves a tiny project in about the time that pricing it would take.
        share = _PRICING_SHARE if task.instance.size > _TINY_SIZE else 0
        found = shadow_prices(task.instance, money, task.stop.within(share * task.stop.remaining))
        prove_by_prices(task.instance, found[0].resource, task.archive)
        return found

    return GeneticSearch(task, pricing)


class _ExactJobs:
    def __init__(self, task: Task, with_lns: bool) -> None:
        self._task = task
        self._slice = min(0.05, max(0.01, self._proof_share() * task.stop.remaining / 4))
        self.jobs = [Job(self._prove, self._proof_share)]
        if task.goal.needs_curve:
            self.jobs = [Job(exact.GapCloser().step, self._proof_share, task.threads, 2)]
        self._lagrangian: bound.LagrangianBound | None = None
        if task.goal.cost_matters and task.instance.suits(bound.SOUND_FOR):
            self.jobs.insert(0, Job(self._raise_cost_bound, self._cost_bound_share))
        if task.goal.wants_makespan:
            self.jobs.append(Job(self._raise_bound, lambda: 0.015, most_favour=3, spent=0.005))
        if with_lns and task.instance.suits(lns.SOUND_FOR):
            improve = lns.WindowLns(task.seed).improve
            self.jobs.append(Job(improve, self._window_share, task.threads, 16, spent=0.05))

    def _proof_share(self) -> float:
        task, goal = self._task, self._task.goal
        best = task.archive.best(goal) if not goal.needs_curve else None
        share = (
            (_PROVABLE_SIZE if goal.wants_makespan else _PROVABLE_CURVE_SIZE) / task.instance.size
        ) ** 3
        if not task.archive.solutions(goal):
            share = max(share, 0.7)
        elif (
            best
            and goal.wants_makespan
            and task.archive.makespan_bound(goal.budget) >= (1 - _NEAR_GAP) * best.makespan
        ):
            share *= 4
        most = 0.8 * task.threads if goal.needs_curve or task.threads == 1 else 1
        return min(most, share * min(1, task.threads / 2))

    def _window_share(self) -> float:
        """Windows pay only once the search has slowed down."""
        return 0.02 * self._task.threads if self._task.stop.progress > 0.3 else 0

    def _cost_bound_share(self) -> float:
        """The bound waits until the search has shown which makespans matter."""
        task = self._task
        is_wanted = task.instance.size > _PROVABLE_CURVE_SIZE and task.archive.solutions(task.goal)
        return min(1, task.threads / 2) if is_wanted and task.stop.progress > 0.2 else 0

    def _raise_cost_bound(self, task: Task) -> bool | None:
        if self._lagrangian is None:
            seconds = min(
                _COST_BOUND_SHARE * task.stop.remaining * self._task.threads,
                task.stop.remaining / 2,
            )
            self._lagrangian = bound.LagrangianBound(
                self._task, min(seconds, _MOST_COST_BOUND_SECONDS)
            )
        return self._lagrangian.step(task)

    def _prove(self, task: Task) -> bool:
        # CP-SAT forgets all at the end of a turn, so each is twice as long as the last.
        self._slice *= 2
        gaps, before = task.archive.gaps(task.goal), task.archive.best(task.goal)
        seconds = task.stop.remaining if self._proof_share() >= 1 and before else self._slice
        if gaps:
            exact.close(task.within(seconds), gaps[0], task.goal.wants_cost)
        best = task.archive.best(task.goal)
        return best is not None and best is not before and best.found_by.startswith("cp-sat")

    def _raise_bound(self, task: Task) -> bool:
        """Ask for a makespan just above the bound: refuting it is far easier than optimising."""
        archive, goal = task.archive, task.goal
        least, best = archive.makespan_bound(goal.budget), archive.best(goal)
        if best is None or best.makespan <= least + 1:
            return False
        deadline = least + (best.makespan - least) // 6
        seconds = max(0.03, 0.01 * task.stop.elapsed)
        return ask(task.within(seconds), Subproblem(False, deadline, goal.budget, least))
