"""The points of a curve that a running solve has sent, kept outside its worker."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from paretime import v1
from paretime.model.curve_choice import spread


class _Point(NamedTuple):
    makespan: float
    cost: float
    cost_bound: float
    schedule: bytes | None
    """Serialised: a part of a parsed message would keep the whole of it in memory."""


class Front:
    """Non-dominated points, shortest first. Only some have their schedule."""

    def __init__(self) -> None:
        self._points: list[_Point] = []

    def __bool__(self) -> bool:
        return bool(self._points)

    def add(self, points: Iterable[v1.CurvePoint]) -> None:
        """Take in points. A bound holds for every shorter makespan too, so none is lost."""
        candidates = self._points + [
            _Point(
                point.makespan,
                point.cost,
                point.cost_bound,
                point.schedule.SerializeToString() if point.HasField("schedule") else None,
            )
            for point in points
        ]
        bounds: dict[float, float] = {}
        bound = -math.inf
        for point in sorted(candidates, key=lambda point: -point.makespan):
            bounds[point.makespan] = bound = max(bound, point.cost_bound)
        self._points = []
        for point in sorted(candidates, key=lambda p: (p.makespan, p.cost, p.schedule is None)):
            if not self._points or point.cost < self._points[-1].cost:
                bound = min(point.cost, bounds[point.makespan])
                self._points.append(point._replace(cost_bound=bound))

    def thin(self, most: int, most_bytes: int) -> None:
        """Drop schedules evenly until at most `most` remain, of `most_bytes` in all."""
        sizes = {i: len(p.schedule) for i, p in enumerate(self._points) if p.schedule is not None}
        carriers = list(sizes)
        count = min(most, most_bytes // max([1, *sizes.values()]))
        kept = {carriers[place] for place in spread(len(carriers), count)}
        for index in sizes.keys() - kept:
            self._points[index] = self._points[index]._replace(schedule=None)

    def schedules(self) -> list[bytes]:
        """Return the schedules at hand, serialised."""
        return [point.schedule for point in self._points if point.schedule is not None]

    def messages(self) -> list[v1.CurvePoint]:
        """Return the points."""
        return [
            v1.CurvePoint(
                makespan=makespan,
                cost=cost,
                cost_bound=bound,
                proven=bound >= cost,
                schedule=None if schedule is None else v1.Schedule.FromString(schedule),
            )
            for makespan, cost, bound, schedule in self._points
        ]
