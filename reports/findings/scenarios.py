"""How a second scenario differs from a first."""

from paretime import v1
from paretime.reports import explanation, tables, wording
from paretime.reports.explanation import Passage
from paretime.reports.tables import Cell, Table
from paretime.reports.wording import difference


def headline(request: v1.CompareScenariosRequest, answer: v1.CompareScenariosResponse) -> str:
    """Return `The second scenario is 3 days shorter and costs 5,000 EUR more`."""
    project, sides = request.after.project, (request.before, request.after)
    time, cost = answer.makespan_change, answer.cost_change.total
    parts = []
    if _agree(request, "time_unit"):
        length = f"is {wording.span(project, abs(time))} {'longer' if time > 0 else 'shorter'}"
        parts.append(length if time else "takes as long")
    if _agree(request, "currency") and any(side.schedule.cost.total for side in sides):
        price = f"{wording.money(project, abs(cost))} {'more' if cost > 0 else 'less'}"
        parts.append(f"costs {price if cost else 'the same'}")
    if not parts:
        return "The two scenarios count in different units"
    return f"The second scenario {' and '.join(parts)}"


def sentences(
    request: v1.CompareScenariosRequest, answer: v1.CompareScenariosResponse
) -> list[str]:
    """Say when each finishes, and what the difference in time costs."""
    project, said = request.after.project, []
    before, after = (
        wording.moment(wording.finish_date(side.schedule))
        or wording.span(side.project, side.schedule.makespan)
        for side in (request.before, request.after)
    )
    if before != after:
        said.append(f"The finish moves from {before} to {after}.")
    time, cost = answer.makespan_change, answer.cost_change.total
    if time < 0 < cost and _agree(request, "time_unit") and _agree(request, "currency"):
        price = wording.money(project, wording.price(cost, -time))
        said.append(f"That is {price} {wording.per_time_saved(project)}.")
    return said


def passages(
    request: v1.CompareScenariosRequest, answer: v1.CompareScenariosResponse
) -> list[Passage]:
    """Return the totals side by side, what changed in the project, and what moved."""
    found = [Passage("Finish and cost", "", [], totals(request).brief())]
    if answer.differences:
        found.append(Passage("What changed", "", [each.text for each in answer.differences]))
    return [*found, explanation.moved("What moved", answer.moves)]


def totals(request: v1.CompareScenariosRequest) -> Table:
    """Return a row for the makespan, each subproject's finish, and each part of the cost."""
    before, after = request.before.schedule, request.after.schedule
    times = [("Makespan", before.makespan, after.makespan)]
    earlier = {own.id: own.finish for own in before.subprojects}
    names = {own.id: wording.label(own) for own in request.after.project.subprojects}
    times += [
        (f"Finish of {names.get(own.id, own.id)}", earlier[own.id], own.finish)
        for own in after.subprojects
        if own.id in earlier
    ]
    old, new = (
        [*wording.cost_parts(s.cost), ("Total cost", s.cost.total)] for s in (before, after)
    )
    costs = [(name, was, now) for (name, was), (_, now) in zip(old, new, strict=True) if was or now]
    rows: list[list[Cell]] = [
        [name, was, now, difference(now, was) if _agree(request, unit) else None]
        for unit, figures in (("time_unit", times), ("currency", costs))
        for name, was, now in figures
    ]
    return Table(["Figure", "First", "Second", "Change"], rows)


def moves(project: v1.Project, answer: v1.CompareScenariosResponse) -> Table:
    """Return a row for each activity that moved, changed, came or went."""
    activities = {activity.id: activity for activity in project.activities}
    rows: list[list[Cell]] = []
    for move in answer.moves:
        row: list[Cell] = [
            *tables.names(activities.get(move.activity, v1.Activity(id=move.activity)))
        ]
        row.append(explanation.kind_of_move(move.kind))
        for side, slot in (("before", move.before), ("after", move.after)):
            ends = (slot.start_date or slot.start, slot.finish_date or slot.finish)
            row += map(tables.cell, ends) if move.HasField(side) else (None, None)  # type: ignore[arg-type]
        rows.append([*row, move.text])
    ends_header = ["Start before", "Finish before", "Start after", "Finish after"]
    return Table(["ID", "Name", "Kind", *ends_header, "What changed"], rows)


def _agree(request: v1.CompareScenariosRequest, unit: str) -> bool:
    """Say whether both count in the same unit, as far as they name it."""
    projects = request.before.project, request.after.project
    names = (wording.time_unit(p) if unit == "time_unit" else p.currency for p in projects)
    return len({name.lower().removesuffix("s") for name in names} - {""}) < 2
