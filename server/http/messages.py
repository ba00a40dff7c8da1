"""Messages as JSON and back. This can take seconds, so large ones go through the `Inspector`."""

import json
from pathlib import Path

from google.protobuf import json_format
from google.protobuf.message import Message

from paretime.formats.text.json_text import parse_json
from paretime.v1 import Fault, InvalidInputError
from paretime.v1._plain import read_plain


def from_json(body: bytes, kind: type[Message]) -> bytes:
    """Return the serialised message. Unknown and repeated keys are faults: a slip of the hand must
    not lose a deadline."""
    try:
        text = body.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        reason = f"is not UTF-8 text, from byte {error.start:,}. Send JSON as UTF-8."
        raise InvalidInputError([Fault("body", reason)]) from None
    if not text.strip():
        raise InvalidInputError([Fault("body", "is empty. Send a JSON object, at least {}.")])
    data, repeats = parse_json(text, Path("body"))
    is_project = isinstance(data, dict) and "activities" in data and "project" not in data
    if is_project and "project" in kind.DESCRIPTOR.fields_by_name:
        reason = 'is a project, not a request. Send it as {"project": ...}.'
        raise InvalidInputError([Fault("body", reason)])
    message, faults = read_plain(kind, data)
    if repeats or faults:
        raise InvalidInputError([Fault(f.where or "body", f.message) for f in (*repeats, *faults)])
    return message.SerializeToString()


def to_json(data: bytes, kind: type[Message]) -> bytes:
    """Return a serialised message in the proto3 JSON mapping, with its zeros written out."""
    plain = json_format.MessageToDict(
        kind.FromString(data), always_print_fields_with_no_presence=True
    )
    return json.dumps(plain, separators=(",", ":")).encode()
