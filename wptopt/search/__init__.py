"""The search for a Pareto front, and the run folder that keeps it."""

from wptopt.search.result import InfeasibleError, Run

__all__ = ["InfeasibleError", "Run"]
