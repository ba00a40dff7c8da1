import pytest

from benchmarks.planners.dates import agreement
from paretime.engine import solve
from tests.data import shared
from tests.formats.planners.files import activity, staffed, tie, week, xer
from tests.formats.views import dates, durations, links, warned


def starts(loaded):
    return {code: start for code, (start, _) in dates(loaded).items()}


def test_blank_lags_double_links_and_decimal_commas_are_read(read):
    ties = [tie(1, 2, "SS", "4,0"), tie(1, 2, "FF")]
    loaded = read(xer(activity(1, "12,0"), activity(2, 8), TASKPRED=ties).encode("utf-16"))
    assert durations(loaded) == {"A1": [1.5], "A2": [1]}
    assert links(loaded) == ["A1>A2 FF+0", "A1>A2 SS+0.5"]


@pytest.mark.parametrize(
    ("data", "finish"),
    [
        (week(range(2, 7), "(0||0(f|4:00 PM|s|8:00 AM)())"), "03-03T16:00"),
        (week(range(1, 8), "(0||0(s|00:00|f|00:00)())"), "03-02T08:00"),
        (week(range(2, 7), exceptions="(0||0(d|46448)())(0||1()())"), "03-04T16:00"),
        (week(range(2, 7), exceptions="(0||0(d|46448)((0||0(s|6:00|f|22:00)())))"), "03-02T22:00"),
        ("", "03-03T17:00"),
    ],
)
def test_calendar_data_comes_in_many_forms(data, finish, read):
    text = xer(activity(1, 24), CALENDAR=[{"clndr_id": 1, "clndr_data": data}])
    assert dates(read(text))["A1"][1] == finish


@pytest.mark.parametrize(("setting", "start"), [("Predecessor", 10), ("24Hour", 8)])
def test_lag_runs_on_the_calendar_that_the_file_chooses(setting, start, read):
    options = [{"proj_id": 1, "sched_calendar_on_relationship_lag": f"rcal_{setting}"}]
    text = xer(activity(1, 40), activity(2, 8), TASKPRED=[tie(1, 2, lag=16)], SCHEDOPTIONS=options)
    assert starts(read(text))["A2"] == f"03-{start:02}T08:00"


def test_start_and_finish_milestones_stand_on_either_side_of_the_night(read):
    marks = activity(2, 0, task_type="TT_Mile"), activity(3, 0, task_type="TT_FinMile")
    found = starts(read(xer(activity(1, 40), *marks, TASKPRED=[tie(1, 2), tie(1, 3)])))
    assert (found["A2"], found["A3"]) == ("03-08T08:00", "03-05T16:00")


@pytest.mark.parametrize(
    ("kind", "date", "start"),
    [
        ("MSOA", "10 08:00", 10),
        ("MSO", "02 08:00", 4),
        ("MEOA", "10 16:00", 10),
        ("MEOB", "02 16:00", 4),
        ("MANDSTART", "02 08:00", 2),
        ("MANDFIN", "12 16:00", 12),
    ],
)
def test_constraints_place_an_activity_and_never_cost_the_schedule(kind, date, start, read):
    bound = activity(2, 8, cstr_type2=f"CS_{kind}", cstr_date2=f"2027-03-{date}")
    text = xer(activity(1, 24), bound, TASKPRED=[tie(1, 2)])
    assert starts(read(text))["A2"] == f"03-{start:02}T08:00"


@pytest.mark.parametrize(("override", "start"), [("N", 15), ("Y", 10)])
def test_remaining_work_waits_for_the_data_date_and_retained_logic(override, start, read):
    text = xer(
        activity(1, 24),
        activity(2, 16, act_start_date="2027-03-02 08:00"),
        activity(3, 8),
        status="2027-03-08 00:00",
        TASKPRED=[tie(1, 2), tie(2, 3)],
        SCHEDOPTIONS=[{"proj_id": 1, "sched_progress_override": override}],
    )
    expected = {"A1": "03-08T08:00", "A2": "03-02T08:00", "A3": f"03-{start}T08:00"}
    assert starts(read(text)) == expected


def test_level_of_effort_drives_nothing(read):
    tasks = activity(1, 800, task_type="TT_LOE"), activity(2, 8)
    loaded = read(xer(*tasks, TASKPRED=[tie(1, 2)]))
    assert starts(loaded) == {"A2": "03-01T08:00"}
    assert warned(loaded, "Level-of-effort", '"A1"')


@pytest.mark.parametrize(("capacity", "makespan"), [(3, 4), (0, 2), (1, 4)])
def test_capacity_comes_from_the_rates_and_is_named_if_unusable(capacity, makespan, read):
    loaded = read(
        xer(
            activity(1, 16),
            activity(2, 16),
            RSRC=[{"rsrc_id": 5, "rsrc_short_name": "FIT", "def_qty_per_hr": 9}],
            RSRCRATE=[{"rsrc_id": 5, "max_qty_per_hr": capacity, "cost_per_qty": 25}],
            TASKRSRC=[{"task_id": key, "rsrc_id": 5, "target_qty_per_hr": 2} for key in (1, 2)],
        )
    )
    schedule = solve(loaded.project, threads=1).schedule
    assert (schedule.makespan, schedule.cost.total) == (makespan, 2 * 2 * 16 * 25)
    assert warned(loaded, '"FIT"', "--capacity", "--ignore-resources") == (capacity < 2)


