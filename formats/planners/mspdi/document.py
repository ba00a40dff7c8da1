"""A new Microsoft Project XML document for a project, with the modes of one schedule."""

import re
from collections import defaultdict
from copy import deepcopy
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element

from paretime.formats.planners.choices import chosen_work, due_date
from paretime.formats.planners.mspdi.calendar_list import CalendarList
from paretime.formats.planners.mspdi.elements import NAMESPACE, add, duration_text, put
from paretime.formats.planners.mspdi.links import LINK_CODES
from paretime.formats.planners.mspdi.reader import ID_ALIAS
from paretime.formats.result import Remarks
from paretime.model.calendar import DAY, ELAPSED, NamedCalendars, WorkingTime, seconds_in
from paretime.model.dates import date_of, with_times
from paretime.model.link_ends import LINK_ENDS
from paretime.v1 import Activity, Link, Project, Resource, Schedule
from paretime.v1._rows import is_indirect_cost

_TEXT_30 = 188744016
_DAYS, _ELAPSED_DAYS, _FIXED_DURATION = 7, 8, 1
_TYPE_CODES = {ends: code for code, ends in LINK_CODES.items()}
_ALWAYS = (datetime(1984, 1, 1), datetime(2049, 12, 31, 23, 59))


def new_document(project: Project, schedule: Schedule, remarks: Remarks) -> Element:
    """Return the document. The project must have a calendar; no task has a constraint yet."""
    return _Builder(with_times(project), schedule, remarks).root


def project_start(project: Project) -> datetime:
    """Return the moment from which the document's tasks may start."""
    time = WorkingTime(project)
    return time.start if NamedCalendars(project).are_several else time.moment(0)


