"""One project of a Primavera XER file as a dated plan."""

from datetime import datetime
from pathlib import Path

from paretime.formats.planners.calendar import ELAPSED, PlanCalendar
from paretime.formats.planners.plan import Dependency, Plan, Task
from paretime.formats.planners.xer.calendars import XerCalendars
from paretime.formats.planners.xer.resources import XerStaffing
from paretime.formats.planners.xer.tables import Row, XerFile
from paretime.formats.result import Remarks, counted, listed, refusal
from paretime.v1 import InvalidInputError
from paretime.v1._errors import quoted, suggestion

_CONSTRAINTS = {
    "CS_MSO": ("start_from", "start_by"),
    "CS_MSOA": ("start_from",),
    "CS_MSOB": ("start_by",),
    "CS_MEO": ("finish_from", "finish_by"),
    "CS_MEOA": ("finish_from",),
    "CS_MEOB": ("finish_by",),
    "CS_MANDSTART": ("start_from", "start_by"),
    "CS_MANDFIN": ("finish_from", "finish_by"),
}
_LINKS = {"FS": (True, False), "SS": (False, False), "FF": (True, True), "SF": (False, True)}
_SPANNING = ("TT_LOE", "TT_WBS")
_HEADER_CURRENCY = 8


def read_xer(text: str, path: Path, wanted: str | None) -> Plan:
    """Return the project called `wanted`, or the only one that the file was exported for."""
    file = XerFile(text, path)
    if not file.complete and (file.ends_in_short_row or not file["TASKPRED"]):
        raise refusal(path, "is cut short: it has no closing %E line. Export or copy it again.")
    plan = _Reader(file, _choose(file, wanted)).plan
    if file.faults:
        raise InvalidInputError(dict.fromkeys(file.faults))
    if not file.complete:
        plan.remarks.add("The file has no closing %E line. If it is cut short, links are missing.")
    header = text.partition("\n")[0].split("\t")
    plan.currency = header[_HEADER_CURRENCY].strip() if len(header) > _HEADER_CURRENCY else ""
    return plan


def _choose(file: XerFile, wanted: str | None) -> Row:
    filled = file.grouped("TASK", "proj_id")
    projects = file["PROJECT"] or [rows[0] for rows in filled.values()]
    names = {row: row.name("proj_short_name") or row["proj_id"] for row in projects}
    if wanted is not None:
        chosen = [row for row in projects if names[row].casefold() == wanted.strip().casefold()]
        chosen = chosen or [row for row in projects if row["proj_id"] == wanted.strip()]
        if not chosen:
            known = list(names.values())
            hint = suggestion(wanted, known) or f" It holds {listed(known)}."
            raise refusal(file.path, f"has no project {quoted(wanted)}.{hint}")
    else:
        chosen = [row for row in projects if row["proj_id"] in filled or "" in filled]
        # The others are baselines, or came along as the far ends of links.
        own = [row for row in chosen if row["export_flag"] != "N" and not row["orig_proj_id"]]
        chosen = own or chosen
    if not chosen:
        raise refusal(file.path, "holds nothing to schedule: its TASK table is missing or empty.")
    if len(chosen) > 1:
        repeated = len({names[row] for row in chosen}) < len(chosen)
        choices = ", ".join(
            f"{quoted(row['proj_id'] if repeated else names[row])} "
            f"({counted(len(filled[row['proj_id']]), 'activity', 'activities')})"
            for row in chosen
        )
        message = f"holds {len(chosen)} projects with activities. Choose one with --project"
        raise refusal(file.path, f"{message}: {choices}.")
    return chosen[0]


