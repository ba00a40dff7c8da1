"""`paretime compare`."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import typer

from paretime.cli import exits
from paretime.cli.asking import solver
from paretime.cli.exits import refusal
from paretime.cli.options.connection import ConnectionOptions
from paretime.cli.options.groups import grouped
from paretime.cli.options.reading import ReadingOptions
from paretime.cli.options.request import (
    AsJson,
    EffortOptions,
    MethodName,
    ProjectFile,
    SearchOptions,
    faults_named_by_flag,
)
from paretime.cli.output.terminal import note, print_json, print_table, say, warn

if TYPE_CHECKING:
    from paretime.v1 import Project, SolveCurveRequest, SolveCurveResponse


@dataclass(frozen=True)
class _SharedOptions(SearchOptions):
    """The options that every compared method gets. The fields named here have no flag."""

    method: ClassVar[MethodName] = MethodName.AUTO  # type: ignore[misc]
    start_from: ClassVar[Path | None] = None  # type: ignore[misc]
    critical_chain: ClassVar[bool] = False  # type: ignore[misc]


@grouped
def compare(
    file: ProjectFile,
    search: _SharedOptions,
    effort: EffortOptions,
    reading: ReadingOptions,
    connection: ConnectionOptions,
    methods: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME,...", help=f"Which to run (all): {', '.join(MethodName)}."),
    ] = None,
    more_methods: Annotated[list[str] | None, typer.Argument(metavar="NAME", hidden=True)] = None,
    as_json: AsJson = False,
) -> None:
    """Compare the curves that several search methods find.

    They run one after another, and each gets the whole of --time-limit and --max-evaluations. A
    --param goes to the methods that have that setting. Ctrl-C compares what there is so far.
    """
    if more_methods and not methods:
        raise refusal(more_methods[0], "is one argument too many. Name methods after --methods.")
    names = _names([*(methods or MethodName), *(more_methods or ())])
    loaded = reading.load([file])
    with faults_named_by_flag():
        fields = search.fields(loaded.project) | effort.fields(loaded.project)
        requests = _requests(loaded.project, loaded.with_limits(fields), names)
        answers = _answers(requests, connection)
    warnings = list(dict.fromkeys(text for a in answers.values() for text in a.warnings))
    for warning in warnings:
        warn(warning)
    result = _measured(answers) | {"warnings": [*loaded.warnings, *warnings]}
    if as_json:
        print_json(result)
    else:
        _print(result)
    raise typer.Exit(min(map(exits.exit_status, answers.values())))


def _names(given: list[str]) -> list[str]:
    from paretime.v1._errors import quoted, suggestion

    names = " ".join(given).replace(",", " ").replace("_", "-").lower().split()
    known = [name.value for name in MethodName]
    for name in names or [""]:
        if name not in known:
            hint = suggestion(name, known) or f" The methods are {', '.join(known)}."
            raise refusal("--methods", f"{quoted(name)} is not a method.{hint}")
    return list(dict.fromkeys(names))


def _requests(
    project: "Project", fields: dict[str, Any], names: list[str]
) -> "dict[str, SolveCurveRequest]":
    """Return each method's request. A bad setting is refused before any method runs."""
    from paretime.model.validation.parameters import parameter_faults, setting_names
    from paretime.v1 import InvalidInputError, SolveCurveRequest
    from paretime.v1._plain import build_request

    requests = {
        name: build_request(
            SolveCurveRequest, project, fields | {"method": name, "max_schedules": 0}
        )
        for name in names
    }
    known = {setting for r in requests.values() for setting in setting_names(r.method)}
    for request in requests.values():
        for setting in known.difference(setting_names(request.method)):
            request.parameters.ClearField(setting)  # type: ignore[arg-type]
        if faults := parameter_faults(request.method, request.parameters):
            raise InvalidInputError(faults)
    return requests


def _answers(
    requests: "dict[str, SolveCurveRequest]", connection: ConnectionOptions
) -> "dict[str, SolveCurveResponse]":
    from paretime.cli.output.progress import cancel_on_interrupt

    answers = {}
    with solver(connection) as source, cancel_on_interrupt() as cancel:
        for number, (name, request) in enumerate(requests.items(), 1):
            note(f"Running {name} ({number} of {len(requests)})")
            answers[name] = source.solve_curve(request, cancel=cancel)
            if cancel.is_set():
                break
    return answers


def _measured(answers: "dict[str, SolveCurveResponse]") -> dict[str, Any]:
    from paretime.model.search.pareto import coverages, efficient, hypervolume, reference_point
    from paretime.v1 import Status

    curves = [[(p.makespan, p.cost) for p in answer.points] for answer in answers.values()]
    every = [point for curve in curves for point in curve]
    reference = reference_point(every) if every else (0.0, 0.0)
    whole = hypervolume(every, reference) or 1
    rows = [
        {
            "method": name,
            "status": Status.Name(answer.status),
            "seconds": answer.statistics.seconds,
            "evaluations": answer.statistics.evaluations,
            "points": len(curve),
            "hypervolume": hypervolume(curve, reference) / whole,
            "coverage": coverage,
            "curve": curve,
        }
        for (name, answer), curve, coverage in zip(
            answers.items(), curves, coverages(curves), strict=True
        )
    ]
    return {"methods": rows, "curve": efficient(every), "reference": reference if every else None}


def _print(result: dict[str, Any]) -> None:
    from paretime.reports.wording import counted, number

    header = "Method Status Seconds Evaluations Points Shortest Cheapest Hypervolume Coverage"
    rows = [
        (
            row["method"],
            row["status"].removeprefix("STATUS_").lower(),
            round(row["seconds"], 2),
            row["evaluations"],
            row["points"],
            *((row["curve"][0][0], row["curve"][-1][1]) if row["curve"] else (None, None)),
            round(row["hypervolume"], 4),
            round(row["coverage"], 2),
        )
        for row in result["methods"]
    ]
    print_table(header.split(), rows)
    say()
    if not result["curve"]:
        say("No method found a schedule.")
        return
    time, cost = (number(round(value, 2)) for value in result["reference"])
    say(f"Together they found {counted(len(result['curve']), 'non-dominated point')}.")
    say("Coverage is a method's share of those points.")
    say(f"Hypervolume is its share of the area they dominate, to makespan {time} and cost {cost}.")
