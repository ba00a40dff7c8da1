"""Several files' projects as the subprojects of one."""

from collections import Counter
from pathlib import Path

from paretime.formats.points import Point, point_of, put
from paretime.formats.portfolio.parts import Part, agreed
from paretime.formats.portfolio.pool import Pool
from paretime.formats.portfolio.timeline import Timeline
from paretime.formats.result import (
    ID_JOINT,
    LATEST_STATUS,
    Contents,
    Loaded,
    ReadOptions,
    Remarks,
    listed,
    refusal,
)
from paretime.formats.table.detection.words import fold, time_unit
from paretime.v1 import Fault, InvalidInputError, Project
from paretime.v1._errors import quoted
from paretime.v1._rows import INDIRECT_COST

_CURRENCIES = {"€": "eur", "$": "usd", "£": "gbp", "₹": "inr"}


def project_ids(paths: list[Path]) -> list[str]:
    """Name each file's project by its stem, with its extension or folder where stems repeat."""
    stems = Counter(path.stem.casefold() for path in paths)
    names = Counter(path.name.casefold() for path in paths)
    ids: dict[str, str] = {}
    for path in paths:
        name = path.stem
        if stems[name.casefold()] > 1:
            is_unique = names[path.name.casefold()] == 1
            name = path.name if is_unique else f"{path.parent.name} {name}".strip()
        numbered = (f"{name} ({n})" if n > 1 else name for n in range(1, len(paths) + 1))
        name = next(each for each in numbered if each.casefold() not in ids)
        ids[name.casefold()] = name
    return list(ids.values())


def check_choices(options: ReadOptions, files: list[Contents]) -> None:
    """Refuse a project, sheet or column that is named, and that none of the files has."""
    projects = [choice.name for file in files for choice in file.projects]
    for name in options.projects:
        if name.strip().casefold() not in ("all", *map(str.casefold, projects)):
            hint = f" They hold {listed(projects)}." * bool(projects)
            raise refusal("--project", f"no Primavera file has a project {quoted(name)}.{hint}")
    sheets = {fold(name) for file in files for name in file.sheets}
    if options.sheet and sheets and fold(options.sheet) not in sheets:
        raise refusal("--sheet", f"no workbook has a sheet {quoted(options.sheet)}.")
    columns = [column for file in files for column in file.columns]
    known = {
        fold(text) for c in columns for text in (c.header, c.header.partition(" (")[0], c.letter)
    }
    for headers in options.columns.values() if columns else ():
        for header in [headers] if isinstance(headers, str) else headers:
            if fold(header) not in known:
                raise refusal("--column", f"no file has a column headed {quoted(header)}.")


def merge(parts: list[Part], options: ReadOptions) -> Loaded:
    """Return the portfolio, or raise with what the files disagree about. Uses the parts up."""
    loaded, remarks = Loaded(Project(name=" + ".join(part.id for part in parts)[:200])), Remarks()
    portfolio = loaded.project
    _settle_labels(portfolio, parts)
    timeline = Timeline(portfolio, parts, remarks)
    pool = Pool(portfolio, timeline, options, remarks)
    calendars = {part: timeline.move(part) for part in parts}
    for part in parts:
        pool.add(part)
    shared = pool.fill()
    if pool.faults:
        raise InvalidInputError(pool.faults)
    status = _settle_status(portfolio, parts, timeline, remarks)
    bound = {resource.id for resource in portfolio.resources if resource.calendar}
    for part in parts:
        own = {resource.id for resource in part.project.resources if resource.calendar}
        timeline.keep_calendar(part, calendars[part], own, bound)
        _hold(part, timeline, status)
        if part.project.indirect_cost and options.indirect_cost is None:
            _charge_time(portfolio, part, timeline.starts[part], remarks)
        if calendars[part] and (part.project.late_penalty or part.project.indirect_cost):
            sentence = "Time is paid for on the first project's calendar, also for these: {}."
            remarks.add(sentence, part.id)
        if "budget" in part.loaded.limits:
            remarks.add(
                "The budgets of these are not applied; --budget limits the sum: {}.", part.id
            )
        _append(loaded, part)
    loaded.notes.append(
        f"A portfolio of {len(portfolio.subprojects)} projects, "
        f"{listed([each.id for each in portfolio.subprojects])}, "
        + (f"which share {listed(shared)}." if shared else "which share no resource.")
    )
    if not shared:
        remarks.add("No resource has the same id or name in two files, so no project waits.")
    loaded.warnings += remarks.sentences()
    return loaded


def _settle_labels(portfolio: Project, parts: list[Part]) -> None:
    faults: list[Fault] = []
    # With a calendar and no unit, time counts in days.
    units = [(p, p.project.time_unit or "day" * p.project.HasField("calendar")) for p in parts]
    advice = "Give all durations in one unit."
    # Without one too, if that must be compared with weeks or hours.
    is_other = any(unit and time_unit(unit) != time_unit("day") for _, unit in units)
    given = [(part, unit or "day") for part, unit in units if unit or is_other]
    unit = agreed("time_unit", given, faults, advice, lambda text: time_unit(text) or fold(text))
    given = [(part, part.project.currency) for part in parts if part.project.currency]
    advice = "Give all sums in one currency."
    currency = agreed("currency", given, faults, advice, lambda c: _CURRENCIES.get(c, fold(c)))
    portfolio.time_unit, portfolio.currency = unit or "", currency or ""
    for field in ("pessimism", "time_step", "demand_step"):
        values = [(p, getattr(p.project, field)) for p in parts if p.project.HasField(field)]
        if field == "pessimism":
            values += [(p, 0.5) for p in parts if _has_usual_estimates(p.project) and values]
        if (value := agreed(field, values, faults, "Make the files agree.")) is not None:
            setattr(portfolio, field, value)
    if faults:
        raise InvalidInputError(faults)


