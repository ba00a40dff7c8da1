"""What the user's options change in a project, whatever file it came from."""

import math
from datetime import datetime

from paretime.formats.result import ReadOptions, listed, refusal
from paretime.model.calendar import parse_moment
from paretime.v1 import Project, Resource
from paretime.v1._errors import quoted, suggestion


def apply_overrides(project: Project, options: ReadOptions) -> None:
    """Set the capacities and the indirect cost."""
    if options.indirect_cost is not None:
        if not 0 <= options.indirect_cost < math.inf:
            raise refusal("--indirect-cost", f"must be 0 or more, not {options.indirect_cost}.")
        project.indirect_cost = options.indirect_cost
    for name, capacity in options.capacities.items():
        if not capacity >= 0:
            raise refusal("--capacity", f"{quoted(name)} must have 0 or more, not {capacity}.")
        for resource in _resources_named(name, project):
            del resource.capacity_changes[:]
            resource.capacity = capacity
            if capacity == math.inf:
                resource.ClearField("capacity")


def start_option(text: str) -> datetime:
    """Return the moment that `--start` gives."""
    moment = parse_moment(str(text))
    if moment is None:
        raise refusal("--start", f"{quoted(str(text))} is not a date. Write it as 2027-03-01.")
    return moment


def names_resource(name: str, resource: Resource) -> bool:
    """Return whether `name` is the resource's id or name, in any letter case."""
    return name.casefold() in (resource.id.casefold(), resource.name.casefold())


def _resources_named(name: str, project: Project) -> list[Resource]:
    exact = [resource for resource in project.resources if resource.id == name]
    if found := exact or [r for r in project.resources if names_resource(name, r)]:
        return found
    ids = [resource.id for resource in project.resources]
    hint = suggestion(name, ids + [resource.name for resource in project.resources])
    hint = hint or (f" They are {listed(ids)}." if ids else " It uses none.")
    raise refusal("--capacity", f"{quoted(name)} is not a resource that the project uses.{hint}")
