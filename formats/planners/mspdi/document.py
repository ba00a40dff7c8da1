"""A new Microsoft Project XML document for a project, with the modes of one schedule."""

import re
from datetime import datetime, time, timedelta
from xml.etree.ElementTree import Element

from paretime.formats.planners.calendar import clock, date_runs
from paretime.formats.planners.mspdi.choices import Chosen, chosen_work
from paretime.formats.planners.mspdi.elements import NAMESPACE, add, duration_text, put
from paretime.formats.planners.mspdi.links import LINK_CODES
from paretime.formats.planners.mspdi.reader import ID_ALIAS
from paretime.formats.result import Remarks
from paretime.model.calendar import DAY, Shifts, WorkingTime, seconds_in
from paretime.model.link_ends import LINK_ENDS
from paretime.v1 import Link, Project, Resource, Schedule

_TEXT_30 = 188744016
_DAYS, _FIXED_DURATION = 7, 1
_TYPE_CODES = {ends: code for code, ends in LINK_CODES.items()}
_ALWAYS = (datetime(1984, 1, 1), datetime(2049, 12, 31, 23, 59))


def new_document(project: Project, schedule: Schedule, remarks: Remarks) -> Element:
    """Return the document. The project must have a calendar; no task has a constraint yet."""
    return _Builder(project, schedule, remarks).root


