"""Which calendars a planner's file gives its project, and the dates that follow from them."""

import pytest

from paretime.engine import solve
from tests.formats.planners.files import (
    activity,
    after,
    at,
    calendar,
    element,
    mspdi,
    period,
    staffed,
    task,
    tie,
    week,
    xer,
)
from tests.formats.views import dates, warned

LEAVE = element("Exception", period("2027-03-03", "2027-03-04"), DayWorking=0)
CALENDARS = [calendar(1), calendar(2, exceptions=[LEAVE], BaseCalendarUID=1)]
ANN = element("Resource", UID=1, Name="Ann", CalendarUID=2)
BOB = element("Resource", UID=2, Name="Bob", CalendarUID=1)


def stored(start, finish):
    return {"early_start_date": f"2027-03-{start}", "early_end_date": f"2027-03-{finish}"}


def test_file_whose_open_work_shares_a_calendar_names_none_and_gives_numbers(read):
    done = {"act_start_date": "2027-02-20 08:00", "act_end_date": "2027-02-21 16:00"}
    once = week(range(2, 7), exceptions="(0||0(d|45000)())")
    calendars = [week(range(2, 7)), week(range(1, 8)), once]
    text = xer(
        activity(1, 0, clndr_id=2, **done),
        activity(2, 8, clndr_id=3, cstr_type="CS_MSOA", cstr_date="2027-03-03 08:00"),
        activity(3, 8),
        CALENDAR=[{"clndr_id": n, "clndr_data": data} for n, data in enumerate(calendars, 1)],
        TASKPRED=[tie(1, 3, lag=8), tie(2, 3, lag=8)],
    )
    project = read(text).project
    assert not project.calendars
    assert not any(item.calendar for item in [*project.activities, *project.links])
    assert (project.status_time, project.activities[1].earliest_start) == (5, 7)


def test_only_what_differs_names_a_calendar_and_dates_are_dates(read):
    held = activity(3, 8, cstr_type="CS_MSOA", cstr_date="2027-03-03 08:00")
    ties = [tie(1, 2), tie(2, 3, lag=8)]
    loaded = read(xer(activity(1, 40), activity(2, 24, clndr_id=2), held, TASKPRED=ties))
    project = loaded.project
    assert [a.calendar for a in project.activities] == ["", "Seven days", ""]
    assert [link.calendar for link in project.links] == ["", "Seven days"]
    assert project.activities[2].earliest_start_date == at(3)
    assert dates(loaded)["A2"] == ("03-06T08:00", "03-08T16:00")
    assert dates(loaded)["A3"][0] == "03-10T08:00"
    assert loaded.warnings == []


@pytest.mark.parametrize("ignore", [False, True])
def test_leave_is_on_its_resource_and_stops_nobody_else(ignore, read):
    uses = [(1, 1, 1), (2, 2, 1)]
    text = mspdi(
        task(1, 3), task(2, 3), calendars=CALENDARS, resources=[ANN, BOB], assignments=uses
    )
    loaded = read(text)
    assert [r.calendar for r in loaded.project.resources] == ["Calendar 2", ""]
    found = dates(loaded, ignore_resources=ignore)
    assert (found["1"][1], found["2"][1]) == ("03-05T17:00", "03-03T17:00")


def test_task_that_ignores_its_resources_calendar_works_through_the_leave(read):
    tasks = task(1, 3), task(2, 3, CalendarUID=1, IgnoreResourceCalendar=1)
    uses = [(1, 1, 0.5), (2, 1, 0.5)]
    found = dates(read(mspdi(*tasks, calendars=CALENDARS, resources=[ANN], assignments=uses)))
    assert (found["1"][1], found["2"][1]) == ("03-05T17:00", "03-03T17:00")


@pytest.mark.parametrize(("finish", "apart"), [(5, False), (3, True)])
def test_two_resources_work_together_unless_the_stored_dates_deny_it(finish, apart, read):
    both = task(1, 3, Start=at(1), Finish=at(finish, "17:00"))
    uses = [(1, 1, 1), (1, 2, 1)]
    loaded = read(mspdi(both, calendars=CALENDARS, resources=[ANN, BOB], assignments=uses))
    assert dates(loaded)["1"][1] == f"03-{finish:02}T17:00"
    assert warned(loaded, "at different times", '"1"') == apart


