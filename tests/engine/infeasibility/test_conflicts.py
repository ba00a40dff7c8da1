import threading

import pytest

from paretime import v1
from paretime.engine import solve, solve_curve
from paretime.formats import read_project
from tests.data import case, shared
from tests.engine.infeasibility.conflicts import edited, repaired, tight_request, with_only
from tests.enumeration import enumerate_curve

LOWER_IS_LOOSER = (v1.RULE_KIND_MIN_LAG, v1.RULE_KIND_EARLIEST_START, v1.RULE_KIND_AVAILABLE_FROM)
SMALLEST_STEP = {
    v1.RULE_KIND_CAPACITY: 0.25,
    v1.RULE_KIND_CAPACITY_CHANGE: 0.25,
    v1.RULE_KIND_BUDGET: 0.001,
}


def has_schedule(request):
    """Decide by brute force, which shares nothing with the explanation."""
    return any(
        (makespan <= request.deadline or not request.HasField("deadline"))
        and (cost <= request.budget or not request.HasField("budget"))
        for makespan, cost in enumerate_curve(request.project, last_start=14)
    )


def solves(request):
    return solve(request).HasField("schedule")


def paths(conflict):
    return {rule.path for rule in conflict.rules}


def repairs(conflict):
    return {
        tuple((change.rule.path, change.value) for change in repair.changes): repair.least
        for repair in conflict.repairs
    }


def activity(name, duration, demands=None, **fields):
    return {"id": name, "modes": [{"duration": duration, "demands": demands or {}}], **fields}


def serial(count):
    return {
        "activities": [activity(f"a{k}", 2) for k in range(count)],
        "links": [{"predecessor": f"a{k}", "successor": f"a{k + 1}"} for k in range(count - 1)],
    }


def check_conflict(request, conflict, is_feasible):
    assert not is_feasible(with_only(request, paths(conflict)))
    assert conflict.minimal
    for path in paths(conflict):
        assert is_feasible(with_only(request, paths(conflict) - {path})), path
    assert conflict.repairs
    for repair in conflict.repairs:
        assert is_feasible(repaired(request, repair)), repair.text
        if repair.least:
            (change,) = repair.changes
            step = SMALLEST_STEP.get(change.rule.kind, 1)
            less = change.value + (step if change.rule.kind in LOWER_IS_LOOSER else -step)
            assert not is_feasible(edited(request, {change.rule.path: less})), repair.text


@pytest.mark.parametrize(
    ("activities", "seeds", "is_feasible"),
    [(2, range(50), has_schedule), (5, range(100, 125), solves)],
)
def test_random_conflicts_are_minimal_and_their_repairs_work(activities, seeds, is_feasible):
    explained = 0
    for seed in seeds:
        request = tight_request(seed, activities)
        answer = solve(request)
        assert answer.HasField("conflict") == (answer.status == v1.STATUS_INFEASIBLE)
        if answer.HasField("conflict"):
            check_conflict(request, answer.conflict, is_feasible)
            explained += 1
    assert explained > len(seeds) / 5


@pytest.mark.parametrize("call", [solve, solve_curve])
def test_the_crane_and_the_link_are_named_and_not_the_painting(call):
    conflict = call(case("infeasible-window")).conflict
    link = "project.links[0]"
    assert paths(conflict) == {
        "project.resources[0].capacity",
        f"{link}.min_lag",
        f"{link}.max_lag",
    }
    assert "paint" not in str(conflict)
    assert repairs(conflict) == {
        (("project.resources[0].capacity", 2),): True,
        ((f"{link}.max_lag", 5),): True,
        ((f"{link}.min_lag", -4),): True,
    }
    assert 'Raise "crane" to 2.' in [repair.text for repair in conflict.repairs]


@pytest.mark.parametrize("method", v1.Method.values())
def test_every_method_explains_a_deadline_before_the_critical_path(method):
    conflict = solve(serial(3), deadline=5, method=method).conflict
    assert paths(conflict) == {"deadline", "project.links[0].min_lag", "project.links[1].min_lag"}
    assert conflict.repairs[0].text == "Move the deadline to 6: that is the earliest finish."


def test_the_least_budget_is_the_cheapest_schedule_by_the_deadline():
    project = case("overtime-table4")
    cheapest = solve(project, objective="cost").schedule.cost.total
    conflict = solve(project, budget=cheapest - 1).conflict
    assert repairs(conflict)[(("budget", cheapest),)]


