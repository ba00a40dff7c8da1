"""Refusals as the Connect protocol sends them."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from connectrpc.code import Code
from connectrpc.errors import ConnectError
from google.protobuf import duration_pb2
from google.rpc import error_details_pb2
from grpc import StatusCode
from protobuf import Registry
from protobuf.wkt import FileDescriptorProto, FileDescriptorSet

from paretime.server.rpc.errors import Refusal
from paretime.v1._transport import MAX_ERROR_BYTES

# The one name that the two protocols spell differently.
_CODES = {StatusCode[code.name.replace("CANCELED", "CANCELLED")]: code for code in Code}
_STATUSES = {code: status for status, code in _CODES.items()}


def connect_error(refusal: Refusal) -> ConnectError:
    """Return the error, with details that a caller can also read as plain JSON."""
    details = []
    for detail in refusal.details(MAX_ERROR_BYTES):
        described = _registry().message(detail.DESCRIPTOR.full_name)
        assert described is not None
        details.append(described.type.from_binary(detail.SerializeToString()))
    return ConnectError(_CODES[refusal.code], refusal.message, details)


def status_of(error: Exception | None) -> StatusCode:
    """Return the code under which a call that ended so is logged and counted."""
    if error is None:
        return StatusCode.OK
    return _STATUSES[error.code] if isinstance(error, ConnectError) else StatusCode.INTERNAL


@cache
def _registry() -> Registry:
    """Return the details' types in the protobuf runtime that the Connect library writes with."""
    files = []
    for module in (duration_pb2, error_details_pb2):
        files.append(FileDescriptorProto.from_binary(module.DESCRIPTOR.serialized_pb))
        _name_fields(files[-1].message_type, module.DESCRIPTOR.message_types_by_name)
    return FileDescriptorSet(file=files).to_registry()


def _name_fields(messages: Iterable[Any], descriptors: Any) -> None:
    """Put back the JSON names, which generated Python modules leave out."""
    for message in messages:
        descriptor = descriptors[message.name]
        for field in message.field:
            field.json_name = descriptor.fields_by_name[field.name].json_name
        _name_fields(message.nested_type, descriptor.nested_types_by_name)
