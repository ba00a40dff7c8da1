"""Primavera's own XML as the tables of an XER file, which holds the same data by other names."""

import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from xml.etree.ElementTree import Element

from paretime.formats.planners.xer.calendars import DAY_ZERO
from paretime.formats.planners.xer.tables import Row, Tables
from paretime.v1 import Fault
from paretime.v1._errors import quoted

ROOT = "APIBusinessObjects"

# For each element, its table and the tags that give each column. The first one present counts.
_TABLES = {
    "Project": (
        "PROJECT",
        "proj_id=ObjectId proj_short_name=Id clndr_id=ActivityDefaultCalendarObjectId "
        "last_recalc_date=DataDate plan_start_date=PlannedStartDate export_flag=External "
        "orig_proj_id=OriginalProjectObjectId plan_end_date=MustFinishByDate proj_name=Name "
        "sched_calendar_on_relationship_lag=RelationshipLagCalendar",
    ),
    "ScheduleOptions": (
        "SCHEDOPTIONS",
        "proj_id=ProjectObjectId sched_calendar_on_relationship_lag=RelationshipLagCalendar "
        "sched_outer_depend_type=IgnoreOtherProjectRelationships "
        "sched_lag_early_start_flag=StartToStartLagCalculationType "
        "sched_retained_logic=OutOfSequenceScheduleType "
        "sched_progress_override=OutOfSequenceScheduleType "
        "level_keep_sched_date_flag=PreserveScheduledEarlyAndLateDates "
        "level_all_rsrc_flag=LevelAllResources",
    ),
    "Calendar": (
        "CALENDAR",
        "clndr_id=ObjectId clndr_name=Name default_flag=IsDefault day_hr_cnt=HoursPerDay "
        "base_clndr_id=BaseCalendarObjectId clndr_data=StandardWorkWeek",
    ),
    "WBS": (
        "PROJWBS",
        "wbs_id=ObjectId parent_wbs_id=ParentObjectId wbs_name=Name wbs_short_name=Code",
    ),
    "Activity": (
        "TASK",
        "task_id=ObjectId,Id proj_id=ProjectObjectId wbs_id=WBSObjectId clndr_id=CalendarObjectId "
        "task_code=Id task_name=Name task_type=Type status_code=Status "
        "remain_drtn_hr_cnt=RemainingDuration target_drtn_hr_cnt=PlannedDuration "
        "act_start_date=ActualStartDate act_end_date=ActualFinishDate "
        "early_start_date=EarlyStartDate,RemainingEarlyStartDate,StartDate "
        "early_end_date=EarlyFinishDate,RemainingEarlyFinishDate,FinishDate "
        "target_start_date=PlannedStartDate suspend_date=SuspendDate resume_date=ResumeDate "
        "cstr_type=PrimaryConstraintType cstr_date=PrimaryConstraintDate "
        "cstr_type2=SecondaryConstraintType cstr_date2=SecondaryConstraintDate "
        "external_early_start_date=ExternalEarlyStartDate priority_type=LevelingPriority",
    ),
    "Relationship": (
        "TASKPRED",
        "task_id=SuccessorActivityObjectId pred_task_id=PredecessorActivityObjectId "
        "pred_type=Type lag_hr_cnt=Lag",
    ),
    "Resource": (
        "RSRC",
        "rsrc_id=ObjectId rsrc_short_name=Id rsrc_name=Name rsrc_type=ResourceType "
        "clndr_id=CalendarObjectId ot_factor=OvertimeFactor",
    ),
    "ResourceRate": (
        "RSRCRATE",
        "rsrc_id=ResourceObjectId,ObjectId start_date=EffectiveDate "
        "max_qty_per_hr=MaxUnitsPerTime cost_per_qty=PricePerUnit",
    ),
    "ResourceAssignment": (
        "TASKRSRC",
        "task_id=ActivityObjectId rsrc_id=ResourceObjectId target_qty=PlannedUnits "
        "remain_qty=RemainingUnits target_qty_per_hr=PlannedUnitsPerTime "
        "remain_qty_per_hr=RemainingUnitsPerTime target_lag_drtn_hr_cnt=PlannedLag "
        "relag_drtn_hr_cnt=RemainingLag target_cost=PlannedCost remain_cost=RemainingCost "
        "act_reg_cost=ActualCost,ActualRegularCost act_end_date=ActualFinishDate "
        "reend_date=RemainingFinishDate",
    ),
    "ActivityExpense": (
        "PROJCOST",
        "task_id=ActivityObjectId target_cost=PlannedCost remain_cost=RemainingCost "
        "act_cost=ActualCost",
    ),
}
_TAGS = {
    tag: {column: tags.split(",") for column, tags in (p.split("=") for p in pairs.split())}
    for tag, (_, pairs) in _TABLES.items()
}
_PLACES = {tag: {column: n for n, column in enumerate(tags)} for tag, tags in _TAGS.items()}
_FLAG = {"1": "Y", "true": "Y", "0": "N", "false": "N"}
_CONSTRAINTS = {
    "Start On": "CS_MSO",
    "Start On or After": "CS_MSOA",
    "Start On or Before": "CS_MSOB",
    "Finish On": "CS_MEO",
    "Finish On or After": "CS_MEOA",
    "Finish On or Before": "CS_MEOB",
    "Mandatory Start": "CS_MANDSTART",
    "Mandatory Finish": "CS_MANDFIN",
    "As Late As Possible": "CS_ALAP",
}
_WORDS = {
    "export_flag": {"1": "N", "true": "N", "0": "", "false": ""},
    "default_flag": _FLAG,
    "level_keep_sched_date_flag": _FLAG,
    "level_all_rsrc_flag": _FLAG,
    "sched_lag_early_start_flag": _FLAG | {"Early Start": "Y", "Actual Start": "N"},
    "sched_outer_depend_type": {"1": "SD_None", "true": "SD_None", "0": "", "false": ""},
    "sched_retained_logic": {"Retained Logic": "Y", "Progress Override": "N", "Actual Dates": "N"},
    "sched_progress_override": {"Progress Override": "Y"},
    "sched_calendar_on_relationship_lag": {
        "Predecessor Activity Calendar": "rcal_Predecessor",
        "Successor Activity Calendar": "rcal_Successor",
        "24 Hour Calendar": "rcal_24Hour",
        "Project Default Calendar": "rcal_ProjDefault",
    },
    "task_type": {
        "Task Dependent": "TT_Task",
        "Resource Dependent": "TT_Rsrc",
        "Level of Effort": "TT_LOE",
        "Start Milestone": "TT_Mile",
        "Finish Milestone": "TT_FinMile",
        "WBS Summary": "TT_WBS",
    },
    "status_code": {
        "Not Started": "TK_NotStart",
        "In Progress": "TK_Active",
        "Completed": "TK_Complete",
    },
    "cstr_type": _CONSTRAINTS,
    "cstr_type2": _CONSTRAINTS,
    "priority_type": {"Normal": "PT_Normal"},
    "pred_type": {
        "Finish to Start": "PR_FS",
        "Start to Start": "PR_SS",
        "Finish to Finish": "PR_FF",
        "Start to Finish": "PR_SF",
    },
    "rsrc_type": {"Labor": "RT_Labor", "Nonlabor": "RT_Equip", "Material": "RT_Mat"},
}
_CODES = {
    column: {word.lower(): code for word, code in words.items()} for column, words in _WORDS.items()
}
_CLOSED = {"pred_type", "task_type", "sched_calendar_on_relationship_lag", "sched_retained_logic"}
"""The columns in which an unknown word would change the dates unnoticed."""
_TEXTS = {"proj_short_name", "clndr_name", "wbs_name", "task_code", "task_name", "rsrc_name"}
_WEEKDAYS = ("sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday")
_ZONE = re.compile(r"(?:Z|[+-]\d\d:\d\d)$")
_CLOCK = re.compile(r"([01]?\d|2[0-4]):([0-5]\d)")


