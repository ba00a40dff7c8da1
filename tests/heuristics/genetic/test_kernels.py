"""The main search's kernels beside their plain twins, on seeded random projects."""

import random
from itertools import product

import numba
import numpy as np
import pytest

from paretime import v1
from paretime.heuristics.encoding.nonrenewables import repair
from paretime.heuristics.encoding.options import list_options
from paretime.heuristics.genetic import operators
from paretime.heuristics.genetic.search import GeneticSearch
from paretime.heuristics.genetic.worker import Worker
from paretime.heuristics.sgs import profile
from paretime.heuristics.sgs.justification import justify
from paretime.heuristics.sgs.serial import Switching, build_decoder, serial_pass
from paretime.model.compiler.build import compile_project
from paretime.model.jit.rng import seeded_rng
from paretime.model.search.goal import Goal
from paretime.model.search.shadow_prices import ShadowPrices
from paretime.model.search.stop import Stop
from paretime.model.search.task import Task
from tests.heuristics import plain_search as plain

SEEDS = range(40)
kernel = numba.njit(_nrt=False)
one_pass = kernel(lambda d, order, chosen, t: serial_pass(d, order, chosen, t, None, 0.0, None))
justified = kernel(
    lambda f, b, order, chosen, end, s: justify(f, b, order, chosen, end, end, s, 0.0)
)
repaired = kernel(lambda p, r, movable, used, rng, row: repair(p, r, movable, used, rng, row, 900))
mutated = kernel(lambda net, order, mark, rng: operators.shift_mutation(net, order, mark, rng))
CROSSOVERS = {
    plain.block_crossover: kernel(lambda *given: operators.block_crossover(*given)),
    plain.order_crossover: kernel(lambda *given: operators.order_crossover(*given)),
}


class Case:
    """A project with two modes an activity, and a random choice of them."""

    def __init__(self, seed, size=12, link_types=(1,), longest=9):
        self.random = rng = random.Random(seed)
        self.project = project = v1.Project()
        for name, capacity in (("crew", 7), ("crane", 5), ("steel", 3 * size), ("fuel", 3 * size)):
            project.resources.add(id=name, capacity=capacity, nonrenewable=capacity > 7)
        for j in range(size):
            modes = project.activities.add(id=str(j)).modes
            for _ in range(2):
                demands = {r.id: rng.randint(1, 5) for r in project.resources}
                modes.add(duration=rng.randint(1, longest), demands=demands)
            for tail in rng.sample(range(j), min(j, rng.randint(0, 2))):
                kind = rng.choice(link_types)
                lag = rng.randint(0 if len(link_types) == 1 else -2, 3)
                project.links.add(predecessor=str(tail), successor=str(j), type=kind, min_lag=lag)
        self.instance = compile_project(project)
        self.options = list_options(self.instance)
        self.modes = [rng.randrange(2) for _ in range(size)]
        self.chosen = self.options.first[:-1] + self.modes
        self.forward = build_decoder(self.instance, self.options)
        self.backward = build_decoder(self.instance, self.options, mirrored=True)

    def order(self):
        order, size = [], len(self.modes)
        while len(order) < size:
            held = {int(k.successor) for k in self.project.links if int(k.predecessor) not in order}
            order.append(self.random.choice(sorted(set(range(size)) - held - set(order))))
        return order

    def is_feasible(self, order):
        ends = ((int(link.predecessor), int(link.successor)) for link in self.project.links)
        in_turn = all(order.index(tail) < order.index(head) for tail, head in ends)
        return in_turn and sorted(order) == list(range(len(self.modes)))


