"""What levelling did to the use of resources."""

from paretime import v1
from paretime.reports import tables, wording
from paretime.reports.explanation import Passage
from paretime.reports.tables import Cell, Table
from paretime.v1._rows import is_indirect_cost


def sentence(answer: v1.SolveResponse) -> str:
    """Say how much smoother the schedule is than the one that levelling began with."""
    before, after = answer.unlevelled.roughness, answer.schedule.roughness
    if not before:
        return ""
    if after >= before:
        return "Levelling found nothing smoother than the schedule that it began with."
    share = wording.number(float(f"{100 * (before - after) / before:.2g}"))
    return (
        f"Levelling cut the roughness, the use squared over time, by {share}%: from "
        f"{wording.number(before)} to {wording.number(after)}."
    )


def passages(project: v1.Project, answer: v1.SolveResponse) -> list[Passage]:
    """Return the peaks before and after, or nothing if no resource is used."""
    table = peaks(project, answer)
    return [Passage("Levelling", "", [], table.brief())] if table.rows else []


def peaks(project: v1.Project, answer: v1.SolveResponse) -> Table:
    """Return a row for each renewable resource that is used."""
    uses = zip(
        project.resources, answer.unlevelled.resources, answer.schedule.resources, strict=True
    )
    rows: list[list[Cell]] = [
        [*tables.names(resource), tables.capacity(resource), before.peak, after.peak]
        for resource, before, after in uses
        if (before.peak or after.peak) and not (resource.nonrenewable or is_indirect_cost(resource))
    ]
    return Table(["ID", "Name", "Capacity", "Peak before", "Peak after"], rows)
