"""Lists how two projects differ, field by field.

It walks the schema, so a field that is added there is compared without a word here.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from google.protobuf.descriptor import FieldDescriptor

from paretime import v1
from paretime.model.link_ends import LINK_ENDS
from paretime.model.rules.text import figure, label, listed
from paretime.v1._errors import quoted

_MOST_NAMED = 6
_ORDERED = ("group",)
"""The lists of plain values whose order means something."""
_FIRST_IS_DEFAULT = ("LinkType", "Distribution")

Key = Callable[[Any], Hashable]
_KEYS: dict[str, Sequence[Key]] = {
    "Link": (
        lambda link: link.SerializeToString(),
        lambda link: (link.predecessor, link.successor, LINK_ENDS[link.type]),
        lambda link: (link.predecessor, link.successor),
    ),
    "ModeLag": (lambda lags: (lags.predecessor_mode, lags.successor_mode),),
    "CapacityChange": (lambda change: (change.time, change.time_date),),
    "SpecialDay": (lambda day: (day.weekday, day.date),),
    "Mode": (lambda _: 0,),
}
"""What makes two entries of a list the same one, the closest match first; by default the id."""


class _Place(NamedTuple):
    """Where a value stands in both scenarios, and what a person calls it."""

    before: str
    after: str
    owner: str
    field: str = ""

    def into(self, name: str) -> "_Place":
        field = f"{self.field}.{name}" if self.field else name
        return _Place(f"{self.before}.{name}", f"{self.after}.{name}", self.owner, field)

    def at(self, key: str) -> "_Place":
        index = f"[{quoted(key)}]"
        return _Place(self.before + index, self.after + index, self.owner, self.field + index)

    def changed(self, was: str | None, now: str | None) -> v1.Difference:
        """None stands for a value that is not given."""
        if now is None:
            return self.says(f"is no longer given; it was {was}", self.before)
        return self.says(f"is now {now}" if was is None else f"goes from {was} to {now}")

    def says(self, clause: str, path: str = "") -> v1.Difference:
        return v1.Difference(path=path or self.after, text=f"{self.owner}: {self.field} {clause}.")


def project_differences(old: v1.Project, new: v1.Project) -> Iterator[v1.Difference]:
    """Yield the differences between two valid projects. The order of their lists is none."""
    return _messages(old, new, _Place("before.project", "after.project", "Project"))


def _messages(old: Any, new: Any, place: _Place) -> Iterator[v1.Difference]:
    if old == new:
        return
    given = {field.number: field for side in (old, new) for field, _ in side.ListFields()}
    # Links come last, since one new activity brings several.
    for field in sorted(given.values(), key=lambda f: (f.name == "links", f.is_repeated, f.number)):
        was, now, inner = getattr(old, field.name), getattr(new, field.name), place.into(field.name)
        if _is_map(field):
            yield from _maps(was, now, field.message_type.fields_by_name["value"], inner)
        elif field.is_repeated:
            yield from (_entries if field.message_type else _values)(was, now, field, inner)
        else:
            was, now = (
                value if not field.has_presence or side.HasField(field.name) else None
                for side, value in ((old, was), (new, now))
            )
            yield from _singles(was, now, field, inner)


def _singles(was: Any, now: Any, field: Any, place: _Place) -> Iterator[v1.Difference]:
    if field.message_type and was is not None and now is not None:
        yield from _messages(was, now, place)
        return
    texts = [None if value is None else _shown(value, field) for value in (was, now)]
    if was != now and (texts[0] != texts[1] or not field.enum_type):
        yield place.changed(*texts)


def _maps(old: Any, new: Any, field: Any, place: _Place) -> Iterator[v1.Difference]:
    absent = None if field.message_type else 0
    for key in sorted({*old, *new}):
        was, now = old.get(key, absent), new.get(key, absent)
        for difference in _singles(was, now, field, place.at(key)):
            if key not in new:
                difference.path = place.at(key).before
            yield difference


def _values(old: Any, new: Any, field: Any, place: _Place) -> Iterator[v1.Difference]:
    # An empty list often stands for a default, such as Monday to Friday.
    if field.name in _ORDERED or not old or not new:
        if list(old) != list(new):
            yield place.changed(*(_several(side, field) if side else None for side in (old, new)))
        return
    clauses = [
        f"{verb} {_several(values, field)}"
        for verb, own, other in (("gains", new, set(old)), ("loses", old, set(new)))
        if (values := [value for value in dict.fromkeys(own) if value not in other])
    ]
    if clauses:
        yield place.says(", and ".join(clauses))


def _entries(old: Any, new: Any, field: Any, place: _Place) -> Iterator[v1.Difference]:
    if old == new:
        return
    old, new = list(old), list(new)
    partner = _matched(old, new, _KEYS.get(field.message_type.name, (lambda entry: entry.id,)))
    is_alone = len(old) == len(new) == 1
    for k, entry in enumerate(new):
        if k not in partner:
            text = f"{_name(entry, k, place.owner)} is added{_details(entry)}."
            yield v1.Difference(path=f"{place.after}[{k}]", text=text)
        elif old[partner[k]] != entry:
            is_only_mode = is_alone and isinstance(entry, v1.Mode)
            owner = place.owner if is_only_mode else _name(entry, k, place.owner, ",")
            inner = _Place(f"{place.before}[{partner[k]}]", f"{place.after}[{k}]", owner)
            yield from _messages(old[partner[k]], entry, inner)
    for k in sorted(set(range(len(old))).difference(partner.values())):
        text = f"{_name(old[k], k, place.owner)} is removed."
        yield v1.Difference(path=f"{place.before}[{k}]", text=text)


def _matched(old: Sequence[Any], new: Sequence[Any], keys: Sequence[Key]) -> dict[int, int]:
    """Return the position in `old` of each entry of `new` that has one."""
    partner: dict[int, int] = {}
    for key in keys:
        taken, free = set(partner.values()), defaultdict[Hashable, deque[int]](deque)
        for k, entry in enumerate(old):
            if k not in taken:
                free[key(entry)].append(k)
        for k, entry in enumerate(new):
            if k not in partner and (waiting := free.get(key(entry))):
                partner[k] = waiting.popleft()
    return partner


def _name(entry: Any, position: int, owner: str, joint: str = ":") -> str:
    match entry:
        case v1.Link():
            return f"Link {quoted(entry.predecessor)} -> {quoted(entry.successor)}"
        case v1.Calendar():
            return f"Calendar {quoted(entry.id)}"
        case v1.Mode():
            part = f"mode {position + 1}"
        case v1.ModeLag():
            part = f"the lag for modes {entry.predecessor_mode} and {entry.successor_mode}"
        case v1.CapacityChange():
            part = f"the capacity change at {entry.time_date.strip() or figure(entry.time)}"
        case v1.SpecialDay():
            weekday = _shown(entry.weekday, entry.DESCRIPTOR.fields_by_name["weekday"])
            part = f"the special day {entry.date.strip() or weekday}"
        case _:
            return f"{entry.DESCRIPTOR.name} {label(entry)}"
    return f"{owner}{joint} {part}"


def _details(entry: Any) -> str:
    """Say what a new entry holds, apart from what its name has told."""
    told = {"id", "name", "predecessor", "successor", "time", "time_date", "weekday", "date"}
    if isinstance(entry, v1.CapacityChange):
        return f", with capacity {figure(entry.capacity)}"
    fields = _fields(entry, told)
    if isinstance(entry, v1.Activity):
        only = _fields(entry.modes[0], told) if len(entry.modes) == 1 else None
        modes = [f"{len(entry.modes)} modes"] if only is None else only
        fields = modes + _fields(entry, told | {"modes"})
    return f", with {listed(fields)}" if fields else ""


def _fields(message: Any, but: set[str]) -> list[str]:
    return [
        f"{field.name} {_whole(value, field)}"
        for field, value in message.ListFields()
        if field.name not in but
    ]


def _whole(value: Any, field: Any) -> str:
    if _is_map(field):
        kind = field.message_type.fields_by_name["value"]
        return f"({_cut([f'{quoted(key)} {_shown(value[key], kind)}' for key in sorted(value)])})"
    return f"[{_several(value, field)}]" if field.is_repeated else _shown(value, field)


def _several(values: Sequence[Any], field: Any) -> str:
    return _cut([_shown(value, field) for value in values])


def _cut(texts: list[str]) -> str:
    rest = len(texts) - _MOST_NAMED
    return ", ".join(texts[:_MOST_NAMED]) + (f" and {rest:,} more" if rest > 0 else "")


def _shown(value: Any, field: Any) -> str:
    if field.message_type:
        return f"({', '.join(_fields(value, set()))})"
    if kind := field.enum_type:
        number = value or int(kind.name in _FIRST_IS_DEFAULT)
        prefix = kind.values[0].name.removesuffix("UNSPECIFIED")
        words: str = kind.values_by_number[number].name.removeprefix(prefix).replace("_", "-")
        return words.capitalize() if kind.name == "Weekday" else words.lower()
    if field.cpp_type == FieldDescriptor.CPPTYPE_BOOL:
        return str(value).lower()
    return quoted(value) if isinstance(value, str) else figure(value)


def _is_map(field: Any) -> bool:
    return bool(field.message_type and field.message_type.GetOptions().map_entry)
