"""A batch confirms just what an audit of each placement would."""

import random

import numpy as np
import pytest

from paretime import engine
from paretime.model.checker.axis import Placement
from paretime.model.checker.batch import confirmed, takes_batches
from paretime.model.checker.placement import Auditor
from paretime.model.checker.schedule import placement_of
from tests.building import activity, link, project
from tests.unresourced_projects import unresourced_project


def together(placements):
    return Placement(*(np.array([p[k] for p in placements]) for k in range(4)), {})


def test_a_batch_agrees_with_single_audits_on_valid_and_spoilt_placements():
    verdicts = []
    for seed in range(40):
        plan, rng = unresourced_project(seed), random.Random(seed)
        if not takes_batches(auditor := Auditor(plan)):
            continue
        points = engine.solve_curve(plan, threads=1, max_schedules=6).points
        valid = [placement_of(plan, p.schedule, False) for p in points if p.HasField("schedule")]
        for _ in range(30 if valid else 0):
            rows = together(valid)
            k, j = rng.randrange(len(valid)), rng.randrange(len(plan.activities))
            mode, overtime, start, finish = rng.choice(
                [(0, 0, 0, 0), (1, 0, 0, 0), (-1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 0.5, 0.5)]
                + [(0, 0, a, b) for a in (-1, 0, 1) for b in (-1, 0, 1)]
            )
            rows.mode[k, j] += mode
            rows.overtime[k, j] ^= bool(overtime)
            rows.start[k, j] += start
            rows.finish[k, j] += finish
            single = Auditor(plan)
            audits = [single.audit(Placement(*row, {})) for row in zip(*rows[:4], strict=True)]
            is_valid = not any(audit.violations for audit in audits)
            expected = [(a.makespan, a.cost["total"]) for a in audits] if is_valid else None
            assert confirmed(auditor, rows) == expected, seed
            verdicts.append(is_valid)
    assert min(verdicts.count(True), verdicts.count(False)) > 50


@pytest.mark.parametrize(
    "fields",
    [
        {"resources": [{"id": "R", "capacity": 1}]},
        {"resources": [{"id": "R", "capacity_changes": [{"time": 2, "capacity": 1}]}]},
        {"resources": [{"id": "R", "available_from": 1}]},
        {"resources": [{"id": "R", "due": 1}]},
        {"subprojects": [{"id": "S", "activities": ["A"]}]},
        {"links": [link("A", "B", mode_lags=[{"predecessor_mode": 1, "successor_mode": 1}])]},
        {"activities": [activity("A", 1, pinned_start=0)]},
        {"activities": [activity("A", 1, due=0)]},
        {"activities": [activity("A", 1, progress={"actual_start": 0})]},
    ],
)
def test_a_rule_that_it_does_not_know_keeps_a_project_from_it(fields):
    plain = project(activity("A", 1), activity("B", 1))
    assert takes_batches(Auditor(plain))
    assert not takes_batches(Auditor(project(*plain.activities, **fields)))
