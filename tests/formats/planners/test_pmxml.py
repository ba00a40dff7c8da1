import pytest

from paretime.engine import solve
from tests.formats.planners.files import at, element
from tests.formats.views import dates, durations, links, warned

DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday")


def calendar(finish="15:59:00"):
    shift = element("WorkTime", Start="08:00:00", Finish=finish)
    week = [element("StandardWorkHours", shift, DayOfWeek=day) for day in DAYS]
    holiday = element("HolidayOrException", "<WorkTime/>", Date=at(3, "00:00"))
    inner = element("StandardWorkWeek", *week), element("HolidayOrExceptions", holiday)
    return element("Calendar", *inner, ObjectId=5, Name="Site", HoursPerDay=8)


def activity(key, hours, **values):
    usual = {"ObjectId": key, "Id": f"A{key}", "CalendarObjectId": 5, "RemainingDuration": hours}
    return element("Activity", **usual | values)


def tie(before, key, kind="Finish to Start", lag=0):
    ends = {"PredecessorActivityObjectId": before, "SuccessorActivityObjectId": key}
    return element("Relationship", **ends, Type=kind, Lag=lag)


def project(*inner, key=9, tag="Project"):
    return element(tag, *inner, ObjectId=key, Id=f"P{key}", DataDate=at(1))


def export(*inner):
    return element("APIBusinessObjects", *inner)


@pytest.mark.parametrize("finish", ["15:59:00", "16:00:00"])
def test_links_constraints_holidays_and_the_wbs_are_read(finish, read):
    held = {"PrimaryConstraintType": "Start On or After", "PrimaryConstraintDate": at(9) + "Z"}
    inner = [
        element("WBS", ObjectId=1, Name="Civils"),
        element("WBS", ObjectId=2, Name="Drains", ParentObjectId=1),
        activity(1, 24, WBSObjectId=2, Name='6"" pipe'),
        activity(2, 8, **held),
        activity(3, 80, Type="Level of Effort"),
        tie(1, 2, "Start to Start", 4),
    ]
    loaded = read(export(calendar(finish), project(*inner)))
    assert dates(loaded) == {
        "A1": ("03-01T08:00", "03-04T16:00"),
        "A2": ("03-09T08:00", "03-09T16:00"),
    }
    assert links(loaded) == ["A1>A2 SS+0.5"]
    first = loaded.project.activities[0]
    assert (first.name, first.group) == ('6"" pipe', ["Civils", "Drains"])
    assert warned(loaded, "Level-of-effort", '"A3"')


def test_resources_rates_and_expenses_are_read(read):
    rig = element("Resource", ObjectId=7, Id="RIG", MaxUnitsPerTime=9)
    rate = element("ResourceRate", ResourceObjectId=7, MaxUnitsPerTime=2, PricePerUnit=30)
    uses = [
        element("ResourceAssignment", ActivityObjectId=n, ResourceObjectId=7, PlannedUnitsPerTime=2)
        for n in (1, 2)
    ]
    expense = element("ActivityExpense", ActivityObjectId=1, PlannedCost=55)
    inner = activity(1, 8), activity(2, 16), *uses, expense
    loaded = read(export(calendar(), rig, rate, project(*inner)))
    schedule = solve(loaded.project, threads=1).schedule
    assert (schedule.makespan, schedule.cost.total) == (3, 55 + 2 * 24 * 30)


def test_baselines_are_passed_over_and_several_projects_need_a_choice(read, refusal):
    first, baseline = project(activity(1, 8)), project(activity(3, 8), key=3, tag="BaselineProject")
    assert durations(read(export(calendar(), baseline, first))) == {"A1": [1]}
    both = export(calendar(), first, project(activity(2, 16), key=4))
    assert '--project: "P9" (1 activity), "P4" (1 activity)' in refusal(both)
    assert durations(read(both, project="P4")) == {"A2": [2]}


@pytest.mark.parametrize(
    ("inner", "message"),
    [
        ([activity(1, "3d")], "Activity A1: <RemainingDuration> must be a number"),
        ([activity(1, 8), activity(2, 8), tie(1, 2, "After")], '<Type> must be one of "Finish to'),
        ([activity(1, 8), calendar("teatime")], "Calendar 5: <Finish> must be a time"),
        ([], "holds nothing to schedule"),
    ],
    ids=range(4),
)
def test_broken_file_is_refused_by_its_own_tags(inner, message, refusal):
    assert message in refusal(export(project(*inner)), "plan.xml")
