"""Puts a schedule into a Microsoft Project document, and touches nothing that it did not change."""

from collections.abc import Mapping
from datetime import datetime
from xml.etree.ElementTree import Element

from paretime.formats.planners.choices import Chosen
from paretime.formats.planners.forward_pass import ForwardPass
from paretime.formats.planners.mspdi.elements import add, duration_text, put, refresh
from paretime.formats.planners.mspdi.reader import Mspdi
from paretime.formats.planners.mspdi.tasks import MUST_START_ON, START_NO_EARLIER
from paretime.formats.planners.plan import Task
from paretime.formats.result import Remarks
from paretime.formats.text.xml_tree import Fields

_PLANNED_WORK = "1"


class Update:
    """Changes one document."""

    def __init__(self, document: Mspdi, chosen: Mapping[str, Chosen], remarks: Remarks) -> None:
        self._document, self._remarks = document, remarks
        self._work = [
            (document.rows[index], task, chosen[task.id]) for index, task in document.tasks.items()
        ]
        self._changed: set[Task] = set()
        uids = [e.number("UID") for group in document.staffing.assignments.values() for e in group]
        self._last_assignment = max(uids, default=0)

    def set_choices(self, usual_costs: Mapping[str, float]) -> None:
        """Write the durations, demands and costs that differ from the document's own."""
        placed = ForwardPass(self._document.plan).placed
        for row, task, chosen in self._work:
            # A deadline before the start is read as the start, and one may be a summary's.
            due = task.due and max(task.due, self._document.plan.start)
            if chosen.due and not (due and abs(task.calendar.between(due, chosen.due)) <= 60):
                put(row.element, Deadline=chosen.due)
            if task.actual_start:
                continue
            seconds, scale = chosen.seconds_on(task.calendar), 1.0
            if abs(seconds - task.calendar.between(*placed[task][:2])) > 60:
                scale, task.duration = seconds / (task.duration or 1), seconds
                text = duration_text(seconds)
                put(row.element, Duration=text)
                refresh(row.element, ManualDuration=text, RemainingDuration=text)
                self._changed.add(task)
            if added := round((chosen.cost - usual_costs[task.id]) * 100, 2):
                put(row.element, FixedCost=max(row.number("FixedCost") + added, 0))
            if scale != 1 or chosen.mode > 1:
                self._set_assignments(row, task, chosen, scale)

    def set_deadline(self, due: datetime | None) -> None:
        """Put the project's due time on its own summary, the task with UID 0."""
        plan, tasks = self._document.plan, self._document.project.element.find("Tasks")
        own = plan.due and max(plan.due, plan.start)
        if not (due and self._work) or (own and abs(plan.calendar.between(own, due)) <= 60):
            return
        assert tasks is not None
        summary = next((each for each in tasks if each.findtext("UID") == "0"), None)
        if summary is None:
            start = min(chosen.start for *_, chosen in self._work)
            finish = max(chosen.finish for *_, chosen in self._work)
            length = duration_text(plan.calendar.between(start, finish))
            tasks.insert(0, summary := Element("Task"))
            put(summary, UID=0, ID=0, Name=plan.name, OutlineLevel=0, Summary=1)
            put(summary, Start=start, Finish=finish, Duration=length)
        if summary.findtext("OutlineLevel") == "0":
            put(summary, Deadline=due)

    def set_dates(self, start: datetime) -> None:
        """Write the dates, with a constraint on each task that its links would put earlier."""
        document, plan = self._document, self._document.plan
        if plan.calendar.between(plan.start, start) and not self._starts_early(start):
            plan.start = start
            put(document.project.element, StartDate=start)
        if not document.project.flag("ScheduleFromStart", True):
            put(document.project.element, ScheduleFromStart=1)
        for row, task, chosen in self._work:
            self._release(row, task, chosen)
        wanted = {
            task: chosen.start
            for _, task, chosen in self._work
            if not task.actual_start and (task in self._changed or not task.as_late_as_possible)
        }
        dates = ForwardPass(plan, wanted)
        for row, task, chosen in self._work:
            placement = dates.placed[task]
            if task.actual_start and not chosen.is_fact:
                continue
            if task in dates.held:
                if task.start_by or task.finish_by or task.finish_from:
                    sentence = "These have a start constraint in place of their own, to keep their"
                    self._remarks.add(sentence + " dates: {}.", task.id)
                kind = MUST_START_ON if task.limits_beat_links else START_NO_EARLIER
                put(row.element, ConstraintType=kind, ConstraintDate=chosen.start)
            elif task.as_late_as_possible and task in self._changed:
                put(row.element, ConstraintType=0)
            elif task.calendar.between(chosen.start, placement.start) > 60:
                sentence = (
                    "Microsoft Project will move these, as it reads their links otherwise: {}."
                )
                self._remarks.add(sentence, task.id)
            if task in self._changed:
                self._set_span(row, chosen.start, chosen.finish)
            elif (row.moment("Start"), row.moment("Finish")) != (chosen.start, chosen.finish):
                # The same working instants, shown on the other side of a break.
                put(row.element, Start=chosen.start, Finish=chosen.finish)
        self._roll_up()

    def _starts_early(self, start: datetime) -> bool:
        """Return whether the schedule begins before the project only because some task does."""
        plan = self._document.plan
        firsts = (task.actual_start or task.stored_start for task in plan.tasks)
        early = [first for first in firsts if first and first < plan.start]
        return bool(early) and plan.calendar.between(min(early), start) == 0

    def _release(self, row: Fields, task: Task, chosen: Chosen) -> None:
        """Note whether the task moves, and undo what would tie it to its old dates."""
        start, finish, calendar = row.moment("Start"), row.moment("Finish"), task.calendar
        if task.actual_start:
            if not chosen.is_fact and not (finish and not calendar.between(finish, chosen.finish)):
                # The schedule has only what remains of it.
                task.resume, task.expected_finish = chosen.start, chosen.finish
                put(row.element, Resume=chosen.start)
                self._set_span(row, task.actual_start, chosen.finish)
                self._changed.add(task)
            return
        if (
            not (start and finish)
            or calendar.between(start, chosen.start)
            or calendar.between(finish, chosen.finish)
        ):
            self._changed.add(task)
        task.stored_finish = chosen.finish
        if task.fixed:
            task.fixed = (chosen.start, chosen.finish)
        if task in self._changed or row.number("LevelingDelay"):
            refresh(row.element, LevelingDelay=0)
            task.stored_start = chosen.start

    def _set_assignments(self, row: Fields, task: Task, chosen: Chosen, scale: float) -> None:
        staffing, uid = self._document.staffing, row.text("UID")
        missing = dict(chosen.demands)
        for entry in staffing.assignments.get(uid, ()):
            resource = staffing.resources.get(entry.text("ResourceUID"))
            if resource is None:
                continue
            units, old = missing.pop(resource.id, 0), entry.number("Units", 1)
            same = abs(units - old) < 0.005 or (resource.material and chosen.mode == 1)
            seconds = (entry.seconds("Work") or 0) * scale if same else units * task.duration
            if not same:
                put(entry.element, Units=units)
            if not (same and resource.material):
                text = duration_text(units * 3600 if resource.material else seconds)
                refresh(entry.element, Work=text, RegularWork=text, RemainingWork=text)
        known = {resource.id: key for key, resource in staffing.resources.items()}
        parent = self._document.project.element.find("Assignments")
        for name, units in missing.items():
            if parent is None or name not in known:
                sentence = "These use a resource that the file lacks, and are not assigned it: {}."
                self._remarks.add(sentence, task.id)
                continue
            self._last_assignment += 1
            seconds = 3600 if staffing.resources[known[name]].material else task.duration
            values = {"UID": self._last_assignment, "Units": units}
            entry_element = add(parent, "Assignment", TaskUID=uid, ResourceUID=known[name])
            put(entry_element, Work=duration_text(units * seconds), **values)

    def _set_span(self, row: Fields, start: datetime, finish: datetime) -> None:
        put(row.element, Start=start, Finish=finish)
        refresh(row.element, ManualStart=start, ManualFinish=finish)
        refresh(row.element, EarlyStart=start, EarlyFinish=finish)
        for entry in self._document.staffing.assignments.get(row.text("UID"), ()):
            refresh(entry.element, Start=start, Finish=finish, LevelingDelay=0)
            # Work that is laid out day by day would pull the task back to its old dates.
            for part in entry.inside("TimephasedData"):
                if part.text("Type") == _PLANNED_WORK:
                    entry.element.remove(part.element)

    def _roll_up(self) -> None:
        document = self._document
        spans = {t: (t.actual_start or chosen.start, chosen.finish) for _, t, chosen in self._work}
        groups = [
            (document.rows[index], [document.tasks[leaf] for leaf in leaves])
            for index, leaves in document.outline.leaves.items()
            if not document.rows[index].flag("Manual")
        ]
        top = [row for row in document.project.inside("Tasks/Task")[:1] if row.text("UID") == "0"]
        groups += [(row, list(spans)) for row in top if row.number("OutlineLevel") == 0]
        for row, tasks in groups:
            if not self._changed.isdisjoint(tasks):
                start = min(spans[task][0] for task in tasks)
                finish = max(spans[task][1] for task in tasks)
                self._set_span(row, start, finish)
                text = duration_text(document.plan.calendar.between(start, finish))
                refresh(row.element, Duration=text, ManualDuration=text)
        if spans and (self._changed or not document.project.text("FinishDate")):
            put(document.project.element, FinishDate=max(finish for _, finish in spans.values()))
