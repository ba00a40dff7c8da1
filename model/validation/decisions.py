"""Finds the faults in the requests that rank resources and compare scenarios."""

from paretime import v1
from paretime.model.validation.project import in_request, project_faults


def as_solve_request(request: v1.RankResourcesRequest) -> v1.SolveRequest:
    """Return the request for the shortest schedule. It has the same faults, at the same paths."""
    solve = v1.SolveRequest(threads=request.threads, seed=request.seed)
    if request.HasField("project"):
        solve.project.CopyFrom(request.project)
    if request.HasField("time_limit"):
        solve.time_limit = request.time_limit
    return solve


def scenario_faults(scenario: v1.Scenario) -> list[v1.Fault]:
    """Return what keeps the scenario's schedule from being checked."""
    faults = in_request(project_faults(scenario.project))
    if not scenario.HasField("project"):
        faults.append(v1.Fault("project", "is missing."))
    if not scenario.HasField("schedule"):
        reason = "An answer, or a curve's point, does not always carry one."
        faults.append(v1.Fault("schedule", f"is missing. {reason}"))
    return faults
