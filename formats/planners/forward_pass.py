"""A plan's earliest dates by its own tool's rules.

They tell which links a fixed date overrules and which started work waits and, when a schedule is
written back, which tasks need a constraint to stay where it has them.
"""

import copy
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

from paretime.formats.planners.calendar import ELAPSED
from paretime.formats.planners.plan import Dependency, Plan, Task


class Placement(NamedTuple):
    """A task's earliest dates."""

    start: datetime
    finish: datetime
    floor: datetime
    """Where it would start if it had no links."""
    resumes: datetime | None = None
    """Where the rest of a started task waits until, if that is after the status date."""
    released: datetime | None = None
    """Where the tool has the finish, if that is after the break that follows the work."""


class ForwardPass:
    """The placement of every task."""

    def __init__(self, plan: Plan, wanted: Mapping[Task, datetime] | None = None) -> None:
        """A task in `wanted` is held until that start, and is listed in `held` if it must be."""
        self._plan = plan
        self.placed: dict[Task, Placement] = {}
        self.held: set[Task] = set()
        self._spent: set[Dependency] = set()
        for task in _predecessors_first(plan.tasks):
            self._spent.update(link for link in task.dependencies if self._is_spent(link, task))
            if task.actual_start:
                placement = self._started(task, task.actual_start, (wanted or {}).get(task))
            elif task.fixed:
                placement = _by_hand(task, *task.fixed)
            else:
                placement = self._unstarted(task)
                if wanted and wanted.get(task, placement.start) > placement.start:
                    self.held.add(task)
                    placement = _at(task, wanted[task], placement.floor)
            self.placed[task] = placement

    def moved(self, placed: dict[Task, Placement]) -> "ForwardPass":
        """Return the same rules over other placements."""
        other = copy.copy(self)
        other.placed = placed
        return other

    def first_moment(self) -> datetime:
        """Return the plan's start, or that of any task before it."""
        return min([self._plan.start, *(placement.start for placement in self.placed.values())])

    def bound(self, link: Dependency) -> datetime:
        """Return the moment before which the link forbids its successor's start or finish."""
        bound, resumes = self._plain_bound(link), self.placed[link.predecessor].resumes
        if resumes and self.passes_wait(link):
            return max(bound, link.calendar.shifted(resumes, self.lag_left(link)))
        return bound

    def passes_wait(self, link: Dependency) -> bool:
        """Return whether a link from an actual date also waits for what its predecessor does."""
        if link in self._spent:
            return False
        finished = link.predecessor.actual_finish is not None
        return finished if link.from_finish else not self._plan.lag_from_actual_start

    def lag_left(self, link: Dependency) -> int:
        """Return the part of a lag from an actual date that has not run out by the status date."""
        status = self._plan.status or self._plan.start
        return max(link.calendar.between(status, self._plain_bound(link)), 0)

    def link_starts(self, task: Task) -> Iterator[datetime]:
        """Yield the earliest start that each link allows."""
        for link in task.dependencies:
            if link.predecessor in self.placed:  # On a cycle, one of them is not.
                bound = self.bound(link)
                yield (_start_for(task, bound) or bound) if link.to_finish else bound

    def _is_spent(self, link: Dependency, task: Task) -> bool:
        """Return whether the stored dates show that P6 carries no logic across a finished task."""
        before = self.placed.get(link.predecessor)
        if not (before and before.resumes and link.predecessor.actual_finish):
            return False
        stored = task.stored_finish if link.to_finish else task.stored_start
        return stored is not None and task.calendar.between(stored, self.bound(link)) > 0

    def _plain_bound(self, link: Dependency) -> datetime:
        before = self.placed[link.predecessor]
        event = (before.released or before.finish) if link.from_finish else before.start
        return link.calendar.shifted(event, link.lag, finish=link.lag > 0)

    def _unstarted(self, task: Task) -> Placement:
        plan, calendar = self._plan, task.calendar
        floors = [plan.start, task.start_from, _start_for(task, task.finish_from)]
        if task.stored_start and not plan.status_holds_work:
            floors[0] = min(plan.start, task.stored_start)
        floor = max(filter(None, floors))
        start = max([floor, *self.link_starts(task)])
        limits = list(filter(None, [task.start_by, _start_for(task, task.finish_by)]))
        if task.limits_beat_links and limits and calendar.between(min(limits), start) > 0:
            start = max(min(limits), plan.start) if plan.status_holds_work else min(limits)
        stored = task.stored_start
        # Tools differ in which side of a night these stand on, so the file's own side is followed.
        if stored and calendar is ELAPSED and not plan.calendar.between(stored, start):
            start = max(start, stored)
        elif stored and not task.duration and not calendar.between(stored, start):
            return Placement(stored, stored, min(floor, stored))
        elif stored and stored > start and stored in self._starts_after_breaks(task):
            start = stored
        placement, stored = _at(task, start, floor), task.stored_finish
        if stored and stored > placement.finish and not calendar.between(placement.finish, stored):
            return placement._replace(released=stored if task.duration else None)
        return placement

    def _starts_after_breaks(self, task: Task) -> Iterator[datetime]:
        """Yield where each link puts the start if it ends after a break in the lag's calendar."""
        for link in task.dependencies:
            if link.predecessor in self.placed and not link.to_finish:
                bound = link.calendar.moment(link.calendar.worked(self.bound(link)))
                yield task.calendar.moment(task.calendar.worked(bound))

    def _started(self, task: Task, start: datetime, wanted: datetime | None) -> Placement:
        plan = self._plan
        if task.expected_finish and not task.actual_finish:
            return Placement(start, max(start, task.expected_finish), start, task.resume)
        status = plan.status or start
        # Where logic runs on through a finished task, P6 stores an early start after the data date.
        stored = task.stored_start if task.actual_finish else None
        ends_logic = stored and task.calendar.between(status, stored) <= 0
        waits = [status, task.resume or status]
        waits += self.link_starts(task) if plan.retained_logic and not ends_logic else ()
        goes_on = max(waits)
        if wanted and task.calendar.between(goes_on, wanted) > 0:
            self.held.add(task)
            goes_on = wanted
        resumes = goes_on if task.calendar.between(status, goes_on) > 0 else None
        if resumes and not task.actual_finish:
            resumes = task.calendar.moment(task.calendar.worked(resumes))
        finish = task.actual_finish or task.calendar.shifted(
            max(start, resumes or status), task.duration
        )
        return Placement(start, max(start, finish), start, resumes)


