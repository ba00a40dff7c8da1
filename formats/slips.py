"""What is valid in a project, and yet usually a slip."""

from paretime.formats.result import Remarks
from paretime.v1 import Mode, Project


def warn_of_slips(project: Project, remarks: Remarks) -> None:
    """Name the activities whose crashing saves money, or whose options are partly certain."""
    _warn_of_savings(project, remarks)
    for activity in project.activities:
        modes = activity.modes
        if len(modes) > 1 and any(mode.HasField("uncertainty") for mode in modes):
            is_open = not (activity.HasField("progress") or activity.pinned_mode)
            if is_open and any(m.duration and not m.HasField("uncertainty") for m in modes):
                remarks.add(
                    "Only some options of these have a range. Without --spread, the others count "
                    "as certain: {}.",
                    activity.id,
                )


def _warn_of_savings(project: Project, remarks: Remarks) -> None:
    rates = {resource.id: resource.usage_rate for resource in project.resources}

    def saves(mode: Mode) -> bool:
        usage = sum(rates.get(name, 0) * amount for name, amount in mode.demands.items())
        if mode.overtime.HasField("cost"):
            return mode.overtime.cost < usage * (mode.duration - mode.overtime.duration)
        return mode.HasField("linear_crash") and mode.linear_crash.cost_per_time < usage

    for activity in project.activities if any(rates.values()) else ():
        if any(map(saves, activity.modes)):
            remarks.add(
                "Crashing these saves money, as it costs less than their resources do in the time "
                "that it cuts: {}.",
                activity.id,
            )
