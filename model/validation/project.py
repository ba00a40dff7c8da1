"""Finds the faults in a project or a request, each with its field path."""

from collections.abc import Sequence

from paretime import v1
from paretime.model.calendar import MOST_CALENDARS
from paretime.model.dates import dated, with_times
from paretime.model.flat import FlatProject
from paretime.model.jit.collector import uncollected
from paretime.model.link_ends import LINK_ENDS
from paretime.model.validation.activity import at_a_glance, check_activity
from paretime.model.validation.calendars import check_calendars, check_date
from paretime.model.validation.cycles import cycle_faults
from paretime.model.validation.findings import Findings, shown
from paretime.model.validation.parameters import parameter_faults
from paretime.model.validation.risk import check_ranges, check_risk, check_simulating
from paretime.v1 import Fault, InvalidInputError, Project, _limits
from paretime.v1._errors import quoted

Request = v1.SolveRequest | v1.SolveCurveRequest
_PROJECT_HEADER = 5
"""The bytes of the field's tag and length, for a project near the limit."""


def validate_request(request: Request | v1.SimulateRequest) -> FlatProject:
    """Return the project's values, or raise `InvalidInputError` if the request has faults."""
    flat = FlatProject(request.project)
    # Measuring the whole request would serialise the project again.
    rest = type(request)(**{f.name: x for f, x in request.ListFields() if f.name != "project"})
    if _PROJECT_HEADER + flat.size + rest.ByteSize() > _limits.MAX_BYTES:
        limit = f"{_limits.MAX_BYTES >> 20} MiB"
        raise InvalidInputError([Fault("project", f"is larger than the limit of {limit}.")])
    faults = in_request(_faults(flat)) + option_faults(request)
    if not request.HasField("project"):
        faults.insert(0, Fault("project", "is missing."))
    if faults:
        raise InvalidInputError(faults)
    return flat


def in_request(faults: Sequence[Fault]) -> list[Fault]:
    """Return a project's faults with the paths that they have inside a request."""
    return [Fault(f"project.{fault.where}".removesuffix("."), fault.message) for fault in faults]


def project_faults(project: Project) -> list[Fault]:
    """Return the first hundred faults or, if the project is past a limit, only that."""
    return _faults(FlatProject(project))


@uncollected()
def _faults(flat: FlatProject) -> list[Fault]:
    project, has_times = flat.project, False
    with Findings() as found:
        _check_limits(found, project)
        if found.faults:
            return found.faults
        check_calendars(found, flat)
        has_times = not found.faults
        _check_project(found, with_times(project) if has_times else project, flat)
    return _under_dates(found.faults, project, has_times)


def _check_project(found: Findings, project: Project, flat: FlatProject) -> None:
    found.numbers("", project, "indirect_cost", "due", "late_penalty", "status_time")
    found.numbers("", project, "pessimism", "time_step", "demand_step")
    found.at_most("pessimism", project.pessimism, "full pessimism", 1)
    found.positive(project, "time_step")
    found.positive(project, "demand_step")
    resources = set(_index(found, "resources", project.resources))
    for index, resource in enumerate(project.resources):
        _check_resource(found, f"resources[{index}]", resource)
    activities = _index(found, "activities", project.activities)
    known = at_a_glance(project, flat, resources)
    for index, activity in enumerate(project.activities):
        found.activity = activity.id
        check_activity(found, f"activities[{index}]", activity, known)
        if not known.has_sound_modes:
            check_ranges(found, f"activities[{index}]", activity, project)
    found.activity = ""
    _index(found, "risks", project.risks)
    for index, risk in enumerate(project.risks):
        check_risk(found, f"risks[{index}]", risk, activities)
    _check_subprojects(found, project, activities)
    links = _check_links(found, project, activities)
    found.record(*cycle_faults(project, links))


def _under_dates(faults: list[Fault], project: Project, has_times: bool) -> list[Fault]:
    """Move the faults of times that were given as dates to those fields, if they have times."""
    paths = {path for path, _, _ in dated(project)} if faults else set()
    return [
        Fault(fault.where + "_date" * (fault.where in paths), fault.message)
        for fault in faults
        if has_times or fault.where not in paths
    ]


