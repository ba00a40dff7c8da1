import pytest

from paretime.cli.output import curve as drawing
from paretime.cli.output.answer import print_answer
from paretime.cli.output.progress import Tally
from paretime.reports.report import Report
from paretime.v1 import CurvePoint, Project, Update
from tests.cli.running import BRIDGE, paretime
from tests.reports.lanes import lanes_curve


@pytest.fixture(scope="module")
def curve(tmp_path_factory):
    path = tmp_path_factory.mktemp("curve") / "curve.json"
    assert paretime("curve", BRIDGE, "--output", path).status == 0
    return path


def test_points_are_priced_and_the_balanced_and_cheapest_are_marked(curve):
    rows = paretime("show", BRIDGE, curve).rows
    assert "60 143,500 1,000.00 shortest" in rows
    assert "74 112,500 666.67 balanced" in rows
    assert "105 96,200 cheapest" in rows
    assert any(row.startswith("112,500 ") and "B" in row for row in rows)
    assert any(row.startswith("96,200 ") and row.endswith("C") for row in rows)
    assert "From 105 days to 74 days" in rows


def test_a_step_lists_the_activities_that_change_and_the_price_of_a_day(curve):
    rows = paretime("show", BRIDGE, curve, "--step", "100").rows
    start = rows.index("From 105 days to 97 days")
    assert rows[start + 1 : start + 4] == [
        "Saves 8 days and costs 800 more: 100 per day saved.",
        "Activity Before After Took Takes Extra cost",
        "Excavate mode 3 mode 2 33 22 800",
    ]


@pytest.mark.parametrize(
    ("step", "heading"),
    [
        ("84..62", "From 84 days to 62 days"),
        ("62..84", "From 84 days to 62 days"),
        ("10", "From 61 days to 60 days"),
        ("999", "No step to list: both ends are the point at 105 days."),
    ],
)
def test_a_step_may_span_points_or_lie_off_the_curve(curve, step, heading):
    assert heading in paretime("show", BRIDGE, curve, "--step", step).rows


def test_a_step_without_its_schedules_says_how_to_get_them():
    thinned = paretime("curve", BRIDGE, "--schedules", "2", "--step", "74")
    assert "From 105 days to 60 days" in thinned.rows
    assert "--schedules all" in thinned.out
    assert "--schedules all" in paretime("curve", BRIDGE, "--schedules", "0", "--step", "74").out


@pytest.mark.parametrize(("wanted", "count"), [("0", 0), ("3", 3), ("all", 23)])
def test_schedules_says_how_many_points_carry_one(wanted, count):
    points = paretime("curve", BRIDGE, "--json", "--schedules", wanted).json["points"]
    assert (len(points), sum("schedule" in point for point in points)) == (23, count)


def test_thousands_of_points_fit_on_two_screens(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "90")
    project, answer = lanes_curve(1, 3000, every=1000)
    print_answer(Report(project, answer))
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) < 90
    assert max(map(len, lines)) <= 90
    assert sum(line.endswith(("shortest", "balanced", "  cheapest")) for line in lines) == 3
    assert any("cost bound" in line and "B balanced" in line for line in lines)
    print_answer(Report(project, answer), every_row=True)
    assert len(capsys.readouterr().out.splitlines()) > 3001


def test_the_drawing_puts_each_point_at_its_time_and_cost():
    pairs = [(10, 230), (15, 140), (29, 100)]
    points = [CurvePoint(makespan=time, cost=cost, cost_bound=cost) for time, cost in pairs]
    lines = drawing.plot(points, 28, drawing.ASCII)
    assert lines[0] == "  230 +o----"
    assert lines[9] == "  140 +     B-------------"
    assert lines[13] == "  100 +                   C"
    assert lines[15].split() == ["10", "15", "29"]


def test_progress_counts_only_points_that_nothing_dominates():
    tally = Tally(Project())
    for pairs in ([(5, 90), (7, 80), (9, 70)], [(6, 70)]):
        tally.add(Update(points=[CurvePoint(makespan=time, cost=cost) for time, cost in pairs]))
    assert str(tally) == "2 points, shortest 5, cheapest 70"


def test_one_point_of_a_saved_curve_becomes_an_answer_to_replan_from(curve, tmp_path):
    refused = paretime("solve", BRIDGE, "--start-from", curve)
    assert (refused.status, "--point" in refused.err) == (2, True)
    plan = tmp_path / "plan.json"
    ran = paretime("show", BRIDGE, curve, "--point", "76", "--output", plan)
    assert "Optimal: makespan 74 days, cost 112,500" in ran.rows
    assert paretime("check", BRIDGE, plan).status == 0
    assert paretime("solve", BRIDGE, "--start-from", plan).status == 0
    assert paretime("show", BRIDGE, curve, "--point", "59").status == 2
    assert paretime("show", BRIDGE, plan, "--step", "70").status == 2


def test_progress_of_levelling_shows_the_roughness_that_its_bound_is_of():
    tally = Tally(Project())
    tally.add(Update(schedule={"makespan": 62, "roughness": 2269}, bound=1585))
    assert str(tally) == "makespan 62, roughness 2,269, bound 1,585"