class _Builder:
    def __init__(self, project: Project, schedule: Schedule, remarks: Remarks) -> None:
        self._project, self._remarks, self._time = project, remarks, WorkingTime(project)
        self._chosen = chosen_work(project, schedule)
        self._own_uids = all(re.fullmatch(r"[1-9][0-9]{0,8}", name) for name in self._chosen)
        self._uids = {
            name: name if self._own_uids else str(n) for n, name in enumerate(self._chosen, 1)
        }
        self.root = self._head()
        self._add_calendar()
        tasks = add(self.root, "Tasks")
        elements = {name: self._add_task(tasks, name, n) for n, name in enumerate(self._chosen, 1)}
        self._add_links(elements)
        resources, assignments = add(self.root, "Resources"), add(self.root, "Assignments")
        peaks = {use.id: use.peak for use in schedule.resources}
        uids = {resource.id: uid for uid, resource in enumerate(project.resources, 1)}
        for resource in project.resources:
            self._add_resource(resources, resource, uids[resource.id], peaks.get(resource.id, 1))
        for name, chosen in self._chosen.items():
            for key, units in sorted(chosen.demands.items()):
                resource = project.resources[uids[key] - 1]
                work = 3600 if resource.nonrenewable else self._seconds(chosen)
                add(
                    assignments,
                    "Assignment",
                    UID=len(assignments) + 1,
                    TaskUID=self._uids[name],
                    ResourceUID=uids[key],
                    Finish=chosen.finish,
                    Start=chosen.start,
                    Units=units,
                    Work=duration_text(units * work),
                )
        rates = [project.indirect_cost, project.late_penalty]
        if any(rates + [r.holding_rate + r.late_penalty for r in project.resources]):
            remarks.add("Microsoft Project has no indirect costs or penalties: they are left out.")

    def _head(self) -> Element:
        project, week = self._project, self._time.days.week
        usual = max(map(seconds_in, week))
        day = self._time.unit_seconds if usual / 2 <= self._time.unit_seconds <= DAY else usual
        started = any(activity.HasField("progress") for activity in project.activities)
        root = add(
            Element(""),
            "Project",
            SaveVersion=14,
            Name=project.name,
            Title=project.name,
            ScheduleFromStart=1,
            StartDate=self._time.moment(0),
            CurrencySymbol=project.currency or None,
            CurrencyCode=project.currency if re.fullmatch("[A-Z]{3}", project.currency) else None,
            CalendarUID=1,
            MinutesPerDay=round(day / 60),
            MinutesPerWeek=sum(map(seconds_in, week)) // 60,
            DurationFormat=_DAYS,
            StatusDate=self._time.moment(project.status_time) if started else None,
        )
        root.set("xmlns", NAMESPACE)
        if not self._own_uids:
            fields = add(root, "ExtendedAttributes")
            add(fields, "ExtendedAttribute", FieldID=_TEXT_30, FieldName="Text30", Alias=ID_ALIAS)
        return root

    def _add_calendar(self) -> None:
        days = self._time.days
        values = {"UID": 1, "Name": "Paretime", "IsBaseCalendar": 1, "BaseCalendarUID": -1}
        calendar = add(add(self.root, "Calendars"), "Calendar", **values)  # type: ignore[arg-type]
        weekdays = add(calendar, "WeekDays")
        for day_type in range(1, 8):
            shifts = days.week[(day_type - 2) % 7]
            _add_hours(add(weekdays, "WeekDay", DayType=day_type, DayWorking=bool(shifts)), shifts)
        runs = date_runs(days, sorted(days.dated))
        exceptions = add(calendar, "Exceptions") if runs else calendar
        for shifts, (first, last) in runs:
            exception = add(exceptions, "Exception", EnteredByOccurrences=0)
            ends = datetime.combine(first, time.min), datetime.combine(last, time(23, 59))
            add(exception, "TimePeriod", FromDate=ends[0], ToDate=ends[1])
            exception.extend(add(Element(""), "", Occurrences=1, Type=1, DayWorking=bool(shifts)))
            _add_hours(exception, shifts)

    def _add_task(self, tasks: Element, name: str, position: int) -> Element:
        chosen, activity = self._chosen[name], self._project.activities[position - 1]
        seconds = self._seconds(chosen)
        task = add(
            tasks,
            "Task",
            UID=self._uids[name],
            ID=position,
            Name=activity.name or name,
            Active=1,
            Manual=0,
            Type=_FIXED_DURATION,
            OutlineNumber=position,
            OutlineLevel=1,
            Start=chosen.start,
            Finish=chosen.finish,
            Duration=duration_text(seconds),
            DurationFormat=_DAYS,
            EffortDriven=0,
            Milestone=not seconds,
            Summary=0,
            FixedCost=round(chosen.cost * 100, 2),
            RemainingDuration=duration_text(seconds),
            ConstraintType=0,
        )
        if seconds % 60:
            self._remarks.add("Microsoft Project rounds the times of these to minutes: {}.", name)
        if activity.HasField("progress"):
            status = self._time.moment(self._project.status_time)
            done = min(
                max(self._time.days.worked(status) - self._time.days.worked(chosen.start), 0),
                seconds,
            )
            finished = activity.progress.HasField("actual_finish")
            put(
                task,
                PercentComplete=100 if finished else min(100 * done // (seconds or 1), 99),
                ActualStart=chosen.start,
                ActualDuration=duration_text(done),
                RemainingDuration=duration_text(seconds - done),
                **({"ActualFinish": chosen.finish} if finished else {}),
            )
        return task

    def _add_links(self, tasks: dict[str, Element]) -> None:
        """Add the links that the format can hold: one for a pair, no maximum lags and no cycles."""
        order = {name: (c.times, n) for n, (name, c) in enumerate(self._chosen.items())}
        cyclic, pairs = _on_or_after_cycles(self._project), set()
        for link in self._project.links:
            tail, head = link.predecessor, link.successor
            lag, limited = self._lags(link)
            left_out = (tail, head) in pairs or (tail in cyclic and order[tail] > order[head])
            if left_out or limited:
                self._remarks.add(
                    "Microsoft Project has no maximum lags, cycles or second links between a "
                    "pair. Only date constraints keep those of: {}.",
                    head,
                )
            if not left_out:
                pairs.add((tail, head))
                add(
                    tasks[head],
                    "PredecessorLink",
                    PredecessorUID=self._uids[tail],
                    Type=_TYPE_CODES[LINK_ENDS[link.type]],
                    LinkLag=self._minutes(lag, link) * 10,
                    LagFormat=_DAYS,
                )
        for name, task in {} if self._own_uids else tasks.items():
            add(task, "ExtendedAttribute", FieldID=_TEXT_30, Value=name)

    def _lags(self, link: Link) -> tuple[float, bool]:
        modes = (self._chosen[link.predecessor].mode, self._chosen[link.successor].mode)
        own = [
            lags for lags in link.mode_lags if (lags.predecessor_mode, lags.successor_mode) == modes
        ]
        lags = own[0] if own else link
        return lags.min_lag, lags.HasField("max_lag")

    def _minutes(self, lag: float, link: Link) -> int:
        """Return a lag in minutes, rounded as the dates at its two ends are."""
        event = self._chosen[link.predecessor].times[LINK_ENDS[link.type][0]]
        per_unit = self._time.unit_seconds / 60
        return round((event + lag) * per_unit) - round(event * per_unit)

    def _add_resource(self, parent: Element, resource: Resource, uid: int, peak: float) -> None:
        work, hours = not resource.nonrenewable, self._time.unit_seconds / 3600
        capacity = resource.capacity if resource.HasField("capacity") else max(peak, 1)
        element = add(
            parent,
            "Resource",
            UID=uid,
            ID=uid,
            Name=resource.name or resource.id,
            Type=work,
            MaxUnits=capacity if work else None,
            StandardRate=resource.usage_rate / hours if work else resource.unit_cost,
            StandardRateFormat=2,
            OvertimeRate=resource.overtime_rate / hours,
            CostPerUse=resource.unit_cost * 100 * work,
        )
        steps = {0.0: capacity} | {c.time: c.capacity for c in resource.capacity_changes}
        since = resource.available_from
        steps[since] = steps[max(moment for moment in steps if moment <= since)]
        times = sorted(moment for moment in steps if moment >= since)
        if work and times != [0]:
            periods = add(element, "AvailabilityPeriods")
            starts = [self._time.moment(moment) if moment else _ALWAYS[0] for moment in times]
            ends = [start - timedelta(minutes=1) for start in starts[1:]] + [_ALWAYS[1]]
            for moment, first, last in zip(times, starts, ends, strict=True):
                values = {"AvailableFrom": first, "AvailableTo": last}
                add(periods, "AvailabilityPeriod", **values, AvailableUnits=steps[moment])

    def _seconds(self, chosen: Chosen) -> int:
        return self._time.days.worked(chosen.finish) - self._time.days.worked(chosen.start)


def _add_hours(day: Element, shifts: Shifts) -> None:
    times = add(day, "WorkingTimes") if shifts else day
    for begin, end in shifts:
        add(times, "WorkingTime", FromTime=f"{clock(begin)}:00", ToTime=f"{clock(end % DAY)}:00")


def _on_or_after_cycles(project: Project) -> set[str]:
    waiting = {activity.id: 0 for activity in project.activities}
    successors: dict[str, list[str]] = {name: [] for name in waiting}
    for link in project.links:
        waiting[link.successor] += 1
        successors[link.predecessor].append(link.successor)
    free = [name for name, count in waiting.items() if not count]
    for name in free:
        for successor in successors[name]:
            waiting[successor] -= 1
            if not waiting[successor]:
                free.append(successor)
    return waiting.keys() - free
