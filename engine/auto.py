"""The `auto` method: picks the solvers that suit a project, and lets them share their results."""

from paretime.cp_models import exact
from paretime.model.instance import Instance
from paretime.model.task import Task


def modules_for(instance: Instance | None) -> list[str]:
    """Name the modules whose kernels `run` needs for an instance or, given None, for any."""
    return []


def run(task: Task) -> None:
    """Work until the answer is proven or the task stops."""
    exact.run(task)
