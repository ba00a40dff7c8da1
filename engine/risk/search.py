"""A local search over modes, crashing and order, in which simulation judges each schedule.

It sees what a search on planned durations cannot: that a mode is slower but safer, that parallel
paths are nearly critical, or that one order on a resource absorbs delays better than another.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from paretime import v1
from paretime.engine.results.verifier import Verifier
from paretime.engine.risk.draws import range_of
from paretime.engine.risk.judge import Judge
from paretime.heuristics.encoding.activity_list import put_predecessors_first
from paretime.heuristics.encoding.options import extra_steps, list_options, nearest_options
from paretime.heuristics.encoding.pins import with_pins_booked
from paretime.heuristics.sgs.serial import Decoder, build_decoder, decode
from paretime.model.compiler.grid import planned_duration
from paretime.model.features import Feature
from paretime.model.instance import Floats, Ints
from paretime.model.jit.kernel import kernel
from paretime.model.jit.samples import sample_task
from paretime.model.search.goal import Goal
from paretime.model.search.stop import Stop
from paretime.model.solution import Solution, priced

_MOST_PASSES = 25
_CHECKPOINTS = 6
_PATIENCE = 150
"""The moves for each option after which a search that has found nothing better ends."""
_PRICE_STEP = 1.02


class _State(NamedTuple):
    chosen: Ints
    order: Ints
    solution: Solution
    value: float
    late: float
    """The judge's estimate of its overrun."""
    criticality: Floats


