"""Searches near an earlier schedule: for any valid one, or for the one that moves least."""

import numpy as np

from paretime.heuristics.chance import chance
from paretime.heuristics.decoder import build_decoder
from paretime.heuristics.network import Network
from paretime.heuristics.options import extra_steps
from paretime.heuristics.ordering import put_predecessors_first
from paretime.heuristics.profile import Profile, clear
from paretime.heuristics.records import records
from paretime.heuristics.replan_earlier import Earlier, options_with
from paretime.heuristics.steady_decoder import Genes
from paretime.heuristics.steady_kernel import (
    AT_OVER,
    COST,
    DRIFT,
    MAKESPAN,
    PRICE,
    Walk,
    anneal,
)
from paretime.model.goal import UNAFFORDABLE
from paretime.model.instance import NEVER, Instance, Ints
from paretime.model.kernel import kernel
from paretime.model.samples import sample_task
from paretime.model.slack import total_floats
from paretime.model.solution import Solution
from paretime.model.task import Task

_PLACEMENTS_A_CALL = 60_000
_REPAIR_STEPS_AN_ACTIVITY = 200
_HEAT, _PRICE, _PRICE_FACTOR = 0.5, 1.0, 1.1
_PATIENCE = 150


class Steadier:
    """One walk. It keeps the best schedule that it has seen, beginning with the one it is given."""

    def __init__(self, task: Task, earlier: Earlier, best: Solution | None = None) -> None:
        instance, n = task.instance, task.instance.size
        self._task, self._earlier, self._given = task, earlier, best
        self._options, self._plans = options_with(instance, earlier, *[best] if best else [])
        self._decoder = build_decoder(instance, self._options)
        options, home = self._options, self._plans[0]
        is_fixed = (np.diff(options.first) == 1) & (options.release[home] == instance.latest_start)
        is_fixed &= ~_is_tied(instance, options.way[home])
        self._is_fixed = is_fixed
        self._decoder.ends[:] = np.concatenate(
            (options.release[home], (options.release + options.duration)[home])
        )
        count = n - int(is_fixed.sum())
        spread = (instance.most(instance.ways.cost) - instance.least(instance.ways.cost)).mean()
        tick = max(1.0, options.duration.mean() / 5)
        coin = max(
            1.0,
            spread / 2,
            instance.overhead.rate * tick,
            np.abs(instance.ways.cut_cost).mean() * tick,
        )
        self._walk = Walk(
            records(n, start=earlier.start, option=home, is_exact=earlier.is_exact),
            *(Genes(np.zeros(count, np.int64), *np.zeros((3, n), np.int64)) for _ in range(2)),
            np.zeros(n, np.int64),
            np.full(2 * n, -1),
            np.array(
                [
                    best.makespan if best else instance.horizon,
                    best.cost if best else UNAFFORDABLE,
                    n + 1,
                    0,
                ]
            ),
            np.array([_HEAT, _PRICE, tick, coin, 0, 0], float),
            chance(task.seed, 7),
        )
        self._steps = max(1, min(500, _PLACEMENTS_A_CALL // (n + len(instance.arcs.lag) // 8)))

    @property
    def rank(self) -> tuple[int, ...]:
        """The best schedule's makespan, cost, moves and total shift."""
        return tuple(self._walk.record.tolist())

    def best(self, found_by: str) -> Solution | None:
        """Return the best schedule."""
        n, options, record = self._task.instance.size, self._options, self._walk.record
        chosen, start = self._walk.best[:n], self._walk.best[n:].copy()
        if chosen[0] < 0:
            return self._given
        extra = extra_steps(self._task.instance, options, chosen)
        figures = int(record[MAKESPAN]), int(record[COST])
        return Solution(
            *figures, options.way[chosen], start, options.duration[chosen], extra, found_by
        )

    def repair(self) -> None:
        """Keep the earlier order, as early as it goes. While that breaks a rule, walk on."""
        start, home = self._earlier.start, self._plans[0]
        self._load(start, home, np.maximum(start, 0), held=False)
        self._load(start, home, np.zeros_like(start), held=False)
        if self._task.instance.has_cycles:
            self._load(start, home, np.maximum(start, 0), held=False)
        stop = self._task.stop
        budget = _REPAIR_STEPS_AN_ACTIVITY * len(self._walk.now.order)
        while self._walk.best[0] < 0 and budget > 0 and not stop():
            budget -= self._advance()

    def settle(self, *, from_earlier: bool) -> None:
        """Walk until the task stops, or for long enough without a gain."""
        assert self._given is not None
        best, (home, chosen), earlier = self._given, self._plans, self._earlier.start
        start, stop = best.start.astype(np.int64), self._task.stop
        self._load(start, chosen, start, held=True)
        # An activity that goes back within its float disturbs neither the makespan nor the order.
        returns = (earlier >= 0) & (earlier <= start + total_floats(self._task.instance, best))
        others = start * self._task.instance.has_cycles
        seeds = [(start, chosen, np.where(returns, earlier, others)), (start, chosen, start)]
        seeds.insert(2 * from_earlier, (earlier, home, np.where(returns, earlier, 0)))
        seeds.insert(0, (earlier, home, np.maximum(earlier, 0)))
        for seed in seeds:
            self._load(*seed, held=False)
        if not from_earlier:
            self._resume()
        count, idle = len(self._walk.now.order), 0
        while not stop() and self._walk.record[DRIFT] and idle < _PATIENCE * count * count:
            before = self.rank
            idle = (idle + self._advance()) * (self.rank == before)

    def _resume(self) -> None:
        """Go back to the best schedule."""
        n, earlier = self._task.instance.size, self._earlier.start
        chosen, start = self._walk.best[:n].copy(), self._walk.best[n:].copy()
        self._load(
            start, chosen, start * ((start == earlier) | self._task.instance.has_cycles), held=True
        )

    def _advance(self) -> int:
        stop, dials = self._task.stop, self._walk.dials
        steps = min(self._steps, stop.evaluations_left)
        anneal(self._decoder, self._walk, steps)
        stop.count(steps)
        factor = _PRICE_FACTOR if dials[AT_OVER] else 1 / _PRICE_FACTOR
        dials[PRICE] = min(100, max(0.05, dials[PRICE] * factor))
        return steps

    def _load(self, by: Ints, chosen: Ints, floor: Ints, *, held: bool) -> None:
        """Start from the activities in the order of these times, new ones last."""
        instance, now, decoder = self._task.instance, self._walk.now, self._decoder
        order = np.lexsort((instance.component, np.where(by < 0, NEVER, by)))
        _prepare(decoder.network, decoder.profile, order, decoder.space)
        now.order[:] = order[~self._is_fixed[order]]
        now.chosen[:], now.floor[:], now.held[:] = (
            chosen,
            floor,
            held & (floor == self._earlier.start),
        )
        anneal(decoder, self._walk, 0)


def _is_tied(instance: Instance, way: Ints) -> Ints:
    """Mark the activities that an arc leads to, or that take something."""
    demands = instance.demands
    taken = np.diff(np.append(0, np.cumsum(demands.amount > 0))[demands.first])
    return (taken[way] + np.bincount(instance.arcs.head, minlength=instance.size)) > 0


@kernel
def _prepare(network: Network, profile: Profile, order: Ints, space: Ints) -> None:
    put_predecessors_first(network, order, space)
    clear(profile, 0, 0)


def warm_up() -> None:
    """Compile or load the kernels."""
    task = sample_task()
    ways = task.instance.ways
    way = ways.first[:-1]
    Steadier(
        task, Earlier(way, way, ways.duration[way], task.instance.extras.most, way > 0)
    ).repair()
