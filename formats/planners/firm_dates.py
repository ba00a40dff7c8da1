"""Keeps a plan's "no later" and fixed dates as rules only where a schedule can meet them all.

Planning tools show a missed date as negative float, whereas a rule that cannot be kept leaves no
schedule at all. So one levelled schedule is built, most urgent work first, and the dates that it
meets stay binding: it is the proof that they can be met together.
"""

import heapq
import math
from bisect import bisect_left, bisect_right

from paretime.formats.result import Remarks
from paretime.model.link_ends import LINK_ENDS
from paretime.v1 import Activity, Project, Resource

_MOST_STEPS = 5_000_000


def keep_reachable_dates(project: Project, remarks: Remarks) -> None:
    """Waive, with a remark, each date and availability that would cost the project its schedule."""
    activities = project.activities
    dated = any(a.HasField("latest_finish") or a.HasField("pinned_start") for a in activities)
    if not dated and not any(resource.capacity_changes for resource in project.resources):
        return
    starts = _Trial(project, remarks).starts
    for activity, start in zip(activities, starts, strict=True):
        if activity.pinned_mode or start <= _latest_start(activity):
            continue
        if activity.HasField("pinned_start"):
            activity.earliest_start = activity.pinned_start
            activity.ClearField("pinned_start")
            remarks.add(
                "These have fixed dates that the resources do not seem to allow, so they may start "
                "later: {}.",
                activity.id,
            )
        else:
            remarks.add(
                'These have a "no later" date that the links or resources do not seem to allow, '
                "so it is not enforced: {}.",
                activity.id,
            )
        activity.ClearField("latest_finish")


def _whole(value: float) -> int:
    return round(value * 10**6)


def _latest_start(activity: Activity) -> float:
    if activity.HasField("pinned_start"):
        return _whole(activity.pinned_start)
    if activity.HasField("latest_finish"):
        return _whole(activity.latest_finish) - _whole(activity.modes[0].duration)
    return math.inf


class _Profile:
    """What is free of one resource, as steps in time."""

    def __init__(self, resource: Resource) -> None:
        self.resource = resource
        changes = sorted((change.time, change.capacity) for change in resource.capacity_changes)
        self.times = [0, *(_whole(time) for time, _ in changes)]
        self.free = [_whole(resource.capacity), *(_whole(units) for _, units in changes)]
        self.most = max(self.free)
        self.steps = 0

    def earliest(self, start: int, duration: int, units: int) -> int | None:
        """Return the first start from `start` on at which the units are free, if there is one."""
        times, free = self.times, self.free
        for step in range(bisect_right(times, start) - 1, len(times)):
            self.steps += 1
            if times[step] >= start + duration:
                break
            if free[step] < units:
                if step + 1 == len(times):
                    return None
                start = times[step + 1]
        return start

    def take(self, start: float, finish: float, units: int) -> None:
        """Use the units over a span."""
        for time in (start, finish):
            step = bisect_right(self.times, time)
            if self.times[step - 1] != time and time != math.inf:
                self.times.insert(step, int(time))
                self.free.insert(step, self.free[step - 1])
        first, last = bisect_left(self.times, start), bisect_left(self.times, finish)
        for step in range(first, last):
            self.free[step] -= units
        for step in (last, first):
            if 0 < step < len(self.times) and self.free[step] == self.free[step - 1]:
                del self.times[step], self.free[step]

    def stay_available(self) -> None:
        """Keep the resource at its greatest capacity after its last change."""
        last = max(self.resource.capacity_changes, key=lambda change: change.time)
        self.take(_whole(last.time), math.inf, _whole(last.capacity) - self.most)
        last.capacity = self.most / 10**6


