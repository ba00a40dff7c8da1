from xml.etree.ElementTree import tostring

import pytest

from paretime.engine import solve
from paretime.formats.planners.mspdi.reader import Mspdi
from paretime.formats.text.xml_tree import parse_xml
from tests.data import shared
from tests.formats.planners.files import after, at, calendar, element, mspdi, period, task
from tests.formats.views import dates, durations, links, warned

CRANE = element("Resource", UID=1, Name="Crane", Type=1, MaxUnits=1)


def test_link_types_and_lags_are_converted(read):
    text = mspdi(
        task(1, 4),
        task(2, 1, after(1)),
        task(3, 1, after(1, Type=0, LinkLag=4800)),
        task(4, 1, after(1, Type=2, LinkLag=9600)),
        task(5, 1, after(1, Type=3, LinkLag=50, LagFormat=19)),
        task(6, 1, after(1, LinkLag=-2400)),
    )
    assert links(read(text)) == ["1>2", "1>3 FF+1", "1>4 SF+2", "1>5 SS+2", "1>6 FS-0.5"]


def test_outline_levels_make_the_tree_and_summary_links_bind_leaves(read):
    text = mspdi(
        task(0, 9, OutlineLevel=0),
        task(1, 2),
        task(2, 9, after(1), Summary=0),
        task(3, 3, OutlineLevel=2, Summary=1),
        element("Task", UID=9, IsNull=1),
        task(4, 1, OutlineLevel=2, Name=""),
        task(5, 1, after(2), after(6)),
        task(6, 1, Active=0),
    )
    loaded = read(text)
    assert links(loaded) == ["1>3", "1>4", "3>5", "4>5"]
    assert warned(loaded, "Inactive", '"6"')
    assert [list(a.group) for a in loaded.project.activities] == [[], ["Task 2"], ["Task 2"], []]


def test_elapsed_time_runs_through_the_weekend(read):
    text = mspdi(
        task(1, 4),
        task(2, 12, after(1), DurationFormat=8),
        task(3, 1, after(2)),
        task(4, 1, after(1, LinkLag=3 * 14400, LagFormat=40)),
    )
    loaded = read(text)
    found = dates(loaded)
    assert found["2"][0] == "03-04T17:00"
    assert (found["3"][0], found["4"][0]) == ("03-09T08:00", "03-08T08:00")
    assert loaded.project.activities[1].calendar == loaded.project.links[2].calendar == "elapsed"


@pytest.mark.parametrize(
    ("kind", "date", "start"),
    [(2, at(9), 9), (3, at(9, "17:00"), 8), (4, at(6), 8), (6, at(9, "17:00"), 8), (5, at(9), 4)],
)
def test_constraints_place_a_task(kind, date, start, read):
    text = mspdi(task(1, 3), task(2, 2, after(1), ConstraintType=kind, ConstraintDate=date))
    assert dates(read(text))["2"][0] == f"03-{start:02}T08:00"


def test_no_later_date_binds_if_it_can_be_met_and_is_waived_if_not(read):
    def plan(day):
        urgent = task(2, 2, ConstraintType=7, ConstraintDate=at(day, "17:00"))
        tasks = task(1, 3), urgent, task(3, 5, after(1))
        return read(mspdi(*tasks, resources=[CRANE], assignments=[(1, 1, 1), (2, 1, 1)]))

    assert dates(plan(2))["1"][0] == "03-03T08:00"
    assert dates(plan(1))["1"][0] == "03-01T08:00"
    assert warned(plan(1), "no later", '"2"')


def test_manual_task_keeps_its_dates_against_a_link(read):
    manual = task(2, 1, after(1), Manual=1, Start=at(3), Finish=at(4, "17:00"))
    loaded = read(mspdi(task(1, 5), manual))
    assert dates(loaded)["2"] == ("03-03T08:00", "03-04T17:00")
    assert warned(loaded, "cut short", '"2"')


def test_manual_tasks_that_overload_a_resource_still_get_a_schedule(read):
    tasks = [task(uid, 2, Manual=1, Start=at(1), Finish=at(2, "17:00")) for uid in (1, 2)]
    loaded = read(mspdi(*tasks, resources=[CRANE], assignments=[(1, 1, 1), (2, 1, 1)]))
    assert dates(loaded)["2"][0] == "03-03T08:00"
    assert dates(loaded, ignore_resources=True)["2"][0] == "03-01T08:00"


def test_levelling_delay_is_kept_only_where_resources_are_ignored(read):
    text = mspdi(task(1, 1, LevelingDelay=28800, Start=at(3)))
    assert dates(read(text))["1"][0] == "03-01T08:00"
    assert dates(read(text, keep_levelling=True))["1"][0] == "03-03T08:00"


