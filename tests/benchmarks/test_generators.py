from itertools import pairwise

import pytest

from benchmarks import generators
from benchmarks.peers.pymoo import pymoo_curve
from paretime import engine
from paretime.formats import read_project
from paretime.model.validation.project import project_faults
from tests.data import EXPECTED, case, shared


@pytest.mark.parametrize(
    "generate",
    [
        generators.li_xu_wei,
        generators.seyed_hosseini,
        lambda size, seed: generators.mixed(size, ["fuzzy", "linear", "shifts"], seed),
    ],
)
def test_seed_fixes_a_valid_project(generate):
    project = generate(20, seed=1)
    assert project_faults(project) == []
    assert project == generate(20, seed=1) != generate(20, seed=2)


@pytest.mark.parametrize("serial", [0, 0.3, 0.7, 1])
def test_li_xu_wei_has_the_wanted_depth_and_slopes(serial):
    project = generators.li_xu_wei(101, (8, 30), serial)
    depth = dict.fromkeys((activity.id for activity in project.activities), 0)
    for link in project.links:
        depth[link.successor] = max(depth[link.successor], depth[link.predecessor] + 1)
    assert max(depth.values()) == round(100 * serial)
    for activity in project.activities:
        assert 8 <= len(activity.modes) <= 30
        for fast, slow in pairwise(activity.modes):
            assert (fast.cost - slow.cost) / (slow.duration - fast.duration) in range(1, 9)


def test_wuliang_chengen_rebuilds_the_papers_table_3():
    source = read_project(shared("benchmarks/j10-mm/j102_2.mm"))
    project = generators.wuliang_chengen(source)
    modes = {
        a.id: sorted((m.duration, m.overtime.duration) for m in a.modes) for a in project.activities
    }
    # The table also lists a mode of activity 2 that demands more than there is.
    assert (modes["2"], modes["3"], modes["4"]) == (
        [(27, 17)],
        [(3, 2), (15, 9)],
        [(24, 15)],
    )
    assert [r.overtime_rate / r.holding_rate for r in project.resources] == [3.5, 3.5]


@pytest.mark.parametrize(("modes", "each"), [(2, 1), (3, 1), (2, 2), (3, 2)])
def test_seyed_hosseini_has_maximum_lags_and_a_schedule(modes, each):
    project = generators.seyed_hosseini(20, modes, each)
    assert len(project.resources) == modes * each
    assert any(link.HasField("max_lag") for link in project.links)
    assert engine.solve(project, method="ga", max_evaluations=500).HasField("schedule")


def test_pymoo_peer_finds_points_of_the_proven_curve_and_none_below():
    proven = EXPECTED["bridge"]["curve"]
    found = pymoo_curve(case("bridge"), evaluations=1000)
    assert sum(list(point) in proven for point in found) > 10
    assert all(cost >= min(c for t, c in proven if t <= time) for time, cost in found)
