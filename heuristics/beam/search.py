"""Shortens a schedule by passes of the beam, backward and forward in turn, each wider."""

import numpy as np

from paretime.heuristics.beam.passes import Passes
from paretime.heuristics.encoding.options import nearest_options
from paretime.heuristics.genetic.search import GeneticSearch
from paretime.heuristics.genetic.worker import Worker
from paretime.model.search.task import Task
from paretime.model.solution import Solution

_NAME = "beam search"
_NARROWEST, _GROWTH = 16, 1.2
_PASSES_LEFT = 4
"""The beam widens only while there is time for so many more."""


class BeamSearch:
    """One thread's passes. They keep the options of the best schedule."""

    def __init__(self, search: GeneticSearch, seed: int) -> None:
        self._search, self._seed, self._width = search, seed, float(_NARROWEST)
        self._worker = Worker(search, seed, _NAME)
        self._passes: Passes | None = None
        self._followed: Solution | None = None
        self._is_forward = True
        self._began: float | None = None
        self.excess = 0.0
        """By what share its last few passes were longer than the best schedule."""

    def step(self, task: Task) -> bool:
        """Work for about a hundredth of a second. Say whether that gave a shorter schedule."""
        if not (found := task.archive.solutions()):
            return False  # The checker rejected all there was.
        if self._began is None or self._passes is None:
            self._began, self._passes = task.stop.elapsed, self._next_pass(found[0])
        passes, shortest = self._passes, found[0].makespan
        if (start := passes.advance(int(self._width), task.stop)) is None:
            return False
        finish = start + self._search.options.duration[passes.chosen]
        self._early, self._late = self._worker.justify(finish, passes.chosen)
        self.excess += (self._early.max() / max(1, shortest) - 1 - self.excess) / 4
        if task.stop.remaining > _PASSES_LEFT * (task.stop.elapsed - self._began):
            self._width = min(self._width * _GROWTH, passes.widest)
        self._began = None
        return any(
            s.found_by == _NAME and s.makespan < shortest for s in task.archive.solutions()[:1]
        )

    def _next_pass(self, best: Solution) -> Passes:
        """Begin a pass. Its reference is packed against the end that it makes for."""
        passes = self._passes if self._passes and best is self._followed else self._follow(best)
        self._is_forward = not self._is_forward
        if self._is_forward:
            due = self._late - self._search.options.duration[passes.chosen]
        else:
            due = self._early.max() - self._early
        passes.begin(self._is_forward, due, best.makespan - 1)
        return passes

    def _follow(self, best: Solution) -> Passes:
        """Take the options of a new best schedule and, if another search found it, its times."""
        instance, options, passes = self._search.instance, self._search.options, self._passes
        self._followed, chosen = best, nearest_options(options, best)
        if passes is None or not np.array_equal(chosen, passes.chosen):
            passes = Passes(instance, options, chosen, best.makespan, self._seed)
        elif best.found_by == _NAME:
            return passes
        self._early, self._late = self._worker.justify(best.start + best.duration, chosen)
        return passes
