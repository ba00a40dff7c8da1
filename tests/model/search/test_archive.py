from paretime import v1
from paretime.model.search.archive import ParetoArchive
from paretime.model.search.goal import Goal
from paretime.model.search.pareto import choose, spread
from paretime.model.solution import Solution

CURVE = Goal(None, 100)


def found(makespan, cost):
    return Solution(makespan, cost, None, [0], None, None, "a search")


def holding(*results):
    archive = ParetoArchive()
    for makespan, cost in results:
        archive.offer(found(makespan, cost))
    return archive


def test_only_non_dominated_schedules_are_kept():
    archive = holding((9, 50), (12, 40), (15, 30), (12, 40), (11, 35), (20, 30), (9, 45))
    assert [found[:2] for found in archive.solutions()] == [(9, 45), (11, 35), (15, 30)]
    assert [found[:2] for found in archive.solutions(Goal(None, 14, 44))] == [(11, 35)]


def test_a_curve_with_proven_points_is_not_settled_while_one_could_be_missing():
    archive = holding((9, 45), (15, 30))
    archive.prove(8)
    archive.prove(9, 45)
    archive.prove(100, 30)
    assert archive.gaps(CURVE) == [(14, 44)]
    assert archive.settles(Goal(v1.OBJECTIVE_MAKESPAN, 100))
    archive.prove(14, 45)
    assert archive.settles(CURVE)
    assert archive.makespan_bound(budget=44) == 15


def test_a_rejected_schedule_gives_way_to_those_that_it_beat():
    archive = holding((9, 50), (15, 30))
    archive.offer(invalid := found(8, 20))
    archive.offer(found(12, 40))
    archive.reject(invalid, valid=[found(20, 25)])
    assert [kept[:2] for kept in archive.solutions()] == [(9, 50), (12, 40), (15, 30), (20, 25)]


def test_a_schedule_outranks_a_verdict_whichever_comes_first_and_that_is_a_fault(lenient):
    archive = holding()
    archive.prove(100)
    archive.offer(found(9, 45))
    archive.prove(20, 46)
    assert archive.faults == ["Internal fault: a schedule from a search refutes a proof."] * 2
    assert archive.cost_bound(9) == 0
    assert not archive.settles(CURVE)


def test_compromises_are_chosen_on_the_scaled_curve():
    points = [(10, 900), (12, 500), (16, 300), (20, 100)]
    assert choose(points, v1.OBJECTIVE_BALANCED) == (1, 0.5)
    assert choose(points, v1.OBJECTIVE_WEIGHTED, 1, 3) == (3, 1)
    assert choose(points, v1.OBJECTIVE_WEIGHTED, 3, 1) == (0, 1)
    assert spread(10, 4) == [0, 3, 6, 9]
