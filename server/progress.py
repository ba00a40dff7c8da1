"""All that a solve has found so far. It outlives the worker, so nothing found is ever lost."""

from collections import deque

from paretime import v1
from paretime.server.front import Front
from paretime.server.orders import Order
from paretime.v1._limits import DEFAULT_MAX_SCHEDULES, MAX_BYTES

_MOST_RECENT = 256
_MOST_RECENT_BYTES = 2**23
_SCHEDULE_BYTES = MAX_BYTES * 3 // 4


class Progress:
    """The best schedule and bound or the curve, and the latest updates for those who follow."""

    def __init__(self, order: Order) -> None:
        self._order = order
        self._best = v1.Update()
        self._front = Front()
        self._recent: deque[bytes] = deque()
        self._recent_bytes = 0
        self.count = 0
        """How many updates there have been."""

    @property
    def has_schedule(self) -> bool:
        """Whether there is something to answer with."""
        return self._best.HasField("schedule") or bool(self._front)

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
            self._front.thin(max(self._order.max_schedules, DEFAULT_MAX_SCHEDULES), _SCHEDULE_BYTES)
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

    def complete(self, response: v1.SolveResponse | v1.SolveCurveResponse) -> None:
        """Add to an answer what it lacks of this. A checked schedule outranks any verdict."""
        if isinstance(response, v1.SolveCurveResponse):
            has_added = self._complete_curve(response)
        else:
            has_added = self._complete_schedule(response)
        if has_added:
            response.status = v1.STATUS_FEASIBLE
            response.ClearField("conflict")

    def _complete_curve(self, response: v1.SolveCurveResponse) -> bool:
        if response.status == v1.STATUS_OPTIMAL or not self._front:
            return False
        self._front.add(response.points)
        self._front.thin(self._order.max_schedules, _SCHEDULE_BYTES)
        del response.points[:]
        response.points.extend(self._front.messages())
        return True

    def _complete_schedule(self, response: v1.SolveResponse) -> bool:
        best = self._best
        is_open = response.status in (v1.STATUS_FEASIBLE, v1.STATUS_UNKNOWN)
        if is_open and best.HasField("bound"):
            response.bound = max(response.bound, best.bound)
        if not best.HasField("schedule"):
            return False
        if response.HasField("schedule") and not self._is_beaten(response.schedule):
            return False
        was_proven = response.status == v1.STATUS_OPTIMAL
        is_tie = was_proven and self._rank(response.schedule)[0] == self._rank(best.schedule)[0]
        if was_proven and not is_tie:
            response.ClearField("bound")
        response.schedule.CopyFrom(best.schedule)
        del response.moves[:]
        return not is_tie

    def _is_beaten(self, schedule: v1.Schedule) -> bool:
        best = self._best
        return best.HasField("schedule") and self._rank(best.schedule) < self._rank(schedule)

    def _rank(self, schedule: v1.Schedule) -> tuple[float, float]:
        if self._order.objective == v1.OBJECTIVE_MAKESPAN:
            return schedule.makespan, schedule.cost.total
        if self._order.objective == v1.OBJECTIVE_COST:
            return schedule.cost.total, schedule.makespan
        return 0, 0  # The scaled objectives move with the curve's ends: the latest word counts.

    def _remember(self, update: bytes) -> None:
        self.count += 1
        self._recent.append(update)
        self._recent_bytes += len(update)
        while len(self._recent) > 1 and (
            len(self._recent) > _MOST_RECENT or self._recent_bytes > _MOST_RECENT_BYTES
        ):
            self._recent_bytes -= len(self._recent.popleft())
