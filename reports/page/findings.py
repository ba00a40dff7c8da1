"""The cards and tiles for what a simulation, a ranking, a comparison or levelling found."""

from paretime import v1
from paretime.reports import explanation, wording
from paretime.reports.charts.distribution import cost_risk_chart, finish_chart
from paretime.reports.charts.ranked import ranking_chart, tornado_chart
from paretime.reports.charts.style import Spec
from paretime.reports.explanation import Passage
from paretime.reports.findings import estimates, risk, summary
from paretime.reports.page import markup
from paretime.reports.report import Report


def finding_cards(report: Report) -> tuple[str, dict[str, Spec]]:
    """Return the cards that come before the schedule, and their figures by element id."""
    project, answer, passages = report.project, report.answer, summary.passages(report)
    if isinstance(answer, v1.SimulateResponse) and answer.runs:
        return _simulation(report, answer, passages)
    if isinstance(answer, v1.RankResourcesResponse) and passages:
        chart = markup.card(Passage("Which resource to add", "", []), "ranking")
        return markup.row(chart, markup.passages(passages)), {
            "ranking": ranking_chart(project, answer)
        }
    if isinstance(answer, v1.CompareScenariosResponse):
        passages = passages[:-1]
    return markup.row(markup.passages(passages)), {}


def closing_passages(report: Report) -> list[Passage]:
    """Return the moves, which may be many and so come after the charts."""
    if isinstance(report.answer, v1.CompareScenariosResponse):
        return summary.passages(report)[-1:]
    return explanation.moves(report.answer, report.request)


def finding_tiles(report: Report) -> str:
    """Return the tiles that follow a single schedule's makespan and cost."""
    project, answer, tiles = report.project, report.answer, []
    if isinstance(answer, v1.SimulateResponse) and answer.runs:
        makespans, costs = answer.makespan, answer.cost
        for share, value in ((50, makespans.p50), (80, makespans.p80)):
            span = wording.span(project, estimates.rounded(value, makespans))
            date = estimates.date(makespans, share)
            tiles.append(markup.tile(f"P{share} finish", date or span, date and span))
        if estimates.varies(costs):
            half, most = (
                wording.money(project, estimates.rounded(x, costs)) for x in (costs.p50, costs.p80)
            )
            tiles.append(markup.tile("P80 cost", most, f"P50 {half}"))
    if isinstance(answer, v1.SimulateResponse | v1.SolveResponse) and answer.HasField(
        "deadline_chance"
    ):
        tiles.append(
            markup.tile("Deadline met in", estimates.chance(answer.deadline_chance), "of runs")
        )
    if isinstance(answer, v1.SimulateResponse) and answer.HasField("budget_chance"):
        tiles.append(
            markup.tile("Budget holds in", estimates.chance(answer.budget_chance), "of runs")
        )
    if isinstance(answer, v1.SolveResponse) and answer.schedule.HasField("roughness"):
        before = answer.unlevelled.roughness
        remark = f"{wording.number(before)} before levelling" if before else ""
        tiles.append(markup.tile("Roughness", wording.number(answer.schedule.roughness), remark))
    return "".join(tiles)


def _simulation(
    report: Report, answer: v1.SimulateResponse, passages: list[Passage]
) -> tuple[str, dict[str, Spec]]:
    project, figures = report.project, {}
    if estimates.varies(answer.makespan):
        figures["finish-risk"] = finish_chart(project, answer)
    if estimates.varies(answer.cost):
        figures["cost-risk"] = cost_risk_chart(project, answer)
    if risk.drivers(project, answer):
        figures["tornado"] = tornado_chart(project, answer)
    titles = {
        "finish-risk": "When it may finish",
        "cost-risk": "What it may cost",
        "tornado": "What the finish depends on",
    }
    cards = {name: markup.card(Passage(titles[name], "", []), name) for name in figures}
    tornado = cards.pop("tornado", "")
    tables = markup.passages(p for p in passages if p.title != risk.DRIVERS)
    return markup.row(*cards.values()) + markup.row(tornado, f"<div>{tables}</div>"), figures
