"""ProGen/max `.sch` files, with one mode or several. Every lag runs from start to start."""

from itertools import product
from pathlib import Path

from paretime.formats.benchmarks.numbers import (
    Numbers,
    resource_ids,
    take_capacities,
    take_mode_table,
    take_successors,
)
from paretime.formats.result import Loaded
from paretime.v1 import LINK_TYPE_START_TO_START, Project
from paretime.v1._limits import MAX_ACTIVITIES, MAX_MODES, MAX_RESOURCES


def read_progen(text: str, path: Path) -> Loaded:
    """Return the instance. A maximum lag stays what the file makes it: a negative lag backwards."""
    numbers = Numbers(path, enumerate(text.split("\n"), 1))
    jobs = range(numbers.take("the number of jobs", 0, MAX_ACTIVITIES - 2) + 2)
    counts = [
        numbers.take("a number of resources", 0, MAX_RESOURCES)
        for _ in range(max(numbers.left_on_line(), 1))
    ]
    if any(counts[2:]):
        advice = "Give each as one renewable and one nonrenewable resource."
        raise numbers.fault(f"there are doubly constrained resources. {advice}")
    resources = resource_ids(counts[0], sum(counts[1:]))

    project, mode_counts, arcs = Project(name=path.stem), [], []
    for job in jobs:
        numbers.take("the next job's number", job, job)
        project.activities.add(id=str(job))
        mode_counts.append(numbers.take(f"the number of modes of job {job}", 1, MAX_MODES))
        successors = take_successors(numbers, job, jobs)
        # How many lags belong to each successor is known only once its own row has been read.
        arcs.append((successors, numbers.rest_of_line(f"line of job {job}")))
    for job, (successors, lags) in enumerate(arcs):
        for successor in successors:
            _add_link(project, job, successor, mode_counts, lags)
        lags.finish()
    take_mode_table(numbers, project, mode_counts, resources)
    take_capacities(numbers, project, resources)
    numbers.finish()

    # Job 0 stands for time 0. Only a lag that leads back to it could pull it later.
    if any(0 in successors for successors, _ in arcs):
        project.activities[0].pinned_start = 0
    return Loaded(project)


def _add_link(project: Project, job: int, successor: int, modes: list[int], row: Numbers) -> None:
    pairs = list(product(range(1, modes[job] + 1), range(1, modes[successor] + 1)))
    lags = [row.take(f"a lag to job {successor}", None) for _ in pairs]
    link = project.links.add(
        predecessor=str(job),
        successor=str(successor),
        type=LINK_TYPE_START_TO_START,
        min_lag=min(lags),
    )
    if min(lags) < max(lags):
        for (before, after), lag in zip(pairs, lags, strict=True):
            link.mode_lags.add(predecessor_mode=before, successor_mode=after, min_lag=lag)
