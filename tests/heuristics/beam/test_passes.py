"""Single passes of the beam, where it sees all of a project's rules, against the checker."""

import random

import pytest

from paretime import engine, v1
from paretime.heuristics.beam import states
from paretime.model.search.stop import Stop
from tests.heuristics.packing import begun, schedule_of, starts, tight


def linked(seed, count, resources=2):
    """Return one mode each, with milestones, work that takes nothing, and lags from either end."""
    rng, plan = random.Random(seed), v1.Project()
    names = [plan.resources.add(id=f"R{r}", capacity=6).id for r in range(resources)]
    for j in range(count):
        demands = {name: rng.randint(0, 5) for name in names} if rng.random() < 0.85 else {}
        duration = rng.choice([0, 1, 2, 3, 4, 5, 7]) if j else 1
        plan.activities.add(id=str(j)).modes.add(duration=duration, demands=demands)
        for tail in {rng.randrange(max(0, j - 20), j) for _ in range(rng.randrange(3) * (j > 0))}:
            link = plan.links.add(predecessor=str(tail), successor=str(j))
            if rng.random() < 0.3:
                link.min_lag = rng.randint(1, 4)
                link.type = rng.choice([v1.LINK_TYPE_FINISH_TO_START, v1.LINK_TYPE_START_TO_START])
    return plan


def test_a_beam_that_drops_nothing_finds_the_shortest_schedule():
    narrow = 0
    for seed in range(40):
        plan = linked(seed, 8)
        best = engine.solve(plan, method="cp-sat", threads=1)
        assert best.status == v1.STATUS_OPTIMAL
        assert schedule_of(plan, starts(begun(plan), 5000)).makespan == best.schedule.makespan, seed
        narrow += schedule_of(plan, starts(begun(plan), 1)).makespan > best.schedule.makespan
    assert narrow > 3


@pytest.mark.parametrize("is_forward", [True, False])
@pytest.mark.parametrize("width", [1, 40])
def test_links_and_capacities_hold_in_projects_far_larger_than_its_view(is_forward, width):
    for seed in range(12):
        plan = linked(seed, 300, resources=1 + 2 * (seed % 11))
        schedule_of(plan, starts(begun(plan, is_forward), width))


def test_it_keeps_releases_and_works_around_changing_capacities():
    for seed in range(12):
        plan, rng = linked(seed, 100), random.Random(seed)
        for activity in plan.activities:
            activity.earliest_start = rng.choice([0, 0, rng.randrange(100)])
        for resource in plan.resources:
            for time in sorted(rng.sample(range(1, 90), 8)):
                resource.capacity_changes.add(time=time, capacity=rng.randrange(9))
            resource.capacity_changes.add(time=90, capacity=8)
        schedule_of(plan, starts(begun(plan), 30))


def test_a_reward_keeps_earlier_starts_even_where_they_leave_gaps():
    plan = linked(1, 120)
    earlier = 2 * starts(begun(plan), 20)
    assert (starts(begun(plan, earlier=earlier, reward=10), 50) == earlier).mean() > 0.9
    assert (starts(begun(plan, earlier=earlier, reward=0), 50) == earlier).mean() < 0.3


def test_a_pass_whose_log_is_full_narrows_and_still_ends():
    plan = tight(400)
    passes = begun(plan)
    assert passes.advance(2000, Stop()) is None
    passes._beam.progress[states._LOGGED] = states.LOG_ROWS - 10
    schedule_of(plan, starts(passes, 2000))
    assert passes._beam.progress[states._LOGGED] < len(passes._beam.log)


def test_a_release_far_in_the_future_takes_no_period_for_each_tick():
    plan = tight(60)
    plan.activities[59].earliest_start = 10**8
    passes = begun(plan, length=10**8)
    assert starts(passes, 10).argmax() == 59
    assert passes._beam.progress[states.NOW] < 2000
