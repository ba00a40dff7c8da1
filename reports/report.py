"""What a writer is given."""

from typing import NamedTuple

from paretime import v1
from paretime.reports import verdict
from paretime.reports.points import chosen
from paretime.reports.verdict import AnyAnswer, AnyRequest, Request


class Reference(NamedTuple):
    """A schedule beside which another is shown."""

    name: str
    project: v1.Project
    schedule: v1.Schedule


class Report(NamedTuple):
    """An answer with its context. The project of a comparison is that of its second scenario."""

    project: v1.Project
    answer: AnyAnswer
    request: AnyRequest | None = None
    """Tells the objective, deadline and budget, where they are known. A comparison needs it."""
    makespan: float | None = None
    """Picks the point of a curve whose schedule is written or shown first."""

    def options(self) -> Request | None:
        """Return the request, unless it is for a comparison."""
        return self.request if isinstance(self.request, Request) else None

    def scenarios(self) -> v1.CompareScenariosRequest:
        """Return the request of a comparison."""
        assert isinstance(self.request, v1.CompareScenariosRequest)
        return self.request

    def confidence(self) -> float | None:
        """Return the confidence that the answer or the request names."""
        return (
            getattr(self.answer, "confidence", 0) or getattr(self.request, "confidence", 0) or None
        )

    def schedules(self) -> list[v1.Schedule]:
        """Return every schedule that can be shown."""
        if isinstance(self.answer, v1.CompareScenariosResponse):
            return [self.scenarios().after.schedule]
        return verdict.schedules(self.answer)

    def schedule(self) -> v1.Schedule | None:
        """Return the answer's one schedule, or that of its chosen point."""
        if not isinstance(self.answer, v1.SolveCurveResponse):
            return next(iter(self.schedules()), None)
        index = chosen(self.answer.points, self.makespan)
        return None if index is None else self.answer.points[index].schedule

    def reference(self) -> Reference | None:
        """Return the first scenario of a comparison, or the schedule before levelling."""
        if isinstance(self.answer, v1.CompareScenariosResponse):
            before = self.scenarios().before
            return Reference("First scenario", before.project, before.schedule)
        if isinstance(self.answer, v1.SolveResponse) and self.answer.HasField("unlevelled"):
            return Reference("Before levelling", self.project, self.answer.unlevelled)
        return None

    def baseline(self) -> tuple[str, dict[str, v1.ScheduledActivity | v1.Slot]]:
        """Return the name of an earlier schedule, and its entries by id. There may be none.

        It is the one that was started from, in the request or as the moves tell, or the reference.
        """
        request, answer = self.request, self.answer
        if isinstance(request, v1.SolveRequest | v1.SolveCurveRequest) and request.HasField(
            "start_from"
        ):
            return "Baseline", {placed.id: placed for placed in request.start_from.activities}
        if isinstance(answer, v1.SolveResponse) and answer.moves:
            moves = {move.activity: move for move in answer.moves}
            kept = {p.id: p for p in answer.schedule.activities if p.id not in moves}
            earlier = {name: move.before for name, move in moves.items() if move.HasField("before")}
            return "Baseline", kept | earlier
        if reference := self.reference():
            return reference.name, {placed.id: placed for placed in reference.schedule.activities}
        return "", {}
