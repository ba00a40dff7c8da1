"""Patterson's `.rcp` files: counts, capacities, then each job with its successors."""

from pathlib import Path

from paretime.formats.benchmarks.numbers import (
    Numbers,
    resource_ids,
    take_capacities,
    take_mode,
    take_successors,
)
from paretime.formats.result import Loaded
from paretime.v1 import Project
from paretime.v1._limits import MAX_ACTIVITIES, MAX_RESOURCES


def read_patterson(text: str, path: Path) -> Loaded:
    """Return the instance. Line breaks mean nothing in this format."""
    numbers = Numbers(path, enumerate(text.split("\n"), 1))
    jobs = range(1, numbers.take("the number of jobs", 0, MAX_ACTIVITIES) + 1)
    resources = resource_ids(numbers.take("the number of resources", 0, MAX_RESOURCES), 0)
    project = Project(name=path.stem)
    take_capacities(numbers, project, resources)
    for job in jobs:
        take_mode(numbers, project.activities.add(id=str(job)), resources)
        for successor in take_successors(numbers, job, jobs):
            project.links.add(predecessor=str(job), successor=str(successor))
    numbers.finish()
    return Loaded(project)
