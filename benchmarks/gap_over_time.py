"""Plots the gap to the best known makespan against the time limit, beside PyJobShop.

python -m benchmarks.gap_over_time j120 mmlib100 --sample 3 --output docs/images/gap.svg
"""

import argparse
from pathlib import Path
from statistics import mean

import matplotlib.pyplot as plt

from benchmarks.makespan import Run, run_paretime, run_peer
from benchmarks.sets import references
from paretime.model.search.pareto import spread

LIMITS = (0.1, 1, 5, 30)


def mean_gap(runs: list[Run | None]) -> float:
    """Return the mean gap, or NaN unless every instance has a schedule."""
    return mean(run.gap if run and run.gap is not None else float("nan") for run in runs)


def main() -> None:
    """Solve afresh at each limit, print the gaps and draw them."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--sample", type=int, default=3)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--output", type=Path, default=Path("build/gap.svg"))
    given = parser.parse_args()
    figure, axes = plt.subplots(
        1, len(given.sets), figsize=(4.2 * len(given.sets), 3.2), squeeze=False
    )
    for name, axis in zip(given.sets, axes[0], strict=True):
        rows = references(name)
        rows = [rows[k] for k in spread(len(rows), given.sample)]
        run_paretime(*rows[0], time_limit=0.05), run_peer(*rows[0], 0.05, 2)
        for label, solve in (
            (
                "Paretime",
                lambda *a: run_paretime(*a[:2], time_limit=a[2], threads=a[3], seed=given.seed),
            ),
            ("PyJobShop", run_peer),
        ):
            gaps = [mean_gap([solve(*row, limit, 2) for row in rows]) for limit in LIMITS]
            print(
                name,
                label,
                *(f"{s} s: {gap:.2f}%" for s, gap in zip(LIMITS, gaps, strict=True)),
                flush=True,
            )
            axis.plot(LIMITS, gaps, marker="o", label=label)
        axis.set(xscale="log", title=f"{name}, {len(rows)} instances", xlabel="time limit (s)")
        axis.set_xticks(LIMITS, map(str, LIMITS))
        axis.set_ylabel("above the best known (%)")
        axis.grid(alpha=0.3)
        axis.legend()
    figure.tight_layout()
    given.output.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(given.output, metadata={"Date": None} if given.output.suffix == ".svg" else None)


if __name__ == "__main__":
    main()
