"""The report as one page that needs nothing else: no network, no other file."""

import base64
import gzip
import hashlib
import json
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from paretime.reports import explanation, points, verdict, wording
from paretime.reports.charts.curve import curve_chart
from paretime.reports.page import markup
from paretime.reports.page.gantt import data as gantt
from paretime.reports.page.plan_view import PlanViews
from paretime.reports.report import Report
from paretime.v1 import CurvePoint, Project, SolveCurveResponse


def write_page(path: Path, report: Report) -> None:
    """Write the page."""
    project, answer = report.project, report.answer
    views = PlanViews(report)
    data = _data(report, views)
    scripts = [_plotly()] if data["curve"] or views.have_figures else []
    scripts += [gantt.script(), _asset("script.js")] if data["curve"] or data["plans"] else []
    summary = [
        verdict.conditions(project, report.request),
        verdict.verdict(project, answer, report.request),
    ]
    page = Template(_asset("template.html")).substitute(
        allowed_scripts=" ".join(map(_fingerprint, scripts)) or "'none'",
        title=escape(project.name or "Project schedule"),
        style=_asset("style.css") + gantt.style(),
        status=verdict.status_word(answer).lower(),
        headline=escape(verdict.headline(project, answer)),
        summary=escape(" ".join(summary).strip()),
        conflict=markup.passages(explanation.conflict(project, answer)),
        moves=markup.passages(explanation.moves(answer, report.request)),
        warnings=markup.section("Warnings", markup.bullets(answer.warnings)),
        effort=escape(verdict.effort(answer)),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        scripts="".join(f"<script>{script}</script>" for script in scripts),
    )
    path.write_text(page, encoding="utf-8", newline="\n")


def _data(report: Report, views: PlanViews) -> dict[str, Any]:
    project, answer = report.project, report.answer
    data: dict[str, Any] = {"curve": None, "plans": [], "first": 0}
    if not isinstance(answer, SolveCurveResponse):
        data["plans"] = [{"view": _packed(views.of_schedule(s))} for s in verdict.schedules(answer)]
    elif answer.points:
        data["curve"] = curve_chart(project, answer.points)
        if (first := points.chosen(answer.points, report.makespan)) is not None:
            data["plans"] = _plans(project, answer.points, views)
            data["first"] = points.with_schedule(answer.points).index(first)
    return data | {"project": _packed(views.gantt.project()) if data["plans"] else None}


def _plans(project: Project, curve: Sequence[CurvePoint], views: PlanViews) -> list[dict[str, Any]]:
    carriers, landmarks = points.with_schedule(curve), points.landmarks(curve)
    plans = []
    for index, view in zip(carriers, views.of_points([curve[k] for k in carriers]), strict=True):
        point = curve[index]
        name = wording.time_and_cost(project, point)
        plans.append(
            {
                "point": index,
                "makespan": point.makespan,
                "cost": point.cost,
                "name": f"{name} ({landmarks[index]})" if index in landmarks else name,
                "view": _packed(view),
            }
        )
    return plans


def _packed(view: dict[str, Any]) -> str:
    """Compress a view: it shrinks about eightfold, and the page unpacks only the one on show."""
    text = json.dumps(view, separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=4, mtime=0)).decode()


def _fingerprint(script: str) -> str:
    """Return the name by which the page's security policy admits this script, and no other."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


def _asset(name: str) -> str:
    return files("paretime.reports.page").joinpath(name).read_text(encoding="utf-8")


def _plotly() -> str:
    return files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8")
