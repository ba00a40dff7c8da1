"""The search for projects without binding resources, over all the deadlines that a goal needs."""

import math
from functools import partial

import numpy as np

from paretime.heuristics.tradeoff_schedules import Unfolder
from paretime.heuristics.tradeoff_survey import Survey, evenly
from paretime.heuristics.tradeoff_sweep import Sweeper, P
from paretime.heuristics.tradeoff_walk import Shelf
from paretime.model.goal import UNAFFORDABLE
from paretime.model.instance import Ints
from paretime.model.task import Task

_FIRST_POINTS, _SINGLE_GOAL_ROWS = 33, 256
_MOST_POINTS, _MOST_CELLS = 2**15, 2**25
_SECONDS_PER_POINT, _SECONDS_PER_ROW = 2e-4, 4e-8
"""What a point costs to write and to check, and what each activity and link adds to that."""
_ANCHOR_STRIDES, _FEWEST_ANCHORS = P.get('gap',24), 64
_MOST_STEPS = P.get('most',32)


class Search:
    """Keeps the best times for a shelf of deadlines, and improves them pass by pass."""

    def __init__(self, task: Task) -> None:
        self._task, self._survey = task, Survey(task)
        survey = self._survey
        self._unfolder = Unfolder(task.instance, survey.network)
        self._sweepers: list[Sweeper] = []
        self._random = np.random.default_rng(task.seed)
        self._passes = self._reported_at = 0
        self._report_seconds = 0.0
        ends = survey.shortest, max(survey.quickest[-1], survey.cheapest[-1])
        self._use(survey.shelf(survey.deadlines(*ends, _FIRST_POINTS)))
        for deadline in self._shelf.deadlines.tolist():
            survey.file(self._shelf, survey.between_ends(deadline))
        self.report(whatever_the_time=True)

    @property
    def is_exact(self) -> bool:
        """Whether `stock` alone finds the best schedule for every deadline."""
        return bool(self._survey.floor.steps) or self._survey.is_linear

    def stock(self) -> None:
        """Fill the shelf from the flow, closing in on the deadlines that matter."""
        survey, stop, width = self._survey, self._task.stop, math.inf
        low, high = self._window()
        while 2 * (high - low) < width and not self._task.is_over():
            width = high - low
            old = self._shelf
            self._use(survey.shelf(survey.deadlines(low, high, self._most_rows())))
            for times in old.times[old.costs < UNAFFORDABLE][:: 1 + len(old.costs) // 256]:
                survey.file(self._shelf, times)
            self._fill(survey.fineness, stop.remaining / 3)
            self.report(_FIRST_POINTS if self._task.goal.needs_curve else _SINGLE_GOAL_ROWS)
            low, high = self._window()
        if self.is_exact:
            self.report()
        if survey.is_linear and survey.fineness and not self._task.is_over():
            self._fill(0, stop.remaining - self._report_seconds)
            self.report()

    def improve(self) -> bool:
        """Make one pass, and say whether it found a cheaper schedule or could raise a bound."""
        task, survey, shelf = self._task, self._survey, self._shelf
        threads = min(task.threads, max(1, len(survey.network.edges) // 32))
        while len(self._sweepers) < threads:
            seeds = task.seed, len(self._sweepers)
            self._sweepers.append(Sweeper(survey.network, survey.stride, *seeds))
        before, raising = np.minimum.accumulate(shelf.costs), self._to_raise()
        shares = self._shares(threads)
        task.share(
            *(
                partial(self._work, self._sweepers[k], *share, raising[k::threads])
                for k, share in enumerate(shares)
            )
        )
        for part, _ in [] if task.goal.needs_curve else shares:
            better = part.costs < shelf.costs
            shelf.costs[better], shelf.times[better] = part.costs[better], part.times[better]
        self._passes += 1
        if task.stop.evaluations >= 4 * self._reported_at or len(shelf.costs) <= _SINGLE_GOAL_ROWS:
            self.report()
        return bool(raising) or bool((np.minimum.accumulate(shelf.costs) < before).any())

    def is_late(self) -> bool:
        """Say whether the time that is left is needed for the last report."""
        return self._task.stop.remaining <= self._report_seconds

    def report(self, most: int = _MOST_POINTS, *, whatever_the_time: bool = False) -> None:
        """Hand the archive up to `most` of the schedules that have changed, and the bounds."""
        task, shelf, floor = self._task, self._shelf, self._survey.floor
        archive, began = task.archive, task.stop.elapsed
        efficient = np.diff(np.minimum.accumulate(shelf.costs), prepend=UNAFFORDABLE) < 0
        rows = np.flatnonzero(efficient & (shelf.costs < self._reported))
        order = rows[evenly(len(rows))[:most]].tolist()
        for count, row in enumerate(order):
            if count > _FIRST_POINTS and not whatever_the_time and task.stop.is_late:
                break
            archive.offer(self._unfolder.solution(shelf.times[row], int(shelf.costs[row])))
            self._reported[row] = shelf.costs[row]
        found = [solution.makespan for solution in archive.solutions(task.goal)]
        soonest = floor.soonest_within(task.goal.budget)
        floor.prove(archive, [*found, *(t - 1 for t in found), soonest - 1, task.goal.deadline])
        if most == _MOST_POINTS and not whatever_the_time:
            self._reported_at = task.stop.evaluations
            self._report_seconds = max(self._report_seconds, 1.2 * (task.stop.elapsed - began))

    def _use(self, shelf: Shelf) -> None:
        self._shelf, self._reported = shelf, np.full_like(shelf.costs, UNAFFORDABLE)
        count, span = len(shelf.costs), int(shelf.deadlines[-1] - shelf.deadlines[0])
        anchors = max(_FEWEST_ANCHORS, span // (_ANCHOR_STRIDES * self._survey.stride))
        self._spacing = max(1, count // anchors)
        """The search works at every so many rows, and fills those between."""

    def _anchors(self, offset: int) -> Ints:
        count = len(self._shelf.costs)
        return np.union1d(np.arange(offset, count, self._spacing), (0, count - 1))

    def _most_rows(self) -> int:
        task, instance = self._task, self._task.instance
        if not task.goal.needs_curve:
            return _SINGLE_GOAL_ROWS
        each = _SECONDS_PER_POINT + _SECONDS_PER_ROW * (instance.size + len(instance.arcs.lag))
        most = min(_MOST_POINTS, _MOST_CELLS / instance.size, 0.45 * task.stop.remaining / each)
        # In coarse steps, so that a seeded run does not depend on the clock.
        return int(2 ** (math.floor(2 * math.log2(max(_FIRST_POINTS, most))) / 2))

    def _window(self) -> tuple[int, int]:
        """Return the least and the greatest makespan that the answer can have."""
        task, survey, goal = self._task, self._survey, self._task.goal
        floor, found = survey.floor, task.archive.solutions(goal)
        high = min(goal.deadline, int(max(survey.cheapest[-1], survey.quickest[-1])))
        low = floor.soonest_within(found[-1].cost if found and goal.wants_cost else goal.budget)
        if found:
            longest = found[0].makespan if goal.wants_makespan else floor.latest_within(found[-1].cost)
            high = min(high, high if floor.steps else longest)
        if goal.wants_cost and not task.instance.overhead_at(high):
            low = high - high % survey.network.unit
        return min(max(low, survey.shortest), max(high, survey.shortest)), max(high, survey.shortest)

    def _fill(self, fineness: int, seconds: float) -> None:
        survey, shelf = self._survey, self._shelf
        if survey.floor.steps:
            for deadline in shelf.deadlines.tolist():
                survey.file(shelf, np.array([0, deadline]))
            return
        deadlines = shelf.deadlines if survey.is_linear else shelf.deadlines[self._anchors(0)]
        done = 0
        for times in survey.flows(deadlines, fineness, self._task.stop.within(seconds)):
            survey.file(shelf, times)
            done += 1
        left = deadlines[: len(deadlines) - done]
        for deadline in left[:: 1 + len(left) // _FIRST_POINTS].tolist():
            survey.file(shelf, survey.between_ends(deadline))

    def _focus(self) -> int:
        """Return the row at which a single goal's answer is most likely to improve."""
        task, shelf = self._task, self._shelf
        best = task.archive.best(task.goal)
        if best is None or (task.goal.wants_cost and not task.instance.overhead_at(best.makespan + 1)):
            return len(shelf.costs) - 1
        return min(len(shelf.costs) - 1, int(np.searchsorted(shelf.deadlines, best.makespan - 1)))

    def _to_raise(self) -> list[int]:
        """Return the deadlines whose bounds are raised in this pass."""
        waiting = sorted(self._survey.prices)
        if not self._task.goal.needs_curve:
            focus = int(self._shelf.deadlines[self._focus()])
            return sorted(waiting, key=lambda deadline: abs(deadline - focus))[: self._passes in (0, 2, 5)]
        share = min(2**self._passes * 4, 16) * max(1, len(self._anchors(0)) // 256)
        return [waiting[k] for k in evenly(len(waiting))[:share]]

    def _shares(self, threads: int) -> list[tuple[Shelf, Ints]]:
        """Return for each thread a shelf that it alone writes to, and the rows to work at."""
        shelf, random = self._shelf, self._random
        anchors = self._anchors(int(random.integers(self._spacing)) if self._passes else 0)
        if not self._task.goal.needs_curve:
            row = self._focus()
            rows = [row, random.choice(anchors), *np.clip(row + random.integers(-2, 3, 2), 0, anchors[-1]), row]
            own = (Shelf(*map(np.copy, shelf)) for _ in range(threads))
            return [(part, np.array(rows)) for part in own]
        shares = [rows for rows in np.array_split(anchors, threads) if len(rows)]
        limits = [0, *(rows[0] for rows in shares[1:]), len(shelf.costs)]
        return [
            (shelf.part(low, high), rows - low)
            for rows, low, high in zip(shares, limits, limits[1:], strict=False)
        ]

    def _work(self, sweeper: Sweeper, shelf: Shelf, rows: Ints, raising: list[int], task: Task) -> None:
        steps = min(_MOST_STEPS, 4 << self._passes)
        order = rows[:: (-1) ** self._passes] if self._passes else rows[evenly(len(rows))]
        sweeper.sweep(shelf, order.tolist(), steps, task.stop, self.is_late, carry=self._passes > 0)
        self._survey.tighten(raising, lambda: task.stop() or self.is_late())
