"""The report's charts as Plotly figures. A project is a `Project` or a dict, as for a solve."""

from typing import TYPE_CHECKING

from paretime.reports.charts.cost import cost_chart
from paretime.reports.charts.curve import curve_chart
from paretime.reports.charts.gantt import gantt_chart
from paretime.reports.charts.resources import profiles, resource_chart
from paretime.reports.charts.style import Spec
from paretime.reports.checking import ProjectLike, as_project, require_fit
from paretime.reports.timeline import Timeline
from paretime.v1 import Fault, InvalidInputError, Project, Schedule, SolveCurveResponse

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


def curve_figure(project: ProjectLike, answer: SolveCurveResponse) -> "Figure":
    """Return the time-cost curve with its bound, and its shortest, balanced and cheapest points."""
    if not isinstance(answer, SolveCurveResponse) or not answer.points:
        raise InvalidInputError([Fault("answer", "must be an answer of solve_curve with points.")])
    return _figure(curve_chart(as_project(project), answer.points))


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


def _owner(project: ProjectLike, schedule: Schedule) -> Project:
    known = as_project(project)
    require_fit(known, schedule, "schedule")
    return known


def _figure(spec: Spec) -> "Figure":
    from plotly.graph_objects import Figure

    return Figure(spec["data"], spec["layout"] | {"template": "none"})
