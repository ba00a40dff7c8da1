"""A schedule as the XER file that its project came from, with only what moved changed."""

from datetime import datetime
from pathlib import Path

from paretime.formats.dispatch import file_kind
from paretime.formats.planners.choices import Chosen, chosen_work, note_extra_units, usual_costs
from paretime.formats.planners.forward_pass import ForwardPass
from paretime.formats.planners.plan import Task
from paretime.formats.planners.xer.editing import XerEditor
from paretime.formats.planners.xer.projects import project_names
from paretime.formats.planners.xer.reader import Primavera
from paretime.formats.planners.xer.tables import Row, XerFile
from paretime.formats.result import Remarks, Source, refusal
from paretime.formats.text.decoding import decode, original_file
from paretime.v1 import Project, Schedule

_NO_EARLIER = ("", "CS_MSOA", "CS_MEOA", "CS_ALAP")
_NO_LATER = ("CS_MSOB", "CS_MEOB")


def xer_source(path: Path, source: Source | None) -> tuple[bytes, Path]:
    """Return the XER file that `path` is to be made from, or say why there is none."""
    found = original_file(source)
    if found and file_kind(*found, None) == "xer":
        return found
    raise refusal(
        f"--output {path.name}",
        "is written only from an XER input, as a changed copy of that one file. P6 also imports "
        "the Microsoft Project XML that --output FILE.xml writes.",
    )


def write_xer(path: Path, project: Project, schedule: Schedule, source: Source | None) -> list[str]:
    """Write what `xer_bytes` returns, and return its warnings."""
    data, warnings = xer_bytes(project, schedule, source, path)
    path.write_bytes(data)
    return warnings


def xer_bytes(
    project: Project, schedule: Schedule, source: Source | None, target: Path = Path("FILE.xer")
) -> tuple[bytes, list[str]]:
    """Return a copy of `source` that holds the schedule, and warnings."""
    data, path = xer_source(target, source)
    file = XerFile(decode(data, path, None, []), path)
    original = _original(file, project)
    update = _Update(file, XerEditor(data, _decimal_mark(file)), original, project)
    tasks = original.plan.tasks
    chosen = dict(zip(tasks, chosen_work(project, schedule).values(), strict=True))
    costs = usual_costs(Primavera(file, list(original.starts)).plan, path, project).values()
    for (task, choice), cost in zip(chosen.items(), costs, strict=True):
        if not task.actual_start:
            update.set_choice(task, choice, cost)
    update.set_dates(chosen)
    note_extra_units(schedule, update.remarks)
    return update.editor.result(), update.remarks.sentences()


def _original(file: XerFile, project: Project) -> Primavera:
    """Find the projects by their names and ids, in whichever code page they were read."""
    ids, names = [_ascii(activity.id) for activity in project.activities], project_names(file)
    named = [r for r in names if _ascii(r.name("proj_short_name")) in (_ascii(project.name), b"")]
    named.sort(key=lambda r: (bool(r["orig_proj_id"]), r["export_flag"] != "Y"))
    members = {_ascii(each.id) for each in project.subprojects}
    together = [row for row, name in names.items() if _ascii(name) in members]
    for rows in [together] if together else ([row] for row in named):
        original = Primavera(file, rows)
        if [_ascii(task.id) for task in original.plan.tasks] == ids:
            return original
    raise refusal(file.path, "has changed since it was read, so no XER is written. Solve it again.")


def _ascii(text: str) -> bytes:
    return text.encode("ascii", errors="ignore").strip()


def _decimal_mark(file: XerFile) -> str:
    own = [row for row in file["CURRTYPE"] if row["curr_short_name"] == file.currency]
    return "," if any(row["decimal_symbol"] in (",", "ds_Comma") for row in own) else "."