def test_a_path_is_cut_to_the_part_that_is_too_long_without_any_search():
    cancelled = threading.Event()
    cancelled.set()
    conflict = solve(serial(3000), deadline=21, cancel=cancelled).conflict
    assert (len(conflict.rules), conflict.minimal, len(conflict.repairs)) == (11, True, 0)


def test_a_long_cycle_of_lags_is_proven_minimal_without_any_search():
    project, cancelled = serial(3000), threading.Event()
    project["links"].append({"predecessor": "a100", "successor": "a2900", "max_lag": 5595})
    cancelled.set()
    conflict = solve(project, cancel=cancelled).conflict
    assert (len(conflict.rules), conflict.minimal) == (2801, True)
    assert "too tight by 3" in conflict.text


def test_without_time_the_rules_still_conflict_but_are_not_called_minimal():
    project, cancelled = serial(2), threading.Event()
    project["resources"] = [{"id": "crane", "capacity": 1}]
    project["activities"] += [activity(name, 4, {"crane": 1}) for name in "xy"]
    cancelled.set()
    conflict = solve(project, deadline=7, cancel=cancelled).conflict
    assert paths(conflict) >= {"deadline", "project.resources[0].capacity"}
    assert not conflict.minimal


def test_only_the_period_that_is_short_of_capacity_is_named():
    changes = [{"time": 9, "capacity": 3}, {"time": 4, "capacity": 1}]
    project = {
        "resources": [{"id": "crew", "capacity": 5, "capacity_changes": changes}],
        "activities": [activity("pour", 3, {"crew": 2}, pinned_start=5)],
    }
    conflict = solve(project).conflict
    assert [rule.text for rule in conflict.rules if rule.resource] == [
        '"crew" has a capacity of 1 from 4 until 9.'
    ]
    assert repairs(conflict)[(("project.resources[0].capacity_changes[1].capacity", 2),)]


def test_two_separate_conflicts_get_one_repair_with_two_changes():
    project = {"activities": [activity("a", 5, latest_finish=3), activity("b", 7, latest_finish=4)]}
    conflict = solve(project).conflict
    both = (("project.activities[0].latest_finish", 5), ("project.activities[1].latest_finish", 7))
    assert (len(conflict.rules), repairs(conflict)) == (1, {both: False})


def test_a_repair_that_would_coarsen_the_grid_too_far_is_not_offered():
    # On the grid of 1 that a latest finish of 2 brings, nothing ends by the deadline.
    crashable = {"duration": 3, "linear_crash": {"min_duration": 1, "cost_per_time": 10}}
    project = {
        "activities": [{"id": "a", "modes": [crashable]}, activity("b", 2, latest_finish=1.5)]
    }
    request = {"project": project, "deadline": 2.5, "budget": 5}
    assert ("project.activities[1].latest_finish", 2) not in [
        changes[0] for changes in repairs(solve(request).conflict)
    ]


def test_progress_is_a_fact_and_no_rule():
    running = activity("a", 4, {"crane": 1}, progress={"actual_start": 1, "remaining_duration": 6})
    project = {
        "status_time": 3,
        "resources": [{"id": "crane", "capacity": 1}],
        "activities": [running, activity("b", 2, {"crane": 1}, latest_finish=8)],
    }
    conflict = solve(project).conflict
    assert paths(conflict) == {
        "project.resources[0].capacity",
        "project.activities[1].latest_finish",
    }
    assert '"a" started at 1 and takes 6 more using 1 of "crane".' in conflict.facts
    assert repairs(conflict)[(("project.activities[1].latest_finish", 11),)]


def test_ignored_capacities_are_in_no_conflict():
    conflict = solve(case("infeasible-window"), ignore_resources=True, deadline=6).conflict
    assert paths(conflict) == {"deadline", "project.links[1].min_lag"}


def test_stocks_that_fail_only_together_are_refuted_by_a_published_method_too():
    project = read_project(shared("benchmarks/j30-mm/j301_4.mm"))
    conflict = solve(project, method="ga").conflict
    assert ({rule.resource for rule in conflict.rules}, conflict.minimal) == ({"N1", "N2"}, True)
