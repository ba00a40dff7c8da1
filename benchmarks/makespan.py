"""The gap to the best known makespan on any set, alone or beside PyJobShop and a release.

python -m benchmarks.makespan j120 mmlib100 --seconds 5 --peer --beside 13473d1 --seed 0 1 2
"""

import argparse
import time
from collections import defaultdict
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

from benchmarks.peers.pyjobshop import can_model, solve_with_pyjobshop
from benchmarks.sets import references
from benchmarks.solvers import add_flags, solvers
from paretime import engine, v1
from paretime.formats import read_project
from paretime.model.checker.schedule import check_schedule
from paretime.model.search.pareto import spread

RECORDS = Path("build/records")


class Run(NamedTuple):
    """One solver's audited result on one instance."""

    makespan: float | None
    proven: bool
    seconds: float
    best_known: float | None
    evaluations: int = 0

    @property
    def gap(self) -> float | None:
        """Percent above the best known makespan."""
        if self.makespan is None or self.best_known is None:
            return None
        return 100 * (self.makespan / self.best_known - 1)

    def __str__(self) -> str:
        result = "infeasible" if self.proven else "nothing"
        if self.makespan is not None:
            result = f"{self.makespan:g}{'*' if self.proven else ''}"
        return f"{result:>10} {self.seconds:6.2f} s"


def audited(
    project: v1.Project,
    row: dict[str, str],
    schedule: v1.Schedule | None,
    proven: bool,
    seconds: float,
) -> Run:
    """Return the run, or stop if its schedule is invalid or its proof contradicts the reference."""
    best = float(row["upper_bound"]) if row["upper_bound"] else None
    if schedule and (violations := check_schedule(project, schedule).violations):
        raise SystemExit(f"{row['instance']}: {violations[0]}")
    if proven and best is not None and (schedule is None or schedule.makespan > best):
        raise SystemExit(f"{row['instance']}: a proof contradicts the known makespan {best:g}.")
    return Run(schedule.makespan if schedule else None, proven, seconds, best)


def run_paretime(path: Path, row: dict[str, str], solver: Any = engine, **fields: Any) -> Run:
    """Solve one instance, and keep the answer if it beats the best known makespan."""
    project, began = read_project(path), time.monotonic()
    answer = solver.solve(project, **fields)
    taken = time.monotonic() - began
    schedule = answer.schedule if answer.HasField("schedule") else None
    proven = answer.status in (v1.STATUS_OPTIMAL, v1.STATUS_INFEASIBLE)
    run = audited(project, row, schedule, proven, taken)
    if run.best_known is not None and answer.bound > run.best_known:
        raise SystemExit(f"{path.name}: the bound {answer.bound:g} is above a known makespan.")
    if schedule and row["lower_bound"] and schedule.makespan < float(row["lower_bound"]):
        raise SystemExit(f"{path.name}: the makespan is below the reference's lower bound.")
    if (run.gap or 0) < 0:
        RECORDS.mkdir(parents=True, exist_ok=True)
        lines = [f"{a.id},{a.mode},{a.start:g}\n" for a in answer.schedule.activities]
        record = RECORDS / f"{path.parent.name}-{path.stem}-{run.makespan:g}.csv"
        record.write_text("".join(["id,mode,start\n", *lines]))
    return run._replace(evaluations=answer.statistics.evaluations)


def run_peer(path: Path, row: dict[str, str], seconds: float, threads: int) -> Run | None:
    """Solve one instance with PyJobShop, if it can model it."""
    project = read_project(path)
    if not can_model(project):
        return None
    return audited(project, row, *solve_with_pyjobshop(project, seconds, threads))


def summary(runs: list[Run]) -> str:
    """Return one solver's figures on a set."""
    seconds = sum(run.seconds for run in runs)
    gaps = [run.gap for run in runs if run.gap is not None]
    return (
        f"gap {f'{mean(gaps):.2f}%' if gaps else '-'}, "
        f"{sum(run.makespan is not None for run in runs)} of {len(runs)} scheduled, "
        f"{sum(gap <= 0 for gap in gaps)} at or below the best known, "
        f"{sum(run.proven for run in runs)} proven, {seconds:.2f} s, "
        f"{sum(run.evaluations for run in runs) / seconds:,.0f} passes a second"
    )


def main() -> None:
    """Run the sets named on the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", help="names of sets, or folders with a reference.csv")
    add_flags(parser, seconds=5)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--peer", action="store_true", help="run PyJobShop after each solve")
    parser.add_argument("--sample", type=int, default=10**6, help="take only this many of each set")
    parser.add_argument("--closed", action="store_true", help="skip open instances")
    given = parser.parse_args()
    compared = solvers(given)
    fields = {"time_limit": given.seconds, "threads": given.threads, "method": given.method}
    for name in given.sets:
        rows = [r for r in references(name) if not (given.closed and r[1]["status"] == "open")]
        runs: dict[str, list[Run]] = defaultdict(list)
        if given.peer:
            run_peer(*rows[0], 0.05, given.threads)  # It starts warm too.
        for path, row in (rows[k] for k in spread(len(rows), given.sample)):
            for seed in given.seed:
                for label, solver in compared.items():
                    runs[label].append(run_paretime(path, row, solver, seed=seed, **fields))
            if given.peer and (peer := run_peer(path, row, given.seconds, given.threads)):
                runs["PyJobShop"].append(peer)
            results = "  ".join(f"{label} {own[-1]}" for label, own in runs.items())
            known = row["upper_bound"] or row["status"]
            print(f"  {path.name:16} known {known:>10}  {results}", flush=True)
        for label, own in runs.items():
            print(f"{name}: {label:9} {summary(own)}", flush=True)


if __name__ == "__main__":
    main()
