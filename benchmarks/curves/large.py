"""Whole curves without resources: against the best known costs, their own bounds, and three peers.

python -m benchmarks.curves.large --peers
python -m benchmarks.curves.large --generated 5000 --seconds 60
"""

import argparse
import math
import resource
import time
from bisect import bisect_right
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise, product
from multiprocessing import get_context
from pathlib import Path
from statistics import mean
from typing import Any

from benchmarks.generators import li_xu_wei
from benchmarks.sets import references
from benchmarks.solvers import add_flags, checked_curve, solvers
from paretime import engine, v1
from paretime.formats import read_project

PEERS = "nsga2", "pymoo", "sd"


class Curve:
    """One timed answer."""

    def __init__(self, project: v1.Project, solver: Any, **fields: Any) -> None:
        began = time.monotonic()
        answer = solver.solve_curve(project, **fields)
        self.seconds, self.points = time.monotonic() - began, checked_curve(project, answer).points
        self.excess: list[float] = []
        """Percent above the best known cost, at each reference deadline."""
        self._makespans = [point.makespan for point in answer.points]
        self.distances = [100 * (1 - point.cost_bound / point.cost) for point in answer.points]

    def cost_by(self, deadline: float) -> float:
        """Return the least cost of finishing by the deadline."""
        index = bisect_right(self._makespans, deadline)
        return self.points[index - 1].cost if index else math.inf

    def __str__(self) -> str:
        first, last = self._makespans[0], self._makespans[-1]
        return (
            f"{len(self.points)} points from {first:g} to {last:g}, at most "
            f"{max((b - a for a, b in pairwise(self._makespans)), default=0):g} apart, "
            f"in {self.seconds:.1f} s; {sum(point.proven for point in self.points)} proven; "
            f"from the bound: mean {mean(self.distances):.2f}%, worst {max(self.distances):.2f}%"
        )


def peer_curve(path: Path, peer: str, seconds: float) -> list[tuple[float, float]]:
    """Return a peer's (makespan, cost) pairs. Each peer is a method for one thread."""
    project = read_project(path)
    if peer == "pymoo":
        from benchmarks.peers.pymoo import pymoo_curve

        return pymoo_curve(project, seconds=seconds)
    answer = engine.solve_curve(project, method=peer, time_limit=seconds, threads=1)
    return [(point.makespan, point.cost) for point in answer.points]


def measure_set(name: str, solver: Any, **fields: Any) -> dict[Path, Curve]:
    """Print each curve's distance from the best known costs, and return the curves."""
    rows, curves, excess = defaultdict(list), {}, []
    for path, row in references(name):
        rows[path].append(row)
    for path, own in rows.items():
        curve = curves[path] = Curve(read_project(path), solver, **fields)
        for row in own:
            deadline, best = float(row["deadline"]), float(row["best_cost"])
            if curve.cost_by(deadline) < float(row["lower_bound"]):
                raise SystemExit(f"{path.name}: the cost at {deadline:g} is below its lower bound.")
            if any(p.cost_bound > best for p in curve.points if p.makespan >= deadline):
                raise SystemExit(f"{path.name}: a bound is above the known cost at {deadline:g}.")
            curve.excess.append(100 * (curve.cost_by(deadline) / best - 1))
        excess += curve.excess
        figures = " ".join(f"{value:+.2f}%" for value in curve.excess)
        print(f"{path.stem}: {curve}\n  above the best known: {figures}", flush=True)
    print(f"Above the best known: mean {mean(excess):+.2f}%, worst {max(excess):+.2f}%")
    print(f"From the bound: mean {mean(d for c in curves.values() for d in c.distances):.2f}%")
    return curves


def measure_peers(curves: dict[Path, Curve], seconds: float, processes: int) -> None:
    """Print how many of each peer's points the curves match or beat."""
    with ProcessPoolExecutor(processes, get_context("spawn")) as pool:
        runs = {
            peer: {path: pool.submit(peer_curve, path, peer, seconds) for path in curves}
            for peer in PEERS
        }
        for peer, own in runs.items():
            covered = [
                [curves[path].cost_by(makespan) <= cost for makespan, cost in run.result()]
                for path, run in own.items()
            ]
            print(
                f"{peer}: {sum(map(sum, covered))} of {sum(map(len, covered))} points weakly "
                f"dominated; on the worst instance {100 * min(map(mean, covered)):.2f}%"
            )


def main() -> None:
    """Run what the command line asks for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", nargs="?", default="curve-large", help="a name, or a folder")
    add_flags(parser, seconds=10)
    parser.add_argument("--peers", action="store_true", help=f"also run {', '.join(PEERS)}")
    parser.add_argument("--generated", type=int, metavar="ACTIVITIES", help="in place of a set")
    parser.add_argument("--modes", type=int, default=10, help="of a generated project")
    parser.add_argument("--serial", type=float, default=0.5, help="0 is parallel, 1 a chain")
    given = parser.parse_args()
    for (label, solver), seed in product(solvers(given).items(), given.seed):
        print(f"{label}, seed {seed}")
        fields = {"time_limit": given.seconds, "threads": given.threads, "seed": seed}
        if given.generated:
            project = li_xu_wei(given.generated, (given.modes,) * 2, given.serial, seed)
            print(Curve(project, solver, **fields))
            print(
                f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f} GiB"
            )
            continue
        curves = measure_set(given.set, solver, **fields)
        if given.peers:
            measure_peers(curves, given.seconds, given.threads)


if __name__ == "__main__":
    main()
