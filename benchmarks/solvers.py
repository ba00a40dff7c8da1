"""This checkout's engine and, in a process of its own, a released commit's, to run side by side."""

import argparse
import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from paretime import engine, v1
from paretime.model.checker.schedule import check_schedule
from paretime.model.search.pareto import spread

ROOT = Path(__file__).resolve().parent.parent
_SERVE = """
import pickle, sys
from paretime import engine, v1
engine.warm_up()
while sys.stdin.buffer.peek():
    call, project, fields = pickle.load(sys.stdin.buffer)
    answer = getattr(engine, call)(v1.Project.FromString(project), **fields)
    pickle.dump(answer.SerializeToString(), sys.stdout.buffer)
    sys.stdout.buffer.flush()
"""


def installed(commit: str) -> dict[str, str]:
    """Install a commit under `build/`, and return the environment in which it is imported."""
    site = ROOT / "build" / "released" / commit
    if not site.exists():
        with tempfile.TemporaryDirectory() as source:
            tree = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
            subprocess.run(["tar", "-x", "-C", source], input=tree, check=True)
            pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target"]
            subprocess.run([*pip, site, source], check=True)
    return {**os.environ, "PYTHONPATH": str(site)}


class Released:
    """Has the two calls of `paretime.engine`. Its process ends with this one."""

    def __init__(self, commit: str) -> None:
        command, pipe = [sys.executable, "-P", "-c", _SERVE], subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=installed(commit))
        self.solve(v1.Project())

    def solve(self, project: v1.Project, **fields: Any) -> v1.SolveResponse:
        return v1.SolveResponse.FromString(self._call("solve", project, fields))

    def solve_curve(self, project: v1.Project, **fields: Any) -> v1.SolveCurveResponse:
        return v1.SolveCurveResponse.FromString(self._call("solve_curve", project, fields))

    def _call(self, call: str, project: v1.Project, fields: dict[str, Any]) -> bytes:
        pickle.dump((call, project.SerializeToString(), fields), self._process.stdin)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)


def checked(project: v1.Project, solver: Any = engine, **fields: Any) -> v1.SolveResponse:
    """Solve, and stop unless the answer has a schedule that passes the checker."""
    answer = solver.solve(project, **fields)
    if violations := check_schedule(project, answer.schedule).violations:
        raise SystemExit(f"{v1.Status.Name(answer.status)}: {violations[0]}")
    return answer


def checked_curve(project: v1.Project, answer: v1.SolveCurveResponse) -> v1.SolveCurveResponse:
    """Stop unless five of a curve's schedules, its ends among them, pass the checker."""
    carried = [point for point in answer.points if point.HasField("schedule")]
    for point in (carried[k] for k in spread(len(carried), 5)):
        if violations := check_schedule(project, point.schedule).violations:
            raise SystemExit(f"The point at {point.makespan:g}: {violations[0]}")
    return answer


def add_flags(
    parser: argparse.ArgumentParser, seconds: float | None, *, beside: bool = True
) -> None:
    """Add the flags that the solving benchmarks share."""
    if seconds:
        parser.add_argument("--seconds", type=float, default=seconds)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, nargs="+", default=[0], help="one run for each")
    if beside:
        parser.add_argument("--beside", metavar="COMMIT", help="run this commit after each solve")


def solvers(given: argparse.Namespace) -> dict[str, Any]:
    """Return the warm solvers by name."""
    engine.warm_up()
    return {"Paretime": engine} | ({given.beside: Released(given.beside)} if given.beside else {})
