import threading

import pytest

from benchmarks.scale import large_project
from paretime import engine, v1
from paretime.engine.results import response
from paretime.engine.results.verifier import Verifier
from paretime.engine.run import Hooks, run
from paretime.engine.strategies import selection
from paretime.formats import read_project
from paretime.model.checker.schedule import check_schedule
from paretime.model.instance import ints
from paretime.model.solution import priced
from tests.building import activity, link, project
from tests.data import EXPECTED, case, shared


def test_an_invalid_schedule_never_leaves_the_engine(monkeypatch, lenient):
    def overlap(task):
        way, duration = ints([0, 1]), ints([2, 3])
        task.archive.offer(priced(task.instance, way, ints([0, 0]), duration, ints([]), "a bug"))

    monkeypatch.setattr(selection, "cp_sat", overlap)
    plan, updates = (
        project(
            activity("A", 2),
            activity("B", 3),
            links=[link("A", "B", "start_to_start", min_lag=-1, max_lag=-1)],
        ),
        [],
    )
    answer = engine.solve(plan, method="cp-sat", on_update=updates.append)
    assert answer.status == v1.STATUS_UNKNOWN
    assert not any(message.HasField("schedule") for message in [answer, *updates])
    assert "the checker rejected a schedule from a bug" in answer.warnings[0]


def test_cancelling_returns_the_best_so_far():
    plan, cancel, seen = read_project(shared("benchmarks/j120/j12031_10.sm")), threading.Event(), []

    def watch(update):
        if update.HasField("schedule"):
            seen.append(update.schedule)
            cancel.set()

    answer = engine.solve(plan, time_limit=3600, on_update=watch, cancel=cancel)
    assert answer.status == v1.STATUS_FEASIBLE
    assert answer.bound <= answer.schedule.makespan <= seen[0].makespan
    assert not check_schedule(plan, seen[0]).violations


def test_the_search_alone_comes_near_the_best_known_makespan():
    plan = read_project(shared("benchmarks/mmlib100/J10045_1.mm"))
    answer = engine.solve(plan, max_evaluations=40_000, time_limit=600, threads=1)
    assert 57 <= answer.schedule.makespan <= 62 * 1.06
    assert 40_000 <= answer.statistics.evaluations < 41_000


def test_running_out_of_time_proves_nothing():
    answer = engine.solve_curve(case("mixed-shifts-linear"), method="cp-sat", time_limit=1e-6)
    assert answer.status == v1.STATUS_UNKNOWN


def test_schedules_are_spread_evenly_over_the_curve():
    curve = engine.solve_curve(case("bridge"), max_schedules=3)
    assert [k for k, point in enumerate(curve.points) if point.HasField("schedule")] == [0, 11, 22]


@pytest.mark.parametrize("streaming", [False, True])
def test_a_curve_too_large_for_a_message_loses_schedules_but_no_points(streaming, monkeypatch):
    monkeypatch.setattr(response, "MAX_BYTES", 2**20 + 3000)
    rest, request = [], v1.SolveCurveRequest(project=case("bridge"), max_schedules=1000)
    curve = run(request, Hooks(on_overflow=rest.append if streaming else None))
    carried = [point.makespan for point in curve.points if point.HasField("schedule")]
    assert [[point.makespan, point.cost] for point in curve.points] == EXPECTED["bridge"]["curve"]
    assert curve.ByteSize() <= 3000
    assert (carried[0], carried[-1]) == (60, 105)
    assert len(rest) == (23 - len(carried)) * streaming
    assert any("fit in one message" in warning for warning in curve.warnings) != streaming


def test_a_large_project_with_many_pins_and_dates_gets_a_schedule():
    plan = large_project(2500, 3)
    loose = engine.solve(plan, max_evaluations=6, time_limit=600, threads=1).schedule
    for k in range(0, 2500, 40):
        placed, pinned, dated = loose.activities[k], *plan.activities[k : k + 2]
        pinned.pinned_start, pinned.pinned_mode = 3 * placed.start + 50, placed.mode
        dated.latest_finish = 3 * loose.activities[k + 1].finish + 300
    answer = engine.solve(plan, max_evaluations=60, time_limit=600, threads=1)
    assert len(answer.schedule.activities) == 2500
    assert not answer.warnings


def test_points_that_there_is_no_time_to_check_are_left_out_and_prove_nothing(monkeypatch):
    monkeypatch.setattr(response, "_OVERDRAFT_SECONDS", -1e9)
    monkeypatch.setattr(response, "_LEAST_POINTS", 3)
    monkeypatch.setattr(Verifier, "batch_size", 0)
    curve = engine.solve_curve(case("bridge"))
    assert [point.makespan for point in curve.points] == [60, 77, 105]
    assert curve.status == v1.STATUS_FEASIBLE
    assert curve.warnings == ["20 more points were found, but there was no time to check them."]


def test_a_curve_that_is_far_past_its_time_keeps_its_ends_and_says_what_it_left_out(monkeypatch):
    monkeypatch.setattr(response, "_LAST_OVERDRAFT_SECONDS", -1e9)
    curve = engine.solve_curve(case("bridge"), max_schedules=0)
    assert [point.makespan for point in curve.points] == [60, 105]
    assert curve.warnings == ["21 more points were found, but there was no time to check them."]
    monkeypatch.setattr(response, "_LEAST_POINTS", 0)
    curve = engine.solve_curve(case("bridge"))
    assert len(curve.points) == 23
    assert [point.makespan for point in curve.points if point.HasField("schedule")] == [60, 105]
    assert curve.warnings[0].startswith("There was time to write only 2 of the 23 schedules")
