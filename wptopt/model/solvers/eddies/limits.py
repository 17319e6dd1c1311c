"""Where the loss model stops holding. The bounds are read from the errors that studies/validate_losses.py prints."""

import math

from wptopt.diagnostics import Diagnostic
from wptopt.model.conductors import Conductor, Litz, Trace
from wptopt.model.geometry import shapes
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.solvers.eddies.round import bundle_reflection

MAX_FREQUENCY = 30e6
_THICK, _WIDE = 0.05, 0.4
"""Bounds on the conductor's width × height, and on its width², over the square of the turns' radius."""
_CORNERS = 0.04
"""Bound on the conductor's width over the turns' radius and the number of sides."""
_SIZE_OVER_DISTANCE = 60
"""Beyond this, the limit on stations shows as more than 2 % in the resistance."""
_SPREAD_OVER_DISTANCE, _FEWEST_CONDUCTORS = 24, 4
"""The same for the limits on nodes, which must lie closer together than the windings, and on those of one conductor."""
_CLEARANCE = 0.25
"""Of a solid conductor's thickness. A skin depth counts as clearance."""


def diagnostics(coil: Assembly, frequency: float, depth: float) -> list[Diagnostic]:
    """Why the impedance of `coil` may be off at this `frequency` and skin `depth`."""
    conductor = coil.conductor
    found = []
    if frequency > MAX_FREQUENCY * (1 + 1e-9):
        found.append(Diagnostic.of("high_frequency", frequency=frequency, limit=MAX_FREQUENCY))
    if isinstance(conductor, Litz) and conductor.strands > 1 and conductor.strand_diameter > 4 * depth:
        found.append(Diagnostic.of("thick_strands", depths=conductor.strand_diameter / depth))
    radii = [radius + min(coil.stretch, 0) for radius in coil.radii]
    bending = sum(1 / radius for radius in radii) / sum(radii)
    sides, mean = shapes.FLATS[coil.shape], sum(radii) / coil.turns + abs(coil.stretch) / 2
    wide = _WIDE / 2 if coil.stretch else _WIDE  # the eddy currents of a rectangle's opposite sides do not interact
    if conductor.width * conductor.height * bending > _THICK or conductor.width**2 * bending > wide:
        found.append(Diagnostic("large_conductor"))
    elif sides and conductor.width / (sides * mean) > _CORNERS:
        found.append(Diagnostic("cut_corners"))
    return found


def least_resolved_distance(coil: Assembly) -> float:
    """How far the other winding must stay, centre to centre, for this one's nodes and stations to resolve it, m."""
    conductor = coil.conductor
    size = coil.radii[-1] + max(coil.stretch, 0)
    spread = max(conductor.width, conductor.height) * max(coil.turns * min(coil.layers, 2), _FEWEST_CONDUCTORS)
    return max(size / _SIZE_OVER_DISTANCE, spread / _SPREAD_OVER_DISTANCE)


def least_resolved_clearance(coil: Assembly, depth: float) -> float:
    """The same between the surfaces, for its few multipoles to resolve how current crowds towards the other, m."""
    conductor = coil.conductor
    if isinstance(conductor, Litz):
        return 0.0
    return _CLEARANCE * min(conductor.width, conductor.height) - depth


def near_distance(coil: Assembly, depth: float) -> float:
    """Within this distance of a conductor's surface, the field shows how current crowds at its edges, m.

    The equivalent winding has only the current's centre right. The error again goes as the distance squared.
    """
    return max(coil.conductor.width, coil.conductor.height) * math.sqrt(_expelled(coil.conductor, depth))


def _expelled(conductor: Conductor, depth: float) -> float:
    if isinstance(conductor, Trace):
        return 1 / (1 + (4 * depth**2 / conductor.area) ** 2)
    return abs(bundle_reflection(conductor, depth).real)
