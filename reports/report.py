"""What a writer is given."""

from typing import NamedTuple

from paretime.reports.points import chosen
from paretime.reports.verdict import Answer, Request
from paretime.v1 import Project, Schedule, SolveResponse


class Report(NamedTuple):
    """An answer with its context."""

    project: Project
    answer: Answer
    request: Request | None = None
    """Tells the objective, deadline and budget, where they are known."""
    makespan: float | None = None
    """Picks the point of a curve whose schedule is written or shown first."""

    def schedule(self) -> Schedule | None:
        """Return the answer's one schedule, or that of its chosen point."""
        if isinstance(self.answer, SolveResponse):
            return self.answer.schedule if self.answer.HasField("schedule") else None
        index = chosen(self.answer.points, self.makespan)
        return None if index is None else self.answer.points[index].schedule
