"""Columns known by their cells, units and scales wherever they stand, and columns left over."""

import pytest

from tests.formats.views import costs, durations, links, warned, workbook

DIAMOND = ["A>B", "A>C", "B>D", "C>D"]


@pytest.mark.parametrize(
    "header",
    [
        *("Dependent on", "Dependent upon", "Dependent Task", "Predec", "Prec.", "Pre", "PA"),
        *("Waits for", "Comes after", "Successor of", "Is blocked by", "Preceeded by", "Needs"),
        *("Activities before", "Must be done before", "Abhängig von", "Depende de", "Öncül"),
        *("紧前工作", "", "Predecessor task no.", "Can't start until", "Starts after", "Prior to"),
    ],
)
def test_column_of_earlier_ids_holds_predecessors(header, read):
    text = f'Activity,Duration,{header},Cost\nA,2,-,1\nB,5,A,1\nC,3,A,1\nD,1,"B,C",1\n'
    assert links(read(text)) == DIAMOND


@pytest.mark.parametrize(
    "header",
    [
        *("Prerequisite for", "Predecessor of", "Predecessor to", "Required for", "Needed by"),
        *("Must finish before", "Before", "Enables", "Followed by", "Leads to", "Dependents"),
        *("Blocking (Dependencies)", "Voraussetzung für", "Prerrequisito de", "Then", "Precedes"),
        *("Is a prerequisite for", "Dependency of", "Immediate predecessor for"),
    ],
)
def test_column_of_later_ids_holds_successors(header, read):
    assert links(read(f'Activity,Duration,{header}\nA,2,"B,C"\nB,5,D\nC,3,D\nD,1,\n')) == DIAMOND


def test_ids_that_point_both_ways_under_an_unknown_header_are_refused(read, refusal):
    text = "ID,Days,Tied\nA,2,C\nB,5,A\nC,3,\n"
    assert '--column "predecessors=Tied"' in refusal(text)
    assert links(read(text, columns={"predecessors": "Tied"})) == ["A>B", "C>A"]
    assert links(read(text, columns={"ignore": "Tied"})) == []


def test_small_numbers_are_no_links_by_chance(read):
    loaded = read("ID,Days,Priority\n1,2,2\n2,5,1\n3,3,1\n4,1,2\n")
    assert links(loaded) == []
    assert warned(loaded, "not used", '"Priority"')


@pytest.mark.parametrize(
    "text",
    [
        "Tid,Task Name,Duration,Predecessors\n10,Check,3,\n20,Check,1,10\n",
        "Task Name,Kimlik,Duration,Predecessors\nCheck,10,3,\nCheck,20,1,10\n",
        "Task,Duration,Predecessors,Tag\nCheck,3,,10\nCheck,1,10FS,20\n",
        "#,Marker,Task,Duration,Predecessors\n1,10,Check,3,\n2,20,Check,1,10\n",
        "Kimlik,Duration,Öncül\n10,3,\n20,1,10\n",
    ],
)
def test_column_that_the_links_refer_to_holds_the_ids(text, read):
    loaded = read(text)
    assert (durations(loaded), links(loaded)) == ({"10": [3], "20": [1]}, ["10>20"])


