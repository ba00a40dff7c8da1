"""Builds a first schedule under maximum lags: options that the lags allow, then an order."""

import numpy as np

from paretime.heuristics.encoding.options import Options, extra_steps, list_options, nearest_options
from paretime.heuristics.encoding.problem import Problem, build_problem
from paretime.heuristics.max_lags.temporal_network import Lags, build_lags, reweigh
from paretime.heuristics.max_lags.unscheduling import build_unscheduler, place
from paretime.model.instance import NEVER, Bools, Ints, rows_of
from paretime.model.jit.rng import seeded_rng
from paretime.model.search.task import Task
from paretime.model.solution import Solution, priced
from paretime.model.temporal.critical_path import graph, longest_paths, time_windows

EFFORT_A_CALL = 50_000
"""Placements that a kernel attempts in about 5 ms."""
_PATIENCE = 3
_CYCLES_AN_ATTEMPT = 20
_PRICE_ROUNDS = 60
_TRIES_A_CYCLE = 30


class Construction:
    """Makes attempts at a schedule that keeps every lag, date and renewable capacity."""

    def __init__(self, task: Task) -> None:
        self.instance = instance = task.instance
        windows = time_windows(instance)
        assert windows is not None
        self.windows, self.options = windows, list_options(instance)
        self.problem = build_problem(instance, self.options)
        self.lags = build_lags(instance)
        self.forward = build_unscheduler(instance, self.options, self.problem, windows, 0)
        self.rng, self._random = seeded_rng(task.seed), np.random.default_rng(task.seed)
        self.chosen = thrifty_options(task, self.options, self.problem)
        self.attempts = 0
        self._advised = np.full(instance.size, -1)

    @property
    def blame(self) -> Ints:
        """How often each activity has been in the way, recent attempts counting most."""
        blame: Ints = self.forward.jobs["blame"]
        return blame

    def attempt(self, task: Task) -> Solution | None:
        """Try once, harder than before. The schedule may overdraw the nonrenewables."""
        self.attempts += 1
        self.blame[:] //= 2
        for _ in range(_CYCLES_AN_ATTEMPT):
            latest, cycle = self._latest_starts(task)
            if not cycle:
                found = self._decode(task, self._list(latest), self._advised >= 0)
                if found is None and len(self.options.variant) > self.instance.size:
                    self._vary_options()
                return found
            if task.is_over():
                break
            self.blame[cycle] += 1
            loosen(self.lags, self.problem, self.chosen, np.array(cycle), self._random)
        return None

    def follow(self, task: Task, solution: Solution) -> Solution | None:
        """Rebuild another solver's schedule from the nearest options, if the lags allow those."""
        self.chosen = nearest_options(self.options, solution)
        if self._latest_starts(task)[1]:
            return None
        order = np.lexsort((self.instance.component, solution.start))
        return self._decode(task, order, np.ones(self.instance.size, bool))

    def advise(self, structure: Ints, part: Solution) -> None:
        """From now on, follow this schedule of one whole cycle structure."""
        whole = self.solution(self.chosen, self._advised)
        whole.variant[structure], whole.duration[structure] = part.variant, part.duration
        self.chosen[structure] = nearest_options(self.options, whole)[structure]
        self._advised[structure], self.blame[structure] = part.start, 0

    def solution(self, chosen: Ints, start: Ints) -> Solution:
        """Return the schedule with these options and starts."""
        instance, options = self.instance, self.options
        variant, duration = options.variant[chosen], options.duration[chosen]
        extra = extra_steps(instance, options, chosen)
        return priced(instance, variant, start.copy(), duration, extra, "lag search")

    def _decode(self, task: Task, order: Ints, trusted: Bools) -> Solution | None:
        """Decode for as long as that keeps getting further. The trusted are never promoted."""
        side, state = self.forward, self.forward.state
        side.jobs["trust"] = NEVER * trusted
        state["position"], state["since"], state["span"] = -1, 0, self.instance.horizon
        state["patience"], state["persists"] = _PATIENCE, 1
        allowance = int(min(200 * len(order), EFFORT_A_CALL) * 1.2 ** min(self.attempts, 20))
        left, furthest, placed = allowance, 0, False
        while left > 0 and not placed and not task.is_over():
            state["effort"] = effort = min(left, EFFORT_A_CALL)
            placed = place(side, self.lags, self.problem, order, self.chosen, self.rng)
            reached = int(state["position"][0])
            left = allowance if reached > furthest else left - effort
            furthest = max(furthest, reached)
        side.jobs["trust"] = 0
        task.stop.count(1)
        return self.solution(self.chosen, side.jobs["low"]) if placed else None

    def _latest_starts(self, task: Task) -> tuple[Ints, list[int]]:
        """Return the latest starts under the chosen options, or else a positive cycle."""
        reweigh(self.lags, self.problem.options, self.chosen, 0, self.instance.size)
        table, end = self.problem.options, min(task.goal.deadline, 2 * self.windows.length)
        latest = np.minimum(table["latest_start"], end - table["duration"])[self.chosen]
        return self._lowered(latest, self.lags.weight[self.lags.rows[0]])

    def _lowered(self, times: Ints, weight: Ints) -> tuple[Ints, list[int]]:
        arcs, negated = self.instance.arcs, -times
        cycle = longest_paths(
            graph(arcs.head, arcs.tail, weight, -self.instance.component), negated
        )
        return -negated, cycle[::-1]

    def _list(self, latest: Ints) -> Ints:
        """Return the activities by urgency; on most attempts, one cycle structure after another."""
        component, weight = self.instance.component, self.lags.weight[self.lags.rows[0]]
        if self.attempts > 2:
            noise = self._random.integers(0, np.ptp(latest) // 8 + 2, len(latest))
            latest = self._lowered(latest - noise, weight)[0]
        if self.attempts % 4 == 1 and self._advised.max() < 0:
            return np.lexsort((component, latest))
        urgency = self._lowered(latest, np.zeros_like(weight))[0]
        return np.lexsort((latest, self._advised, component, urgency))

    def _vary_options(self) -> None:
        """Draw new options for some of the activities to blame, their neighbours, and any one."""
        first, lags = self.options.first, self.lags
        worst = np.flatnonzero(2 * self.blame > self.blame.max())
        near = lags.other[rows_of(lags.first, worst)[0]]
        varied = np.concatenate((worst, near, self._random.integers(self.instance.size, size=1)))
        varied = varied[(self._random.random(len(varied)) < 0.5) & (self._advised[varied] < 0)]
        self.chosen[varied] = self._random.integers(first[varied], first[varied + 1])


def _uses(problem: Problem, chosen: Ints) -> tuple[Ints, Ints, Ints]:
    """Return what the options take of nonrenewables: position in `chosen`, resource and amount."""
    first = np.append(problem.options["use_first"], problem.options["use_end"][-1])
    rows, user = rows_of(first, chosen)
    return user, problem.needs["resource"][rows], problem.needs["amount"][rows]


def excess_of(problem: Problem, chosen: Ints) -> int:
    """Return the units by which the options overdraw the nonrenewables."""
    left = problem.nonrenewable.copy()
    np.subtract.at(left, *_uses(problem, chosen)[1:])
    return int(np.maximum(0, -left).sum())


def thrifty_options(task: Task, options: Options, problem: Problem) -> Ints:
    """Return short options, raising the price of each nonrenewable or budget that they overdraw."""
    every = np.arange(len(options.variant))
    user, resource, amount = _uses(problem, every)
    supply = np.maximum(1, np.append(problem.nonrenewable, task.goal.budget))
    user = np.append(user, every)
    resource = np.append(resource, np.full_like(every, len(problem.nonrenewable)))
    share = np.append(amount, options.cost) / supply[resource]
    base = options.duration / max(1, task.instance.least(task.instance.variants.duration).sum())
    base += 1e9 * (options.release > problem.options["latest_start"])
    price = np.zeros(len(supply))
    for _ in range(_PRICE_ROUNDS):
        value = base + np.bincount(user, share * price[resource], len(every))
        least = np.minimum.reduceat(value, options.first[:-1])
        cheapest = np.flatnonzero(value == least[options.activity])
        chosen = cheapest[np.searchsorted(cheapest, options.first[:-1])]
        overdrawn = np.bincount(resource, share * (chosen[options.activity] == every)[user]) > 1
        if not overdrawn.any() or task.stop():
            break
        price[overdrawn] = price[overdrawn] * 1.3 + 0.1
    return chosen


def loosen(
    lags: Lags, problem: Problem, chosen: Ints, cycle: Ints, random: np.random.Generator
) -> None:
    """Change options on a positive cycle until it holds: once at random, then for the better."""
    rows, step = rows_of(lags.first[len(chosen) :], cycle)
    on_cycle = lags.other[rows] == np.roll(cycle, -1)[step]
    rows, steps = rows[on_cycle], np.searchsorted(step[on_cycle], np.arange(len(cycle)))
    least = np.inf
    for j in random.choice(cycle, _TRIES_A_CYCLE).tolist():
        old, chosen[j] = chosen[j], random.integers(problem.first[j], problem.first[j + 1])
        reweigh(lags, problem.options, chosen, j, j + 1)
        length = np.maximum.reduceat(lags.weight[rows], steps).sum(dtype=float)
        if length <= 0:
            return
        if length > least:
            chosen[j] = old
            reweigh(lags, problem.options, chosen, j, j + 1)
        least = min(least, length)
