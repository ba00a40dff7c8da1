"""What a schedule finishes after its due time."""

from paretime import v1
from paretime.model.dates import with_times
from paretime.reports import wording

_MOST_NAMED = 3


def sentences(project: v1.Project, schedule: v1.Schedule) -> list[str]:
    """Say how late the project, its subprojects and its activities are, if they have due times."""
    said = []
    if _is_due(project):
        late = wording.difference(schedule.makespan, with_times(project).due)
        when = f"{wording.span(project, round(late, 6))} after" if late > 0 else "by"
        due = wording.moment(project.due_date.strip()) or wording.span(project, project.due)
        said.append(f"It ends {when} its due time, {due}.")
    for kind, kinds, things, placed in (
        ("project", "projects", project.subprojects, schedule.subprojects),
        ("activity", "activities", project.activities, schedule.activities),
    ):
        names = {thing.id: thing.name or thing.id for thing in things if _is_due(thing)}
        lateness = [(own.lateness, names[own.id]) for own in placed if own.id in names]
        overdue = sorted((pair for pair in lateness if pair[0] > 0), key=lambda pair: -pair[0])
        if overdue:
            worst = [f'"{name}" by {wording.span(project, x)}' for x, name in overdue[:_MOST_NAMED]]
            worst += [f"{len(overdue) - _MOST_NAMED:,} more"] * (len(overdue) > _MOST_NAMED)
            count = wording.counted(len(overdue), f"{kind} is", f"{kinds} are")
            said.append(f"{count} late: {wording.listed(worst)}.")
        elif lateness:
            said.append(f"No {kind} is late.")
    return said


def _is_due(thing: v1.Project | v1.Subproject | v1.Activity) -> bool:
    return thing.HasField("due") or bool(thing.due_date)