def test_progress_is_kept_wherever_open_work_lies(read):
    text = mspdi(
        task(1, 2, ActualStart=at(1), ActualFinish=at(2, "17:00")),
        task(2, 4, after(1), ActualStart=at(3), Finish=at(9, "17:00"), PercentComplete=20),
        task(3, 1, after(1)),
        task(4, 1, after(3), ActualStart=at(10), ActualFinish=at(10, "17:00")),
        task(5, 1, after(2)),
        StatusDate=at(11),
    )
    loaded = read(text)
    starts = {uid: start[3:5] for uid, (start, _) in dates(loaded).items()}
    assert starts == {"1": "01", "2": "03", "3": "03", "4": "10", "5": "10"}
    assert loaded.project.activities[0].progress.actual_finish == 2
    assert warned(loaded, "before its status date", '"3"')


def test_calendar_inherits_and_a_recurring_rule_is_not_a_range_of_holidays(read):
    span = period("2027-03-01", "2027-03-31")
    tuesdays = element("Exception", span, Type=6, Period=1, DaysOfWeek=4, DayWorking=0)
    friday_off = element("WeekDay", DayType=6, DayWorking=0)
    holiday = element("WeekDay", period("2027-03-08", "2027-03-08"), DayType=0, DayWorking=0)
    calendars = [
        calendar(1, holiday, BaseCalendarUID=2),
        calendar(2, friday_off, exceptions=[tuesdays]),
    ]
    assert dates(read(mspdi(task(1, 4), calendars=calendars)))["1"][1] == "03-10T17:00"


def test_recurring_rules_give_the_days_that_microsoft_project_lists():
    path = shared("planner/mspdi/mpxj-recurring-holidays.xml")

    def days_without(tag):
        root = parse_xml(path.read_bytes(), path, None, [])
        for parent in root.iterfind(f"Calendars/Calendar/{tag}"):
            parent[:] = [day for day in parent if day.findtext("DayType", "0") != "0"]
        return Mspdi(parse_xml(tostring(root), path, None, []), path).plan.calendar.dated

    assert len(days_without("WeekDays")) > 80
    assert days_without("WeekDays") == days_without("Exceptions")


def test_rates_costs_and_availability_are_converted(read):
    hired = element("AvailabilityPeriod", AvailableFrom=at(3, "00:00"), AvailableUnits=2)
    resources = [
        element("Resource", UID=0),
        element(
            "Resource",
            element("AvailabilityPeriods", hired),
            UID=1,
            Name="Fitter",
            MaxUnits=0,
            StandardRate=30,
            CostPerUse=1500,
        ),
        element("Resource", UID=2, Name="Sand", Type=0, StandardRate=7),
    ]
    uses = [(1, 1, 2), (1, 2, 10), (1, -65535, 1)]
    loaded = read(mspdi(task(1, 3, FixedCost=5000), resources=resources, assignments=uses))
    schedule = solve(loaded.project, threads=1).schedule
    assert schedule.activities[0].start == 2
    assert schedule.cost.total == 50 + 2 * (15 + 24 * 30) + 70


def test_capacity_below_a_demand_is_raised_unless_the_user_sets_it(read):
    text = mspdi(task(1, 1), resources=[CRANE], assignments=[(1, 1, 3)])
    assert read(text).project.resources[0].capacity == 3
    assert warned(read(text), '"Crane"', "--capacity", "--ignore-resources")
    assert read(text, capacities={"crane": 2}).project.resources[0].capacity == 2


def test_odd_minutes_do_not_drift(read):
    tasks = [task(n, 0, after(n - 1) * (n > 1), Duration="PT0H20M0S") for n in range(1, 26)]
    found = dates(read(mspdi(*tasks)))
    assert (found["2"], found["25"][0]) == (("03-01T08:20", "03-01T08:40"), "03-02T08:00")


def test_options_add_modes_and_crash_data_by_id(read, saved, refusal):
    text = mspdi(task(1, 6), task(2, 4), resources=[CRANE], assignments=[(2, 1, 1)])
    table = "UID,Duration,Cost,Crash time,Cost per day\n1,,,4,150\n2,3,900,,\n"
    loaded = read(text, options=saved(table, "options.csv"))
    first, second = loaded.project.activities
    assert durations(loaded) == {"1": [6], "2": [4, 3]}
    assert first.modes[0].linear_crash.cost_per_time == 150
    assert (second.modes[1].cost, dict(second.modes[1].demands)) == (900, {"Crane": 1})
    wrong = saved(table + "7,1,1,,\n", "options.csv")
    assert 'options.csv, row 4: "7" is not an activity' in refusal(text, options=wrong)


