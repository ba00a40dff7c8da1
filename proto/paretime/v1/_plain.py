"""Messages to and from plain dicts in the proto3 JSON mapping, with the faults named.

protobuf's own parser stops at the first fault, suggests nothing, and is several times slower.
"""

import base64
import numbers
import re
from collections.abc import Mapping
from datetime import date, datetime, time
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple, TypeVar

from google.protobuf import json_format
from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message

from paretime.v1._errors import Fault, FaultCollector, InvalidInputError, quoted, suggestion
from paretime.v1.decisions_pb2 import CompareScenariosRequest, Scenario
from paretime.v1.project_pb2 import Project
from paretime.v1.schedule_pb2 import Schedule

M = TypeVar("M", bound=Message)
ScheduleLike = Message | Mapping[str, Any]
"""A schedule, or an answer or a curve's point that carries one."""
ScenarioLike = Scenario | Mapping[str, Any] | tuple[Project | Mapping[str, Any], ScheduleLike]

_DAY_FIELDS = ("paretime.v1.Calendar.holidays", "paretime.v1.SpecialDay.date")
_START_FIELD = "paretime.v1.Calendar.start"
_ISO_DATE = re.compile(r"\s*\d{4}-\d\d-\d\d")

_INTEGER_RANGES = {
    FieldDescriptor.CPPTYPE_INT32: range(-(2**31), 2**31),
    FieldDescriptor.CPPTYPE_INT64: range(-(2**63), 2**63),
    FieldDescriptor.CPPTYPE_UINT32: range(2**32),
    FieldDescriptor.CPPTYPE_UINT64: range(2**64),
}


def to_plain(message: Message) -> dict[str, Any]:
    """Return an answer as JSON data: snake_case keys, with zeros and empty lists written out."""
    return json_format.MessageToDict(
        message, preserving_proto_field_name=True, always_print_fields_with_no_presence=True
    )


def from_plain(kind: type[M], data: object) -> M:
    """Return the message that `data` describes, or raise `InvalidInputError` with the faults."""
    message, faults = read_plain(kind, data)
    if faults:
        raise InvalidInputError(faults)
    return message


def read_plain(kind: type[M], data: object) -> tuple[M, list[Fault]]:
    """Return as much of the message as can be read, and the faults in the rest.

    Past the limit on faults the message is empty: one that ends halfway would seem to have others.
    """
    message = kind()
    with _Reader() as reader:
        reader.fill(message, data, "")
        return message, reader.faults
    return kind(), reader.faults


def build_request(kind: type[M], source: object, options: Mapping[str, Any]) -> M:
    """Return a request from a project or a request, as a message or a dict, and further fields."""
    if isinstance(source, kind):
        if not options:
            return source
        request = kind()
        request.CopyFrom(source)
    else:
        request = kind()
        whole = isinstance(source, Mapping) and "project" in source
        if not isinstance(source, Mapping | Project):
            expected = f"a Project, a {kind.__name__} or a dict"
            raise InvalidInputError([Fault("project", f"must be {expected}, not {_name(source)}.")])
        options = {**source, **options} if whole else {"project": source, **options}  # type: ignore[dict-item]
    with _Reader() as reader:
        reader.fill(request, options, "")
    if reader.faults:
        raise InvalidInputError(reader.faults)
    return request


def comparison_request(before: object, after: object = None) -> CompareScenariosRequest:
    """Return the request for two scenarios, or for a whole request that is given alone."""
    if after is not None:
        sides = {"before": _as_scenario(before), "after": _as_scenario(after)}
        return from_plain(CompareScenariosRequest, sides)
    if isinstance(before, CompareScenariosRequest):
        return before
    if isinstance(before, Mapping) and before.keys() & {"before", "after"}:
        sides = {key: _as_scenario(side) for key, side in before.items()}
        return from_plain(CompareScenariosRequest, sides)
    raise InvalidInputError([Fault("after", "is missing. Give two scenarios.")])


def read_scenario(scenario: object) -> Scenario:
    """Return a scenario that is given in any of the forms of `ScenarioLike`."""
    return from_plain(Scenario, _as_scenario(scenario))


def _as_scenario(given: object) -> object:
    if isinstance(given, Mapping) and "schedule" in given:
        return {**given, "schedule": _carried(given["schedule"])}
    if isinstance(given, tuple | list) and len(given) == 2:
        return {"project": given[0], "schedule": _carried(given[1])}
    if isinstance(given, Message) and not isinstance(given, Scenario):
        problem = f"must be a pair (project, answer), not {_name(given)} alone."
        raise InvalidInputError([Fault("scenario", problem)])
    return given


