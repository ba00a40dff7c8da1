"""The search for projects without binding resources, over all the deadlines that a goal needs.

A flow gives first times for a shelf of deadlines. Then each pass raises the bounds at a few of
them, which also suggests very good times, and sweeps along the shelf: a walk at one deadline fills
the rows around it, so that what is good spreads from neighbour to neighbour.
"""

import math
from functools import partial

import numpy as np

from paretime.heuristics.tradeoff.bounds.lower_bound import Survey, evenly
from paretime.heuristics.tradeoff.bounds.reduced_costs import Prices
from paretime.heuristics.tradeoff.incumbents import (
    FEW_POINTS,
    Reporter,
    Shelf,
    affordable_points,
    empty_shelf,
)
from paretime.heuristics.tradeoff.local_search import Walker
from paretime.model.instance import Ints
from paretime.model.search.goal import UNAFFORDABLE
from paretime.model.search.task import Task

_SINGLE_GOAL_ROWS = 256
_STRIDES_BETWEEN_VISITS, _FEWEST_VISITS = 24, 32
_MOST_STEPS, _POLISHING_STEPS = 16, 10
_ROUNDS = 12, 48
"""The rounds of message passing that each state of the flow gets, the first and the second time."""
_STEPS_A_ROUND = 8
"""A round takes about as long as this many steps."""
_EDGES_A_THREAD = 16
_FLOW_SHARE = 0.8
"""Only a huge project needs it. Where the flow does not get to, the curve stays a sketch."""


