"""Offline HTML pages, and their figures for notebooks."""

from wptopt.report.page import figures_page
from wptopt.report.sweep import sweep_page

__all__ = ["figures_page", "sweep_page"]
