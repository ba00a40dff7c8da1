"""The resources that several projects share. What one file leaves unsaid, another may say."""

from collections.abc import Callable
from typing import Any

from paretime.formats.overrides import label_key, names_resource, start_option
from paretime.formats.points import point_of, put
from paretime.formats.portfolio.parts import Part, agreed
from paretime.formats.portfolio.timeline import Timeline
from paretime.formats.result import ReadOptions, Remarks
from paretime.v1 import Fault, Project, Resource
from paretime.v1._errors import quoted

_Listings = list[tuple[Part, Resource]]
_RATES = ("unit_cost", "usage_rate", "holding_rate", "overtime_rate", "late_penalty")
_AGREE = "Make the files agree, or rename it in one if they are two resources."


class _Capacity(tuple[tuple[float, float], ...]):
    """A capacity from each time on."""

    def __str__(self) -> str:
        later = (f", then {units:g} from time {time:g}" for time, units in self[1:4])
        return f"{self[0][1]:g}{''.join(later)}" + ", ..." * (len(self) > 4)


class Pool:
    """Matches resources by id, or else by name, in any letter case."""

    def __init__(
        self, portfolio: Project, timeline: Timeline, options: ReadOptions, remarks: Remarks
    ) -> None:
        self._portfolio, self._timeline = portfolio, timeline
        self._options, self._remarks = options, remarks
        self._listings: list[_Listings] = []
        self._by_id: dict[str, _Listings] = {}
        self._by_label: dict[str, _Listings] = {}
        self.faults: list[Fault] = []

    def add(self, part: Part) -> None:
        """List a project's resources, and make it use their ids in the pool."""
        renamed = {}
        for resource in part.project.resources:
            labels = [label_key(text) for text in (resource.id, resource.name) if text]
            found = [self._by_id.get(resource.id), *map(self._by_label.get, labels)]
            same = next((each for each in found if each and each[-1][0] is not part), None)
            if same is None:
                self._listings.append(same := [])
                name = resource.id
                while name in self._by_id:  # Another of its resources has taken this id.
                    name = renamed[resource.id] = f"{name} ({part.id})"
                self._by_id[name] = same
            elif resource.id != same[0][1].id:
                renamed[resource.id] = same[0][1].id
            same.append((part, resource))
            for label in labels:
                self._by_label.setdefault(label, same)
        if renamed:
            _rename(part.project, renamed)

    def fill(self) -> list[str]:
        """Give the portfolio its resources, and return the ids of those that are shared."""
        for index, listings in enumerate(self._listings):
            resource = self._portfolio.resources.add()
            resource.CopyFrom(listings[0][1])
            if len(listings) > 1:
                self._settle(resource, listings, f"resources[{index}]")
            is_given = any(names_resource(name, resource) for name in self._options.capacities)
            if not (is_given or _is_described(resource)):
                self._remarks.add(
                    "These resources are unlimited, as no file gives their capacity; "
                    "--capacity NAME=N sets a limit: {}.",
                    resource.id,
                )
        return [listings[0][1].id for listings in self._listings if len(listings) > 1]

    def _settle(self, resource: Resource, listings: _Listings, where: str) -> None:
        timeline, name = self._timeline, quoted(resource.id)

        def settled(
            field: str,
            value: Callable[[Resource], Any],
            advice: str = _AGREE,
            key: Callable[[Any], Any] = lambda value: value,
        ) -> Any:
            given = [(part, v) for part, each in listings if (v := value(each)) is not None]
            if given and len(given) < len(listings) and field != "name":
                sentence = "Only some files give these, and they hold for every project: {}."
                self._remarks.add(sentence, f"{resource.id}: {field}")
            advice = f"That is the resource {name}. {advice}"
            return agreed(f"{where}.{field}", given, self.faults, advice, key)

        def own_name(each: Resource) -> str | None:
            return each.name if label_key(each.name) not in ("", label_key(resource.id)) else None

        resource.name = settled("name", own_name, key=label_key) or resource.name
        # A table that only demands a resource says nothing of its kind.
        kinds = [(p, r.nonrenewable) for p, r in listings if r.nonrenewable or _is_described(r)]
        advice = f"That is the resource {name}. {_AGREE}"
        resource.nonrenewable = bool(agreed(f"{where}.nonrenewable", kinds, self.faults, advice))
        for field in _RATES:
            rate = settled(field, lambda each, f=field: getattr(each, f) or None)  # type: ignore[misc]
            setattr(resource, field, rate or 0)
        for field in ("available_from", "due"):
            point = settled(
                field,
                lambda each, f=field: point_of(each, f),  # type: ignore[misc]
                key=lambda p, f=field: timeline.position(p, finish=f == "due"),  # type: ignore[misc]
            )
            put(resource, field, point)
        if (weight := settled("levelling_weight", _optional("levelling_weight"))) is not None:
            resource.levelling_weight = weight
        if not any(names_resource(given, resource) for given in self._options.expand):
            advice = f"Settle it with --expand {quoted(resource.id + '=N@COST')}."
            if expansion := settled("expansion", _optional("expansion"), advice):
                resource.expansion.CopyFrom(expansion)
        by_start = sorted(listings, key=lambda each: timeline.position(timeline.starts[each[0]]))
        self._settle_capacity(resource, by_start, where)
        self._settle_calendar(resource, by_start, where)
        _charge_once(resource, listings)

    def _settle_capacity(self, resource: Resource, listings: _Listings, where: str) -> None:
        limited = [(part, each) for part, each in listings if each.HasField("capacity")]
        if not limited:
            return
        resource.capacity = limited[0][1].capacity
        del resource.capacity_changes[:]
        resource.capacity_changes.extend(limited[0][1].capacity_changes)
        if any(names_resource(given, resource) for given in self._options.capacities):
            return
        advice = f"Say how many there are in all with --capacity {quoted(resource.id + '=N')}."
        count = len(self.faults)
        for part, each in limited[1:]:
            since = self._timeline.position(self._timeline.starts[part])
            both = [(p, self._capacity(r, since)) for p, r in (limited[0], (part, each))]
            if len(self.faults) == count:
                agreed(f"{where}.capacity", both, self.faults, advice)

    def _capacity(self, resource: Resource, since: float) -> _Capacity:
        position, steps = self._timeline.position, {since: resource.capacity}
        changes = ((position(point_of(c, "time")), c.capacity) for c in resource.capacity_changes)
        for time, units in sorted(changes):
            if time <= since or units != steps[max(steps)]:
                steps[max(time, since)] = units
        return _Capacity(steps.items())

    def _settle_calendar(self, resource: Resource, listings: _Listings, where: str) -> None:
        calendars = {each.id: each for each in self._portfolio.calendars}
        named = [(part, each.calendar) for part, each in listings if each.calendar]
        for part, name in named[:1]:
            resource.calendar = name
            if len(named) < len(listings):
                sentence = "Only some files give these, and they hold for every project: {}."
                self._remarks.add(sentence, f"{resource.id}: calendar")
            for other, theirs in named[1:]:
                since = start_option(other.project.calendar.start)
                are_own = name in calendars and theirs in calendars
                if theirs != name and not (
                    are_own and self._timeline.are_alike(calendars[name], calendars[theirs], since)
                ):
                    message = (
                        f"{quoted(resource.id)} works other days or hours in {part.path} than in "
                        f"{other.path}. {_AGREE}"
                    )
                    self.faults.append(Fault(f"{where}.calendar", message))
                    break


