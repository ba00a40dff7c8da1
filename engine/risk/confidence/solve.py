"""Answers a `SolveRequest` that has a `confidence`.

The usual search runs for the deadline, and then for earlier ones, until a schedule is admitted by
simulation. `search.py` then improves on those schedules.
"""

import math
import time
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from paretime import v1
from paretime.engine.results.units import goal_of, within_deadline
from paretime.engine.results.verifier import Verifier
from paretime.engine.risk import figures
from paretime.engine.risk.confidence.judge import Judge
from paretime.engine.risk.confidence.search import Search
from paretime.engine.risk.policy import Policy
from paretime.engine.risk.simulation import NOTHING_UNCERTAIN, Timer, is_certain, policies_for
from paretime.engine.run import Hooks, raise_if_strict, run, threads_for
from paretime.engine.strategies import resourced
from paretime.model.compiler.build import compile_project
from paretime.model.dates import with_times
from paretime.model.search.archive import ParetoArchive
from paretime.model.search.stop import Stop
from paretime.model.solution import Solution
from paretime.model.validation.project import validate_request
from paretime.v1._limits import DEFAULT_TIME_LIMIT

_FIRST_SHARE, _LATER_SHARE, _SOLVING_SHARE = 0.1, 0.15, 0.42
"""Of the time limit: for the first solve, for each later one, and for all of them together."""
_MOST_SOLVES, _LAST_TRIES = 8, 3
_LEAST_JUDGED = 100
"""The policies that there must be time to build, for the local search to be worth it."""
_LEAST_MISSES = 3
"""The late runs that a schedule just at the confidence must be expected to show."""
_PLAIN = (v1.OBJECTIVE_UNSPECIFIED, v1.OBJECTIVE_MAKESPAN, v1.OBJECTIVE_COST)


class _Candidate(NamedTuple):
    rank: tuple[float, ...]
    """The least is the answer: admitted schedules by the objective, then others by overrun."""
    answer: v1.SolveResponse
    policy: Policy


def solve(request: v1.SolveRequest, hooks: Hooks) -> v1.SolveResponse:
    """Return the best schedule found that meets the deadline in the stated share of runs."""
    began = time.monotonic()
    validate_request(request)
    hooks.on_valid()
    can_search = request.objective in _PLAIN and not request.HasField("start_from")
    can_search &= request.method in (v1.METHOD_UNSPECIFIED, v1.METHOD_AUTO)
    timer = Timer(began, hooks, searching=can_search)
    return _Attempt(request, hooks, timer, can_search).answer()


def _figures(schedule: v1.Schedule) -> tuple[float, ...]:
    return schedule.makespan, schedule.cost.total, schedule.roughness


