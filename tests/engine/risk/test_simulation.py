"""What a simulation refuses, repeats and warns of."""

import math
import threading
import tracemalloc

import pytest

from benchmarks.generators import mixed
from paretime import engine, v1
from tests.building import activity, link, project

SPREAD = {"low": 0.8, "high": 1.5}


def task(**mode):
    return project(activity("dig", 5, **mode))


def risky(**risk):
    return project(activity("dig", 5), risks=[{"id": "rain", "probability": 0.5, **risk}])


def faults(call, plan, /, **fields):
    with pytest.raises(v1.InvalidInputError) as caught:
        call(plan, **fields)
    return {fault.where: fault.message for fault in caught.value.faults}


RANGE = "project.activities[0].modes[0].uncertainty"
BAD_PROJECTS = [
    (task(uncertainty={"low": 6, "high": 9}), f"{RANGE}.low", "the mode's duration (5)"),
    (task(uncertainty={"low": 1, "high": 4}), f"{RANGE}.high", "the mode's duration (5)"),
    (task(uncertainty={"low": -1, "high": 9}), f"{RANGE}.low", "-1"),
    (task(uncertainty={"high": math.inf}), f"{RANGE}.high", "inf"),
    (risky(probability=30), "project.risks[0].probability", "For 30%, write 0.3"),
    (risky(probability=-0.1), "project.risks[0].probability", "from 0 to 1"),
    (risky(probability=math.nan), "project.risks[0].probability", "from 0 to 1"),
    (risky(activities=["digs"]), "project.risks[0].activities[0]", 'Did you mean "dig"?'),
    (risky(activities=["dig", "dig"]), "project.risks[0].activities[1]", "twice"),
    (risky(delay=2), "project.risks[0].activities", "is empty"),
    (risky(activities=["dig"], delay=-2), "project.risks[0].delay", "-2"),
    (risky(id=""), "project.risks[0].id", ""),
]


@pytest.mark.parametrize(("plan", "where", "words"), BAD_PROJECTS)
def test_a_bad_range_or_risk_is_refused_with_its_path(plan, where, words):
    for call in (engine.simulate, engine.solve, engine.solve_curve):
        found = faults(call, plan)
        assert list(found) == [where]
        assert words in found[where]


@pytest.mark.parametrize(
    ("call", "fields", "where", "words"),
    [
        (engine.simulate, {"runs": 0}, "runs", "from 1"),
        (engine.simulate, {"runs": 1_000_001}, "runs", "the limit of 1,000,000"),
        (engine.simulate, {"spread": {"low": 90, "high": 130}}, "spread.low", "write 0.9"),
        (engine.simulate, {"spread": {"low": 0.5, "high": 0.9}}, "spread.high", "at least 1"),
        (engine.simulate, {"spread": {"high": 1e30}}, "project.activities[0]", "can take longer"),
        (engine.simulate, {"deadline": -1}, "deadline", "-1"),
        (engine.simulate, {"deadline_date": "2027-03-01"}, "deadline_date", "calendar"),
        (engine.solve, {"confidence": 0.8}, "confidence", "needs a deadline"),
        (engine.solve, {"confidence": 80, "deadline": 9}, "confidence", "write 0.8"),
        (engine.solve, {"confidence": 1, "deadline": 9}, "confidence", "below 1"),
        (engine.solve_curve, {"confidence": 0}, "confidence", "above 0"),
    ],
)
def test_a_bad_setting_is_refused_with_its_path(call, fields, where, words):
    found = faults(call, task(), **fields)
    assert list(found) == [where]
    assert words in found[where]


def test_a_plan_for_another_project_is_refused():
    plan = engine.solve(task()).schedule
    for other in (project(activity("dig", 6)), project(activity("dig", 5), activity("fill", 1))):
        assert "does not fit the project" in faults(engine.simulate, other, plan=plan)["plan"]


def test_a_project_with_nothing_uncertain_says_so():
    certain = simulated = engine.simulate(risky(probability=0, cost=9), deadline=5)
    assert (set(certain.makespan.percentiles), certain.deadline_chance) == ({5}, 1)
    solved = engine.solve(task(), deadline=5, confidence=0.8)
    for answer in (simulated, solved, engine.solve_curve(task(), confidence=0.8)):
        assert [warning[:20] for warning in answer.warnings] == ["Nothing is uncertain"]
    assert not engine.simulate(risky(cost=9)).warnings


def test_without_a_schedule_nothing_is_played_and_the_conflict_is_given():
    answer = engine.simulate(task(latest_finish=4), spread=SPREAD)
    assert (answer.status, answer.runs) == (v1.STATUS_INFEASIBLE, 0)
    assert answer.HasField("conflict")


def test_a_seed_gives_the_same_answer_on_any_number_of_threads():
    plan = mixed(20, ("overtime", "shifts"), 0)
    plan.risks.add(id="rain", probability=0.2, activities=[plan.activities[3].id], delay=4, cost=9)
    schedule = engine.solve(plan, threads=1, stall_limit=0.01).schedule

    def simulated(seed, threads):
        answer = engine.simulate(plan, plan=schedule, spread=SPREAD, seed=seed, threads=threads)
        answer.ClearField("statistics")
        return answer

    assert simulated(7, 1) == simulated(7, 2) == simulated(7, 5) != simulated(8, 1)


def test_a_cancelled_simulation_says_how_many_runs_it_played():
    cancel, schedule = threading.Event(), engine.solve(task()).schedule
    cancel.set()
    answer = engine.simulate(task(), plan=schedule, spread=SPREAD, runs=10**6, cancel=cancel)
    assert 0 < answer.runs < 10**6
    assert f"Only {answer.runs:,} of 1,000,000 runs" in answer.warnings[0]


def test_memory_does_not_grow_with_runs_times_activities():
    n, runs = 300, 10_000
    links = [link(str(j), str(j + 1)) for j in range(n - 1)]
    plan = project(*(activity(str(j), 3) for j in range(n)), links=links)
    schedule = engine.simulate(plan, runs=1, threads=1).schedule
    tracemalloc.start()
    answer = engine.simulate(plan, plan=schedule, spread=SPREAD, runs=runs, threads=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert answer.runs == runs
    assert peak < n * runs
