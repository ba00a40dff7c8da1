"""A local search over modes, crashing, purchases and order, in which simulation is the judge.

It sees what a search on planned durations cannot: that a mode is slower but safer, that parallel
paths are nearly critical, or that one order on a resource absorbs delays better than another.
"""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from paretime import v1
from paretime.engine.results.verifier import Verifier
from paretime.engine.risk.confidence.judge import Estimate, Judge
from paretime.engine.risk.confidence.moves import Forecast, Genes, Merit, improve, moves_of
from paretime.engine.risk.draws import range_of
from paretime.heuristics.encoding.options import extra_steps, list_options, nearest_options
from paretime.heuristics.encoding.pins import with_pins_booked
from paretime.heuristics.encoding.problem import by_load_row
from paretime.heuristics.sgs.serial import build_decoder
from paretime.model.compiler.grid import planned_duration
from paretime.model.features import Feature
from paretime.model.instance import Floats
from paretime.model.jit.records import Records
from paretime.model.search.goal import Goal
from paretime.model.search.stop import Stop
from paretime.model.solution import Solution, priced, purchases

_CHECKPOINTS = 5
_PATIENCE = 25
"""The proposals for each option after which a search that has found nothing better ends."""
_MOST_TRIES, _MOST_MOVES, _MOST_SECONDS = 300, 8, 0.03
"""For one proposal: the moves tried, those made, and the time for them."""
_REACH = 8
"""The most places that an activity moves by in the order."""
_MOST_REMEMBERED = 2_000_000
"""Estimates times activities."""
_PRICE_STEP = 0.06


class _State(NamedTuple):
    genes: Genes
    solution: Solution
    value: float
    estimate: Estimate

    @property
    def late(self) -> float:
        return self.estimate.overrun


