"""What every reader takes and returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from paretime.v1 import Fault, InvalidInputError, Project, Schedule
from paretime.v1._errors import quoted

_MOST_NAMED = 20


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user says about a file. `read_project` describes each option."""

    columns: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    capacities: Mapping[str, float] = field(default_factory=dict)
    indirect_cost: float | None = None
    start: str | None = None
    options: Path | None = None
    project: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    format: str | None = None
    keep_levelling: bool = False
    """Set where resources will be ignored, as nothing then replaces the file's own levelling."""


@dataclass
class Loaded:
    """A project and what its reader has to say."""

    project: Project
    warnings: list[str] = field(default_factory=list)
    """What was guessed, approximated or left out."""
    notes: list[str] = field(default_factory=list)
    """How the file was understood."""
    places: dict[str, list[str]] = field(default_factory=dict)
    """Where in the file each of the `activities`, `links` and `resources` stands."""
    limits: dict[str, float | str] = field(default_factory=dict)
    """The `deadline`, `deadline_date` and `budget` that the file gives, as fields of a request."""
    finish: Callable[[], None] | None = None
    """What the reader still has to do once the user's options are applied."""
    review: Callable[[Schedule], list[str]] = lambda schedule: []
    """Returns the reader's warnings about a schedule of the project."""

    def with_limits(self, fields: Mapping[str, Any]) -> dict[str, Any]:
        """Return a request's fields, and the file's limits that those do not replace."""
        given = {name.removesuffix("_date") for name in fields}
        own = {k: v for k, v in self.limits.items() if k.removesuffix("_date") not in given}
        return {**own, **fields}

    def warn_of_limits(self, spelt: Callable[[str, float | str], str]) -> None:
        """Say how to give the file's limits, where they are not applied."""
        if given := " and ".join(spelt(name, value) for name, value in self.limits.items()):
            self.warnings.append(f"The file's limits are not applied here. To solve, give {given}.")


def refusal(where: object, message: str) -> InvalidInputError:
    """Return the error for a single fault."""
    return InvalidInputError([Fault(str(where), message)])


class Remarks:
    """Collects who is touched by what."""

    def __init__(self) -> None:
        self._touched: dict[str, dict[str, None]] = {}

    def add(self, sentence: str, *names: str) -> None:
        """Record a sentence in which `{}`, if there are names, stands for all of them."""
        self._touched.setdefault(sentence, {}).update(dict.fromkeys(names))

    def sentences(self) -> list[str]:
        """Return the warnings in the order in which they first arose."""
        return [
            listed(list(names)).join(sentence.rsplit("{}", 1)) if names else sentence
            for sentence, names in self._touched.items()
        ]


def counted(count: int, one: str, many: str = "") -> str:
    """Return `1 link` or `2,000 links`."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def listed(names: list[str]) -> str:
    """Return names for a message, cut short if there are many."""
    text = ", ".join(map(quoted, names[:_MOST_NAMED]))
    more = len(names) - _MOST_NAMED
    return f"{text} and {more:,} more" if more > 0 else text
