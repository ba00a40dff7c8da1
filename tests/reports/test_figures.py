import json
import random

import pytest

from paretime import engine, v1
from paretime.model.search.pareto import choose
from paretime.reports import cost_figure, curve_figure, gantt_figure, resource_figure, write_report
from paretime.reports.changes import ReferencePlan
from paretime.reports.points import balanced
from paretime.reports.verdict import percent, verdict
from paretime.reports.wording import difference, money, number
from tests.data import case
from tests.reports.lanes import lanes_curve

HIRE = {
    "resources": [
        {
            "id": "crane",
            "capacity": 0.3,
            "capacity_changes": [{"time": 5, "capacity": 0.4}],
            "available_from": 2,
            "due": 6,
        },
        {"id": "idle", "capacity": 1},
        {"id": "sand", "nonrenewable": True},
    ],
    "activities": [
        {"id": "a", "pinned_start": 2, "modes": [{"duration": 7, "demands": {"crane": 0.1}}]},
        {"id": "b", "pinned_start": 3, "modes": [{"duration": 1, "demands": {"crane": 0.2}}]},
        {"id": "c", "modes": [{"duration": 4, "demands": {"sand": 3}}]},
    ],
}


def traces(figure):
    return {trace.name: trace for trace in figure.data}


def test_the_curve_shows_every_point_with_its_bound():
    project, answer = lanes_curve(2, 6, every=3)
    figure = curve_figure(project, answer)
    drawn = traces(figure)
    assert drawn["Least cost found"].x == tuple(point.makespan for point in answer.points)
    assert drawn["Least cost found"].y == tuple(point.cost for point in answer.points)
    assert drawn["Bound: nothing costs less"].y == tuple(p.cost_bound for p in answer.points)
    assert drawn["Point with its schedule"].customdata == (0, 3, 6)
    marks = {mark.text: mark.x for mark in figure.layout.annotations}
    assert marks == {"shortest": 18, "balanced": 22, "cheapest": 30}


def test_a_loose_bound_does_not_flatten_the_curve():
    project, answer = lanes_curve(20, 2)
    for point in answer.points:
        point.cost_bound = 0
    low, high = curve_figure(project, answer).layout.yaxis.range
    assert 390 < low < answer.points[-1].cost == 400 < answer.points[0].cost == 430 < high < 440


def test_the_gantt_chart_has_a_bar_for_each_activity_and_its_float():
    drawn = traces(gantt_figure(HIRE | {"activities": HIRE["activities"][::2]}, schedule_of(0, 2)))
    assert (drawn["Critical"].base, drawn["Critical"].x) == ((2,), (7,))
    assert (drawn["Can slip"].base, drawn["Can slip"].x) == ((0,), (4,))
    assert (drawn["Float"].base, drawn["Float"].x) == ((4,), (5,))


def schedule_of(*positions):
    return engine.solve(HIRE | {"activities": [HIRE["activities"][p] for p in positions]}).schedule


def test_with_a_calendar_bars_lie_between_dates(warehouse):
    project, answer = warehouse
    figure = gantt_figure(project, answer.points[-1].schedule)
    [(bars, index)] = [
        (t, t.y.index("0"))
        for t in figure.data
        if t.type == "bar" and t.name != "Float" and "0" in t.y
    ]
    assert figure.layout.xaxis.type == "date"
    assert (bars.base[index], bars.x[index]) == ("2027-03-01T08:00:00", (4 * 24 + 9) * 3_600_000)


def test_resource_use_is_drawn_against_capacity_and_the_hire_window():
    figure = resource_figure(HIRE, schedule_of(0, 1, 2))
    use, capacity = figure.data
    assert list(zip(use.x, use.y, strict=True)) == [(2, 0), (2, 0.1), (3, 0.3), (4, 0.1), (9, 0)]
    assert list(zip(capacity.x, capacity.y, strict=True)) == [(0, 0.3), (5, 0.4), (9, 0.4)]
    assert [(shape.x0, shape.x1) for shape in figure.layout.shapes] == [(0, 2), (6, 9)]


