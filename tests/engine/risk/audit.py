"""Audits one played run against the project itself, with the checker's calendars and no kernel."""

import math
from itertools import pairwise

import numpy as np

from paretime.model.calendar import DAY
from paretime.model.checker.placement import Auditor
from paretime.model.checker.schedule import placement_of
from paretime.model.link_ends import LINK_ENDS


class Audit:
    """Times are in the project's units or, on several calendars, instants in seconds."""

    def __init__(self, project, schedule, timeline):
        self.axis = axis = Auditor(project).axis
        self.project, self.schedule, self.timeline = axis.project, schedule, timeline
        placement = placement_of(project, schedule, axis.is_clock)
        self.planned = np.column_stack((placement.start, placement.finish))
        self.slack = 0 if axis.is_clock else 1e-5
        self.index = {a.id: j for j, a in enumerate(project.activities)}
        self.is_new = [not a.HasField("progress") for a in project.activities]

    def amounts(self, ticks):
        return (
            ticks if self.axis.is_clock else self.timeline.in_units(ticks / self.timeline.per_step)
        )

    def times(self, ticks):
        return ticks + self.timeline.clock.zero - DAY if self.axis.is_clock else self.amounts(ticks)

    def between(self, names, since, until):
        if not self.axis.is_clock:
            return until - since
        return int(
            np.diff(self.axis.calendars.shifts(*names).worked(np.array([since, until], int)))[0]
        )

    def names(self, j):
        return self.axis.is_clock and self.axis._names(j, self.schedule.activities[j].mode)[1]

    def gaps(self, ends):
        """Yield for each link whether its minimum and its maximum lag hold."""
        for link in self.project.links:
            pair = self.index[link.predecessor], self.index[link.successor]
            modes = tuple(self.schedule.activities[j].mode for j in pair)
            own = [m for m in link.mode_lags if (m.predecessor_mode, m.successor_mode) == modes]
            lags = own[0] if own else link
            since, until = (
                ends[j, int(end)] for j, end in zip(pair, LINK_ENDS[link.type], strict=True)
            )
            unit = self.axis._unit(link.calendar) if self.axis.is_clock else 1
            gap = self.between((link.calendar,), since, until)
            in_order = lags.min_lag < 0 or since <= until + self.slack
            most = lags.max_lag if lags.HasField("max_lag") else math.inf
            yield (
                in_order and gap >= lags.min_lag * unit - self.slack,
                gap <= most * unit + self.slack,
            )

    def __call__(self, run):
        """Return what the run must never break, and whether it broke what it only counts."""
        ends, done = self.times(run.time).reshape(-1, 2), self.times(run.done)
        work, problems, is_broken = self.amounts(run.timings["duration"]), [], False
        links = zip(self.project.links, self.gaps(self.planned), self.gaps(ends), strict=True)
        for link, planned, played in links:
            head = self.project.activities[self.index[link.successor]]
            is_fact = head.progress.HasField(
                "actual_finish" if LINK_ENDS[link.type][1] else "actual_start"
            )
            is_broken |= (planned[1] > played[1]) or (planned[0] > played[0] and is_fact)
            if planned[0] > played[0] and not is_fact:
                problems.append(f"link {link.predecessor} {link.successor}")
        paused = set()
        for j, activity in enumerate(self.project.activities):
            (start, finish), demands = ends[j], self.schedule.activities[j].demands
            latest = activity.latest_finish if activity.HasField("latest_finish") else math.inf
            is_broken |= self.planned[j, 1] <= latest < finish - self.slack / 100
            if not self.is_new[j]:
                problems += ["moved a fact"] * bool(start != self.planned[j, 0])
                continue
            floors = [activity.earliest_start, activity.pinned_start, self.project.status_time]
            floors += [r.available_from for r in self.project.resources if r.id in demands]
            had = self.between(self.names(j), start, done[j])
            is_idle = (
                self.axis.is_clock and work[j] and not self.between(self.names(j), start, start + 1)
            )
            if start < max(floors) or finish < done[j] or had < work[j] - self.slack or is_idle:
                problems.append(f"times of {activity.id}")
            if had > work[j] + self.slack:
                paused.add(j)
        return problems + self.overloads(ends[:, 0], done, work, paused), is_broken

    def overloads(self, start, done, work, paused):
        """Work that paused must have found enough time in what the other work left free."""
        renewables = [r for r in self.project.resources if not r.nonrenewable]
        changes = [c.time for r in renewables for c in r.capacity_changes]
        entries, room, problems = self.schedule.activities, dict.fromkeys(paused, 0), []
        extra = {use.id: use.extra for use in self.schedule.resources}
        for since, until in pairwise(sorted({*start, *done, *changes})):
            active = [j for j in range(len(start)) if start[j] <= since < done[j]]
            left = {}
            for r in renewables:
                levels = [(-1, r.capacity if r.HasField("capacity") else math.inf)]
                levels += [(c.time, c.capacity) for c in r.capacity_changes if c.time <= since]
                users = [j for j in active if r.id in entries[j].demands and j not in paused]
                left[r.id] = (
                    max(levels)[1] + extra[r.id] - sum(entries[j].demands[r.id] for j in users)
                )
                is_at_work = any(
                    self.is_new[j] and self.between(self.names(j), since, until) for j in users
                )
                if left[r.id] < 0 and is_at_work:
                    problems.append(f"{r.id} at {since}")
            for j in paused.intersection(active):
                if all(x <= left.get(name, x) for name, x in entries[j].demands.items()):
                    room[j] += self.between(self.names(j), since, until)
        changing = {r.id for r in renewables if r.capacity_changes}
        return problems + [
            f"pauses of {entries[j].id}"
            for j in paused
            if room[j] < work[j] - self.slack or changing.isdisjoint(entries[j].demands)
        ]
