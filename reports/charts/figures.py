"""The report's charts as Plotly figures. A project is a `Project` or a dict, as for a solve."""

from typing import TYPE_CHECKING

from paretime.reports.charts.cost import cost_chart
from paretime.reports.charts.curve import curve_chart
from paretime.reports.charts.distribution import cost_risk_chart, finish_chart
from paretime.reports.charts.gantt import gantt_chart
from paretime.reports.charts.ranked import tornado_chart
from paretime.reports.charts.resources import profiles, resource_chart
from paretime.reports.charts.style import Spec
from paretime.reports.checking import ProjectLike, as_project, require_answer_fit, require_fit
from paretime.reports.timeline import Timeline
from paretime.v1 import (
    Fault,
    InvalidInputError,
    Project,
    Schedule,
    SimulateResponse,
    SolveCurveResponse,
)

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


def curve_figure(project: ProjectLike, answer: SolveCurveResponse) -> "Figure":
    """Return the time-cost curve with its bound, and its shortest, balanced and cheapest points."""
    if not isinstance(answer, SolveCurveResponse) or not answer.points:
        raise InvalidInputError([Fault("answer", "must be an answer of solve_curve with points.")])
    return _figure(curve_chart(as_project(project), answer.points, answer.confidence))


def gantt_figure(project: ProjectLike, schedule: Schedule) -> "Figure":
    """Return the Gantt chart, with floats and any critical chain. Zoom in to read a long one."""
    return _figure(gantt_chart(Timeline(_owner(project, schedule), [schedule]), schedule))


def resource_figure(project: ProjectLike, schedule: Schedule) -> "Figure":
    """Return the use of each renewable resource against its capacity and hire window."""
    timeline = Timeline(_owner(project, schedule), [schedule])
    return _figure(resource_chart(profiles(timeline, schedule), timeline))


def cost_figure(project: ProjectLike, schedule: Schedule) -> "Figure":
    """Return the parts of the total cost."""
    return _figure(cost_chart(_owner(project, schedule), schedule.cost))


def risk_figure(project: ProjectLike, answer: SimulateResponse, *, cost: bool = False) -> "Figure":
    """Return the distribution of the finish, or with `cost` that of the cost, with P50 and P80."""
    chart = cost_risk_chart if cost else finish_chart
    return _figure(chart(_played(project, answer), answer))


def tornado_figure(project: ProjectLike, answer: SimulateResponse) -> "Figure":
    """Return the activities and risks to which the finish is most sensitive."""
    return _figure(tornado_chart(_played(project, answer), answer))


def _played(project: ProjectLike, answer: SimulateResponse) -> Project:
    if not isinstance(answer, SimulateResponse) or not answer.runs:
        raise InvalidInputError([Fault("answer", "must be an answer of simulate with runs.")])
    known = as_project(project)
    require_answer_fit(known, answer, "answer")
    return known


def _owner(project: ProjectLike, schedule: Schedule) -> Project:
    known = as_project(project)
    require_fit(known, schedule, "schedule")
    return known


def _figure(spec: Spec) -> "Figure":
    from plotly.graph_objects import Figure

    return Figure(spec["data"], spec["layout"] | {"template": "none"})
