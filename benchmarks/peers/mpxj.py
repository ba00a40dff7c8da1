"""Checks that MPXJ reads the chosen dates from the Microsoft Project XML that Paretime writes.

Needs a Java runtime and `pip install mpxj jpype1`, neither of which Paretime depends on:

python -m benchmarks.peers.mpxj FILE...
"""

import argparse
import importlib
import sys
import tempfile
from datetime import datetime
from pathlib import Path
from typing import Any

from paretime.engine import solve
from paretime.formats.dispatch import load
from paretime.formats.planners.mspdi.writer import write_mspdi
from paretime.v1 import InvalidInputError


def differences(source: Path, output: Path, reader: Any) -> tuple[int, list[str]]:
    """Solve and write a file. Return its count of activities, and those that MPXJ dates apart."""
    project = load(source).project
    project.calendar.start = project.calendar.start or "2027-03-01"
    schedule = solve(project, time_limit=1, threads=1).schedule
    write_mspdi(output, project, schedule, source)
    theirs = {}
    for task in reader.read(str(output)).getTasks():
        own_id = task.getFieldByAlias("Paretime id")
        theirs[str(own_id or task.getUniqueID())] = (task.getStart(), task.getFinish())
    different = [
        f"{entry.id}: {entry.start_date} to {entry.finish_date}, but MPXJ reads {start} to {finish}"
        for entry in schedule.activities
        for start, finish in [theirs[entry.id]]
        if list(map(_moment, (start, finish)))
        != list(map(_moment, (entry.start_date, entry.finish_date)))
    ]
    return len(schedule.activities), different


def _moment(value: object) -> datetime:
    return datetime.fromisoformat(str(value))


def main() -> int:
    """Print a line for each file, and return 1 if any date differs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    files = parser.parse_args().files
    jpype = importlib.import_module("jpype")
    importlib.import_module("mpxj")  # Puts its jars on the class path.
    jpype.startJVM(
        "-Dlog4j2.loggerContextFactory=org.apache.logging.log4j.simple.SimpleLoggerContextFactory"
    )
    reader, failed = jpype.JClass("org.mpxj.reader.UniversalProjectReader")(), False
    with tempfile.TemporaryDirectory() as folder:
        for source in files:
            try:
                count, different = differences(source, Path(folder, "out.xml"), reader)
            except InvalidInputError as error:
                print(f"{source.name}: skipped: {error.faults[0].message[:60]}")
                continue
            print(
                f"{source.name}: {count - len(different)} of {count} agree", *different, sep="\n  "
            )
            failed |= bool(different)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