class Search:
    """Minimises the objective plus a price on the overrun, which adapts to keep that near 0."""

    def __init__(self, verifier: Verifier, judge: Judge, goal: Goal, seed: int) -> None:
        self._verifier, self._judge = verifier, judge
        self._instance = instance = verifier.instance
        booked = with_pins_booked(instance)
        self._options = options = list_options(booked)
        self._decoder, self._random = build_decoder(booked, options), np.random.default_rng(seed)
        self._cautious = options.duration * self._caution()[options.variant]
        self._has_order = Feature.RENEWABLES in instance.features
        weights = (1.0, 0.0) if goal.wants_cost else (0.5 / (1 + float(options.cost.sum())), 1.0)
        self._merit = Merit(*weights, 1.0, 1.0, int(goal.deadline), int(goal.budget))
        self._offset, self._best = 0.0, math.inf
        """What an admission's overrun is above the estimate, and the best value admitted."""
        self._front: list[_State] = []
        """What no other state beats in both value and overrun, and is yet to be submitted."""
        self._seen: dict[int, Estimate] = {}
        self._tries = 4

    def run(
        self,
        starts: list[tuple[Solution, float]],
        stop: Stop,
        admit: Callable[[Solution], float],
        stall_limit: float,
    ) -> None:
        """Improve on schedules with their overruns. `admit` takes another, and returns its own."""
        state = self._begin(starts)
        idle, checked, boldness = 0, 0, 0.01
        stall = stop.within(stall_limit or math.inf)
        while not stall() and idle < _PATIENCE * len(self._cautious):
            if len(self._seen) * self._instance.size > _MOST_REMEMBERED:
                self._seen.clear()
            known, idle = len(self._seen), idle + 1
            other = self._proposal(state, boldness, stop)
            boldness = min(max(boldness * (0.7 if len(self._seen) > known else 1.5), 1e-3), 100)
            if other and len(self._seen) > known and self._keeps(other):
                idle, stall = 0, stop.within(stall.seconds)
            if other and self._score(other) <= self._score(state):
                state = other
            merit, late = self._merit, state.late + self._offset
            price = merit.price * math.exp(_PRICE_STEP * math.tanh(late / merit.width))
            self._merit = merit._replace(price=min(max(price, 1e-9), 1e30))
            if stop.progress * _CHECKPOINTS > checked + 1:
                checked += 1
                self.settle(admit, stop, 1)

    def settle(self, admit: Callable[[Solution], float], stop: Stop, most: int) -> None:
        """Submit the best schedules that may well be admitted, or else the nearest."""
        for _ in range(most):
            front = [state for state in self._front if state.value < self._best]
            if stop.is_late or not front:
                return
            state = min(front, key=lambda own: (max(0, own.late + self._offset), own.value))
            if self._best < math.inf and state.late + self._offset > self._merit.width / 2:
                return
            self._front = [other for other in front if other is not state]
            overrun = admit(state.solution)
            self._offset = (self._offset + 2 * (overrun - state.late)) / 3
            if overrun <= 0:
                self._best = state.value

    def _begin(self, starts: list[tuple[Solution, float]]) -> _State:
        """Return the start that is nearest to being just admitted, and set the price from there."""
        values = [(self._value(solution), overrun) for solution, overrun in starts]
        self._best = min((value for value, overrun in values if overrun <= 0), default=math.inf)
        solution, overrun = min(starts, key=lambda start: abs(start[1]))
        estimate, value = self._estimate(solution), self._value(solution)
        assert estimate is not None, "It has been admitted or refused, and so checked."
        self._offset, width = overrun - estimate.overrun, max(0.3 * estimate.deviation, 0.1)
        slopes = [(v - value) / (overrun - late) for v, late in values if late != overrun]
        price = float(np.median([x for x in slopes if x > 0] or [self._usual_price()]))
        self._merit = self._merit._replace(price=price, width=width)
        bought = by_load_row(self._instance, purchases(self._instance, solution))
        order = np.argsort(solution.start, kind="stable")
        genes = Genes(nearest_options(self._options, solution), order, bought)
        return _State(genes, solution, value, estimate)

    def _caution(self) -> Floats:
        """Return for each variant the factor on its duration that it seldom passes by much."""
        project, variants = self._verifier.project, self._instance.variants
        factors = np.ones(len(variants.mode))
        for v, (j, number) in enumerate(zip(variants.activity, variants.mode, strict=True)):
            mode = project.activities[j].modes[number - 1]
            planned = planned_duration(project, mode)
            if planned and (own := range_of(project, mode, self._judge.policies.spread)):
                factors[v] = (own[1] + own[2] + 1.5 * own[3]) / 3.5 / planned
        return factors

    def _usual_price(self) -> float:
        """Return about what a grid step saved is worth in the objective."""
        options = self._options
        cost, longer = np.diff(options.cost), np.diff(options.duration)
        trades = (np.diff(options.activity) == 0) & (np.sign(cost) * longer < 0)
        if self._merit.time_weight or not trades.any():
            return 2
        return 2 * float(np.median(-cost[trades] / longer[trades]))

    def _value(self, solution: Solution) -> float:
        return solution.cost * self._merit.cost_weight + solution.makespan * self._merit.time_weight

    def _score(self, state: _State) -> float:
        price, width = self._merit.price, self._merit.width
        late = (state.late + self._offset) / width
        return state.value + 2 * price * width * float(np.logaddexp(0, late))

    def _forecast(self, state: _State) -> Forecast:
        """Mix, at random, what the planned makespan and what the criticalities foretell."""
        options, slope = self._options, self._random.uniform(0, 1)
        own = state.genes.chosen[options.activity]
        longer = self._cautious - self._cautious[own]
        critical = state.estimate.criticality.clip(0.005, 0.995)[options.activity]
        # The longer an activity gets, the more often it is critical.
        scale = 2 * self._merit.width
        alone = scale * np.logaddexp(np.log1p(-critical), np.log(critical) + longer / scale)
        unplanned = critical * (longer - (options.duration - options.duration[own]))
        base = state.late + self._offset - slope * state.solution.makespan
        return Forecast(base, slope, (1 - slope) * alone + slope * unplanned)

    def _moves(self, genes: Genes) -> Records:
        options, random, n, count = self._options, self._random, len(genes.chosen), self._tries
        others = np.flatnonzero(genes.chosen[options.activity] != np.arange(len(options.cost)))
        draws, columns = random.random((4, count)), {}
        changes = (draws[0] < (0.75 if self._has_order else 1)) & bool(len(others))
        if len(others):
            option, other = random.choice(others, (2, count))
            columns["option"], columns["other"] = option, other
            columns["activity"] = np.where(changes, options.activity[option], -1)
            columns["partner"] = np.where(changes & (draws[1] < 0.3), options.activity[other], -1)
        if self._has_order:
            place = random.integers(n, size=count)
            columns["place"] = np.where(~changes | (draws[2] < 0.2), place, -1)
            columns["target"] = (place + random.integers(-_REACH, _REACH + 1, count)).clip(0, n - 1)
        if len(genes.allowed):
            resource = random.integers(len(genes.allowed), size=count)
            columns["resource"] = np.where(draws[3] < 0.15, resource, -1)
            columns["more"] = random.choice([-1, 1], count) * random.geometric(0.6, count)
        return moves_of(count, **columns)

    def _proposal(self, state: _State, boldness: float, stop: Stop) -> _State | None:
        """Return a state nearby that the forecast speaks for, with what simulation says of it."""
        genes, trial = (Genes._make(map(np.copy, state.genes)) for _ in range(2))
        merit, options, moves = self._merit, self._options, self._moves(genes)
        most = int((_MOST_MOVES + 1) ** self._random.random())
        tolerance = boldness * merit.price * merit.width * self._random.exponential()
        aims, began = (merit, self._forecast(state)), time.monotonic()
        is_valid, decoded = improve(self._decoder, genes, trial, *aims, moves, most, tolerance)
        affordable = _MOST_SECONDS * decoded / max(time.monotonic() - began, 1e-9)
        self._tries = math.ceil(min(affordable, _MOST_TRIES))
        stop.count(decoded)
        if not is_valid:
            return None
        chosen, start = genes.chosen, self._decoder.ends[: len(genes.chosen)].copy()
        extra = extra_steps(self._instance, options, chosen)
        choices = options.variant[chosen], start, options.duration[chosen], extra
        solution = priced(self._instance, *choices, "the risk search")
        key = hash(chosen.tobytes() + start.tobytes())
        if not (estimate := self._seen.get(key) or self._estimate(solution)):
            return None
        self._seen[key] = estimate
        return _State(genes, solution, self._value(solution), estimate)

    def _estimate(self, solution: Solution) -> Estimate | None:
        schedule = v1.Schedule()
        is_valid = self._verifier.fill(schedule, solution)
        return self._judge.estimate(self._judge.policies.of(schedule)) if is_valid else None

    def _keeps(self, state: _State) -> bool:
        """Put a state on the front, if it belongs there."""
        front = self._front
        if state.value >= self._best or any(
            own.value <= state.value and own.late <= state.late for own in front
        ):
            return False
        self._front = [own for own in front if own.value < state.value or own.late < state.late]
        self._front.append(state)
        return True
