"""The findings of any kind of answer."""

from paretime import v1
from paretime.reports import verdict, wording
from paretime.reports.explanation import Passage
from paretime.reports.findings import estimates, lateness, levelling, ranking, risk, scenarios
from paretime.reports.points import balanced
from paretime.reports.report import Report


def conclusion(report: Report) -> tuple[str, list[str]]:
    """Return the headline, and the sentences that go under it."""
    project, answer, request = report.project, report.answer, report.options()
    if isinstance(answer, v1.CompareScenariosResponse):
        both = report.scenarios()
        return scenarios.headline(both, answer), scenarios.sentences(both, answer)
    said = [verdict.conditions(project, request)]
    if isinstance(answer, v1.SimulateResponse) and answer.runs:
        said += risk.sentences(project, answer)
    elif isinstance(answer, v1.RankResourcesResponse) and answer.HasField("schedule"):
        said += ranking.sentences(project, answer)
    else:
        said.append(verdict.verdict(project, answer, request))
    if isinstance(answer, v1.SolveResponse):
        said += lateness.sentences(project, answer.schedule) if answer.HasField("schedule") else []
        said += [levelling.sentence(answer), _chance(answer)]
    if isinstance(answer, v1.SolveCurveResponse):
        said.append(_simulated_points(report, answer))
    return verdict.headline(project, answer), [text for text in said if text]


def passages(report: Report) -> list[Passage]:
    """Return what an answer found besides its schedules, its conflict and its replanning."""
    project, answer = report.project, report.answer
    if isinstance(answer, v1.CompareScenariosResponse):
        return scenarios.passages(report.scenarios(), answer)
    if isinstance(answer, v1.SimulateResponse) and answer.runs:
        return risk.passages(project, answer)
    if isinstance(answer, v1.RankResourcesResponse):
        return ranking.passages(project, answer)
    if isinstance(answer, v1.SolveResponse) and answer.HasField("unlevelled"):
        return levelling.passages(project, answer)
    return []


def _chance(answer: v1.SolveResponse) -> str:
    if not answer.HasField("deadline_chance"):
        return ""
    share, error = estimates.chance(answer.deadline_chance), answer.deadline_chance_error
    margin = f" ({estimates.points(error)})" if error else ""
    return f"It met the deadline in {share} of simulated runs that the search never saw{margin}."


def _simulated_points(report: Report, answer: v1.SolveCurveResponse) -> str:
    played = [point for point in answer.points if point.HasField("makespan_at_confidence")]
    if not played:
        return ""
    project, confidence = report.project, report.confidence()
    point = answer.points[balanced(answer.points)]
    name = "balanced plan"
    if not point.HasField("makespan_at_confidence"):
        point, name = played[-1], f"plan of {wording.span(project, played[-1].makespan)}"
    time, cost = estimates.at_confidence(project, point)
    share = estimates.chance(confidence) if confidence else "the requested share"
    return (
        f"The {estimates.level(confidence)} figures are estimates that {share} of simulated runs "
        f"stay within: {time} and {cost} for the {name}."
    )
