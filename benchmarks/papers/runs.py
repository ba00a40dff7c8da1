"""What the papers' experiments share: timed runs, exact answers and Markdown tables."""

import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from paretime import engine, v1
from paretime.formats import read_project
from paretime.heuristics.published import registry
from paretime.model.instance import Instance
from paretime.model.search.goal import Goal
from paretime.model.search.pareto import Point
from paretime.model.search.stop import Stop
from paretime.model.search.task import Task
from paretime.v1 import Project

CASES = Path(__file__).resolve().parents[2] / "tests" / "cases"


class Target(NamedTuple):
    """A figure to reach, and whether it was."""

    text: str
    is_met: bool


def case(name: str) -> Project:
    """Return one of the small test projects."""
    return read_project(CASES / f"{name}.json")


def pairs(answer: v1.SolveCurveResponse) -> list[Point]:
    """Return a curve's makespans and costs."""
    return [(point.makespan, point.cost) for point in answer.points]


def timed(project: Project, **fields: Any) -> v1.SolveResponse:
    """Solve, and put CPU seconds in the statistics, as the papers report them."""
    began = time.process_time()
    answer = engine.solve(project, **fields)
    answer.statistics.seconds = time.process_time() - began
    return answer


def exact(project: Project, seconds: float = 10, **fields: Any) -> v1.SolveResponse:
    """Return CP-SAT's answer, by default for the least cost."""
    fields = {"objective": "cost", "method": "cp-sat", "threads": 1} | fields
    return engine.solve(project, time_limit=seconds, **fields)


def exact_curve(project: Project) -> list[Point]:
    """Return the proven curve of a small project."""
    answer = engine.solve_curve(project, method="cp-sat", threads=1, time_limit=60)
    if answer.status != v1.STATUS_OPTIMAL:
        raise RuntimeError("CP-SAT did not prove the curve.")
    return pairs(answer)


def gap(answer: v1.SolveResponse, least: float) -> float:
    """Return by how many percent an answer's cost is above `least`; infinite without one."""
    found = answer.schedule.cost.total if answer.HasField("schedule") else float("inf")
    return 100 * (found / least - 1)


def search(method: int, instance: Instance, **settings: Any) -> tuple[list[Point], float, int]:
    """Return a method's curve, seconds and evaluations, without reading, checking or answering."""
    module, goal = registry.load(method), Goal(None, instance.horizon)
    task = Task(instance, goal, Stop(), parameters=v1.Parameters(**settings))
    began = time.perf_counter()
    module.run(task)
    seconds = time.perf_counter() - began
    curve = [
        (float(found.makespan * instance.time_step), float(found.cost * instance.cost_unit))
        for found in task.archive.solutions()
    ]
    return curve, seconds, task.stop.evaluations


def point(pair: Point) -> str:
    """Return `62, 2764`."""
    return f"{pair[0]:g}, {pair[1]:g}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table."""
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, row)), "|")
    print(flush=True)