class Search:
    """Minimises the objective plus a price on the overrun, which adapts to keep that near 0."""

    def __init__(self, verifier: Verifier, judge: Judge, goal: Goal, seed: int) -> None:
        self._verifier, self._judge, self._goal = verifier, judge, goal
        self._instance = instance = verifier.instance
        booked = with_pins_booked(instance)
        self._options = options = list_options(booked)
        self._decoder, self._random = build_decoder(booked, options), np.random.default_rng(seed)
        self._cautious = options.duration * self._caution()[options.variant]
        self._has_order = Feature.RENEWABLES in instance.features
        self._cost_weight = 1 if goal.wants_cost else 0.5 / (1 + float(options.cost.sum()))
        self._price, self._offset, self._best = self._first_price(), 0.0, math.inf
        self._front: list[_State] = []
        self._seen: set[int] = set()

    def run(
        self,
        starts: list[Solution],
        best: Solution | None,
        stop: Stop,
        admit: Callable[[Solution], float],
        stall_limit: float,
    ) -> None:
        """Improve on the starts. `admit` takes what may beat `best`, and returns its overrun."""
        self._best = self._value(best.makespan, best.cost) if best else math.inf
        known = [
            self._judged(nearest_options(self._options, own), np.argsort(own.start), own)
            for own in starts
        ]
        state = min(filter(None, known), key=self._score)
        self._offset = admit(state.solution) - state.late
        idle, checked, moves = 0, 0, self._moves(state)
        stall = stop.within(stall_limit or math.inf)
        while not stall() and idle < _PATIENCE * len(self._cautious):
            idle += 1
            other = self._neighbour(state, moves)
            if other is None:
                continue
            if any(other is kept for kept in self._front):
                idle, stall = 0, stop.within(stall.seconds)
            if self._score(other) <= self._score(state):
                state = other
            self._price *= _PRICE_STEP ** (1 if state.late + self._offset > 0 else -1)
            moves = self._moves(state)
            if stop.progress * _CHECKPOINTS > checked + 1:
                checked += 1
                self.settle(admit, stop, 1)

    def settle(self, admit: Callable[[Solution], float], stop: Stop, most: int) -> None:
        """Submit the best schedules that may well be admitted, or else the nearest."""
        for _ in range(most):
            front = [state for state in self._front if state.value < self._best]
            hopeful = [state for state in front if state.late + self._offset <= 0]
            if stop.is_late or not front:
                return
            state = (
                min(hopeful, key=lambda own: own.value)
                if hopeful
                else min(front, key=lambda own: own.late)
            )
            self._front = [other for other in front if other is not state]
            overrun = admit(state.solution)
            self._offset = (self._offset + overrun - state.late) / 2
            if overrun <= 0:
                self._best = state.value

    def _caution(self) -> Floats:
        """Return for each variant the factor on its duration that it seldom passes by much."""
        project, variants = self._verifier.project, self._instance.variants
        factors = np.ones(len(variants.mode))
        for v, (j, number) in enumerate(zip(variants.activity, variants.mode, strict=True)):
            mode = project.activities[j].modes[number - 1]
            planned = planned_duration(project, mode)
            if planned and (own := range_of(project, mode, self._judge.policies.spread)):
                factors[v] = (own[1] + own[2] + 2 * own[3]) / 4 / planned
        return factors

    def _first_price(self) -> float:
        """Return about what a grid step saved is worth in the objective."""
        options = self._options
        cost, time = np.diff(options.cost), np.diff(options.duration)
        trades = (np.diff(options.activity) == 0) & (cost * time < 0)
        if not (self._goal.wants_cost and trades.any()):
            return 2
        return 2 * float(np.median(-cost[trades] / time[trades]))

    def _value(self, makespan: int, cost: int) -> float:
        return cost * self._cost_weight + makespan * (not self._goal.wants_cost)

    def _penalty(self, late: float) -> float:
        late += self._offset
        return self._price * late * (1 if late > 0 else 0.5)

    def _score(self, state: _State) -> float:
        return state.value + self._penalty(state.late)

    def _moves(self, state: _State) -> Floats:
        """Return cumulative weights for the options. Those that promise a gain come up the most."""
        options = self._options
        own = state.chosen[options.activity]
        paid = (options.cost - options.cost[own]) * self._cost_weight
        lost = (self._cautious - self._cautious[own]) * self._price
        lost *= state.criticality[options.activity] + 0.03
        gain = -(paid + lost) / (abs(paid) + abs(lost) + 1e-12)
        weights: Floats = np.cumsum(np.exp(2 * gain) * (own != np.arange(len(own))))
        return weights

    def _neighbour(self, state: _State, moves: Floats) -> _State | None:
        """Make a move, and simulate it unless it is invalid, known or plainly worse."""
        chosen, order, options = state.chosen.copy(), state.order.copy(), self._options
        draws, n = self._random.random(8), len(chosen)
        reorders = self._has_order and (draws[0] < 0.4 or not moves[-1])
        if moves[-1]:
            count = int(draws[1] ** 2 * 3) + (not reorders)
            picked = moves.searchsorted(draws[2 : 2 + count] * moves[-1], "right")
            chosen[options.activity[picked]] = picked
        if reorders:
            k = int(draws[6] * n)
            other = min(max(k + round((2 * draws[7] - 1) * 8), 0), n - 1)
            span = order[min(k, other) : max(k, other) + 1]
            span[:] = np.roll(span, 1 if other < k else -1)
        makespan, cost, invalid = _decode(self._decoder, order, chosen)
        if invalid or makespan > self._goal.deadline or cost > self._goal.budget:
            return None
        longer = self._cautious[chosen] - self._cautious[state.chosen]
        planned = options.duration[chosen] - options.duration[state.chosen]
        later = (makespan - state.solution.makespan) / 2 + state.criticality @ (
            longer - planned / 2
        )
        if self._value(makespan, cost) + self._penalty(state.late + later) > self._score(state):
            return None
        start = self._decoder.ends[:n].copy()
        key = hash(chosen.tobytes() + (start.argsort(kind="stable").tobytes() * self._has_order))
        if key in self._seen:
            return None
        self._seen.add(key)
        extra = extra_steps(self._instance, options, chosen)
        choices = options.variant[chosen], start, options.duration[chosen], extra
        return self._judged(chosen, order, priced(self._instance, *choices, "the risk search"))

    def _judged(self, chosen: Ints, order: Ints, solution: Solution) -> _State | None:
        schedule = v1.Schedule()
        if not self._verifier.fill(schedule, solution):
            return None
        estimate = self._judge.estimate(self._judge.policies.of(schedule))
        state = _State(chosen, order, solution, self._value(*solution[:2]), *estimate)
        if not any(kept.value <= state.value and kept.late <= state.late for kept in self._front):
            kept = [own for own in self._front if own.value < state.value or own.late < state.late]
            self._front = [*kept, state]
        return state


@kernel
def _decode(decoder: Decoder, order: Ints, chosen: Ints) -> tuple[int, int, int]:
    put_predecessors_first(decoder.network, order, decoder.space)
    outcome = decode(decoder, order, chosen, None, 0.0, _MOST_PASSES)[0]
    return outcome.makespan, outcome.cost, outcome.lateness + outcome.excess


def warm_up() -> None:
    """Compile or load the kernel."""
    instance = sample_task().instance
    options = list_options(instance)
    _decode(build_decoder(instance, options), np.arange(instance.size), options.first[:-1].copy())
