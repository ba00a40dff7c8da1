"""Labels with values, calendars, and the weekly update."""

from datetime import date

import pytest

from paretime.formats import ReadWarning, read_project
from tests.formats.views import dates, durations, warned, workbook

PLAN = "ID,Days,Pred\nA,5,\nB,2,A\n"
START = "Start date,2027-03-01\n"
ROWS = [["Start date", date(2027, 3, 1)], [], ["ID", "Days"], ["A", 5]]


@pytest.mark.parametrize(
    "row",
    [
        *("Site overhead per day,200", "Indirect cost,1000,per week", "Overhead,$,200,/day"),
        *("Prelims,£1k per week", "Daily running cost,200", "Gemeinkosten pro Tag,200"),
        *("Indirect costs: $200 per day", "Overhead ($000 per week),1", "Overheads,1000,weekly"),
        *("General conditions,25,$/hr", "Costes indirectos,200,€/día", "Indirect cost,1000,week"),
        *(
            "Overhead is $200 a day",
            "Project,Depot,Indirect cost/day,200",
            "Indirect cost,4000,per month",
        ),
        "Project name,Indirect cost per day\nDepot,200",
        "Site overhead per day,150\nOffice overhead per week,250",
    ],
)
def test_indirect_cost_has_many_names_and_units(row, read):
    assert read(f"{row}\n\n{PLAN}").project.indirect_cost == 200


def test_other_cost_of_time_is_refused_until_a_flag_settles_it(read, refusal):
    text = f"Bonus,$200 per day\n\n{PLAN}"
    assert "--indirect-cost" in refusal(text)
    assert warned(read(text, indirect_cost=0), "not used", '"Bonus"')


@pytest.mark.parametrize(
    "label",
    ["Deadline", "Must finish by", "Finish no later than", "Required completion", "Fecha límite"],
)
def test_deadline_and_budget_become_limits_of_the_request(label, read):
    loaded = read(f"{START}{label},5 Mar 2027\nBudget,$12k\n\n{PLAN}")
    assert loaded.limits == {"deadline_date": "2027-03-05", "budget": 12000}
    assert loaded.with_limits({"deadline": 9}) == {"deadline": 9, "budget": 12000}


def test_reading_only_the_project_warns_of_its_limits(saved):
    with pytest.warns(ReadWarning, match="deadline=6"):
        read_project(saved(f"Deadline,6\n\n{PLAN}"))


@pytest.mark.parametrize(
    ("due", "penalty"),
    [
        ("Due", "Liquidated damages per day,500"),
        ("Contract completion date", "LDs,2500,per week"),
        ("Target finish", "Delay damages ($/day),500"),
        ("Deadline", "Penalty for each day late,500"),
        ("Completion date", "Vertragsstrafe pro Tag,500"),
        ("Contract end date", "Late fee per day,$500"),
    ],
)
def test_damages_run_from_the_due_date(due, penalty, read):
    loaded = read(f"{START}{due},2027-03-05\n{penalty}\n\n{PLAN}")
    assert (loaded.project.due, loaded.project.late_penalty, loaded.limits) == (5, 500, {})


@pytest.mark.parametrize(
    "row",
    [
        *("Working days,Monday through Saturday", "Work days,Mon thru Sat", "Workweek,6 days"),
        *("Working week,Mon \u2013 Fri + Sat", "Days per week,6", "Arbeitstage,Mo bis Sa"),
        *("Días laborables,de lunes a sábado", "Working days,every day except Sunday"),
        *("Weekend,Sunday", "Days off,Sundays", "Working days,Mon,Tue,Wed,Thu,Fri,Sat"),
        *("Calendar,6-day week", "Jours ouvrés,du lundi au samedi", "Working days,M-Sa"),
        *("Working days,Monday till Saturday inclusive", "Working days per week,six"),
    ],
)
def test_working_week_has_many_spellings(row, read):
    assert read(f"{START}{row}\n\n{PLAN}").project.calendar.working_days == [1, 2, 3, 4, 5, 6]


def test_week_that_is_not_understood_is_refused(refusal):
    assert "is not a working week" in refusal(
        f"{START}Working days,Mon-Fri and odd Saturdays\n\n{PLAN}"
    )


@pytest.mark.parametrize(
    "row", ["Working hours,7am-5pm", "Working hours,7.00 to 17.00", "Hours per day,10"]
)
def test_days_and_weeks_are_as_long_as_the_calendar_says(row, read):
    loaded = read(f"{START}Working days,Mon-Sat\n{row}\n\nID,Duration\nA,1w\nB,5h\nC,1\n")
    assert durations(loaded) == {"A": [6], "B": [0.5], "C": [1]}


