"""What all the published methods share: limits, repeatability, settings and hard projects."""

import itertools
import sys
import threading

import pytest
from numba.core.dispatcher import Dispatcher

from benchmarks.generators import li_xu_wei, mixed
from paretime import engine, v1
from paretime.formats import read_project
from paretime.heuristics.published import evaluator, registry
from paretime.model.compiler.build import compile_project
from paretime.model.search.goal import Goal
from paretime.model.search.stop import Stop
from paretime.model.search.task import Task
from paretime.model.validation.parameters import method_name, setting_names
from tests.data import case, shared
from tests.random_projects import random_project

every_method = pytest.mark.parametrize("method", registry.METHODS, ids=method_name)
EVERYTHING = ["overtime", "linear", "hire", "shifts", "budgeted"]
OTHER_VALUES = {
    "population": 12,
    "generations": 2,
    "crossover_rate": 0.1,
    "mutation_rate": 0.9,
    "deadlines": 2,
    "min_variance": 0.5,
    "iterations": 2,
    "tenure": 0,
    "threshold_low": 0,
    "threshold_high": 0.3,
    "random_start": True,
}


def searched(method, project, stop, **fields):
    instance = compile_project(project)
    task = Task(instance, Goal(None, instance.horizon), stop, has_limit=True, **fields)
    registry.load(method).run(task)
    return [(s.makespan, s.cost, s.start.tolist()) for s in task.archive.solutions()]


@every_method
def test_seed_and_evaluations_fix_the_answer_on_any_threads_and_at_any_speed(method, monkeypatch):
    project = mixed(25, EVERYTHING)
    fields = {"method": method, "max_evaluations": 2500, "time_limit": 600}
    first = engine.solve_curve(project, threads=1, seed=5, **fields)
    assert engine.solve_curve(project, threads=1, seed=6, **fields).points != first.points
    monkeypatch.setattr(evaluator, "_CALL_SECONDS", 0)
    monkeypatch.setattr(evaluator, "_REPORT_SECONDS", 0)
    assert engine.solve_curve(project, threads=3, seed=5, **fields).points == first.points


@every_method
@pytest.mark.parametrize("most", [1, 2, 7, 333])
@pytest.mark.parametrize("name", ["bridge", "mixed-overtime-hire"])
def test_max_evaluations_is_never_passed(name, most, method):
    answer = engine.solve_curve(case(name), method=method, max_evaluations=most)
    assert answer.points
    if method == v1.METHOD_SD:
        assert answer.statistics.evaluations <= most
    else:
        assert answer.statistics.evaluations == most


def test_limit_replaces_the_default_generations_but_not_given_ones():
    def evaluations(**fields):
        return engine.solve_curve(case("bridge"), method="nsga2", **fields).statistics.evaluations

    published_start = {"random_start": True}
    assert evaluations(parameters=published_start) == 100 + 100 * 100
    assert evaluations(max_evaluations=15_000) == 15_000
    assert (
        evaluations(max_evaluations=15_000, parameters=published_start | {"generations": 3}) == 400
    )


@every_method
def test_search_ends_soon_after_its_time_is_up(method):
    readings = itertools.count()
    stop = Stop(2.0, clock=lambda: next(readings) / 200)
    assert searched(method, mixed(40, EVERYTHING), stop)
    assert stop.elapsed < 2.5


@every_method
def test_cancelled_search_decodes_nothing_more(method):
    cancel = threading.Event()
    cancel.set()
    stop = Stop(cancel=cancel)
    assert searched(method, case("two-phase"), stop) == []
    assert stop.evaluations == 0


@every_method
def test_every_setting_changes_the_search(method):
    project = li_xu_wei(20, (3, 5), 0.4)

    def outcome(**settings):
        stop = Stop(max_evaluations=4000)
        return searched(
            method, project, stop, parameters=v1.Parameters(**settings)
        ), stop.evaluations

    usual = outcome()
    for name in setting_names(method):
        assert outcome(**{name: OTHER_VALUES[name]}) != usual, name


@pytest.mark.parametrize("method", ["ga", "ga-two-phase", "ga-continuous", "nsga2"])
@pytest.mark.parametrize("rate", [0, 1])
@pytest.mark.parametrize("population", [4, 5])
def test_extreme_settings_still_give_a_curve(method, rate, population):
    settings = {"population": population, "crossover_rate": rate, "mutation_rate": rate}
    answer = engine.solve_curve(
        case("two-phase"), method=method, max_evaluations=300, parameters=settings
    )
    assert answer.points[-1].cost == 22405


@every_method
def test_one_activity_with_one_mode_is_scheduled(method):
    project = {"activities": [{"id": "a", "modes": [{"duration": 3, "cost": 7}]}]}
    answer = engine.solve_curve(project, method=method, max_evaluations=500)
    assert [(point.makespan, point.cost) for point in answer.points] == [(3, 7)]


@every_method
def test_pins_and_progress_are_kept(method):
    project = mixed(30, ["overtime", "hire", "shifts"], seed=2)
    plan = engine.solve(project, method="sd", objective="cost").schedule
    project.status_time = 12
    for number, (activity, placed) in enumerate(
        zip(project.activities, plan.activities, strict=True)
    ):
        if placed.start < project.status_time:
            facts = v1.Progress(
                actual_start=placed.start, mode=placed.mode, overtime=placed.overtime
            )
            activity.progress.CopyFrom(facts)
            if placed.finish <= project.status_time:
                activity.progress.actual_finish = placed.finish
        elif number % 4 == 0:
            activity.pinned_start = placed.start
    answer = engine.solve(project, method=method, max_evaluations=3000)
    starts = zip(project.activities, answer.schedule.activities, strict=True)
    pinned = [(a.pinned_start, placed.start) for a, placed in starts if a.HasField("pinned_start")]
    assert len(pinned) > 3
    assert all(wanted == start for wanted, start in pinned)


@every_method
def test_tight_nonrenewables_of_psplib_are_met(method):
    for path in sorted(shared("benchmarks/j10-mm").glob("*.mm"))[::3]:
        assert engine.solve(read_project(path), method=method, max_evaluations=500).HasField(
            "schedule"
        )


def test_random_projects_of_every_feature_get_only_valid_schedules():
    solved = dict.fromkeys(registry.METHODS, 0)
    for seed in range(40):
        project = random_project(seed, 5)
        for method in registry.METHODS:
            answer = engine.solve_curve(project, method=method, max_evaluations=400)
            assert not [text for text in answer.warnings if "checker" in text], (seed, method)
            if answer.status == v1.STATUS_INFEASIBLE:
                break
            solved[method] += bool(answer.points)
    assert min(solved.values()) >= 0.9 * max(solved.values()) > 5


@every_method
def test_warm_up_leaves_nothing_to_compile(method):
    module = registry.load(method)
    module.warm_up()

    def signatures():
        modules = [m for name, m in list(sys.modules.items()) if name.startswith("paretime.heur")]
        kernels = {f for m in modules for f in vars(m).values() if isinstance(f, Dispatcher)}
        return sum(len(kernel.signatures) for kernel in kernels)

    before = signatures()
    for name in ("bridge", "continuous", "mixed-overtime-linear-hire-shifts-budgeted-lags"):
        searched(method, case(name), Stop(max_evaluations=3000))
    assert signatures() == before
