"""Which tables a workbook and a CSV file hold, for each kind of answer."""

from paretime import v1
from paretime.reports import explanation, tables, verdict, wording
from paretime.reports.changes import ReferencePlan
from paretime.reports.findings import levelling, ranking, risk, scenarios, summary
from paretime.reports.report import Report
from paretime.reports.tables import Cell, Table


def main_table(report: Report) -> Table:
    """Return a curve's points, a ranking, a comparison's moves, or else the activities."""
    project, answer = report.project, report.answer
    if isinstance(answer, v1.SolveCurveResponse) and report.makespan is None:
        table = tables.curve(project, answer.points, confidence=report.confidence())
    elif isinstance(answer, v1.RankResourcesResponse):
        table = ranking.table(project, answer)
    elif isinstance(answer, v1.CompareScenariosResponse):
        table = scenarios.moves(project, answer)
    elif (schedule := report.schedule()) is not None:
        table = _activities(report, schedule)
    else:
        table = tables.activities(v1.Project(), v1.Schedule())
    return table if project.HasField("calendar") else table.without("Start date", "Finish date")


def results(report: Report) -> dict[str, Table]:
    """Return a workbook's sheets of results by name. Some may have no rows."""
    project, answer, schedule = report.project, report.answer, report.schedule()
    sheets = {"Summary": _summary(report), **_findings(report)}
    if schedule is not None:
        sheets["Project finishes"] = tables.subprojects(project, schedule)
        sheets["Schedule"] = _activities(report, schedule)
        sheets["Resources"] = tables.resources(project, schedule)
        if isinstance(answer, v1.SolveCurveResponse):
            changed, _ = ReferencePlan(project, report.schedules()[-1]).changes(schedule)
            sheets["Changes from the cheapest"] = tables.changed(project, changed)
    return sheets


def _findings(report: Report) -> dict[str, Table]:
    project, answer = report.project, report.answer
    if isinstance(answer, v1.SolveCurveResponse):
        return {"Curve": tables.curve(project, answer.points, confidence=report.confidence())}
    if isinstance(answer, v1.SolveResponse) and answer.HasField("unlevelled"):
        return {"Levelling": levelling.peaks(project, answer)}
    if isinstance(answer, v1.RankResourcesResponse):
        return {"Ranking": ranking.table(project, answer)}
    if isinstance(answer, v1.CompareScenariosResponse):
        differences = [(each.text, each.path) for each in answer.differences]
        return {
            "Comparison": scenarios.totals(report.scenarios()),
            "Differences": Table(["What changed", "Field"], differences),
            "Moves": scenarios.moves(project, answer),
        }
    if isinstance(answer, v1.SimulateResponse) and answer.runs:
        drivers = [
            (wording.label(each.thing), each.kind, round(each.sensitivity, 2), each.remark)
            for each in risk.drivers(project, answer)
        ]
        return {
            "Outcomes": risk.outcomes(project, answer),
            "Percentiles": risk.percentiles(project, answer),
            "Drivers": Table(["Activity or risk", "Kind", "Sensitivity", "Note"], drivers),
            "Risk impacts": risk.risks(project, answer),
        }
    return {}


def _activities(report: Report, schedule: v1.Schedule) -> Table:
    """Return the schedule's rows, with what a simulation says of each."""
    table, answer = tables.activities(report.project, schedule), report.answer
    if not isinstance(answer, v1.SimulateResponse) or not answer.runs:
        return table
    header, rows = risk.activities(report.project, answer)
    influence = {row[0]: row[2:] for row in rows}
    return Table([*table.header, *header[2:]], [[*row, *influence[row[0]]] for row in table.rows])


def _summary(report: Report) -> Table:
    project, answer, schedule = report.project, report.answer, report.schedule()
    headline, sentences = summary.conclusion(report)
    titles = {verdict.conditions(project, report.options()): "Request"}
    if isinstance(answer, verdict.Answer):
        titles[verdict.verdict(project, answer, report.options())] = "Proven"
    rows: list[tuple[str, Cell]] = [
        ("Project", project.name),
        ("Result", headline),
        *((titles.get(text, "Finding"), text) for text in sentences),
        ("Time unit", project.time_unit),
        ("Currency", project.currency),
    ]
    if schedule is not None:
        rows += [
            ("Makespan of the schedule", schedule.makespan),
            ("Its total cost", schedule.cost.total),
            *(part for part in wording.cost_parts(schedule.cost) if part[1]),
            ("Hired", wording.hired(schedule)),
        ]
    passages = explanation.conflict(project, answer) + explanation.moves(answer, report.request)
    for passage in passages + explanation.chain(schedule or v1.Schedule()):
        rows += [(passage.title, text) for text in (passage.lead, *passage.items)]
    rows += [("Warning", warning) for warning in answer.warnings]
    return Table(["Item", "Value"], [row for row in rows if row[1] != ""])
