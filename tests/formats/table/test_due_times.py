"""Due and Penalty columns, a table of projects, and what can be hired."""

import pytest

from paretime.engine import solve
from tests.formats.views import costs, warned

LIFTS = "ID,Duration,Crane\nA,3,1\nB,4,1\n\nResource,Capacity,{}\nCrane,1,{}\n"
SITES = "ID,Project,Duration\nA,North,3\nB,{},4\n\nProject,Due,Penalty\nNorth,2,100\nSouth,3,50\n"


def terms(items):
    return {each.id: (each.due, each.late_penalty) for each in items if each.HasField("due")}


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Due,Penalty", "5,100"),
        ("Due date,Penalty per week", "2027-03-05,500"),
        ("Deadline,Liquidated damages", "5 Mar 2027,$100/day"),
        ("Deadline,Late fee", "1w,100"),
    ],
)
def test_due_time_and_penalty(headers, cells, read):
    loaded = read(f"ID,Duration,{headers}\nA,8,{cells}\nB,2,,\n", start="2027-03-01")
    assert terms(loaded.project.activities) == {"A": (5, 100)}
    assert costs(loaded) == {"A": [0], "B": [0]}


def test_dearer_lateness_goes_first(read):
    text = "ID,Duration,Crane,Due,Penalty\nA,3,1,3,10\nB,4,1,4,100\n"
    schedule = solve(read(text, capacities={"Crane": 1}).project, objective="cost").schedule
    assert [each.lateness for each in schedule.activities] == [4, 0]
    assert schedule.cost.penalties == 40


def test_half_of_the_terms_is_warned_of(read):
    loaded = read("ID,Duration,Due,Penalty\nA,3,4,\nB,1,,5\n")
    assert warned(loaded, "no penalty", '"A"')
    assert warned(loaded, "no due time", '"B"')


def test_due_dates_need_a_start_only_if_they_are_priced(read, refusal):
    assert warned(read("ID,Duration,Due date\nA,3,2027-03-05\n"), "not used", "Due date")
    assert "--start" in refusal("ID,Duration,Due date,Penalty\nA,3,2027-03-05,10\n")


@pytest.mark.parametrize(("cells", "words"), [("8,-1", "negative"), ("soon,1", "must be a date")])
def test_bad_terms_are_refused_with_their_row(cells, words, refusal):
    message = refusal(f"ID,Duration,Due,Penalty\nA,3,{cells}\n")
    assert "row 2" in message
    assert words in message


def test_summary_is_late_once_and_leaves_the_project_its_own_due_time(read):
    text = "ID,Level,Duration,Due,Penalty\nS,1,,2,100\nA,2,3,,\nB,2,4,,\nC,1,9,,\n"
    project = read(text, due={"": "8@1"}).project
    assert terms(project.subprojects) == {"S": (2, 100)}
    assert solve(project, objective="cost").schedule.cost.penalties == 201


def test_table_of_projects_makes_a_portfolio(read, refusal):
    projects = read(SITES.format("south")).project.subprojects
    assert terms(projects) == {"North": (2, 100), "South": (3, 50)}
    assert [list(each.activities) for each in projects] == [["A"], ["B"]]
    assert 'row 3: "Sooth" is not in the table of projects' in refusal(SITES.format("Sooth"))


def test_column_of_projects_alone_counts_when_it_is_named(read):
    text = "ID,Project,Duration\nA,North,3\nB,South,4\n"
    assert not read(text).project.subprojects
    project = read(text, columns={"subproject": "Project"}, due={"South": "2@10"}).project
    assert terms(project.subprojects) == {"South": (2, 10)}


@pytest.mark.parametrize(
    ("headers", "cells", "once", "daily", "usage", "is_guess"),
    [
        ("Max extra,Cost per extra unit,Rate per day", "2,5000,20", 5000, 0, 20, False),
        ("Max extra,Cost per extra unit", "2,300/day", 0, 300, 0, False),
        ("Can hire,Hire cost per day", "2,300", 0, 300, 0, False),
        ("Additional units,Additional rate per week", "2,500", 0, 100, 0, False),
        ("max_extra,cost_per_unit,cost_per_time", "2,5000,30", 5000, 30, 0, True),
        ("Rate per day,Max extra,Price", "20,2,900", 900, 0, 20, True),
        ("Max extra,Rate per day", "2,20", 0, 0, 20, False),
    ],
)
def test_extra_units_and_their_prices(headers, cells, once, daily, usage, is_guess, read):
    loaded = read(LIFTS.format(headers, cells))
    [crane] = loaded.project.resources
    hired = crane.expansion
    assert (hired.max_extra, hired.cost_per_unit, hired.cost_per_time) == (2, once, daily)
    assert (crane.capacity, crane.usage_rate, crane.unit_cost) == (1, usage, 0)
    assert warned(loaded, "read as their prices") == is_guess
    assert warned(loaded, "are free") == (not once and not daily)


def test_price_of_extra_units_without_their_number_is_warned_of(read):
    assert warned(read(LIFTS.format("Cost per extra unit", 5000)), "no column Max extra")


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [
        ("Max extra", "1.5", "whole number"),
        ("Max extra,Cost per extra unit", "1,-1", "negative"),
        ("Max extra,Type", "1,material", "expansion: cannot apply to the nonrenewable"),
    ],
)
def test_bad_expansion_is_refused_with_its_row(headers, cells, words, refusal):
    message = refusal(LIFTS.format(headers, cells))
    assert "row 6" in message
    assert words in message


@pytest.mark.parametrize(
    ("text", "expected"),
    [("2", (2, 0, 0)), ("2@5000", (2, 5000, 0)), ("1 @ 500/week + 70", (1, 70, 100))],
)
def test_expand_option_replaces_the_columns(text, expected, read):
    loaded = read(LIFTS.format("Max extra,Extra cost", "5,1"), expand={"crane": text})
    hired = loaded.project.resources[0].expansion
    assert (hired.max_extra, hired.cost_per_unit, hired.cost_per_time) == expected


@pytest.mark.parametrize(
    ("said", "words"),
    [
        ({"expand": {"Crane": "2@-5"}}, "--expand: a price must be"),
        ({"expand": {"Crane": "two"}}, "2@5000"),
        ({"expand": {"Crain": "2"}}, 'Did you mean "Crane"'),
        ({"expand": {"Crane": "2"}, "capacities": {"Crane": float("inf")}}, "is unlimited"),
        ({"due": {"Z": "2"}}, "neither a project nor an activity"),
        ({"due": {"A": "2027-03-05"}}, "Give --start"),
        ({"penalty": {"": 5}}, "nothing has a due time"),
    ],
)
def test_bad_option_names_its_flag(said, words, refusal):
    assert words in refusal(LIFTS.format("Name", "Tower"), **said)
