"""How long large files take to read. Fails if a format misses its targets.

python -m benchmarks.planners.reading
"""

import random
import sys
import tempfile
import time
import warnings
from collections import defaultdict
from pathlib import Path

import xlsxwriter

from benchmarks.peers.primavera import START, random_tables, write_tables
from paretime.formats import ReadWarning, read_project, write_project

ROWS = 20_000
MOST_SECONDS = 3.0
MOST_GROWTH = 12.0
MOST_PLAN_GROWTH = 15.0
_LINK_NAMES = {"F": "Finish", "S": "Start"}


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


def write_xer(path: Path, size: int) -> None:
    """Write a Primavera plan on four calendars, with 50 resources."""
    write_tables(path, random_tables(size, seed=0))


def write_primavera_xml(path: Path, size: int) -> None:
    """Write the same activities, links and assignments as Primavera XML."""
    tables = random_tables(size, seed=0)
    inner = [
        _element("Activity", ObjectId=t["task_id"], Id=t["task_code"], RemainingDuration=hours)
        for t in tables["TASK"]
        for hours in [t["remain_drtn_hr_cnt"]]
    ]
    for link in tables["TASKPRED"]:
        kind = " to ".join(_LINK_NAMES[end] for end in link["pred_type"][3:])
        ends = {"PredecessorActivityObjectId": link["pred_task_id"]}
        ends["SuccessorActivityObjectId"] = link["task_id"]
        inner.append(_element("Relationship", **ends, Type=kind, Lag=link["lag_hr_cnt"]))
    for use in tables["TASKRSRC"]:
        keys = {"ActivityObjectId": use["task_id"], "ResourceObjectId": use["rsrc_id"]}
        inner.append(_element("ResourceAssignment", **keys, PlannedUnitsPerTime=1))
    crews = [_element("Resource", ObjectId=r["rsrc_id"], MaxUnitsPerTime=2) for r in tables["RSRC"]]
    project = _element("Project", *inner, ObjectId=1, DataDate=START.isoformat())
    path.write_text(_element("APIBusinessObjects", *crews, project))


def write_project_xml(path: Path, size: int) -> None:
    """Write them as Microsoft Project XML, with one task in a hundred inactive."""
    tables, links = random_tables(size, seed=0), defaultdict(list)
    for link in tables["TASKPRED"]:
        kind = ["PR_FF", "PR_FS", "PR_SF", "PR_SS"].index(link["pred_type"])
        values = {"PredecessorUID": link["pred_task_id"], "LinkLag": 600 * link["lag_hr_cnt"]}
        links[link["task_id"]].append(_element("PredecessorLink", Type=kind, **values))
    tasks = [
        _element("Task", *links[uid], UID=uid, Active=int(uid % 100 > 0), Duration=f"PT{hours}H")
        for uid, hours in ((t["task_id"], t["remain_drtn_hr_cnt"]) for t in tables["TASK"])
    ]
    crews = [_element("Resource", UID=r["rsrc_id"], MaxUnits=2) for r in tables["RSRC"]]
    uses = [
        _element("Assignment", TaskUID=use["task_id"], ResourceUID=use["rsrc_id"])
        for use in tables["TASKRSRC"]
    ]
    parts = _element("Tasks", *tasks), _element("Resources", *crews), _element("Assignments", *uses)
    path.write_text(_element("Project", *parts, StartDate=START.isoformat()))


def _element(tag: str, *inner: str, **values: object) -> str:
    children = "".join(f"<{name}>{value}</{name}>" for name, value in values.items())
    return f"<{tag}>{children}{''.join(inner)}</{tag}>"


def plans_grow_too_fast(folder: Path) -> bool:
    """Print the times of the planners' formats, and say whether any misses its target."""
    writers = {"XER": write_xer, "P6 XML": write_primavera_xml, "Project XML": write_project_xml}
    missed = False
    for name, write in writers.items():
        small, large = folder / "small", folder / "large"
        write(small, ROWS // 10)
        write(large, ROWS)
        tenth, whole = seconds_to_read(small), seconds_to_read(large)
        times = f"{tenth:.2f} s for {ROWS // 10:,} activities, {whole:.2f} s for {ROWS:,}"
        print(f"{name}: {times}: {whole / tenth:.1f} times (target {MOST_PLAN_GROWTH:g})")
        missed |= whole > MOST_PLAN_GROWTH * tenth
    return missed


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
    warnings.simplefilter("ignore", ReadWarning)
    with tempfile.TemporaryDirectory() as folder:
        missed = plans_grow_too_fast(Path(folder))
        small, large, json = (Path(folder, name) for name in ("s.xlsx", "l.xlsx", "l.json"))
        write_workbook(small, ROWS // 10)
        write_workbook(large, ROWS)
        write_project(json, read_project(large))
        tenth, whole, plain = map(seconds_to_read, (small, large, json))
    print(f"workbook, {ROWS // 10:,} rows: {tenth:.2f} s")
    print(f"workbook, {ROWS:,} rows: {whole:.2f} s (target {MOST_SECONDS:g} s)")
    print(f"ten times the rows: {whole / tenth:.1f} times the time (target {MOST_GROWTH:g})")
    print(f"JSON, {ROWS:,} activities: {plain:.2f} s")
    return int(missed or whole > MOST_SECONDS or whole > MOST_GROWTH * tenth)


if __name__ == "__main__":
    sys.exit(main())
