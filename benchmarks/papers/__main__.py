"""Reruns the five papers' experiments. The exit status is 1 if a target is missed.

python -m benchmarks.papers ../shared/benchmarks [--only tabu speed] [--seed N]
"""

import argparse
from pathlib import Path

from benchmarks.papers import curves, resourced
from benchmarks.papers.runs import case
from paretime.engine import solve
from paretime.heuristics.published import registry

EXPERIMENTS = {
    "ga": resourced.ga,
    "ga-two-phase": resourced.ga_two_phase,
    "ga-continuous": resourced.ga_continuous,
    "tabu": resourced.tabu,
    "coverage": curves.coverage,
    "speed": curves.speed,
    "mixed": resourced.mixed,
}


def main() -> int:
    """Print each experiment's tables, then every target with its verdict."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "data",
        type=Path,
        nargs="?",
        default=Path("../shared/benchmarks"),
        help="a folder with PSPLIB's multi-mode files in j10-mm/ and j20-mm/, which ga needs",
    )
    parser.add_argument("--only", nargs="+", choices=EXPERIMENTS, default=list(EXPERIMENTS))
    parser.add_argument("--seed", type=int, default=0, help="for the generators and the searches")
    arguments, targets = parser.parse_args(), []
    for method in registry.METHODS:
        solve(case("two-phase"), method=method, max_evaluations=1)  # Loads the kernels.
    for name in arguments.only:
        print(f"## {name}: {EXPERIMENTS[name].__doc__}\n", flush=True)
        targets += EXPERIMENTS[name](arguments.data, arguments.seed)
    for target in targets:
        print("met:   " if target.is_met else "MISSED:", target.text)
    return 0 if all(target.is_met for target in targets) else 1


if __name__ == "__main__":
    raise SystemExit(main())
