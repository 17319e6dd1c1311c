"""The winding of uniform current that has the same field, from outside, as one with eddy currents.

Eddy currents move the centre of each conductor's current, in a close-wound coil mostly inwards. Turns that are moved by
as much have the same magnetic moment, and every method for uniform currents can work on them.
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
    radii, depths, conductor = np.array(coil.radii) + coil.stretch / 2, np.array(coil.layer_depths), coil.conductor
    growth = 2 * radii * outwards.sum(axis=1) / coil.layers
    sinking = radii @ deeper / radii.sum()
    lever = min([radii[-1], *(plate.distance for plate in coil.backing)])
    presence = min((np.abs(growth).sum() / (radii @ radii) + np.abs(sinking).mean() / lever) / _NEGLIGIBLE - 1, 1.0)
    if not presence > 0:
        return None
    half = _FARTHEST * conductor.width / 2
    least = max(radii[0] - half, abs(coil.stretch) / 2 + conductor.width / 2 * isinstance(conductor, Trace))
    squares = _within(radii**2 + presence * growth, least**2, (radii[-1] + half) ** 2)
    half = _FARTHEST * conductor.height / 2
    return Equivalent(
        np.sqrt(squares) - coil.stretch / 2, _within(depths + presence * sinking, -half, depths[-1] + half)
    )


def _within(values: Floats, least: float, most: float) -> Floats:
    """`values` in order and between the bounds, with the same sum if they allow it."""
    raised = least + _passed_on(values - least)
    return np.sort(most - _passed_on(most - raised[::-1]))


def _passed_on(values: Floats) -> Floats:
    """`values` with each negative one raised to zero, at the cost of those that follow."""
    totals = np.maximum.accumulate(np.concatenate([[0.0], np.cumsum(values)]))
    return totals[1:] - totals[:-1]
