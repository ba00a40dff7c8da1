"""Decides by simulation whether schedules meet a deadline with the confidence that is asked for.

Three independent series of runs are used: one guides the search, one admits schedules, and one,
which decides nothing, measures the chance that the answer states.
"""

import math
import time
from collections.abc import Callable

import numpy as np

from paretime import v1
from paretime.engine.risk.figures import error_of, overruns, within
from paretime.engine.risk.policy import Policies, Policy
from paretime.engine.risk.runs import Runs, play, stream
from paretime.model.instance import Floats
from paretime.model.search.stop import Stop

_MEASURING, _ADMITTING, _GUIDING = range(3)
_MOST_RUNS, _LEAST_RUNS, _GUIDING_RUNS = 40_000, 200, 600
_SHARE_OF_TIME = 0.03
"""For one series of runs."""
_MARGIN = 2.5 * math.sqrt(2)
"""In standard errors: enough for the errors of both admitting and measuring, 99 times in 100."""
_GRACE_SECONDS = 0.1


def with_grace(clock: Stop) -> Callable[[], bool]:
    """Return a stop rule for runs that an answer cannot do without: it grants them a moment."""
    least = Stop(_GRACE_SECONDS)
    return lambda: clock.is_late and least()


class Judge:
    """Simulates schedules for one request, which has its times filled in."""

    def __init__(
        self, request: v1.SolveRequest, policies: Policies, threads: int, clock: Stop
    ) -> None:
        self.policies, self._request, self._threads, self._clock = policies, request, threads, clock
        self._keys = [stream(request.seed, series) for series in range(3)]
        self._runs = _MOST_RUNS
        self.seconds = 0.0
        """What it last took to admit a schedule."""

    def overrun(self, policy: Policy) -> float:
        """Return the grid steps by which the deadline is too early to admit the schedule."""
        began = time.monotonic()
        late = np.sort(self._late(self._series(policy, _ADMITTING)))
        self.seconds, share = time.monotonic() - began, self._request.confidence
        return within(late, share + _MARGIN * error_of(share, len(late)))

    def chance(self, policy: Policy) -> tuple[float, Runs]:
        """Return the share of fresh runs that meet the deadline, and those runs."""
        runs = self._series(policy, _MEASURING)
        return float((self._late(runs) <= 0).mean()), runs

    def estimate(self, policy: Policy) -> tuple[float, Floats]:
        """Return a quick, smoothed `overrun`, and each activity's criticality."""
        runs, share = play(policy, _GUIDING_RUNS, self._keys[_GUIDING]), self._request.confidence
        late, reach = np.sort(self._late(runs)), min(share, 1 - share) / 2
        around = late[int((share - reach) * len(late)) : int((share + reach) * len(late)) + 1]
        return float(around.mean()), runs.critical / len(late)

    def _series(self, policy: Policy, series: int) -> Runs:
        """Play as many runs as the first series had time for."""
        key, limit = self._keys[series], with_grace(self._clock)
        brief = Stop(max(_GRACE_SECONDS, _SHARE_OF_TIME * self._clock.seconds))
        if self.seconds:
            return play(policy, self._runs, key, self._threads, limit, _LEAST_RUNS)
        runs = play(policy, _MOST_RUNS, key, self._threads, lambda: limit() or brief(), _LEAST_RUNS)
        self._runs = len(runs.outcomes)
        return runs

    def _late(self, runs: Runs) -> Floats:
        return overruns(self.policies.timeline, self._request, runs.outcomes)
