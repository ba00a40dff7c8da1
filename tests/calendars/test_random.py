"""Seeded random projects on mixed calendars, against brute force and against each other."""

from datetime import date, timedelta

import pytest

from paretime import engine, v1
from paretime.model.checker.schedule import check_schedule
from tests.building import pairs
from tests.calendars import enumeration
from tests.calendars.projects import everything, plain
from tests.random_projects import with_decisions


@pytest.mark.parametrize("seed", range(26))
def test_the_curve_is_that_of_brute_force(seed):
    project = plain(seed)
    days = 2 if project.time_unit == "hour" else 19
    days += 3 * (date.fromisoformat(project.calendar.start).weekday() > 3)
    last = date.fromisoformat(project.calendar.start) + timedelta(days - 1)
    expected = enumeration.curve(project, days)
    for method in ("auto", "cp-sat"):
        curve = engine.solve_curve(project, method=method, deadline_date=str(last), time_limit=20)
        assert pairs(curve) == expected
        assert curve.status == (v1.STATUS_OPTIMAL if expected else v1.STATUS_INFEASIBLE)


@pytest.mark.parametrize("seed", range(18, 40))
def test_with_every_feature_both_methods_prove_one_checked_answer(seed):
    project, answers = with_decisions(everything(seed), seed) if seed % 2 else everything(seed), []
    for method, objective in (
        ("auto", "makespan"),
        ("cp-sat", "makespan"),
        ("auto", "cost"),
        ("cp-sat", "cost"),
    ):
        answer = engine.solve(
            project, method=method, objective=objective, critical_chain=True, time_limit=20
        )
        assert answer.status in (v1.STATUS_OPTIMAL, v1.STATUS_INFEASIBLE)
        answers.append((answer.status, answer.bound))
        if answer.status == v1.STATUS_INFEASIBLE:
            assert answer.conflict.rules
            break
        assert not check_schedule(project, answer.schedule).violations
        assert answer.schedule.critical_chain
    assert answers[::2][: len(answers) // 2] == answers[1::2]


@pytest.mark.parametrize("seed", [0, 2, 6, 11, 12, 13, 15, 16, 18, 19])
def test_the_annealing_and_cp_sat_level_alike(seed):
    project = with_decisions(everything(seed), seed) if seed % 2 else everything(seed)
    shortest = engine.solve(project, time_limit=20).schedule
    limits = {"deadline": shortest.makespan + 2, "objective": "level", "time_limit": 20}
    limits |= {"budget": shortest.cost.total} if seed % 3 == 0 else {}
    auto, exact = (engine.solve(project, method=m, **limits) for m in ("auto", "cp-sat"))
    assert auto.status == exact.status == v1.STATUS_OPTIMAL
    assert auto.schedule.roughness == exact.schedule.roughness == exact.bound
