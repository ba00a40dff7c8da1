"""The `cp-sat` method."""

from paretime.cp_models import exact
from paretime.engine.tie_break import with_tie_break
from paretime.model.task import Task


def run(task: Task) -> None:
    """Work until the answer is proven or the task stops."""
    with_tie_break(exact.run, task)
