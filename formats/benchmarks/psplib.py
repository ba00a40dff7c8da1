"""PSPLIB's `.sm` and `.mm` files, and MMLIB's, which differ in spacing and headings."""

import re
from pathlib import Path

from paretime.formats.benchmarks.numbers import (
    Numbers,
    resource_ids,
    take_capacities,
    take_mode_table,
    take_successors,
)
from paretime.formats.result import Loaded, refusal
from paretime.v1 import Project
from paretime.v1._limits import MAX_ACTIVITIES, MAX_MODES, MAX_RESOURCES

_Lines = list[tuple[int, str]]


def read_psplib(text: str, path: Path) -> Loaded:
    """Return the instance. Its due date and tardiness cost are no part of the benchmark."""
    lines = list(enumerate(text.split("\n"), 1))
    jobs = range(1, _count(lines, path, "jobs", MAX_ACTIVITIES) + 1)
    resources = resource_ids(
        _count(lines, path, "renewable", MAX_RESOURCES),
        _count(lines, path, "nonrenewable", MAX_RESOURCES),
    )
    if "doubly constrained" in text and _count(lines, path, "doubly constrained", MAX_RESOURCES):
        advice = "Give each as one renewable and one nonrenewable resource."
        raise refusal(path, f"has doubly constrained resources. {advice}")
    project, mode_counts = Project(name=path.stem), []

    numbers = _section(lines, path, "PRECEDENCE RELATIONS")
    for job in jobs:
        numbers.take("the next job's number", job, job)
        project.activities.add(id=str(job))
        mode_counts.append(numbers.take(f"the number of modes of job {job}", 1, MAX_MODES))
        for successor in take_successors(numbers, job, jobs):
            project.links.add(predecessor=str(job), successor=str(successor))
    numbers.finish()

    numbers = _section(lines, path, "REQUESTS/DURATIONS")
    take_mode_table(numbers, project, mode_counts, resources)
    numbers.finish()

    numbers = _section(lines, path, "RESOURCE AVAILABILITIES")
    take_capacities(numbers, project, resources)
    numbers.finish()
    return Loaded(project)


def _count(lines: _Lines, path: Path, label: str, limit: int) -> int:
    pattern = re.compile(rf"[\s-]*{label}\b[^:]*:\s*(\S+)", re.IGNORECASE)
    for number, line in lines:
        if match := pattern.match(line):
            return Numbers(path, [(number, match[1])]).take(f'the count of "{label}"', 0, limit)
    raise refusal(path, f'has no line "{label} : N", so it is not a whole PSPLIB file.')


def _section(lines: _Lines, path: Path, heading: str) -> Numbers:
    """Return the numbers between a heading and the next row of stars."""
    squeezed = heading.replace(" ", "")
    rest = iter(lines)
    if not any("".join(line.split()).upper().startswith(squeezed) for _, line in rest):
        raise refusal(path, f"has no section {heading}. The file seems to be cut short.")
    rows: _Lines = []
    for number, line in rest:
        first = line.lstrip()[:1]
        if first == "*":
            break
        if rows or first.isdigit():  # Column titles come before the first row.
            rows.append((number, line))
    return Numbers(path, rows, f"section {heading}")