class _Trial:
    """A serial schedule of the first modes. An activity that it gives up on starts at infinity."""

    def __init__(self, project: Project, remarks: Remarks) -> None:
        self._activities, self._remarks = project.activities, remarks
        self._durations = [_whole(activity.modes[0].duration) for activity in self._activities]
        self._profiles = {
            resource.id: _Profile(resource)
            for resource in project.resources
            if resource.HasField("capacity") and not resource.nonrenewable
        }
        self.starts: list[float] = [math.inf] * len(self._activities)
        self._steps = 0
        self._arcs: list[list[tuple[int, int]]] = [[] for _ in self._activities]
        positions = {activity.id: index for index, activity in enumerate(self._activities)}
        for link in project.links:
            tail, head = positions[link.predecessor], positions[link.successor]
            from_finish, to_finish = LINK_ENDS[link.type]
            ends = from_finish * self._durations[tail] - to_finish * self._durations[head]
            self._arcs[tail].append((head, _whole(link.min_lag) + ends))

        ready = [_whole(max(a.earliest_start, project.status_time)) for a in self._activities]
        urgency = [_latest_start(activity) for activity in self._activities]
        for tail in reversed(self._order(urgency)):
            urgency[tail] = min([urgency[tail], *(urgency[h] - lag for h, lag in self._arcs[tail])])
        for index, activity in enumerate(self._activities):
            if activity.HasField("progress") or activity.pinned_mode:
                self._place_fact(index, activity)
        for index in self._order(urgency):
            if self._steps > _MOST_STEPS:
                break
            if self.starts[index] == math.inf:
                self._place(index, max(ready[index], _whole(self._activities[index].pinned_start)))
            for head, lag in self._arcs[index]:
                ready[head] = max(ready[head], int(self.starts[index]) + lag)

    def _order(self, urgency: list[float]) -> list[int]:
        waiting = [0] * len(self._arcs)
        for arcs in self._arcs:
            for head, _ in arcs:
                waiting[head] += 1
        heap = sorted((urgency[index], index) for index, count in enumerate(waiting) if not count)
        order = []
        while heap:
            order.append(heapq.heappop(heap)[1])
            for head, _ in self._arcs[order[-1]]:
                waiting[head] -= 1
                if not waiting[head]:
                    heapq.heappush(heap, (urgency[head], head))
        return order

    def _needs(self, index: int) -> list[tuple[_Profile, int]]:
        demands = self._activities[index].modes[0].demands if self._durations[index] else {}
        return [
            (self._profiles[name], _whole(demands[name]))
            for name in sorted(demands)
            if name in self._profiles
        ]

    def _place_fact(self, index: int, activity: Activity) -> None:
        start = self.starts[index] = _whole(activity.pinned_start or activity.progress.actual_start)
        duration, mode = self._durations[index], activity.modes[0]
        for profile, units in self._needs(index):
            if activity.pinned_mode and profile.earliest(start, duration, units) != start:
                resource = profile.resource
                price = resource.unit_cost + resource.usage_rate * mode.duration
                mode.cost = round(mode.cost + mode.demands.pop(resource.id) * price, 2)
                sentence = "These have started and overload a resource, so their use of it is left"
                self._remarks.add(sentence + " out: {}.", activity.id)
            else:
                profile.take(start, start + duration, units)

    def _place(self, index: int, start: int) -> None:
        # A demand above every capacity follows from the user's own --capacity: the engine says so.
        needs = [(profile, units) for profile, units in self._needs(index) if units <= profile.most]
        duration, settled = self._durations[index], False
        while not settled:
            settled = True
            for profile, units in needs:
                earliest = profile.earliest(start, duration, units)
                if earliest is None:
                    profile.stay_available()
                    sentence = "These resources seem to leave before their work is done, so they"
                    self._remarks.add(sentence + " are taken to stay: {}.", profile.resource.id)
                settled &= earliest == start
                start = earliest or start
                self._steps, profile.steps = self._steps + profile.steps, 0
        for profile, units in needs:
            profile.take(start, start + duration, units)
        self.starts[index] = start
