"""How long large files take to read. Fails if a workbook misses its targets.

python -m benchmarks.planner_reading
"""

import random
import sys
import tempfile
import time
from pathlib import Path

import xlsxwriter

from paretime.formats import read_project, write_project

ROWS = 20_000
MOST_SECONDS = 3.0
MOST_GROWTH = 12.0


def write_workbook(path: Path, rows: int) -> None:
    """Write a crash table with typed links and two resources."""
    rng = random.Random(rows)
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Activities")
        header = ["ID", "Name", "Predecessors", "Duration", "Cost", "Crash time", "Crash cost"]
        sheet.write_row(0, 0, [*header, "Crew", "Crane"])
        for row in range(1, rows + 1):
            before = rng.sample(range(max(row - 50, 1), row), min(row - 1, 2))
            links = ", ".join(f"A{n}{rng.choice(['', '', '', 'SS+2d', 'FF'])}" for n in before)
            days, cost = rng.randint(3, 20), rng.randint(100, 9000)
            values = [f"A{row}", f"Work package {row}", links, days, cost, days - 2, cost + 300]
            sheet.write_row(row, 0, [*values, rng.randint(1, 5), rng.randint(0, 1)])
        resources = book.add_worksheet("Resources")
        for row, values in enumerate([["Resource", "Capacity"], ["Crew", 40], ["Crane", 6]]):
            resources.write_row(row, 0, values)


def seconds_to_read(path: Path) -> float:
    """Return the median of three readings, validation included."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        read_project(path)
        times.append(time.perf_counter() - start)
    return sorted(times)[1]


def main() -> int:
    """Print the times, and return 1 if one misses its target."""
    with tempfile.TemporaryDirectory() as folder:
        small, large, json = (Path(folder, name) for name in ("s.xlsx", "l.xlsx", "l.json"))
        write_workbook(small, ROWS // 10)
        write_workbook(large, ROWS)
        write_project(json, read_project(large))
        tenth, whole, plain = map(seconds_to_read, (small, large, json))
    print(f"workbook, {ROWS // 10:,} rows: {tenth:.2f} s")
    print(f"workbook, {ROWS:,} rows: {whole:.2f} s (target {MOST_SECONDS:g} s)")
    print(f"ten times the rows: {whole / tenth:.1f} times the time (target {MOST_GROWTH:g})")
    print(f"JSON, {ROWS:,} activities: {plain:.2f} s")
    return int(whole > MOST_SECONDS or whole > MOST_GROWTH * tenth)


if __name__ == "__main__":
    sys.exit(main())
