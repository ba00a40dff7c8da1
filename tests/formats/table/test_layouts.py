import pytest

from tests.formats.views import costs, durations, links, warned, workbook

PLAIN = ({"A": [3], "B": [5]}, ["A>B"])


@pytest.mark.parametrize(
    "header",
    [
        "ID,Name,Duration,Predecessors",
        "#,Task Name,Days,Depends On",
        "No.,Activity,Expected Duration,Immediate Predecessor(s)",
        "Code,Description,Normal Time (days),Preceding activities",
        "Activity ID,Activity Name,Original Duration,Predecessor IDs",
        "task_id,task_name,duration_days,depends_on",
        "TaskID,TaskName,EstimatedTime,PrecededBy",
        "Actividad,Descripción,Días,Predecesores",
        "Nr.,Vorgangsname,Dauer,Vorgänger",
        "N°,Tâche,Durée (jours),Antécédents",
        "Lp.,Nazwa,Czas trwania,Poprzedniki",
        "Ид,Название задачи,Длительность,Предшественники",
        "Job,Details,Time in days,Must follow",
        ",Name,Duration,After",
    ],
)
def test_usual_headers_are_understood(header, read):
    loaded = read(f"{header}\nA,Dig out,3,-\nB,Pour slab,5,A\n")
    assert (durations(loaded), links(loaded)) == PLAIN
    assert loaded.project.activities[1].name == "Pour slab"


@pytest.mark.parametrize(
    "text",
    [
        "Activity,Duration,Successors\nA,3,B\nB,5,none\n",
        "Activity,Duration,Predecessors,Followers\nA,3,,B\nB,5,A,\n",
        "No.,Activity,Duration,Predecessors\n1,A,3,\n2,B,5,A\n",
        "ID,Duration,Predecessors,ES,EF,LS,LF,Slack,Variance\nA,3,0,0,3,0,3,0,.1\nB,5,A,3,8,3,8,0,1\n",
        "ID,Earliest start time,Slack time,Time,Pred\nA,0,0,3,\nB,3,0,5,A\n",
        "Activity,A,B\nDuration,3,5\nPredecessor,\u2014,A\n",
        "| ID | Duration | After |\n|---|---|---|\n| A | 3 | |\n| B | 5 | A |\n",
        "ID,Duration,After\n,days,\nA,3,\nID,Duration,After\nB,5,A\n,8,\n",
        "Activity,Immediate,Duration\n,Predecessor,(days)\nA,,3\nB,A,5\n",
        "ID,Name,Duration,After\n,Groundwork,,\nA,Dig,3,\n,Total groundwork,3,\nB,Pour,5,A\n",
    ],
)
def test_layouts_give_the_same_network(text, read):
    loaded = read(text)
    assert (durations(loaded), links(loaded)) == PLAIN


@pytest.mark.parametrize(
    "text",
    [
        "ID,Normal time,Normal cost,Crash time,Crash cost\nA,7,900,4,1500\n",
        "ID,Normal time,Normal cost,Max crash time,Crash cost\nA,7,900,3,1500\n",
        "ID,Duration,Cost,Maximum reduction,Crash cost per day\nA,7,900,3,200\n",
        "ID,Duration,Cost,Can be crashed by,Cost per day\nA,7,900,3,200\n",
        "ID,Duration,Cost,Minimum duration,Slope\nA,7,900,4,200\n",
        "ID,Duration,Cost,Crash time,Crash cost ($/day)\nA,7,900,4,200\n",
        "ID,Duration,Cost,Crash time,Additional cost\nA,7,900,4,600\n",
        "ID,Duration (days),Cost,Crash time,Cost to crash per week\nA,7,900,4,1000\n",
        "ID,Time (normal),Time (crash),Cost (normal),Cost (crash)\nA,7,4,900,1500\n",
        "Activity,Normal,,Crash,\n,Time,Cost,Time,Cost\nA,7,900,4,1500\n",
        "Activity,Time (weeks),,Cost ($),\n,Normal,Crash,Normal,Crash\nA,7,4,900,1500\n",
        "Activity,NT,NC,CT,CC\nA,7,900,4,1500\n",
        "Actividad,Tiempo normal,Costo normal,Tiempo acelerado,Costo acelerado\nA,7,900,4,1500\n",
    ],
)
def test_crash_tables_give_the_same_slope(text, read):
    mode = read(text).project.activities[0].modes[0]
    crash = mode.linear_crash
    assert (mode.duration, mode.cost, crash.min_duration, crash.cost_per_time) == (7, 900, 4, 200)


