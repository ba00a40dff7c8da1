"""From a command's options and a project's files to a request."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from paretime.cli.exits import refusal
from paretime.cli.options.reading import ReadingOptions
from paretime.cli.options.request import FIELDS, Options, faults_named_by_flag, flag_of

if TYPE_CHECKING:
    from paretime.formats.result import Loaded
    from paretime.reports.verdict import Answer, Request
    from paretime.v1 import Project


class _Call(NamedTuple):
    rpc: str
    method: str
    """Its name on the engine and the client."""


class Question(_Call, Enum):
    """What can be asked of a project, by the name of its command."""

    SOLVE = "Solve", "solve"
    CURVE = "SolveCurve", "solve_curve"
    RISK = "Simulate", "simulate"
    CREWS = "RankResources", "rank_resources"

    @property
    def request(self) -> "type[Request]":
        """The message that asks it."""
        return _message(f"{self.rpc}Request")  # type: ignore[no-any-return]

    @property
    def response(self) -> "type[Answer]":
        """The message that answers it."""
        return _message(f"{self.rpc}Response")  # type: ignore[no-any-return]

    def takes(self, field: str) -> bool:
        """Say whether its request has this field."""
        return field in self.request.DESCRIPTOR.fields_by_name


def _message(name: str) -> Any:
    from paretime import v1

    return getattr(v1, name)


def _switch(flag: str, text: str) -> Any:
    return typer.Option(flag, help=text, rich_help_panel="Goal")


@dataclass(frozen=True)
class QuestionOptions:
    """Which question a batch or a job asks."""

    curve: Annotated[bool, _switch("--curve", "Trace the time-cost curve instead.")] = False
    risk: Annotated[bool, _switch("--risk", "Simulate instead, as `risk` does.")] = False
    crews: Annotated[bool, _switch("--crews", "Rank resources instead, as `crews` does.")] = False

    def question(self) -> Question:
        """Return the one that is named."""
        first, *others = [name for name, is_set in vars(self).items() if is_set] or ["solve"]
        if others:
            raise refusal(f"--{others[0]}", f"cannot go with --{first}. Keep one.")
        return Question[first.upper()]


@dataclass(frozen=True)
class Recipe:
    """Makes the same kind of request from any number of projects."""

    question: Question
    reading: ReadingOptions
    options: Sequence[Options]

    def check(self) -> None:
        """Refuse bad options once, rather than once for each file."""
        from paretime.model.validation.decisions import as_solve_request
        from paretime.model.validation.project import option_faults
        from paretime.v1 import InvalidInputError, Project, RankResourcesRequest
        from paretime.v1._plain import build_request

        for name in self.given():
            self._require_place_for(FIELDS.get(name, name))
        self.reading.read_options()
        # A date means something only beside a project's calendar, and a file may give a deadline.
        undated = [
            dataclasses.replace(group, deadline="1") if hasattr(group, "deadline") else group  # type: ignore[arg-type]
            for group in self.options
        ]
        fields = dataclasses.replace(self, options=undated)._fields(Project())
        with faults_named_by_flag():
            request = build_request(self.question.request, Project(), fields)
            if isinstance(request, RankResourcesRequest):
                request = as_solve_request(request)
            if faults := option_faults(request):
                raise InvalidInputError(faults)

    def given(self) -> dict[str, Any]:
        """Return the options that differ from their defaults."""
        return {
            option.name: getattr(group, option.name)
            for group in self.options
            for option in dataclasses.fields(group)
            if getattr(group, option.name) != option.default
        }

    def other_files(self) -> list[Path]:
        """Return the files that the options name."""
        named = [self.reading.options, *self.given().values()]
        return [value for value in named if isinstance(value, Path)]

    def read(self, files: Sequence[Path], *, quiet: bool = False) -> "tuple[Request, Loaded]":
        """Return the request for one project or portfolio, and what its reader has to say."""
        loaded = self.reading.load(
            files,
            quiet=quiet,
            ignore_resources="ignore_resources" in self.given(),
            keeps_limits=self.question.takes("deadline"),
        )
        return self.request(loaded), loaded

    def request(self, loaded: "Loaded") -> "Request":
        """Return the request, with the file's deadline and budget unless a flag replaces them."""
        from paretime.v1._plain import build_request

        with faults_named_by_flag():
            fields = self._fields(loaded.project)
            if self.question.takes("deadline"):
                fields = loaded.with_limits(fields)
            return build_request(self.question.request, loaded.project, fields)

    def _fields(self, project: "Project") -> dict[str, Any]:
        pairs = (pair for group in self.options for pair in group.fields(project).items())
        fields = {name: value for name, value in pairs if self.question.takes(name)}
        if "spread" in fields and self.question.takes("confidence") and "confidence" not in fields:
            raise refusal("--spread", "has no effect, as nothing is simulated. Add --confidence.")
        return fields

    def _require_place_for(self, field: str) -> None:
        if self.question.takes(field):
            return
        if self.question is not Question.SOLVE:
            raise refusal(flag_of(field), f"does not go with --{self.question.name.lower()}.")
        other = next(question for question in Question if question.takes(field))
        raise refusal(flag_of(field), f"needs --{other.name.lower()}.")
