import pytest

from paretime import engine, v1
from paretime.reports.charts.spending import spending
from paretime.reports.choices import ChoiceReader
from paretime.reports.timeline import Timeline
from paretime.v1._plain import from_plain
from tests.data import case


def spent(project, schedule):
    timeline = Timeline(project, [schedule])
    return spending(timeline, schedule, ChoiceReader(timeline).read(schedule))


def test_costs_run_with_the_work_and_a_milestones_cost_comes_at_once():
    plan = {
        "calendar": {"start": "2027-03-04"},
        "indirect_cost": 1,
        "due": 3,
        "late_penalty": 1000,
        "activities": [
            {"id": "long", "modes": [{"duration": 4, "cost": 40}]},
            {"id": "fee", "pinned_start": 2, "modes": [{"cost": 500}]},
        ],
    }
    project = from_plain(v1.Project, plan)
    assert spent(project, engine.solve(project).schedule) == [
        ("2027-03-04T08:00:00", 0),
        ("2027-03-08T08:00:00", 22),
        ("2027-03-08T08:00:00", 522),
        ("2027-03-08T17:00:00", 533),
        ("2027-03-09T17:00:00", 1544),
    ]


@pytest.mark.parametrize("name", ["overtime-table4", "mixed-linear-lags", "hired-optimistic"])
@pytest.mark.parametrize("objective", ["makespan", "cost"])
def test_the_s_curve_rises_to_the_total_cost_at_the_finish(name, objective):
    project = case(name)
    schedule = engine.solve(project, objective=objective).schedule
    places, totals = zip(*spent(project, schedule), strict=True)
    assert list(totals) == sorted(totals)
    assert (totals[0], places[-1]) == (0, schedule.makespan)
    assert totals[-1] == pytest.approx(schedule.cost.total, abs=0.01)


def test_only_bought_time_counts_as_crashed():
    ways = {
        "dearer and faster": [{"duration": 5, "cost": 1}, {"duration": 3, "cost": 2}],
        "faster for nothing": [{"duration": 5}, {"duration": 3}],
        "cut": [{"duration": 5, "linear_crash": {"min_duration": 3, "cost_per_time": 1}}],
        "short anyway": [{"duration": 2, "overtime": {"duration": 1, "cost": 9}}],
    }
    project = from_plain(
        v1.Project, {"activities": [{"id": k, "modes": m} for k, m in ways.items()]}
    )
    choices = ChoiceReader(Timeline(project)).read(engine.solve(project).schedule)
    assert [choice.is_crashed for choice in choices] == [True, False, True, False]
