"""A solver that is caught out costs the user nothing, and cannot go unnoticed."""

import pytest

from paretime import engine, v1
from paretime.cp_models import constraints
from paretime.engine.results import verifier
from paretime.engine.strategies import selection
from paretime.model.instance import ints
from paretime.model.solution import priced
from tests.building import activity, link, project

PLAN = project(activity("A", 2), activity("B", 3), links=[link("A", "B")])
PLAN.activities[1].modes.add(duration=9)


def schedule(task, *starts):
    return priced(task.instance, ints([0, 1]), ints(starts), ints([2, 3]), ints([]), "a bug")


def valid_then_shorter_and_invalid(task):
    task.archive.offer(schedule(task, 0, 4))
    task.archive.offer(schedule(task, 1, 2))


@pytest.mark.parametrize("call", [engine.solve, engine.solve_curve])
def test_a_rejection_falls_back_on_the_best_valid_schedule(call, monkeypatch, lenient):
    monkeypatch.setattr(selection, "cp_sat", valid_then_shorter_and_invalid)
    answer = call(PLAN, method="cp-sat")
    best = answer.schedule if call is engine.solve else answer.points[0].schedule
    assert (answer.status, best.makespan) == (v1.STATUS_FEASIBLE, 7)
    assert answer.statistics.internal_faults == 1
    assert "the checker rejected a schedule from a bug" in answer.warnings[0]


def test_a_refuted_proof_is_a_warning_for_users(monkeypatch, lenient):
    def false_proof(task):
        task.archive.prove(task.instance.horizon)
        task.archive.offer(schedule(task, 0, 2))

    monkeypatch.setattr(selection, "cp_sat", false_proof)
    answer = engine.solve(PLAN, method="cp-sat")
    assert (answer.schedule.makespan, answer.statistics.internal_faults) == (5, 1)
    assert answer.warnings == ["Internal fault: a schedule from a bug refutes a proof."]


def test_a_fault_is_an_error_in_tests_and_benchmarks(monkeypatch, lenient):
    monkeypatch.setenv("PARETIME_STRICT", "1")
    monkeypatch.setattr(selection, "cp_sat", valid_then_shorter_and_invalid)
    with pytest.raises(RuntimeError, match="the checker rejected"):
        engine.solve(PLAN, method="cp-sat")


def test_a_schedule_with_wrong_floats_does_not_leave(monkeypatch, lenient):
    monkeypatch.setattr(verifier, "latest_ends", lambda *_: (ints([1, 2]), ints([3, 5])))
    answer = engine.solve(PLAN, method="cp-sat")
    assert not answer.HasField("schedule")
    assert "too much float" in answer.warnings[0]


def test_an_invalid_model_is_reported_with_its_real_cause(monkeypatch, lenient):
    def broken(variables, activity):
        variables.model.proto.constraints.add().bool_or.literals.append(999)

    monkeypatch.setattr(constraints, "releases", broken)
    warning = engine.solve(PLAN, method="cp-sat").warnings[0]
    assert warning.startswith("Internal fault: CP-SAT calls its model invalid: ")
    assert "999" in warning
