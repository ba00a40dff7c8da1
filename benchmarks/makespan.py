"""The gap to the best known makespan on any set, alone or beside PyJobShop.

python -m benchmarks.makespan j120 mmlib100 --seconds 5 --peer
"""

import argparse
import time
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from benchmarks.peer import can_model, solve_with_pyjobshop
from benchmarks.sets import references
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


def run_paretime(path: Path, row: dict[str, str], seconds: float, threads: int, method: str) -> Run:
    """Solve one instance, and keep the answer if it beats the best known makespan."""
    project, began = read_project(path), time.monotonic()
    answer = engine.solve(project, time_limit=seconds, threads=threads, method=method)
    taken = time.monotonic() - began
    schedule = answer.schedule if answer.HasField("schedule") else None
    proven = answer.status in (v1.STATUS_OPTIMAL, v1.STATUS_INFEASIBLE)
    run = audited(project, row, schedule, proven, taken)
    if (run.gap or 0) < 0:
        RECORDS.mkdir(parents=True, exist_ok=True)
        lines = [f"{a.id},{a.mode},{a.start:g}\n" for a in answer.schedule.activities]
        record = RECORDS / f"{path.parent.name}-{path.stem}-{run.makespan:g}.csv"
        record.write_text("".join(["id,mode,start\n", *lines]))
    return run


def run_peer(path: Path, row: dict[str, str], seconds: float, threads: int) -> Run | None:
    """Solve one instance with PyJobShop, if it can model it."""
    project = read_project(path)
    if not can_model(project):
        return None
    return audited(project, row, *solve_with_pyjobshop(project, seconds, threads))


def summary(runs: list[Run]) -> str:
    """Return one solver's figures on a set."""
    gaps = [run.gap for run in runs if run.gap is not None]
    return (
        f"gap {f'{mean(gaps):.2f}%' if gaps else '-'}, "
        f"{sum(run.makespan is not None for run in runs)} of {len(runs)} scheduled, "
        f"{sum(gap <= 0 for gap in gaps)} at or below the best known, "
        f"{sum(run.proven for run in runs)} proven, {sum(run.seconds for run in runs):.2f} s"
    )


def main() -> None:
    """Run the sets named on the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", help="names of sets, or folders with a reference.csv")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--peer", action="store_true", help="run PyJobShop after each solve")
    parser.add_argument("--sample", type=int, default=10**6, help="take only this many of each set")
    parser.add_argument("--closed", action="store_true", help="skip open instances")
    given = parser.parse_args()
    for name in given.sets:
        rows = [r for r in references(name) if not (given.closed and r[1]["status"] == "open")]
        ours, theirs = [], []
        run_paretime(*rows[0], 0.05, given.threads, given.method)  # Both start warm.
        if given.peer:
            run_peer(*rows[0], 0.05, given.threads)
        for path, row in (rows[k] for k in spread(len(rows), given.sample)):
            ours.append(run_paretime(path, row, given.seconds, given.threads, given.method))
            peer = run_peer(path, row, given.seconds, given.threads) if given.peer else None
            theirs += [peer] if peer else []
            known = row["upper_bound"] or row["status"]
            print(
                f"  {path.name:16} known {known:>10}  ours {ours[-1]}",
                f"peer {peer}" if peer else "",
                flush=True,
            )
        print(f"{name}: Paretime  {summary(ours)}")
        if theirs:
            print(f"{name}: PyJobShop {summary(theirs)}")


if __name__ == "__main__":
    main()