class Search:
    """Keeps the best times for a shelf of deadlines, and improves them pass by pass."""

    def __init__(self, task: Task, survey: Survey) -> None:
        self._task, self._survey, self._reporter = task, survey, Reporter(task, survey)
        self._walkers: list[Walker] = []
        self._random = np.random.default_rng(task.seed)
        self._passes = self._reported_at = 0
        self._is_thinned = False
        self._to_raise: list[tuple[Prices, int]] = []
        deadlines = survey.deadlines(survey.shortest, survey.longest, FEW_POINTS)
        self._shelf = empty_shelf(survey.network, deadlines)
        self._sketch(deadlines)
        self.report()

    @property
    def is_complete(self) -> bool:
        """Whether a curve has as many points as it can afford, and each is proven."""
        archive, rows = self._task.archive, len(self._shelf.costs)
        found = archive.solutions(self._task.goal)
        return (
            self._is_thinned
            and 2 * len(found) > rows
            and all(archive.cost_bound(point.makespan) == point.cost for point in found)
        )

    def stock(self) -> None:
        """Fill the shelf from the flow, closing in on the deadlines that matter."""
        task, survey, width = self._task, self._survey, math.inf
        low, high = self._window()
        while 2 * (high - low) < width and not task.is_over():
            width, old = high - low, self._shelf
            self._shelf = empty_shelf(survey.network, self._deadlines(low, high))
            for row in np.flatnonzero(old.costs < UNAFFORDABLE)[:: 1 + len(old.costs) // 256]:
                self._shelf.file(survey.network, old.times[row])
            self._fill(survey.fineness, _FLOW_SHARE * task.stop.remaining)
            self._reporter.report(self._shelf, _SINGLE_GOAL_ROWS)
            low, high = self._window()
        self.report()
        if survey.is_linear and survey.fineness and not task.is_over():
            self._fill(0, task.stop.remaining - self._reporter.seconds)
            self.report()
        self._to_raise = [(prices, rounds) for rounds in _ROUNDS for prices in survey.prices]

    def improve(self) -> bool:
        """Make one pass, and say whether it found a cheaper schedule or has bounds yet to raise."""
        task, survey, shelf = self._task, self._survey, self._shelf
        visits, steps = self._visits(), min(_MOST_STEPS, 2 << self._passes)
        threads = min(task.threads, len(visits), 1 + len(survey.network.edges) // _EDGES_A_THREAD)
        for number in range(len(self._walkers), threads):
            self._walkers.append(Walker(survey.network, survey.stride, task.seed, number))
        before = np.minimum.accumulate(shelf.costs)
        guesses = self._raise_bounds(len(visits) * steps if self._passes else 0, threads)
        # Each thread writes to its own part of the shelf, so the result does not depend on timing.
        shares, jobs = np.array_split(visits, threads), []
        limits = [0, *(rows[0] for rows in shares[1:]), len(shelf.costs)]
        owners = np.searchsorted(shelf.deadlines[limits[1:-1]], [t[-1] for t in guesses], "right")
        for k, rows in enumerate(shares):
            own = [times for times, owner in zip(guesses, owners, strict=True) if owner == k]
            part = shelf.part(limits[k], limits[k + 1])
            jobs.append(partial(self._sweep, self._walkers[k], part, own, rows - limits[k], steps))
        task.share(*jobs)
        if not task.goal.needs_curve:
            self._dwell(len(visits) * steps // 4)
        self._passes += 1
        if task.stop.evaluations >= 4 * self._reported_at or len(shelf.costs) < 1024:
            self._reported_at = task.stop.evaluations
            self.report()
        unraised = len(self._to_raise) > len(survey.prices)
        return unraised or bool((np.minimum.accumulate(shelf.costs) < before).any())

    def report(self) -> None:
        """Hand the archive what has changed."""
        self._reporter.report(self._shelf)

    def must_stop(self) -> bool:
        """Say whether the task stops, or the time that is left is needed for the last report."""
        stop = self._task.stop
        return stop() or stop.remaining <= self._reporter.seconds

    def _window(self) -> tuple[int, int]:
        """Return the least and the greatest makespan that the answer can have."""
        task, survey, goal = self._task, self._survey, self._task.goal
        floor, found = survey.floor, task.archive.solutions(goal)
        high = min(goal.deadline, survey.longest)
        if found and goal.wants_makespan:
            high = found[0].makespan
        elif found and not floor.steps:
            high = min(high, floor.latest_within(found[-1].cost))
        high = max(survey.shortest, high - high % survey.network.unit)
        if goal.wants_cost and not task.instance.overhead_at(high):
            return high, high
        budget = found[-1].cost if found and goal.wants_cost else goal.budget
        return min(floor.soonest_within(budget), high), high

    def _deadlines(self, low: int, high: int) -> Ints:
        """Return the rows for a window, with a margin from which good schedules can spread in."""
        task, survey = self._task, self._survey
        rows = affordable_points(task) if task.goal.needs_curve else _SINGLE_GOAL_ROWS
        if survey.is_exact:
            deadlines = survey.deadlines(low, high, rows)
            self._is_thinned = task.goal.needs_curve and len(deadlines) == rows
            return deadlines
        # Suggested times end somewhat later than the flow that they come from.
        margin = max(128 * survey.stride, (survey.longest - survey.shortest) // 40)
        ends = max(survey.shortest, low - margin), min(survey.longest, high + margin // 4)
        return np.union1d(survey.deadlines(*ends, rows), high)

    def _visits(self) -> Ints:
        """Return the rows to work at in a pass. The rows between them are filled from there."""
        deadlines = self._shelf.deadlines
        reach = _STRIDES_BETWEEN_VISITS * self._survey.stride
        count = max(_FEWEST_VISITS, int(deadlines[-1] - deadlines[0]) // reach)
        spacing = max(1, len(deadlines) // count)
        offset = self._random.integers(spacing) if self._passes else 0
        return np.union1d(np.arange(offset, len(deadlines), spacing), (0, len(deadlines) - 1))

    def _fill(self, fineness: int, seconds: float) -> None:
        survey, shelf = self._survey, self._shelf
        if survey.floor.steps:
            for deadline in shelf.deadlines.tolist():
                shelf.file(survey.network, np.array([0, deadline]))
            return
        everywhere = survey.is_linear or len(shelf.costs) <= _SINGLE_GOAL_ROWS
        deadlines = shelf.deadlines if everywhere else shelf.deadlines[self._visits()]
        left = len(deadlines)
        for times in survey.flows(deadlines, fineness, self._task.stop.within(seconds)):
            shelf.file(survey.network, times)
            left -= 1
        self._sketch(deadlines[: left : 1 + left // FEW_POINTS])

    def _sketch(self, deadlines: Ints) -> None:
        for deadline in deadlines.tolist():
            self._shelf.file(self._survey.network, self._survey.between_ends(deadline))

    def _raise_bounds(self, steps: int, threads: int) -> list[Ints]:
        """Raise bounds for about as long as the steps take, and return the times they suggest."""
        if not self._to_raise:
            return []
        count = threads * (1 + steps // (self._to_raise[0][1] * _STEPS_A_ROUND * threads))
        batch, self._to_raise = self._to_raise[:count], self._to_raise[count:]
        guesses: list[Ints | None] = [None] * len(batch)

        def work(first: int, task: Task) -> None:
            for k in range(first, len(batch), threads):
                if not self.must_stop():
                    guesses[k] = self._survey.tighten(*batch[k], self.must_stop)
                    task.stop.count(1)

        self._task.share(*(partial(work, first) for first in range(threads)))
        return [times for times in guesses if times is not None]

    def _sweep(
        self, walker: Walker, shelf: Shelf, guesses: list[Ints], rows: Ints, steps: int, task: Task
    ) -> None:
        for times in guesses:
            self._visit(walker, shelf, times, int(times[-1]), _POLISHING_STEPS)
        order = rows[:: (-1) ** self._passes] if self._passes else rows[evenly(len(rows))]
        for row in order.tolist():
            if task.stop() or self.must_stop():
                return
            self._visit(walker, shelf, shelf.best_for(row), int(shelf.deadlines[row]), steps)

    def _dwell(self, steps: int) -> None:
        """Work at the row where a single goal's answer is most likely to improve."""
        task, shelf = self._task, self._shelf
        best, aim = task.archive.best(task.goal), task.goal.deadline
        if best and (task.goal.wants_makespan or task.instance.overhead_at(best.makespan + 1)):
            aim = best.makespan - task.goal.wants_makespan
        row = max(0, int(np.searchsorted(shelf.deadlines, aim, "right")) - 1)
        self._visit(self._walkers[0], shelf, shelf.best_for(row), int(shelf.deadlines[row]), steps)

    def _visit(
        self, walker: Walker, shelf: Shelf, start: Ints | None, deadline: int, steps: int
    ) -> None:
        steps = min(steps, self._task.stop.evaluations_left)
        if start is not None and steps > 0:
            self._task.stop.count(walker.visit(shelf, start, deadline, steps, self.must_stop))
