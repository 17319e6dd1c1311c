"""The resonant link: source, compensation, coils and load, in the sinusoidal steady state.

Voltages and currents are RMS phasors. The coils enter as their impedance matrix, ``v = Z i``, with both currents
positive counter-clockwise seen from +z.
"""

from wptopt.model.link.limits import max_efficiency, optimal_load
from wptopt.model.link.spec import COMPONENTS, RECTIFIERS, TOPOLOGIES, Link
from wptopt.model.link.state import LinkState, solve
from wptopt.model.link.tuning import tune

__all__ = [
    "COMPONENTS",
    "RECTIFIERS",
    "TOPOLOGIES",
    "Link",
    "LinkState",
    "max_efficiency",
    "optimal_load",
    "solve",
    "tune",
]
