"""The four rules by which a run is played, on seeded random projects."""

import random
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest

from paretime import engine, v1
from paretime.engine import loading
from paretime.engine.risk.draws import extremes
from paretime.engine.risk.play import BROKEN, OUTCOME, STRANDED, play_runs, run_for
from paretime.engine.risk.queueing import queues_for
from paretime.engine.risk.runs import play
from paretime.engine.risk.simulation import policies_for
from paretime.model.dates import with_times
from tests.building import activity, link, project
from tests.calendars.projects import everything
from tests.engine.risk.audit import Audit
from tests.random_projects import random_project, with_decisions

SEEDS = range(24)
SPREAD = v1.Spread(low=0.5, high=2)


def crowded(seed):
    """Return a project in which much work queues for resources whose capacity changes."""
    rng = random.Random(seed)
    resources = [{"id": name, "capacity": rng.randint(3, 6)} for name in "PQ"]
    times = sorted(rng.sample(range(1, 25), 4))
    levels = [rng.randint(0, 5), rng.randint(3, 6), rng.randint(0, 3), rng.randint(3, 5)]
    if seed % 2:
        changes = [{"time": t, "capacity": c} for t, c in zip(times, levels, strict=True)]
        resources[0]["capacity_changes"] = changes
    work = [
        activity(str(j), rng.randint(1, 5), demands={r: rng.randint(0, 3) for r in "PQ"})
        for j in range(12)
    ]
    pairs = {tuple(sorted(rng.sample(range(12), 2))) for _ in range(10)}
    kinds = ["finish_to_start"] * 4 + ["start_to_start", "finish_to_finish"]
    links = [
        link(str(a), str(b), rng.choice(kinds), min_lag=rng.choice([0, 0, 1]))
        for a, b in sorted(pairs)
    ]
    return project(*work, links=links, resources=resources)


KINDS = {
    "mixed": lambda seed: random_project(seed, 6),
    "calendars": everything,
    "crowded": crowded,
    "bought and due": lambda seed: with_decisions((crowded, everything)[seed % 3 > 1](seed), seed),
}


@cache
def solved(kind):
    loading.simulating()
    plans = [KINDS[kind](seed) for seed in SEEDS]
    with patch("paretime.engine.run.explain"):  # Why some have no schedule is beside the point.
        answers = [engine.solve(plan, threads=1, stall_limit=0.01) for plan in plans]
    found = [(p, a.schedule) for p, a in zip(plans, answers, strict=True) if a.HasField("schedule")]
    assert len(found) > len(SEEDS) / 3
    return found


def with_risks(plan, rng):
    risky = v1.Project()
    risky.CopyFrom(plan)
    for name in "xy":
        struck = rng.sample([a.id for a in plan.activities], 2)
        risk = {"delay": rng.choice([0, 1.5]), "duration_factor": rng.choice([0.5, 1, 2])}
        risky.risks.add(id=name, probability=0.4, activities=struck, **risk)
    return risky


def policy_of(plan, schedule, spread=None, **fields):
    request = with_times(v1.SimulateRequest(project=plan, spread=spread, **fields))
    policies = policies_for(request, schedule.makespan)
    return policies.of(schedule), policies.timeline


def sampled(policy, count):
    run, queues, outcome = run_for(policy.plan), queues_for(policy.pools), np.zeros(1, OUTCOME)
    for number in range(count):
        play_runs(*policy, run, queues, 5, number, outcome)
        yield run, outcome[0]


def has_leads(plan):
    return any(lags.min_lag < 0 for k in plan.links for lags in (k, *k.mode_lags))


@pytest.mark.parametrize("kind", KINDS)
def test_a_run_never_uses_a_duration_that_it_has_not_revealed(kind):
    """Lengthen all that is unfinished at some moment: nothing before that moment may change."""
    rng, compared = np.random.default_rng(0), 0
    for plan, schedule in solved(kind):
        if has_leads(plan):  # A lead is the planner's word that an end can be seen coming.
            continue
        policy, _ = policy_of(plan, schedule, SPREAD)
        longest = extremes(policy.draws)[1].astype(int)
        for run, _ in sampled(policy, 10):
            work, now = run.timings["duration"], rng.choice(run.time)
            other = policy.rehearse(np.where(run.done > now, rng.integers(work, longest + 2), work))
            past = (run.time <= now) | (other.time <= now)
            assert (run.time == other.time)[past].all()
            compared += (run.time != other.time).any()
    assert compared > 50


