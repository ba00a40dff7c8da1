"""On tiny projects that mix every feature, the solvers agree with brute force."""

import pytest

from paretime import engine, v1
from paretime.model.checker.schedule import check_schedule
from tests.building import pairs
from tests.enumeration import enumerate_curve
from tests.random_projects import random_project, with_decisions


@pytest.mark.parametrize(
    ("method", "seeds", "decisions"),
    [
        ("cp-sat", range(90), False),
        ("auto", range(150, 210), False),
        ("cp-sat", range(400, 450), True),
        ("auto", range(450, 500), True),
    ],
)
def test_the_whole_curve_is_exact(method, seeds, decisions):
    lengths = set()
    for seed in seeds:
        plan = with_decisions(random_project(seed), seed) if decisions else random_project(seed)
        truth, curve = enumerate_curve(plan), engine.solve_curve(plan, method=method, threads=1)
        assert pairs(curve) == truth, seed
        assert curve.status == (v1.STATUS_OPTIMAL if truth else v1.STATUS_INFEASIBLE), seed
        assert not [warning for warning in curve.warnings if "Internal" in warning], seed
        assert all(point.proven and point.cost_bound == point.cost for point in curve.points), seed
        assert not any(check_schedule(plan, point.schedule).violations for point in curve.points)
        lengths.add(len(truth))
    assert lengths >= {0, 1, 2} and max(lengths) > 2 - decisions


@pytest.mark.parametrize("method", ["cp-sat", "auto"])
def test_deadlines_and_budgets_pick_the_right_point(method):
    tried = 0
    for seed in range(300, 350):
        plan = random_project(seed)
        if len(truth := enumerate_curve(plan)) < 2:
            continue
        (first, dearest), (second, cheaper) = truth[:2]
        for limits, expected in (
            ({"objective": "makespan"}, truth[0]),
            ({"objective": "cost"}, truth[-1]),
            ({"objective": "cost", "deadline": second - 0.5}, truth[0]),
            ({"objective": "makespan", "budget": cheaper}, truth[1]),
        ):
            answer = engine.solve(plan, method=method, threads=2, **limits)
            assert (answer.schedule.makespan, answer.schedule.cost.total) == expected, seed
            assert answer.status == v1.STATUS_OPTIMAL
            assert answer.bound == expected[limits["objective"] == "cost"]
        answer = engine.solve(plan, method=method, deadline=first, budget=round(dearest - 0.001, 3))
        assert answer.status == v1.STATUS_INFEASIBLE, seed
        if (tried := tried + 1) == 5:
            break
    assert tried == 5
