"""Answers a `SolveCurveRequest` that has a `confidence`."""

import time
from dataclasses import replace

import numpy as np

from paretime import v1
from paretime.engine.results.response import schedules_wanted
from paretime.engine.risk import figures
from paretime.engine.risk.policy import Policies
from paretime.engine.risk.runs import play, stream
from paretime.engine.risk.simulation import (
    NOTHING_UNCERTAIN,
    Timer,
    is_certain,
    policies_for,
    seconds_to_play,
)
from paretime.engine.run import Hooks, run, threads_for
from paretime.model.dates import with_times
from paretime.model.search.stop import Stop
from paretime.model.validation.project import validate_request
from paretime.v1._limits import DEFAULT_RUNS, DEFAULT_TIME_LIMIT

_LARGEST_SHARE, _GRACE_SECONDS = 0.5, 0.15
_LEAST_RUNS = 100


def solve_curve(request: v1.SolveCurveRequest, hooks: Hooks) -> v1.SolveCurveResponse:
    """Return the curve, and what each schedule that it carries stays within in a share of runs."""
    began = time.monotonic()
    validate_request(request)
    hooks.on_valid()
    timer, limit = Timer(began, hooks), request.time_limit or DEFAULT_TIME_LIMIT
    threads, wanted = threads_for(request.threads), schedules_wanted(request)
    each = seconds_to_play(request.project, DEFAULT_RUNS / threads)
    reserve, plain = min(wanted * each, _LARGEST_SHARE * limit), v1.SolveCurveRequest()
    plain.CopyFrom(request)
    plain.time_limit = max(limit - reserve - timer(), limit / 10)
    points, send = _Points(with_times(request), threads), hooks.on_overflow

    def overflow(point: v1.CurvePoint) -> None:
        assert send is not None
        points.simulate(point, Stop(reserve / wanted, None, hooks.cancel))
        send(point)

    answer = run(plain, replace(timer.hooks(), on_overflow=send and overflow))
    carriers = [point for point in answer.points if point.HasField("schedule")]
    clock, grace = Stop(limit - timer(), None, hooks.cancel), Stop(_GRACE_SECONDS)
    for left, point in zip(range(len(carriers), 0, -1), carriers, strict=True):
        if not clock.is_late:
            points.simulate(point, clock.within(clock.remaining / left))
            grace = Stop(_GRACE_SECONDS)
        elif not grace():
            points.simulate(point, grace.within(grace.remaining / left))
    answer.warnings.extend(points.warnings())
    if missing := sum(not point.HasField("makespan_at_confidence") for point in carriers):
        answer.warnings.append(f"There was no time to simulate {missing:,} of the schedules.")
    answer.confidence, answer.statistics.seconds = request.confidence, timer()
    return answer


class _Points:
    """Simulates all points with the same draws, so that they differ by their schedules alone."""

    def __init__(self, request: v1.SolveCurveRequest, threads: int) -> None:
        self._request, self._threads = request, threads
        self._policies: Policies | None = None
        self._fewest, self._certain = DEFAULT_RUNS, list[bool]()
        self._faults: list[tuple[float, list[str]]] = []

    def simulate(self, point: v1.CurvePoint, stop: Stop) -> None:
        self._policies = policies = self._policies or policies_for(self._request, point.makespan)
        policy, timeline = policies.of(point.schedule), policies.timeline
        key, share = stream(self._request.seed), self._request.confidence
        outcomes = play(policy, DEFAULT_RUNS, key, self._threads, stop, _LEAST_RUNS).outcomes
        point.makespan_at_confidence, date = figures.finish_within(timeline, outcomes, share)
        point.cost_at_confidence = figures.within(np.sort(figures.costs(outcomes)), share)
        if date:
            point.finish_date_at_confidence = date
        self._fewest = min(self._fewest, len(outcomes))
        self._certain.append(is_certain(policy))
        if faults := figures.fault_warnings(timeline, outcomes):
            self._faults.append((point.makespan, faults))

    def warnings(self) -> list[str]:
        told = [NOTHING_UNCERTAIN] * (bool(self._certain) and all(self._certain))
        if self._fewest < DEFAULT_RUNS:
            told.append(f"For lack of time, some points rest on only {self._fewest:,} runs.")
        for makespan, faults in self._faults[:1]:
            others = f", like {len(self._faults) - 1:,} more" * (len(self._faults) > 1)
            told += (f"At the point of makespan {makespan:g}{others}: {own}" for own in faults)
        return told
