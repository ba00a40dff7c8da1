import itertools
import time

import pytest

from benchmarks.load.deadlines import endless_project
from paretime import engine, v1
from paretime.engine.strategies.stall import unreported, with_stall_limit
from paretime.model.jit.samples import sample_task
from paretime.model.search.stop import Stop
from paretime.model.search.task import Task
from paretime.model.solution import priced
from tests.cli.running import paretime
from tests.data import ROOT


def test_a_stall_counts_from_the_last_better_schedule_and_ends_with_the_tie_break():
    sample, now, phases = sample_task(v1.OBJECTIVE_MAKESPAN), [0], []
    task = Task(sample.instance, sample.goal, Stop(10_000, clock=lambda: now[0]))
    variant, none = task.instance.variants.first[:-1], task.instance.extras.most
    duration = task.instance.variants.duration[variant]

    def lasts(own, until):
        now[0] = until
        time.sleep(0.1)
        return not own.stop()

    def wait_out(own, until):
        now[0] = until
        while not own.stop():
            time.sleep(0.005)

    def method(own):
        if own.goal.wants_cost:
            phases.append((own.goal.deadline, lasts(own, 679)))
            return wait_out(own, 680)
        assert lasts(own, 500)  # There is no schedule yet.
        for start, until in ((9, 580), (7, 664)):
            own.archive.offer(
                priced(own.instance, variant, 0 * variant + start, duration, none, "")
            )
            assert lasts(own, now[0]) and lasts(own, until)
        own.archive.prove(3)
        return wait_out(own, 665)

    with_stall_limit(method, 100, task)
    assert phases == [(12, True)]


def test_a_search_that_reports_between_passes_stalls_only_after_a_fruitless_one():
    sample, now, passes = sample_task(), [0], []
    task = Task(sample.instance, sample.goal, Stop(10_000, clock=lambda: now[0]))
    variant, none = task.instance.variants.first[:-1], task.instance.extras.most
    duration = task.instance.variants.duration[variant]

    def method(own):
        for start in (9, 7, 5, 5, 3):
            found = priced(own.instance, variant, 0 * variant + start, duration, none, "")
            with unreported(lambda found=found: own.archive.offer(found)):
                now[0] += 500
                time.sleep(0.05)
            passes.append(own.stop())

    with_stall_limit(method, 100, task)
    assert passes[:4] == [False, False, False, True]


@pytest.mark.parametrize(
    ("solve", "method"), list(itertools.product((engine.solve, engine.solve_curve), ("auto", "ga")))
)
def test_a_stall_limit_ends_an_endless_search(solve, method):
    answer = solve(endless_project(), method=method, time_limit=3600, stall_limit=0.03, threads=1)
    assert answer.status == v1.STATUS_FEASIBLE


@pytest.mark.parametrize("value", ["0", "-1", "nan"])
def test_a_stall_limit_must_be_a_positive_number(value):
    run = paretime("solve", ROOT / "tests/cases/bridge.json", f"--stall-limit={value}")
    assert run.status == 2
    assert "--stall-limit: must" in run.err
