import threading
from copy import deepcopy
from functools import cache
from random import Random

import pytest

from benchmarks.decisions.ranking import site
from paretime import v1
from paretime.engine import check_schedule, rank_resources, solve
from paretime.engine.decisions.alternative import Alternative
from paretime.engine.decisions.ranking import rank
from paretime.engine.run import Hooks
from tests.building import activity, link, project
from tests.calendars import enumeration
from tests.calendars.projects import plain
from tests.enumeration import enumerate_curve
from tests.random_projects import random_project, with_decisions


def figures(answer):
    return [(s.id, s.makespan, s.saved, s.proven) for s in answer.resources]


def lifts(*durations, crane=None, **fields):
    work = [activity(f"lift{k}", d, demands={"crane": 1}) for k, d in enumerate(durations)]
    return project(*work, resources=[{"id": "crane", "capacity": 1, **(crane or {})}], **fields)


def scarce(seed):
    plan = random_project(seed)
    plan.resources[0].capacity = 2
    for mode in (mode for job in plan.activities for mode in job.modes):
        mode.demands["R1"] = min(2, mode.demands.get("R1", 1.5))
    return plan


def for_hire_and_due(seed):
    """Return a project whose R1 is still scarce after the one unit that can be bought."""
    plan = with_decisions(scarce(seed), seed)
    plan.resources[0].capacity, plan.resources[0].expansion.max_extra = 1, 1
    return plan


def on_calendars(seed):
    plan = plain(2 * seed, activities=2)
    plan.resources[0].capacity, plan.resources[1].capacity = 2, 4
    del plan.links[:]
    for mode in (mode for job in plan.activities for mode in job.modes):
        mode.demands["R"] = 1.5
    return plan


def shortest(plan, more=None):
    plan = deepcopy(plan)
    for resource in plan.resources:
        if resource.id == more:
            for level in [*[resource] * resource.HasField("capacity"), *resource.capacity_changes]:
                level.capacity += 1
    curve = enumeration.curve(plan, 24) if plan.calendars else enumerate_curve(plan)
    return curve[0][0] if curve else None


@cache
def cases(make, count):
    """Return projects with their shortest makespans and savings, by brute force."""
    found = []
    for plan in map(make, range(count)):
        base = shortest(plan)
        ids = [] if base is None else [resource.id for resource in plan.resources]
        found.append((plan, base, {name: base - shortest(plan, name) for name in ids}))
    assert sum(any(savings.values()) for *_, savings in found) >= count / 4
    return found


each_kind = pytest.mark.parametrize(
    ("make", "count"), [(scarce, 12), (for_hire_and_due, 8), (on_calendars, 8)]
)


@each_kind
def test_the_savings_are_those_of_brute_force(make, count):
    for seed, (plan, base, savings) in enumerate(cases(make, count)):
        answer = rank_resources(plan, threads=1, time_limit=120)
        if base is None:
            assert answer.status == v1.STATUS_INFEASIBLE, seed
            assert answer.conflict.text
            continue
        assert answer.status == v1.STATUS_OPTIMAL, seed
        assert answer.schedule.makespan == answer.bound == base, seed
        assert check_schedule(plan, answer) == []
        listed = {s.id: (s.least_saved, s.saved, s.most_saved) for s in answer.resources}
        for name, saved in savings.items():
            assert listed.get(name, (0, 0, 0)) == (saved,) * 3, (seed, name)


@each_kind
def test_no_proof_is_false_when_the_searches_are_poor(make, count, monkeypatch):
    """The project as it is begins with its cheapest schedule, and most turns find nothing."""

    def seldom(self, *given, search=Alternative.search, **named):
        if self.verifier.project == plan:
            self.take(cheapest)
        if rng.random() < 0.15:
            search(self, *given, **named)

    monkeypatch.setattr(Alternative, "search", seldom)
    rng, marks = Random(0), set()
    for seed, (plan, base, savings) in enumerate(cases(make, count)):
        if base is None:
            continue
        cheapest = solve(plan, objective="cost", threads=1, time_limit=120).schedule
        answer = rank_resources(plan, threads=1, time_limit=120)
        assert answer.bound <= base <= answer.schedule.makespan, seed
        for entry in answer.resources:
            assert entry.least_saved <= savings[entry.id] <= entry.most_saved, (seed, entry.id)
            assert not entry.proven or entry.saved == savings[entry.id], (seed, entry.id)
            assert entry.proven or answer.status == v1.STATUS_FEASIBLE, seed
            marks.add(entry.proven)
    assert marks == {True, False}


def test_the_unit_comes_on_top_of_what_can_be_hired_and_due_times_change_nothing():
    terms = {"expansion": {"max_extra": 1, "cost_per_unit": 900}, "calendar": "early-week"}
    plan = lifts(
        *(2, 2, 2),
        crane=terms,
        calendar={"start": "2027-03-01"},
        calendars=[{"id": "early-week", "working_days": [1, 2]}],
    )
    plan.activities[0].due_date, plan.activities[0].late_penalty = "2027-03-01", 50
    answer = rank_resources(plan)
    assert (answer.schedule.resources[0].extra, figures(answer)) == (1, [("crane", 2, 5, True)])
    assert "counts all that can be bought as bought" in answer.warnings[0]


