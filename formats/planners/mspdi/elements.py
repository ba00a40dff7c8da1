"""Setting values in Microsoft Project XML, whose elements must stand in the schema's order."""

from datetime import datetime
from xml.etree.ElementTree import Element, SubElement

from paretime.formats.text.xml_tree import NOT_IN_XML

NAMESPACE = "http://schemas.microsoft.com/project"

# Of each element's children, enough to place those that are ever added.
_ORDER = {
    "Project": "SaveVersion Name Title ScheduleFromStart StartDate FinishDate",
    "Task": "UID GUID ID Name Active Manual Type IsNull CreateDate Contact WBS WBSLevel "
    "OutlineNumber OutlineLevel Priority Start Finish Duration ManualStart ManualFinish "
    "ManualDuration DurationFormat FreeformDurationFormat Work Stop Resume ResumeValid "
    "EffortDriven Recurring OverAllocated Estimated Milestone Summary DisplayAsSummary Critical "
    "IsSubproject IsSubprojectReadOnly SubprojectName ExternalTask ExternalTaskProject EarlyStart "
    "EarlyFinish LateStart LateFinish StartVariance FinishVariance WorkVariance FreeSlack "
    "TotalSlack StartSlack FinishSlack FixedCost FixedCostAccrual PercentComplete "
    "PercentWorkComplete Cost OvertimeCost OvertimeWork ActualStart ActualFinish ActualDuration "
    "ActualCost ActualOvertimeCost ActualWork ActualOvertimeWork RegularWork RemainingDuration "
    "RemainingCost RemainingWork RemainingOvertimeCost RemainingOvertimeWork ACWP CV "
    "ConstraintType CalendarUID ConstraintDate Deadline",
    "Assignment": "UID GUID TaskUID ResourceUID Cost Finish Start Units Work",
}
_RANKS = {tag: {name: n for n, name in enumerate(names.split())} for tag, names in _ORDER.items()}

Value = str | float | datetime | None


def add(parent: Element, tag: str, **values: Value) -> Element:
    """Append an element with a child for each value that is not None, in the order given."""
    element = SubElement(parent, tag)
    for name, value in values.items():
        if value is not None:
            SubElement(element, name).text = _text(value)
    return element


def put(element: Element, **values: Value) -> None:
    """Set children's values, adding those that are missing at their place."""
    for tag, value in values.items():
        child = element.find(tag)
        if child is None:
            ranks = _RANKS[element.tag]
            earlier = [n for n, e in enumerate(element, 1) if ranks.get(e.tag, 999) < ranks[tag]]
            child = Element(tag)
            child.tail = element.text
            element.insert(max(earlier, default=0), child)
        child.text = _text(value)


def refresh(element: Element, **values: Value) -> None:
    """Set the values of those children that are there."""
    put(element, **{tag: value for tag, value in values.items() if element.find(tag) is not None})


def duration_text(seconds: float) -> str:
    """Return working time as PT40H0M0S."""
    minutes, rest = divmod(round(seconds), 60)
    return f"PT{minutes // 60}H{minutes % 60}M{rest}S"


def _text(value: Value) -> str:
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds")
    if isinstance(value, int | float):
        return f"{value:.6f}".rstrip("0").rstrip(".")
    return NOT_IN_XML.sub(" ", value or "")
