"""A plan's earliest dates, worked out as its own tool does: each task on its own calendar."""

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


class ForwardPass:
    """The placement of every task."""

    def __init__(self, plan: Plan, wanted: Mapping[Task, datetime] | None = None) -> None:
        """A task in `wanted` is held until that start, and is listed in `held` if it must be."""
        self._plan = plan
        self.placed: dict[Task, Placement] = {}
        self.held: set[Task] = set()
        for task in _predecessors_first(plan.tasks):
            if task.actual_start:
                placement = self._started(task, task.actual_start)
            elif task.fixed:
                placement = Placement(*task.fixed, task.fixed[0])
            else:
                placement = self._unstarted(task)
                if wanted and wanted.get(task, placement.start) > placement.start:
                    self.held.add(task)
                    placement = _at(task, wanted[task], placement.floor)
            self.placed[task] = placement

    def bound(self, link: Dependency) -> datetime:
        """Return the moment before which the link forbids its successor's start or finish."""
        task, before = link.predecessor, self.placed[link.predecessor]
        event = before.finish if link.from_finish else before.start
        bound = link.calendar.shifted(event, link.lag, finish=link.lag > 0)
        if before.resumes and self._plan.status and (task.actual_finish or not link.from_finish):
            # The part of the lag that has not run out yet counts from where the work goes on.
            rest = max(link.calendar.between(self._plan.status, bound), 0)
            return max(bound, link.calendar.shifted(before.resumes, rest))
        return bound

    def _unstarted(self, task: Task) -> Placement:
        plan, calendar = self._plan, task.calendar
        floors = [plan.start, task.start_from, _start_for(task, task.finish_from)]
        if task.stored_start and not plan.status_holds_work:
            floors[0] = min(plan.start, task.stored_start)
        floor = max(filter(None, floors))
        start = max([floor, *self._link_starts(task)])
        limits = list(filter(None, [task.start_by, _start_for(task, task.finish_by)]))
        if task.limits_beat_links and limits and calendar.between(min(limits), start) > 0:
            start = max(min(limits), plan.start) if plan.status_holds_work else min(limits)
        stored = task.stored_start
        # Tools differ in which side of a night these stand on, so the file's own side is followed.
        if stored and calendar is ELAPSED and not plan.calendar.between(stored, start):
            start = max(start, stored)
        elif stored and not task.duration and not calendar.between(stored, start):
            return Placement(stored, stored, min(floor, stored))
        return _at(task, start, floor)

    def _started(self, task: Task, start: datetime) -> Placement:
        plan, resumes = self._plan, None
        # Where logic runs on through a finished task, P6 stores an early start after the data date.
        stored = task.stored_start if task.actual_finish else None
        ends_logic = stored and plan.status and task.calendar.between(plan.status, stored) <= 0
        if plan.retained_logic and plan.status and not ends_logic:
            resumes = max(self._link_starts(task), default=plan.status)
            resumes = resumes if task.calendar.between(plan.status, resumes) > 0 else None
        finish = task.actual_finish or task.expected_finish
        if finish is None:
            goes_on = max(filter(None, [start, plan.status, resumes, task.resume]))
            finish = task.calendar.shifted(goes_on, task.duration)
        return Placement(start, max(start, finish), start, resumes)

    def _link_starts(self, task: Task) -> Iterator[datetime]:
        for link in task.dependencies:
            if link.predecessor in self.placed:  # On a cycle, one of them is not.
                bound = self.bound(link)
                yield (_start_for(task, bound) or bound) if link.to_finish else bound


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