class _Element(Row):
    """A row that names its element in a fault."""

    def __init__(self, tables: Tables, kind: str, values: Mapping[str, str]) -> None:
        self._kind, self._key = kind, values.get("Id") or values.get("ObjectId") or ""
        cells = []
        for column, tags in _TAGS[kind].items():
            text = next(filter(None, map(values.get, tags)), "")
            if text and column in _CODES:
                text = " ".join(text.split())
                if column in _CLOSED and text.lower() not in _CODES[column]:
                    words = ", ".join(map(quoted, _WORDS[column]))
                    message = f"<{tags[0]}> must be one of {words}, not {quoted(text)}."
                    tables.faults.append(Fault(f"{tables.path}, {kind} {self._key}", message))
                    text = ""
                text = _CODES[column].get(text.lower(), text)
            elif text and "_date" in column:
                text = _ZONE.sub("", text)
            cells.append(text.replace('"', '""') if column in _TEXTS else text)
        super().__init__(tables, 0, _PLACES[kind], cells)

    def _place(self, column: str) -> tuple[str, str]:
        return f"{self._kind} {self._key}", f"<{_TAGS[self._kind][column][0]}>"


class PrimaveraXml(Tables):
    """The tables of a P6 XML export. Baselines are left out."""

    def __init__(self, root: Element, path: Path) -> None:
        super().__init__(path)
        self._add_children(root, {})
        for number, project in enumerate(root.iterfind("Project"), 1):
            values = {"ObjectId": f"#{number}"} | _values(project)
            self._add("Project", values)
            shared = {"ProjectObjectId": values["ObjectId"]}
            shared["RelationshipLagCalendar"] = values.get("RelationshipLagCalendar", "")
            self._add_children(project, shared)
        rated = {row["rsrc_id"] for row in self["RSRCRATE"]}
        for values in map(_values, root.iterfind("Resource")):
            if values.get("ObjectId") not in rated and "MaxUnitsPerTime" in values:
                self._add("ResourceRate", values)
        currencies = [_values(currency) for currency in root.iterfind("Currency")]
        base = [c for c in currencies if c.get("ExchangeRate", "1").rstrip("0").rstrip(".") == "1"]
        self.currency = base[0].get("Id", "") if base else ""

    def _add_children(self, parent: Element, shared: dict[str, str]) -> None:
        for element in parent:
            if element.tag in _TABLES and element.tag != "Project":
                values = shared | _values(element)
                if element.tag == "Calendar":
                    values["StandardWorkWeek"] = self._calendar_data(element)
                elif element.tag == "Activity" and "ActualStartDate" in values:
                    # These are then the actual dates, and say nothing of the remaining work.
                    values |= {"StartDate": "", "FinishDate": ""}
                self._add(element.tag, values)

    def _add(self, kind: str, values: Mapping[str, str]) -> None:
        self[_TABLES[kind][0]].append(_Element(self, kind, values))

    def _calendar_data(self, calendar: Element) -> str:
        """Return the working time as the tree of brackets that XER has for it."""
        days, exceptions = [], []
        for day in calendar.iterfind("StandardWorkWeek/StandardWorkHours"):
            name = _values(day).get("DayOfWeek", "")
            if name.lower() in _WEEKDAYS:
                number = _WEEKDAYS.index(name.lower()) + 1
                days.append(f"(0||{number}()({self._shifts(calendar, day)}))")
            else:
                self._fault(calendar, "DayOfWeek", "a day such as Monday", name)
        for day in calendar.iterfind("HolidayOrExceptions/HolidayOrException"):
            text = _values(day).get("Date", "")
            try:
                serial = date.fromisoformat(text[:10]).toordinal() - DAY_ZERO
                exceptions.append(f"(0||0(d|{serial})({self._shifts(calendar, day)}))")
            except ValueError:
                self._fault(calendar, "Date", "a date such as 2027-03-01T00:00:00", text)
        return f"(0||DaysOfWeek()({''.join(days)}))(0||Exceptions()({''.join(exceptions)}))"

    def _shifts(self, calendar: Element, day: Element) -> str:
        shifts = []
        for period in filter(None, map(_values, day.iterfind("WorkTime"))):
            minutes = []
            for tag in ("Start", "Finish"):
                if match := _CLOCK.match(period.get(tag, "")):
                    minutes.append(int(match[1]) * 60 + int(match[2]))
                else:
                    self._fault(calendar, tag, "a time such as 08:00:00", period.get(tag, ""))
            if len(minutes) == 2:
                # P6 gives a shift's last minute, 16:59, where other tools give its end.
                minutes[1] += minutes[1] % 5 == 4
                start, finish = (f"{minute // 60}:{minute % 60:02}" for minute in minutes)
                shifts.append(f"(0||0(s|{start}|f|{finish})())")
        return "".join(shifts)

    def _fault(self, calendar: Element, tag: str, expected: str, text: str) -> None:
        where = f"{self.path}, Calendar {calendar.findtext('ObjectId', '').strip()}"
        self.faults.append(Fault(where, f"<{tag}> must be {expected}, not {quoted(text)}."))


def _values(element: Element) -> dict[str, str]:
    """Return the children's texts that are not empty."""
    return {child.tag: text for child in element if (text := (child.text or "").strip())}
