"""Seeded random projects on mixed calendars, against brute force and against each other."""

from datetime import date, timedelta

import pytest

from paretime import engine, v1
from paretime.model.checker.schedule import check_schedule
from tests.building import pairs
from tests.calendars import enumeration
from tests.calendars.projects import everything, plain


@pytest.mark.parametrize("seed", range(40))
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


@pytest.mark.parametrize("seed", range(40))
def test_with_every_feature_both_methods_prove_one_checked_answer(seed):
    project, answers = everything(seed), []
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
