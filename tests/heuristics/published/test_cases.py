"""Every case on every method, through the engine."""

import pytest

from paretime import engine, v1
from paretime.model.checker.schedule import check_schedule
from paretime.model.search.pareto import choose
from tests.data import EXPECTED, case

SEARCHES = ["ga", "ga-two-phase", "ga-continuous", "tabu", "nsga2"]
PUBLISHED = [*SEARCHES, "sd"]
EXACT = ["auto", "cp-sat"]
FEASIBLE = [name for name, known in EXPECTED.items() if "least_cost" in known]
MIXED = [name for name in EXPECTED if name.startswith("mixed-") and not name.endswith("-lags")]


def limits(method):
    return {"method": method} | (
        {"time_limit": 120, "threads": 2} if method in EXACT else {"max_evaluations": 3000}
    )


def result(answer):
    return answer.schedule.makespan, answer.schedule.cost.total


@pytest.mark.parametrize("method", EXACT + PUBLISHED)
@pytest.mark.parametrize("name", FEASIBLE)
def test_shortest_and_cheapest_are_valid_and_never_beat_the_proofs(name, method):
    project, known = case(name), EXPECTED[name]
    for index, (objective, key) in enumerate(
        (("makespan", "shortest_makespan"), ("cost", "least_cost"))
    ):
        answer = engine.solve(project, objective=objective, **limits(method))
        assert check_schedule(project, answer.schedule).violations == []
        assert not answer.warnings
        assert answer.bound <= known[key] <= result(answer)[index]
        if method in EXACT:
            assert answer.status == v1.STATUS_OPTIMAL
        if answer.status == v1.STATUS_OPTIMAL:
            assert result(answer)[index] == known[key]


@pytest.mark.parametrize("method", PUBLISHED)
@pytest.mark.parametrize("name", [name for name in FEASIBLE if "curve" in EXPECTED[name]])
def test_curve_is_valid_and_never_below_the_proven_one(name, method):
    project, proven = case(name), EXPECTED[name]["curve"]
    answer = engine.solve_curve(project, **limits(method))
    assert answer.points
    assert not answer.warnings
    for point in answer.points:
        assert check_schedule(project, point.schedule).violations == []
        assert point.cost >= min(cost for time, cost in proven if time <= point.makespan)


@pytest.mark.parametrize("method", EXACT + PUBLISHED)
def test_impossible_project_gets_no_schedule(method):
    answer = engine.solve(case("infeasible-window"), **limits(method))
    assert answer.status == (v1.STATUS_INFEASIBLE if method in EXACT else v1.STATUS_UNKNOWN)
    assert not answer.HasField("schedule")


@pytest.mark.parametrize("method", PUBLISHED)
@pytest.mark.parametrize("objective", ["makespan", "cost", "weighted", "balanced"])
def test_every_objective_keeps_a_deadline_and_a_budget(objective, method):
    project = case("mixed-overtime-hire")
    answer = engine.solve(project, objective=objective, deadline=32, budget=2400, **limits(method))
    if method != "sd" or answer.status != v1.STATUS_UNKNOWN:
        assert 24 <= answer.schedule.makespan <= 32
        assert 1989 <= answer.schedule.cost.total <= 2400


@pytest.mark.parametrize("method", SEARCHES)
def test_search_finds_the_proven_part_of_the_curve_between_two_limits(method):
    answer = engine.solve_curve(
        case("hired-pessimistic"), deadline=24, budget=1220, method=method, max_evaluations=10_000
    )
    assert [[p.makespan, p.cost] for p in answer.points] == EXPECTED["hired-pessimistic"]["curve"][
        1:4
    ]


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize("name", MIXED)
def test_search_ends_within_five_percent_of_the_least_cost(name, method):
    for seed in range(2):
        answer = engine.solve(
            case(name), objective="cost", method=method, max_evaluations=20_000, seed=seed
        )
        assert 1 <= answer.schedule.cost.total / EXPECTED[name]["least_cost"] <= 1.05


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.startswith("hired-")])
def test_tabu_finds_the_proven_min_max_point(name):
    proven = [tuple(pair) for pair in EXPECTED[name]["curve"]]
    answer = engine.solve(case(name), objective="balanced", method="tabu")
    assert result(answer) == proven[choose(proven, v1.OBJECTIVE_BALANCED)[0]]


def test_ga_finds_the_whole_curve_of_its_papers_example():
    answer = engine.solve_curve(case("overtime-table4"), method="ga", max_evaluations=20_000)
    found = [[point.makespan, point.cost] for point in answer.points]
    assert found == EXPECTED["overtime-table4"]["curve"]


def test_ga_continuous_crashes_to_the_proven_optimum():
    answer = engine.solve(case("continuous"), objective="cost", method="ga-continuous")
    assert answer.schedule.cost.total == pytest.approx(EXPECTED["continuous"]["least_cost"], 1e-3)


@pytest.mark.parametrize("method", PUBLISHED)
def test_server_gives_the_same_curve_as_the_engine(client, method):
    settings = {"deadlines": 7} if method == "sd" else {"random_start": True}
    fields = limits(method) | {"parameters": settings, "time_limit": 120}
    remote, local = (solver.solve_curve(case("bridge"), **fields) for solver in (client, engine))
    assert len(local.points) > 1
    assert remote.points == local.points
