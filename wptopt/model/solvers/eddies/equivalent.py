"""The winding of uniform current that has the same field, from outside, as one with eddy currents.

Eddy currents move the centre of each conductor's current, in a close-wound coil mostly inwards. Turns that are moved by
as much have the same magnetic moment, and every method for uniform currents can work on them. See equation (12) of
docs/theory/eddy-currents.md.
"""

from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.model.conductors import Trace
from wptopt.model.geometry.assembly import Assembly

_NEGLIGIBLE = 5e-4
"""A relative change of the field that is left out. It fades in up to twice that, so that results do not jump."""
_FARTHEST = 0.95
"""Of the way to the winding's surface."""


class Equivalent(NamedTuple):
    """Its turns' `radii` and layers' `depths`, m. Depths count from the real coil's facing layer."""

    radii: Floats
    depths: Floats


def equivalent(coil: Assembly, outwards: Floats, deeper: Floats) -> Equivalent | None:
    """From how far the current of each conductor (turns, layers) has moved, m; None if that makes no difference."""
    radii = np.array(coil.radii) + coil.stretch / 2  # a rectangle counts as the square of the same perimeter
    depths = np.array(coil.layer_depths)
    # All layers share their radii, and all turns of a layer their depth, so each takes the mean.
    growth = 2 * radii * outwards.sum(axis=1) / coil.layers  # of each radius squared
    sinking = radii @ deeper / radii.sum()

    # A layer's depth matters in proportion to the coil's size, or to its distance from a plate.
    lever = min([radii[-1], *(plate.distance for plate in coil.backing)])
    field_change = np.abs(growth).sum() / (radii @ radii) + np.abs(sinking).mean() / lever
    presence = min(field_change / _NEGLIGIBLE - 1, 1.0)
    if not presence > 0:
        return None

    # The moved turns stay within the real winding, so that nothing outside can touch them.
    radial_room = _FARTHEST * coil.conductor.width / 2
    axial_room = _FARTHEST * coil.conductor.height / 2
    closed_hole = abs(coil.stretch) / 2  # the radius at which a turn would meet its own far side
    if isinstance(coil.conductor, Trace):
        closed_hole += coil.conductor.width / 2
    innermost = max(radii[0] - radial_room, closed_hole)
    outermost = radii[-1] + radial_room
    squares = _within(radii**2 + presence * growth, innermost**2, outermost**2)
    return Equivalent(
        radii=np.sqrt(squares) - coil.stretch / 2,
        depths=_within(depths + presence * sinking, -axial_room, depths[-1] + axial_room),
    )


def _within(values: Floats, least: float, most: float) -> Floats:
    """`values` in order and between the bounds, with the same sum if they allow it."""
    raised = least + _passed_on(values - least)
    lowered = most - _passed_on(most - np.flip(raised))
    return np.sort(lowered)


def _passed_on(values: Floats) -> Floats:
    """`values` with each negative one raised to zero, at the cost of those that follow."""
    totals = np.maximum.accumulate(np.concatenate([[0.0], np.cumsum(values)]))
    return totals[1:] - totals[:-1]
