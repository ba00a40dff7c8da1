"""Figures and data frames for notebooks, and reports as a page, a workbook or a CSV file."""

from paretime.reports.charts.figures import (
    cost_figure,
    curve_figure,
    gantt_figure,
    resource_figure,
    risk_figure,
    tornado_figure,
)
from paretime.reports.frames import curve_frame, schedule_frame
from paretime.reports.writing import write_report

__all__ = [
    "cost_figure",
    "curve_figure",
    "curve_frame",
    "gantt_figure",
    "resource_figure",
    "risk_figure",
    "schedule_frame",
    "tornado_figure",
    "write_report",
]
