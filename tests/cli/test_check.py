import json

import pytest

from tests.cli.running import BRIDGE, INFEASIBLE, WAREHOUSE, paretime, saved


@pytest.fixture
def answer():
    return paretime("solve", BRIDGE, "--json", "--budget", "143500").json


def test_a_solved_answer_is_valid(answer, tmp_path):
    ran = paretime("check", BRIDGE, saved(tmp_path / "answer.json", answer))
    assert (ran.status, ran.out) == (0, "Valid: makespan 60, cost 143,500.\n")


def test_a_broken_link_is_named_and_exits_with_3(answer, tmp_path):
    answer["schedule"]["activities"][-1] |= {"start": 0, "finish": 9}
    path = saved(tmp_path / "answer.json", answer)
    ran = paretime("check", BRIDGE, path)
    assert (ran.status, '"Erect"' in ran.out, "Not valid" in ran.out) == (3, True, True)
    assert paretime("check", BRIDGE, path, "--json").json["valid"] is False
    assert paretime("show", BRIDGE, path).status == 2


def test_a_curve_is_checked_point_by_point(tmp_path):
    curve = paretime("curve", BRIDGE, "--json", "--schedules", "3").json
    ran = paretime("check", BRIDGE, saved(tmp_path / "curve.json", curve))
    assert ran.rows == ["Valid: 3 schedules checked.", "Not checked: 20 points without a schedule."]
    curve["points"][-1]["cost"] += 1
    ran = paretime("check", BRIDGE, saved(tmp_path / "curve.json", curve))
    assert (ran.status, ran.out.startswith("points[22], at 105: It claims cost 96,201")) == (
        3,
        True,
    )


def test_points_out_of_order_are_no_curve(tmp_path):
    curve = paretime("curve", BRIDGE, "--json", "--schedules", "2").json
    curve["points"][5] = curve["points"][4]
    path = saved(tmp_path / "curve.json", curve)
    assert "points[5] is not longer and cheaper" in paretime("check", BRIDGE, path).out
    assert paretime("show", BRIDGE, path).status == 2


def test_a_saved_answer_is_shown_in_the_dates_of_the_calendar_given(answer, tmp_path):
    ran = paretime("show", BRIDGE, saved(tmp_path / "a.json", answer), "--start", "2027-03-01")
    assert "Optimal: makespan 60 days, ending 2027-05-21 17:00, cost 143,500" in ran.rows


def test_an_answer_that_ignored_resources_is_valid_only_on_those_terms(tmp_path):
    path = tmp_path / "answer.json"
    paretime("solve", INFEASIBLE, "--ignore-resources", "--output", path)
    assert paretime("check", INFEASIBLE, path).status == 3
    assert paretime("check", INFEASIBLE, path, "--ignore-resources").status == 0
    assert "capacities ignored" in paretime("show", INFEASIBLE, path, "--ignore-resources").out


def test_an_answer_with_nothing_to_check_is_never_called_valid(tmp_path):
    ran = paretime("check", BRIDGE, saved(tmp_path / "a.json", {"status": "STATUS_INFEASIBLE"}))
    assert (ran.status, "holds no schedule" in ran.err) == (2, True)


def test_convert_writes_a_project_that_reads_back_the_same(tmp_path):
    path = tmp_path / "copy.json"
    assert paretime("convert", WAREHOUSE, "--indirect-cost", "7", "--output", path).status == 0
    assert json.loads(path.read_text()) == json.loads(WAREHOUSE.read_text()) | {"indirect_cost": 7}
    assert paretime("convert", WAREHOUSE, "--output", tmp_path / "copy.csv").status == 2


def test_without_an_answer_the_logic_is_reviewed(tmp_path):
    activities = [{"id": f"a{k}", "modes": [{"duration": 2}]} for k in range(14)]
    chain = [{"predecessor": f"a{k}", "successor": f"a{k + 1}"} for k in range(13)]
    sound = saved(tmp_path / "sound.json", {"activities": activities, "links": chain})
    assert "No findings in 14 activities and 13 links" in paretime("check", sound).rows
    leads = [link | {"min_lag": -1} for link in chain]
    path = saved(tmp_path / "leads.json", {"activities": activities, "links": leads})
    findings = paretime("check", path, "--json").json["findings"]
    assert [finding["kind"] for finding in findings] == ["negative_lag"] * 13
    ran = paretime("check", path)
    assert (ran.status, "... and 3 more, which --all prints." in ran.rows) == (0, True)
    assert findings[-1]["text"] in paretime("check", path, "--all").out


def test_a_second_plan_is_not_taken_for_an_answer():
    ran = paretime("check", WAREHOUSE, WAREHOUSE.with_name("clinic.csv"))
    assert (ran.status, "where an answer is expected" in ran.err) == (2, True)
