"""Simulated figures against those that can be worked out on paper."""

import math

import pytest

from paretime import engine
from tests.building import activity, link, project

RUNS = 20_000
CRANE = [{"id": "crane", "capacity": 1}]


def ranged(name, low, likely, high, distribution="triangular", **fields):
    uncertainty = {"low": low, "high": high, "distribution": distribution}
    return activity(name, likely, uncertainty=uncertainty, **fields)


def simulate(plan, /, **fields):
    answer = engine.simulate(plan, runs=RUNS, threads=1, **fields)
    assert answer.runs == RUNS
    return answer


def near(value, deviation):
    """Allow four standard errors of a mean."""
    return pytest.approx(value, abs=4 * deviation / math.sqrt(RUNS) + 1e-5)


def share(chance):
    return near(chance, math.sqrt(chance * (1 - chance)))


def assert_moments(outcomes, mean, variance):
    assert outcomes.mean == near(mean, math.sqrt(variance))
    assert outcomes.mean_error == pytest.approx(math.sqrt(variance / RUNS), rel=0.03)


@pytest.mark.parametrize("n", [1, 2, 5])
def test_the_longest_of_parallel_uniform_tasks(n):
    plan = project(*(ranged(str(j), 10, 15, 20, "uniform") for j in range(n)))
    answer = simulate(plan, deadline=18)
    assert_moments(answer.makespan, 10 + 10 * n / (n + 1), 100 * n / (n + 1) ** 2 / (n + 2))
    for k in (10, 50, 80, 90):
        assert (getattr(answer.makespan, f"p{k}") / 10 - 1) ** n == share(k / 100)
    density = n * 0.8 ** (1 - 1 / n) / 10
    assert answer.makespan.p80_error == pytest.approx(0.4 / math.sqrt(RUNS) / density, rel=0.25)
    chance = 0.8**n
    assert answer.deadline_chance == share(chance)
    error = math.sqrt(chance * (1 - chance) / RUNS)
    assert answer.deadline_chance_error == pytest.approx(error, rel=0.03)
    assert [entry.criticality for entry in answer.activities] == [share(1 / n)] * n


def test_tasks_on_one_crane_add_up():
    plan = project(
        *(ranged(name, 2, 4, 8, "uniform", demands={"crane": 1}) for name in "abc"), resources=CRANE
    )
    answer = simulate(plan, deadline=12)
    assert_moments(answer.makespan, 15, 9)
    assert answer.deadline_chance == share(1 / 6)
    assert [entry.criticality for entry in answer.activities] == [1, 1, 1]
    assert_moments(simulate(plan, ignore_resources=True).makespan, 6.5, 36 * 3 / 80)


@pytest.mark.parametrize(("a", "m", "b"), [(2, 4, 12), (3, 3, 9), (0, 6, 6), (1, 5, 9)])
def test_the_pert_and_the_triangular_mean(a, m, b):
    mean = (a + 4 * m + b) / 6
    pert = simulate(project(ranged("x", a, m, b, "pert")))
    assert_moments(pert.makespan, mean, (mean - a) * (b - mean) / 7)
    fuzzy = activity("x", 0, fuzzy_duration={"low": a, "likely": m, "high": b})
    for plan, fields in (
        (project(ranged("x", a, m, b)), {}),
        (project(fuzzy), {}),
        (project(activity("x", m)), {"spread": {"low": a / m, "high": b / m}}),
    ):
        variance = (a * a + m * m + b * b - a * m - a * b - m * b) / 18
        assert_moments(simulate(plan, **fields).makespan, (a + m + b) / 3, variance)


def test_one_risk_event_strikes_all_its_activities_and_is_paid_once():
    risk = {"probability": 0.3, "duration_factor": 1.5, "delay": 1, "cost": 500}
    plan = project(
        activity("a", 4, cost=100),
        activity("b", 6),
        activity("aside", 2),
        links=[link("a", "b")],
        risks=[{"id": "rain", "activities": ["a", "b"], **risk}],
        indirect_cost=10,
    )
    answer = simulate(plan, deadline=10, budget=200)
    assert_moments(answer.makespan, 10 + 0.3 * 7, 0.21 * 7**2)
    assert_moments(answer.cost, 200 + 0.3 * 570, 0.21 * 570**2)
    assert (answer.makespan.p50, answer.makespan.p80, answer.cost.p80) == (10, 17, 770)
    (rain,) = answer.risks
    assert rain.frequency == share(0.3)
    assert answer.deadline_chance == answer.budget_chance == pytest.approx(1 - rain.frequency)
    assert (rain.makespan_impact, rain.cost_impact, rain.sensitivity) == pytest.approx((7, 570, 1))
    assert [entry.criticality for entry in answer.activities] == [1, 1, 0]


