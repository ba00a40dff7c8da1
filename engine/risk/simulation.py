"""Answers a `SimulateRequest`."""

import time
from dataclasses import replace

from paretime import v1
from paretime.engine import loading
from paretime.engine.results.verifier import Verifier
from paretime.engine.risk import figures
from paretime.engine.risk.draws import varies
from paretime.engine.risk.play import BROKEN, STRANDED
from paretime.engine.risk.policy import Policies, Policy
from paretime.engine.risk.runs import play, stream
from paretime.engine.risk.timeline import Timeline
from paretime.engine.run import Hooks, run, threads_for
from paretime.model.checker.schedule import check_schedule
from paretime.model.compiler.build import compile_project
from paretime.model.dates import with_times
from paretime.model.search.archive import ParetoArchive
from paretime.model.search.stop import Stop
from paretime.model.validation.project import in_request, validate_request
from paretime.v1._limits import DEFAULT_RUNS, DEFAULT_TIME_LIMIT

NOTHING_UNCERTAIN = (
    "Nothing is uncertain, so every run is the same. Give the durations ranges, "
    "list risks, or set a spread."
)
_SECONDS_A_ROW, _SECONDS_TO_BUILD = 5e-8, 3e-5
"""For each activity, link and demand: the time that a run was measured to take, and a policy."""
_PLAYING = 0.75
"""The share of the time that the runs may take. Their influences need the rest."""
_MOST_TOLD = 10


def simulate(request: v1.SimulateRequest, hooks: Hooks) -> v1.SimulateResponse:
    """Play the request's plan, or else the shortest schedule that is found."""
    began, answer = time.monotonic(), v1.SimulateResponse()
    validate_request(request)
    hooks.on_valid()
    wanted, threads = request.runs or DEFAULT_RUNS, threads_for(request.threads)
    if request.HasField("plan"):
        timer = _take_plan(answer, request, hooks, began)
    else:
        timer = _find_plan(answer, request, hooks, began, wanted / threads)
    clock = Stop((request.time_limit or DEFAULT_TIME_LIMIT) - timer(), None, hooks.cancel)
    if answer.HasField("schedule"):
        answer.status = v1.STATUS_FEASIBLE
        _play(answer, with_times(request), wanted, threads, clock)
    answer.statistics.threads, answer.statistics.seconds = threads, timer()
    return answer


class Timer:
    """Returns the seconds that a valid request has taken, less those for compiling kernels."""

    def __init__(self, began: float, hooks: Hooks, *, searching: bool = False) -> None:
        """Have the kernels ready."""
        spent, self._hooks, self._on_start = time.monotonic() - began, hooks, hooks.on_start
        loading.simulating(searching=searching)
        self._began = time.monotonic() - spent

    def __call__(self) -> float:
        return time.monotonic() - self._began

    def start(self, spent: float) -> None:
        """Go on from so many seconds, now that all kernels are ready. The caller is told once."""
        self._began, tell, self._on_start = time.monotonic() - spent, self._on_start, None
        if tell:
            tell(spent)

    def hooks(self) -> Hooks:
        """Return the hooks for a search that begins now, and may have its own kernels to load."""
        before = self()
        return replace(
            self._hooks, on_start=lambda spent: self.start(before + spent), on_valid=lambda: None
        )


def policies_for(
    request: v1.SimulateRequest | v1.SolveRequest | v1.SolveCurveRequest, makespan: float
) -> Policies:
    """Return what builds the policies for a request that has its times filled in."""
    spread = request.spread if request.HasField("spread") else None
    timeline = Timeline(request.project, makespan)
    return Policies(timeline, spread, ignore_resources=request.ignore_resources)


def is_certain(policy: Policy) -> bool:
    """Say whether no range and no risk bears on a schedule."""
    risks = policy.draws.risks
    return not (varies(policy.draws).any() or (risks["probability"] * risks["cost"]).any())


def seconds_to_play(project: v1.Project, runs: float) -> float:
    """Estimate the time for one schedule's policy and so many runs on each thread."""
    demands = sum(len(activity.modes[0].demands) for activity in project.activities)
    rows = len(project.activities) + len(project.links) + demands
    return rows * (_SECONDS_TO_BUILD + runs * _SECONDS_A_ROW)


def _search_for(request: v1.SimulateRequest) -> v1.SolveRequest:
    return v1.SolveRequest(
        project=request.project,
        threads=request.threads,
        seed=request.seed,
        ignore_resources=request.ignore_resources,
    )


