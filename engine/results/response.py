"""Turns what the archive holds into an answer."""

from collections.abc import Callable

from paretime import v1
from paretime.engine.results.units import money, time
from paretime.engine.results.verifier import Verifier
from paretime.model.search.pareto import choose, spread
from paretime.model.search.smoothest import smoothest
from paretime.model.search.task import Task
from paretime.model.solution import Solution
from paretime.v1._limits import DEFAULT_MAX_SCHEDULES, MAX_BYTES

_LEAST_POINTS, _OVERDRAFT_SECONDS = 200, 0.05
_LAST_OVERDRAFT_SECONDS = 0.5
"""Past this, even the least points and the wanted schedules are thinned, down to the two ends."""
_SPARE_BYTES = 2**20
"""Left free in a message for warnings, statistics and the server's own wrapping."""


def status_of(task: Task, found: bool) -> v1.Status.ValueType:
    """Return what the archive establishes."""
    if task.archive.settles(task.goal):
        return v1.STATUS_OPTIMAL if found else v1.STATUS_INFEASIBLE
    return v1.STATUS_FEASIBLE if found else v1.STATUS_UNKNOWN


def bound_of(task: Task) -> float | None:
    """Return a value of the objective that no schedule beats, or None if there is no schedule."""
    archive, goal = task.archive, task.goal
    if archive.cost_bound(goal.deadline) > goal.budget:
        return None
    if goal.wants_makespan:
        return time(task.instance, archive.makespan_bound(goal.budget))
    if goal.wants_cost:
        return money(task.instance, archive.cost_bound(goal.deadline))
    if goal.wants_level:
        return float(smoothest(archive).bound * smoothest(archive).roughness.unit)
    pairs = [(solution.makespan, solution.cost) for solution in archive.solutions(goal)]
    if goal.objective is None or not pairs or not archive.settles(goal):
        return 0
    return choose(pairs, goal.objective, goal.time_weight, goal.cost_weight)[1]


def point_of(task: Task, verifier: Verifier, solution: Solution) -> v1.CurvePoint:
    """Return a checked solution's place on the curve, without its schedule."""
    instance, bound = task.instance, task.archive.cost_bound(solution.makespan)
    return v1.CurvePoint(
        makespan=time(instance, solution.makespan),
        cost=money(instance, solution.cost),
        cost_bound=money(instance, bound),
        proven=bound == solution.cost,
        finish_date=verifier.finish_date(solution),
    )


def schedules_wanted(request: v1.SolveCurveRequest) -> int:
    """Return how many points are to carry their schedule."""
    return request.max_schedules if request.HasField("max_schedules") else DEFAULT_MAX_SCHEDULES


def best_answer(task: Task, verifier: Verifier) -> v1.SolveResponse:
    """Return the best schedule that passes the checker."""
    answer = v1.SolveResponse()
    before = smoothest(task.archive).unlevelled if task.goal.wants_level else None
    if before and not verifier.fill(answer.unlevelled, before):
        answer.ClearField("unlevelled")
    while (best := task.archive.best(task.goal)) and not verifier.fill(answer.schedule, best):
        answer.ClearField("schedule")
    answer.statistics.found_by = best.found_by if best else ""
    answer.status = status_of(task, best is not None)
    if (bound := bound_of(task)) is not None:
        answer.bound = bound
    return answer


