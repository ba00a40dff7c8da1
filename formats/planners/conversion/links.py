"""A plan's links as a project's, which bound the same dates as they do in the planning tool."""

from datetime import datetime

from paretime.formats.link_types import LINK_TYPES
from paretime.formats.planners.calendar import ELAPSED, PlanCalendar
from paretime.formats.planners.conversion.timeline import Timeline
from paretime.formats.planners.forward_pass import ForwardPass
from paretime.formats.planners.plan import Dependency, Task
from paretime.formats.result import Remarks
from paretime.v1 import Project


class LinkWriter:
    """Adds the links to each task."""

    def __init__(
        self, project: Project, dates: ForwardPass, timeline: Timeline, remarks: Remarks
    ) -> None:
        self._project, self._dates, self._timeline = project, dates, timeline
        self._remarks = remarks

    def add(self, task: Task, *, can_shorten: bool) -> list[datetime]:
        """Add the task's links. Return the start that each then allows."""
        timeline, placement = self._timeline, self._dates.placed[task]
        own, starts = timeline.calendar_of(task), []
        for link in task.dependencies:
            before, bound = self._dates.placed[link.predecessor], self._dates.bound(link)
            event = before.finish if link.from_finish else before.start
            if link.from_finish and before.released:
                bound = link.calendar.shifted(event, link.lag, finish=link.lag > 0)
            end = placement.finish if link.to_finish else placement.start
            room = task.calendar.between(bound, end)
            calendar = timeline.same(link.calendar) if timeline.several else timeline.main
            if task.actual_start:
                # Started work after the status time is pinned, and a pin may break no link.
                last = max(placement.start, before.start)
                is_pinned = timeline.position(last) > timeline.position(timeline.status)
                if (room < 0 and is_pinned) or not link.predecessor.actual_start:
                    if link.from_finish or not link.predecessor.begun:
                        sentence = "These started out of turn, so links to them are void: {}."
                        self._remarks.add(sentence, task.id)
                    continue
            elif room < 0 and (task.fixed or task.limits_beat_links):
                self._remarks.add("The fixed dates of these cut short links to them: {}.", task.id)
                bound, room = end, 0
            to_finish = link.to_finish
            if timeline.several and room >= 0 and _earliest(calendar, event, bound) > end:
                # The tools are content with the same working instant, such as Friday evening for
                # Sunday, where a project's link keeps the order of the clock.
                if task.fixed or task.limits_beat_links or task.actual_start:
                    calendar, bound = ELAPSED, end
                elif to_finish and task.duration and not can_shorten:
                    self._note_if_approximate(link, task)
                    calendar, bound, to_finish = own, placement.start, False
            added = self._project.links.add(
                predecessor=link.predecessor.id,
                successor=task.id,
                type=LINK_TYPES[link.from_finish, to_finish],
                min_lag=timeline.length(calendar, event, bound),
            )
            if added.min_lag and calendar is not timeline.main:
                added.calendar = timeline.name(calendar)
            bound = _earliest(calendar, event, bound)
            starts.append(own.shifted(bound, -task.duration * to_finish, finish=False))
        return starts

    def _note_if_approximate(self, link: Dependency, task: Task) -> None:
        if link.lag and self._timeline.same(link.calendar) is not self._timeline.same(
            task.calendar
        ):
            self._remarks.add(
                "The lags to the finish of these end on their days off, and count on their own "
                "calendar from here on: {}.",
                task.id,
            )


def _earliest(calendar: PlanCalendar, event: datetime, bound: datetime) -> datetime:
    """Return the first moment that lies as much working time from the event as the bound does."""
    return calendar.shifted(event, calendar.between(event, bound))
