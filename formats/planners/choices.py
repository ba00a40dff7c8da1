"""What a schedule chose for each activity, in the terms of the planning tools."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from paretime.formats.planners.calendar import PlanCalendar
from paretime.formats.planners.plan import Plan
from paretime.formats.planners.project import plan_to_project
from paretime.formats.points import point_of
from paretime.formats.result import ReadOptions, Remarks, refusal
from paretime.model.calendar import NamedCalendars, WorkingTime, parse_moment
from paretime.v1 import Mode, Project, Schedule, ScheduledActivity
from paretime.v1._errors import quoted


class Chosen(NamedTuple):
    """One activity's place, resources and own cost."""

    start: datetime
    finish: datetime
    times: tuple[float, float]
    mode: int
    demands: Mapping[str, float]
    cost: float
    """The mode's cost and that of crashing it, without resources."""
    calendars: tuple[str, ...]
    """The ids of the calendars that must all work; the project's own is the empty one."""
    seconds: int
    """Its work on those."""
    is_fact: bool
    """Whether the project has it as started, rather than as work to schedule."""
    due: datetime | None

    def seconds_on(self, calendar: PlanCalendar) -> int:
        """Return its work, given the calendar that its first mode has in the planner's file."""
        return calendar.between(self.start, self.finish) if self.mode == 1 else self.seconds


def chosen_work(project: Project, schedule: Schedule) -> dict[str, Chosen]:
    """Return the choices by activity id, in the project's order."""
    time, entries = WorkingTime(project), {entry.id: entry for entry in schedule.activities}
    calendars, resources = NamedCalendars(project), {r.id: r.calendar for r in project.resources}
    chosen = {}
    for activity in project.activities:
        entry = entries.get(activity.id)
        if entry is None or not 1 <= entry.mode <= len(activity.modes):
            raise refusal("schedule", f"has no valid entry for the activity {quoted(activity.id)}.")
        texts = entry.start_date, entry.finish_date
        texts = texts if all(texts) else time.dates(entry.id, entry.start, entry.finish)
        start, finish = map(datetime.fromisoformat, texts)
        mode = activity.modes[entry.mode - 1]
        brought = sorted(resources[name] for name, units in mode.demands.items() if units)
        names = tuple(dict.fromkeys(filter(None, [mode.calendar or activity.calendar, *brought])))
        days = calendars.days(*names or [""])
        pinned = activity.HasField("pinned_start") or activity.HasField("pinned_start_date")
        chosen[entry.id] = Chosen(
            start=start,
            finish=max(start, finish),
            times=(entry.start, entry.finish),
            mode=entry.mode,
            demands=entry.demands,
            cost=mode.cost + _crash_cost(project, mode, entry),
            calendars=names or ("",),
            seconds=max(days.worked(finish) - days.worked(start), 0),
            is_fact=activity.HasField("progress") or (pinned and activity.pinned_mode > 0),
            due=due_date(activity, time),
        )
    return chosen


def due_date(holder: object, time: WorkingTime) -> datetime | None:
    """Return an activity's or a subproject's due time. A bare date ends when its work does."""
    point = point_of(holder, "due")
    if not isinstance(point, str):
        return None if point is None else time.moment(point, finish=True)
    moment = parse_moment(point, end_of_day=True)
    if moment is None or moment == parse_moment(point):
        return moment
    evening = time.days.moment(time.days.worked(moment), finish=True)
    return evening if evening > moment - timedelta(days=1) else moment - timedelta(minutes=1)


def note_extra_units(schedule: Schedule, remarks: Remarks) -> None:
    """Say what is hired beyond the capacities that a copy of the input keeps."""
    for use in schedule.resources:
        if use.extra:
            sentence = "The plan hires units that the file's limits do not show. Raise them by: {}."
            remarks.add(sentence, f"{use.id} +{use.extra}")


def usual_costs(plan: Plan, source: Path, project: Project) -> dict[str, float]:
    """Return each activity's own cost in the file that the project came from. Uses the plan up."""
    modes = (a.modes for a in project.activities)
    has_options = any(len(own) > 1 or own[0].HasField("linear_crash") for own in modes)
    loaded = plan_to_project(plan, source, ReadOptions(options=source if has_options else None))
    loaded.add_resource_costs()
    if loaded.waivable:
        from paretime.formats.planners.conversion.firm_dates import keep_reachable_dates

        keep_reachable_dates(loaded.project, loaded.waivable, plan.remarks)
    return {activity.id: activity.modes[0].cost for activity in loaded.project.activities}


def _crash_cost(project: Project, mode: Mode, entry: ScheduledActivity) -> float:
    if entry.overtime and mode.overtime.HasField("cost"):
        return mode.overtime.cost
    if entry.overtime:
        rates = (r.overtime_rate * mode.demands.get(r.id, 0) for r in project.resources)
        return mode.overtime.duration * sum(rates)
    share = project.pessimism if project.HasField("pessimism") else 0.5
    fuzzy = mode.fuzzy_duration
    normal = mode.duration + ((1 - share) * fuzzy.low + fuzzy.likely + share * fuzzy.high) / 2
    work = entry.duration if entry.HasField("duration") else entry.finish - entry.start
    return mode.linear_crash.cost_per_time * max(normal - work, 0)
