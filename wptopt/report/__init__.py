"""Offline HTML pages, and their figures for notebooks."""

from wptopt.report.datasheet import datasheet_page
from wptopt.report.page import figures_page
from wptopt.report.plots import plot_coils, plot_convergence, plot_field, plot_front, plot_parallel, plot_sweep
from wptopt.report.run import run_page
from wptopt.report.sweep import sweep_page

__all__ = [
    "datasheet_page",
    "figures_page",
    "plot_coils",
    "plot_convergence",
    "plot_field",
    "plot_front",
    "plot_parallel",
    "plot_sweep",
    "run_page",
    "sweep_page",
]
