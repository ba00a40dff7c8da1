"""From a dated plan to a project."""

from datetime import datetime
from pathlib import Path

from paretime.formats.overrides import start_option
from paretime.formats.planners.conversion.holds import hold_late_tasks, restarted, settle_levelling
from paretime.formats.planners.conversion.links import LinkWriter
from paretime.formats.planners.conversion.resources import add_resources, assign_calendars
from paretime.formats.planners.conversion.timeline import Timeline
from paretime.formats.planners.conversion.waiting import release_waiting_work
from paretime.formats.planners.forward_pass import ForwardPass
from paretime.formats.planners.overload import overload_warnings
from paretime.formats.planners.plan import Plan, Task
from paretime.formats.result import Loaded, ReadOptions, counted
from paretime.v1 import Activity, Project
from paretime.v1._errors import quoted


def plan_to_project(plan: Plan, path: Path, options: ReadOptions) -> Loaded:
    """Return the plan as a project whose time unit is the day. The plan is changed on the way."""
    can_shorten = options.options is not None
    start = options.start_of(plan.name) or options.starts.get("")
    if start is not None and not plan.members:
        plan = restarted(plan, start_option(start))
    hold_late_tasks(plan, hold=not can_shorten)
    release_waiting_work(plan, all_can_move=can_shorten)
    settle_levelling(plan, keep=options.keep_levelling)
    converter = _Converter(plan, can_shorten=can_shorten)
    project, timeline = converter.project, converter.timeline
    resource_costs = add_resources(project, plan, timeline, options)
    if timeline.several:
        assign_calendars(project, plan, timeline)
    if plan.due:
        timeline.put(project, "due", plan.due)
    for member in plan.members:
        ids = [task.id for task in member.tasks]
        subproject = project.subprojects.add(id=member.id, name=member.name, activities=ids)
        if member.due:
            timeline.put(subproject, "due", member.due)
    note = (
        f"{path.name}: {counted(len(project.activities), 'activity', 'activities')}, "
        f"{counted(len(project.links), 'link')} and {counted(len(project.resources), 'resource')}. "
        f"Time is in working days of {timeline.main.day_seconds / 3600:g} hours from "
        f"{timeline.origin.date()}, on the calendar {quoted(timeline.main.name)}."
    )
    if timeline.several:
        note += " Work and lags on other calendars follow their own."
    loaded = Loaded(project, plan.remarks.sentences(), [note])
    loaded.resource_costs = {t.id: c for t, c in zip(plan.tasks, resource_costs, strict=True) if c}
    if converter.has_firm_dates or any(r.capacity_changes for r in project.resources):
        loaded.waivable = {task.id for task in plan.tasks}
    loaded.review = lambda schedule: overload_warnings(project, schedule, plan, converter.dates)
    return loaded


def _status_date(plan: Plan, dates: ForwardPass) -> datetime:
    """Return the latest moment up to the status date that no open work lies before."""
    facts = [task.actual_finish or task.actual_start for task in plan.tasks]
    if not any(facts):
        return dates.first_moment()
    status = plan.status or max(filter(None, facts))
    if plan.status_holds_work:
        return status
    open_work = {
        task: placement.finish if task.actual_start else placement.start
        for task, placement in dates.placed.items()
        if not task.actual_finish
    }
    for task, moment in open_work.items():
        if plan.status and task.calendar.between(moment, status) > 0:
            sentence = "The file leaves open work before its status date, and it stays there: {}."
            plan.remarks.add(sentence, task.id)
    return min([status, *open_work.values()])


class _Converter:
    def __init__(self, plan: Plan, *, can_shorten: bool) -> None:
        self._remarks, self.dates = plan.remarks, ForwardPass(plan)
        self.project = Project(name=plan.name, time_unit="day", currency=plan.currency)
        self.timeline = Timeline(self.project, plan, self.dates, _status_date(plan, self.dates))
        self.has_firm_dates = False
        if self.timeline.position(self.timeline.status):
            self.timeline.put(self.project, "status_time", self.timeline.status)
        links = LinkWriter(self.project, self.dates, self.timeline, plan.remarks)
        for task in plan.tasks:
            activity, allowed = self._add_activity(task), links.add(task, can_shorten=can_shorten)
            if task.actual_start:
                self._add_progress(activity, task)
            else:
                self._add_window(activity, task, None if can_shorten else allowed)

    def _add_activity(self, task: Task) -> Activity:
        start, finish, *_ = self.dates.placed[task]
        activity = self.project.activities.add(id=task.id, name=task.name, group=task.group)
        duration = self.timeline.length(self.timeline.calendar_of(task), start, finish)
        activity.modes.add(duration=duration, cost=round(task.cost, 2))
        if task.due:
            self.timeline.put(activity, "due", task.due)
        if task.begun:
            activity.pinned_mode = 1
        if not duration:
            message, as_finish = self.project.calendar, self._stands_as_finish(task, start)
            (message.finish_milestones if as_finish else message.start_milestones).append(task.id)
        return activity

    def _stands_as_finish(self, task: Task, moment: datetime) -> bool:
        calendar = self.timeline.calendar_of(task)
        worked = calendar.worked(moment)
        evening, morning = calendar.moment(worked, finish=True), calendar.moment(worked)
        if self.timeline.several and evening == morning:
            return task.dated_as_finish
        return moment != morning and evening.date() == moment.date()

    def _add_window(self, activity: Activity, task: Task, allowed: list[datetime] | None) -> None:
        """`allowed` holds the starts that its links allow, unless options may change those."""
        timeline, (start, _, floor, *_) = self.timeline, self.dates.placed[task]
        calendar = timeline.calendar_of(task)
        # Where the tool puts it after a break that the links would let it stand before.
        if allowed and calendar.between(max(floor, *allowed), start) > 0:
            floor = start
        if floor > timeline.origin:
            earliest = min(calendar.moment(calendar.worked(floor)), start)
            if timeline.position(earliest) > timeline.position(timeline.status):
                timeline.put(activity, "earliest_start", earliest)
        limits = [
            task.finish_by,
            task.start_by and task.calendar.shifted(task.start_by, task.duration),
        ]
        if task.fixed or (task.start_by and task.start_by == task.start_from == start):
            timeline.put(activity, "pinned_start", start)
            if task.duration and calendar.moment(calendar.worked(start)).date() != start.date():
                sentence = "These are fixed on a day off, and start on their next working day: {}."
                self._remarks.add(sentence, task.id)
        elif any(limits):
            timeline.put(activity, "latest_finish", min(filter(None, limits)))
        self.has_firm_dates |= bool(task.fixed) or any(limits)

    def _add_progress(self, activity: Activity, task: Task) -> None:
        timeline, (start, finish, *_) = self.timeline, self.dates.placed[task]
        now = timeline.position(timeline.status)
        if timeline.position(start) > now:
            # Progress cannot lie after the status time, so the task is nailed down instead.
            timeline.put(activity, "pinned_start", start)
            activity.pinned_mode, self.has_firm_dates = 1, True
            return
        timeline.put(activity.progress, "actual_start", start)
        remaining = timeline.length(timeline.calendar_of(task), timeline.status, finish)
        if task.actual_finish and timeline.position(finish) <= now:
            timeline.put(activity.progress, "actual_finish", finish)
        elif remaining > 0 or not timeline.several:
            activity.progress.remaining_duration = max(remaining, 0)
        else:
            timeline.put(activity.progress, "actual_finish", timeline.status)
