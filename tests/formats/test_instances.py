import psplib
import pytest

from paretime.engine import solve
from paretime.formats import read_project
from tests.data import shared
from tests.formats.views import durations, links

PSPLIB = """\
jobs (incl. supersource/sink ):  3
RESOURCES
  - renewable                 :  1   R
  - nonrenewable              :  1   N
  - doubly constrained        :  0   D
****
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          1           2
   2        2          1           3
   3        1          0
****
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  N 1
----
  1      1     0       0    0
  2      1     2       4    9
         2     6       1    5
  3      1     0       0    0
****
RESOURCEAVAILABILITIES:
  R 1  N 1
    7    8
"""
PATTERSON = "3 1\n7\n0 0 1 2\n6 4 1\n 3\n0 0 0\n"
PROGEN = """\
2 1 0 0
0 1 1 1 [0 0]
1 2 2 2 3 [1 2 3 4] [5 6]
2 2 2 1 3 [-9 -9 -9 -9] [7 8]
3 1 0
0 1 0 0
1 1 5 2
  2 6 1
2 1 7 2
  2 8 1
3 1 0 0
3
"""


def test_psplib_file_gives_modes_and_both_kinds_of_resource(read):
    loaded = read(PSPLIB, "a.mm")
    assert durations(loaded) == {"1": [0], "2": [2, 6], "3": [0]}
    resources = [(r.id, r.capacity, r.nonrenewable) for r in loaded.project.resources]
    assert resources == [("R1", 7, False), ("N1", 8, True)]
    assert dict(loaded.project.activities[1].modes[1].demands) == {"R1": 1, "N1": 5}


def test_progen_lags_run_start_to_start_by_the_predecessors_mode_first(read):
    loaded = read(PROGEN, "a.sch")
    assert "2>1 SS-9" in links(loaded)
    lags = loaded.project.links[1].mode_lags
    assert [(lag.predecessor_mode, lag.successor_mode, lag.min_lag) for lag in lags] == [
        (1, 1, 1),
        (1, 2, 2),
        (2, 1, 3),
        (2, 2, 4),
    ]


def test_lag_back_to_the_dummy_start_is_a_deadline_from_time_zero(read):
    text = "1 1 0 0\n0 1 1 1 [0]\n1 1 2 0 2 [-4] [3]\n2 1 0\n0 1 0 0\n1 1 3 1\n2 1 0 0\n1\n"
    project = read(text, "a.sch").project
    project.activities[1].earliest_start = 5
    assert not solve(project, threads=1).HasField("schedule")


@pytest.mark.parametrize(
    ("text", "name"), [(PSPLIB, "a.mm"), (PATTERSON, "a.rcp"), (PROGEN, "a.sch")]
)
def test_file_cut_anywhere_is_refused(text, name, refusal):
    for length in range(1, len(text.rstrip())):
        assert name in refusal(text[:length], name)


def test_fault_names_its_line(refusal):
    assert "line 5: job 2 has the successor 9" in refusal(
        PATTERSON.replace(" 3\n", " 9\n"), "a.rcp"
    )
    assert "line 18: a duration of job 2" in refusal(PSPLIB.replace(" 6 ", " six "), "a.mm")


@pytest.mark.parametrize(
    ("folder", "kind", "first"),
    [
        ("j30", "psplib", 1),
        ("j10-mm", "psplib", 1),
        ("mmlib-plus", "psplib", 1),
        ("rg300", "patterson", 1),
        ("ubo50", "rcpsp_max", 0),
    ],
)
def test_public_instance_reads_as_the_psplib_package_reads_it(folder, kind, first):
    path = min(p for p in shared(f"benchmarks/{folder}").iterdir() if p.suffix != ".csv")
    theirs, ours = psplib.parse(path, kind), read_project(path)
    assert [r.capacity for r in ours.resources] == [r.capacity for r in theirs.resources]
    for own, other in zip(ours.activities, theirs.activities, strict=True):
        modes = [(m.duration, [m.demands.get(r.id, 0) for r in ours.resources]) for m in own.modes]
        assert modes == [(mode.duration, mode.demands) for mode in other.modes]
    assert [(int(k.predecessor), int(k.successor), k.min_lag) for k in ours.links] == [
        (job + first, successor + first, activity.delays[n] if activity.delays else 0)
        for job, activity in enumerate(theirs.activities)
        for n, successor in enumerate(activity.successors)
    ]
