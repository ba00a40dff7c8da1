"""The level objective: the proven case, brute force, and how it meets the other features."""

import json
import math
import random

import pytest

from paretime import engine, v1
from paretime.engine.run import Hooks, run
from paretime.heuristics.levelling.bound import least_roughness as bound_of
from paretime.model.checker.schedule import check_schedule
from paretime.model.compiler.build import compile_project
from paretime.model.roughness import Roughness
from tests.building import activity, project
from tests.data import CASES, case
from tests.enumeration import enumerate_curve, least_roughness
from tests.random_projects import random_project, with_decisions

PROVEN = json.loads((CASES / "whole-days" / "expected.json").read_text())["level.json"]


def level(plan, **options):
    return engine.solve(plan, objective="level", **options)


def starts(answer):
    return {entry.id: entry.start for entry in answer.schedule.activities}


def site(*more, scale=1, **crew):
    work = [activity(name, 2 * scale, demands={"crew": 3}) for name in "ABC"]
    return project(*work, *more, resources=[{"id": "crew", **crew}])


@pytest.mark.parametrize("method", ["auto", "cp-sat"])
def test_the_proven_case(method):
    plan = case("whole-days/level")
    answer = level(plan, deadline=PROVEN["deadline"], method=method, time_limit=60)
    assert (answer.schedule.roughness, answer.bound) == (PROVEN["level"],) * 2
    assert answer.status == v1.STATUS_OPTIMAL
    assert answer.unlevelled.roughness > answer.schedule.roughness


def test_an_unlimited_resource_is_levelled_within_the_deadline_or_the_shortest_makespan():
    found = [level(site(), deadline=deadline).schedule.roughness for deadline in (2, 4, 6, 1000)]
    assert found == [162, 90, 54, 54]
    answer = level(site(activity("long", 4)))
    assert (answer.schedule.makespan, answer.schedule.roughness) == (4, 90)
    assert (answer.status, answer.unlevelled.roughness) == (v1.STATUS_OPTIMAL, 162)


def test_what_need_not_move_or_be_crashed_stays_early_and_cheap():
    idle = activity("idle", 3, linear_crash={"min_duration": 1, "cost_per_time": 5})
    answer = level(site(idle, activity("mark", 0)), deadline=6)
    assert (starts(answer)["idle"], starts(answer)["mark"], answer.schedule.cost.total) == (0, 0, 0)


def test_a_replan_keeps_an_earlier_schedule_that_is_as_smooth():
    earlier = level(site(activity("idle", 1)), deadline=6).schedule
    for entry in earlier.activities:
        entry.start, entry.finish = 6 - entry.finish, 6 - entry.start
    answer = level(site(activity("idle", 1), activity("new", 1)), deadline=6, start_from=earlier)
    assert [(move.activity, move.kind) for move in answer.moves] == [("new", v1.MOVE_KIND_ADDED)]


def test_time_counts_while_the_resource_works():
    plan = site(calendar="long")
    plan.calendar.start = "2027-03-05"
    plan.calendars.add(id="long", working_days=[1, 2, 3, 4, 5, 6])
    for own in plan.activities:
        own.calendar = "long"
    answer = level(plan, deadline_date="2027-03-11")
    assert (answer.schedule.roughness, answer.status) == (54, v1.STATUS_OPTIMAL)
    assert level(plan, deadline_date="2027-03-10").schedule.roughness == 72


def test_a_fine_grid_is_levelled_in_cells():
    plan = site(activity("odd", 1000.001, demands={"crew": 1}), scale=1000, capacity=7)
    answer = level(plan, deadline=7100, max_evaluations=3000, threads=1)
    assert answer.bound == 55_000.001 <= answer.schedule.roughness < 1.03 * answer.bound


def test_updates_carry_ever_smoother_schedules():
    request = v1.SolveRequest(project=case("whole-days/level"), objective="OBJECTIVE_LEVEL")
    request.deadline, request.stall_limit, updates = 21, 0.3, []
    answer = run(request, Hooks(on_update=updates.append))
    sent = [update.schedule.roughness for update in updates if update.HasField("schedule")]
    assert sent == sorted(sent, reverse=True)
    assert sent[-1] >= answer.schedule.roughness >= PROVEN["level"]


def test_an_impossible_deadline_has_its_conflict():
    plan = site(capacity=3)
    plan.links.add(predecessor="A", successor="B")
    answer = level(plan, deadline=5)
    assert answer.status == v1.STATUS_INFEASIBLE
    assert 6 in [repair.changes[0].value for repair in answer.conflict.repairs]


def test_the_checker_tests_a_stated_roughness():
    schedule = level(site(levelling_weight=0.1), deadline=6).schedule
    assert (schedule.roughness, check_schedule(site(levelling_weight=0.1), schedule)[0]) == (
        5.4,
        [],
    )
    assert check_schedule(site(), schedule).violations == [
        "The roughness is stated as 5.4, but is 54."
    ]


def test_projects_with_nothing_to_level():
    for plan in (project(), project(activity("A", 0)), project(activity("A", 2))):
        answer = level(plan)
        assert (answer.status, answer.schedule.HasField("roughness")) == (v1.STATUS_OPTIMAL, True)


def test_a_published_method_refuses_to_level():
    with pytest.raises(v1.InvalidInputError, match="ga cannot level"):
        level(site(), method="ga")


@pytest.mark.parametrize(("method", "seeds"), [("cp-sat", range(40)), ("auto", range(40, 60))])
def test_small_projects_agree_with_brute_force(method, seeds):
    levelled = 0
    for seed in seeds:
        rng, plan = random.Random(seed), random_project(seed)
        plan = with_decisions(plan, seed) if seed % 3 == 0 else plan
        plan.resources[0].levelling_weight = rng.choice([0, 0.5, 1, 3])
        if not (curve := enumerate_curve(plan)):
            continue
        limits = {"deadline": min(14, curve[0][0] + rng.randrange(5))}
        limits |= {"budget": rng.choice(curve)[1]} if seed % 2 else {}
        truth = least_roughness(plan, *limits.values())
        answer = level(plan, method=method, threads=1, **limits)
        if truth == math.inf:
            assert answer.status == v1.STATUS_INFEASIBLE, seed
            continue
        assert answer.status == v1.STATUS_OPTIMAL, seed
        assert answer.schedule.roughness == answer.bound == pytest.approx(truth), seed
        roughness = Roughness(plan, compile_project(plan))
        end = min(limits["deadline"], roughness.instance.horizon)
        assert bound_of(roughness, end, lambda: False) * roughness.unit <= truth + 1e-9, seed
        levelled += answer.schedule.roughness < answer.unlevelled.roughness
    assert levelled