@pytest.mark.parametrize(("kind", "finish"), [("TT_Rsrc", 9), ("TT_Task", 7)])
def test_only_a_resource_dependent_activity_follows_its_resource(kind, finish, read):
    loaded = read(xer(activity(1, 56, clndr_id=2, task_type=kind), **staffed(1, clndr_id=1)))
    assert dates(loaded)["A1"][1] == f"03-{finish:02}T16:00"
    assert warned(loaded, "days off", '"RIG"') == (kind == "TT_Task")


def test_finish_to_finish_link_from_a_sunday_is_met_on_friday(read):
    tasks = activity(1, 56, clndr_id=2), activity(2, 16), activity(3, 8)
    found = dates(read(xer(*tasks, TASKPRED=[tie(1, 2, "FF")])))
    assert found["A2"] == ("03-04T08:00", "03-05T16:00")


def test_finish_milestone_stands_on_the_day_off_on_which_the_file_has_it(read):
    mark = activity(2, 0, task_type="TT_FinMile", **stored("06 16:00", "06 16:00"))
    tasks = activity(1, 48, clndr_id=2), mark, activity(3, 8, clndr_id=2)
    found = dates(read(xer(*tasks, TASKPRED=[tie(1, 2), tie(2, 3)])))
    assert (found["A2"][0], found["A3"][0]) == ("03-06T16:00", "03-07T08:00")


def test_late_milestone_keeps_its_day_and_passes_its_predecessor_on(read):
    late = {"task_type": "TT_Mile", "cstr_type": "CS_ALAP"} | stored("08 08:00", "08 08:00")
    last = activity(3, 8, clndr_id=2, **stored("06 08:00", "06 16:00"))
    text = xer(activity(1, 40), activity(2, 0, **late), last, TASKPRED=[tie(1, 2), tie(2, 3)])
    found = dates(read(text))
    assert (found["A2"][0], found["A3"][0]) == ("03-08T08:00", "03-06T08:00")


def test_manual_task_stays_on_its_weekend(read):
    manual = task(2, 0, after(1), Manual=1, Start=at(6), Finish=at(7, "17:00"))
    found = dates(read(mspdi(task(1, 2), manual, task(3, 1, after(2)))))
    assert (found["2"], found["3"][0]) == (("03-06T08:00", "03-07T17:00"), "03-08T08:00")


def test_missed_dates_are_waived_on_several_calendars_too(read):
    fixed = {"cstr_type": "CS_MANDSTART", "cstr_date": "2027-03-06 08:00", "clndr_id": 2}
    late = activity(3, 80, cstr_type="CS_MEOB", cstr_date="2027-03-05 16:00")
    loaded = read(xer(activity(1, 8, **fixed), activity(2, 8, **fixed), late, **staffed(1, 2)))
    found = dates(loaded)
    assert sorted([found["A1"][0], found["A2"][0]]) == ["03-06T08:00", "03-07T08:00"]
    assert warned(loaded, "may start later")
    assert warned(loaded, "no later", '"A3"')


def test_odd_minutes_do_not_drift_on_several_calendars(read):
    tasks = [activity(n, 0.3333, clndr_id=1 + n % 2) for n in range(1, 26)]
    found = dates(read(xer(*tasks, TASKPRED=[tie(n, n + 1) for n in range(1, 25)])))
    assert (found["A2"], found["A25"][0]) == (("03-01T08:20", "03-01T08:40"), "03-02T08:00")


def test_rates_pay_for_the_hours_of_each_calendars_own_day(read):
    long_day = week(range(2, 8), "(0||0(s|07:00|f|17:00)())")
    calendars = [
        {"clndr_id": n, "clndr_data": d} for n, d in ((1, week(range(2, 7))), (2, long_day))
    ]
    tables = staffed(1, 2) | {"CALENDAR": calendars}
    tables["RSRCRATE"][0]["cost_per_qty"] = 7
    project = read(xer(activity(1, 16), activity(2, 60, clndr_id=2), **tables)).project
    assert solve(project, threads=1).schedule.cost.total == 7 * (16 + 60)


@pytest.mark.parametrize(("first", "start"), [(6, "03-06T08:00"), (8, "03-08T08:00")])
def test_availability_begins_on_its_date_on_several_calendars(first, start, read):
    tables = staffed(1)
    tables["RSRCRATE"] = [
        {"rsrc_id": 5, "max_qty_per_hr": 0, "start_date": "2027-01-01"},
        {"rsrc_id": 5, "max_qty_per_hr": 1, "start_date": f"2027-03-{first}"},
    ]
    assert dates(read(xer(activity(1, 8, clndr_id=2), activity(2, 8), **tables)))["A1"][0] == start
