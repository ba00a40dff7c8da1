"""One request from start to answer: validate, compile, search under a clock, check, answer."""

import os
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, overload

from paretime import v1
from paretime.cp_models.bounds.nonrenewables import prove_nonrenewables
from paretime.cp_models.bounds.simple import prove_cheaply, prove_least_cost
from paretime.engine import loading
from paretime.engine.infeasibility.explain import explain
from paretime.engine.infeasibility.trial import TrialSolver
from paretime.engine.replan.moves import write_moves
from paretime.engine.results.response import best_answer, curve_answer, schedules_wanted
from paretime.engine.results.units import goal_of, within_deadline
from paretime.engine.results.updates import Updates
from paretime.engine.results.verifier import Verifier
from paretime.engine.strategies.stall import with_stall_limit
from paretime.engine.time_budget import Stopwatch, TimeBudget, supervise
from paretime.model.compiler.build import compile_request
from paretime.model.dates import with_times
from paretime.model.hardware import cores
from paretime.model.instance import Instance, ints
from paretime.model.search.archive import ParetoArchive
from paretime.model.search.goal import Goal
from paretime.model.search.stop import Stop
from paretime.model.search.task import Method, Task
from paretime.model.solution import priced
from paretime.model.validation.project import Request
from paretime.v1._limits import DEFAULT_TIME_LIMIT

if TYPE_CHECKING:
    from paretime.engine.replan.phases import Replan

_MOST_DEFAULT_THREADS, _MOST_FAULTS = 8, 10


@dataclass(frozen=True)
class Hooks:
    """How a caller follows and steers a run."""

    on_update: Callable[[v1.Update], object] | None = None
    cancel: threading.Event | None = None
    resume: Sequence[v1.Schedule] = ()
    """Schedules from an interrupted run of the same request."""
    on_overflow: Callable[[v1.CurvePoint], object] | None = None
    """Takes the wanted schedules that do not fit in a curve's one message."""
    on_valid: Callable[[], object] = lambda: None
    """Called once the request has passed validation."""
    on_start: Callable[[float], object] | None = None
    """Called with the seconds spent, once the kernels are ready: compiling them is not timed."""
    quiet_seconds: float = 0
    """No update is sent before this much time has passed."""


@overload
def run(request: v1.SolveRequest, hooks: Hooks) -> v1.SolveResponse: ...
@overload
def run(request: v1.SolveCurveRequest, hooks: Hooks) -> v1.SolveCurveResponse: ...
def run(request: Request, hooks: Hooks) -> v1.SolveResponse | v1.SolveCurveResponse:
    """Answer the request, or raise `InvalidInputError`."""
    began = time.monotonic()
    compiled = compile_request(request, hooks.on_valid)
    request = with_times(request)
    instance = within_deadline(request, compiled)
    spent = time.monotonic() - began
    method, goal = request.method or v1.METHOD_AUTO, goal_of(request, instance)
    solver, archive = _solver(request, method, instance, goal)
    replanning = loading.replanning() if request.HasField("start_from") else None
    if hooks.on_start:
        hooks.on_start(spent)
    watch = Stopwatch()
    clock = Stop((request.time_limit or DEFAULT_TIME_LIMIT) - spent, None, hooks.cancel, watch)
    task = Task(
        instance,
        goal,
        clock.within(clock.seconds, request.max_evaluations or None),
        archive,
        seed=request.seed,
        threads=threads_for(request.threads),
        parameters=request.parameters,
        has_limit=request.HasField("time_limit") or request.HasField("max_evaluations"),
    )
    verifier = Verifier(request, instance, task.archive)
    has_held = _begin(task, verifier, hooks)
    prove_nonrenewables(task, with_cp_sat=method in (v1.METHOD_AUTO, v1.METHOD_CP_SAT))
    updates = hooks.on_update and Updates(task, verifier, hooks.on_update, hooks.quiet_seconds)
    replan = None
    if instance.size and (not task.archive.settles(task.goal) or task.archive.solutions(task.goal)):
        if replanning and instance.suits(replanning.SOUND_FOR) and not goal.wants_level:
            replan = replanning.Replan(task, verifier, has_held)
        _search(solver, task, TimeBudget(task, verifier, spent), updates, replan)
        prove_least_cost(instance, task.archive)
    if updates:
        updates.poll()
    task = replace(task, archive=task.archive.frozen(), stop=clock)
    verifier.archive = task.archive
    if replan:
        replan.finish(task, verifier)
    answer: v1.SolveResponse | v1.SolveCurveResponse
    if isinstance(request, v1.SolveRequest):
        answer = best_answer(task, verifier)
        if replanning and answer.HasField("schedule"):
            write_moves(answer, request.start_from, verifier.words)
    else:
        answer = curve_answer(task, verifier, schedules_wanted(request), hooks.on_overflow)
    faults = task.archive.faults
    if answer.status == v1.STATUS_INFEASIBLE:
        trials = TrialSolver(clock, watch, task.seed, task.threads, faults)
        explain(answer.conflict, request, compiled, trials)
    answer.warnings[:0] = verifier.warnings
    conclude(answer, instance, faults, clock, spent)
    answer.statistics.method, answer.statistics.threads = method, task.threads
    return answer