def test_the_best_comes_first_and_an_ample_resource_is_left_out():
    plan = project(
        activity("a", 2, demands={"pump": 1, "van": 1}),
        activity("b", 2, demands={"pump": 1}),
        activity("c", 5, demands={"crane": 1}),
        activity("d", 5, demands={"crane": 1, "van": 1}),
        links=[link(early, late) for early in "ab" for late in "cd"],
        resources=[{"id": i, "capacity": c} for i, c in (("pump", 1), ("van", 2), ("crane", 1))],
    )
    assert figures(rank_resources(plan)) == [("crane", 9, 5, True), ("pump", 12, 2, True)]


def test_a_resource_that_only_rules_out_a_faster_mode_is_scarce():
    modes = [{"duration": 6, "demands": {"crew": 0.1}}, {"duration": 2.5, "demands": {"crew": 1.1}}]
    plan = project(activity("a", modes=modes), resources=[{"id": "crew", "capacity": 0.1}])
    assert figures(rank_resources(plan)) == [("crew", 2.5, 3.5, True)]


def test_the_unit_is_there_at_all_times():
    plan = lifts(
        3,
        3,
        3,
        crane={"capacity_changes": [{"time": 3, "capacity": 0}, {"time": 6, "capacity": 1}]},
    )
    assert figures(rank_resources(plan)) == [("crane", 6, 6, True)]


def test_the_unit_works_on_its_resources_calendar():
    plan = lifts(
        2,
        2,
        crane={"calendar": "early-week"},
        calendar={"start": "2027-03-01"},
        calendars=[{"id": "early-week", "working_days": [1, 2]}],
    )
    answer = rank_resources(plan)
    assert answer.schedule.finish_date == "2027-03-09T17:00:00"
    assert figures(answer) == [("crane", 2, 5, True)]
    assert answer.resources[0].finish_date == "2027-03-02T17:00:00"


@pytest.mark.parametrize("plan", [project(), lifts(4)])
def test_without_a_scarce_resource_there_is_only_the_schedule(plan):
    answer = rank_resources(plan)
    assert (answer.status, figures(answer)) == (v1.STATUS_OPTIMAL, [])
    assert answer.HasField("schedule")


def test_unproven_figures_lie_within_their_proofs():
    plan = site(60, 4, seed=2)
    answer = rank_resources(plan, time_limit=1)
    assert check_schedule(plan, answer) == []
    assert len(answer.resources) == 4
    base = answer.schedule.makespan
    for entry in answer.resources:
        assert entry.least_saved <= entry.saved == base - entry.makespan <= entry.most_saved
        assert entry.least_saved == max(0, answer.bound - entry.makespan)
        assert entry.proven == (entry.least_saved == entry.most_saved)


def test_a_better_schedule_that_does_not_need_the_unit_is_no_saving(monkeypatch):
    plan, late = (lifts(2, 3, links=[link("lift0", "lift1", min_lag=lag)]) for lag in (0, 4))
    poor = solve(late).schedule
    plan.activities.add(id="idle").modes.add(duration=9)
    plan.activities[-1].modes.add(duration=1)
    poor.activities.add(id="idle", mode=1, finish=9)

    def search(self, *given, search=Alternative.search, **named):
        if self.verifier.project == plan:
            self.take(poor)
        else:
            search(self, *given, **named)

    monkeypatch.setattr(Alternative, "search", search)
    answer = rank_resources(plan)
    assert (answer.schedule.makespan, figures(answer)) == (5, [("crane", 5, 0, True)])


def test_cancelling_keeps_the_schedule_and_names_what_was_not_tried(monkeypatch):
    def check(self, check=Alternative.check):
        check(self)
        if self.schedule:
            cancel.set()

    cancel, calls = threading.Event(), []
    monkeypatch.setattr(Alternative, "check", check)
    hooks = Hooks(cancel=cancel, on_valid=lambda: calls.append(1), on_start=calls.append)
    answer = rank(v1.RankResourcesRequest(project=site(100, 7), time_limit=4), hooks)
    assert (answer.status, len(calls)) == (v1.STATUS_FEASIBLE, 2)
    assert {(s.saved, s.proven) for s in answer.resources} == {(0, False)}
    assert "and 2 more, where a saving of 0 means that nothing is known" in answer.warnings[0]


def test_faults_have_their_paths():
    with pytest.raises(v1.InvalidInputError) as refusal:
        rank_resources(lifts(-1), time_limit=0, threads=999)
    assert [fault.where for fault in refusal.value.faults] == [
        "project.activities[0].modes[0].duration",
        "time_limit",
        "threads",
    ]
