"""The options that turn a file into a request of either kind, for batches and jobs."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from paretime.cli.options import (
    CurveOptions,
    GoalOptions,
    SearchOptions,
    faults_named_by_flag,
    refusal,
)
from paretime.cli.reading import ReadingOptions

if TYPE_CHECKING:
    from paretime.reports.verdict import Request
    from paretime.v1 import Project

AsCurve = Annotated[
    bool,
    typer.Option("--curve", help="Trace the time-cost curve instead.", rich_help_panel="Goal"),
]


@dataclass(frozen=True)
class Recipe:
    """Makes the same kind of request from any number of files."""

    curve: bool
    goal: GoalOptions
    points: CurveOptions
    search: SearchOptions
    reading: ReadingOptions

    def check(self) -> None:
        """Refuse bad options once, rather than once for each file."""
        from paretime.model.validation import validate_request
        from paretime.v1 import Project

        if self.curve and self.goal != GoalOptions():
            raise refusal("--curve", "takes no objective or weights.")
        if not self.curve and self.points != CurveOptions():
            raise refusal("--schedules", "needs --curve.")
        self.reading.read_options()
        # A deadline that is a date means something only beside a project's calendar.
        search = dataclasses.replace(self.search, deadline=None)
        with faults_named_by_flag():
            validate_request(self._request(Project(), search))

    def read(self, file: Path, *, quiet: bool) -> "tuple[Request, list[str]]":
        """Return the file's request, and the warnings from reading it."""
        loaded = self.reading.load(file, quiet=quiet, ignore_resources=self.search.ignore_resources)
        with faults_named_by_flag():
            return self._request(loaded.project, self.search), list(loaded.warnings)

    def _request(self, project: "Project", search: SearchOptions) -> "Request":
        from paretime.v1 import SolveCurveRequest, SolveRequest
        from paretime.v1._plain import build_request

        fields: dict[str, Any] = search.fields(project)
        if self.curve:
            return build_request(SolveCurveRequest, project, fields | self.points.fields())
        return build_request(SolveRequest, project, fields | self.goal.fields())
