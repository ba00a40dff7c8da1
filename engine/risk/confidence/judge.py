"""Decides by simulation whether schedules meet a deadline with the confidence that is asked for.

Three independent series of runs are used: one guides the search, one admits schedules, and one,
which decides nothing, measures the chance that the answer states.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from paretime import v1
from paretime.engine.risk.figures import error_of, overruns, within
from paretime.engine.risk.policy import Policies, Policy
from paretime.engine.risk.runs import Runs, play, stream
from paretime.model.instance import Floats
from paretime.model.search.stop import Stop

_MEASURING, _ADMITTING, _GUIDING = range(3)
_MOST_RUNS, _LEAST_RUNS = 40_000, 200
_RARE_RUNS, _MOST_GUIDING_RUNS = 100, 4000
"""A quick look plays enough runs for so many to be on the rarer side of the confidence."""
_SHARE_OF_TIME = 0.04
"""For one series of runs."""
_MARGIN = 2.5 * math.sqrt(2)
"""In standard errors: enough for the errors of both admitting and measuring, 99 times in 100."""
_BEYOND_DOUBT = 5
"""The standard errors by which a quick look must be clear of the confidence to decide."""
_GRACE_SECONDS = 0.1


class Estimate(NamedTuple):
    """What a few runs say of a schedule, in grid steps."""

    overrun: float
    deviation: float
    """The standard deviation of the finish."""
    criticality: Floats


class Judge:
    """Simulates schedules for one request, which has its times filled in."""

    def __init__(
        self, request: v1.SolveRequest, policies: Policies, threads: int, clock: Stop
    ) -> None:
        self.policies, self._request, self._threads, self._clock = policies, request, threads, clock
        self._keys = [stream(request.seed, series) for series in range(3)]
        self._rare = min(request.confidence, 1 - request.confidence)
        self._few = round(_RARE_RUNS / max(self._rare, _RARE_RUNS / _MOST_GUIDING_RUNS))
        self._allowed = max(_GRACE_SECONDS, _SHARE_OF_TIME * clock.seconds)
        self.seconds = 0.0
        """About what a whole series of runs takes."""

    def overrun(self, policy: Policy) -> float:
        """Return the grid steps by which the deadline is too early to admit the schedule."""
        began, share = time.monotonic(), self._request.confidence
        late = np.sort(self._late(self._series(policy, _ADMITTING, self._few)))
        each = (time.monotonic() - began) / len(late)
        self.seconds = max(min(self._allowed, _MOST_RUNS * each), _LEAST_RUNS * each)
        doubt = _BEYOND_DOUBT * error_of(share, len(late))
        if within(late, share - doubt) <= 0 and (
            share + doubt > 1 or within(late, share + doubt) > 0
        ):
            late = np.sort(self._late(self._series(policy, _ADMITTING, _MOST_RUNS)))
            return within(late, share + _MARGIN * error_of(share, len(late)))
        return within(late, share)

    def chance(self, policy: Policy) -> tuple[float, Runs]:
        """Return the share of fresh runs that meet the deadline, and those runs."""
        runs = self._series(policy, _MEASURING, _MOST_RUNS)
        return float((self._late(runs) <= 0).mean()), runs

    def estimate(self, policy: Policy) -> Estimate:
        """Take a quick look, always with the same draws. The overrun is smoothed."""
        runs = play(policy, self._few, self._keys[_GUIDING], self._threads, self._clock)
        late, share, reach = np.sort(self._late(runs)), self._request.confidence, self._rare / 2
        around = late[int((share - reach) * len(late)) : int((share + reach) * len(late)) + 1]
        return Estimate(float(around.mean()), float(late.std()), runs.critical / len(late))

    def _series(self, policy: Policy, series: int, most: int) -> Runs:
        """Play the runs that there is time for. An answer cannot do without a few."""
        brief, grace = self._clock.within(self._allowed), Stop(_GRACE_SECONDS)
        key = self._keys[series]
        return play(policy, most, key, self._threads, lambda: brief() and grace(), _LEAST_RUNS)

    def _late(self, runs: Runs) -> Floats:
        return overruns(self.policies.timeline, self._request, runs.outcomes)