def _optional(field: Any) -> Callable[[Resource], Any]:
    return lambda resource: getattr(resource, field) if resource.HasField(field) else None


def _is_described(resource: Resource) -> bool:
    return any(field.name not in ("id", "name") for field, _ in resource.ListFields())


def _rename(project: Project, renamed: dict[str, str]) -> None:
    for resource in project.resources:
        resource.id = renamed.get(resource.id, resource.id)
    for activity in project.activities:
        amounts = [mode.demands for mode in activity.modes] + [activity.progress.extra_units]
        for each in amounts:
            if not renamed.keys().isdisjoint(each):
                moved = {renamed.get(name, name): units for name, units in each.items()}
                each.clear()
                each.update(moved)
        for extras in (mode.resource_crash.extras for mode in activity.modes):
            limits = {name: (extra.max_extra, extra.time_saved) for name, extra in extras.items()}
            if not renamed.keys().isdisjoint(limits):
                extras.clear()
                for name, (most, saved) in limits.items():
                    extra = extras[renamed.get(name, name)]
                    extra.max_extra, extra.time_saved = most, saved


def _charge_once(resource: Resource, listings: _Listings) -> None:
    """Take what another file's rates now charge off the costs that a planner's file stored."""
    for part, own in listings:
        once, daily = resource.unit_cost - own.unit_cost, resource.usage_rate - own.usage_rate
        costs = part.loaded.resource_costs
        for activity in part.project.activities if costs and (once or daily) else ():
            mode = activity.modes[0]
            if activity.id in costs and resource.id in mode.demands:
                charged = mode.demands[resource.id] * (once + daily * mode.duration)
                costs[activity.id] = round(max(costs[activity.id] - charged, 0), 2)