@pytest.mark.parametrize(
    "row",
    [
        *(
            "Holidays,2027-03-08 to 2027-03-12",
            "Holidays,8-12 March 2027",
            "Closed,8 Mar - 12 Mar 2027",
        ),
        *('Holidays,"March 8\u201312, 2027"', "Shutdown,2027-03-08,2027-03-12"),
        *("Holidays,2027-03-08,to,2027-03-12", "Betriebsferien,08.03.-12.03.2027"),
        *("Non-working days,2027-03-08..2027-03-12", "Holidays,2027-03-08 - 2027-03-12"),
        "\nHolidays\nFrom,To\n2027-03-08,2027-03-12",
    ],
)
def test_holidays_may_be_a_range(row, read):
    assert read(f"{START}{row}\n\n{PLAN}").project.calendar.holidays == ["2027-03-08/2027-03-12"]


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Holidays", [["Start", "End", "Why"], [date(2027, 3, 8), date(2027, 3, 12), "Works"]]),
        ("Shutdowns", [["Name", "First day", "Last day"], ["Yard", "8 Mar 2027", "12 Mar 2027"]]),
        ("Feiertage", [["Von", "Bis"], ["08.03.2027", "12.03.2027"]]),
        ("Non-working days", [["Date", "Days"], ["2027-03-08", 5]]),
        ("Public holidays", [["Yard closed", "2027-03-08 to 2027-03-12"]]),
        ("Calendar", [["Exception", "From", "Until"], ["Yard", "2027-03-08", "2027-03-12"]]),
        (
            "Holidays 2027",
            [["Holiday", "Start date", "End date"], ["Yard", "2027-03-08", "2027-03-12"]],
        ),
    ],
)
def test_sheet_of_holidays_may_give_ranges(name, rows, read):
    loaded = read(workbook(Plan=ROWS, **{name: rows}))
    assert (loaded.project.calendar.holidays, loaded.warnings) == (["2027-03-08/2027-03-12"], [])


@pytest.mark.parametrize(
    "length",
    [
        "7 ed",
        "7 calendar days",
        "7 edays",
        "1 ew",
        "e7d",
        "168 ehrs",
        "7 cal. days",
        "7 CD",
        "7 días naturales",
    ],
)
def test_elapsed_time_runs_on_the_elapsed_calendar(length, read):
    project = read(f"{START}\nID,Duration,Pred\nA,1,\nB,{length},A FS+{length}\n").project
    cure, link = project.activities[1], project.links[0]
    assert (cure.calendar, cure.modes[0].duration) == ("elapsed", 7)
    assert (link.calendar, link.min_lag) == ("elapsed", 7)


def test_elapsed_time_without_dates_is_a_share_of_the_week(read):
    loaded = read("ID,Duration\nA,1\nB,7 ed\n")
    assert durations(loaded)["B"] == [5]
    assert warned(loaded, "--start")


@pytest.mark.parametrize(
    "header", ["Duration (calendar days)", "Elapsed days", "Dauer (Kalendertage)", "Calendar days"]
)
def test_table_of_calendar_days_needs_one_calendar(header, read):
    loaded = read(f"{START}\nID,{header},Pred\nA,14,\nB,7,A\n")
    assert not loaded.project.calendars
    assert dates(loaded)["B"] == ("03-15T08:00", "03-21T17:00")


@pytest.mark.parametrize(
    ("seven", "six", "more"),
    [
        ("7 days", "Mon-Sat", ""),
        ("7-Day Workweek", "6 day", ""),
        ("24/7", "Six-day week", ""),
        ("Every day", "6x8", ""),
        ("Curing", "Crew", "\nCalendar,Working days\nCuring,Mon-Sun\nCrew,Monday to Saturday\n"),
        (
            "c",
            "s",
            "\nCalendars\nName,Mon,Tue,Wed,Thu,Fri,Sat,Sun\nC,x,x,x,x,x,x,x\nS,x,x,x,x,x,x,\n",
        ),
    ],
)
def test_calendar_column_names_or_describes_a_week(seven, six, more, read):
    text = f"{START}\nID,Pred,Days,Calendar\nA,,4,Standard\nB,A,3,{seven}\nC,B,6,{six}\n{more}"
    placed = dates(read(text))
    assert (placed["B"][1][:5], placed["C"][1][:5]) == ("03-07", "03-13")


def test_unknown_calendar_is_refused_unless_all_share_it(read, refusal):
    assert '"Nights" is not a calendar' in refusal(f"{START}\nID,Days,Calendar\nA,1,Nights\nB,1,\n")
    assert warned(read(f"{START}\nID,Days,Calendar\nA,1,Site\nB,1,Site\n"), "project's", '"Site"')


@pytest.mark.parametrize(
    ("cell", "days"), [("Standard", []), ("5 days", []), ("Mon-Sat", [1, 2, 3, 4, 5, 6])]
)
def test_table_that_needs_one_calendar_gives_a_project_on_one(cell, days, read):
    text = f"{START}\nID,Days,Calendar,Not before\nA,1,{cell},2027-03-03\nB,1,{cell},\n"
    project = read(text).project
    assert not project.calendars
    assert not [activity for activity in project.activities if activity.HasField("calendar")]
    assert (project.calendar.working_days or [1, 2, 3, 4, 5]) == (days or [1, 2, 3, 4, 5])
    assert project.activities[0].earliest_start == 2


