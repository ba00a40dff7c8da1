"""Each paper's own operators, beside plain restatements of what the papers say."""

import numpy as np
import pytest

from benchmarks.generators import li_xu_wei, mixed
from paretime import engine, v1
from paretime.heuristics.encoding.options import list_options
from paretime.heuristics.published import continuous_ga, ga, nsga2, two_phase_ga
from paretime.heuristics.published.evaluator import Evaluator
from paretime.heuristics.published.mode_lists import roulette
from paretime.heuristics.sgs.cpm import build_paths, find_paths
from paretime.model.compiler.build import compile_project
from paretime.model.jit.records import records
from paretime.model.search.goal import Goal
from paretime.model.search.pareto import efficient
from paretime.model.search.stop import Stop
from paretime.model.search.task import Task
from tests.data import case


def trials_for(project, method, **settings):
    instance = compile_project(project)
    task = Task(
        instance, Goal(None, instance.horizon), Stop(), parameters=v1.Parameters(**settings)
    )
    return Evaluator(task, method, list_options(instance))


def critical_path(project, durations):
    """Return the earliest starts, the latest starts and the length, for sorted activities."""
    index = {activity.id: j for j, activity in enumerate(project.activities)}
    links = sorted((index[link.predecessor], index[link.successor]) for link in project.links)
    early = [0] * len(durations)
    for tail, head in links:
        early[head] = max(early[head], early[tail] + durations[tail])
    length = max(start + duration for start, duration in zip(early, durations, strict=True))
    late = [length - duration for duration in durations]
    for tail, head in reversed(links):
        late[tail] = min(late[tail], late[head] - durations[tail])
    return early, late, length


def day_by_day(project, modes):
    """Section 5.2 of the two-phase paper."""
    durations = [int(mode.duration) for mode in modes]
    late, finish, day = critical_path(project, durations)[1], {}, 0
    ids = [activity.id for activity in project.activities]
    while len(finish) < len(ids):
        for j in sorted(range(len(ids)), key=lambda j: (late[j], durations[j])):
            before = [
                ids.index(link.predecessor) for link in project.links if link.successor == ids[j]
            ]
            running = [modes[i] for i in finish if finish[i] > day] + [modes[j]]
            fits = all(
                sum(mode.demands.get(r.id, 0) for mode in running) <= r.capacity
                for r in project.resources
            )
            if j not in finish and fits and all(finish.get(i, day + 1) <= day for i in before):
                finish[j] = day + durations[j]
        day += 1
    return [finish[j] for j in range(len(ids))]


@pytest.mark.parametrize("seed", range(3))
def test_parallel_decoder_allocates_day_by_day_as_published(seed):
    project = mixed(20, [], seed)
    evaluator = trials_for(project, v1.METHOD_GA_TWO_PHASE)
    for chosen in evaluator.draw(15):
        two_phase_ga.allocate(evaluator, chosen[None])
        numbers = evaluator.problem.options["mode"][chosen]
        modes = [a.modes[number - 1] for a, number in zip(project.activities, numbers, strict=True)]
        assert evaluator.decoder.ends[20:].tolist() == day_by_day(project, modes)


def test_two_phase_reaches_its_decoders_best_for_the_weights():
    # `python -m benchmarks.papers --only ga-two-phase` enumerates the modes. One list reaches 24.
    answer = engine.solve(
        case("two-phase"),
        method="ga-two-phase",
        objective="weighted",
        time_weight=10,
        cost_weight=1,
        max_evaluations=300_000,
        time_limit=600,
    )
    assert (answer.schedule.makespan, answer.schedule.cost.total) == (24, 26255)


def test_steepest_descent_makes_the_papers_moves():
    project = li_xu_wei(25, (2, 6), 0.4, seed=3)
    ladders = [[(mode.duration, mode.cost) for mode in a.modes] for a in project.activities]
    shortest, longest = (critical_path(project, [x[end][0] for x in ladders])[2] for end in (0, -1))
    at, points = [0] * 25, [(longest, sum(ladder[-1][1] for ladder in ladders))]
    for step in range(11):
        deadline = shortest + (longest - shortest) * step // 10
        while True:
            now = [ladder[k] for ladder, k in zip(ladders, at, strict=True)]
            early, late, length = critical_path(project, [duration for duration, _ in now])
            moves = [
                (cost - now[j][1], j)
                for j in range(25)
                for duration, cost in ladders[j][at[j] + 1 :][:1]
                if duration - now[j][0] <= deadline - length + late[j] - early[j]
            ]
            if not moves:
                break
            at[min(moves)[1]] += 1
        points.append((length, sum(cost for _, cost in now)))
    answer = engine.solve_curve(project, method="sd", parameters={"deadlines": 10})
    assert [(point.makespan, point.cost) for point in answer.points] == efficient(points)


