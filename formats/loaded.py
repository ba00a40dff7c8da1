"""What every reader takes and returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from paretime.v1 import Fault, InvalidInputError, Project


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
    finish: Callable[[], None] | None = None
    """What the reader still has to do once the user's options are applied."""


def refusal(where: object, message: str) -> InvalidInputError:
    """Return the error for a single fault."""
    return InvalidInputError([Fault(str(where), message)])