class _Reader:
    def __init__(self, file: XerFile, project: Row) -> None:
        self._remarks, key = Remarks(), project["proj_id"]
        self._calendars = XerCalendars(file, project["clndr_id"], self._remarks)
        self._settings = next(iter(file.grouped("SCHEDOPTIONS", "proj_id")[key]), project)
        rows = [row for row in file["TASK"] if row["proj_id"] in (key, "")]
        status = project.moment("last_recalc_date") or project.moment("next_data_date")
        start = self._start(project, status, rows)
        staffing = XerStaffing(file, start, self._calendars, self._remarks)
        self._tasks: dict[str, Task] = {}
        codes = set()
        # Unless it is told to keep them, P6 overwrites the early dates when it levels.
        levels = self._settings["level_keep_sched_date_flag"] == "N"
        for row in rows:
            code = row.name("task_code") or row["task_id"]
            if code in codes:
                row.fault("task_code", "a code that no other activity of the project has")
            codes.add(code)
            if row["task_type"] in _SPANNING:
                self._remarks.add(
                    "Level-of-effort and WBS summary activities drive nothing, and are left out "
                    "with their resources and costs: {}.",
                    code,
                )
            else:
                self._tasks[row["task_id"]] = task = self._task(row, code, status or start)
                staffing.assign(row, task)
                task.levelled = levels and any(not a.resource.material for a in task.assignments)
        self._read_links(file, set(rows))
        overridden = self._settings["sched_progress_override"] == "Y"
        self.plan = Plan(
            name=project.name("proj_short_name") or file.path.stem,
            currency="",
            start=start,
            calendar=self._calendars.default,
            tasks=list(self._tasks.values()),
            remarks=self._remarks,
            status=status or start,
            status_holds_work=True,
            retained_logic=not overridden,
        )

    def _start(self, project: Row, status: datetime | None, rows: list[Row]) -> datetime:
        """Return the moment from which work that has not started may begin."""
        if given := list(filter(None, [project.moment("plan_start_date"), status])):
            return max(given)
        columns = ("act_start_date", "early_start_date", "target_start_date")
        dates = [date for row in rows for column in columns if (date := row.moment(column))]
        self._remarks.add("The file has no start date. Without --start, it begins with its tasks.")
        return min(dates, default=datetime.now().replace(hour=0, minute=0, second=0, microsecond=0))

    def _task(self, row: Row, code: str, status: datetime) -> Task:
        calendar = self._calendars.get(row["clndr_id"])
        if calendar is None and row["clndr_id"]:
            sentence = "The calendars of these are not in the file, so they use the project's: {}."
            self._remarks.add(sentence, code)
        duration = row.seconds("remain_drtn_hr_cnt")
        if duration is None:
            duration = row.seconds("target_drtn_hr_cnt") or 0
        if duration < 0:
            row.fault("remain_drtn_hr_cnt", "0 or more")
        task = Task(
            id=code,
            name=row.name("task_name"),
            calendar=calendar or self._calendars.default,
            duration=0 if row["task_type"] in ("TT_Mile", "TT_FinMile") else duration,
            dated_as_finish=row["task_type"] == "TT_FinMile",
            stored_start=row.moment("early_start_date"),
            actual_start=row.moment("act_start_date") or row.moment("act_end_date"),
            actual_finish=row.moment("act_end_date"),
        )
        if row["status_code"] in ("TK_Active", "TK_Complete") and not task.actual_start:
            self._remarks.add("These have started on no date, so the data date is used: {}.", code)
            task.actual_start = status
        if row["status_code"] == "TK_Complete" and not task.actual_finish:
            task.actual_finish = task.actual_start
        if task.actual_start:
            task.hold_until(row.moment("resume_date"))
            return task
        for kind, date in (("cstr_type", "cstr_date"), ("cstr_type2", "cstr_date2")):
            moment = row.moment(date)
            for field in _CONSTRAINTS.get(row[kind], ()) if moment else ():
                setattr(task, field, moment)
            task.as_late_as_possible |= row[kind] == "CS_ALAP"
            task.limits_beat_links |= row[kind].startswith("CS_MAND")
            if row[kind] not in ("", "CS_ALAP") and not (moment and row[kind] in _CONSTRAINTS):
                self._remarks.add("Unknown or undated constraints are left out: {}.", code)
        task.hold_until(row.moment("external_early_start_date"))
        return task

    def _read_links(self, file: XerFile, own_rows: set[Row]) -> None:
        rows = {row["task_id"]: row for row in file["TASK"]}
        for link in file["TASKPRED"]:
            task = self._tasks.get(link["task_id"])
            if task is None:
                continue
            ends = _LINKS.get(link["pred_type"].removeprefix("PR_")[:2] or "FS")
            lag, before = link.seconds("lag_hr_cnt") or 0, self._tasks.get(link["pred_task_id"])
            if ends is None:
                link.fault("pred_type", "PR_FS, PR_SS, PR_FF or PR_SF")
            elif before:
                calendar = self._lag_calendar(before.calendar, task)
                task.dependencies.append(Dependency(before, *ends, lag, calendar))
            elif (other := rows.get(link["pred_task_id"])) not in own_rows:
                self._follow_outside(task, other, ends, lag)

    def _follow_outside(
        self, task: Task, other: Row | None, ends: tuple[bool, bool], lag: int
    ) -> None:
        end = "end" if ends[0] else "start"
        event = other and (other.moment(f"act_{end}_date") or other.moment(f"early_{end}_date"))
        if not other or not event or self._settings["sched_outer_depend_type"] == "SD_None":
            self._remarks.add("Links from outside the project to these are left out: {}.", task.id)
            return
        own = self._calendars.get(other["clndr_id"]) or task.calendar
        bound = self._lag_calendar(own, task).shifted(event, lag)
        if not task.actual_start:
            task.hold_until(task.calendar.shifted(bound, -task.duration * ends[1], finish=False))
        sentence = "These follow another project, whose dates are taken as the file has them: {}."
        self._remarks.add(sentence, task.id)

    def _lag_calendar(self, predecessor: PlanCalendar, successor: Task) -> PlanCalendar:
        return {
            "rcal_Successor": successor.calendar,
            "rcal_24Hour": ELAPSED,
            "rcal_ProjDefault": self._calendars.default,
            "rcal_Project": self._calendars.default,
        }.get(self._settings["sched_calendar_on_relationship_lag"], predecessor)
