"""Conductors at frequency: skin and proximity effects, and self-capacitance."""

from wptopt.model.solvers.eddies.capacitance import self_capacitance
from wptopt.model.solvers.eddies.winding import IsolatedEddies, Response, response

__all__ = ["IsolatedEddies", "Response", "response", "self_capacitance"]
