"""JSON text to plain data, with syntax errors and repeated keys located."""

import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from paretime.formats.result import refusal
from paretime.v1 import Fault
from paretime.v1._errors import quoted


class _Repeating(dict[str, Any]):
    """An object in which some keys stood more than once."""

    repeated: list[str]


def parse_json(text: str, path: Path) -> tuple[Any, list[Fault]]:
    """Return the data, and a fault for each key that an object repeats."""
    repeats = False

    def build(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal repeats
        plain = dict(pairs)
        if len(plain) == len(pairs):
            return plain
        repeats, marked = True, _Repeating(plain)
        marked.repeated = [key for key, n in Counter(key for key, _ in pairs).items() if n > 1]
        return marked

    try:
        data = json.loads(text, object_pairs_hook=build)
        return data, list(_repeats(data, "")) if repeats else []
    except json.JSONDecodeError as error:
        where = f"{path}, line {error.lineno}, column {error.colno}"
        raise refusal(where, _syntax_advice(error)) from None
    except RecursionError:
        raise refusal(path, "is nested far more deeply than any project.") from None
    except ValueError:
        raise refusal(path, "holds a number too large to be held in 64 bits.") from None


def _syntax_advice(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    unclosed = not error.doc.rstrip().endswith("}") and len(rest) < 12 and "\n" not in rest
    if error.msg == "Extra data":
        return "more text follows the end of the JSON. A file holds one object."
    if not rest or unclosed or error.msg.startswith("Unterminated string"):
        return "the JSON ends before it is complete: the file is cut short. Save or copy it again."
    if rest.startswith(("//", "/*", "#")):
        return "JSON allows no comments. Remove this one."
    if (before.endswith(",") and rest[0] in "]}") or "trailing comma" in error.msg:
        return "JSON allows no comma before a closing bracket. Remove the comma."
    if rest[0] in "'\u2018\u2019\u201c\u201d":
        return 'JSON needs straight double quotes (") around keys and text.'
    reason = error.msg.removesuffix(" at")
    return f"this is not valid JSON: {reason[0].lower()}{reason[1:]}, at {quoted(rest[:20])}."


def _repeats(data: Any, path: str, context: str = "") -> Iterator[Fault]:
    if isinstance(data, list):
        for index, item in enumerate(data):
            if path.endswith("activities") and isinstance(item, dict) and "id" in item:
                context = f"in activity {quoted(str(item['id']))}, "
            yield from _repeats(item, f"{path}[{index}]", context)
    elif isinstance(data, dict):
        for key, value in data.items():
            where = f"{path}.{quoted(key)[1:-1]}".removeprefix(".")
            if isinstance(data, _Repeating) and key in data.repeated:
                yield Fault(where, f"{context}is given more than once. Keep one.")
            yield from _repeats(value, where, context)