def _find_plan(
    answer: v1.SimulateResponse,
    request: v1.SimulateRequest,
    hooks: Hooks,
    began: float,
    runs: float,
) -> Timer:
    search, limit = _search_for(request), request.time_limit or DEFAULT_TIME_LIMIT
    timer = Timer(began, hooks)
    needed = timer() + 0.05 + 2 * seconds_to_play(request.project, runs)
    search.time_limit = limit - min(needed, 0.7 * limit)
    found = run(search, timer.hooks())
    answer.status = found.status
    answer.warnings.extend(found.warnings)
    for field in ("schedule", "conflict", "statistics"):
        if found.HasField(field):
            getattr(answer, field).CopyFrom(getattr(found, field))
    return timer


def _take_plan(
    answer: v1.SimulateResponse, request: v1.SimulateRequest, hooks: Hooks, began: float
) -> Timer:
    """Check the plan, and work its figures out anew: prices may have changed since it was made."""
    search = _search_for(request)
    try:
        instance = compile_project(request.project, ignore_resources=request.ignore_resources)
    except v1.InvalidInputError as error:
        raise v1.InvalidInputError(in_request(error.faults)) from None
    timer = Timer(began, hooks)
    timer.start(timer())
    verifier = Verifier(with_times(search), instance, ParetoArchive())
    solution = verifier.admit(request.plan, "the plan")
    if len(request.plan.activities) != instance.size or not (
        solution and verifier.fill(answer.schedule, solution)
    ):
        verdict = check_schedule(
            request.project, request.plan, ignore_resources=request.ignore_resources
        )
        reasons = verdict.violations[:_MOST_TOLD] or ["Its dates are off the project's time grid."]
        faults = [v1.Fault("plan", f"does not fit the project. {reason}") for reason in reasons]
        raise v1.InvalidInputError(faults)
    answer.warnings.extend(verifier.warnings)
    answer.statistics.time_step = float(instance.time_step)
    return timer


def _play(
    answer: v1.SimulateResponse, request: v1.SimulateRequest, wanted: int, threads: int, clock: Stop
) -> None:
    policies = policies_for(request, answer.schedule.makespan)
    policy, timeline, key = policies.of(answer.schedule), policies.timeline, stream(request.seed)
    runs = play(policy, wanted, key, threads, clock.within(_PLAYING * clock.remaining))
    outcomes, cost = runs.outcomes, figures.costs(runs.outcomes)
    answer.runs = count = len(outcomes)
    answer.broken_runs = int((outcomes["faults"] & (BROKEN | STRANDED) > 0).sum())
    figures.describe(answer.makespan, timeline.in_units(outcomes["steps"]))
    for k in (10, 50, 80, 90) if request.project.HasField("calendar") else ():
        setattr(
            answer.makespan, f"p{k}_date", figures.finish_within(timeline, outcomes, k / 100)[1]
        )
    figures.describe(answer.cost, cost)
    if request.HasField("deadline"):
        answer.MergeFrom(v1.SimulateResponse(deadline_date=request.deadline_date or None))
        answer.deadline = request.deadline
        answer.deadline_chance = (figures.overruns(timeline, request, outcomes) <= 0).mean()
        answer.deadline_chance_error = figures.error_of(answer.deadline_chance, count)
    if request.HasField("budget"):
        answer.budget, answer.budget_chance = request.budget, (cost <= request.budget).mean()
        answer.budget_chance_error = figures.error_of(answer.budget_chance, count)
    figures.influences(answer, timeline, policy, runs, key, threads, clock)
    answer.warnings.extend([NOTHING_UNCERTAIN] * is_certain(policy))
    answer.warnings.extend(figures.fault_warnings(timeline, outcomes))
    if count < wanted:
        why = "it was cancelled" if clock.called_off else "time ran out. Raise the time limit"
        answer.warnings.append(f"Only {count:,} of {wanted:,} runs were played before {why}.")
    elif clock():
        answer.warnings.append("For lack of time, some sensitivities rest on the first runs only.")


def warm_up() -> None:
    """Compile or load the kernels."""
    project = v1.Project(activities=[v1.Activity(id="a", modes=[v1.Mode(duration=1)])])
    request = v1.SimulateRequest(project=project, spread=v1.Spread(low=1, high=2))
    schedule = v1.Schedule(activities=[v1.ScheduledActivity(id="a", mode=1, finish=1)])
    _play(v1.SimulateResponse(schedule=schedule), request, 2, 1, Stop())
