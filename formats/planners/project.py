"""From a dated plan with many calendars to a project on one.

The plan's earliest dates are worked out on its own calendars first. Each duration and lag then
becomes the working time that it covers there on the one calendar, so those dates carry over.
"""

import dataclasses
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from paretime.formats.link_types import LINK_TYPES
from paretime.formats.overrides import start_option
from paretime.formats.planners.axis import Axis
from paretime.formats.planners.calendar import ELAPSED, calendar_message
from paretime.formats.planners.forward_pass import ForwardPass
from paretime.formats.planners.plan import Plan, Task
from paretime.formats.planners.resources import add_resources
from paretime.formats.result import Loaded, ReadOptions, counted
from paretime.v1 import Activity, Project
from paretime.v1._errors import quoted


def plan_to_project(plan: Plan, path: Path, options: ReadOptions) -> Loaded:
    """Return the plan as a project whose time unit is the day."""
    if options.start is not None:
        plan = _restarted(plan, start_option(options.start))
    _hold_late_tasks(plan, hold=options.options is None)
    _settle_levelling(plan, keep=options.keep_levelling)
    converter = _Converter(plan)
    project = converter.project
    resource_costs = add_resources(project, plan, converter.axis, options)

    def finish() -> None:
        for activity, cost in zip(project.activities, resource_costs, strict=True):
            for mode in activity.modes if cost else ():
                mode.cost = round(mode.cost + cost, 6)
        dated = any(
            a.HasField("latest_finish") or a.HasField("pinned_start") for a in project.activities
        )
        if dated or any(resource.capacity_changes for resource in project.resources):
            # Imported here, because other plans are read without loading compiled code.
            from paretime.formats.planners.firm_dates import keep_reachable_dates

            keep_reachable_dates(project, plan.remarks)
        loaded.warnings += plan.remarks.sentences()

    hours = converter.axis.calendar.day_seconds / 3600
    note = (
        f"{path.name}: {counted(len(project.activities), 'activity', 'activities')}, "
        f"{counted(len(project.links), 'link')} and {counted(len(project.resources), 'resource')}. "
        f"Time is in working days of {hours:g} hours from "
        f"{converter.axis.origin.date()}, on the calendar {quoted(converter.axis.main.name)}."
    )
    loaded = Loaded(project, notes=[note], finish=finish)
    return loaded


def _restarted(plan: Plan, start: datetime) -> Plan:
    started = any(task.actual_start for task in plan.tasks)
    for task in plan.tasks:
        task.stored_start = None
        if task.fixed or task.start_from or task.finish_from:
            plan.remarks.add("--start does not move the dates set on these: {}.", task.id)
    status = plan.status if started else None
    if status and plan.status_holds_work:
        start = max(start, status)
    return dataclasses.replace(plan, start=start, status=status)


def _hold_late_tasks(plan: Plan, *, hold: bool) -> None:
    """Stand in for "as late as possible". Holding such tasks would block every shorter option."""
    for task in plan.tasks:
        if task.as_late_as_possible and not task.actual_start:
            held = task.stored_start if hold else None
            task.hold_until(held)
            how = "no earlier than the file has them" if held else "as soon as they can"
            plan.remarks.add(f'These are "as late as possible", and start {how}: {{}}.', task.id)


def _settle_levelling(plan: Plan, *, keep: bool) -> None:
    stored = {task: task.stored_start for task in plan.tasks if task.levelled and task.stored_start}
    delayed = ForwardPass(plan, stored).held if stored else set()
    fate = "kept, as resources are ignored" if keep else "dropped, to level afresh"
    for task in filter(delayed.__contains__, stored):
        task.hold_until(stored[task] if keep else None)
        plan.remarks.add(f"The delays from the file's own levelling are {fate}: {{}}.", task.id)