def option_faults(request: Request | v1.SimulateRequest) -> list[Fault]:
    """Return the faults of a request outside its project."""
    with Findings() as found:
        _check_options(found, request)
    return found.faults


def _check_options(found: Findings, request: Request | v1.SimulateRequest) -> None:
    found.numbers("", request, "deadline", "budget", "time_limit")
    if request.deadline_date:
        check_date(found, "deadline", request, "deadline", request.project)
    found.positive(request, "time_limit")
    if not 0 <= request.threads <= _limits.MAX_THREADS:
        limit = _limits.MAX_THREADS
        found.add("threads", f"must be from 0 to the limit of {limit}, but is {request.threads}.")
    check_simulating(found, request)
    if isinstance(request, v1.SimulateRequest):
        _check_schedule(found, "plan", request.plan)
        return
    found.numbers("", request, "stall_limit")
    found.positive(request, "stall_limit")
    found.positive(request, "max_evaluations")
    if request.method not in v1.Method.values():
        found.add("method", f"{request.method} is not a method.")
    else:
        found.record(*parameter_faults(request.method, request.parameters))
    if isinstance(request, v1.SolveRequest):
        if request.objective not in v1.Objective.values():
            found.add("objective", f"{request.objective} is not an objective.")
        found.numbers("", request, "time_weight", "cost_weight")
        both = request.HasField("time_weight") and request.HasField("cost_weight")
        if both and request.time_weight == request.cost_weight == 0:
            found.add("time_weight", "and cost_weight are both 0. Raise one of them.")
    _check_schedule(found, "start_from", request.start_from)


def _check_schedule(found: Findings, field: str, schedule: v1.Schedule) -> None:
    for index, earlier in enumerate(schedule.activities):
        found.activity = earlier.id
        path = f"{field}.activities[{index}]"
        found.numbers(path, earlier, "start", "finish")
        for name, amount in earlier.demands.items():
            found.number(f"{path}.demands[{quoted(name)}]", amount)


def _check_limits(found: Findings, project: Project) -> None:
    counts = [
        ("activities", len(project.activities), _limits.MAX_ACTIVITIES),
        ("links", len(project.links), _limits.MAX_LINKS),
        ("resources", len(project.resources), _limits.MAX_RESOURCES),
        ("risks", len(project.risks), _limits.MAX_RISKS),
        ("calendars", len(project.calendars), MOST_CALENDARS),
        ("subprojects", len(project.subprojects), _limits.MAX_SUBPROJECTS),
    ]
    for where, count, limit in counts:
        if count > limit:
            found.add(where, f"has {count:,} entries; the limit is {limit:,} {where}.")
    for index, activity in enumerate([] if found.faults else project.activities):
        if len(activity.modes) > _limits.MAX_MODES:
            found.activity = activity.id
            message = (
                f"has {len(activity.modes):,} entries; the limit is {_limits.MAX_MODES} modes."
            )
            found.add(f"activities[{index}].modes", message)


def _index(
    found: Findings, path: str, items: Sequence[v1.Activity | v1.Resource | v1.Risk | v1.Subproject]
) -> dict[str, int]:
    """Return the position of each id, and record those that are missing or repeated."""
    positions: dict[str, int] = {}
    for index, item in enumerate(items):
        if not item.id:
            found.add(f"{path}[{index}].id", "is missing.")
        elif (first := positions.setdefault(item.id, index)) != index:
            message = f"{quoted(item.id)} is repeated: it is already the id of {path}[{first}]."
            found.add(f"{path}[{index}].id", message)
    return positions


def _check_resource(found: Findings, path: str, resource: v1.Resource) -> None:
    found.numbers(path, resource, "capacity", "available_from", "due", "late_penalty")
    found.numbers(path, resource, "unit_cost", "usage_rate", "holding_rate", "overtime_rate")
    found.numbers(path, resource, "levelling_weight")
    if resource.HasField("expansion"):
        _check_expansion(found, f"{path}.expansion", resource)
    if resource.nonrenewable and resource.capacity_changes:
        message = f"cannot apply to the nonrenewable {quoted(resource.id)}, which has one total."
        found.add(f"{path}.capacity_changes", message)
    levels: dict[float | str, float] = {}
    for index, change in enumerate(resource.capacity_changes):
        where = f"{path}.capacity_changes[{index}]"
        found.numbers(where, change, "time", "capacity")
        if levels.setdefault(change.time_date or change.time, change.capacity) != change.capacity:
            at = f"{quoted(resource.id)} at time {shown(change.time)}"
            found.add(where, f"is a second capacity for {at}. Keep one.")


