"""Crashing that costs less than it frees, which is usually a slip in its price."""

from paretime.formats.result import Remarks
from paretime.v1 import Mode, Project


def warn_of_savings(project: Project, remarks: Remarks) -> None:
    """Name the activities whose crashing costs less than the resources that it frees."""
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
