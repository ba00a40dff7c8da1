"""The projects that go into a portfolio, and what they must agree on."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from paretime.formats.result import Loaded
from paretime.v1 import Fault, Project
from paretime.v1._errors import quoted

T = TypeVar("T")


@dataclass(eq=False)
class Part:
    """One file's valid project, which merging changes."""

    id: str
    path: Path
    loaded: Loaded

    @property
    def project(self) -> Project:
        """The project."""
        return self.loaded.project


def agreed(
    where: str,
    values: Iterable[tuple[Part, T]],
    faults: list[Fault],
    advice: str,
    key: Callable[[T], Any] = lambda value: value,
) -> T | None:
    """Return the first value, and record a fault if another part gives a different one."""
    given = list(values)
    for part, value in given[1:]:
        if key(value) != key(given[0][1]):
            first, second = _shown(given[0][1]), _shown(value)
            message = f"is {first} in {given[0][0].path}, but {second} in {part.path}."
            faults.append(Fault(where, f"{message} {advice}"))
            break
    return given[0][1] if given else None


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.15g}"
    return quoted(value) if type(value) is str else " ".join(str(value).split())
