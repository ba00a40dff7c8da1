"""Roughness at 1.1 times the best known makespan, alone or beside a plain CP-SAT model.

python -m benchmarks.decisions.levelling j120 --peer-seconds 60 --seed 0 1 2
"""

import argparse
import math

from benchmarks.peers.cp_sat import level_with_cp_sat
from benchmarks.sets import references
from benchmarks.solvers import add_flags, checked
from paretime import engine
from paretime.formats import read_project
from paretime.model.checker.schedule import check_schedule
from paretime.model.search.pareto import spread


def main() -> None:
    """Run a set of projects with one mode an activity."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", nargs="?", default="j120", help="a set's name or folder")
    add_flags(parser, seconds=5, beside=False)
    parser.add_argument("--peer-seconds", type=float, help="run CP-SAT this long after each solve")
    parser.add_argument("--sample", type=int, default=10**6, help="take only this many")
    given = parser.parse_args()
    rows, smoothed, gaps, leads = references(given.set), [], [], []
    engine.warm_up()
    for path, row in (rows[k] for k in spread(len(rows), given.sample)):
        project, deadline = read_project(path), math.floor(1.1 * float(row["upper_bound"]))
        fields = {"time_limit": given.seconds, "threads": given.threads, "deadline": deadline}
        answers = [checked(project, objective="level", seed=seed, **fields) for seed in given.seed]
        found, before = [answer.schedule.roughness for answer in answers], answers[0].unlevelled
        smoothed += [100 * (1 - a.schedule.roughness / a.unlevelled.roughness) for a in answers]
        gaps += [100 * (a.schedule.roughness / a.bound - 1) for a in answers]
        line = f"  {path.name:14} before {before.roughness:9,.0f}  bound {answers[0].bound:9,.0f}"
        line += "  levelled " + " ".join(f"{value:9,.0f}" for value in found)
        if given.peer_seconds:
            peer = level_with_cp_sat(project, deadline, before, given.peer_seconds, given.threads)
            if violations := check_schedule(project, peer).violations:
                raise SystemExit(f"{path.name}: CP-SAT: {violations[0]}")
            if peer.roughness < max(answer.bound for answer in answers):
                raise SystemExit(f"{path.name}: a bound is above CP-SAT's roughness.")
            leads += [100 * (1 - value / peer.roughness) for value in found]
            line += f"  CP-SAT {peer.roughness:9,.0f}"
        print(line, flush=True)
    print(f"{sum(smoothed) / len(smoothed):.2f}% smoother than before levelling")
    print(f"{sum(gaps) / len(gaps):.2f}% above the bound")
    if leads:
        print(f"{min(leads):.1f} to {max(leads):.1f}% smoother than CP-SAT (target: at least 0)")


if __name__ == "__main__":
    main()
