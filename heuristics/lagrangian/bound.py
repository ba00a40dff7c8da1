"""Works down the deadlines of the curve, each from the prices of the one before."""

import math

import numpy as np

from paretime.heuristics.encoding.options import usual_crash_cost
from paretime.heuristics.lagrangian.ascent import (
    IMPOSSIBLE,
    MOST_CELLS,
    MOST_USES,
    ascend,
    build_space,
)
from paretime.heuristics.lagrangian.relaxation import Relaxation, build_relaxation, cost_shift
from paretime.model.features import MRCPSP_MAX, Feature
from paretime.model.jit.samples import sample_task
from paretime.model.search.goal import UNAFFORDABLE
from paretime.model.search.task import Task
from paretime.model.temporal.critical_path import time_windows

SOUND_FOR = MRCPSP_MAX | Feature.EXPANSION
_MOST_PERIODS, _FEWEST_PERIODS_AN_ACTIVITY = 1024, 3
_SECONDS_A_CELL = 1.2e-9
"""A first guess; from then on it is measured."""
_MARGIN = 0.05
"""The search may yet find points this far beyond the ends of its curve."""
_STEPS_A_DEADLINE, _MOST_STEPS_A_DEADLINE, _FIRST_STEPS, _LEAST_STEPS = 15, 200, 80, 160
_SECONDS_A_CALL = 0.02
_FIRST_PACE, _PACE, _BLUR = 0.02, 0.01, 0.3
"""As shares of what it usually costs an activity to save a period."""


class LagrangianBound:
    """Proves costs for the makespans that the archive holds when it is made."""

    def __init__(self, task: Task, seconds: float) -> None:
        """Plan for so many seconds of work; for none, if the project is too large for that."""
        self._task, instance, goal = task, task.instance, task.goal
        self._deadlines: list[int] = []
        self._direct: list[tuple[int, int]] = []
        """Makespans, longest first, each with a direct cost that no schedule by then undercuts."""
        found, windows = task.archive.solutions(goal), time_windows(instance)
        if not found or windows is None:
            return
        found = found if goal.needs_curve else found[:1] if goal.wants_makespan else found[-1:]
        ticks = min(goal.deadline, math.ceil((1 + _MARGIN) * found[-1].makespan))
        self._ticks, self._shift = ticks, cost_shift(instance, ticks)
        outline = build_relaxation(instance, windows, ticks, ticks + 1, self._shift)
        rows = len(outline.options) + len(outline.loads) + len(outline.arcs) + outline.room.size
        cells = min(MOST_CELLS, seconds / _LEAST_STEPS / _SECONDS_A_CELL)
        periods = int(min(_MOST_PERIODS, cells / rows))
        self._step = step = 1 + ticks // max(1, periods)
        is_coarse = step > max(1, instance.variants.duration.mean() / _FEWEST_PERIODS_AN_ACTIVITY)
        if not periods or is_coarse or len(outline.uses) > MOST_USES:
            return
        self._model = model = build_relaxation(instance, windows, ticks, step, self._shift)
        self._duals, self._space = build_space(model)
        self._rate, cells = _usual_rate(model), rows * (ticks // step + 1)
        self._seconds, self._step_seconds = seconds, cells * _SECONDS_A_CELL
        self._random = np.random.default_rng(task.seed)
        count = max(2, int(seconds / self._step_seconds - _FIRST_STEPS) // _STEPS_A_DEADLINE)
        least, low = (
            task.archive.makespan_bound() // step,
            int((1 - _MARGIN / 2) * found[0].makespan) // step,
        )
        # The curve is steepest at its short end. Below that, the bound need only stay above it.
        along = low + (ticks // step - low) * np.linspace(0, 1, count) ** 1.5
        below = low - (low - least) * np.linspace(0, 1, 2 + count // 8) ** 2
        deadlines = np.unique(np.append(along, below).round().astype(np.int64))
        self._deadlines = deadlines[(least <= deadlines) & (deadlines <= ticks // step)].tolist()

    def step(self, task: Task) -> bool | None:
        """Prove the next deadline. None says that there is no other."""
        if not self._deadlines:
            return None
        began, deadline = task.stop.elapsed, self._deadlines.pop()
        steps = int(self._seconds / self._step_seconds / (len(self._deadlines) + 1))
        steps = min(_MOST_STEPS_A_DEADLINE, max(_STEPS_A_DEADLINE // 4, steps))
        paces = _PACE * np.geomspace(1.5, 0.5, steps)
        if self._direct:
            self._shorten(self._direct[-1][0] // self._step, deadline)
        else:
            paces = np.append(np.full(_FIRST_STEPS, _FIRST_PACE), paces)
        best, blur, stride = (
            0,
            int(_BLUR * self._rate),
            max(1, min(len(paces) // 3, int(_SECONDS_A_CALL / self._step_seconds))),
        )
        for first in range(0, len(paces), stride):
            if best == IMPOSSIBLE or task.stop.is_late:
                break
            effort = min(stride, len(paces) - first), paces[first] * self._rate, blur
            best = max(best, ascend(self._model, self._duals, self._space, deadline, *effort))
        spent = task.stop.elapsed - began
        self._seconds -= spent
        self._step_seconds = max(1e-6, (self._step_seconds + spent / len(paces)) / 2)
        direct = best << self._shift if self._shift >= 0 else -(-best >> -self._shift)
        direct = UNAFFORDABLE if best == IMPOSSIBLE else min(direct, UNAFFORDABLE - 1)
        last = min(self._ticks, (deadline + 1) * self._step - 1)
        self._direct.append((last, max([direct, *(cost for _, cost in self._direct[-1:])])))
        self._prove()
        return False

    def _shorten(self, old: int, new: int) -> None:
        """Squeeze the prices into fewer periods."""
        source = (np.arange(new) * (old / max(1, new)) + self._random.random()).astype(np.int64)
        for table in (self._duals.arcs, self._duals.rooms):
            table[..., :new] = table[..., source.clip(0, old)]

    def _prove(self) -> None:
        """The overhead grows with the makespan, so a deadline's bound is the least up to it."""
        instance, archive = self._task.instance, self._task.archive
        shortest, least = archive.makespan_bound(), UNAFFORDABLE
        beyond = [(instance.longest, instance.least_direct_cost)] * (self._ticks < instance.longest)
        for last, direct in [*self._direct[::-1], *beyond]:
            if last >= shortest:
                total = max(direct + instance.overhead_at(shortest), archive.cost_bound(last))
                shortest, least = last + 1, min(least, total)
                archive.prove(last, least)


def _usual_rate(model: Relaxation) -> float:
    """Return about what it costs to save a period."""
    crashing = usual_crash_cost(model.first, model.options["cost"], model.options["duration"])
    return float(max(16, crashing, model.options["late_rate"].max() / 4))


def warm_up() -> None:
    """Compile or load the kernel."""
    instance = sample_task().instance
    windows = time_windows(instance)
    assert windows is not None
    model = build_relaxation(instance, windows, instance.horizon, 1, 0)
    ascend(model, *build_space(model), instance.horizon, 1, 1.0, 1)