@pytest.mark.parametrize(
    "below",
    [
        "Resource,Capacity,Leave\nAnn,1,2027-03-03 to 2027-03-04",
        'Name,Max units,Vacation\nAnn,1,"3 Mar 2027, 4 Mar 2027"',
        "Resource,Capacity,Not available\nAnn,1,3-4 March 2027\n```",
        "Resource,Capacity,Leave from,Leave to\nAnn,1,2027-03-03,2027-03-04",
        "Resource,Capacity,Unavailable\nAnn,1,2027-03-03\nAnn,,2027-03-04",
        "Resource,Capacity\nAnn,1\n\nLeave\nResource,From,To\nAnn,2027-03-03,2027-03-04",
    ],
)
def test_leave_pauses_only_that_resource(below, read):
    placed = dates(read(f"{START}\nID,Days,Resources\nA,3,Ann\nB,3,\n\n{below}\n"))
    assert (placed["A"][1], placed["B"][1]) == ("03-05T17:00", "03-03T17:00")


def test_leave_does_not_take_the_saturdays_of_a_six_day_activity(read):
    rows = "A,5,Mon-Sat,Ann\nB,5,,Ann\n\nResource,Capacity,Days off\nAnn,2,2027-03-03\n"
    placed = dates(read(f"{START}\nID,Days,Calendar,Resources\n{rows}"))
    assert (placed["A"][1], placed["B"][1]) == ("03-06T17:00", "03-08T17:00")


def test_options_count_on_the_activitys_own_calendar(read, saved):
    calendars = "Calendar,Working days,Working hours\nLong,Mon-Sat,07:00-17:00\n"
    options = saved("ID,Duration,Cost\nA,1w,50\nA,5h,90\nA,2 ed,70\n", "options.csv")
    text = f"{START}\nID,Days,Calendar\nA,9,Long\nB,1,\n\n{calendars}"
    modes = read(text, options=options).project.activities[0].modes
    assert [(m.duration, m.calendar) for m in modes] == [
        (9, ""),
        (6, ""),
        (0.5, ""),
        (2, "elapsed"),
    ]


@pytest.mark.parametrize(
    ("label", "header", "running"),
    [
        ("Status date", "Actual Start,Actual Finish,Remaining Duration", "4"),
        ("Data date", "Act. Start,Act. Finish,% Complete", "20%"),
        ("As of", "Started,Finished,Days left", "4"),
        ("Progress as at", "Actual start date,Completed on,Percent done", "20"),
        ("Stichtag", "Ist-Start,Ist-Ende,Restdauer", "4 Tage"),
        ("Fecha de corte", "Inicio real,Fin real,Avance", "0.2"),
        ("Report date", "Actual start,Actual end,To go", "32h"),
    ],
)
def test_weekly_update_gives_progress(label, header, running, read):
    rows = f"A,5,,2027-03-01,2027-03-12,\nB,5,A,2027-03-15,,{running}\nC,2,B,,,\n"
    project = read(f"{START}{label},2027-03-17\n\nID,Days,Pred,{header}\n{rows}").project
    done, running, waiting = project.activities
    assert (project.status_time, done.progress.actual_finish) == (12, 10)
    assert (running.progress.actual_start, running.progress.remaining_duration) == (10, 4)
    assert not waiting.HasField("progress")


def test_percentages_alone_take_the_plans_dates(read):
    loaded = read(
        f"{START}Status date,2027-03-10\n\nID,Days,Pred,% done\nA,5,,100\nB,4,A,50\nC,1,B,0\n"
    )
    assert dates(loaded) == {
        "A": ("03-01T08:00", "03-05T17:00"),
        "B": ("03-08T08:00", "03-11T17:00"),
        "C": ("03-12T08:00", "03-12T17:00"),
    }
    assert warned(loaded, "lack an actual date", '"A", "B"')
    assert warned(read("ID,Days,% done\nA,5,50\n"), "Status date", '"% done"')


def test_actual_date_may_fall_on_the_status_day_but_not_after(read, refusal):
    text = (
        START + "Status date,2027-03-05\n\nID,Days,Actual start,Actual finish\nA,5,2027-03-01,{}\n"
    )
    assert read(text.format("2027-03-05")).project.status_time == 5
    assert 'row 5: "Actual finish" is "2027-03-08", after' in refusal(text.format("2027-03-08"))


def test_option_with_the_actual_start_is_the_one_that_runs(read):
    text = f"{START}Status date,2027-03-03\n\nID,Option,Days,Actual start\n"
    text += "A,slow,9,\nA,fast,4,2027-03-01\n"
    assert read(text).project.activities[0].progress.mode == 2