def _carried(given: Any) -> object:
    """Return the schedule that an answer or a point carries, if any; anything else as it is."""
    if isinstance(given, Mapping):
        is_carrier = given.keys() & {"schedule", "status", "proven"}
        return given.get("schedule") if is_carrier else given
    if isinstance(given, Message) and not isinstance(given, Schedule):
        carrier: Any = given
        if "points" in carrier.DESCRIPTOR.fields_by_name:
            raise InvalidInputError(
                [Fault("schedule", "is a whole curve. Give one of its points.")]
            )
        if "schedule" in carrier.DESCRIPTOR.fields_by_name:
            return carrier.schedule if carrier.HasField("schedule") else None
    return given


class _Field(NamedTuple):
    name: str
    value: Any
    """The descriptor of the field or, for a map, of its values."""
    is_map: bool
    is_list: bool
    is_message: bool
    is_double: bool
    as_date: str
    """The field in which this point in time is given as a date, if it has one."""
    oneof: str
    """The group of fields of which only one may be given, if it has rivals."""


@cache
def _fields(descriptor: Any) -> dict[str, _Field]:
    """Return a message's fields under both their spellings."""
    table = {}
    for field in descriptor.fields:
        is_map = field.message_type is not None and field.message_type.GetOptions().map_entry
        value = field.message_type.fields_by_name["value"] if is_map else field
        table[field.json_name] = table[field.name] = _Field(
            field.name,
            value,
            is_map,
            field.is_repeated and not is_map,
            value.message_type is not None,
            value.cpp_type == FieldDescriptor.CPPTYPE_DOUBLE,
            f"{field.name}_date" if f"{field.name}_date" in descriptor.fields_by_name else "",
            group.name if (group := field.containing_oneof) and len(group.fields) > 1 else "",
        )
    return table


class _Reader(FaultCollector):
    def __init__(self) -> None:
        super().__init__()
        self._activity: object = None

    def fill(self, message: Any, data: object, path: str) -> None:
        """Copy `data` into `message`."""
        if type(data) is not dict:
            if isinstance(data, type(message)):
                message.CopyFrom(data)
                return
            if not isinstance(data, Mapping):
                self._fault(path, f"must be an object, not {_name(data)}.")
                return
        fields = _fields(message.DESCRIPTOR)
        is_activity = message.DESCRIPTOR.name == "Activity"
        if is_activity:
            self._activity = data.get("id")
        for key, value in data.items():
            field = fields.get(key)
            where = f"{path}.{key}" if path else str(key)
            if field is None:
                self._unknown(message.DESCRIPTOR, str(key), path)
            elif key != field.name and field.name in data:
                self._fault(where, f"is given twice, also as {field.name}. Keep one.")
            elif field.oneof and value is not None and (rival := _rival(message, field, data)):
                self._fault(where, f"is given beside {rival}. Keep one of the two.")
            elif field.as_date and isinstance(value, date):
                if any(fields.get(k) is fields[field.as_date] and v for k, v in data.items()):
                    self._fault(where, f"is given twice, also as {field.as_date}. Keep one.")
                message.ClearField(field.name)
                self._set(message, fields[field.as_date], value, where)
            elif value is not None:
                self._set(message, field, value, where)
        if is_activity:
            self._activity = None

    def _set(self, message: Any, field: _Field, value: Any, where: str) -> None:
        if field.is_map:
            self._set_map(getattr(message, field.name), field, value, where)
        elif field.is_list:
            self._set_list(getattr(message, field.name), field, value, where)
        elif field.is_message:
            message.ClearField(field.name)
            child = getattr(message, field.name)
            child.SetInParent()
            self.fill(child, value, where)
        else:
            try:
                setattr(message, field.name, _scalar(field, value))
            except ValueError as error:
                is_date = field.as_date and isinstance(value, str) and _ISO_DATE.match(value)
                hint = f" A date as text goes in {field.as_date}." if is_date else ""
                self._fault(where, f"{error}{hint}")

    def _set_list(self, items: Any, field: _Field, values: Any, where: str) -> None:
        if not isinstance(values, list | tuple):
            self._fault(where, f"must be a list, not {_name(values)}.")
            return
        del items[:]
        for index, value in enumerate(values):
            if field.is_message:
                self.fill(items.add(), value, f"{where}[{index}]")
                continue
            try:
                items.append(_scalar(field, value))
            except ValueError as error:
                self._fault(f"{where}[{index}]", str(error))

    def _set_map(self, entries: Any, field: _Field, values: Any, where: str) -> None:
        if not isinstance(values, Mapping):
            self._fault(where, f"must be an object, not {_name(values)}.")
            return
        for key, value in values.items():
            try:
                name = key if type(key) is str and key.isascii() else _text(key)
                if field.is_message:
                    self.fill(entries[name], value, f"{where}[{quoted(name)}]")
                else:
                    entries[name] = _scalar(field, value)
            except ValueError as error:
                self._fault(f"{where}[{quoted(str(key))}]", str(error))

    def _unknown(self, descriptor: Any, key: str, path: str) -> None:
        names = [field.name for field in descriptor.fields]
        hint = suggestion(key, names) or f" Its fields are {', '.join(names)}."
        shown = quoted(key)[1:-1]
        where = f"{path}.{shown}" if path else shown
        self._fault(where, f"is not a field of {descriptor.name}.{hint}")

    def _fault(self, where: str, message: str) -> None:
        if self._activity is not None:
            message = f"in activity {quoted(str(self._activity))}, {message}"
        self.record(Fault(where, message))


