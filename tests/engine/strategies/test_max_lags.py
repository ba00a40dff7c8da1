"""The lag search and CP-SAT together."""

import threading

import pytest

from paretime import engine, v1
from paretime.engine.strategies import max_lags
from paretime.formats import read_project
from tests.data import shared
from tests.lagged_projects import crowded, is_valid, planted, task_for


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize(("window", "makespan"), [(6, 9), (5, None)])
def test_proves_the_optimum_or_that_there_is_no_schedule(threads, window, makespan):
    answer = engine.solve(crowded(jobs=5, window=window), threads=threads, time_limit=60)
    assert answer.status == (v1.STATUS_OPTIMAL if makespan else v1.STATUS_INFEASIBLE)
    assert answer.schedule.makespan == (makespan or 0)
    assert not answer.warnings


def test_proves_a_deadline_out_of_reach():
    answer = engine.solve(crowded(jobs=5, window=6), deadline=8, time_limit=60)
    assert answer.status == v1.STATUS_INFEASIBLE


@pytest.mark.parametrize("threads", [1, 2])
def test_finds_a_schedule_where_few_choices_of_modes_have_one(threads):
    project, _ = planted(36, modes=3)
    task = task_for(project, threads=threads)
    max_lags.first_schedule(task)
    assert is_valid(project, task, task.archive.solutions()[0])
    assert not task.stop()


def test_cancelling_ends_the_work_and_keeps_the_best():
    cancel = threading.Event()

    def watch(update):
        if update.HasField("schedule"):
            cancel.set()

    project, _ = planted(300, play=9, capacity=20)
    answer = engine.solve(project, threads=2, time_limit=600, on_update=watch, cancel=cancel)
    assert len(answer.schedule.activities) == 300


@pytest.mark.parametrize(
    ("name", "makespan"), [("psp1", None), ("psp33", None), ("psp46", 226), ("psp90", 243)]
)
def test_agrees_with_the_published_results_of_ubo50(name, makespan):
    project = read_project(shared(f"benchmarks/ubo50/{name}.sch"))
    answer = engine.solve(project, threads=2, time_limit=60)
    assert answer.status == (v1.STATUS_OPTIMAL if makespan else v1.STATUS_INFEASIBLE)
    assert answer.schedule.makespan == (makespan or 0)