@pytest.mark.parametrize(
    "text",
    [
        'ID,Days,Pred,Lag,Type\nA,6,,,\nB,2,,,\nC,3,"A,B","1,7","FS,SS"\n',
        "ID;Days;Pred;Lag;Type\nA;6;;;\nB;2;;;\nC;3;A, B;1d, 7d;FS, SS\n",
        "ID,Days,Pred,Lag,Type\nA,6,,,\nB,2,,,\nC,3,A;B,1;7,FS;SS\n",
        "ID,Days,Pred,Lag,Type\nA,6,,,\nB,2,,,\nC,3,A B,1 7,FS SS\n",
        "ID,Days,Pred 1,Lag 1,Type 1,Pred 2,Lag 2,Type 2\nA,6\nB,2\nC,3,A,1,FS,B,7,SS\n",
        "ID,Name,Days,Pred,Type,Lag\nA,a,6\nB,b,2\nC,c,3,A,FS,1\nC,c,3,B,SS,7\n",
        "ID,Name,Days,Pred,Type,Lag\nA,a,6\nB,b,2\nC,c,3,A,FS,1\n,,,B,SS,7\n",
        "ID,Name,Days,Pred,Type,Lag\nA,a,6\nC,c,3,A,FS,1\nB,b,2\nC,,,B,SS,7\n",
        "ID,Days,Pred\nA,6,\nB,2,\nC,3,A-FS>P1D;B-SS=P7D\n",
        "ID,Days,Pred\nA,6,\nB,2,\nC,3,A FS +1 working day; B SS + 1w 2d\n",
        'ID,Days,Predecessors,Predecessor Details\nA,6\nB,2\nC,3,"A, B","A: FS 1, B: SS 7"\n',
        "ID,Days,Successors,Successor Details\nA,6,C,C: FS 1d\nB,2,C,C: SS 7d\nC,3\n",
        "ID,Days,Predecessors,Successors\nA,6,,C\nB,2,,C\nC,3,A+1;BSS+7,\n",
        "ID,Days\nA,6\nB,2\nC,3\n\nFrom,To,Relationship,Lag (days)\nA,C,FS,1\nB,C,SS,7\n",
        "ID,Days\nA,6\nB,2\nC,3\n\nLinks\nTask,Depends on,Lag,Type\nC,A,1,\nC,B,7,Start to Start\n",
    ],
)
def test_each_link_keeps_its_own_type_and_lag(text, read):
    assert links(read(text)) == ["A>C FS+1", "B>C SS+7"]


def test_list_of_lags_of_another_length_is_refused(refusal):
    text = 'ID,Days,Pred,Lag\nA,1,,\nB,1,,\nC,1,,\nD,1,"A,B,C","1,7"\n'
    assert '"1,7": 2 values for 3 links' in refusal(text)


@pytest.mark.parametrize(
    "header",
    [
        *(["Predecessor", "Successor"], ["From", "To"], ["From Task", "To Task"], []),
        *(
            ["Source", "Target"],
            ["Before", "After"],
            ["Activity", "Followed by"],
            ["Önce", "Sonra"],
        ),
        *(["Predecessor ID", "Activity ID"], ["Vorgänger", "Nachfolger"], ["from_id", "to_id"]),
    ],
)
def test_links_may_stand_on_their_own_sheet(header, read):
    plan = [["ID", "Days"], *([name, 1] for name in "ABCD")]
    pairs = [link.split(">") for link in DIAMOND]
    assert links(read(workbook(Logic=[header, *pairs], Plan=plan))) == DIAMOND


@pytest.mark.parametrize(
    "header",
    [
        *("Start node,End node", "i,j", "From,To", "Tail event,Head event", "From Node,To Node"),
        *("Preceding event,Succeeding event", "Nodo inicial,Nodo final", "i-node,j-node"),
        *("Start,End", "Anfangsknoten,Endknoten", "Node i,Node j"),
    ],
)
def test_arrow_diagram_has_its_nodes_in_two_columns(header, read):
    text = f"Activity,{header},Duration\nA,1,2,4\nB,1,3,6\ndummy,2,3,0\nD,3,4,3\ndummy,2,4,-\n"
    assert links(read(text)) == ["A>dummy", "A>dummy (2)", "B>D", "dummy>D"]


def test_arrow_diagram_needs_no_names_and_may_pair_its_nodes_in_one_column(read):
    assert links(read("i,j,Time\n1,2,3\n2,3,4\n")) == ["1-2>2-3"]
    assert links(read("Activity,Nodes,Time\nA,1-2,3\nB,2-3,4\n")) == ["A>B"]


@pytest.mark.parametrize(("cell", "count"), [(101102, 2), ("101102103", 3), (101.102, 2)])
def test_list_that_became_a_large_number_is_mended(cell, count, read):
    rows = [["ID", "Days", "Pred"], [101, 1], [102, 1], [103, 1], [104, 1, cell]]
    loaded = read(workbook(Plan=rows))
    assert links(loaded) == ["101>104", "102>104", "103>104"][:count]
    assert warned(loaded, "101,102")