def _rival(message: Any, field: _Field, data: Mapping[str, Any]) -> str:
    """Return the other field of the same oneof that `data` has already set, if there is one."""
    chosen = _fields(message.DESCRIPTOR).get(message.WhichOneof(field.oneof))
    if chosen is None or chosen is field or not {chosen.name, chosen.value.json_name} & data.keys():
        return ""
    return chosen.name


def _scalar(field: _Field, value: Any) -> Any:
    """Return `value` as the field's type, or raise `ValueError` saying what it must be."""
    if field.is_double:
        return _double(value)
    kind = field.value.cpp_type
    if kind == FieldDescriptor.CPPTYPE_STRING:
        if field.value.type == FieldDescriptor.TYPE_BYTES:
            return _bytes(value)
        return _date_text(field.value, value) if isinstance(value, date) else _text(value)
    if kind == FieldDescriptor.CPPTYPE_ENUM:
        return _enum(field.value.enum_type, value)
    if kind == FieldDescriptor.CPPTYPE_BOOL:
        if not isinstance(value, bool):
            raise ValueError(f"must be true or false, not {_name(value)}.")
        return value
    return _integer(value, _INTEGER_RANGES[kind])


def _double(value: Any) -> float:
    kind = type(value)
    if kind is int or kind is float or (kind is not bool and _is_number_or_text(value)):
        try:
            return float(value)
        except OverflowError:
            raise ValueError("is too large to be held in 64 bits.") from None
        except ValueError:
            pass
    raise ValueError(f"must be a number, not {_name(value)}.")


def _is_number_or_text(value: Any) -> bool:
    return isinstance(value, numbers.Real | Decimal | str)


def _integer(value: Any, valid: range) -> int:
    if _double(value).is_integer():
        exact = not isinstance(value, str) or value.isdecimal()
        number = int(value) if exact else int(float(value))
        if number in valid:
            return number
    raise ValueError(f"must be a whole number from {valid[0]} to {valid[-1]}, not {_name(value)}.")


def _text(value: Any) -> str:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(value)  # People write "id": 7.
    if not isinstance(value, str):
        raise ValueError(f"must be text, not {_name(value)}.")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise ValueError("is not valid Unicode: it holds half a surrogate pair.") from None
    return value


def _bytes(value: Any) -> bytes:
    """Accept bytes, or base64 in either alphabet, with or without padding and line breaks."""
    if isinstance(value, bytes | bytearray | memoryview):
        return bytes(value)
    if not isinstance(value, str):
        raise ValueError(f"must be base64 text, not {_name(value)}.")
    text = "".join(value.split()).rstrip("=")
    try:
        return base64.b64decode(text + "=" * (-len(text) % 4), "-_", validate=True)
    except ValueError:
        raise ValueError(f"must be base64 text, not {_name(value)}.") from None


def _date_text(field: Any, value: date) -> str:
    """A date stays bare, so that it can be the start or the end of its day. A datetime is exact."""
    is_day = field.full_name in _DAY_FIELDS
    if not (is_day or field.name.endswith("_date") or field.full_name == _START_FIELD):
        return _text(value)
    if value != value:
        raise ValueError("must be a date, not NaT. Give None for no date.")
    if not isinstance(value, datetime):
        return value.isoformat()
    if value.tzinfo is not None:
        raise ValueError("must be a local time, with no time zone: use .replace(tzinfo=None).")
    if is_day and value.time() != time.min:
        raise ValueError(f"must be a whole day, not {value:%Y-%m-%d %H:%M}.")
    return value.date().isoformat() if is_day else value.isoformat(timespec="seconds")


def _enum(descriptor: Any, value: Any) -> int:
    """Accept a number, a full name, or a name without its prefix: "cost", "cp-sat"."""
    if type(value) is int and value in descriptor.values_by_number:
        return value
    prefix = descriptor.values[0].name.removesuffix("UNSPECIFIED")
    names = [entry.name for entry in descriptor.values[1:]]
    hint = ""
    if isinstance(value, str):
        name = prefix + value.strip().upper().replace("-", "_").removeprefix(prefix)
        if name in descriptor.values_by_name:
            return int(descriptor.values_by_name[name].number)
        hint = suggestion(name, names)
    raise ValueError(f"must be one of {', '.join(names)}, not {_name(value)}.{hint}")


def _name(value: object) -> str:
    """Describe a value that has the wrong type."""
    if isinstance(value, str):
        return quoted(value)
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, numbers.Real):
        return str(value)[:40]
    if isinstance(value, Mapping):
        return "an object"
    return "a list" if isinstance(value, list | tuple) else f"a {type(value).__name__}"
