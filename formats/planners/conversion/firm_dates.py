"""Keeps a plan's "no later" and fixed dates as rules only where a schedule can meet them all.

Planning tools show a missed date as negative float, whereas a rule that cannot be kept leaves no
schedule at all. So one levelled schedule is built, most urgent work first, and the dates that it
meets stay binding: it is the proof that they can be met together.
"""

import numpy as np

from paretime.formats.result import Remarks
from paretime.heuristics.sgs.priority_rule import most_urgent_first
from paretime.model.compiler.build import compile_project
from paretime.model.instance import Bools
from paretime.model.validation.project import project_faults
from paretime.v1 import Activity, Project


def keep_reachable_dates(project: Project, waivable: set[str], remarks: Remarks) -> None:
    """Waive, with a remark, each date and availability that would cost the project its schedule.

    Only those of the `waivable` activities give way.
    """
    activities = project.activities
    gives_way = np.array([a.id in waivable for a in activities], bool)
    is_fact = gives_way & np.array([a.pinned_mode > 0 and _is_pinned(a) for a in activities], bool)
    if project_faults(project):
        return
    while True:
        instance = compile_project(project)
        if not instance.is_placeable:
            if _unload(project, _too_demanding(project, is_fact), remarks):
                continue
            return  # That follows from the user's own --capacity, and the engine says so.
        is_late, never_fits = most_urgent_first(instance, is_fact)
        overloading = [activities[j] for j in np.flatnonzero(is_fact & is_late).tolist()]
        stranded = [activities[j] for j in np.flatnonzero(never_fits & gives_way).tolist()]
        if not (_unload(project, overloading, remarks) or _retain(project, stranded, remarks)):
            break
    for activity in (
        activities[j] for j in np.flatnonzero(is_late & gives_way & ~is_fact).tolist()
    ):
        if activity.HasField("progress"):
            continue
        if _is_pinned(activity):
            suffix = "_date" if activity.pinned_start_date else ""
            setattr(activity, f"earliest_start{suffix}", getattr(activity, f"pinned_start{suffix}"))
            activity.ClearField("pinned_start")
            activity.ClearField("pinned_start_date")
            remarks.add(
                "These have fixed dates that the resources do not seem to allow, so they may start "
                "later: {}.",
                activity.id,
            )
        else:
            remarks.add(
                'These have a "no later" date that the links or resources do not seem to allow, '
                "so it is not enforced: {}.",
                activity.id,
            )
        activity.ClearField("latest_finish")
        activity.ClearField("latest_finish_date")


def _is_pinned(activity: Activity) -> bool:
    return activity.HasField("pinned_start") or activity.HasField("pinned_start_date")


def _too_demanding(project: Project, is_fact: Bools) -> list[Activity]:
    """Return the started work that by itself needs more than there ever is."""
    most = {
        r.id: max([r.capacity, *(change.capacity for change in r.capacity_changes)])
        for r in project.resources
        if r.HasField("capacity") and not r.nonrenewable
    }
    facts = (project.activities[j] for j in np.flatnonzero(is_fact).tolist())
    return [a for a in facts if any(n > most.get(r, n) for r, n in a.modes[0].demands.items())]


def _unload(project: Project, activities: list[Activity], remarks: Remarks) -> bool:
    """Take started work off the limited resources, at the same cost. Say whether any was on one."""
    limited = {r.id: r for r in project.resources if r.HasField("capacity") and not r.nonrenewable}
    uses = [
        (a, limited[name]) for a in activities for name in a.modes[0].demands if name in limited
    ]
    for activity, resource in uses:
        mode = activity.modes[0]
        price = resource.unit_cost + resource.usage_rate * mode.duration
        mode.cost = round(mode.cost + mode.demands.pop(resource.id) * price, 2)
        sentence = "These have started and overload a resource, so their use of it is left out: {}."
        remarks.add(sentence, activity.id)
    return bool(uses)


def _retain(project: Project, activities: list[Activity], remarks: Remarks) -> bool:
    """Keep the resources that leave before this work is done. Say whether there were any."""
    found = False
    for resource in (r for r in project.resources if r.capacity_changes):
        last = resource.capacity_changes[-1]
        if any(a.modes[0].demands.get(resource.id, 0) > last.capacity for a in activities):
            last.capacity = max(resource.capacity, *(c.capacity for c in resource.capacity_changes))
            sentence = "These resources seem to leave before their work is done, so they"
            remarks.add(sentence + " are taken to stay: {}.", resource.id)
            found = True
    return found