def conclude(
    answer: v1.SolveResponse | v1.SolveCurveResponse | v1.RankResourcesResponse,
    instance: Instance,
    faults: Sequence[str],
    clock: Stop,
    spent: float,
) -> None:
    """Warn of internal faults, and state the work done. `spent` seconds came before the clock."""
    raise_if_strict(faults)
    answer.warnings[:0] = list(dict.fromkeys(faults))[:_MOST_FAULTS]
    statistics = answer.statistics
    statistics.internal_faults = len(faults)
    statistics.evaluations, statistics.time_step = clock.evaluations, float(instance.time_step)
    statistics.seconds = spent + clock.elapsed


def raise_if_strict(faults: Sequence[str]) -> None:
    """Make an internal fault an error where `PARETIME_STRICT` is set."""
    if faults and os.environ.get("PARETIME_STRICT"):
        raise RuntimeError(faults[0])


def threads_for(asked: int) -> int:
    """Return how many threads a request may use."""
    return asked or min(cores(), _MOST_DEFAULT_THREADS)


def _solver(
    request: Request, method: int, instance: Instance, goal: Goal
) -> tuple[Method, ParetoArchive]:
    """Return what answers the request, with its kernels ready, and the archive that it fills."""

    def limited(search: Method) -> Method:
        has_limit = request.HasField("stall_limit")
        return partial(with_stall_limit, search, request.stall_limit) if has_limit else search

    if not goal.wants_level:
        return limited(loading.prepared(method, instance)), ParetoArchive()
    levelling = loading.levelling(method, instance)
    solver = partial(levelling.run, request, loading.prepared(method, instance), limited)
    return solver, levelling.archive_for(request, instance, goal)


def _begin(task: Task, verifier: Verifier, hooks: Hooks) -> bool:
    """Put into the archive what is known before any search. Say whether `start_from` is valid."""
    instance = task.instance
    prove_cheaply(instance, task.archive)
    if instance.size == 0:
        none = ints(())
        task.archive.offer(priced(instance, none, none, none, none, "nothing to do"))
    earlier = [(schedule, "an interrupted run") for schedule in hooks.resume]
    if verifier.request.HasField("start_from"):
        earlier.append((verifier.request.start_from, "the earlier schedule"))
    solution = None
    for schedule, origin in earlier:
        if solution := verifier.admit(schedule, origin):
            task.archive.offer(solution)
    return solution is not None


def _search(
    method: Method, task: Task, budget: TimeBudget, updates: Updates | None, replan: "Replan | None"
) -> None:
    """Run the method for the time that what follows it can spare."""

    def adjust() -> None:
        budget.adjust()
        if replan:
            replan.adjust(task)

    def poll() -> None:
        budget.prepare()
        if updates:
            updates.poll()
        adjust()

    if replan:
        replan.begin(task)
    adjust()
    supervise(method, task, poll)