@pytest.mark.parametrize(
    ("cell", "days"),
    [
        *(
            ("1w 2d", 7),
            ("2d4h", 2.5),
            ("1 week, 2 days", 7),
            ("1 wk and 3 d", 8),
            ("4h 30m", 0.5625),
        ),
        *(("1 1/2 days", 1.5), ("½", 0.5), ("2½ d", 2.5), ("PT16H", 2), ("3 working days", 3)),
        *(("2 day(s)", 2), ("4 Std.", 0.5), ("1 Woche 2 Tage", 7), ("12:00", 1.5), ("~3d", 3)),
    ],
)
def test_length_may_have_several_parts(cell, days, read):
    assert durations(read(f"ID;Duration\nA;{cell}\nB;3\n"))["A"] == [days]


@pytest.mark.parametrize(
    "header", ["Unit", "Units", "UoM", "Einheit", "", "Duration unit", "Time unit"]
)
def test_unit_may_stand_in_the_cell_beside(header, read):
    text = f"Task,Duration,{header},Cost\nBook,4,hrs,1\nPrint,2,Day,1\nSell,1,weeks,1\n"
    assert durations(read(text)) == {"Book": [0.5], "Print": [2], "Sell": [5]}


@pytest.mark.parametrize(
    "header",
    ["Original Estimate", "Estimate", "Time estimate", "Duration (s)", "Duration (seconds)"],
)
def test_estimates_in_seconds_become_hours(header, read):
    loaded = read(f"Key,Summary,{header}\nW-1,Draft,57600\nW-2,Review,5400\n")
    assert (loaded.project.time_unit, durations(loaded)) == ("hour", {"W-1": [16], "W-2": [1.5]})


@pytest.mark.parametrize(
    ("above", "header", "cell"),
    [
        *(("", "Cost", cell) for cell in ("$12k", "12K", "12 k€", "€12 k", "0.012M", "$0.012 mn")),
        *(
            ("", "Cost", cell)
            for cell in ("12 thousand", "12 Tsd.", "12 TEUR", "0.12 lakh", "12.000")
        ),
        *(("", header, "12") for header in ("Cost ($000)", "Cost (£'000)", "Cost (k€)", "Cost $K")),
        *(("", header, "12") for header in ("Cost in thousands", "Cost (x1000)", "Kosten (TEUR)")),
        *(
            ("", header, "12")
            for header in ("Cost (000s)", "Costo (miles de $)", "Cost (in $1000)")
        ),
        *(
            ("", header, "0.012")
            for header in ("Cost ($M)", "Cost (millions)", "Kosten (Mio. EUR)")
        ),
        *((note, "Cost", "12") for note in ("All costs in $000\n", "Currency;kEUR\n")),
        ("(Costs are in thousands of dollars)\n", "Cost", "12"),
        ("", "Cost\n;days;$000", "12"),
        ("", "Cost;", "12;k"),
    ],
)
def test_scale_counts_wherever_it_stands(above, header, cell, read):
    assert costs(read(f"{above}ID;Duration;{header}\nA;3;{cell}\n")) == {"A": [12000]}


@pytest.mark.parametrize(
    "header",
    [
        "Dur.,Max. reduct.,Add. cost per day",
        "Norm. time,Poss. reduction,Addl cost/day",
        "Normal dur.,Max red.,Incr. cost/day",
        "Duration,Days saved,Extra cost per day saved",
        "Dauer,Max. Verkürzung,Mehrkosten pro Tag",
        "Duración,Reducción máx.,Coste adicional por día",
        "Dur,Max crash,Cost/day",
    ],
)
def test_abbreviated_crash_headers_are_understood(header, read):
    crash = read(f"Task,{header}\n1,6,2,30\n").project.activities[0].modes[0].linear_crash
    assert (crash.min_duration, crash.cost_per_time) == (4, 30)


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [("Crashable", "Yes", "No"), ("Can be crashed?", "Y", "N"), ("Can crash", "1", "0"),
     ("Crash possible", "TRUE", "FALSE"), ("Crash?", "x", "no"), ("Expedite", "ja", "nein")],
)  # fmt: skip
def test_column_may_only_say_whether_to_crash(header, yes, no, read):
    text = f"ID,Time,{header},Crash Time,Slope\nA,5,{yes},3,200\nB,4,{no},2,100\n"
    first, second = (activity.modes[0] for activity in read(text).project.activities)
    assert (first.linear_crash.min_duration, second.HasField("linear_crash")) == (3, False)


