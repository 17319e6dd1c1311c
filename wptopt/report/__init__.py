"""Plotly figures for notebooks and a page to put them on, which are public, and the pages that the commands write."""

from wptopt.report.datasheet import datasheet_page as datasheet_page
from wptopt.report.page import figures_page
from wptopt.report.plots import plot_coils, plot_convergence, plot_field, plot_front, plot_parallel, plot_sweep
from wptopt.report.run import run_page as run_page
from wptopt.report.sweep import sweep_page as sweep_page

__all__ = ["figures_page", "plot_coils", "plot_convergence", "plot_field", "plot_front", "plot_parallel", "plot_sweep"]
