"""The search for a Pareto front, and the run folder that keeps it."""

from wptopt.result import InfeasibleError, Run
from wptopt.search.api import run
from wptopt.search.folder import load_run

__all__ = ["InfeasibleError", "Run", "load_run", "run"]
