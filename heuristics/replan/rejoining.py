"""Mends an earlier schedule by passes of the beam, which are rewarded for each start they keep.

Such a pass makes up for a delay where the resources allow, and so can rejoin the earlier schedule.
"""

import numpy as np

from paretime.heuristics.beam.passes import Passes
from paretime.heuristics.encoding.options import Options
from paretime.heuristics.encoding.pins import with_pins_booked
from paretime.model.instance import Ints
from paretime.model.search.task import Task
from paretime.model.solution import Baseline, Solution, kept

_FIRST_REWARD, _LEAST_REWARD, _MOST_REWARD, _REWARD_STEP = 0.1, 0.005, 1.0, 1.5
_NARROWEST, _GROWTH = 400, 1.2


class Rejoining:
    """Passes with the options of the best schedule. The reward rises while they end in time."""

    def __init__(
        self, task: Task, baseline: Baseline, best: Solution, options: Options, chosen: Ints
    ) -> None:
        self._stop, self._duration = task.stop, best.duration
        instance = with_pins_booked(task.instance)
        self._passes = Passes(instance, options, chosen, best.makespan, task.seed)
        can_stay = kept(baseline._replace(start=best.start), best)
        self._earlier = np.where(can_stay, baseline.start, -1)
        self._due = np.where(baseline.start < 0, best.start, baseline.start)
        self._reward, self._width = _FIRST_REWARD, float(_NARROWEST)

    def starts(self, makespan: int) -> Ints | None:
        """Return the starts of a pass that aims at the makespan, or None if time runs out."""
        passes, start = self._passes, None
        passes.begin(True, self._due, makespan, self._earlier, self._reward)
        while start is None:
            if self._stop():
                return None
            start = passes.advance(int(self._width), self._stop)
        step = _REWARD_STEP ** (1 if (start + self._duration).max() <= makespan else -1)
        self._reward = min(_MOST_REWARD, max(_LEAST_REWARD, self._reward * step))
        self._width = min(passes.widest, self._width * _GROWTH)
        return start
