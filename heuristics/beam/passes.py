"""One pass of the beam after another, with given options. Its callers count in ticks."""

import numpy as np

from paretime.heuristics.beam.guide import Steering, Times
from paretime.heuristics.beam.slots import Guide, build_slots
from paretime.heuristics.beam.states import IS_DONE, LOG_ROWS, NOW, WIDEST, advance, build_beam
from paretime.heuristics.beam.tables import build_tables, capacities, period_for
from paretime.heuristics.encoding.options import Options, list_options
from paretime.heuristics.encoding.scarcity import scarcity
from paretime.model.features import MRCPSP_MAX, Feature
from paretime.model.instance import Instance, Ints
from paretime.model.jit.samples import sample_task
from paretime.model.search.stop import Stop
from paretime.model.working_time import latest_starts, timings_of

SOUND_FOR = (MRCPSP_MAX | Feature.EXPANSION) & ~(Feature.MAX_LAGS | Feature.MODE_LAGS)
MOST_ABREAST = 30
"""The beam has 63 activities in view, which must be more than those that run."""
_SMALLEST = 41
"""Smaller projects are left to the other searches and CP-SAT."""
_STATES_A_STEP = 40_000


def can_take(instance: Instance) -> bool:
    """Say whether the beam may help with the instance."""
    has_limits = Feature.RENEWABLES in instance.features
    return instance.size >= _SMALLEST and has_limits and instance.suits(SOUND_FOR)


class Passes:
    """A pass is begun, and then advanced until it is over."""

    def __init__(
        self, instance: Instance, options: Options, chosen: Ints, makespan: int, seed: int
    ) -> None:
        """The instance has its pins booked. The makespan need only be about right."""
        self.chosen, self.widest = chosen, min(WIDEST, int(LOG_ROWS / 1.5 / instance.size))
        self._instance, self._ticks = instance, options.duration[chosen]
        self._release, self._period = options.release[chosen], period_for(self._ticks, makespan)
        timings = timings_of(instance, options.variant[chosen], self._ticks)
        self._latest = latest_starts(instance, timings, slice(None))
        busyness, shares = scarcity(instance, options, options.duration, chosen)
        self._tables = build_tables(instance, options, chosen, busyness, self._period)
        self._duration = self._tables[0].activities["duration"]
        self._steering = Steering(self._duration, shares[chosen], seed)
        self._slots, self._beam = build_slots(instance.size), build_beam(instance.size)
        self._order = np.argsort(instance.component)
        self._is_forward = False
        self._guide: Guide

    def begin(
        self,
        is_forward: bool,
        due: Ints,
        target: int,
        earlier: Ints | None = None,
        reward: float = 0,
    ) -> None:
        """Aim at the `target` makespan, near the `due` starts. These count from the pass's start.

        Each of the `earlier` starts that is kept earns the reward. -1 stands for none.
        """
        period, last = self._period, target - self._ticks
        release, latest = self._release, np.minimum(self._latest, last)
        order, ticks = self._order, np.arange(period // 2, 2 * target, period)
        if not is_forward:
            release, latest = last - latest, last - release
            order, ticks = order[::-1], target - 1 - ticks
        earlier = np.full(len(due), -1) if earlier is None else earlier
        times = Times(*(column // period for column in (release, due, latest, earlier)))
        capacity = capacities(self._instance, self._tables[0], ticks)
        self._guide = self._steering.guide(order.copy(), times, capacity, reward)
        self._is_forward, self._beam.progress[NOW] = is_forward, 0

    def advance(self, width: int, stop: Stop) -> Ints | None:
        """Work for about a hundredth of a second. If that ends the pass, return the starts.

        They keep the rules only as far as the beam sees them, and correct the next pass's weights.
        """
        n, beam, tables = len(self.chosen), self._beam, self._tables[self._is_forward]
        most = max(1, min(_STATES_A_STEP, n * stop.evaluations_left))
        made = advance(tables, self._guide, self._slots, beam, min(width, self.widest), most)
        stop.count(max(1, made // n))
        if not beam.progress[IS_DONE]:
            return None
        self._steering.learn(beam.start, self._guide.due)
        finish = beam.start + self._duration
        return self._period * (beam.start if self._is_forward else finish.max() - finish)


def warm_up() -> None:
    """Compile or load the kernel."""
    task = sample_task()
    options = list_options(task.instance)
    passes = Passes(task.instance, options, options.first[:-1], 1, 0)
    passes.begin(True, options.release[passes.chosen], 1)
    passes.advance(1, task.stop)
