"""The resources, assignments and expenses of a Primavera XER file."""

from collections import Counter
from datetime import datetime

from paretime.formats.planners.plan import Assignment, PlanResource, Task
from paretime.formats.planners.xer.calendars import XerCalendars
from paretime.formats.planners.xer.tables import Row, XerFile
from paretime.formats.result import Remarks


class XerStaffing:
    """Who and what is assigned to each activity."""

    def __init__(
        self, file: XerFile, start: datetime, calendars: XerCalendars, remarks: Remarks
    ) -> None:
        self._start, self._calendars, self._remarks = start, calendars, remarks
        self._rows = {row["rsrc_id"]: row for row in file["RSRC"]}
        self._codes = Counter(row["rsrc_short_name"] for row in file["RSRC"])
        self._rates = file.grouped("RSRCRATE", "rsrc_id")
        self._assignments = file.grouped("TASKRSRC", "task_id")
        self._expenses = file.grouped("PROJCOST", "task_id")
        self._resources: dict[str, PlanResource] = {}

    def assign(self, row: Row, task: Task) -> None:
        """Give the task its assignments and expenses, and their calendar if it follows them."""
        for expense in self._expenses.get(row["task_id"], ()):
            task.cost += _cost(expense, "act_cost")
        calendars = []
        for use in self._assignments.get(row["task_id"], ()):
            key, cost = use["rsrc_id"], _cost(use, "act_reg_cost", "act_ot_cost")
            if key not in self._rows:
                task.cost += cost
                sentence = "These have a role or an unknown resource, of which only the cost counts"
                self._remarks.add(sentence + ": {}.", task.id)
                continue
            if key not in self._resources:
                self._resources[key] = self._resource(key)
            resource = self._resources[key]
            quantity = use.number("target_qty") or 0
            units = quantity if resource.material else use.number("target_qty_per_hr")
            if units is None:
                units = quantity * 3600 / task.duration if task.duration else 0
            task.assignments.append(Assignment(resource, units, cost))
            if not resource.material:
                calendars.append(self._calendars.get(self._rows[key]["clndr_id"]) or task.calendar)
                if use.number("target_lag_drtn_hr_cnt") and not task.actual_start:
                    sentence = "These hold a resource throughout that joins them later: {}."
                    self._remarks.add(sentence, task.id)
        if calendars and row["task_type"] == "TT_Rsrc":
            task.calendar = self._calendars.pool.combined(calendars, need_all=False)

    def _resource(self, key: str) -> PlanResource:
        row = self._rows[key]
        code = row.name("rsrc_short_name")
        resource = PlanResource(
            id=code if code and self._codes[row["rsrc_short_name"]] == 1 else f"{code}#{key}",
            name=row.name("rsrc_name"),
            material=row["rsrc_type"] == "RT_Mat",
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
