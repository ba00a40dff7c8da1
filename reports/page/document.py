"""The report as one page that needs nothing else: no network, no other file."""

import base64
import gzip
import hashlib
import json
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from paretime.reports import explanation, points, verdict, wording
from paretime.reports.charts.curve import curve_chart
from paretime.reports.charts.style import Spec
from paretime.reports.findings import summary
from paretime.reports.page import markup
from paretime.reports.page.findings import closing_passages, finding_cards
from paretime.reports.page.gantt import data as gantt
from paretime.reports.page.plan_view import PlanViews
from paretime.reports.report import Report
from paretime.v1 import CurvePoint, Project, SolveCurveResponse

_START = """
new Report(document.getElementById("report"),
  JSON.parse(document.getElementById("data").textContent));
"""


def page_bytes(report: Report) -> bytes:
    """Return the page."""
    shown = content(report)
    data = shown["data"]
    scripts = [plotly()] if data["has_figures"] else []
    scripts += [script() + _START] if data["has_figures"] or data["plans"] else []
    page = Template(_asset("template.html")).substitute(
        allowed_scripts=" ".join(map(_fingerprint, scripts)) or "'none'",
        title=escape(report.project.name or "Project schedule"),
        style=style(),
        content=shown["html"],
        effort=escape(verdict.effort(report.answer)),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        scripts="".join(f"<script>{script}</script>" for script in scripts),
    )
    return page.encode()


def content(report: Report) -> dict[str, Any]:
    """Return the `html` of an element, and the `data` with which `Report` brings it to life."""
    project, answer = report.project, report.answer
    headline, sentences = summary.conclusion(report)
    cards, figures = finding_cards(report)
    html = Template(_asset("content.html")).substitute(
        status=verdict.status_word(answer).lower() if isinstance(answer, verdict.Answer) else "",
        headline=escape(headline),
        summary=markup.prose(sentences),
        conflict=markup.passages(explanation.conflict(project, answer)),
        findings=cards,
        moves=markup.passages(closing_passages(report)),
        warnings=markup.section("Warnings", markup.bullets(answer.warnings)),
    )
    return {"html": html, "data": _data(report, figures)}


def script() -> str:
    """Return the script that defines `Gantt` and `Report`. Figures need `plotly` too."""
    own = _asset("script.js")
    return gantt.script() + f'const Report = (() => {{\n"use strict";\n{own}return Report;\n}})();'


def style() -> str:
    """Return the style sheet."""
    return _asset("style.css") + gantt.style()


def plotly() -> str:
    """Return the script that defines `Plotly`."""
    return files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8")


def _data(report: Report, figures: dict[str, Spec]) -> dict[str, Any]:
    project, answer, views = report.project, report.answer, PlanViews(report)
    data: dict[str, Any] = {"curve": None, "plans": [], "first": 0, "figures": figures}
    if not isinstance(answer, SolveCurveResponse):
        data["plans"] = [{"view": _packed(views.of_schedule(s))} for s in report.schedules()]
    elif answer.points:
        data["curve"] = curve_chart(project, answer.points, report.confidence())
        if (first := points.chosen(answer.points, report.makespan)) is not None:
            data["plans"] = _plans(project, answer.points, views)
            data["first"] = points.with_schedule(answer.points).index(first)
    data["has_figures"] = bool(data["curve"] or figures or views.have_figures)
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
