"""Searches near an earlier schedule: for any valid one, or for the one that moves least."""

from itertools import count

import numpy as np

from paretime.heuristics.beam import passes
from paretime.heuristics.encoding.activity_list import put_predecessors_first
from paretime.heuristics.encoding.options import Options, extra_steps, options_with
from paretime.heuristics.encoding.precedence import Precedence
from paretime.heuristics.encoding.problem import Problem, by_load_row
from paretime.heuristics.encoding.purchases import allow
from paretime.heuristics.replan.annealing import (
    COST,
    DRIFT,
    END,
    MAKESPAN,
    PRICE,
    ReplanWalk,
    anneal,
)
from paretime.heuristics.replan.holding import Genes
from paretime.heuristics.replan.rejoining import Rejoining
from paretime.heuristics.sgs.serial import build_decoder
from paretime.model.clock import CLOCK, FIXED
from paretime.model.instance import NEVER, Bools, Floats, Instance, Ints
from paretime.model.jit.kernel import kernel
from paretime.model.jit.records import records
from paretime.model.jit.rng import seeded_rng
from paretime.model.jit.samples import sample_task
from paretime.model.search.goal import UNAFFORDABLE
from paretime.model.search.task import Task
from paretime.model.solution import Baseline, Solution, purchases
from paretime.model.temporal.floats import latest_ends
from paretime.model.working_time import last_tick, least_spans, timings_of

_PLACEMENTS_A_CALL = 40_000
_REPAIR_STEPS_AN_ACTIVITY = 200
_SHORTEST_ROUND, _LONGEST_ROUND = 300, 2_000
_IDLE_ROUNDS = 24
_PASSES_A_ROUND, _IDLE_ROUNDS_WITH_PASSES = 2, 5
_PRICES = (6.0, 3.0, 3.0)
"""For three rounds in turn: near the best schedule, from the earlier one, and around the best."""


