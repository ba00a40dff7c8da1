"""Decides where the beam search helps, and how much of the time it gets."""

from paretime.engine.strategies.portfolio import Job
from paretime.heuristics.beam.passes import MOST_ABREAST, can_take
from paretime.heuristics.beam.search import BeamSearch
from paretime.heuristics.genetic.search import GeneticSearch
from paretime.model.features import OPTIONS, Feature
from paretime.model.search.task import Task

_SHARE, _IDLE_SHARE = 0.85, 0.03
_MOST_EXCESS = 0.025
_PATIENCE = 2.0
"""After a gain, a beam keeps its share until it has run so many times as long."""
_TRIAL_SHARE = 0.05
"""Of the time limit. The first, narrow passes say little of what wide ones will do."""


def pays(task: Task) -> bool:
    """Say whether the task is to pack a project that the beam can keep in view."""
    choices = OPTIONS | Feature.DUE_TIMES | Feature.EXPANSION
    is_packing = not (task.goal.cost_matters and task.instance.features & choices)
    return is_packing and can_take(task.instance) and abreast(task) <= MOST_ABREAST


def abreast(task: Task) -> float:
    """Return about how many activities run at once."""
    instance, variants = task.instance, task.instance.variants
    work = (instance.least(variants.min_duration) + instance.most(variants.duration)).sum() / 2
    return float(work / max(1, task.archive.makespan_bound()))


def jobs(task: Task, search: GeneticSearch) -> list[Job]:
    """Return a beam for each thread, if they pay."""
    runs = [_Run(task, search) for _ in range(task.threads * pays(task))]
    return [Job(run.step, run.share, most_favour=1) for run in runs]


class _Run:
    def __init__(self, task: Task, search: GeneticSearch) -> None:
        self._task, self._search = task, search
        self._beam: BeamSearch | None = None
        self._has_options = bool(task.instance.features & OPTIONS)
        self._spent = self._earned = 0.0

    def share(self) -> float:
        """Most of a thread while it gains or, with no options to choose, keeps near the best."""
        task, beam = self._task, self._beam
        if not task.archive.solutions():
            return 0
        is_near = not beam or beam.excess < _MOST_EXCESS or task.stop.progress < _TRIAL_SHARE
        is_useful = self._spent < self._earned or (is_near and not self._has_options)
        return _SHARE if is_useful else _IDLE_SHARE

    def step(self, task: Task) -> bool:
        began, self._beam = task.stop.elapsed, self._beam or BeamSearch(self._search, task.seed)
        has_gained = self._beam.step(task)
        self._spent += task.stop.elapsed - began
        if has_gained:
            self._earned = _PATIENCE * self._spent
        return has_gained
