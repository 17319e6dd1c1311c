"""Where the loss model stops holding. The bounds are read from the errors that studies/validate_losses.py prints."""

import math

from wptopt.model.coil import Coil
from wptopt.model.conductors import Conductor, Litz, Trace
from wptopt.model.geometry import shapes
from wptopt.model.losses.round import bundle_reflection
from wptopt.notation import engineering

MAX_FREQUENCY = 30e6
_THICK, _WIDE = 0.05, 0.4
"""Bounds on the conductor's width × height, and on its width², over the square of the turns' radius."""
_CORNERS = 0.04
"""Bound on the conductor's width over the turns' radius and the number of sides."""


def range_warnings(coil: Coil, frequency: float, depth: float) -> list[str]:
    """Why the impedance of `coil` may be off at this `frequency` and skin `depth`."""
    conductor, warnings = coil.conductor, []
    if frequency > MAX_FREQUENCY * (1 + 1e-9):
        warnings.append(
            f"{engineering(frequency, 'Hz')} is above the {engineering(MAX_FREQUENCY, 'Hz')} to which the loss model "
            "is checked; it leaves out radiation, dielectric loss and surface roughness"
        )
    if isinstance(conductor, Litz) and conductor.strands > 1 and conductor.strand_diameter > 4 * depth:
        warnings.append(
            f"the litz strands are {conductor.strand_diameter / depth:.1f} skin depths thick, so the loss depends on "
            "how they are packed and is uncertain; use finer strands or solid wire"
        )
    radii = [radius + min(coil.stretch, 0) for radius in coil.radii]
    bending = sum(1 / radius for radius in radii) / sum(radii)
    sides, mean = shapes.SIDES[coil.shape], sum(radii) / coil.turns + abs(coil.stretch) / 2
    wide = _WIDE / 2 if coil.stretch else _WIDE  # the eddy currents of a rectangle's opposite sides do not interact
    if conductor.width * conductor.height * bending > _THICK or conductor.width**2 * bending > wide:
        warnings.append(
            "the conductor is large for turns this small, so resistance and coupling may be off by more than 5 % and "
            "inductance by more than 1 %"
        )
    elif sides and conductor.width / (sides * mean) > _CORNERS:
        warnings.append(
            "the conductor is wide for sides this short, and the current cuts the corners, so resistance may be off by "
            "more than 5 % and inductance by more than 1 %"
        )
    return warnings


def clear_distance(coil: Coil, depth: float) -> float:
    """How far from the facing layer the other coil's plates must stay to change the resistance by less than 3 %, m.

    Their field acts on the winding, but they also mirror its eddy currents, and that is left out. The error goes as
    the conductor's power to expel a field, over the distance squared. A plate of the coil's own about triples it.
    """
    conductor = coil.conductor
    size = conductor.width * (conductor.height + conductor.width / 10)
    return (8 if coil.backing else 5) * math.sqrt(_expelled(conductor, depth) * size)


def near_distance(coil: Coil, depth: float) -> float:
    """Within this distance of a conductor's surface, the field shows how current crowds at its edges, m.

    The equivalent winding has only the current's centre right. The error again goes as the distance squared.
    """
    return max(coil.conductor.width, coil.conductor.height) * math.sqrt(_expelled(coil.conductor, depth))


def _expelled(conductor: Conductor, depth: float) -> float:
    if isinstance(conductor, Trace):
        return 1 / (1 + (4 * depth**2 / conductor.area) ** 2)
    return abs(bundle_reflection(conductor, depth).real)
