"""Every value of each field of a project at once, without a Python object for each message.

Protocol Buffers merge repeated occurrences of a single message, and append those of a repeated
number or text. So a project's bytes, read with a schema in which every message is single and all
else is repeated, give one list for each field, in the project's order.
"""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

from paretime.v1 import Project

_Field = descriptor_pb2.FieldDescriptorProto


class FlatProject:
    """A project's values by field."""

    def __init__(self, project: Project) -> None:
        self.project, self._data = project, project.SerializeToString()
        self.size = len(self._data)

    @cached_property
    def fields(self) -> Any:
        """Those of `Project`. `HasField` says whether anything has a message.

        A map has a list `key` and a list `value`. Outside maps, unset values are not listed.
        """
        fields, self._data = _flat_class().FromString(self._data), b""
        return fields

    @cached_property
    def demands(self) -> tuple[list[str], list[float]]:
        """The resources' ids and the amounts, mode after mode."""
        demands = self.fields.activities.modes.demands
        return demands.key[:], demands.value[:]

    @cached_property
    def amounts(self) -> set[float]:
        """The amounts that any mode demands."""
        return set(self.demands[1])

    def has_any(self, suffix: str) -> bool:
        """Say whether a field whose name ends so is given anywhere."""
        return any(name.endswith(suffix) for name in _given(self.fields))


def _given(part: Any) -> Iterator[str]:
    for field, content in part.ListFields():
        yield field.name
        if field.message_type:
            yield from _given(content)


@cache
def _flat_class() -> Any:
    file = descriptor_pb2.FileDescriptorProto(name="flat.proto", package="flat", syntax="proto3")

    def add(message: Any) -> str:
        copy = file.message_type.add(name=f"Part{len(file.message_type)}")
        for field in message.fields:
            own = copy.field.add(name=field.name, number=field.number, label=_Field.LABEL_REPEATED)
            own.type = _Field.TYPE_INT32 if field.enum_type else field.type
            if field.message_type:
                own.label, own.type_name = _Field.LABEL_OPTIONAL, add(field.message_type)
        return f".flat.{copy.name}"

    name, pool = add(Project.DESCRIPTOR), descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName(name[1:]))