def test_crash_cost_below_the_normal_cost_asks_what_it_is(read, refusal):
    text = "ID,Time,Cost,Crash time,Crash cost\nA,7,900,4,200\n"
    assert '--column "cost_per_time=Crash cost"' in refusal(text)
    mode = read(text, columns={"cost_per_time": "Crash cost"}).project.activities[0].modes[0]
    assert mode.linear_crash.cost_per_time == 200


def test_slope_that_is_no_decimal_is_rounded_with_a_warning(read):
    loaded = read("ID,Time,Cost,Crash time,Crash cost\nA,7,900,4,1900\n")
    assert loaded.project.activities[0].modes[0].linear_crash.cost_per_time == 333.333333
    assert warned(loaded, "rounded", '"A"')


@pytest.mark.parametrize(
    "header", ["b,a,m", "Max,Min,Most likely", "Worst case,Best case,Likely", "tp,to,tm"]
)
def test_three_point_estimates_come_in_any_order(header, read):
    estimate = read(f"ID,{header},Expected\nA,9,2,4,4.5\n").project.activities[0].modes[0]
    fuzzy = estimate.fuzzy_duration
    assert (estimate.duration, fuzzy.low, fuzzy.likely, fuzzy.high) == (0, 2, 4, 9)


@pytest.mark.parametrize(
    "text",
    [
        "ID,Duration,Cost,Duration,Cost\nA,8,100,5,170\nB,2,30,,\n",
        "ID,D1,C1,D2,C2\nA,8,100,5,170\nB,2,30,-,-\n",
        "ID,Option 1,,Option 2,\n,Days,Cost,Days,Cost\nA,8,100,5,170\nB,2,30,,\n",
        "ID,Mode,Duration,Cost\nA,1,8,100\n,2,5,170\nB,1,2,30\n",
        "ID,Name,Duration,Cost\nA,Bored piles,8,100\nA,Driven piles,5,170\nB,Cap,2,30\n",
        "ID,Option,Duration,Cost\nA,,,\n,slow,8,100\n,fast,5,170\nB,only,2,30\n",
    ],
)
def test_options_stand_in_rows_or_columns(text, read):
    loaded = read(text)
    assert durations(loaded) == {"A": [8, 5], "B": [2]}
    assert costs(loaded) == {"A": [100, 170], "B": [30]}


def test_repeated_id_of_other_work_is_refused(refusal):
    text = "ID,Name,Duration,Cost\nA,Dig,8,100\nA,Roof,5,170\n"
    assert 'row 3: "A" is already the id in row 2' in refusal(text)


@pytest.mark.parametrize(
    "text",
    [
        "ID,Level,Days,Pred\ng,1,9,s\na,2,3,\nb,2,6,\ns,1,1,\nz,1,2,g\n",
        "ID,WBS,Days,Pred\ng,1,9,s\na,1.1,3,\nb,1.2,6,\ns,2,1,\nz,3,2,g\n",
        "ID,Name,Days,Pred\ng,Shell,9,s\na,   Walls,3,\nb,   Roof,6,\ns,Site,1,\nz,Paint,2,g\n",
    ],
)
def test_link_on_a_group_binds_its_activities(text, read):
    assert links(read(text)) == ["a>z", "b>z", "s>a", "s>b"]


def test_arrows_give_the_links(read):
    loaded = read("Activity,Time\n1-2,3\n1-3,4\n2-3,2\n3-4,1\n")
    assert links(loaded) == ["1-2>2-3", "1-3>3-4", "2-3>3-4"]


