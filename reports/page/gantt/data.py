"""The plain data that the chart draws, and the script and the style that draw them.

    const gantt = new Gantt(element, project);
    gantt.show(plan);

Lists of activities are in the project's order, and other lists name activities by that position. A
place is an ISO local date-time if the project has a calendar, and otherwise a number.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from importlib.resources import files
from typing import Any

from paretime import v1
from paretime.model.calendar import ELAPSED, WorkingTime
from paretime.model.link_ends import LINK_ENDS
from paretime.reports import wording
from paretime.reports.choices import Choice
from paretime.reports.findings.estimates import varies
from paretime.reports.report import Report
from paretime.reports.timeline import PROJECTS_OWN, CalendarIds, Place, Timeline

_SCRIPTS = ("timescale.js", "outline.js", "table.js", "drawing.js", "chart.js")
_LETTERS = {"second": "s", "minute": "min", "hour": "h", "day": "d", "week": "w", "month": "mo"}
_LAGS = (v1.RULE_KIND_MIN_LAG, v1.RULE_KIND_MAX_LAG)
_EPOCH = date(1970, 1, 1).toordinal()


def script() -> str:
    """Return the whole script. It defines `Gantt` and no other name, and needs no library."""
    parts = "\n".join(map(_asset, _SCRIPTS))
    return f'const Gantt = (() => {{\n"use strict";\n{parts}\nreturn Gantt;\n}})();\n'


def style() -> str:
    """Return the style sheet."""
    return _asset("style.css")


class GanttData:
    """Describes the plans of one answer, and after them the project that they share."""

    def __init__(self, report: Report, timeline: Timeline) -> None:
        self._report, self._project, self._timeline = report, report.project, timeline
        self._positions = {activity.id: j for j, activity in enumerate(self._project.activities)}
        self._progress = [wording.progress(activity) for activity in self._project.activities]
        self._calendars: dict[CalendarIds, int] = {PROJECTS_OWN: 0}

    def plan(
        self, schedule: v1.Schedule, choices: Sequence[Choice], changed: Sequence[int] = ()
    ) -> dict[str, Any]:
        """Return one schedule. `changed` are the activities that differ from the cheapest plan."""
        timeline, calendars, entries = self._timeline, self._calendars, list(schedule.activities)
        spans = [timeline.span(placed) for placed in entries]
        floats = [
            None if progress == "finished" else wording.total_float(placed)
            for placed, progress in zip(entries, self._progress, strict=True)
        ]
        return {
            "start": [start for start, _ in spans],
            "finish": [finish for _, finish in spans],
            # In the project's working time, which gives a group its duration.
            "times": [(placed.start, placed.finish) for placed in entries],
            "duration": [choice.duration for choice in choices],
            "elapsed": [choice.unit_calendar == ELAPSED for choice in choices],
            "float": floats,
            "late_finish": [
                timeline.late_finish(placed, c.calendars, c.unit_calendar) if slack else None
                for placed, c, slack in zip(entries, choices, floats, strict=True)
            ],
            "critical": list(map(wording.is_critical, self._project.activities, entries)),
            "how": [choice.way for choice in choices],
            "crashed": [choice.is_crashed for choice in choices],
            "uses": [choice.demands for choice in choices],
            "cost": [float(choice.cost) for choice in choices],
            "lateness": [placed.lateness for placed in entries],
            "subproject_lateness": [own.lateness for own in schedule.subprojects],
            # A position among the project's `calendars`.
            "calendar": [calendars.setdefault(c.calendars, len(calendars)) for c in choices],
            "changed": list(changed),
            # Each step's activity, and whether a link ties it to the step before.
            "chain": [
                (self._positions[step.activity], step.held_by.kind in _LAGS)
                for step in schedule.critical_chain
                if step.activity in self._positions
            ],
        }

    def project(self) -> dict[str, Any]:
        """Return what all the plans so far have in common."""
        project, timeline, at = self._project, self._timeline, self._positions
        unit = wording.time_unit(project).lower().removeprefix("working ").removesuffix("s")
        groups, tops = _outline(project)
        baseline_name, earlier = self._report.baseline()
        return {
            "unit": {
                "one": wording.time_unit(project),
                "many": wording.time_units(project),
                "letter": _LETTERS.get(unit, ""),
                # Whether dates need their time of day.
                "clock": timeline.is_dated and WorkingTime(project).unit_seconds < 4 * 3600,
            },
            "currency": project.currency,
            "range": (timeline.first, timeline.last),
            "ids": list(at),
            "names": [activity.name for activity in project.activities],
            "groups": groups,
            "dues": [timeline.given(activity, "due") for activity in project.activities],
            # The outermost group that each is shown as, and when it is due.
            "subprojects": [
                (top, timeline.given(subproject, "due"))
                for top, subproject in zip(tops, project.subprojects, strict=True)
            ],
            # The share of simulated runs in which each activity drives the finish.
            "criticality": self._criticality(),
            "progress": self._progress,
            "links": [
                (at[link.predecessor], at[link.successor], _letters(link), link.min_lag)
                for link in project.links
            ],
            "calendars": [self._calendar(ids) for ids in self._calendars if timeline.is_dated],
            "marks": self._marks(),
            "baseline": self._baseline(earlier),
            "baseline_name": baseline_name,
        }

    def _calendar(self, ids: CalendarIds) -> dict[str, Any]:
        """Return each day's shifts in seconds: from Monday on, and by the days since 1970."""
        days = self._timeline.days(ids)
        dated = {day - _EPOCH: shifts for day, shifts in days.dated.items()}
        return {"name": " and ".join(ids), "week": days.week, "dated": dated}

    def _marks(self) -> list[dict[str, Any]]:
        timeline, request, answer = self._timeline, self._report.options(), self._report.answer
        limited = answer if isinstance(answer, v1.SimulateResponse) else request
        deadline = timeline.given(limited, "deadline") if hasattr(limited, "deadline") else None
        status = "Status date" if timeline.is_dated else "Status time"
        marks = [
            ("status", status, timeline.given(self._project, "status_time")),
            ("due", "Due", timeline.given(self._project, "due")),
            ("deadline", "Deadline", deadline),
        ]
        if isinstance(answer, v1.SimulateResponse) and varies(runs := answer.makespan):
            marks += [
                ("p50", "P50", runs.p50_date or round(runs.p50, 2)),
                ("p80", "P80", runs.p80_date or round(runs.p80, 2)),
            ]
        return [
            {"kind": kind, "name": name, "at": at} for kind, name, at in marks if at is not None
        ]

    def _criticality(self) -> list[float] | None:
        answer = self._report.answer
        if not isinstance(answer, v1.SimulateResponse) or not answer.runs:
            return None
        return [round(own.criticality, 6) for own in answer.activities]

    def _baseline(
        self, earlier: dict[str, v1.ScheduledActivity | v1.Slot]
    ) -> list[tuple[Place, Place] | None] | None:
        span = self._timeline.span
        if not earlier:
            return None
        return [span(earlier[name], name) if name in earlier else None for name in self._positions]


def _outline(project: v1.Project) -> tuple[list[list[str]], list[str]]:
    """Return each activity's groups, and each subproject's outermost one, which may be added."""
    groups = {activity.id: list(activity.group) for activity in project.activities}
    sizes, tops = Counter(path[0] for path in groups.values() if path), []
    for subproject in project.subprojects:
        paths = [groups[name] for name in subproject.activities if name in groups]
        own = {path[0] if path else "" for path in paths}
        top = own.pop() if len(own) == 1 else ""
        if not top or sizes[top] != len(paths):
            top = wording.label(subproject)
            top += " (project)" * (top in sizes)
            for path in paths:
                path.insert(0, top)
        tops.append(top)
    return list(groups.values()), tops


def _letters(link: v1.Link) -> str:
    return "".join("F" if is_finish else "S" for is_finish in LINK_ENDS[link.type])


def _asset(name: str) -> str:
    return files("paretime.reports.page.gantt").joinpath(name).read_text(encoding="utf-8")
