"""How many unstarted tasks start and finish on the days that a planner's file itself stores.

python -m benchmarks.planners.dates ../shared/planner
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from paretime.engine import solve
from paretime.formats.dispatch import ReadOptions, load
from paretime.formats.planners.files import read_plan
from paretime.formats.planners.xer.tables import XerFile
from paretime.formats.text.decoding import decode
from paretime.v1 import InvalidInputError

_MOST_SHOWN = 10


class Agreement(NamedTuple):
    """The unstarted tasks that have stored dates, and those of them that get other days."""

    tasks: int
    misses: list[str]


def agreement(path: Path, *, keep_levelling: bool = True) -> Agreement:
    """Schedule each project of the file without resources, and compare the days."""
    tasks, misses = 0, []
    for project in projects_in(path):
        options = ReadOptions(project=project, keep_levelling=keep_levelling)
        plan = read_plan(path.suffix[1:].lower(), path.read_bytes(), path, options, [])
        answer = solve(load(path, options).project, ignore_resources=True, threads=1)
        found = {e.id: (e.start_date[:10], e.finish_date[:10]) for e in answer.schedule.activities}
        for task in plan.tasks:
            if task.stored_start and task.stored_finish and not task.actual_start:
                tasks += 1
                stored = str(task.stored_start.date()), str(task.stored_finish.date())
                if (ours := found.get(task.id, ("", ""))) != stored:
                    days = f"{' to '.join(ours)}, not {' to '.join(stored)}"
                    misses.append(f"{plan.name}, {task.id}: {days}")
    return Agreement(tasks, misses)


def projects_in(path: Path) -> Iterator[str | None]:
    """Yield the key of each project in an XER file, and None for any other file."""
    if path.suffix.lower() != ".xer":
        yield None
        return
    file = XerFile(decode(path.read_bytes(), path, None, []), path)
    yield from file.grouped("TASK", "proj_id")


def main() -> None:
    """Print a row for each Microsoft Project or Primavera file under a folder."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--drop-levelling", action="store_true", help="undo the tools' levelling")
    arguments = parser.parse_args()
    folder = arguments.folder
    print("| file | unstarted tasks | on the stored days |\n|---|---|---|")
    for path in sorted(p for p in folder.rglob("*") if p.suffix.lower() in (".xml", ".xer")):
        try:
            tasks, misses = agreement(path, keep_levelling=not arguments.drop_levelling)
        except InvalidInputError as error:
            print(f"| {path.name} | {error.faults[0].message} | |")
            continue
        share = f"{1 - len(misses) / tasks:.1%}" if tasks else ""
        print(f"| {path.name} | {tasks} | {share} |", *misses[:_MOST_SHOWN], sep="\n    ")


if __name__ == "__main__":
    main()