def test_the_cost_parts_add_up_to_the_total(warehouse):
    project, answer = warehouse
    [bars] = cost_figure(project, answer.points[0].schedule).data
    assert (bars.y[:2], sum(bars.x)) == (("Direct", "Crashing"), answer.points[0].cost)


@pytest.mark.parametrize("name", ["overtime-table4", "mixed-linear-lags", "hired-optimistic"])
def test_the_changes_account_for_all_the_activities_own_extra_cost(name):
    project = case(name)
    short, cheap = (engine.solve(project, objective=o).schedule for o in ("makespan", "cost"))
    changes, _ = ReferencePlan(project, cheap).changes(short)
    own = [s.cost.direct + s.cost.crashing + s.cost.resources for s in (short, cheap)]
    assert sum(change.extra_cost for change in changes) == pytest.approx(own[0] - own[1])
    assert own[0] > own[1]


def test_names_are_neither_tags_nor_tex_in_a_figure():
    project = {"activities": [{"id": "<b>$x$", "modes": [{"duration": 1}]}]}
    figure = gantt_figure(project, engine.solve(project).schedule)
    assert figure.layout.yaxis.labelalias == {"0": "&lt;b&gt;&#36;x&#36;"}
    assert "$x$" not in json.dumps(figure.to_plotly_json())


def test_another_projects_schedule_or_none_is_refused(warehouse, tmp_path):
    project, answer = warehouse
    for schedule in (schedule_of(2), v1.Schedule(), answer):
        with pytest.raises(v1.InvalidInputError, match="schedule: "):
            gantt_figure(project, schedule)
    with pytest.raises(v1.InvalidInputError, match="does not list"):
        write_report(tmp_path / "a.html", HIRE, answer)
    with pytest.raises(v1.InvalidInputError, match="must end in"):
        write_report(tmp_path / "a.pdf", project, answer)


@pytest.mark.parametrize(
    ("request_", "claim"),
    [
        (v1.SolveRequest(), "No schedule is shorter than 72 days, a gap of 10.0%."),
        (
            v1.SolveRequest(objective="OBJECTIVE_COST"),
            "No schedule costs less than 72, a gap of 28.0%.",
        ),
        (None, "No schedule has an objective below 72."),
    ],
)
def test_a_bound_is_told_in_its_objectives_terms(request_, claim):
    schedule = v1.Schedule(makespan=80, cost=v1.Cost(total=100))
    answer = v1.SolveResponse(status=v1.STATUS_FEASIBLE, bound=72, schedule=schedule)
    assert verdict(v1.Project(time_unit="day"), answer, request_) == f"Not proven best. {claim}"


def test_numbers_read_as_their_decimals():
    values = (1234567.0, 0.000012, difference(0.3, 0.1), -0.0, 1e-8)
    assert list(map(number, values)) == ["1,234,567", "0.000012", "0.2", "0", "0.00000001"]
    assert money(v1.Project(currency="EUR"), 1056.6) == "1,056.60 EUR"


@pytest.mark.parametrize(
    ("share", "text"),
    [
        (0, "0%"),
        (0.0000031, "0.00031%"),
        (0.000401, "0.041%"),
        (0.01241, "1.3%"),
        (0.1 + 0.2, "30.0%"),
        (0.9996, "99.960%"),
        (1, "100%"),
    ],
)
def test_a_gap_is_never_understated_nor_a_small_one_blown_up(share, text):
    assert percent(share) == text


def test_the_balanced_point_is_the_objectives_own():
    rng = random.Random(1)
    for size in [*range(1, 12)] * 20:
        times, costs = (sorted(rng.sample(range(14), size)) for _ in range(2))
        pairs = [(time / 10, cost / 10) for time, cost in zip(times, costs[::-1], strict=True)]
        points = [v1.CurvePoint(makespan=time, cost=cost) for time, cost in pairs]
        assert balanced(points) == choose(pairs, v1.OBJECTIVE_BALANCED)[0]