@pytest.mark.parametrize("form", ["packed", "stepped"])
@pytest.mark.parametrize("longest", [9, 80])
def test_a_serial_pass_in_either_direction_is_the_plain_one(form, longest, monkeypatch):
    if form == "stepped":
        monkeypatch.setattr(profile, "_MOST_PACKED_LEVELS", -1)
    for seed in SEEDS[: 400 // longest]:
        case = Case(seed, link_types=(1, 2, 3, 4), longest=longest)
        order, horizon = case.order(), case.instance.horizon
        one_pass(case.forward, np.array(order), case.chosen, 0)
        assert case.forward.ends[:12].tolist() == plain.serial_scheme(
            case.project, order, case.modes
        )
        one_pass(case.backward, np.array(order[::-1]), case.chosen, 0)
        late = plain.serial_scheme(case.project, order[::-1], case.modes, backward_from=horizon)
        assert (horizon - case.backward.ends[12:]).tolist() == late


def test_justification_is_the_plain_one_and_never_lengthens_a_schedule():
    gained = 0
    for seed in SEEDS:
        case = Case(seed)
        end = one_pass(case.forward, np.array(case.order()), case.chosen, 0)
        order = np.argsort(-case.forward.ends[12:], kind="stable")
        late = plain.serial_scheme(case.project, order.tolist(), case.modes, backward_from=end)
        by_start = sorted(order.tolist(), key=late.__getitem__, reverse=True)[::-1]
        expected = plain.serial_scheme(case.project, by_start, case.modes)
        rule = Switching(0.0, 0.0, np.zeros(24), 0 * order, np.zeros(2, int), seeded_rng(0))
        outcome, passes = justified(case.forward, case.backward, order, case.chosen, end, rule)
        assert (case.forward.ends[:12].tolist(), passes) == (expected, 2)
        assert outcome.makespan <= end
        gained += end - outcome.makespan
    assert gained > 40


@pytest.mark.parametrize("twin", CROSSOVERS)
def test_a_crossover_is_the_plain_one_and_keeps_predecessors_first(twin):
    for seed in SEEDS:
        case, (child, mark) = Case(seed), np.zeros((2, 12), int)
        own, other, (low, high) = (
            case.order(),
            case.order(),
            sorted(case.random.sample(range(13), 2)),
        )
        CROSSOVERS[twin](np.array(own), np.array(other), low, high, child, mark)
        assert child.tolist() == twin(own, other, low, high)
        assert case.is_feasible(child.tolist())


def test_mutation_moves_activities_but_keeps_predecessors_first():
    for seed in SEEDS:
        case, mark, rng = Case(seed), np.zeros(12, int), seeded_rng(seed)
        order = np.array(before := case.order())
        for _ in range(20):
            mutated(case.forward.network, order, mark, rng)
            assert case.is_feasible(order.tolist())
        assert order.tolist() != before


def test_repair_ends_the_excess_just_where_some_choice_of_modes_has_none():
    mended = 0
    for seed in SEEDS:
        case = Case(seed, size=8)
        problem, needed = case.forward.problem, plain.excess(case.project, case.modes)
        tools = np.zeros(16), np.arange(8), 0 * problem.nonrenewable, seeded_rng(seed)
        left = repaired(problem, *tools, case.chosen)
        assert bool(left) == bool(plain.excess(case.project, case.chosen % 2))
        assert bool(left) == all(plain.excess(case.project, m) for m in product((0, 1), repeat=8))
        mended += needed and not left
    assert mended > 10


def test_the_search_alone_finds_the_best_of_all_lists_and_modes_in_4000_evaluations():
    for seed in SEEDS[:12]:
        case = Case(seed, size=5)
        lists = {tuple(case.order()) for _ in range(2000)}
        usable = [m for m in product((0, 1), repeat=5) if not plain.excess(case.project, m)]
        first = case.options.first[:-1]
        ends = [one_pass(case.forward, np.array(o), first + m, 0) for o in lists for m in usable]
        goal = Goal(v1.OBJECTIVE_MAKESPAN, case.instance.horizon)
        task = Task(case.instance, goal, Stop(max_evaluations=4000), seed=seed)
        if not usable:
            continue
        even = ShadowPrices(0.0, np.zeros(4), np.ones(5))
        worker = Worker(GeneticSearch(task, lambda money, even=even: [even]), seed)
        while not task.stop():
            worker.step(task)
        assert task.archive.best(goal).makespan == min(ends)


def test_no_two_threads_share_a_random_stream():
    seeds = []
    task = Task(Case(0).instance, Goal(None, 99), Stop())
    task.share(*[lambda own: seeds.extend((own.seed, own.stream(1).seed))] * 3)
    assert len({task.seed, *seeds}) == 7