def test_several_projects_need_a_choice(read, refusal):
    projects = [
        {"proj_id": n, "proj_short_name": name} for n, name in enumerate(["East", "West"], 1)
    ]
    text = xer(activity(1, 8), activity(2, 16, proj_id=2, task_code="A1"), PROJECT=projects)
    assert '--project: "East" (1 activity), "West" (1 activity)' in refusal(text)
    assert durations(read(text, project="west")) == {"A1": [2]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (xer(activity(1, 8), activity(2, 8))[:-12], "cut short"),
        (xer(), "holds nothing to schedule"),
        (xer(activity(1, "soon")), "line 11: remain_drtn_hr_cnt must be a number"),
        ("id,days\n", "not a Primavera XER file"),
    ],
    ids=range(4),
)
def test_broken_file_is_refused_with_its_cause(text, message, refusal):
    assert message in refusal(text, "plan.xer")


def test_public_files_put_their_tasks_on_the_days_that_they_store():
    empty = "mpxj-recurring-holidays.xml"
    files = [path for path in shared("planner").glob("*/*.x[me][lr]") if path.name != empty]
    assert files
    explained = {"schependomlaan.xml": 3, "mpxj-sample.xml": 1}  # See docs/planner-files.md.
    for path in files:
        assert len(agreement(path).misses) <= explained.get(path.name, 0), path.name


@pytest.mark.parametrize(
    "name", ["Dig\r\nand cart", "Dig\rand cart", "Dig\n\n%R of it\r\n", "\nDig"]
)
def test_line_break_in_a_name_keeps_the_rest_of_the_record(name, read):
    broken = {"task_name": name} | activity(1, 24)
    loaded = read(xer(broken, activity(2, 8), TASKPRED=[tie(1, 2)]))
    assert starts(loaded)["A2"] == "03-04T08:00"
    assert loaded.project.activities[0].name.split() == name.split()


def test_tab_in_a_name_is_refused_with_its_line(refusal):
    assert "line 11: has more values" in refusal(xer({"task_name": "Dig\t1"} | activity(1, 24)))


@pytest.mark.parametrize("flags", [("", "Y"), ("N", "Y"), ("N", "")])
def test_the_exported_project_is_chosen(flags, read):
    projects = [{"proj_id": n, "export_flag": flag} for n, flag in enumerate(flags, 1)]
    text = xer(activity(1, 8), activity(2, 16, proj_id=2), PROJECT=projects)
    assert durations(read(text)) == {"A2": [2]}


@pytest.mark.parametrize("over", [{"remain_qty": 0}, {"act_end_date": "2027-03-02 16:00"}])
def test_finished_assignment_frees_its_resource_and_keeps_its_cost(over, read):
    running = activity(1, 40, act_start_date="2027-03-01 08:00")
    tables = staffed(1, 2)
    tables["TASKRSRC"][0] |= over | {"act_reg_cost": 70}
    loaded = read(xer(running, activity(2, 8), status="2027-03-08 08:00", **tables))
    assert starts(loaded)["A2"] == "03-08T08:00"
    assert solve(loaded.project, threads=1).schedule.cost.total == 70


@pytest.mark.parametrize(
    "part", [{"target_qty": 8}, {"target_lag_drtn_hr_cnt": 16}, {"reend_date": "2027-03-02"}]
)
def test_assignment_on_part_of_an_activity_is_named(part, read):
    tables, week_long = staffed(1), activity(1, 40, early_end_date="2027-03-05 16:00")
    assert not warned(read(xer(week_long, **tables)), "only part")
    tables["TASKRSRC"][0] |= part
    assert warned(read(xer(week_long, **tables)), "only part", '"A1"')


@pytest.mark.parametrize(("retained", "start"), [("Y", 8), ("N", 10)])
def test_actual_date_after_the_data_date_drives_only_under_actual_dates(retained, start, read):
    done = activity(1, 0, act_start_date="2027-03-02 08:00", act_end_date="2027-03-09 16:00")
    options = [{"proj_id": 1, "sched_retained_logic": retained}]
    tables = {"TASKPRED": [tie(1, 2)], "SCHEDOPTIONS": options}
    loaded = read(xer(done, activity(2, 8), status="2027-03-08 08:00", **tables))
    assert starts(loaded)["A2"] == f"03-{start:02}T08:00"
    assert warned(loaded, "after the data date", '"A1"')


def test_calendar_without_hours_is_taken_from_the_stored_dates(read):
    stored = {"early_start_date": "2027-03-01 07:00", "early_end_date": "2027-03-08 17:00"}
    calendars = [{"clndr_id": 1, "clndr_name": "Site", "day_hr_cnt": 10}]
    loaded = read(xer(activity(1, 70, **stored), status="2027-03-01 00:00", CALENDAR=calendars))
    assert dates(loaded)["A1"] == ("03-01T07:00", "03-08T17:00")
    assert warned(loaded, '"Site" gives no hours', "Monday to Saturday")


def test_too_many_activities_are_refused_before_they_are_read(refusal):
    text = xer(*(activity(key, "soon") for key in range(20_001)))
    assert "has 20,001 activities, and the limit is 20,000" in refusal(text)
