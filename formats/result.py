"""What every reader takes and returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from paretime.v1 import Fault, InvalidInputError, Project, Schedule
from paretime.v1._errors import quoted
from paretime.v1.project_pb2 import Expansion

ID_JOINT = "/"
"""What stands between a project's id and an activity's, in a portfolio."""
LATEST_STATUS = (
    "A portfolio has one status date, the latest: {}. All that these have still to do waits "
    "for it, so bring their progress up to that date: {}."
)

_MOST_NAMED = 20


@dataclass(frozen=True)
class Upload:
    """A file's content. Its name only labels it and tells its kind, and is never opened."""

    name: str
    data: bytes = field(repr=False)


Source = Path | Upload


class ProjectChoice(NamedTuple):
    """One project of a Primavera file."""

    name: str
    """As `--project` takes it."""
    activities: int
    chosen: bool


class ColumnUse(NamedTuple):
    """How one column was understood."""

    table: str
    """`activities`, `resources`, `links`, `risks`, `assignments`, `calendars` or `days off`."""
    sheet: str
    letter: str
    header: str
    meaning: str
    """Empty if the column is not used."""
    description: str
    samples: list[str]


@dataclass
class Contents:
    """What there is to choose from in a file. Readers fill it in as far as they get."""

    name: str = ""
    kind: str = ""
    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    """That of the activities."""
    projects: list[ProjectChoice] = field(default_factory=list)
    columns: list[ColumnUse] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user says about a file. `read_project` describes each option."""

    columns: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    capacities: Mapping[str, float] = field(default_factory=dict)
    indirect_cost: float | None = None
    expand: Mapping[str, str | Expansion] = field(default_factory=dict)
    due: Mapping[str, str | float] = field(default_factory=dict)
    penalty: Mapping[str, str | float] = field(default_factory=dict)
    start: str | Mapping[str, str] | None = None
    options: Source | None = None
    project: str | Sequence[str] | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    format: str | None = None
    keep_levelling: bool = False
    """Set where resources will be ignored, as nothing then replaces the file's own levelling."""
    contents: Contents = field(default_factory=Contents, compare=False)
    """Where the reader of one file notes what it meets."""
    among_others: bool = False
    """Whether a column or project that this file lacks may be another file's."""

    @property
    def starts(self) -> Mapping[str, str]:
        """The starts by project. That of all the others has the empty name."""
        if isinstance(self.start, Mapping):
            return self.start
        return {} if self.start is None else {"": self.start}

    @property
    def projects(self) -> list[str]:
        """The names of the projects to take from a Primavera file."""
        return [self.project] if isinstance(self.project, str) else list(self.project or ())

    def start_of(self, name: str) -> str | None:
        """Return the start that is given for this project by name."""
        folded = name.casefold()
        return next((s for key, s in self.starts.items() if key and key.casefold() == folded), None)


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
    resource_costs: dict[str, float] = field(default_factory=dict)
    """By activity, what its resources cost beyond their rates. Options leave that as it is."""
    waivable: set[str] = field(default_factory=set)
    """The activities whose dates give way if no schedule meets them, as in a planning tool."""
    review: Callable[[Schedule], list[str]] = lambda schedule: []
    """Returns the reader's warnings about a schedule of the project."""

    def add_resource_costs(self) -> None:
        """Add `resource_costs` to every mode of their activities."""
        for activity in self.project.activities if self.resource_costs else ():
            cost = self.resource_costs.pop(activity.id, 0)
            for mode in activity.modes if cost else ():
                mode.cost = round(mode.cost + cost, 6)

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