def _by_hand(task: Task, start: datetime, finish: datetime) -> Placement:
    work = task.calendar.between(start, finish)
    done = task.calendar.shifted(start, work) if work else finish
    return Placement(start, done, start, released=finish if finish > done else None)


def _start_for(task: Task, finish: datetime | None) -> datetime | None:
    return finish and task.calendar.shifted(finish, -task.duration, finish=False)


def _at(task: Task, earliest: datetime, floor: datetime) -> Placement:
    calendar = task.calendar
    worked = calendar.worked(earliest)
    start = calendar.moment(worked)
    if not task.duration and task.dated_as_finish:
        after_work = calendar.moment(worked, finish=True).date() == earliest.date()
        start = earliest if after_work else start
    return Placement(start, calendar.shifted(start, task.duration), min(floor, start))


def _predecessors_first(tasks: list[Task]) -> Iterator[Task]:
    """Yield the tasks in a depth-first order, which passes over a link that closes a cycle."""
    seen: set[Task] = set()
    for root in tasks:
        stack = [] if root in seen else [(root, iter(root.dependencies))]
        seen.add(root)
        while stack:
            link = next(stack[-1][1], None)
            if link is None:
                yield stack.pop()[0]
            elif link.predecessor not in seen:
                seen.add(link.predecessor)
                stack.append((link.predecessor, iter(link.predecessor.dependencies)))
