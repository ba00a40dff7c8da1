"""Tiny tasks on which kernels are compiled, or loaded, before a request's clock starts."""

from paretime import v1
from paretime.model.compiler.build import compile_project
from paretime.model.search.goal import Goal
from paretime.model.search.stop import Stop
from paretime.model.search.task import Task


def sample_project(*, max_lag: bool = False, serial: bool = False) -> v1.Project:
    """Return four activities with two modes each."""
    project = v1.Project(indirect_cost=1)
    project.resources.add(id="crew", capacity=3)
    project.resources.add(id="fuel", capacity=7, nonrenewable=True)
    for number in range(4):
        modes = project.activities.add(id=str(number)).modes
        modes.add(duration=2 + number, cost=9, demands={"crew": 2, "fuel": 2})
        modes.add(duration=5 + number, cost=number, demands={"crew": 1, "fuel": 1})
    for tail, head in ("01", "12") if serial else ("02", "03", "13"):
        project.links.add(predecessor=tail, successor=head, max_lag=6 if max_lag else None)
    return project


def sample_task(
    objective: int | None = None,
    *,
    resources: bool = True,
    max_lag: bool = False,
    serial: bool = False,
) -> Task:
    """Return a task for the sample project, with 300 evaluations to spend."""
    project = sample_project(max_lag=max_lag, serial=serial)
    instance = compile_project(project, ignore_resources=not resources)
    return Task(
        instance, Goal(objective, instance.horizon), Stop(max_evaluations=300), has_limit=True
    )
