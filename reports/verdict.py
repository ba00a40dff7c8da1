"""What an answer proves, in sentences."""

from decimal import ROUND_CEILING, Decimal

from paretime import v1
from paretime.reports.findings import estimates
from paretime.reports.wording import (
    counted,
    deadline,
    finish_date,
    hired,
    listed,
    moment,
    money,
    number,
    span,
    time_and_cost,
)

Answer = v1.SolveResponse | v1.SolveCurveResponse | v1.SimulateResponse | v1.RankResourcesResponse
Request = v1.SolveRequest | v1.SolveCurveRequest | v1.SimulateRequest | v1.RankResourcesRequest
AnyAnswer = Answer | v1.CompareScenariosResponse
AnyRequest = Request | v1.CompareScenariosRequest


def schedules(answer: Answer) -> list[v1.Schedule]:
    """Return every schedule that an answer offers, which the unlevelled one is not."""
    holders = answer.points if isinstance(answer, v1.SolveCurveResponse) else [answer]
    return [holder.schedule for holder in holders if holder.HasField("schedule")]


def status_word(answer: Answer) -> str:
    """Return `Optimal`, `Feasible`, `Infeasible` or `Unknown`, or `Saved` if it has no status."""
    if not answer.status:
        return "Saved"
    return v1.Status.Name(answer.status).removeprefix("STATUS_").capitalize()


def headline(project: v1.Project, answer: Answer) -> str:
    """Return the status with the main figures."""
    status = status_word(answer)
    if isinstance(answer, v1.SolveCurveResponse):
        if not answer.points:
            return status
        ends = [time_and_cost(project, answer.points[index]) for index in (0, -1)]
        reach = f"from {ends[0]} to {ends[1]}" if len(answer.points) > 1 else ends[0]
        return f"{status}: {counted(len(answer.points), 'point')}, {reach}"
    if not answer.HasField("schedule"):
        return status
    if isinstance(answer, v1.SimulateResponse) and answer.runs:
        half, most = (estimates.finish(project, answer.makespan, share) for share in (50, 80))
        if not estimates.varies(answer.makespan):
            return f"Simulated: every run finishes by {most}"
        return f"Simulated: 50% sure to finish by {half}, and 80% sure by {most}"
    if isinstance(answer, v1.RankResourcesResponse):
        return f"{status}: {_best_saving(project, answer)}"
    schedule = answer.schedule
    text = f"{status}: makespan {span(project, schedule.makespan)}"
    if end := moment(finish_date(schedule)):
        text += f", ending {end}"
    if schedule.cost.total:
        text += f", cost {money(project, schedule.cost.total)}"
    if schedule.HasField("roughness"):
        text += f", roughness {number(schedule.roughness)}"
    return f"{text}, hiring {extra}" if (extra := hired(schedule)) else text


def verdict(project: v1.Project, answer: Answer, request: Request | None = None) -> str:
    """Say what is proven. Only the request tells which objective a bound belongs to."""
    if answer.status == v1.STATUS_INFEASIBLE:
        return "It is proven that no schedule keeps all the rules."
    if not answer.status and schedules(answer):
        return "This is shown as it was saved, and nothing is proven of it."
    if answer.status not in (v1.STATUS_OPTIMAL, v1.STATUS_FEASIBLE):
        if isinstance(request, v1.SolveRequest) and request.HasField("confidence"):
            return (
                "No schedule was found that is so sure of the deadline, which proves nothing. Try "
                "a later deadline, a lower confidence or a longer search."
            )
        return "No schedule was found, which proves nothing. A longer search may find one."
    if isinstance(answer, v1.SolveCurveResponse):
        return _curve_verdict(answer)
    if not isinstance(answer, v1.SolveResponse):
        return ""
    objective = v1.OBJECTIVE_LEVEL if answer.schedule.HasField("roughness") else None
    if isinstance(request, v1.SolveRequest):
        objective = request.objective or v1.OBJECTIVE_MAKESPAN
    if answer.status == v1.STATUS_OPTIMAL:
        better = {
            v1.OBJECTIVE_MAKESPAN: "is shorter",
            v1.OBJECTIVE_COST: "is cheaper",
            v1.OBJECTIVE_WEIGHTED: "has a better weighted sum of time and cost",
            v1.OBJECTIVE_BALANCED: "balances time and cost better",
            v1.OBJECTIVE_LEVEL: f"{_levelled_among(request)} is smoother",
            None: "is better",
        }
        return f"It is proven that no schedule {better[objective]}."
    return "Not proven best." + (
        _bound(project, answer, objective, request) if answer.bound else ""
    )