def test_population_pass_marks_the_activities_without_float():
    project = li_xu_wei(30, (3, 3), 0.3)
    evaluator, paths = trials_for(project, v1.METHOD_NSGA2), build_paths(30, 9)
    chosen = evaluator.draw(9)
    find_paths(evaluator.forward, chosen, paths)
    for k, row in enumerate(chosen):
        early, late, length = critical_path(project, evaluator.options.duration[row].tolist())
        assert paths.critical[:, k].tolist() == np.equal(early, late).tolist()
        assert (paths.makespan[k], paths.cost[k]) == (length, evaluator.options.cost[row].sum())


@pytest.mark.parametrize(("threshold", "least", "most"), [(0.9, 100, 100), (0.3, 15, 45)])
def test_critical_path_crossover_passes_on_the_fathers_critical_genes(threshold, least, most):
    evaluator = trials_for(case("bridge"), v1.METHOD_NSGA2)
    chosen, critical = np.repeat([[1], [2]], 200, axis=1), np.zeros((2, 200), np.uint8)
    critical[0, :100], critical[1, 150:] = 1, 1
    parents = nsga2.Individuals(chosen, critical, np.array([10, 20]))
    children, rates = np.zeros((40, 200), np.int64), nsga2.Rates(1.0, 0.0, threshold, threshold)
    nsga2._breed(evaluator.rng, evaluator.alleles, rates, parents, np.arange(2), children)
    mixes = [pair for pair in children.reshape(20, 2, 200) if len(np.unique(pair)) == 2]
    assert mixes
    for son, daughter in mixes:
        assert least <= (son[:100] == 1).sum() <= most
        assert (son[100:] == 2).all()
        assert daughter.tolist() == [2] * 150 + [1] * 50


def test_nsga2_ranks_by_front_then_crowding_with_the_invalid_last():
    points = [(5, 5), (1, 1), (2, 9), (3, 8), (9, 2), (6, 6), (4, 7), (0, 0)]
    makespans, costs = zip(*points, strict=True)
    results = records(
        8, makespan=makespans, cost=costs, lateness=[0, 2, 0, 0, 0, 0, 0, 1], excess=0
    )
    order = nsga2._ranking(trials_for(case("bridge"), v1.METHOD_NSGA2), results)
    best_first = [(2, 9), (9, 2), (5, 5), (4, 7), (3, 8), (6, 6), (0, 0), (1, 1)]
    assert [points[k] for k in order] == best_first


def test_ga_crosses_priorities_by_position_and_modes_at_one_point():
    evaluator = trials_for(mixed(12, []), v1.METHOD_GA, crossover_rate=1, mutation_rate=0)
    species, first = ga._ListSpecies(evaluator), evaluator.options.first[:-1]
    genes = species.encode(
        np.stack((first, first + 1)), np.stack((np.arange(12), np.arange(12)[::-1]))
    )
    priorities, modes, _ = species.breed(genes, np.tile([0, 1], (30, 1)))
    for priority in priorities:
        assert sorted(priority) == list(range(12))
        assert (np.diff(priority[priority != np.arange(12)]) < 0).all()
    from_mother = modes != genes[1, 0]
    assert (np.diff(from_mother.astype(int)) >= 0).all()
    assert len(set(from_mother.sum(axis=1))) > 5


@pytest.mark.parametrize("module", [ga, continuous_ga])
def test_roulette_favours_the_cheap_and_puts_the_infeasible_last(module):
    evaluator = trials_for(case("bridge"), v1.METHOD_GA)
    slices = (getattr(module, "_ListSpecies", None) or module._CrashSpecies)(evaluator).slices(
        np.array([30.0, 10, 1, 20]), np.array([0, 0, 0.5, 0])
    )
    picks = np.bincount(roulette(evaluator.random, slices, 20_000))
    assert picks.argsort().tolist() == [2, 0, 3, 1]


def test_ga_continuous_adds_unequal_shares_of_two_resources():
    extras = {name: {"max_extra": 4, "time_saved": 1} for name in "ab"}
    project = {
        "time_step": 0.01,
        "indirect_cost": 100,
        "resources": [{"id": "a", "capacity": 7}, {"id": "b", "capacity": 4}],
        "activities": [
            {
                "id": "x",
                "modes": [
                    {
                        "duration": 20,
                        "demands": {"a": 1, "b": 1},
                        "resource_crash": {"extras": extras},
                    }
                ],
            },
            {"id": "y", "modes": [{"duration": 14, "demands": {"a": 2, "b": 2}}]},
        ],
    }
    answer = engine.solve(project, method="ga-continuous", objective="cost", max_evaluations=5000)
    assert 15 <= answer.schedule.makespan < 15.2
