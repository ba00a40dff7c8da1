"""What a writer is given."""

from typing import NamedTuple

from paretime.reports.points import chosen
from paretime.reports.verdict import Answer, Request
from paretime.v1 import Project, Schedule, ScheduledActivity, Slot, SolveResponse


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

    def baseline(self) -> dict[str, ScheduledActivity | Slot]:
        """Return the schedule that was started from, by id: the request's, or as the moves tell."""
        if self.request is not None and self.request.HasField("start_from"):
            return {placed.id: placed for placed in self.request.start_from.activities}
        if not isinstance(self.answer, SolveResponse) or not self.answer.moves:
            return {}
        moves = {move.activity: move for move in self.answer.moves}
        kept = {p.id: p for p in self.answer.schedule.activities if p.id not in moves}
        return kept | {name: move.before for name, move in moves.items() if move.HasField("before")}