def _check_expansion(found: Findings, path: str, resource: v1.Resource) -> None:
    found.numbers(path, resource.expansion, "cost_per_unit", "cost_per_time")
    name = quoted(resource.id)
    if resource.nonrenewable:
        found.add(path, f"cannot apply to the nonrenewable {name}. Give it a unit_cost instead.")
    elif not (resource.HasField("capacity") or resource.capacity_changes):
        found.add(path, f"cannot apply to {name}, which is unlimited. Give it a capacity, even 0.")


def _check_subprojects(found: Findings, project: Project, activities: dict[str, int]) -> None:
    _index(found, "subprojects", project.subprojects)
    homes: dict[str, int] = {}
    for index, subproject in enumerate(project.subprojects):
        path = f"subprojects[{index}]"
        found.numbers(path, subproject, "due", "late_penalty")
        for k, name in enumerate(subproject.activities):
            if name not in activities:
                found.unknown(f"{path}.activities[{k}]", name, "an activity", activities)
            elif name in homes:
                message = f"{quoted(name)} is already in subprojects[{homes[name]}]."
                found.add(f"{path}.activities[{k}]", message)
            homes.setdefault(name, index)


def _check_links(
    found: Findings, project: Project, activities: dict[str, int]
) -> dict[int, tuple[int, int]]:
    """Record the links' faults, and return the two activities of each link that has none."""
    sound = {}
    for index, link in enumerate(project.links):
        path, before = f"links[{index}]", len(found.faults)
        tail, head = activities.get(link.predecessor), activities.get(link.successor)
        if link.type not in LINK_ENDS:
            found.add(f"{path}.type", f"{link.type} is not a link type.")
        _check_lags(found, path, link, link)
        if tail is None:
            found.unknown(f"{path}.predecessor", link.predecessor, "an activity", activities)
        if head is None:
            found.unknown(f"{path}.successor", link.successor, "an activity", activities)
        if tail is None or head is None:
            continue
        if tail == head:
            name = quoted(link.successor)
            found.add(path, f"is a cycle: it links {name} -> {name}, itself. Remove it.")
        if link.mode_lags:
            _check_mode_lags(found, path, link, project.activities[tail], project.activities[head])
        if len(found.faults) == before:
            sound[index] = (tail, head)
    return sound


def _check_lags(found: Findings, path: str, link: v1.Link, lags: v1.Link | v1.ModeLag) -> None:
    limited = lags.HasField("max_lag")
    if not limited and lags.min_lag == 0:
        return
    found.activity = link.successor
    found.numbers(path, lags, "min_lag", "max_lag", signed=True)
    if limited and lags.max_lag < lags.min_lag:
        low, high = shown(lags.min_lag), shown(lags.max_lag)
        found.add(f"{path}.max_lag", f"must be at least min_lag ({low}), but is {high}.")
    found.activity = ""


def _check_mode_lags(
    found: Findings, path: str, link: v1.Link, tail: v1.Activity, head: v1.Activity
) -> None:
    seen = set()
    for index, lags in enumerate(link.mode_lags):
        where = f"{path}.mode_lags[{index}]"
        _check_lags(found, where, link, lags)
        pair = (lags.predecessor_mode, lags.successor_mode)
        found.activity = tail.id
        found.mode_number(f"{where}.predecessor_mode", pair[0], len(tail.modes))
        found.activity = head.id
        found.mode_number(f"{where}.successor_mode", pair[1], len(head.modes))
        if pair in seen:
            found.add(where, f"repeats the pair of modes {pair[0]} and {pair[1]}. Keep one.")
        seen.add(pair)
    found.activity = ""
