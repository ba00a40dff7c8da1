"""The search for projects whose links form cycles, as maximum lags do."""

from paretime.cp_models import exact
from paretime.model.task import Task


def warm_up() -> None:
    """Compile or load the kernels."""


def run(task: Task) -> None:
    """Shorten the schedule until it is proven best or the task stops."""
    exact.run(task)


def first_schedule(task: Task) -> None:
    """Work until the archive holds a schedule, or it is proven that there is none."""
    if not task.archive.solutions():
        exact.run(task.within(task.stop.remaining / 4))
