"""What a request's `start_from` adds before and after the search."""

from dataclasses import replace
from functools import partial

from paretime.cp_models.fewest_moves import fewer_moves
from paretime.engine.results.units import time
from paretime.engine.results.verifier import Verifier
from paretime.engine.time_budget import supervise
from paretime.heuristics.replan.baseline import read_baseline
from paretime.heuristics.replan.search import MinimalPerturbation, warm_up
from paretime.model.features import MRCPSP_MAX, Feature
from paretime.model.instance import NEVER
from paretime.model.rules.text import figure
from paretime.model.search.task import Task
from paretime.model.solution import Solution, kept
from paretime.model.temporal.floats import left_shifted

__all__ = ["Replan", "warm_up"]

SOUND_FOR = MRCPSP_MAX | Feature.CALENDARS | Feature.EXPANSION

_REPAIR_SHARE, _PERTURBATION_SHARE, _MENDING_SHARE = 0.1, 0.25, 0.5
"""The last is for an earlier schedule that no longer holds, where most activities tend to move."""
_TOLERANCE, _LEAST_SAVING, _STRICT_SHARE = 0.01, 0.1, 0.25
"""An unproven makespan may grow by the tolerance if that saves so large a share of the moves."""
_MOST_SECONDS, _MOST_SECONDS_AN_ACTIVITY = 2.0, 0.005
_MOST_WALKS = 6
_MOST_FOR_CP_SAT = 32
_CP_SAT_SECONDS = 0.5
_SET_UP_SECONDS_AN_ACTIVITY, _UNNOTICED_SECONDS = 1e-5, 0.02
_SECONDS_PER_MOVE = 1.2e-5


class Replan:
    """The replanning of one task, which has at least one activity and a variant for each."""

    def __init__(self, task: Task, verifier: Verifier, has_held: bool) -> None:
        """`has_held` says whether the earlier schedule is still valid."""
        self._baseline = read_baseline(verifier.project, task.instance, verifier.request.start_from)
        size, is_curve = task.instance.size, task.goal.objective is None
        self._is_broken = not has_held
        share = 0 if is_curve else _MENDING_SHARE if self._is_broken else _PERTURBATION_SHARE
        self._writing = 0 if is_curve else size * _SECONDS_PER_MOVE
        self._seconds = min(
            share * task.stop.remaining, _MOST_SECONDS + size * _MOST_SECONDS_AN_ACTIVITY
        )
        self._limit, self._answering = task.stop.seconds, 0.0
        self._evaluations = int(share * (task.stop.max_evaluations or 0))

    def begin(self, task: Task) -> None:
        """Put the earlier schedule into the archive, mended where the project has changed."""
        for valid in task.archive.solutions():
            # Idle time may take it past the horizon, where no goal would look at it.
            task.archive.offer(left_shifted(task.instance, valid))
        if task.stop.max_evaluations:
            task.stop.max_evaluations -= self._evaluations
        perturbation = MinimalPerturbation(task.part(_REPAIR_SHARE), self._baseline)
        perturbation.repair()
        if mended := perturbation.best("the earlier schedule, mended"):
            task.archive.offer(mended)

    def adjust(self, task: Task) -> None:
        """Shorten a stop rule that was just set to leave the time for answering.

        As long as the search has no schedule, it keeps all its time.
        """
        self._answering = self._limit - task.stop.seconds
        if task.archive.solutions(task.goal):
            task.stop.seconds -= self._seconds + self._writing

    def finish(self, task: Task, verifier: Verifier) -> None:
        """Put in the best schedule's place one that is as good and moves less, if one is found."""
        best = task.archive.best(task.goal)
        if best is None or task.goal.objective is None or task.stop.called_off:
            return
        seconds = min(task.stop.remaining - self._answering - self._writing, self._seconds * 3)
        if max(0, seconds) < task.instance.size * _SET_UP_SECONDS_AN_ACTIVITY - _UNNOTICED_SECONDS:
            return
        task, allowed = task.within(seconds, self._evaluations or None), self._allowed(task, best)
        strict = self._perturbation(task.part(_STRICT_SHARE if allowed else 1), best)
        if strict is not best and verifier.accepts(strict):
            task.archive.discard(best)
            task.archive.offer(best := strict)
        if allowed and not task.stop():
            self._trade(task, verifier, best, self._walk(task, best, allowed))

    def _allowed(self, task: Task, best: Solution) -> int:
        """Return the longer makespan that fewer moves would justify, or 0."""
        tolerance = _TOLERANCE * best.makespan
        allowed = min(task.goal.deadline, best.makespan + round(tolerance) * (tolerance >= 1))
        is_open = task.goal.wants_makespan and not task.archive.settles(task.goal)
        # A longer schedule is a dearer one where time has a price.
        is_free = task.instance.overhead_at(allowed) == task.instance.overhead_at(best.makespan)
        return allowed * (self._is_broken and is_open and is_free and allowed > best.makespan)

    def _trade(self, task: Task, verifier: Verifier, best: Solution, other: Solution) -> None:
        """Take a schedule that is no longer, or moves much less; and then say what it gave up."""
        before, after = (int((~kept(self._baseline, s)).sum()) for s in (best, other))
        lost = other.makespan - best.makespan
        if (lost > 0 and after > (1 - _LEAST_SAVING) * before) or not verifier.accepts(other):
            return
        task.archive.discard(
            *(
                s
                for s in task.archive.solutions()
                if s.makespan <= max(best.makespan, other.makespan)
            )
        )
        task.archive.offer(other)
        if lost > 0:
            shortest = figure(time(task.instance, best.makespan))
            warning = (
                f"A schedule with a makespan of {shortest} was found too, but it changes "
                f"{before:,} activities rather than {after:,}. Give that deadline to ask for it."
            )
            verifier.warnings[warning] = None

    def _perturbation(self, task: Task, best: Solution) -> Solution:
        is_small = (task.instance.latest_start == NEVER).sum() <= _MOST_FOR_CP_SAT
        walked = self._walk(task.within(task.stop.remaining * (0.6 if is_small else 1)), best)
        if not is_small or task.stop.is_late:
            return walked
        found = [walked]

        def exactly(phase: Task) -> None:
            found.append(fewer_moves(phase, self._baseline, walked))

        supervise(exactly, replace(task.within(_CP_SAT_SECONDS), threads=1))
        # CP-SAT counts the moves, but is blind to how far they go.
        return walked if found[-1] is walked else self._walk(task, found[-1])

    def _walk(self, task: Task, best: Solution, allowed: int = 0) -> Solution:
        walks: dict[int, MinimalPerturbation] = {}

        def walk(number: int, own: Task) -> None:
            walks[number] = MinimalPerturbation(own, self._baseline, best, allowed)
            walks[number].settle(first_round=number)

        threads = min(task.threads, _MOST_WALKS)
        task.share(*(partial(walk, number) for number in range(threads)))
        return min(walks.values(), key=lambda walk: walk.rank).best(best.found_by) or best
