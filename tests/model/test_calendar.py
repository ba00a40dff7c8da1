import random
from datetime import datetime, timedelta

import pytest

from paretime.model.calendar import WorkingDays, WorkingTime, calendar_faults
from paretime.v1 import InvalidInputError, Project
from paretime.v1._plain import from_plain

MONDAY = "2027-03-01"


def project(time_unit="day", activities=(), links=(), **calendar):
    parts = {"time_unit": time_unit, "activities": activities, "links": links}
    return from_plain(Project, parts | {"calendar": {"start": MONDAY} | calendar})


def test_friday_evening_and_monday_morning_are_one_instant():
    time = WorkingTime(project())
    assert time.finish_date(5) == "2027-03-05T17:00:00"
    assert time.start_date(5) == "2027-03-08T08:00:00"
    assert time.finish_date(0) == time.start_date(0) == "2027-03-01T08:00:00"


def test_holidays_and_special_days_move_dates():
    special = [
        {"weekday": "friday", "working_hours": ["08:00-12:00"]},
        {"date": "2027-03-06", "working_hours": ["10:00-14:00"]},
    ]
    time = WorkingTime(project(holidays=["2027-03-02/2027-03-03"], special_days=special))
    assert time.start_date(1) == "2027-03-04T08:00:00"
    assert time.start_date(2.5) == "2027-03-06T10:00:00"
    assert time.start_date(3) == "2027-03-08T08:00:00"


@pytest.mark.parametrize(
    ("unit", "finish"),
    [("", "02T17:00"), ("Hours", "01T10:00"), ("min", "01T08:02"), ("weeks", "12T17:00")],
)
def test_time_unit_says_how_long_a_unit_is(unit, finish):
    assert WorkingTime(project(unit)).finish_date(2) == f"2027-03-{finish}:00"


def test_bare_date_as_a_deadline_means_the_end_of_that_day():
    time = WorkingTime(project())
    assert time.time_of("2027-03-03") == 3
    assert time.time_of("2027-03-03", finish=False) == 2
    assert time.time_of("2027-03-03T10:00") == 2.25
    assert time.time_of("2027-02-25") == -1
    with pytest.raises(InvalidInputError, match="2027-03-01"):
        time.time_of("3 March")


def test_milestone_is_dated_with_the_finish_that_it_follows_unless_told_otherwise():
    activities = [{"id": name} for name in "abc"] + [{"id": "held", "earliest_start": 5}]
    links = [{"predecessor": "a", "successor": name} for name in ("b", "c", "held")]
    time = WorkingTime(project(activities=activities, links=links, start_milestones=["c"]))
    assert time.dates("b", 5, 5) == ("2027-03-05T17:00:00",) * 2
    assert time.dates("c", 5, 5) == time.dates("held", 5, 5) == ("2027-03-08T08:00:00",) * 2


def test_time_beyond_the_last_year_gives_the_last_date():
    assert WorkingTime(project()).finish_date(1e14).startswith("9999-12-31")


@pytest.mark.parametrize("seed", range(5))
def test_dates_agree_with_counting_hour_by_hour(seed):
    rng = random.Random(seed)

    def day():
        edges = sorted(rng.sample(range(0, 25 * 3600, 3600), rng.choice([0, 2, 4])))
        return tuple(zip(edges[::2], edges[1::2], strict=True))

    first = datetime(2027, 3, 1)
    dated = {first.toordinal() + rng.randrange(60): day() for _ in range(25)}
    days = WorkingDays([((0, 3600),)] + [day() for _ in range(6)], dated)
    worked = days.worked(first)
    for hour in range(70 * 24):
        moment = first + timedelta(hours=hour)
        assert days.worked(moment) == worked
        if any(a <= moment.hour * 3600 < b for a, b in days.shifts(moment.toordinal())):
            assert days.moment(worked) == moment
            worked += 3600
            assert days.moment(worked, finish=True) == moment + timedelta(hours=1)


def test_every_fault_is_named_by_its_path():
    faulty = project(
        start="1 March",
        working_hours=["17:00-08:00"],
        holidays=["2027-02-30", "2027-03-09/2027-03-02", "0001-01-01/9999-01-01"],
        special_days=[{}],
        hours_per_unit=0,
    )
    assert [fault.where.removeprefix("calendar.") for fault in calendar_faults(faulty)] == [
        "start",
        "working_hours[0]",
        "holidays[0]",
        "holidays[1]",
        "holidays[2]",
        "special_days[0]",
        "hours_per_unit",
    ]


def test_week_without_work_is_refused():
    idle = project(working_days=["monday"], special_days=[{"weekday": "monday"}])
    assert "no working time" in calendar_faults(idle)[0].message