@pytest.mark.parametrize("kind", KINDS)
def test_runs_keep_lags_calendars_and_capacities_and_count_what_they_break(kind):
    audited = 0
    for k, (plan, schedule) in enumerate(solved(kind)):
        risky = with_risks(plan, random.Random(k))
        policy, timeline = policy_of(risky, schedule, SPREAD)
        audit = Audit(risky, schedule, timeline)
        for run, outcome in sampled(policy, 8):
            problems, is_broken = audit(run)
            is_overstretched = policy.plan.passes > 1 and outcome["faults"] & BROKEN
            if not (outcome["faults"] & STRANDED or is_overstretched):
                assert (problems, is_broken) == ([], bool(outcome["faults"] & BROKEN)), k
                audited += 1
    assert audited > 6 * len(solved(kind))


def test_the_audit_notices_a_run_that_passes_a_capacity_or_a_link():
    plan, schedule = solved("crowded")[0]
    policy, timeline = policy_of(plan, schedule, SPREAD, ignore_resources=True)
    run, audit = next(sampled(policy, 1))[0], Audit(plan, schedule, timeline)
    assert any(" at " in problem for problem in audit(run)[0])
    run.time[::2] = 0
    assert any(problem.startswith("link") for problem in audit(run)[0])


@pytest.mark.parametrize("kind", KINDS)
def test_with_nothing_uncertain_a_run_is_no_longer_or_dearer_than_the_schedule(kind):
    for k, (plan, schedule) in enumerate(solved(kind)):
        for entry in (mode for a in plan.activities for mode in a.modes):
            if entry.HasField("fuzzy_duration"):
                entry.duration = entry.fuzzy_duration.likely
                entry.ClearField("fuzzy_duration")
        policy, timeline = policy_of(plan, schedule)
        run, outcome = next(sampled(policy, 1))
        assert (run.time <= timeline.ends(schedule)).all(), k
        assert timeline.in_units(outcome["steps"]) <= schedule.makespan, k
        assert outcome["cost"] <= schedule.cost.total + 1e-9, k
        assert not outcome["faults"], k
        assert Audit(plan, schedule, timeline)(run) == ([], False), k


@pytest.mark.parametrize("seed", range(12))
def test_where_no_resource_is_scarce_all_starts_as_early_as_its_links_allow(seed):
    """The capacity is just the most that the links let run at once."""
    rng, n = random.Random(seed), 9
    demand = [rng.randint(1, 3) for _ in range(n)]
    pairs = sorted({tuple(sorted(rng.sample(range(n), 2))) for _ in range(12)})
    arcs = [(a, b, rng.random() < 0.8, rng.choice([0, 0, 1.5, -1])) for a, b in pairs]
    after = np.zeros((2 * n, 2 * n), bool)
    after[range(0, 2 * n, 2), range(1, 2 * n, 2)] = True
    for a, b, from_finish, lag in arcs:
        after[2 * a + from_finish, 2 * b] = lag >= 0
    for k in range(2 * n):
        after |= after[:, [k]] & after[k]
    sets = ([j for j in range(n) if bits >> j & 1] for bits in range(2**n))
    most = max(sum(demand[j] for j in s) for s in sets if not after[1::2, ::2][np.ix_(s, s)].any())
    plan = project(
        *(activity(str(j), rng.randint(1, 6), demands={"R": demand[j]}) for j in range(n)),
        links=[
            link(
                str(a), str(b), "finish_to_start" if from_finish else "start_to_start", min_lag=lag
            )
            for a, b, from_finish, lag in arcs
        ],
        resources=[{"id": "R", "capacity": most}],
    )
    schedule = engine.solve(plan, threads=1).schedule
    for entry in schedule.activities:  # Where the plan has them makes no difference.
        entry.start, entry.finish = entry.start + 4, entry.finish + 4
    policy, timeline = policy_of(plan, schedule, SPREAD)
    for run, _ in sampled(policy, 20):
        start, unit = np.zeros(n, int), timeline.per_step / timeline.step
        for a, b, from_finish, lag in arcs:
            end = start[a] + from_finish * run.timings["duration"][a]
            start[b] = max(start[b], end + lag * unit)
        assert (run.time[::2] == start).all()


@pytest.mark.parametrize("kind", KINDS)
def test_the_runs_are_the_same_on_any_number_of_threads(kind):
    policy, _ = policy_of(*solved(kind)[1], SPREAD)
    one, three = (play(policy, 30_000, 1, threads) for threads in (1, 3))
    assert (one.outcomes == three.outcomes).all()
    assert (one.critical == three.critical).all()
    assert one.critical.any()
