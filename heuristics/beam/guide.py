"""What steers a pass of the beam: a reference schedule, and weights that each pass corrects."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.beam.slots import Guide
from paretime.heuristics.beam.states import COST_UNIT
from paretime.model.instance import Floats, Ints

_UNITS_A_SPAN = 5.5
"""The times here count in this part of the mean duration."""
_LEAD, _BLUR = 10, 8
"""Work is half overdue so long before its time in the reference, and this is how gradually."""
_OVERDUE_COST, _OVERDUE_SHARE = 0.05, 0.22
_CRITICAL_COST, _CRITICAL_BLUR = 0.25, 7
_RUNNING_TIME = 0.5
_REACH = 100
_NOISE = 0.01
_IDLE_RATE, _DRIFT_RATE, _FORGETTING = 0.1, 0.03, 0.01
_USUAL_DRIFT = 0.1
"""As a share of the makespan."""


class Times(NamedTuple):
    """As in `Guide`."""

    release: Ints
    due: Ints
    latest: Ints
    earlier: Ints


class Steering:
    """A weight is what an activity's work is worth: at first, its share of the scarce resources."""

    def __init__(self, duration: Ints, shares: Floats, seed: int) -> None:
        self._duration, self._shares, self._weight = duration, shares, shares
        self._unit = float(duration[duration > 0].mean() if duration.any() else 1) / _UNITS_A_SPAN
        self._random = np.random.default_rng(seed)
        reach = int(_REACH * self._unit)
        delay = np.arange(-reach, reach + 1) / self._unit
        self._overdue = 1 / (1 + np.exp(-(delay + _LEAD) / _BLUR))
        past = delay / _CRITICAL_BLUR
        self._critical = _CRITICAL_COST * np.where(past > 0, 1 + past, np.exp(past))

    def guide(self, order: Ints, times: Times, capacity: Ints, reward: float) -> Guide:
        """Return the guide for a pass. A reward of 1 is worth a `COST_UNIT`."""
        scale, noise = COST_UNIT / self._unit, self._random.uniform(-_NOISE, _NOISE, len(order))
        return Guide(
            order,
            *times,
            capacity,
            scale * self._weight * (1 + noise),
            self._overdue,
            scale * self._critical,
            scale * _OVERDUE_COST,
            _OVERDUE_SHARE,
            _RUNNING_TIME * self._unit,
            int(reward * COST_UNIT),
            int(self._random.integers(2**61)),
        )

    def learn(self, start: Ints, due: Ints) -> None:
        """Raise the weights of what a pass ran while little else did, and of what it put off.

        A beam is greedy: it uses up the work that packs well, and is left with the rest.
        """
        duration, weight, shares = self._duration, self._weight, self._shares
        finish, work = start + duration, shares @ duration
        if not work:
            return
        length = max(1, finish.max())
        use = np.bincount(start, weight, length + 1) - np.bincount(finish, weight, length + 1)
        done = np.append(0, use.cumsum().cumsum())
        idle = work / length - (done[finish] - done[start]) / np.maximum(1, duration)
        middle = duration / 2
        drift = (start + middle) / length - (due + middle) / max(1, (due + duration).max())
        drift = np.tanh((drift - drift @ (weight * duration) / work) / _USUAL_DRIFT)
        change = _IDLE_RATE * idle + _DRIFT_RATE * drift * (shares + work / duration.sum()) / 2
        weight = np.maximum(0, weight + change + _FORGETTING * (shares - weight))
        self._weight = weight * work / max(1e-9, weight @ duration)
