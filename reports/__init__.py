"""Figures for notebooks, and reports as a page, a workbook or a CSV file."""

from paretime.reports.charts.figures import cost_figure, curve_figure, gantt_figure, resource_figure
from paretime.reports.writing import write_report

__all__ = ["cost_figure", "curve_figure", "gantt_figure", "resource_figure", "write_report"]