def test_namespace_prefix_and_declared_code_page_are_followed(read):
    text = mspdi(task(1, 1, Name="Фундамент")).replace("<", "<p:").replace("<p:/", "</p:")
    text = text.replace("<p:Project>", '<p:Project xmlns:p="http://schemas.microsoft.com/project">')
    loaded = read(f'<?xml version="1.0" encoding="windows-1251"?>{text}'.encode("cp1251"))
    assert (loaded.project.activities[0].name, loaded.warnings) == ("Фундамент", [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE p [<!ENTITY a "aaaa">]><Project>&a;</Project>', "XML entities"),
        (mspdi(task(1, 1))[:-40], "cut short"),
        ("<Plan/>", "not Microsoft Project or Primavera XML"),
        (mspdi(task(0, 1, OutlineLevel=0)), "holds nothing to schedule"),
        (mspdi(task(7, 1, Duration="3 days")), "Task UID 7: <Duration> must be a duration"),
        (mspdi(task(7, 1), task(7, 2)), "no other task has"),
        (mspdi(task(1, 1, after(2)), task(2, 1, after(1))), "cycle"),
    ],
    ids=range(7),
)
def test_broken_file_is_refused_with_its_cause(text, message, refusal):
    assert message in refusal(text, "plan.xml")


@pytest.mark.parametrize(
    ("stored", "expected"),
    [({}, ["1>4"]), ({"Start": at(9)}, ["1>4 FS+1"]), ({"Start": at(1)}, [])],
    ids=["no dates", "lag carried over", "Project 2010"],
)
def test_successor_of_inactive_tasks_follows_their_predecessor(stored, expected, read):
    text = mspdi(
        task(1, 5, Start=at(1), Finish=at(5, "17:00")),
        task(2, 3, after(1), after(3), Active=0),
        task(3, 2, after(2), Active=0),
        task(4, 1, after(3, LinkLag=4800), **stored),
    )
    assert links(read(text)) == expected


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "rule", [{"Type": 2, "Month": 2, "MonthDay": 5}, {"Type": 4, "MonthDay": 5}]
)
def test_rarer_exception_beats_a_weekly_one_in_either_order(rule, order, read):
    span = period("2027-03-01", "2027-12-31")
    hours = element("WorkingTimes", element("WorkingTime", FromTime="08:00:00", ToTime="12:00:00"))
    fridays = element("Exception", span, hours, Type=6, DaysOfWeek=32, DayWorking=1)
    exceptions = [fridays, element("Exception", span, DayWorking=0, **rule)][::order]
    text = mspdi(task(1, 5), calendars=[calendar(1, exceptions=exceptions)])
    assert dates(read(text))["1"][1] == "03-08T17:00"


def test_own_work_week_beats_the_base_calendars_but_not_its_holidays(read):
    def march(*days):
        weeks = element("WorkWeek", period("2027-03-01", "2027-03-31"), element("WeekDays", *days))
        return element("WorkWeeks", weeks)

    holiday = element("Exception", period("2027-03-08", "2027-03-08"), DayWorking=0)
    saturday, monday = (element("WeekDay", DayType=day, DayWorking=1) for day in (7, 2))
    own = march(element("WeekDay", DayType=7, DayWorking=0), monday)
    calendars = [
        element("Calendar", own, UID=1, BaseCalendarUID=2),
        element("Calendar", march(saturday), element("Exceptions", holiday), UID=2),
    ]
    assert dates(read(mspdi(task(1, 6), calendars=calendars)))["1"][1] == "03-09T17:00"


def test_finished_assignment_frees_its_resource(read):
    running = task(1, 9, ActualStart=at(1), Finish=at(11, "17:00"))
    text = mspdi(running, task(2, 1), resources=[CRANE], assignments=[(1, 1, 1), (2, 1, 1)])
    assert dates(read(text))["2"][0] == "03-12T08:00"
    over = f"</Units><ActualFinish>{at(1, '17:00')}</ActualFinish>"
    assert dates(read(text.replace("</Units>", over, 1)))["2"][0] == "03-01T08:00"


@pytest.mark.parametrize(("header", "start"), [({"BuildNumber": "16.0"}, 1), ({}, 2)])
def test_resource_is_not_levelled_if_microsoft_project_says_so(header, start, read):
    crane = element("Resource", UID=1, Name="Crane", CanLevel=0)
    uses = [(1, 1, 1), (2, 1, 1)]
    loaded = read(mspdi(task(1, 1), task(2, 1), resources=[crane], assignments=uses, **header))
    assert max(dates(loaded).values())[0] == f"03-{start:02}T08:00"
    assert warned(loaded, "do not level")


def test_too_many_tasks_are_refused_before_they_are_read(refusal):
    text = mspdi(*(task(uid, 1, Duration="soon") for uid in range(1, 20_002)))
    assert "has 20,001 activities, and the limit is 20,000" in refusal(text)


def test_nameless_row_is_left_out_unless_it_does_something(read):
    spacer, linked = (task(uid, 0, Name="", Milestone=0) for uid in (2, 3))
    loaded = read(mspdi(task(1, 2), spacer, linked, task(4, 1, after(3), Name="")), "plan.xml")
    assert [each.id for each in loaded.project.activities] == ["1", "3", "4"]
    assert any("left out as blank" in warning for warning in loaded.warnings)
