"""The resources, assignments and expenses of a Primavera project."""

from collections import Counter
from datetime import datetime

from paretime.formats.planners.crews import follow_crew
from paretime.formats.planners.plan import PART_TIME, Assignment, PlanResource, Task
from paretime.formats.planners.xer.calendars import XerCalendars
from paretime.formats.planners.xer.tables import Row, Tables
from paretime.formats.result import Remarks


class XerStaffing:
    """Who and what is assigned to each activity."""

    def __init__(
        self, file: Tables, start: datetime, calendars: XerCalendars, remarks: Remarks
    ) -> None:
        self._start, self._calendars, self._remarks = start, calendars, remarks
        self._rows = {row["rsrc_id"]: row for row in file["RSRC"]}
        self._codes = Counter(row["rsrc_short_name"] for row in file["RSRC"])
        self._rates = file.grouped("RSRCRATE", "rsrc_id")
        self._assignments = file.grouped("TASKRSRC", "task_id")
        self._expenses = file.grouped("PROJCOST", "task_id")
        self.resources: dict[str, PlanResource] = {}
        """The resources in use, by their key in the file."""

    def assign(self, row: Row, task: Task) -> None:
        """Give the task its assignments and expenses, and their calendar if it follows them."""
        for expense in self._expenses.get(row["task_id"], ()):
            task.cost += _cost(expense, "act_cost")
        for use in self._assignments.get(row["task_id"], ()):
            key, cost = use["rsrc_id"], _cost(use, "act_reg_cost", "act_ot_cost")
            if key not in self._rows:
                task.cost += cost
                sentence = "These have a role or an unknown resource, of which only the cost counts"
                self._remarks.add(sentence + ": {}.", task.id)
                continue
            if key not in self.resources:
                self.resources[key] = self._resource(key)
            resource = self.resources[key]
            units = use.number("target_qty") if resource.material else self._units(use, task)
            task.assignments.append(Assignment(resource, units or 0, cost))
        if row["task_type"] == "TT_Rsrc":
            follow_crew(task, None, self._calendars.pool, self._remarks)
        elif not task.actual_finish:
            for worker in task.workers():
                if not self._calendars.pool.within(task.calendar, worker.calendar or task.calendar):
                    self._remarks.add(
                        "As in P6, only resource-dependent activities follow their resources' "
                        "calendars, so these may be at work on their days off: {}.",
                        worker.id,
                    )

    def _units(self, use: Row, task: Task) -> float:
        """Return how many people or machines the task holds from now on."""
        units, hours = use.number("target_qty_per_hr"), use.number("target_qty")
        if task.actual_finish:
            planned = (hours or 0) * 3600 / task.duration if task.duration else 0
            return planned if units is None else units
        left, lag = use.number("remain_qty"), use.number("target_lag_drtn_hr_cnt")
        if task.actual_start:
            if use["act_end_date"] or left == 0:
                return 0
            units, hours = use.number("remain_qty_per_hr") or units, left
            lag = use.number("relag_drtn_hr_cnt")
            hours = use.number("target_qty") if units is None and left is None else hours
        hours = left or hours
        if units is None:
            units = (hours or 0) * 3600 / task.duration if task.duration else 0
        last, finish = use.moment("reend_date"), task.stored_finish
        ends_early = last and finish and task.calendar.between(last, finish) > 0
        is_short = hours is not None and hours * 3600 < 0.99 * units * task.duration
        if units and (lag or ends_early or is_short):
            self._remarks.add(PART_TIME, task.id)
        return units

    def _resource(self, key: str) -> PlanResource:
        row = self._rows[key]
        code = row.name("rsrc_short_name")
        resource = PlanResource(
            id=code if code and self._codes[row["rsrc_short_name"]] == 1 else f"{code}#{key}",
            name=row.name("rsrc_name"),
            material=row["rsrc_type"] == "RT_Mat",
            calendar=self._calendars.get(row["clndr_id"]),
        )
        rates = {rate.moment("start_date") or datetime.min: rate for rate in self._rates[key]}
        for index, since in enumerate(sorted(rates)):
            # Nothing says what held before the first rate, so it holds from the beginning.
            units = rates[since].number("max_qty_per_hr")
            resource.capacities.append((since if index else datetime.min, units))
            if index == 0 or since <= self._start:
                resource.rate = rates[since].number("cost_per_qty") or 0
        resource.overtime_rate = resource.rate * (row.number("ot_factor") or 0)
        if resource.material:
            sentence = "Materials count as consumed, and their limits per hour do not apply: {}."
            self._remarks.add(sentence, resource.id)
        elif not rates:
            sentence = "These resources have no capacity in the file, and are unlimited unless"
            self._remarks.add(sentence + " --capacity sets one: {}.", resource.id)
        return resource


def _cost(row: Row, *actual_columns: str) -> float:
    """Return the cost at completion, or else the budget."""
    spent = sum(row.number(column) or 0 for column in actual_columns)
    return spent + (row.number("remain_cost") or 0) or row.number("target_cost") or 0