def _has_usual_estimates(project: Project) -> bool:
    modes = (mode for activity in project.activities for mode in activity.modes)
    return not project.HasField("pessimism") and any(m.HasField("fuzzy_duration") for m in modes)


def _settle_status(
    portfolio: Project, parts: list[Part], timeline: Timeline, remarks: Remarks
) -> float:
    """Take the latest status of the projects that have begun, and return its time."""
    statuses = {p: point_of(p.project, "status_time") or timeline.starts[p] for p in parts}
    begun = [p for p in parts if any(a.HasField("progress") for a in p.project.activities)]
    latest = max((statuses[part] for part in begun), key=timeline.position, default=0.0)
    put(portfolio, "status_time", latest)
    now = timeline.position(latest)
    for part in parts:
        is_open = any(
            point_of(a.progress, "actual_finish") is None for a in part.project.activities
        )
        if is_open and timeline.position(statuses[part]) < now:
            when = latest[:10] if isinstance(latest, str) else f"time {latest:g}"
            remarks.add(LATEST_STATUS.format(when, "{}"), part.id)
    return now


def _hold(part: Part, timeline: Timeline, status: float) -> None:
    """Put a project's own start and deadline on its activities."""
    limits, position = part.loaded.limits, timeline.position
    start = point_of(part.project, "status_time") or timeline.starts[part]
    deadline, begins = limits.get("deadline_date", limits.get("deadline")), position(start)
    for activity in part.project.activities:
        if activity.HasField("progress"):
            continue
        if begins > max(status, position(point_of(activity, "earliest_start"))):
            put(activity, "earliest_start", start)
        if deadline is not None:
            own = point_of(activity, "latest_finish")
            if own is None or position(deadline, finish=True) < position(own, finish=True):
                put(activity, "latest_finish", deadline)


def _charge_time(portfolio: Project, part: Part, start: Point, remarks: Remarks) -> None:
    """Charge a project's indirect cost from its own start to its own finish.

    That is the penalty on an unlimited resource that all its work uses, due at its start.
    """
    name = part.id + INDIRECT_COST
    rate = part.project.indirect_cost
    resource = portfolio.resources.add(id=name, late_penalty=rate, levelling_weight=0)
    put(resource, "due", start)
    for activity in part.project.activities:
        for mode in activity.modes:
            mode.demands[name] = 1
    remarks.add(
        "The indirect cost of each of these runs from its own start to its own finish, and is "
        "listed under penalties: {}.",
        part.id,
    )


def _append(loaded: Loaded, part: Part) -> None:
    """Add a project's work to the portfolio, with its id before each id."""
    portfolio, project = loaded.project, part.project
    # A file that is a portfolio already keeps its projects, and ids that tell them apart.
    members = {name for each in project.subprojects for name in each.activities}
    taken = {each.id for each in portfolio.subprojects}
    keeps_ids = taken.isdisjoint(each.id for each in project.subprojects) and all(
        name.startswith(each.id + ID_JOINT)
        for each in project.subprojects
        for name in each.activities
    )

    def renamed(name: str) -> str:
        return name if keeps_ids and name in members else part.id + ID_JOINT + name

    rest = [renamed(a.id) for a in project.activities if a.id not in members]
    if project.subprojects and project.late_penalty:
        raise refusal(
            f"{part.path}, late_penalty",
            "is for a whole portfolio, which cannot be part of another. Give it to its projects.",
        )
    for subproject in project.subprojects:
        subproject.id = subproject.id if keeps_ids else part.id + ID_JOINT + subproject.id
        subproject.activities[:] = list(map(renamed, subproject.activities))
    portfolio.subprojects.extend(project.subprojects)
    if rest or not project.subprojects:
        own = portfolio.subprojects.add(id=part.id, activities=rest)
        own.name = project.name if project.name != part.id else ""
        own.late_penalty = project.late_penalty
        put(own, "due", point_of(project, "due"))
        if members:
            loaded.warnings.append(
                f"The finish and lateness of {quoted(part.id)} leave out its parts that have due "
                f"times of their own: {listed([each.id for each in project.subprojects])}."
            )
    for activity in project.activities:
        activity.id = renamed(activity.id)
    for link in project.links:
        link.predecessor, link.successor = renamed(link.predecessor), renamed(link.successor)
    for risk in project.risks:
        risk.id = part.id + ID_JOINT + risk.id
        risk.activities[:] = list(map(renamed, risk.activities))
    for field in ("start_milestones", "finish_milestones"):
        if names := getattr(project.calendar, field):
            getattr(portfolio.calendar, field).extend(map(renamed, names))
    for field in ("activities", "links", "risks"):
        items, places = getattr(project, field), part.loaded.places.get(field, [])
        getattr(portfolio, field).extend(items)
        loaded.places.setdefault(field, []).extend((places + [""] * len(items))[: len(items)])
    loaded.resource_costs |= {renamed(k): cost for k, cost in part.loaded.resource_costs.items()}
    loaded.waivable |= set(map(renamed, part.loaded.waivable))
    loaded.notes += part.loaded.notes
    loaded.warnings += [f"{part.path.name}: {warning}" for warning in part.loaded.warnings]
