"""Checks that MPXJ reads the chosen dates from the Project XML and the XER that Paretime writes.

Needs a Java runtime and `pip install mpxj jpype1`:

python -m benchmarks.peers.mpxj FILE...
"""

import argparse
import importlib
import sys
import tempfile
from datetime import datetime
from pathlib import Path
from typing import Any

from benchmarks.planners.dates import projects_in
from paretime.engine import solve
from paretime.formats.dispatch import ReadOptions, load
from paretime.formats.planners.mspdi.writer import write_mspdi
from paretime.formats.planners.xer.writer import write_xer
from paretime.v1 import InvalidInputError, Project, Schedule


def java_class(name: str) -> Any:
    """Return a class of Java or MPXJ."""
    jpype = importlib.import_module("jpype")
    if not jpype.isJVMStarted():
        importlib.import_module("mpxj")  # Puts its jars on the class path.
        logs = "org.apache.logging.log4j.simple.SimpleLoggerContextFactory"
        jpype.startJVM(f"-Dlog4j2.loggerContextFactory={logs}")
    return jpype.JClass(name)


def differences(project: Project, schedule: Schedule, output: Path) -> list[str]:
    """Return the activities that MPXJ dates otherwise in the written file."""
    files = java_class("org.mpxj.reader.UniversalProjectReader")().readAll(str(output))
    is_xer, theirs = output.suffix == ".xer", {}
    for file in files:
        if len(files) == 1 or str(file.getProjectProperties().getProjectID()) == project.name:
            for task in file.getTasks():
                name = task.getActivityID() if is_xer else task.getFieldByAlias("Paretime id")
                theirs[str(name or task.getUniqueID())] = task
    different = []
    for activity, entry in zip(project.activities, schedule.activities, strict=True):
        task = theirs[entry.id]
        start, finish = task.getStart(), task.getFinish()
        if (
            task.getActualStart()
            and not activity.HasField("progress")
            and not task.getActualFinish()
        ):
            resumed = task.getRemainingEarlyStart() if is_xer else task.getResume()
            start = start if _moment(start) == _moment(entry.start_date) else resumed
        ours = entry.start_date, entry.finish_date
        if list(map(_moment, (start, finish))) != list(map(_moment, ours)):
            different.append(f"{entry.id}: {' to '.join(ours)}, but MPXJ reads {start} to {finish}")
    return different


def _moment(value: object) -> datetime | None:
    return None if value is None else datetime.fromisoformat(str(value))


def main() -> int:
    """Print a line for each file written, and return 1 if any date differs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        for source, name in ((f, n) for f in parser.parse_args().files for n in projects_in(f)):
            try:
                project = load(source, ReadOptions(project=name)).project
            except InvalidInputError as error:
                print(f"{source.name}: skipped: {error.faults[0].message[:60]}")
                continue
            project.calendar.start = project.calendar.start or "2027-03-01"
            schedule = solve(project, time_limit=1, threads=1).schedule
            writers = {".xml": write_mspdi} | ({".xer": write_xer} if name else {})
            for suffix, write in writers.items():
                output, count = Path(folder, f"out{suffix}"), len(schedule.activities)
                write(output, project, schedule, source)
                different = differences(project, schedule, output)
                result = f"{count - len(different)} of {count} agree"
                print(
                    f"{source.name}, {project.name}, as {suffix}: {result}", *different, sep="\n  "
                )
                failed |= bool(different)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