class MinimalPerturbation:
    """One walk. It keeps the best schedule that it has seen, beginning with the one it is given."""

    def __init__(
        self, task: Task, baseline: Baseline, best: Solution | None = None, allowed: int = 0
    ) -> None:
        """Given an `allowed` makespan, the walk may lengthen the schedule to save moves."""
        instance, n = task.instance, task.instance.size
        self._task, self._baseline, self._given = task, baseline, best
        self._options, self._plans = options_with(instance, baseline, *[best] if best else [])
        options, home = self._options, self._plans[0]
        self._decoder = build_decoder(instance, options)
        self._mirror = build_decoder(instance, options, self._decoder.problem, mirrored=True)
        bought = purchases(instance, best) if best else baseline.bought
        _allow(self._decoder.problem, by_load_row(instance, bought))
        self._is_fixed = _fixed(instance, options, home)
        self._decoder.ends[:n] = options.release[home]
        self._decoder.ends[n:] = options.release[home] + self._decoder.problem.options["span"][home]
        self._movable = n - int(self._is_fixed.sum())
        limits = (best.makespan, best.cost) if best else (instance.longest, UNAFFORDABLE)
        now, trial, turned = (
            Genes(np.zeros(self._movable, np.int64), *np.zeros((3, n), np.int64)) for _ in range(3)
        )
        self._walk = ReplanWalk(
            records(n, start=baseline.start, option=home, is_exact=baseline.is_exact),
            now,
            trial,
            turned,
            now_start=np.zeros(n, np.int64),
            best=np.full(2 * n, -1),
            record=np.array(
                [*limits, n + 1, 0, last_tick(instance, max(limits[0], allowed)), allowed]
            ),
            parameters=_parameters(instance),
            rng=seeded_rng(task.seed),
        )
        self._steps = max(1, min(300, _PLACEMENTS_A_CALL // (n + len(instance.arcs.lag) // 8)))

    @property
    def rank(self) -> tuple[int, ...]:
        """The best schedule's makespan, cost, moves and total shift, in the order that counts."""
        makespan, cost, moved, drift, _, allowed = self._walk.record.tolist()
        return (moved, makespan, cost, drift) if allowed else (makespan, cost, moved, drift)

    def best(self, found_by: str) -> Solution | None:
        """Return the best schedule."""
        n, options, record = self._task.instance.size, self._options, self._walk.record
        chosen, start = self._walk.best[:n], self._walk.best[n:].copy()
        if chosen[0] < 0:
            return self._given
        extra = extra_steps(self._task.instance, options, chosen)
        variant, duration = options.variant[chosen], options.duration[chosen]
        makespan, cost = int(record[MAKESPAN]), int(record[COST])
        return Solution(makespan, cost, variant, start, duration, extra, found_by)

    def repair(self, *, keep_starts: bool = False) -> None:
        """Keep the earlier order, as early as is allowed. While that breaks a rule, walk on."""
        start, home = self._baseline.start, self._plans[0]
        floors = [np.maximum(start, 0), np.zeros_like(start)][: 1 if keep_starts else 2]
        # Under maximum lags the earlier starts are the nearer guess, so the walk begins there.
        for floor in floors[:: -1 if self._task.instance.has_cycles else 1]:
            self._load(start, home, floor)
        left = _REPAIR_STEPS_AN_ACTIVITY * self._movable
        while self._walk.best[0] < 0 and left > 0 and not self._task.stop():
            left -= self._advance(self._steps)

    def settle(self, first_round: int) -> None:
        """Walk until the task stops, or for long enough without a gain."""
        assert self._given is not None
        instance, best, (home, chosen) = self._task.instance, self._given, self._plans
        start, baseline = best.start.astype(np.int64), self._baseline.start
        self._load(start, chosen, start)
        # An activity that goes back within its float disturbs neither the makespan nor the order.
        returns = (baseline >= 0) & (baseline <= latest_ends(instance, best)[0])
        self._load(start, chosen, np.where(returns, baseline, start * instance.has_cycles))
        self._load(baseline, home, np.where(returns, baseline, 0))
        self._load(baseline, home, np.maximum(baseline, 0))
        length, idle = min(_LONGEST_ROUND, max(_SHORTEST_ROUND, 4 * self._movable**2)), 0
        rejoining = None
        if passes.can_take(instance) and best.duration.sum() <= passes.MOST_ABREAST * best.makespan:
            rejoining = Rejoining(self._task, self._baseline, best, self._options, chosen)
        for number in count(first_round):
            if (
                self._task.stop()
                or not self._walk.record[DRIFT]
                or idle == _IDLE_ROUNDS
                or not self._movable
            ):
                return
            before, self._walk.parameters[PRICE] = self.rank, _PRICES[number % 3]
            if rejoining and idle < _IDLE_ROUNDS_WITH_PASSES:
                self._rejoin(rejoining)
            if number % 3 == 1:
                self._load(baseline, home, np.maximum(baseline, 0))
            else:
                self._resume()
            self._advance(length)
            idle = (idle + 1) * (self.rank == before)

    def _rejoin(self, rejoining: Rejoining) -> None:
        """Walk a little from where passes of the beam end."""
        for _ in range(_PASSES_A_ROUND):
            if (start := rejoining.starts(int(self._walk.record[END]))) is not None:
                held = start == self._baseline.start
                self._load(start, self._plans[1], start)
                self._load(start, self._plans[1], start * held, held)
                self._advance(_SHORTEST_ROUND)

    def _resume(self) -> None:
        """Go back to the best schedule."""
        instance, baseline = self._task.instance, self._baseline.start
        if self._walk.best[0] >= 0:
            chosen, start = np.split(self._walk.best.copy(), 2)
            floor = start * ((start == baseline) | instance.has_cycles)
            self._load(start, chosen, floor, held=start == baseline)

    def _advance(self, steps: int) -> int:
        stop, left = self._task.stop, steps
        while left and not stop():
            taken = min(left, self._steps, stop.evaluations_left)
            if taken > 0:
                anneal(self._decoder, self._mirror, self._walk, taken)
                stop.count(taken)
                left -= taken
        return steps

    def _load(self, by: Ints, chosen: Ints, floor: Ints, held: Bools | bool = False) -> None:
        """Start from the activities in the order of these times, new ones last."""
        now, decoder = self._walk.now, self._decoder
        order = np.lexsort((self._task.instance.component, np.where(by < 0, NEVER, by)))
        _make_feasible(decoder.network, order, decoder.space)
        now.order[:] = order[~self._is_fixed[order]]
        now.chosen[:], now.floor[:], now.held[:] = chosen, floor, held
        anneal(decoder, self._mirror, self._walk, 0)


def _fixed(instance: Instance, options: Options, home: Ints) -> Bools:
    """Mark the activities that need no placing, as most started work does not."""
    demands = instance.demands
    loads = np.diff(np.append(0, np.cumsum(demands.amount > 0))[demands.first])
    takes = loads[options.variant[home]]
    is_free = (takes + np.bincount(instance.arcs.head, minlength=instance.size)) == 0
    is_free &= ~options.extra[home].any(axis=1)
    variants, own = instance.variants, options.variant[home]
    is_free &= (variants.calendar[own] == CLOCK) | (variants.side[own] == FIXED)
    fixed: Bools = (
        is_free & (np.diff(options.first) == 1) & (options.release[home] == instance.latest_start)
    )
    return fixed


def _parameters(instance: Instance) -> Floats:
    variants = instance.variants
    spans = least_spans(instance, timings_of(instance, slice(None), variants.duration))
    tick, steps = (max(1.0, float(column.mean()) / 5) for column in (spans, variants.duration))
    spread = float((instance.most(variants.cost) - instance.least(variants.cost)).mean())
    by_time = max(instance.overhead.rate, float(np.abs(variants.cut_cost).mean())) * steps
    return np.array([_PRICES[1], tick, max(1.0, spread / 2, by_time), 0, 0])


@kernel
def _allow(problem: Problem, units: Ints) -> None:
    allow(problem, units)


@kernel
def _make_feasible(network: Precedence, order: Ints, space: Ints) -> None:
    put_predecessors_first(network, order, space)


def warm_up() -> None:
    """Compile or load the kernels."""
    passes.warm_up()
    task = sample_task()
    variants = task.instance.variants
    variant = variants.first[:-1]
    duration, none = variants.duration[variant], task.instance.extras.most
    baseline = Baseline(variant, variant, duration, none, variant > 0, none)
    MinimalPerturbation(task, baseline).repair()
