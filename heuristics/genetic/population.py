"""One population from its founding to its convergence, shared by any number of threads.

Threads borrow disjoint sets of rows, so the kernel needs no locks. The population shrinks as its
time runs out: wide at first to explore, and small at the end to converge just in time.
"""

import threading

import numpy as np

from paretime.heuristics.encoding.options import Options, nearest_options
from paretime.heuristics.encoding.problem import by_load_row
from paretime.heuristics.genetic.group_order import GroupOrder
from paretime.heuristics.genetic.mode_choice import build_mode_choice
from paretime.heuristics.genetic.operators import BACKWARD, FORWARD, Members
from paretime.heuristics.genetic.targets import Targets
from paretime.model.expansion import units_for_work
from paretime.model.instance import Floats, Instance, Ints
from paretime.model.search.stop import Stop
from paretime.model.solution import Solution, finishes, purchases
from paretime.model.temporal.critical_path import time_windows
from paretime.model.working_time import makespan_at

_SMALLEST_LOAN = 2
_LAST_SHARE = 0.1


class Population:
    """Rows are lent in tables of one column for each subpopulation."""

    def __init__(
        self,
        instance: Instance,
        options: Options,
        targets: Targets,
        depth: int,
        span: Stop,
        seed: int,
    ) -> None:
        self.targets, self.span = targets, span
        self.mode_choice = build_mode_choice(
            instance, options, targets.shadow_prices, targets.deadline
        )
        self._instance, self._options, self._depth = instance, options, depth
        size, n = depth * len(targets.deadline), instance.size
        order, chosen = np.empty((size, 2, n), np.int32), np.empty((size, n), np.int32)
        finish = np.empty((size, n), np.int64)
        bought = by_load_row(instance, np.tile(instance.expansions.most, (size, 1)))
        end, fitness = np.empty(size, np.int64), np.empty(size)
        self.members = Members(order, chosen, finish, end, fitness, bought)
        self._unborn = np.arange(size).reshape(depth, -1)
        self._free = self._unborn[:0]
        self._lent = 0
        self.adopted: list[Solution | None] = [None] * len(targets.deadline)
        """For each subpopulation, the last schedule that it took from the archive."""
        self._lock = threading.Lock()
        self._random = np.random.default_rng(seed)
        self._groups = None
        if len(instance.due_groups.resource):
            price, regret = targets.shadow_prices[-1].resource, self.mode_choice.regret[-1]
            self._groups = GroupOrder(instance, options, price, regret)

    def lend_unborn(self, most: int) -> Ints:
        """Return up to `most` table rows of new, random members that have yet to be decoded."""
        with self._lock:
            rows, self._unborn = self._unborn[:most], self._unborn[most:]
            self._lent += len(rows)
            if len(rows):
                self._randomise(rows)
            return rows

    def lend(self, threads: int) -> Ints:
        """Return a thread's share of the members, after dropping the worst that are overdue."""
        with self._lock:
            progress = self.span.progress
            wanted = int(self._depth * (1 - progress * (1 - _LAST_SHARE)))
            keep = max(wanted, _SMALLEST_LOAN * (threads + 1)) - self._lent
            free = self._free
            if _SMALLEST_LOAN <= keep < len(free):
                ranks = np.argsort(self.members.fitness[free], axis=0)
                free = np.take_along_axis(free, ranks[:keep], axis=0)
            free = self._random.permuted(free, axis=0)
            # Some always stay behind, or the threads' shares would never mix.
            share = max(_SMALLEST_LOAN, (len(free) + self._lent) // (threads + (threads > 1)))
            rows, self._free = free[:share], free[share:]
            self._lent += len(rows)
            return rows

    def give_back(self, rows: Ints) -> None:
        """End a loan."""
        with self._lock:
            self._free = np.concatenate((self._free, rows))
            self._lent -= len(rows)

    def adopt(self, row: int, solution: Solution) -> None:
        """Write a schedule from elsewhere into a borrowed row, which must then be decoded."""
        self.write(
            row, finishes(self._instance, solution), nearest_options(self._options, solution)
        )
        self.members.bought[row] = by_load_row(self._instance, purchases(self._instance, solution))

    def write(self, row: int, finish: Ints, chosen: Ints) -> None:
        """Like `adopt`, given finishes that need not keep the rules, and options."""
        self.members.order[row, BACKWARD] = np.lexsort((self._instance.component, finish))[::-1]
        self.members.chosen[row] = chosen
        self.members.finish[row], self.members.end[row] = finish, finish.max()

    def reached(self) -> Floats | None:
        """Return each subpopulation's usual makespan."""
        with self._lock:
            ends = self.members.end[self._free]
        counted = [[makespan_at(self._instance, end) for end in row] for row in ends[:64].tolist()]
        return np.median(counted, axis=0) if counted else None

    def _randomise(self, rows: Ints) -> None:
        """Order the activities by blurred distance from the far end. The kernel draws options."""
        windows, options, members = time_windows(self._instance), self._options, self.members
        assert windows is not None
        flat, random = rows.ravel(), self._random.random
        blur = 0.6 * windows.length * random((len(flat), 1))
        noise = blur * random((len(flat), self._instance.size))
        members.order[flat, BACKWARD] = np.argsort(-noise - windows.earliest_finish, axis=1)
        members.order[flat, FORWARD] = np.argsort(-noise - windows.after_start, axis=1)
        members.finish[flat], members.end[flat] = 0, 2 * windows.length
        members.chosen[flat] = options.first[:-1]
        instance = self._instance
        if self._groups:
            members.finish[flat] = finish = self._groups.finishes(len(flat), self._random)
            members.end[flat] = np.maximum(members.end[flat], finish.max(axis=1))
        if len(instance.expansions.most):
            # Enough to do each resource's work in a random time, at a random rate of use.
            ticks = (
                windows.length * np.geomspace(0.5, 4, 99)[self._random.integers(99, size=len(flat))]
            )
            rates = 0.55 + 0.35 * random((len(flat), len(instance.expansions.most)))
            members.bought[flat] = by_load_row(
                instance, units_for_work(instance, ticks[:, None] * rates)
            )
        if (np.minimum(instance.latest_start, instance.latest_finish) < instance.horizon).any():
            # Passing backward from the horizon leaves work with a date ahead of all the rest.
            members.end[rows[rows[:, 0] // rows.shape[1] % 2 == 0]] = instance.horizon