class _Update:
    def __init__(
        self, file: XerFile, editor: XerEditor, original: Primavera, project: Project
    ) -> None:
        self.editor, self.remarks = editor, Remarks()
        self._plan, self._rows, self._project = original.plan, original.rows, project
        self._starts, self._projects = original.starts, original.projects
        self._resources = original.staffing.resources
        self._uses = file.grouped("TASKRSRC", "task_id")
        self._rated = {resource.id for resource in project.resources if resource.usage_rate}
        self._resized: set[Task] = set()
        self._last_keys = {
            column: max((int(r[column]) for r in file[table] if r[column].isdecimal()), default=0)
            for table, column in (("TASKRSRC", "taskrsrc_id"), ("PROJCOST", "cost_item_id"))
        }

    def set_choice(self, task: Task, chosen: Chosen, usual_cost: float) -> None:
        """Write the duration, demands and cost of an option."""
        row, seconds, scale = self._rows[task], chosen.seconds_on(task.calendar), 1.0
        if abs(seconds - task.duration) > 60:
            scale, task.duration = seconds / (task.duration or 1), seconds
            self.editor.put(row, remain_drtn_hr_cnt=seconds / 3600)
            self.editor.refresh(row, target_drtn_hr_cnt=seconds / 3600, expect_end_date="")
            self._resized.add(task)
        if scale != 1 or chosen.mode > 1:
            self._set_assignments(task, chosen, scale)
        if added := round(chosen.cost - usual_cost, 2):
            self.editor.add(
                "PROJCOST",
                **self._new_keys("cost_item_id", row),
                cost_name="Option chosen by Paretime",
                cost_load_type="CL_Uniform",
                target_qty=1,
                cost_per_qty=added,
                target_cost=added,
                remain_cost=added,
                act_cost=0,
            )

    def set_dates(self, chosen: dict[Task, Chosen]) -> None:
        """Write the dates, with a constraint on each activity that P6 would put earlier."""
        plan, start = self._plan, datetime.fromisoformat(self._project.calendar.start)
        is_new = plan.calendar.between(plan.start, start) != 0
        if is_new and not plan.members and not any(task.actual_start for task in plan.tasks):
            [row] = self._starts
            plan.start = plan.status = self._starts[row] = start
            self.editor.put(row, plan_start_date=start, last_recalc_date=start)
        for row, begins in self._starts.items() if plan.members else ():
            own = [task for task in plan.tasks if self._projects[task] is row]
            first = min((chosen[task].start for task in own), default=begins)
            if plan.calendar.between(first, begins) > 0 and not any(t.actual_start for t in own):
                self.editor.put(row, plan_start_date=first, last_recalc_date=first)
                self._starts[row], plan.start = first, min(plan.start, first)
                for task in own:
                    task.start_from = first if task.start_from == begins else task.start_from
        unfinished = {task: one for task, one in chosen.items() if not task.actual_finish}
        moved = {task for task, one in unfinished.items() if self._move(task, one)}
        if not moved:
            return
        wanted = {
            task: one.start
            for task, one in unfinished.items()
            if not one.is_fact and (task in moved or not task.as_late_as_possible)
        }
        for task in moved:
            # Stored dates decide what is in doubt, and these are no longer P6's own.
            task.stored_start = chosen[task].start if task.dated_as_finish else None
            task.stored_finish = None
        dates = ForwardPass(plan, wanted)
        for task, moment in wanted.items():
            # P6 schedules each project from its own data date, which may be an earlier one.
            if task in dates.held or self._starts[self._projects[task]] < plan.start:
                self._hold(task, moment)
            elif task.as_late_as_possible:
                self.editor.put(self._rows[task], cstr_type="")
        by_finish = sorted(chosen, key=lambda task: chosen[task].finish)
        for row, finish in {self._projects[t]: chosen[t].finish for t in by_finish}.items():
            self.editor.refresh(row, scd_end_date=finish)
        self.remarks.add(
            "In the XER, late dates, floats and level-of-effort activities are as they were. "
            "Schedule it in P6 (F9), without levelling, to renew them."
        )

    def _move(self, task: Task, chosen: Chosen) -> bool:
        """Write the task's dates if they differ from the stored ones, and say whether they do."""
        start, finish, calendar = chosen.start, chosen.finish, task.calendar
        if chosen.is_fact and task.actual_start:
            start = calendar.shifted(finish, -task.duration, finish=False)
            if task.stored_finish and not calendar.between(task.stored_finish, finish):
                return False
        stored = task.stored_finish
        if start == task.stored_start and stored and not calendar.between(stored, finish):
            return False
        row = self._rows[task]
        self.editor.put(row, early_start_date=start, early_end_date=finish)
        self._set_span(row, task, start, finish)
        for use in self._uses.get(row["task_id"], ()):
            if not use["act_end_date"]:
                self._set_span(use, task, *self._part(use, task, start, finish))
        return True

    def _part(
        self, use: Row, task: Task, start: datetime, finish: datetime
    ) -> tuple[datetime, datetime]:
        """Return an assignment's dates, as far from the activity's ends as they were."""
        first, last, calendar = use.moment("restart_date"), use.moment("reend_date"), task.calendar
        if task in self._resized or not (
            first and last and task.stored_start and task.stored_finish
        ):
            return start, finish
        first = calendar.shifted(start, calendar.between(task.stored_start, first), finish=False)
        return first, max(
            first, calendar.shifted(finish, calendar.between(task.stored_finish, last))
        )

    def _set_span(self, row: Row, task: Task, start: datetime, finish: datetime) -> None:
        self.editor.refresh(row, restart_date=start, reend_date=finish)
        if not task.actual_start:
            self.editor.refresh(row, target_start_date=start, target_end_date=finish)

    def _hold(self, task: Task, moment: datetime) -> None:
        row = self._rows[task]
        if task.actual_start:
            self.editor.put(row, resume_date=moment)
            if not row["suspend_date"] and self._plan.status:
                self.editor.put(row, suspend_date=self._plan.status)
            self.remarks.add("These have started, and are suspended until they go on: {}.", task.id)
            return
        first, second = row["cstr_type"], row["cstr_type2"]
        if first in _NO_LATER and second in _NO_EARLIER:
            self.editor.put(row, cstr_type2=first, cstr_date2=row["cstr_date"])
        elif first not in _NO_EARLIER:
            sentence = "These have a start constraint in place of their own, to keep their dates"
            self.remarks.add(sentence + ": {}.", task.id)
        kind = "CS_MEOA" if task.dated_as_finish else "CS_MSOA"
        if task.limits_beat_links:
            kind = "CS_MANDFIN" if task.dated_as_finish else "CS_MANDSTART"
        self.editor.put(row, cstr_type=kind, cstr_date=moment)

    def _set_assignments(self, task: Task, chosen: Chosen, scale: float) -> None:
        row, missing = self._rows[task], dict(chosen.demands)
        for use in self._uses.get(row["task_id"], ()):
            resource = self._resources.get(use["rsrc_id"])
            if resource is None:
                continue
            old = sum(one.units for one in task.assignments if one.resource is resource)
            units = chosen.demands.get(resource.id, 0)
            missing.pop(resource.id, None)
            more = units / old if old and chosen.mode > 1 and abs(units - old) >= 0.005 else 1
            work = more * (1 if resource.material else scale)
            factors = {
                "qty": work,
                "qty_per_hr": work / (scale or 1),
                "cost": work if resource.material or resource.id in self._rated else 1,
            }
            for column, factor in factors.items():
                for name in (f"target_{column}", f"remain_{column}"):
                    if factor != 1 and (value := use.number(name)):
                        self.editor.put(use, **{name: value * factor})
        keys = {resource.id: key for key, resource in self._resources.items()}
        for name, units in missing.items():
            if name not in keys:
                sentence = "These use a resource that the file lacks, and are not assigned it: {}."
                self.remarks.add(sentence, task.id)
                continue
            resource, hours = self._resources[keys[name]], task.duration / 3600
            quantity = units if resource.material else units * hours
            amounts = {"qty": quantity, "qty_per_hr": quantity / (hours or 1)}
            amounts["cost"] = quantity * resource.rate
            self.editor.add(
                "TASKRSRC",
                **self._new_keys("taskrsrc_id", row),
                rsrc_id=keys[name],
                **{f"{when}_{c}": n for when in ("target", "remain") for c, n in amounts.items()},
                target_start_date=chosen.start,
                target_end_date=chosen.finish,
            )

    def _new_keys(self, column: str, task_row: Row) -> dict[str, str]:
        self._last_keys[column] += 1
        own = {column: str(self._last_keys[column])}
        return own | {name: task_row[name] for name in ("task_id", "proj_id")}