class _Attempt:
    def __init__(
        self, request: v1.SolveRequest, hooks: Hooks, timer: Timer, can_search: bool
    ) -> None:
        self._given, self._request = request, with_times(request)
        self._hooks, self._timer, self._can_search = hooks, timer, can_search
        self._limit = request.time_limit or DEFAULT_TIME_LIMIT
        self._clock = Stop(self._limit - timer(), None, hooks.cancel, timer)
        self._solves: list[v1.SolveResponse] = []
        self._judged: list[tuple[v1.Schedule, float]] = []
        self._best: _Candidate | None = None
        self._untold: v1.Schedule | None = None
        self._faults: list[str] = []
        self._was_cut_short = False
        """Whether the last solve was ended by its share of the limits."""
        self._overhead = 0.0
        """The seconds that it takes to turn a schedule into a policy."""

    def answer(self) -> v1.SolveResponse:
        first = self._solve(_FIRST_SHARE * self._limit)
        if first.status == v1.STATUS_UNKNOWN and not self._clock.is_late:
            first = self._solve(0.8 * self._clock.remaining)
        if not first.HasField("schedule"):
            return self._finished(first)
        overrun, wants_makespan = self._consider(first), self._request.objective in _PLAIN[:2]
        self._resume()
        # Where few schedules can be judged, the time is better spent on solving.
        self._can_search &= self._spare() > _LEAST_JUDGED * self._overhead
        for share in (0.4, 1):
            is_worth_it = overrun <= 0 or (wants_makespan and not (share == 1 and self._can_search))
            if is_worth_it and self._was_cut_short and self._spare() > 0:
                again = self._solve(share * self._spare())
                overrun = self._consider(first := again) if again.HasField("schedule") else overrun
        if overrun > 0 and not wants_makespan:
            self._tighten(first.schedule.makespan, overrun)
        if overrun > 0 and self._can_search and self._spare() > 8 * self._overhead:
            self._search()
        return self._finished(self._measured(first))

    @cached_property
    def _judge(self) -> Judge:
        policies = policies_for(self._request, self._solves[-1].schedule.makespan)
        return Judge(self._request, policies, threads_for(self._request.threads), self._clock)

    def _spare(self) -> float:
        """Return the seconds left beside those for judging a last schedule."""
        needed = 3.5 * self._judge.seconds + 5 * self._overhead + 0.04 * self._limit
        is_over = self._clock.called_off or self._evaluations_left() == 0
        return 0 if is_over else self._clock.remaining - needed

    def _evaluations_left(self) -> int | None:
        most = self._request.max_evaluations
        return max(0, most - self._clock.evaluations) if most else None

    def _solve(self, seconds: float, deadline: float | None = None) -> v1.SolveResponse:
        """Solve on planned durations. Its schedules are not yet admitted, so none is sent on."""
        request = v1.SolveRequest()
        request.CopyFrom(self._given)
        request.ClearField("confidence")
        request.time_limit = max(seconds, 1e-3)
        if left := self._evaluations_left():
            share = request.time_limit / max(self._clock.remaining, request.time_limit)
            request.max_evaluations = math.ceil(share * left)
        if deadline is not None:
            request.ClearField("deadline_date")
            request.deadline = deadline
        known = [answer.schedule for answer in self._solves if answer.HasField("schedule")]
        hooks = replace(self._timer.hooks(), on_update=None, resume=[*self._hooks.resume, *known])
        answer = run(request, hooks)
        spent = answer.statistics
        self._clock.count(spent.evaluations)
        self._was_cut_short = answer.status != v1.STATUS_OPTIMAL and (
            not request.HasField("stall_limit") or spent.seconds > 0.7 * seconds
        )
        for earlier in reversed(self._solves):
            if _figures(earlier.schedule) == _figures(answer.schedule):
                spent.found_by = earlier.statistics.found_by
        self._solves.append(answer)
        return answer

    def _resume(self) -> None:
        """Judge again what an interrupted run had admitted: a solve would drop it as too dear."""
        for schedule in self._hooks.resume if self._can_search else ():
            if solution := self._verifier.admit(schedule, "an interrupted run"):
                self._admit(solution)

    @cached_property
    def _verifier(self) -> Verifier:
        request = self._request
        instance = compile_project(request.project, ignore_resources=request.ignore_resources)
        verifier = Verifier(request, within_deadline(request, instance), ParetoArchive())
        self._faults = verifier.archive.faults
        return verifier

    def _admit(self, solution: Solution) -> float:
        answer = v1.SolveResponse(warnings=self._solves[0].warnings)
        answer.statistics.found_by = solution.found_by
        is_valid = self._verifier.fill(answer.schedule, solution)
        return self._consider(answer) if is_valid else math.inf

    def _consider(self, answer: v1.SolveResponse, buffer: float = 0) -> float:
        """Judge a schedule that was solved for a deadline `buffer` earlier; return its overrun."""
        schedule, policies, began = answer.schedule, self._judge.policies, self._timer()
        policy = policies.of(schedule)
        self._overhead = self._timer() - began
        overrun, time, cost = self._judge.overrun(policy), schedule.makespan, schedule.cost.total
        order = {
            v1.OBJECTIVE_COST: (cost, time),
            v1.OBJECTIVE_LEVEL: (schedule.roughness, time),
            v1.OBJECTIVE_WEIGHTED: (buffer, -len(self._solves)),
            v1.OBJECTIVE_BALANCED: (buffer, -len(self._solves)),
        }
        rank = max(0, overrun), *order.get(self._request.objective, (time, cost))
        if self._best is None or rank < self._best.rank:
            self._best = _Candidate(rank, answer, policy)
            self._untold = schedule if overrun <= 0 else None
        self._judged.append((schedule, overrun))
        seconds, tell = self._timer(), self._hooks.on_update
        if self._untold and tell and seconds >= self._hooks.quiet_seconds:
            tell(v1.Update(seconds=seconds, schedule=self._untold))
            self._untold = None
        return overrun

    def _tighten(self, makespan: float, overrun: float) -> None:
        """Look for the latest planned deadline whose schedule is admitted, in grid steps."""
        timeline = self._judge.policies.timeline
        deadline, length = timeline.steps(self._request.deadline), timeline.steps(makespan)
        low, high = -1, round(length)
        share = _SOLVING_SHARE if self._can_search else 1
        for _ in range(_MOST_SOLVES):
            left = min(share * self._limit - self._timer(), self._spare())
            if high - low < 2 or left < _LATER_SHARE * self._limit / 3:
                return
            guess = math.floor(length * deadline / max(deadline + overrun, 1e-9))
            steps = min(max(guess, low + 1), high - 1)
            seconds = min(left, _LATER_SHARE * self._limit * (1 if self._can_search else 2))
            found = self._solve(seconds, deadline=float(steps * timeline.step))
            if not found.HasField("schedule"):
                low, length, overrun = steps, (steps + high) / 2, 0
                continue
            length = timeline.steps(found.schedule.makespan)
            overrun = self._consider(found, deadline - steps)
            low, high = (low, min(steps, round(length))) if overrun > 0 else (steps, high)

    def _search(self) -> None:
        request, instance = self._request, self._verifier.instance
        if not instance.suits(resourced.SOUND_FOR):
            return
        plain, judge, clock = v1.SolveRequest(project=request.project), self._judge, self._clock
        plain.ignore_resources = request.ignore_resources
        verifier = Verifier(plain, instance, self._verifier.archive)
        known = ((verifier.admit(schedule, ""), overrun) for schedule, overrun in self._judged)
        starts = [(solution, overrun) for solution, overrun in known if solution]
        seconds = self._spare() - judge.seconds - 3 * self._overhead
        if starts and seconds > 0:
            search = Search(verifier, judge, goal_of(request, instance), request.seed)
            stop = clock.within(seconds, self._evaluations_left())
            search.run(starts, stop, self._admit, request.stall_limit)
            spare = clock.remaining - 3 * judge.seconds - 4 * self._overhead
            search.settle(self._admit, clock.within(spare), _LAST_TRIES)

    def _measured(self, first: v1.SolveResponse) -> v1.SolveResponse:
        """Return the best answer with its chance, or else say how near the best came."""
        assert self._best is not None
        (overrun, *_), answer, policy = self._best
        (chance, runs), timeline = self._judge.chance(policy), self._judge.policies.timeline
        wanted, outcomes = self._request.confidence, runs.outcomes
        if overrun > 0:
            makespan, date = figures.finish_within(timeline, outcomes, wanted)
            needed = f"{makespan:.5g}" + (f" ({date[:16].replace('T', ' ')})" if date else "")
            answer = v1.SolveResponse(status=v1.STATUS_UNKNOWN, warnings=answer.warnings)
            doubt = ", which is too close to call" * (chance >= wanted)
            answer.warnings.append(
                f"No schedule was found that meets the deadline in {100 * wanted:g}% of runs. The "
                f"nearest meets it in {chance:.1%}{doubt}, and finishes by {needed} in "
                f"{100 * wanted:g}%."
            )
        else:
            answer.status, answer.deadline_chance = v1.STATUS_FEASIBLE, chance
            answer.deadline = self._request.deadline
            answer.deadline_chance_error = figures.error_of(chance, len(outcomes))
            answer.warnings.extend([NOTHING_UNCERTAIN] * is_certain(policy))
            answer.warnings.extend(figures.fault_warnings(timeline, outcomes))
            if len(outcomes) * (1 - wanted) < _LEAST_MISSES and not is_certain(policy):
                answer.warnings.append(
                    f"{len(outcomes):,} runs are too few to confirm a chance of {100 * wanted:g}%."
                )
            if chance < wanted:
                answer.warnings.append(
                    f"The schedule was chosen for meeting the deadline in {100 * wanted:g}% of "
                    f"runs, but did so in only {chance:.1%} of {len(outcomes):,} fresh ones."
                )
        is_scaled = self._request.objective in (v1.OBJECTIVE_WEIGHTED, v1.OBJECTIVE_BALANCED)
        answer.bound = 0 if is_scaled else first.bound
        return answer

    def _finished(self, answer: v1.SolveResponse) -> v1.SolveResponse:
        raise_if_strict(self._faults)
        answer.warnings.extend(self._faults[:1])
        every = [solved.statistics for solved in self._solves]
        statistics = v1.Statistics(
            seconds=self._timer(),
            evaluations=self._clock.evaluations + sum(own.evaluations for own in every),
            method=every[0].method,
            threads=every[0].threads,
            found_by=answer.statistics.found_by,
            time_step=every[0].time_step,
            internal_faults=len(self._faults) + sum(own.internal_faults for own in every),
        )
        answer.statistics.CopyFrom(statistics)
        return answer
