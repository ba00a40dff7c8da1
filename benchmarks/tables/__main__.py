"""Reads tables of 2,000 and 20,000 activities in several layouts. Fails if one misses a target.

python -m benchmarks.tables
"""

import random
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from pathlib import Path

from paretime.formats import write_project
from paretime.formats.dispatch import load
from paretime.v1 import InvalidInputError

ROWS = 20_000
MOST_GROWTH = 15.0
MOST_SECONDS_TO_REFUSE = 1.0


def _before(row: int) -> list[int]:
    return random.Random(row).sample(range(max(row - 50, 0), row), min(row, 2))


def crash_table(rows: int) -> Iterator[str]:
    """Yield a plain table with typed links."""
    yield "ID,Name,Predecessors,Duration,Cost,Crash time,Crash cost"
    for row in range(rows):
        links, days = ";".join(f"A{n}SS+{n % 4}d" for n in _before(row)), 3 + row % 17
        yield f"A{row},Package {row},{links},{days},{row + 50},{days - 2},{row + 350}"


def by_content(rows: int) -> Iterator[str]:
    """Yield a table whose ids, links, units and subtotals only its cells tell."""
    yield "Kimlik,Name,Duration,Birim,Cost,Öncül"
    for row in range(rows):
        links = ";".join(f"K{n}" for n in _before(row))
        yield f"K{row},Package {row % 99},{1 + row % 7},{('days', 'weeks')[row % 2]},$2k,{links}"
        if row % 50 == 49:
            yield f",Total of part {row},,,$100k,"


def weekly_update(rows: int) -> Iterator[str]:
    """Yield a table with an outline, calendars and progress, and its links under it."""
    yield from ("Start date,2027-03-01", "Status date,2028-03-01", "")
    yield "ID,Name,Level,Duration,Calendar,Actual start,% complete"
    for row in range(rows):
        if row % 40 == 0:
            yield f"G{row},Part {row},1,,,,"
        day = date(2027, 3, 1) + timedelta(row % 300)
        progress = f"{day},50%" if row < rows / 4 else ","
        length, calendar = (("4", ""), ("7 ed", ""), ("6", "Mon-Sat"))[row % 3]
        yield f"A{row},Package {row},2,{length},{calendar},{progress}"
    yield from ("", "Predecessor,Successor,Type,Lag")
    yield from (f"A{n},A{row},FS,{n % 3}" for row in range(rows) for n in _before(row))


def _saved(folder: Path, layout: Callable[[int], Iterator[str]], rows: int) -> Path:
    path = folder / f"{layout.__name__}-{rows}.csv"
    path.write_text("\n".join(layout(rows)), encoding="utf-8")
    return path


def _seconds(path: Path, rows: int) -> float:
    """Return the least of two readings, validation included."""
    times = []
    for _ in range(2):
        began = time.perf_counter()
        count = len(load(path).project.activities)
        times.append(time.perf_counter() - began)
        assert count == rows
    return min(times)


def main() -> int:
    """Print the times, and return 1 if one misses its target."""
    sizes, missed = (ROWS // 10, ROWS), False
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = {
            layout.__name__: [_saved(folder, layout, rows) for rows in sizes]
            for layout in (crash_table, by_content, weekly_update)
        }
        files["written_workbook"] = [path.with_suffix(".xlsx") for path in files["crash_table"]]
        for path in files["crash_table"]:
            write_project(path.with_suffix(".xlsx"), load(path).project)
        for layout, paths in files.items():
            small, large = map(_seconds, paths, sizes)
            missed |= large > MOST_GROWTH * small
            print(f"{layout}: {small:.2f} s, {large:.2f} s, {large / small:.1f} times")
        path = folder / "huge.csv"
        path.write_text("ID,Name,Days\n" + "".join(f"{n},Work {n},3\n" for n in range(2_000_000)))
        began = time.perf_counter()
        try:
            load(path)
        except InvalidInputError:
            seconds = time.perf_counter() - began
            print(f"2,000,000 activities are refused in {seconds:.2f} s")
            return int(missed or seconds > MOST_SECONDS_TO_REFUSE)
    return 1


if __name__ == "__main__":
    sys.exit(main())
