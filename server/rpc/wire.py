"""Nesting serialised messages without parsing them: an answer can have 64 MiB."""

from google.protobuf.message import Message


def embedded(outer: type[Message], field: str, inner: bytes) -> bytes:
    """Return a serialised `outer` whose `field` is `inner`. Joined, two of these merge."""
    length_delimited = 2
    tag = outer.DESCRIPTOR.fields_by_name[field].number << 3 | length_delimited
    return _varint(tag) + _varint(len(inner)) + inner


def _varint(value: int) -> bytes:
    digits = bytearray()
    while value >= 0x80:
        digits.append(value & 0x7F | 0x80)
        value >>= 7
    digits.append(value)
    return bytes(digits)