class _Converter:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._dates = plan, ForwardPass(plan)
        self._placed = self._dates.placed
        self.axis = Axis(plan, self._placed)
        self._status = self._status_date()
        self.axis.fit(self._moments())
        self.project = Project(
            name=plan.name,
            time_unit="day",
            currency=plan.currency,
            calendar=calendar_message(self.axis.calendar, self.axis.origin),
            status_time=self.axis.time(self._status),
        )
        for task in plan.tasks:
            self._add_activity(task)
            self._add_links(task)

    def _moments(self) -> Iterator[datetime]:
        yield self._status
        for task, placement in self._placed.items():
            yield from placement[:3]
            yield from map(self._dates.bound, task.dependencies)

    def _status_date(self) -> datetime:
        """Return the latest moment up to the status date that no open work lies before."""
        plan = self._plan
        facts = [task.actual_finish or task.actual_start for task in plan.tasks]
        if not any(facts):
            return self.axis.origin
        status = plan.status or max(filter(None, facts))
        if plan.status_holds_work:
            return status
        open_work = {
            task.id: placement.finish if task.actual_start else placement.start
            for task, placement in self._placed.items()
            if not task.actual_finish
        }
        for name, moment in open_work.items():
            if plan.status and self.axis.calendar.between(moment, status) > 0:
                sentence = "The file leaves open work before its status date, and it stays there"
                plan.remarks.add(sentence + ": {}.", name)
        return min([status, *open_work.values()])

    def _add_activity(self, task: Task) -> None:
        axis, (start, finish, floor, _) = self.axis, self._placed[task]
        activity = self.project.activities.add(id=task.id, name=task.name, group=task.group)
        duration = axis.span(start, finish)
        activity.modes.add(duration=duration, cost=round(task.cost, 2))
        if not duration:
            self._add_milestone(task.id, start)
        if task.actual_start:
            self._add_progress(activity, task)
            return
        if task.calendar is ELAPSED:
            self._remark("Elapsed time became the working time that it first covers: {}.", task)
        elif task.duration and task.calendar is not axis.main:
            self._remark(
                f"These work on the calendar {quoted(task.calendar.name)}. Each keeps its earliest "
                "dates, but is only approximate where it moves: {}.",
                task,
            )
        if floor > axis.origin:
            first = task.calendar.moment(task.calendar.worked(floor))
            if (earliest := axis.time(min(first, start))) > self.project.status_time:
                activity.earliest_start = earliest
        if task.fixed or (task.start_by and task.start_by == task.start_from == start):
            activity.pinned_start = axis.time(start)
            return
        limits = [axis.time(task.finish_by)] if task.finish_by else []
        limits += [round(axis.time(task.start_by) + duration, 6)] if task.start_by else []
        if limits:
            activity.latest_finish = min(limits)

    def _add_milestone(self, name: str, moment: datetime) -> None:
        calendar, message = self.axis.calendar, self.project.calendar
        worked = calendar.worked(moment)
        evening, morning = calendar.moment(worked, finish=True), calendar.moment(worked)
        as_finish = moment != morning and evening.date() == moment.date()
        (message.finish_milestones if as_finish else message.start_milestones).append(name)

    def _add_progress(self, activity: Activity, task: Task) -> None:
        start, finish, *_ = self._placed[task]
        if self.axis.span(self._status, start) > 0:
            # Progress cannot lie after the status time, so the task is nailed down instead.
            activity.pinned_start, activity.pinned_mode = self.axis.time(start), 1
            return
        activity.progress.actual_start = self.axis.time(start)
        remaining = self.axis.span(self._status, finish)
        if task.actual_finish and remaining <= 0:
            activity.progress.actual_finish = self.axis.time(finish)
        else:
            activity.progress.remaining_duration = max(remaining, 0)

    def _add_links(self, task: Task) -> None:
        placement = self._placed[task]
        for link in task.dependencies:
            before, bound = self._placed[link.predecessor], self._dates.bound(link)
            end = placement.finish if link.to_finish else placement.start
            room = task.calendar.between(bound, end)
            if task.actual_start:
                broken = room < 0 and self.axis.span(self._status, placement.start) > 0
                if broken or not link.predecessor.actual_start:
                    self._remark("These started out of turn, so links to them are void: {}.", task)
                    continue
            elif room < 0 and (task.fixed or task.limits_beat_links):
                self._remark("The fixed dates of these cut short links to them: {}.", task)
                bound = end
            elif room == 0:
                bound = end  # The wait for the task's own calendar is part of the lag.
            if link.lag and link.calendar is not self.axis.main:
                self._remark("Lags to these run on another calendar and are approximate: {}.", task)
            self.project.links.add(
                predecessor=link.predecessor.id,
                successor=task.id,
                type=LINK_TYPES[link.from_finish, link.to_finish],
                min_lag=self.axis.span(before.finish if link.from_finish else before.start, bound),
            )

    def _remark(self, sentence: str, task: Task) -> None:
        self._plan.remarks.add(sentence, task.id)
