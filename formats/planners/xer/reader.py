"""Projects of a Primavera file as a dated plan."""

from datetime import datetime

from paretime.formats.overrides import start_option
from paretime.formats.planners.calendar import PlanCalendar
from paretime.formats.planners.plan import PRIORITIES, Dependency, Member, Plan, Task, check_size
from paretime.formats.planners.xer.calendars import XerCalendars
from paretime.formats.planners.xer.projects import choose_projects, project_names
from paretime.formats.planners.xer.resources import XerStaffing
from paretime.formats.planners.xer.tables import Row, Tables
from paretime.formats.result import ID_JOINT, LATEST_STATUS, ReadOptions, Remarks
from paretime.v1 import InvalidInputError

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


def read_primavera(file: Tables, options: ReadOptions) -> Plan:
    """Return the projects that are asked for, or the only one that the file was exported for."""
    return Primavera(file, choose_projects(file, options), options).plan


class Primavera:
    """The plan of one project or of several together, and which rows it came from."""

    def __init__(
        self, file: Tables, projects: list[Row], options: ReadOptions | None = None
    ) -> None:
        self._remarks, self._several = Remarks(), len(projects) > 1
        filled = file.grouped("TASK", "proj_id")
        owned = {row: filled[row["proj_id"]] for row in projects}
        if not self._several:
            key = projects[0]["proj_id"]
            owned[projects[0]] = [row for row in file["TASK"] if row["proj_id"] in (key, "")]
        rows = [row for own in owned.values() for row in own]
        check_size(file.path, "activities", sum(row["task_type"] not in _SPANNING for row in rows))
        keys = {row["task_id"] for row in rows}
        check_size(file.path, "links", sum(link["task_id"] in keys for link in file["TASKPRED"]))
        self._calendars = XerCalendars(file, projects[0]["clndr_id"], self._remarks)
        settings = file.grouped("SCHEDOPTIONS", "proj_id")
        self._settings_of = {row: next(iter(settings[row["proj_id"]]), row) for row in projects}
        self._settings = self._settings_of[projects[0]]
        self._names = project_names(file)
        self.starts: dict[Row, datetime] = {}
        """When each project's work may begin, by the file alone."""
        statuses = {}
        for project, own in owned.items():
            status = project.moment("last_recalc_date") or project.moment("next_data_date")
            self.starts[project] = self._start(project, status, own)
            statuses[project] = status or self.starts[project]
        start = min(self.starts.values())
        self.staffing = XerStaffing(file, start, self._calendars, self._remarks)
        self.rows: dict[Task, Row] = {}
        self.projects: dict[Task, Row] = {}
        self._tasks: dict[str, Task] = {}
        self._wbs = {row["wbs_id"]: row for row in file["PROJWBS"]}
        self._groups: dict[str, tuple[str, ...]] = {}
        overridden = self._settings["sched_progress_override"] == "Y"
        self._follows_actual_dates = (
            self._settings["sched_retained_logic"] == "N" and not overridden
        )
        tasks = {row: self._read_tasks(row, own, statuses[row]) for row, own in owned.items()}
        check_size(file.path, "resources in use", len(self.staffing.resources))
        self._read_links(file, set(rows))
        self._note_levelling_options()
        self.plan = Plan(
            name=projects[0].name("proj_short_name") or file.path.stem,
            currency=file.currency,
            start=start,
            calendar=self._calendars.default,
            tasks=list(self._tasks.values()),
            remarks=self._remarks,
            status=statuses[projects[0]],
            status_holds_work=True,
            retained_logic=not overridden,
            lag_from_actual_start=self._settings["sched_lag_early_start_flag"] == "N",
        )
        if self._several:
            self.plan.name = file.path.stem
            self._join(tasks, statuses, options or ReadOptions())
        elif options and (options.among_others or options.penalty):
            self.plan.due = projects[0].moment("plan_end_date")
        if file.faults:
            raise InvalidInputError(dict.fromkeys(file.faults))

    def _read_tasks(self, project: Row, rows: list[Row], status: datetime) -> list[Task]:
        codes, tasks = set(), []
        prefix = (self._names[project] + ID_JOINT) * self._several
        # Unless it is told to keep them, P6 overwrites the early dates when it levels.
        levels = self._settings_of[project]["level_keep_sched_date_flag"] == "N"
        for row in rows:
            code = prefix + (row.name("task_code") or row["task_id"])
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
                self._tasks[row["task_id"]] = task = self._task(row, code, status)
                self.rows[task], self.projects[task] = row, project
                self.staffing.assign(row, task)
                task.levelled = levels and any(not a.resource.material for a in task.assignments)
                tasks.append(task)
        return tasks

    def _join(
        self, tasks: dict[Row, list[Task]], statuses: dict[Row, datetime], options: ReadOptions
    ) -> None:
        """Give several projects one data date, and each its own start and due date."""
        plan, starts = self.plan, dict(self.starts)
        for project in tasks:
            if given := options.start_of(self._names[project]) or options.starts.get(""):
                starts[project] = start_option(given)
                for task in tasks[project]:
                    task.stored_start = task.stored_finish = None
        begun = [statuses[row] for row, own in tasks.items() if any(t.actual_start for t in own)]
        plan.status = max(begun, default=min(starts.values()))
        plan.start = max(plan.status, min(starts.values()))
        titles = {row["proj_id"]: row for row in self._wbs.values() if row["proj_node_flag"] == "Y"}
        rules = ("sched_progress_override", "sched_retained_logic", "sched_lag_early_start_flag")
        for project, own in tasks.items():
            name, title = self._names[project], titles.get(project["proj_id"])
            for task in own:
                if not task.actual_start and starts[project] > plan.start:
                    task.hold_until(starts[project])
            is_open = not all(task.actual_finish for task in own)
            if is_open and plan.calendar.between(starts[project], plan.status) > 0:
                self._remarks.add(LATEST_STATUS.format(plan.status.date(), "{}"), name)
            if begun and any(self._settings_of[project][r] != self._settings[r] for r in rules):
                sentence = "These follow the first project's options for work out of sequence: {}."
                self._remarks.add(sentence, name)
            label = title.name("wbs_name") if title else project.name("proj_name")
            plan.members.append(Member(name, label, own, project.moment("plan_end_date")))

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
            duration = row.seconds("target_drtn_hr_cnt")
        is_milestone = row["task_type"] in ("TT_Mile", "TT_FinMile")
        if duration is None and not (is_milestone or row["act_end_date"]):
            sentence = "These have no duration, or their record is incomplete, and take no time"
            self._remarks.add(sentence + ": {}.", code)
        if duration and duration < 0:
            row.fault("remain_drtn_hr_cnt", "0 or more")
        task = Task(
            id=code,
            name=row.name("task_name"),
            calendar=calendar or self._calendars.default,
            duration=0 if is_milestone else duration or 0,
            group=self._group(row["wbs_id"]),
            dated_as_finish=row["task_type"] == "TT_FinMile",
            stored_start=row.moment("early_start_date"),
            stored_finish=row.moment("early_end_date"),
            actual_start=row.moment("act_start_date") or row.moment("act_end_date"),
            actual_finish=row.moment("act_end_date"),
        )
        if row["status_code"] in ("TK_Active", "TK_Complete") and not task.actual_start:
            self._remarks.add("These have started on no date, so the data date is used: {}.", code)
            task.actual_start = status
        if row["status_code"] == "TK_Complete" and not task.actual_finish:
            task.actual_finish = task.actual_start
        if task.actual_start:
            self._read_progress(row, task, status)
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

    def _read_progress(self, row: Row, task: Task, status: datetime) -> None:
        assert task.actual_start
        if not task.actual_finish:
            task.resume = row.moment("resume_date")
            if row["suspend_date"] and not task.resume:
                sentence = "These are suspended with no resume date, and go on from the data date"
                self._remarks.add(sentence + ": {}.", task.id)
        last = task.actual_finish or task.actual_start
        if task.calendar.between(status, last) <= 0:
            return
        # P6 goes on from the data date all the same, unless its stored dates show otherwise.
        stored = task.stored_finish if task.actual_finish else task.stored_start
        if self._follows_actual_dates or (stored and not task.calendar.between(last, stored)):
            self._remarks.add("These have actual dates after the data date: {}.", task.id)
            return
        sentence = "These have actual dates after the data date, which is used in their place"
        self._remarks.add(sentence + ": {}.", task.id)
        task.actual_start = min(task.actual_start, status)
        task.actual_finish = task.actual_finish and status

    def _group(self, key: str) -> tuple[str, ...]:
        """Return the names of the WBS nodes down to this one, without the project's own."""
        if key not in self._groups:
            names: dict[str, str] = {}
            node = self._wbs.get(key)
            while node and node["proj_node_flag"] != "Y" and node["wbs_id"] not in names:
                names[node["wbs_id"]] = node.name("wbs_name") or node.name("wbs_short_name")
                node = self._wbs.get(node["parent_wbs_id"])
            self._groups[key] = tuple(filter(None, reversed(names.values())))
        return self._groups[key]

    def _note_levelling_options(self) -> None:
        staffed = {t: row for t, row in self.rows.items() if t.workers() and not t.actual_start}
        for task, row in staffed.items():
            if row["priority_type"] not in ("", "PT_Normal"):
                self._remarks.add(PRIORITIES, task.id)
        if staffed and self._settings["level_all_rsrc_flag"] == "N":
            self._remarks.add(
                "P6 is set to level only some resources, and here all are levelled. "
                "--capacity RESOURCE=unlimited leaves one out."
            )

    def _read_links(self, file: Tables, own_rows: set[Row]) -> None:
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
        link = Dependency(task, *ends, lag, self._lag_calendar(own, task))
        if not task.actual_start:
            task.hold_by(link, link.calendar.shifted(event, lag))
        sentence = "These follow another project, whose dates are taken as the file has them: {}."
        self._remarks.add(sentence, task.id)

    def _lag_calendar(self, predecessor: PlanCalendar, successor: Task) -> PlanCalendar:
        settings = self._settings_of[self.projects[successor]]
        return {
            "rcal_Successor": successor.calendar,
            "rcal_24Hour": self._calendars.always,
            "rcal_ProjDefault": self._calendars.default,
            "rcal_Project": self._calendars.default,
        }.get(settings["sched_calendar_on_relationship_lag"], predecessor)
