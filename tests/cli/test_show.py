"""What the terminal shows of progress, budgets and answers that were saved earlier."""

import json

import pytest

from tests.cli.running import paretime, saved
from tests.data import ROOT

STORED = ROOT / "tests/released/13473d1"


def test_finished_work_is_not_critical_even_in_an_old_answer():
    files = STORED / "replan-roof-day-6.json", STORED / "replan-roof-day-6.solve.json"
    assert json.loads(files[1].read_text())["schedule"]["activities"][0]["critical"]
    rows = paretime("show", *files).rows
    assert {"columns 0 4 4 finished", "trusses 4 11 7 0 yes running"} <= set(rows)
    assert not paretime("show", *files, "--json").json["schedule"]["activities"][0]["critical"]


def test_a_dated_answer_moves_with_the_start_that_is_given():
    files = STORED / "warehouse.json", STORED / "warehouse.curve.json"
    point = paretime("show", *files, "--start", "2028-01-03", "--json").json["points"][0]
    assert point["schedule"]["activities"][0]["start_date"] == "2028-01-03T08:00:00"
    assert point["finish_date"] == point["schedule"]["finish_date"] == "2028-03-07T17:00:00"


@pytest.mark.parametrize(
    ("limits", "sentence"),
    [
        ([], "is too low: the cheapest schedule costs 150 EUR."),
        (["--deadline", 3], "is too low for the deadline: the cheapest schedule costs 430 EUR."),
    ],
)
def test_a_budget_that_is_too_low_is_told_what_is_enough(limits, sentence, tmp_path):
    modes = [{"duration": 5, "cost": 100}, {"duration": 3, "cost": 400}]
    plan = {"currency": "EUR", "indirect_cost": 10, "activities": [{"id": "a", "modes": modes}]}
    budget = 200 if limits else 80
    ran = paretime("solve", saved(tmp_path / "plan.json", plan), "--budget", budget, *limits)
    assert ran.rows[2].startswith(f"The budget of {budget} EUR {sentence}")


@pytest.mark.parametrize(("lanes", "has_chain"), [(2, True), (100, False)])
def test_a_page_takes_no_search_time_from_a_large_curve(lanes, has_chain, tmp_path):
    plan = {"activities": [{"id": str(k), "modes": [{"duration": 2}]} for k in range(lanes)]}
    path = saved(tmp_path / "plan.json", plan)
    ran = paretime("curve", path, "--json", "--output", tmp_path / "report.html")
    assert bool(ran.json["points"][0]["schedule"].get("critical_chain")) == has_chain


def test_an_answer_from_before_true_calendars_is_shown_as_saved_with_a_warning(tmp_path):
    plan, answer = STORED / "cure-after-levelling.xer", STORED / "cure-after-levelling.solve.json"
    assert paretime("check", plan, answer).status == 3
    outputs = [part for kind in ("html", "xlsx", "csv") for part in ("-o", tmp_path / f"a.{kind}")]
    shown = paretime("show", plan, answer, *outputs)
    assert shown.status == 0
    assert "was saved by an earlier version" in shown.err
    assert "was saved by an earlier version" in (tmp_path / "a.html").read_text()
    assert "Optimal" not in shown.out
    for placed in json.loads(answer.read_text())["schedule"]["activities"]:
        dates = " ".join(
            placed[end][:16].replace("T", " ") for end in ("start_date", "finish_date")
        )
        assert any(row.startswith(placed["id"]) and dates in row for row in shown.rows)


def test_an_old_answer_opens_though_the_reader_now_finds_other_parts(tmp_path):
    answer = json.loads((STORED / "cure-after-levelling.solve.json").read_text())
    activities, plan = answer["schedule"]["activities"], STORED / "cure-after-levelling.xer"
    activities.insert(0, activities[0] | {"id": "SUMMARY"})
    answer["schedule"]["resources"] = []
    shown = paretime("show", plan, saved(tmp_path / "a.json", answer), "-o", tmp_path / "a.html")
    assert (shown.status, "SUMMARY" in shown.out) == (0, True)
    assert paretime("show", plan, STORED / "warehouse.solve.json").status == 2
