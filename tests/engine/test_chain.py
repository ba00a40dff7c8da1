from itertools import pairwise

from paretime import v1
from paretime.engine import solve, solve_curve
from tests.building import activity, link, project
from tests.data import case
from tests.random_projects import random_project

TIES = (v1.RULE_KIND_MIN_LAG, v1.RULE_KIND_MAX_LAG)
CAPACITIES = (v1.RULE_KIND_CAPACITY, v1.RULE_KIND_CAPACITY_CHANGE)


def test_each_step_names_the_link_resource_or_date_that_holds_it():
    project = {
        "resources": [{"id": "crane", "capacity": 1, "available_from": 2}],
        "activities": [
            {"id": "lift-a", "modes": [{"duration": 5, "demands": {"crane": 1}}]},
            {"id": "lift-b", "modes": [{"duration": 4, "demands": {"crane": 1}}]},
            {"id": "bolt", "modes": [{"duration": 3}]},
            {"id": "sweep", "modes": [{"duration": 1}]},
        ],
        "links": [
            {"predecessor": "lift-a", "successor": "lift-b", "type": "LINK_TYPE_START_TO_START"},
            {"predecessor": "lift-b", "successor": "bolt", "min_lag": 1},
        ],
    }
    chain = solve(project, critical_chain=True).schedule.critical_chain
    assert [(step.held_by.path, step.text) for step in chain] == [
        ("project.resources[0].available_from", '"lift-a" starts at 2, when "crane" arrives.'),
        ("project.resources[0].capacity", '"lift-b" starts at 7, when "lift-a" frees "crane".'),
        (
            "project.links[1].min_lag",
            '"bolt" starts at 12, 1 after its predecessor "lift-b" finishes.',
        ),
    ]


def test_the_chain_is_left_out_unless_asked_for_and_is_on_every_schedule_of_a_curve():
    project = case("bridge")
    assert not solve(project).schedule.critical_chain
    points = solve_curve(project, critical_chain=True, max_schedules=3).points
    assert sum(bool(point.schedule.critical_chain) for point in points) == 3


def test_random_chains_run_unbroken_from_a_date_to_the_finish():
    kinds = set()
    for seed in range(60):
        request = {
            "project": random_project(seed, 4, max_lags=seed % 3 == 0),
            "critical_chain": True,
        }
        schedule = solve(request, threads=1, method="cp-sat").schedule
        if not schedule.activities:
            continue
        entry, chain = {entry.id: entry for entry in schedule.activities}, schedule.critical_chain
        assert entry[chain[-1].activity].finish == schedule.makespan
        waiting = [step for step in chain if step.held_by.kind != v1.RULE_KIND_PROGRESS]
        assert all(entry[step.activity].critical for step in waiting)
        assert chain[0].held_by.kind not in TIES
        assert (
            chain[0].HasField("held_by")
            or "no rule" in chain[0].text
            or not entry[chain[0].activity].start
        )
        for before, step in pairwise(chain):
            rule, first, second = step.held_by, entry[before.activity], entry[step.activity]
            if rule.kind in CAPACITIES:
                assert first.finish == second.start
                assert rule.resource in first.demands and rule.resource in second.demands
            else:
                assert set(rule.activities) == {first.id, second.id}
        kinds.update(step.held_by.kind for step in chain)
    assert kinds >= {v1.RULE_KIND_MIN_LAG, v1.RULE_KIND_CAPACITY, v1.RULE_KIND_AVAILABLE_FROM}


def test_finished_work_is_not_critical_and_running_work_only_if_its_finish_cannot_slip():
    plan = project(
        activity("done", 2, progress={"actual_start": 0, "actual_finish": 2}),
        activity("long", 9, progress={"actual_start": 2}),
        activity("short", 3, progress={"actual_start": 2}),
        activity("next", 4),
        links=[link("done", "long"), link("short", "next")],
        status_time=3,
    )
    stated = [(entry.total_float, entry.critical) for entry in solve(plan).schedule.activities]
    assert stated == [(0, False), (0, True), (2, False), (2, False)]
