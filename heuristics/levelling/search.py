"""Runs the annealing in ever longer rounds, each from the smoothest schedule that is known."""

import numpy as np

from paretime.heuristics.encoding.options import extra_steps, options_with
from paretime.heuristics.levelling import annealing
from paretime.heuristics.levelling.annealing import BEST, OVERLOAD, Walk
from paretime.heuristics.levelling.histogram import build_histogram
from paretime.heuristics.levelling.moves import build_timetable
from paretime.model.clock import FIXED
from paretime.model.features import MRCPSP_MAX, Feature
from paretime.model.instance import Ints
from paretime.model.jit.rng import seeded_rng
from paretime.model.search.smoothest import smoothest
from paretime.model.search.task import Task
from paretime.model.solution import Solution, priced
from paretime.model.working_time import last_tick

SOUND_FOR = MRCPSP_MAX | Feature.CALENDARS | Feature.EXPANSION
_BATCH, _MOVES_AN_EVALUATION = 1500, 50
_FIRST_MOVES_AN_ACTIVITY, _GROWTH = 200, 6
_HOT, _COLD = 1.5, 0.03
"""Temperatures, as shares of the roughness of a typical demand for a fifth of its time."""
_PENALTY, _RISE, _FADE = 2.0, 0.5, 0.95
_FIRMER, _SOFTEST, _FIRMEST, _VALID_SHARE = 1.03, 0.25, 100.0, 0.15
_REPORT_SECONDS_AN_ACTIVITY, _REPORT_SECONDS = 1e-4, 0.05
_MOST_SWEEPS = 20


class Leveller:
    """One thread's search. The archive must hold a schedule."""

    def __init__(self, task: Task) -> None:
        self._task, self._archive = task, smoothest(task.archive)
        self._rng = seeded_rng(task.seed)
        self._planned = self._done = self._moves = 0
        self._seconds = self._reported = self._reported_at = 0.0
        self._heat, self._firmness = _HOT, 1.0

    def step(self, task: Task) -> None:
        """Try one batch of moves."""
        began = task.stop.elapsed
        if self._done >= self._planned:
            self._begin_round(task)
        walk, histogram = self._walk, self._walk.histogram
        late = 1 - task.stop.remaining / self._seconds_left if self._seconds_left < np.inf else 0
        progress = max(self._done / self._planned, late)
        temperature = self._scale * self._heat * (_COLD / _HOT) ** progress
        moves = min(_BATCH, self._planned // 32) if len(walk.movable) else 0
        valid = annealing.anneal(walk, moves, temperature)
        self._firmness *= _FIRMER if valid <= _VALID_SHARE * progress * moves else 1 / _FIRMER
        self._firmness = min(_FIRMEST, max(_SOFTEST, self._firmness))
        # Where an overload lasts its penalty rises, and elsewhere it fades.
        raised = histogram.penalty * _FADE + (1 - _FADE) * self._firmness * self._least_penalty
        raised += _RISE * histogram.penalty * (histogram.use > histogram.capacity)
        np.minimum(raised, 1e6 * self._least_penalty, out=histogram.penalty)
        self._done, self._moves = self._done + max(1, moves), self._moves + moves
        task.stop.count(1 + moves // _MOVES_AN_EVALUATION)
        self._seconds += task.stop.elapsed - began
        rest = _REPORT_SECONDS + _REPORT_SECONDS_AN_ACTIVITY * task.instance.size
        if self._done >= self._planned or self._seconds > self._reported_at + rest:
            self.report()

    def report(self) -> None:
        """Offer the round's best schedule, if it is new."""
        if self._planned and self._walk.totals[BEST] < self._reported:
            self._reported, self._reported_at = self._walk.totals[BEST], self._seconds
            self._archive.offer(self._best("levelling"))

    def break_ties(self, wanted: Ints) -> None:
        """Make the best schedule cheaper, and its starts nearer to these, but no rougher."""
        begun = self._load()
        walk = self._walk
        order = walk.movable[np.argsort(begun.start[walk.movable], kind="stable")]
        for sweep in range(_MOST_SWEEPS):
            visits = order[::-1].copy() if sweep % 2 else order
            if not annealing.break_ties(walk, visits, wanted) or self._task.stop.is_late:
                break
        self._archive.offer(self._best(begun.found_by), wins_ties=True)

    def _begin_round(self, task: Task) -> None:
        if self._planned:
            # A round that ends overloaded has lost the way back to a valid schedule.
            self._heat = (
                self._heat / 2 if self._walk.totals[OVERLOAD] else min(_HOT, self._heat * 1.5)
            )
        self._load()
        self._seconds_left = max(1e-9, task.stop.remaining)
        wanted = self._planned * _GROWTH or _FIRST_MOVES_AN_ACTIVITY * task.instance.size
        left = float(task.stop.evaluations_left * _MOVES_AN_EVALUATION // self._task.threads)
        if self._moves:
            left = min(left, self._moves / max(1e-9, self._seconds) * self._seconds_left)
        self._planned, self._done = max(64, int(left if left < 3 * wanted else wanted)), 0

    def _load(self) -> Solution:
        """Lay out the best schedule for the kernels."""
        task, instance = self._task, self._task.instance
        begun = self._archive.best(task.goal)
        assert begun
        end, n = last_tick(instance, self._archive.deadline), instance.size
        self._options, (chosen,) = options_with(instance, begun)
        histogram = build_histogram(self._archive.roughness, self._options, begun, end)
        table = build_timetable(instance, self._options, begun, end)
        amount, weight = histogram.amount, histogram.weight
        typical = weight.mean(axis=1)[histogram.row] * amount**2 if weight.size else amount[:0]
        cells = max(1, begun.duration.mean() / max(1, begun.makespan) * len(histogram.edges))
        self._scale = float(typical.mean() * cells / 5 if typical.any() else 1)
        self._least_penalty = (
            _PENALTY * self._scale * 5 / cells / (amount.mean() if len(amount) else 1)
        )
        histogram.penalty[:] = self._least_penalty
        self._walk = Walk(
            table,
            histogram,
            np.flatnonzero(instance.variants.side[begun.variant] != FIXED),
            task.goal.budget,
            1e-9 * self._scale,
            np.zeros(3),
            np.zeros(n, np.int64),
            np.zeros(n, np.int64),
            np.zeros(len(instance.resources.binding) + len(instance.due_groups.resource), np.int64),
            self._rng,
        )
        annealing.restart(self._walk, chosen, begun.start.astype(np.int64))
        self._reported = self._walk.totals[BEST]
        return begun

    def _best(self, found_by: str) -> Solution:
        instance, options, chosen = self._task.instance, self._options, self._walk.best_chosen
        variant, duration = options.variant[chosen], options.duration[chosen]
        extra = extra_steps(instance, options, chosen)
        return priced(instance, variant, self._walk.best_start.copy(), duration, extra, found_by)
