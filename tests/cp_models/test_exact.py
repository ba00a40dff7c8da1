import pytest
from ortools.sat.python import cp_model

from paretime import engine, v1
from paretime.cp_models import exact
from paretime.cp_models.lns import WindowLns
from paretime.cp_models.model import Subproblem, build
from paretime.engine.results.verifier import Verifier
from paretime.model.compiler.build import compile_project
from paretime.model.search.goal import Goal
from paretime.model.search.stop import Stop
from paretime.model.search.task import Task
from tests.building import activity, pairs, project
from tests.data import case


def solved(name, objective):
    instance = compile_project(case(name))
    task = Task(instance, Goal(objective, instance.horizon), Stop(60))
    exact.run(task)
    return task


@pytest.mark.parametrize("name", ["continuous", "mixed-overtime-linear-hire-shifts-budgeted-lags"])
def test_the_hint_is_complete_and_feasible(name):
    task = solved(name, v1.OBJECTIVE_MAKESPAN)
    hint = task.archive.solutions()[0]
    variables = build(
        task.instance, Subproblem(True, hint.makespan, hint.cost, hint=hint), lambda: False
    )
    solver, log = cp_model.CpSolver(), []
    solver.parameters.log_search_progress, solver.parameters.log_to_stdout = True, False
    solver.parameters.stop_after_presolve = True
    solver.log_callback = log.append
    solver.solve(variables.model)
    assert any("hint is complete and is feasible" in line for line in log)


def test_a_flat_stretch_takes_a_few_solves_however_long_it_is(monkeypatch):
    asked, ask = [], exact.ask
    monkeypatch.setattr(
        exact, "ask", lambda task, q, **more: asked.append(q) or ask(task, q, **more)
    )
    plan = project(
        activity("A", modes=[{"duration": 5, "cost": 9}, {"duration": 90_000, "cost": 2}]),
        activity("B", 80_000, linear_crash={"min_duration": 7, "cost_per_time": 0}),
    )
    curve = engine.solve_curve(plan, method="cp-sat", threads=1)
    assert (curve.status, pairs(curve)) == (v1.STATUS_OPTIMAL, [(7, 9), (90_000, 2)])
    assert len(asked) < 12


def test_windows_improve_a_schedule_and_prove_nothing():
    name = "mixed-overtime-linear-hire-shifts-budgeted-lags"
    shortest = solved(name, v1.OBJECTIVE_MAKESPAN).archive.solutions()[0]
    instance = compile_project(case(name))
    task = Task(instance, Goal(v1.OBJECTIVE_COST, instance.horizon), Stop(60))
    task.archive.offer(shortest)
    windows = WindowLns(seed=1)
    for _ in range(40):
        windows._width = 5
        windows.improve(task)
    best = task.archive.best(task.goal)
    assert best.cost < shortest.cost
    assert Verifier(v1.SolveRequest(project=case(name)), instance, task.archive).passes(best)
    assert task.archive.cost_bound(0) == 0