def test_sensitivity_is_the_rank_correlation_with_the_makespan():
    """For either of two uniform terms and their sum it is 0.7, where Pearson's is 0.707."""
    work = [ranged(name, 5, 6, 7, "uniform") for name in "ab"]
    plan = project(*work, ranged("aside", 1, 2, 3), activity("c", 1), links=[link("a", "b")])
    sensitivities = [entry.sensitivity for entry in simulate(plan).activities]
    assert sensitivities == [near(0.7, 0.4), near(0.7, 0.4), near(0, 1), 0]


def test_a_spread_leaves_a_range_alone_and_crashing_scales_it():
    rushed = ranged("a", 8, 10, 18, overtime={"duration": 5, "cost": 1})
    answer = simulate(project(rushed), spread={"low": 0.1, "high": 9})
    assert answer.schedule.makespan == 5
    assert_moments(answer.makespan, 6, 21 / 18)


def test_a_run_keeps_the_extra_capacity_and_pays_for_it_as_long_as_it_lasts():
    expansion = {"max_extra": 5, "cost_per_unit": 100, "cost_per_time": 3}
    plan = project(
        *(ranged(name, 10, 15, 20, "uniform", demands={"crane": 1}) for name in "ab"),
        resources=[{**CRANE[0], "expansion": expansion}],
    )
    both = simulate(plan)
    assert both.schedule.resources[0].extra == 1
    assert_moments(both.makespan, 50 / 3, 50 / 9)
    assert both.cost.mean == pytest.approx(100 + 3 * both.makespan.mean)
    in_turn = simulate(plan, plan=engine.solve(plan, objective="cost").schedule)
    assert_moments(in_turn.makespan, 30, 50 / 3)
    assert in_turn.cost.percentiles[100] == 0


@pytest.mark.parametrize("owner", ["project", "subproject", "activity", "resource"])
@pytest.mark.parametrize(("due", "lateness", "variance"), [(16, 0.8, 112 / 75), (8, 7, 25 / 3)])
def test_a_run_pays_for_its_own_lateness(owner, due, lateness, variance):
    work = [ranged("a", 10, 15, 20, "uniform", demands={"crane": 1})]
    work += [activity("later", 50)] * (owner != "project")
    plan = project(*work, resources=CRANE, subprojects=[{"id": "part", "activities": ["a"]}])
    owners = {"subproject": plan.subprojects, "activity": plan.activities}
    late = {**owners, "resource": plan.resources, "project": [plan]}[owner][0]
    late.due, late.late_penalty = due, 10
    assert_moments(simulate(plan).cost, 10 * lateness, 100 * variance)


def test_a_resource_is_paid_for_the_time_that_the_work_takes():
    crew = {"id": "crew", "capacity": 3, "usage_rate": 5, "holding_rate": 1}
    plan = project(ranged("a", 10, 12, 20, "uniform", demands={"crew": 2}), resources=[crew])
    assert_moments(simulate(plan).cost, 13 * 15, 13**2 * 25 / 3)


def test_only_what_is_left_of_started_work_is_drawn():
    plan = project(
        ranged("done", 1, 2, 9, progress={"actual_start": 0, "actual_finish": 2}),
        ranged("begun", 8, 8, 16, "uniform", progress={"actual_start": 2, "remaining_duration": 4}),
        links=[link("done", "begun")],
        risks=[{"id": "past", "probability": 1, "activities": ["done"], "delay": 50}],
        status_time=6,
    )
    assert_moments(simulate(plan).makespan, 12, 16 / 12)


def test_runs_that_break_a_latest_finish_are_counted():
    answer = simulate(project(ranged("a", 10, 15, 20, "uniform", latest_finish=17)))
    assert answer.broken_runs / RUNS == share(0.3)
    assert f"{answer.broken_runs:,} of 20,000 runs broke" in answer.warnings[0]


@pytest.mark.parametrize("own_calendar", [False, True])
def test_percentiles_and_deadlines_are_dates_of_the_calendar(own_calendar):
    """From Monday 1 March, four to eight days of work end from Friday to Wednesday."""
    plan = project(ranged("a", 4, 5, 8, "uniform"), calendar={"start": "2027-03-01"})
    if own_calendar:
        plan.calendars.add(id="curing", working_hours=["06:00-22:00"])
        plan.activities.add(id="b", calendar="curing", modes=[{"duration": 1}])
    answer = simulate(plan, deadline_date="2027-03-07")
    assert answer.deadline_chance == share(0.25)
    assert answer.makespan.p10_date.startswith("2027-03-05")
    assert answer.makespan.p80_date.startswith("2027-03-10")
