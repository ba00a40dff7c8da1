"""The points of a curve that a running solve has sent, kept outside its worker."""

import copy
import math
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from paretime import v1
from paretime.model.search.pareto import spread
from paretime.server.requests.envelope import Envelope, Kind, Response
from paretime.v1._limits import DEFAULT_MAX_SCHEDULES, MAX_BYTES
from paretime.v1._merit import NOT_SIMULATED, UNMEASURED

_MOST_RECENT = 256
_MOST_RECENT_BYTES = 2**23
_SCHEDULE_BYTES = MAX_BYTES * 3 // 4


class _Point(NamedTuple):
    makespan: float
    cost: float
    cost_bound: float
    finish_date: str
    schedule: bytes | None
    """Serialised: a part of a parsed message would keep the whole of it in memory."""


class ParetoFront:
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
                point.finish_date,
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
                finish_date=finish_date or None,
                schedule=None if schedule is None else v1.Schedule.FromString(schedule),
            )
            for makespan, cost, bound, finish_date, schedule in self._points
        ]


class Progress:
    """The best schedule and bound or the curve, and the latest updates for those who follow."""

    def __init__(self, envelope: Envelope, checkpoint: v1.Update | None) -> None:
        self._envelope = envelope
        self._best = v1.Update()
        self._front = ParetoFront()
        self._recent: deque[bytes] = deque()
        self._recent_bytes = 0
        self.count = 0
        """How many updates there have been."""
        if checkpoint is not None:
            self.add(checkpoint)

    @property
    def has_schedule(self) -> bool:
        """Whether there is something to answer with. A schedule answers no question of risk."""
        envelope = self._envelope
        is_enough = envelope.kind is Kind.SOLVE and not envelope.merit.has_confidence
        return bool(self._front) or (is_enough and self._best.HasField("schedule"))

    @property
    def seconds(self) -> float:
        """When the latest update came."""
        return self._best.seconds

    def add(self, update: v1.Update) -> None:
        """Take in an update, less whatever an earlier attempt has already beaten."""
        best = self._best
        if update.HasField("schedule") and self._is_beaten(update.schedule):
            update.ClearField("schedule")
        if update.HasField("bound") and update.bound < best.bound:
            update.ClearField("bound")
        # A new message each time: protobuf frees nothing inside one that is changed.
        self._best = v1.Update(seconds=update.seconds)
        for source in (best, update):
            if source.HasField("bound"):
                self._best.bound = source.bound
        if (holder := update if update.HasField("schedule") else best).HasField("schedule"):
            self._best.schedule.CopyFrom(holder.schedule)
        if update.points:
            self._front.add(update.points)
            self._front.thin(
                max(self._envelope.max_schedules, DEFAULT_MAX_SCHEDULES), _SCHEDULE_BYTES
            )
        if update.ByteSize() > MAX_BYTES:
            for point in update.points:
                point.ClearField("schedule")
        self._remember(update.SerializeToString())

    def after(self, seen: int) -> tuple[bytes, int]:
        """Return the update for a reader who has had `seen` of them, and its new count.

        A reader who has fallen behind what is remembered gets everything in one.
        """
        behind = self.count - seen
        if behind <= len(self._recent):
            return self._recent[-behind], seen + 1
        return self.snapshot().SerializeToString(), self.count

    def snapshot(self) -> v1.Update:
        """Return one update that stands for all so far."""
        update = v1.Update(points=self._front.messages())
        update.MergeFrom(self._best)
        return update

    def schedules(self) -> list[bytes]:
        """Return the schedules from which another worker can resume, serialised."""
        if self._best.HasField("schedule"):
            return [self._best.schedule.SerializeToString()]
        return self._front.schedules()

    def response(self) -> Response:
        """Return the answer that all so far adds up to."""
        statistics = v1.Statistics(method=self._envelope.method, seconds=self.seconds)
        response = self._envelope.kind.response(status=v1.STATUS_UNKNOWN, statistics=statistics)
        self.complete(response)
        if self._envelope.kind is Kind.SOLVE and self._envelope.merit.has_confidence:
            response.warnings.append(UNMEASURED)
        return response

    def complete(self, response: Response) -> None:
        """Add to an answer what it lacks of this. A checked schedule outranks any verdict."""
        has_added = False
        if isinstance(response, v1.SolveCurveResponse):
            has_added = self._complete_curve(response)
        elif isinstance(response, v1.SolveResponse) and not self._envelope.merit.has_confidence:
            has_added = self._complete_schedule(response)
        if has_added:
            response.status = v1.STATUS_FEASIBLE
            response.ClearField("conflict")

    def _complete_curve(self, response: v1.SolveCurveResponse) -> bool:
        if response.status == v1.STATUS_OPTIMAL or not self._front:
            return False
        if self._envelope.merit.has_confidence:
            if response.points:  # Merging could put bare points in the place of simulated ones.
                return False
            response.ClearField("confidence")
            response.warnings.append(NOT_SIMULATED)
        front = copy.copy(self._front)
        front.add(response.points)
        front.thin(self._envelope.max_schedules, _SCHEDULE_BYTES)
        del response.points[:]
        response.points.extend(front.messages())
        return True

    def _complete_schedule(self, response: v1.SolveResponse) -> bool:
        best = self._best
        is_open = response.status in (v1.STATUS_FEASIBLE, v1.STATUS_UNKNOWN)
        if is_open and best.HasField("bound"):
            response.bound = max(response.bound, best.bound)
        if not best.HasField("schedule"):
            return False
        if self._envelope.merit.objective == v1.OBJECTIVE_LEVEL:
            response.ClearField("unlevelled")  # A resumed solve begins from a levelled schedule.
            response.warnings.append("The schedule from before levelling is not given.")
        if response.HasField("schedule") and not self._is_beaten(response.schedule):
            return False
        was_proven = response.status == v1.STATUS_OPTIMAL
        rank = self._envelope.merit.rank
        is_tie = was_proven and rank(response.schedule)[:-1] == rank(best.schedule)[:-1]
        if was_proven and not is_tie:
            response.ClearField("bound")
        response.schedule.CopyFrom(best.schedule)
        del response.moves[:]
        if self._envelope.is_replan:
            response.warnings.append("What has moved since `start_from` is not listed.")
        return not is_tie

    def _is_beaten(self, schedule: v1.Schedule) -> bool:
        best, rank = self._best, self._envelope.merit.rank
        return best.HasField("schedule") and rank(best.schedule) < rank(schedule)

    def _remember(self, update: bytes) -> None:
        self.count += 1
        self._recent.append(update)
        self._recent_bytes += len(update)
        while len(self._recent) > 1 and (
            len(self._recent) > _MOST_RECENT or self._recent_bytes > _MOST_RECENT_BYTES
        ):
            self._recent_bytes -= len(self._recent.popleft())
