from paretime import v1
from paretime.model.search.archive import ParetoArchive
from paretime.model.search.goal import Goal
from paretime.model.search.pareto import choose, spread
from paretime.model.solution import Solution

CURVE = Goal(None, 100)


def holding(*results):
    archive = ParetoArchive()
    for makespan, cost in results:
        archive.offer(Solution(makespan, cost, None, None, None, None))
    return archive


def test_only_non_dominated_schedules_are_kept():
    archive = holding((9, 50), (12, 40), (15, 30), (12, 40), (11, 35), (20, 30), (9, 45))
    assert [found[:2] for found in archive.solutions()] == [(9, 45), (11, 35), (15, 30)]
    assert [found[:2] for found in archive.solutions(Goal(None, 14, 44))] == [(11, 35)]


def test_a_curve_with_proven_points_is_not_settled_while_one_could_be_missing():
    archive = holding((9, 45), (15, 30))
    archive.prove(8)
    archive.prove_all([9, 100], [45, 30])
    assert archive.gaps(CURVE) == [(14, 44)]
    assert archive.settles(Goal(v1.OBJECTIVE_MAKESPAN, 100))
    archive.prove(14, 45)
    assert archive.settles(CURVE)
    assert archive.makespan_bound(budget=44) == 15


def test_a_schedule_outranks_a_verdict_whichever_comes_first():
    archive = holding()
    archive.prove(100)
    archive.offer(Solution(9, 45, None, None, None, None))
    archive.prove(20, 46)
    assert archive.cost_bound(9) == 0
    assert not archive.settles(CURVE)


def test_compromises_are_chosen_on_the_scaled_curve():
    points = [(10, 900), (12, 500), (16, 300), (20, 100)]
    assert choose(points, v1.OBJECTIVE_BALANCED) == (1, 0.5)
    assert choose(points, v1.OBJECTIVE_WEIGHTED, 1, 3) == (3, 1)
    assert choose(points, v1.OBJECTIVE_WEIGHTED, 3, 1) == (0, 1)
    assert spread(10, 4) == [0, 3, 6, 9]