def test_resource_lists_and_a_second_sheet_give_demands_and_limits(read):
    plan = [["ID", "Duration", "Resource Names"], [1, 4, "Crane[200%],Welder"], [2, 1, "Sand[5 t]"]]
    staff = [
        ["ID", "Resource Name", "Type", "Max. Units", "Std. Rate", "Cost/Use"],
        [1, "crane", "Work", "300%", "$50.00/hr", "$120.00"],
        [2, "Sand", "Material", "", "$7.00", ""],
    ]
    loaded = read(workbook(Tasks=plan, Resources=staff))
    crane, sand, welder = loaded.project.resources
    assert dict(loaded.project.activities[0].modes[0].demands) == {"crane": 2, "Welder": 1}
    assert (crane.capacity, crane.usage_rate, crane.unit_cost) == (3, 400, 120)
    assert (sand.nonrenewable, sand.unit_cost, sand.usage_rate) == (True, 7, 0)
    assert not welder.HasField("capacity")
    assert warned(loaded, "unlimited", '"Welder"')


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("ID,Days,Digger\nA,3,2\n", {"capacities": {"digger": 5}}),
        ("ID,Days,Digger (max 5)\nA,3,2\n", {}),
        ("ID,Days,Digger\nA,3,2\nAvailable,,5\n", {}),
        ("ID,Days,Digger\nA,3,2\n\nResource,Capacity\nDigger,5\n", {}),
    ],
)
def test_column_becomes_a_resource_once_it_has_a_capacity(text, said, read):
    project = read(text, **said).project
    assert [(resource.id, resource.capacity) for resource in project.resources] == [("Digger", 5)]
    assert dict(project.activities[0].modes[0].demands) == {"Digger": 2}


def test_unknown_column_and_missing_links_are_named(read):
    loaded = read("ID,Days,Digger\nA,3,2\nB,1,1\n")
    assert warned(loaded, "not used", '"Digger"')
    assert warned(loaded, "No column holds links")


def test_indirect_cost_may_stand_under_the_table_and_be_overruled(read):
    text = "ID,Days,Cost\nA,3,20\nB,1,5\nIndirect cost per day,250,\n"
    assert read(text).project.indirect_cost == 250
    assert read(text, indirect_cost=70).project.indirect_cost == 70
    assert list(durations(read(text))) == ["A", "B"]


def test_start_and_finish_dates_stand_in_for_durations(read):
    loaded = read("Task,Start,End\nDig,01/03/2027,03/03/2027\nPour,12/03/2027,15/03/2027\n")
    assert durations(loaded) == {"Dig": [3], "Pour": [2]}
    assert loaded.project.activities[1].earliest_start == 9


def test_sheet_of_holidays_joins_the_calendar(read):
    holidays = [["Date", "Feast"], ["26 Mar 2027", "Good Friday"]]
    book = workbook(Plan=[["ID", "Days"], ["A", 3]], Holidays=holidays)
    assert read(book, start="2027-03-01").project.calendar.holidays == ["2027-03-26"]
    assert warned(read(book), "--start")


def test_several_plans_in_a_workbook_need_a_choice(read, refusal):
    book = workbook(Old=[["ID", "Days"], ["A", 3]], New=[["ID", "Days"], ["A", 4]])
    assert '"Old", "New". Choose one with --sheet' in refusal(book)
    assert durations(read(book, sheet="new")) == {"A": [4]}


@pytest.mark.parametrize(
    ("said", "message"),
    [
        ({}, "--column duration=HEADER"),
        ({"columns": {"duraton": "Ile"}}, 'Did you mean "duration"?'),
        ({"columns": {"duration": "Ile", "cost": "Cena"}}, 'no column is headed "cena"'),
        ({"columns": {"duration": "Ile"}, "capacities": {"crane": 1}}, "is not a resource"),
        ({"columns": {"duration": "Ile"}, "start": "Monday"}, "Write it as 2027-03-01"),
    ],
)
def test_wrong_options_are_refused_with_the_way_out(said, message, refusal):
    assert message in refusal("ID,Ile\nA,3\n", **said)
