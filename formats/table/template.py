"""A filled-in workbook that shows what a table can say."""

from datetime import date, timedelta
from pathlib import Path
from typing import Any

from paretime.formats.table.writer import workbook_of

_ACTIVITIES: list[list[Any]] = [
    ["ID", "Name", "Group", "Predecessors", "Option", "Duration (days)", "Low", "High",
     "Distribution", "Calendar", "Cost", "Crash duration (days)", "Crash cost per day", "Crew",
     "Erectors", "Crane", "Concrete", "Due", "Penalty per day", "Actual start", "Actual finish",
     "% complete", "Remaining duration"],
    ["A", "Clear the site", "Groundworks", "", "", 4, 3, 6, "", "", 3200, 3, 1500, 3],
    ["B", "Order steel", "Shell", "", "Usual supplier", 18, 16, 26, "PERT", "", 21000],
    ["B", "Order steel", "Shell", "", "From stock", 9, 8, 11, "PERT", "", 26500],
    ["C", "Foundations", "Groundworks", "A", "", 10, 9, 14, "", "", 14000, 7, 1900, 4, "", "", 60],
    ["D", "Drainage", "Groundworks", "C SS+3", "", 8, 6, 11, "uniform", "", 6500, 6, 950, 3],
    ["E", "Foundations cure", "Groundworks", "C", "", "7 ed"],
    ["F", "Steel frame", "Shell", "B, E", "One gang", 12, 11, 16, "", "", 9000, "", "", "", 3, 1],
    ["F", "Steel frame", "Shell", "B, E", "Two gangs", 7, 6, 10, "", "", 17800, "", "", "", 6, 1],
    ["G", "Floor slab", "Shell", "D, F", "", 5, 4, 7, "", "", 8000, 3, 2400, 4, "", "", 45],
    ["H", "Roof", "Shell", "F", "Sheets", 9, "90%", "140%", "", "", 12500, 7, 1700, "", 3, 1],
    ["H", "Roof", "Shell", "F", "Panels", 4, "90%", "140%", "", "", 24000, "", "", "", 2, 1],
    ["I", "Fit-out", "Finishes", "G FS+3 ed, H FF+3", "Weekdays", 11, 10, 15, "", "", 15500, "", "",
     4],
    ["I", "Fit-out", "Finishes", "G FS+3 ed, H FF+3", "Saturdays too", 11, 10, 15, "", "Six days",
     17000, "", "", 4],
    ["J", "Handover", "Finishes", "I", "", 0],
]  # fmt: skip
_RISKS: list[list[Any]] = [
    ["Risk", "Name", "Probability", "Activities", "Delay (days)", "Duration factor", "Cost"],
    ["R1", "Rock in the trenches", "20%", "C, D", 3, "", 4000],
    ["R2", "High winds stop the crane", "35%", "F, H", "", 1.25],
]
_GUIDE = [
    ["Replace the example with your own plan, and delete the columns that you do not need."],
    ["Then run  paretime curve FILE.xlsx --output report.html"],
    [],
    ["Links. List the activities that must finish first. C SS+3 starts 3 days after C starts,"],
    ["G FS+2 starts 2 days after G finishes, and H FF+3 finishes 3 days after H finishes."],
    [],
    ["Options. Rows with the same ID are alternative ways to do one activity. One is chosen."],
    [],
    ["Crashing. An activity can be cut to its crash duration, at its crash cost for each day."],
    [],
    ["Resources. A column named like a row of the Resources sheet holds each activity's demand."],
    ["The capacity of a renewable resource holds at every moment, and that of a material in all."],
    [],
    ["Hire windows. No work uses a resource before it is available, and each day that it is"],
    ["kept after its due date costs the late penalty."],
    [],
    ["Extra capacity. Up to Max extra more units may be hired, each at a cost that is paid once"],
    ["and a rate for each day of the project. Levelling weight is for --objective level."],
    [],
    ["Due dates. Each day that an activity finishes after its due date costs its penalty."],
    ["Several workbooks in one command are planned together on the resources that they share."],
    [],
    ["Risk. Low and High bound a duration, in days or as shares of it. The Risks sheet lists"],
    ["events that may delay activities or cost money. Run  paretime risk FILE.xlsx"],
    [],
    ["Dates. The Project sheet's start date turns working days into dates."],
    ["A deadline and a budget must be met. Damages are paid for each day after the due date."],
    [],
    ["Calendars. 7 ed is seven elapsed days, which run through weekends and holidays."],
    ["An activity or a resource may name a row of the Calendars sheet. Work goes on when the"],
    ["activity and all its resources work, so it pauses for a resource's days off."],
    [],
    ["The weekly update. Give the status date on the Project sheet, and the actual dates of"],
    ["what has started. For running work, give its % complete or its remaining duration."],
]


def write_template(path: Path, today: date) -> None:
    """Write the workbook, for a project that starts on the Monday after `today`."""
    start = today + timedelta(days=7 - today.weekday())

    def day(days: int) -> date:
        return start + timedelta(days=days)

    resources: list[list[Any]] = [
        ["Resource", "Type", "Capacity", "Rate per day", "Cost per unit", "Available from", "Due",
         "Late penalty per day", "Calendar", "Days off", "Max extra", "Cost per extra unit",
         "Extra unit rate per day", "Levelling weight"],
        ["Crew", "renewable", 7, 240, "", "", "", "", "", day(9), 1, 300, 20, 2],
        ["Erectors", "renewable", 6, 280, "", "", "", "", "Six days", f"{day(35)} to {day(36)}"],
        ["Crane", "renewable", 1, 650, 1200, day(14), day(53), 500],
        ["Concrete", "material", 120, "", 110],
    ]  # fmt: skip
    calendars = [["Calendar", "Working days", "Working hours", "Holidays"], ["Six days", "Mon-Sat"]]
    settings: list[list[Any]] = [
        ["Setting", "Value"],
        ["Project name", "Warehouse"],
        ["Start date", start],
        ["Status date"],
        ["Working days", "Mon-Fri"],
        ["Holidays", f"{day(25)} to {day(28)}", day(63)],
        ["Currency", "EUR"],
        ["Indirect cost per day", 150],
        ["Due date", day(81)],
        ["Damages per day", 400],
        ["Deadline"],
        ["Budget"],
    ]
    activities, due = [list(row) for row in _ACTIVITIES], _ACTIVITIES[0].index("Due")
    roof = next(row for row in activities if row[1] == "Roof")
    roof += [""] * (due - len(roof)) + [day(60), 250]
    sheets = {"Activities": activities, "Resources": resources, "Calendars": calendars}
    path.write_bytes(workbook_of(sheets | {"Risks": _RISKS, "Project": settings, "Guide": _GUIDE}))