def curve_answer(
    task: Task,
    verifier: Verifier,
    wanted: int,
    on_overflow: Callable[[v1.CurvePoint], object] | None,
) -> v1.SolveCurveResponse:
    """Return every point that passes the checker, and as many wanted schedules as fit."""
    solutions, faults = _checked_in_time(task, verifier), len(task.archive.faults)
    answer = v1.SolveCurveResponse(
        points=[point_of(task, verifier, solution) for solution in solutions]
    )
    carriers = spread(len(solutions), wanted)
    room = MAX_BYTES - _SPARE_BYTES - answer.ByteSize()
    is_late = False
    if carriers:
        verifier.fill(answer.points[0].schedule, solutions[0])
        # Zeros take no bytes, so another schedule can be larger by a few numbers an activity.
        size = answer.points[0].schedule.ByteSize()
        fitting = spread(len(solutions), min(len(carriers), max(1, room * 3 // (4 * size + 64))))
        if on_overflow and len(fitting) < len(carriers):
            fitting = [carriers[k] for k in spread(len(carriers), len(fitting))]
        pace = _Pace(task, len(fitting) - 1, _LAST_OVERDRAFT_SECONDS)
        for done, k in enumerate(fitting[:0:-1]):
            if done and not on_overflow and pace.is_behind(done):
                is_late = True
                continue
            verifier.fill(answer.points[k].schedule, solutions[k])
            size += answer.points[k].schedule.ByteSize()
            if size > room:
                answer.points[k].ClearField("schedule")
                break
    if len(task.archive.faults) > faults:
        return curve_answer(task, verifier, wanted, on_overflow)
    missing = [k for k in carriers if not answer.points[k].HasField("schedule")]
    sent = sum(point.HasField("schedule") for point in answer.points)
    if missing and on_overflow:
        for k in missing:
            point = point_of(task, verifier, solutions[k])
            if verifier.fill(point.schedule, solutions[k]):
                on_overflow(point)
    elif is_late:
        answer.warnings.append(
            f"There was time to write only {sent:,} of the {len(carriers):,} schedules asked for. "
            "Every point is listed and checked. Raise time_limit for more."
        )
    elif missing:
        answer.warnings.append(
            f"Only {sent:,} of the {len(carriers):,} schedules asked for fit in one message of "
            f"{MAX_BYTES >> 20} MiB. Every point is listed. The streaming call can send them all."
        )
    answer.status = status_of(task, bool(solutions))
    return answer


class _Pace:
    """Spreads a share of the time that is left, and an overdraft, over so many steps."""

    def __init__(self, task: Task, count: int, overdraft: float, share: float = 1) -> None:
        self._stop, self._count = task.stop, max(1, count)
        self._began = self._asked = task.stop.elapsed
        self._seconds = share * max(overdraft, task.stop.seconds + overdraft - self._began)
        self._step = 0.0

    def is_behind(self, done: int) -> bool:
        """Say whether the next step must be left out. The first third of the time is free."""
        now = self._stop.elapsed
        self._step, self._asked = max(self._step, now - self._asked), now
        due = self._seconds * (1 + 2 * done / self._count) / 3
        # Steps so long that a few would fill the overdraft end before it begins.
        return now - self._began > min(due, self._seconds - 4 * self._step)


def _checked_in_time(task: Task, verifier: Verifier) -> list[Solution]:
    """Return the points that pass. If time is short, those that are tried are spread evenly."""
    found, faults = task.archive.solutions(task.goal), len(task.archive.faults)
    least, checked, skipped = set(spread(len(found), _LEAST_POINTS)), [], []
    if size := verifier.batch_size:
        pace = _Pace(task, len(found), _LAST_OVERDRAFT_SECONDS)
        for k in range(0, len(found), size):
            if not pace.is_behind(k):
                verifier.pass_together(found[k : k + size])
    pace = _Pace(task, len(found), _OVERDRAFT_SECONDS)
    last_pace = _Pace(task, len(found), _LAST_OVERDRAFT_SECONDS, 0.5)
    for k, solution in enumerate(found):
        is_optional = 0 < k < len(found) - 1 and not verifier.has_passed(solution)
        # Both are asked each time, so that neither takes the other's steps for one of its own.
        is_behind = pace.is_behind(k), last_pace.is_behind(k)
        if is_optional and is_behind[k in least]:
            skipped.append(solution)
        elif verifier.passes(solution):
            checked.append(solution)
    if skipped:
        task.archive.discard(*skipped)
        warning = f"{len(skipped):,} more points were found, but there was no time to check them."
        verifier.warnings[warning] = None
    # A rejection brings back the points that the rejected one had beaten.
    return checked if len(task.archive.faults) == faults else _checked_in_time(task, verifier)
