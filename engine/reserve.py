"""Ends the search early enough for its results to be checked and written within the time limit."""

from paretime import v1
from paretime.engine.answering import schedules_wanted
from paretime.engine.gate import Gate
from paretime.model.task import Task

_SECONDS_PER_POINT, _SECONDS_PER_ROW = 1.5e-4, 3e-8
_SECONDS_PER_ENTRY, _SECONDS_PER_DEMAND = 2.5e-6, 6e-7
_SECONDS_PER_JUDGEMENT = 1.2e-5
_LARGEST_SHARE = 0.5
_SMALL_SECONDS = 0.02


class Reserve:
    """Estimates the time that answering will take, and takes it off the task's stop rule."""

    def __init__(self, task: Task, gate: Gate, compile_seconds: float) -> None:
        self._task, self._gate, self._limit = task, gate, task.stop.seconds
        instance, request = task.instance, gate.request
        self._wanted = schedules_wanted(request) if isinstance(request, v1.SolveCurveRequest) else 1
        demands = len(instance.demands.amount) * instance.size / max(1, len(instance.ways.cost))
        rows = instance.size + len(instance.arcs.lag) + 2 * demands
        self._audit = (
            _SECONDS_PER_POINT + _SECONDS_PER_ROW * rows + 4e-5 * len(instance.resources.binding)
        )
        entry = _SECONDS_PER_ENTRY * (4 if gate.project.HasField("calendar") else 1)
        self._judging = instance.size * _SECONDS_PER_JUDGEMENT + demands * _SECONDS_PER_DEMAND
        self._writing = 3 * self._audit + instance.size * entry + demands * _SECONDS_PER_DEMAND
        # Reading the project takes the checker about half as long as it took the compiler.
        self._reading = compile_seconds / 2

    def adjust(self) -> None:
        """Update the stop rule for what the archive holds now."""
        task = self._task
        if (
            self._reading > _SMALL_SECONDS
            and task.stop.elapsed > 0.01
            and (found := task.archive.solutions())
        ):
            self._gate.passes(found[0])  # The slow first audit is best done while the search runs.
            self._reading = 0
        points = len(task.archive.solutions(task.goal))
        audits = points if task.goal.objective is None else 0
        schedules = max(1, min(points, self._wanted))
        judged = min(1 + audits / 4, len(task.instance.ways.cost) / max(1, task.instance.size))
        needed = (
            self._reading
            + audits * self._audit
            + schedules * self._writing
            + judged * self._judging
        )
        task.stop.seconds = self._limit - min(needed, _LARGEST_SHARE * max(0, self._limit))
