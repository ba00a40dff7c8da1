"""The total project delay on set A of the MISTA 2013 challenge, alone or beside PyJobShop.

python -m benchmarks.decisions.portfolios --peer --seed 0 1 2
"""

import argparse
from collections import Counter
from pathlib import Path

from benchmarks.peers.pyjobshop import solve_with_pyjobshop
from benchmarks.sets import FOLDER
from benchmarks.solvers import add_flags, checked
from paretime import engine
from paretime.formats import read_project
from paretime.model.checker.schedule import check_schedule


def main() -> None:
    """Run every project file in the folder."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=FOLDER / "mista")
    add_flags(parser, seconds=10, beside=False)
    parser.add_argument("--peer", action="store_true", help="run PyJobShop after each solve")
    given, totals = parser.parse_args(), Counter[str]()
    engine.warm_up()
    for path in sorted(given.folder.glob("*.json"), key=lambda path: (len(path.name), path.name)):
        project, delays = read_project(path), {}
        for seed in given.seed:
            fields = {"time_limit": given.seconds, "threads": given.threads, "seed": seed}
            delays[f"seed {seed}"] = checked(
                project, objective="cost", **fields
            ).schedule.cost.total
        if given.peer:
            schedule = solve_with_pyjobshop(project, given.seconds, given.threads).schedule
            if schedule and (violations := check_schedule(project, schedule).violations):
                raise SystemExit(f"{path.name}: PyJobShop: {violations[0]}")
            delays["PyJobShop"] = schedule.cost.total if schedule else float("inf")
        totals.update(delays)
        print(f"  {path.stem:5}", *(f"{k}: {x:<6g}" for k, x in delays.items()), flush=True)
    print("total  ", *(f"{k}: {x:<6g}" for k, x in totals.items()), "(target: 2,400)")


if __name__ == "__main__":
    main()
