"""Tells a caller of each better schedule, point and bound while the solvers run."""

from collections.abc import Callable

from paretime import v1
from paretime.engine.results.response import bound_of, point_of
from paretime.engine.results.verifier import Verifier
from paretime.model.search.pareto import spread
from paretime.model.search.task import Task

_REST_FACTOR = 12
"""Reporting takes at most one part in this many of one thread's time."""
_MOST_POINTS = 256


class Updates:
    """Sends checked news, as often as is cheap."""

    def __init__(
        self,
        task: Task,
        verifier: Verifier,
        send: Callable[[v1.Update], object],
        quiet_seconds: float,
    ) -> None:
        self._task, self._verifier, self._send = task, verifier, send
        self._version = -1
        self._due = quiet_seconds
        self._sent: dict[tuple[int, ...], int] = {}
        """The cost bound that was last sent with each pair of makespan and cost."""
        self._bound: float | None = None

    def poll(self) -> None:
        """Send what is new, unless the last update is too recent."""
        task, began = self._task, self._task.stop.elapsed
        if began < self._due or task.archive.version == self._version:
            return
        self._version = task.archive.version
        update = self._curve_news() if task.goal.objective is None else self._best_news()
        now = task.stop.elapsed
        self._due = now + _REST_FACTOR * (now - began)
        if update.ByteSize():
            update.seconds = now
            self._send(update)

    def _best_news(self) -> v1.Update:
        update, best = v1.Update(), self._task.archive.best(self._task.goal)
        if best and (results := self._task.archive.results(best)) not in self._sent:
            if not self._verifier.fill(update.schedule, best):
                return v1.Update()
            self._sent = {results: 0}
        bound = bound_of(self._task)
        if bound is not None and (update.ByteSize() or bound != self._bound):
            update.bound = self._bound = bound
        return update

    def _curve_news(self) -> v1.Update:
        update, archive = v1.Update(), self._task.archive
        solutions = archive.solutions(self._task.goal)
        bounds = {(s.makespan, s.cost): archive.cost_bound(s.makespan) for s in solutions}
        news = [s for s in solutions if self._sent.get(key := (s.makespan, s.cost)) != bounds[key]]
        if len(news) > _MOST_POINTS:
            news, self._version = [news[k] for k in spread(len(news), _MOST_POINTS)], -1
        carriers = spread(len(news), max(2, 400 // max(1, self._task.instance.size)))
        for k, solution in enumerate(news):
            key, point = (
                (solution.makespan, solution.cost),
                point_of(self._task, self._verifier, solution),
            )
            with_schedule = k in carriers and key not in self._sent
            if (
                self._verifier.fill(point.schedule, solution)
                if with_schedule
                else self._verifier.passes(solution)
            ):
                update.points.append(point)
                self._sent[key] = bounds[key]
        return update