def conditions(project: v1.Project, request: Request | None) -> str:
    """Return what the request adds to the project's rules, or nothing."""
    if request is None or isinstance(request, v1.RankResourcesRequest):
        return ""
    parts = []
    # A simulation's deadline and budget are questions, not rules.
    if not isinstance(request, v1.SimulateRequest):
        if limit := deadline(project, request):
            parts.append(f"a deadline of {limit}")
        if request.HasField("budget"):
            parts.append(f"a budget of {money(project, request.budget)}")
        if request.HasField("confidence"):
            parts.append(f"a confidence of {estimates.chance(request.confidence)}")
    if request.ignore_resources:
        parts.append("capacities ignored")
    if request.HasField("spread"):
        low, high = number(request.spread.low), number(request.spread.high)
        parts.append(f"{low} to {high} times each duration that has no range")
    return f"With {listed(parts)}." if parts else ""


def effort(answer: AnyAnswer) -> str:
    """Return `0.4 s, auto on 2 threads, found by CP-SAT.`"""
    if isinstance(answer, v1.CompareScenariosResponse) or not answer.HasField("statistics"):
        return ""
    work = answer.statistics
    method = v1.Method.Name(work.method or v1.METHOD_AUTO).removeprefix("METHOD_")
    method = method.lower().replace("_", "-")
    parts = [f"{work.seconds:.1f} s", f"{method} on {counted(work.threads, 'thread')}"]
    if work.evaluations:
        parts.append(counted(work.evaluations, "evaluation"))
    if work.found_by:
        parts.append(f"found by {work.found_by}")
    return ", ".join(parts) + "."


def gap(value: float, bound: float) -> float:
    """Return the share of `value` by which a better schedule could undercut it."""
    return (value - bound) / value if value else 0.0


def percent(share: float) -> str:
    """Return `12.4%` or `0.0031%`. A gap is a guarantee, so it is rounded up, but never to 100%."""
    value = Decimal(f"{100 * share:.9g}")
    if not 0 < value < 100:
        return "100%" if value > 0 else "0%"
    places = max(1, 1 - value.adjusted(), 1 - (100 - value).adjusted() if value > 99.9 else 0)
    return f"{value.quantize(Decimal(10) ** -places, ROUND_CEILING):f}%"


def _best_saving(project: v1.Project, answer: v1.RankResourcesResponse) -> str:
    if not answer.resources:
        return "no resource is scarce"
    best = answer.resources[0]
    if best.saved > 0:
        name = next((r.name for r in project.resources if r.id == best.id), "") or best.id
        return f"one more unit of {name} saves {span(project, best.saved)}"
    if all(saving.proven for saving in answer.resources):
        return "one more unit of any one resource saves no time"
    return "no saving was found from one more unit of any one resource"


def _levelled_among(request: Request | None) -> str:
    """Name the schedules of which a levelling bound speaks."""
    if isinstance(request, v1.SolveRequest) and (
        request.deadline_date or request.HasField("deadline")
    ):
        return "within the deadline"
    return "as short"


def _bound(
    project: v1.Project, answer: v1.SolveResponse, objective: int | None, request: Request | None
) -> str:
    if objective == v1.OBJECTIVE_MAKESPAN:
        claim, value = f"is shorter than {span(project, answer.bound)}", answer.schedule.makespan
    elif objective == v1.OBJECTIVE_COST:
        claim, value = f"costs less than {money(project, answer.bound)}", answer.schedule.cost.total
    elif objective == v1.OBJECTIVE_LEVEL:
        claim = f"{_levelled_among(request)} has a roughness below {number(answer.bound)}"
        value = answer.schedule.roughness
    else:
        return f" No schedule has an objective below {number(answer.bound)}."
    return f" No schedule {claim}, a gap of {percent(gap(value, answer.bound))}."


def _curve_verdict(answer: v1.SolveCurveResponse) -> str:
    if answer.status == v1.STATUS_OPTIMAL:
        return "Every point is proven, and none is missing."
    gaps = [gap(point.cost, point.cost_bound) for point in answer.points]
    proven = sum(point.proven for point in answer.points)
    if proven == len(gaps):
        return "Every point is proven, but some may be missing."
    return (
        f"{proven:,} of {counted(len(gaps), 'point')} proven. The gap to the cost bound is "
        f"{percent(sum(gaps) / len(gaps))} on average and {percent(max(gaps))} at most."
    )