@pytest.mark.parametrize(
    "rest",
    ["Slope\nB,4,70,0,0", "Slope\nB,4,70,0,-", "Crash cost\nB,4,70,0,0", "Crash cost\nB,4,70,0,70"],
)
def test_crash_to_nothing_for_nothing_is_no_crash(rest, read):
    loaded = read(f"ID,Time,Cost,Crash Time,{rest}\n")
    assert not loaded.project.activities[0].modes[0].HasField("linear_crash")
    assert warned(loaded, "cannot be crashed", '"B"')


def test_crash_that_saves_money_and_three_point_weights_are_warned_of(read):
    text = "ID,Days,Crash time,Slope,Crew\nA,5,3,100,2\nB,5,3,900,2\n"
    text += "\nResource,Rate per day\nCrew,240\n"
    assert warned(read(text), "saves money", ': "A".')
    assert warned(read("ID,a,m,b\nA,1,2,9\n"), "PERT")


@pytest.mark.parametrize(
    "header",
    [
        "Duration (days),Hours,Labour Cost,Material Cost",
        "Days,Man-hours,Labor ($),Materials ($)",
        "Duration,Work (hrs),Plant cost,Subcontract cost",
        "Duration,Effort (person-days),Fixed cost,Variable cost",
        "Dauer (Tage),Stunden,Lohnkosten,Materialkosten",
    ],
)
def test_work_and_parts_of_a_cost_are_no_options(header, read):
    loaded = read(f"ID,{header}\nA,3,48,1200,300\n")
    assert (durations(loaded), costs(loaded)) == ({"A": [3]}, {"A": [1500]})


@pytest.mark.parametrize(
    ("columns", "cells", "meaning"),
    [
        ("Revised duration", "5", "duration"),
        ("Wait", "2 days", "duration"),
        ("Permit", "$450", "cost"),
        ("Hire cost", "450", "cost"),
        ("Cost per day", "50", "cost"),
    ],
)
def test_leftover_that_looks_needed_is_refused_with_its_flag(
    columns, cells, meaning, read, refusal
):
    text = f"ID,Duration,Cost,{columns}\nA,3,100,{cells}\n"
    assert f'--column "{meaning}={columns}"' in refusal(text)
    assert costs(read(text, columns={"ignore": columns})) == {"A": [100]}


def test_parts_and_results_beside_a_total_are_no_reason_to_refuse(read):
    text = "ID,Duration,Baseline duration,Labour cost,Total cost,Actual cost\nA,3,9,60,100,$500\n"
    assert costs(read(text)) == {"A": [100]}


def test_costs_on_another_sheet_are_not_dropped(read, refusal):
    book = workbook(Plan=[["ID", "Days"], ["A", 3]], Prices=[["ID", "Cost"], ["A", 70]])
    assert '--sheet "Plan"' in refusal(book)
    assert warned(read(book, sheet="Plan"), "not used", '"Prices"')


@pytest.mark.parametrize(
    "header", ["Earliest Start", "Early start", "Frühester Beginn", "Start", "ES"]
)
def test_start_that_only_some_rows_have_is_a_limit(header, read):
    project = read(f"ID,Days,Pred,{header}\nA,3,,\nB,2,,10\nC,4,B,\n").project
    assert [activity.earliest_start for activity in project.activities] == [0, 10, 0]


def test_earliest_start_of_every_row_is_named_as_a_result(read):
    loaded = read("ID,Days,Pred,Earliest Start\nA,3,,0\nB,2,A,3\n")
    assert loaded.project.activities[1].earliest_start == 0
    assert warned(loaded, "not_before", '"Earliest Start"')


def test_single_letters_beside_a_duration_are_its_units(read):
    assert durations(read("ID,Length,Measured in\nA,4,h\nB,2,d\n")) == {"A": [0.5], "B": [2]}


@pytest.mark.parametrize(
    ("header", "cell"), [("Work week", "6 days"), ("Days per week", "6"), ("Shift", "Mon-Sat")]
)
def test_column_of_working_weeks_is_the_calendar(header, cell, read):
    project = read(f"ID,Duration,{header}\nA,4,\nB,3,{cell}\n", start="2027-03-01").project
    assert [activity.calendar for activity in project.activities] == ["", cell]


def test_setting_is_not_taken_for_the_header_when_the_real_one_is_unknown(refusal):
    assert '"Guess"' in refusal("Time unit,day\n\nID,Task,Guess,After\nA,Dig,3,\nB,Pour,4,A\n")