class _Builder:
    def __init__(self, project: Project, schedule: Schedule, remarks: Remarks) -> None:
        self._project, self._remarks, self._time = project, remarks, WorkingTime(project)
        self._chosen = chosen_work(project, schedule)
        self._own_uids = all(re.fullmatch(r"[1-9][0-9]{0,8}", name) for name in self._chosen)
        self._uids = {
            name: name if self._own_uids else str(n) for n, name in enumerate(self._chosen, 1)
        }
        self._paths = _paths(project)
        self._status = self._moment(project, "status_time")
        self.root = self._head()
        self._calendars = CalendarList(self.root, project)
        self._add_links(self._add_outline())
        resources, assignments = add(self.root, "Resources"), add(self.root, "Assignments")
        peaks = {use.id: use.peak for use in schedule.resources}
        extras = {use.id: use.extra for use in schedule.resources}
        uids = {r.id: uid for uid, r in enumerate(project.resources, 1) if not is_indirect_cost(r)}
        for name, uid in uids.items():
            resource = _expanded(project.resources[uid - 1], extras.get(name, 0))
            self._add_resource(resources, resource, uid, peaks.get(name, 1))
        for name, chosen in self._chosen.items():
            for key, units in sorted(chosen.demands.items()):
                if key not in uids:
                    continue
                resource = project.resources[uids[key] - 1]
                work = 3600 if resource.nonrenewable else chosen.seconds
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
        rates += [each.late_penalty for each in project.subprojects]
        rates += [each.late_penalty for each in project.activities]
        if any(rates + [r.holding_rate + r.late_penalty for r in project.resources]):
            remarks.add("Microsoft Project has no indirect costs or penalties: they are left out.")

    def _moment(self, holder: object, field: str) -> datetime:
        return date_of(holder, field) or self._time.moment(getattr(holder, field))

    def _groups(self, activity: Activity) -> list[tuple[str, ...]]:
        path = self._paths[activity.id]
        return [path[:depth] for depth in range(1, len(path) + 1)]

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
            StartDate=project_start(project),
            CurrencySymbol=project.currency or None,
            CurrencyCode=project.currency if re.fullmatch("[A-Z]{3}", project.currency) else None,
            CalendarUID=1,
            MinutesPerDay=round(day / 60),
            MinutesPerWeek=sum(map(seconds_in, week)) // 60,
            DurationFormat=_DAYS,
            StatusDate=self._status if started else None,
        )
        root.set("xmlns", NAMESPACE)
        if not self._own_uids:
            fields = add(root, "ExtendedAttributes")
            add(fields, "ExtendedAttribute", FieldID=_TEXT_30, FieldName="Text30", Alias=ID_ALIAS)
        return root

    def _add_outline(self) -> dict[str, Element]:
        """Add the tasks, those of a group under its summary. Return them by activity id."""
        tasks, activities = add(self.root, "Tasks"), self._project.activities
        members: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for index, activity in enumerate(activities):
            for group in self._groups(activity):
                members[group].append(index)

        def place(index: int) -> list[int]:
            return [*(members[group][0] for group in self._groups(activities[index])), index]

        deadlines: dict[tuple[str, ...], datetime | None] = {
            (each.id,): due_date(each, self._time) for each in self._project.subprojects
        }
        elements, uid = {}, max(map(int, self._uids.values()), default=0)
        for index in sorted(range(len(activities)), key=place):
            for group in (g for g in self._groups(activities[index]) if members[g][0] == index):
                inside = [self._chosen[activities[member].id] for member in members[group]]
                start, finish = min(one.start for one in inside), max(one.finish for one in inside)
                seconds = self._time.days.worked(finish) - self._time.days.worked(start)
                uid += 1
                add(
                    tasks,
                    "Task",
                    UID=uid,
                    ID=len(tasks) + 1,
                    Name=group[-1],
                    OutlineLevel=len(group),
                    Start=start,
                    Finish=finish,
                    Duration=duration_text(seconds),
                    DurationFormat=_DAYS,
                    Summary=1,
                    Deadline=deadlines.get(group),
                )
            elements[activities[index].id] = self._add_task(tasks, activities[index])
        return elements

    def _add_task(self, tasks: Element, activity: Activity) -> Element:
        name, chosen = activity.id, self._chosen[activity.id]
        seconds, calendar = chosen.seconds, self._calendars.of_task(chosen)
        task = add(
            tasks,
            "Task",
            UID=self._uids[name],
            ID=len(tasks) + 1,
            Name=activity.name or name,
            Active=1,
            Manual=0,
            Type=_FIXED_DURATION,
            OutlineLevel=len(self._paths[name]) + 1,
            Start=chosen.start,
            Finish=chosen.finish,
            Duration=duration_text(seconds),
            DurationFormat=_ELAPSED_DAYS if chosen.calendars == (ELAPSED,) else _DAYS,
            EffortDriven=0,
            Milestone=not seconds,
            Summary=0,
            FixedCost=round(chosen.cost * 100, 2),
            ActualDuration=duration_text(0),
            RemainingDuration=duration_text(seconds),
            ConstraintType=0,
            CalendarUID=calendar,
            Deadline=due_date(activity, self._time),
            IgnoreResourceCalendar=calendar and 1,
        )
        if seconds % 60:
            self._remarks.add("Microsoft Project rounds the times of these to minutes: {}.", name)
        if activity.HasField("progress"):
            days = self._calendars.named.days(*chosen.calendars)
            done = min(max(days.worked(self._status) - days.worked(chosen.start), 0), seconds)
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
        order = {name: (c.start, c.finish, n) for n, (name, c) in enumerate(self._chosen.items())}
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
                    LagFormat=_ELAPSED_DAYS if self._calendars.is_elapsed(link.calendar) else _DAYS,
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
        before, from_finish = self._chosen[link.predecessor], LINK_ENDS[link.type][0]
        if self._calendars.named.are_several:
            moment = before.finish if from_finish else before.start
            seconds = round(lag * self._calendars.named.unit(link.calendar) / 60) * 60
            own = self._calendars.lag(link, seconds, moment, self._chosen[link.successor])
            if own is not None:
                self._remarks.add(
                    "Microsoft Project counts a lag on its successor's calendar, so those to these "
                    "are restated there, and hold for these dates only: {}.",
                    link.successor,
                )
            return (seconds if own is None else own) // 60
        event = before.times[from_finish]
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
            CalendarUID=self._calendars.of_resource(resource) if work else None,
        )
        first = self._time.moment(0)
        steps = {first: capacity}
        steps |= {
            max(self._moment(c, "time"), first): c.capacity for c in resource.capacity_changes
        }
        since = max(self._moment(resource, "available_from"), first)
        steps[since] = steps[max(moment for moment in steps if moment <= since)]
        moments = sorted(moment for moment in steps if moment >= since)
        if work and moments != [first]:
            periods = add(element, "AvailabilityPeriods")
            starts = [_ALWAYS[0] if moment == first else moment for moment in moments]
            ends = [start - timedelta(minutes=1) for start in starts[1:]] + [_ALWAYS[1]]
            for moment, start, end in zip(moments, starts, ends, strict=True):
                values = {"AvailableFrom": start, "AvailableTo": end}
                add(periods, "AvailabilityPeriod", **values, AvailableUnits=steps[moment])


def _expanded(resource: Resource, extra: int) -> Resource:
    """Return the resource with the units that the schedule hires."""
    if extra:
        resource = deepcopy(resource)
        resource.capacity += extra
        for change in resource.capacity_changes:
            change.capacity += extra
    return resource


def _paths(project: Project) -> dict[str, tuple[str, ...]]:
    """Return each activity's summaries: its project, if it is in a portfolio, and its groups."""
    paths = {activity.id: tuple(activity.group) for activity in project.activities}
    for each in project.subprojects:
        for name in each.activities:
            if paths[name][:1] != (each.id,):
                paths[name] = (each.id, *paths[name])
    return paths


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
