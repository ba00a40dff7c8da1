import random

import pytest

from paretime.v1 import InvalidInputError
from tests.formats.table.styles import Style, random_plan

TYPES = {0: "FS", 2: "SS", 3: "FF"}
SEEDS = range(300)


def assert_same(project, plan):
    scale = {"hour": 8}.get(project.time_unit, 1)
    works = [
        (
            a.id,
            a.name,
            m.duration / scale,
            m.cost,
            (c.min_duration / scale, c.cost_per_time * scale),
        )
        for a in project.activities
        for m in a.modes
        for c in [m.linear_crash]
    ]
    assert works == [(*work[:4], work.crash or (0, 0)) for work in plan.works]
    links = {(k.predecessor, k.successor, TYPES[k.type], k.min_lag / scale) for k in project.links}
    assert links == plan.links
    assert project.indirect_cost * scale == pytest.approx(plan.indirect_cost)
    assert project.calendar.holidays == (["{}/{}".format(*plan.holidays)] if plan.holidays else [])


def test_table_in_any_style_reads_back_the_same_or_is_refused_with_its_cause(read):
    refused = 0
    for seed in SEEDS:
        rng = random.Random(seed)
        plan = random_plan(rng)
        name, content = Style(rng).file(plan)
        try:
            assert_same(read(content, name).project, plan)
        except InvalidInputError as error:
            refused += 1
            # Only a date such as 01/03/2027 is ambiguous in these styles.
            assert "Give --date-order" in str(error), f"seed {seed}"
        except AssertionError as error:
            raise AssertionError(f"seed {seed} is misread") from error
    assert 0 < refused < len(SEEDS) / 10
