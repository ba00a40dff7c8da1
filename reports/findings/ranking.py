"""What one more unit of each scarce resource saves."""

from paretime import v1
from paretime.reports import tables, wording
from paretime.reports.explanation import Passage
from paretime.reports.tables import Cell, Table


def sentences(project: v1.Project, answer: v1.RankResourcesResponse) -> list[str]:
    """Say how long the project takes as it is, and which figures are proven."""
    schedule, savings = answer.schedule, answer.resources
    text = f"As it is, the project takes {wording.span(project, schedule.makespan)}"
    if end := wording.moment(wording.finish_date(schedule)):
        text += f", ending {end}"
    if answer.HasField("bound") and answer.bound >= schedule.makespan:
        text += ", which is proven shortest"
    elif answer.bound:
        text += f"; no schedule is shorter than {wording.span(project, answer.bound)}"
    said, proven = [f"{text}."], sum(saving.proven for saving in savings)
    if savings and proven == len(savings):
        said.append("Every figure is proven.")
    elif savings and answer.status:
        said.append(
            f"{proven:,} of {wording.counted(len(savings), 'figure')} proven. An unproven one "
            "compares the shortest schedules found, and the true saving lies between At least and "
            "At most. A longer search may narrow that."
        )
    if savings and schedule.cost.crashing:
        said.append("Prices play no part, so the schedules that are compared crash work freely.")
    if sum(saving.saved > 0 for saving in savings) > 1:
        said.append("Each saving is for that unit alone: they do not add up.")
    return said


def passages(project: v1.Project, answer: v1.RankResourcesResponse) -> list[Passage]:
    """Return the ranking, or nothing if no resource is scarce."""
    if not answer.resources:
        return []
    rows = table(project, answer)
    if not answer.status or all(saving.proven for saving in answer.resources):
        rows = rows.without("At least", "At most")
    units = wording.time_units(project)
    return [Passage(f"What one more unit saves{units and f', in {units}'}", "", [], rows.brief())]


def table(project: v1.Project, answer: v1.RankResourcesResponse) -> Table:
    """Return a row for each scarce resource, the greatest saving first."""
    resources = {resource.id: resource for resource in project.resources}
    rows: list[list[Cell]] = []
    for saving in answer.resources:
        resource = resources.get(saving.id, v1.Resource(id=saving.id))
        limits = (saving.least_saved, saving.most_saved) if answer.status else (None, None)
        rows.append(
            [
                *tables.names(resource),
                tables.capacity(resource),
                saving.saved,
                "yes" if saving.proven else "no",
                *limits,
                saving.makespan,
                tables.cell(saving.finish_date),
            ]
        )
    header = ["ID", "Name", "Capacity", "Saves", "Proven", "At least", "At most", "Makespan"]
    return Table([*header, "Finish date"], rows)
