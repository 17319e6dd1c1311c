"""How far apart two assemblies are, in one pose or over a box of poses.

Lengths are in m. `index` (n, 2) selects a row of `tx` and of `rx` for each pose or box, and poses are (n, 6).
"""

from __future__ import annotations

import itertools

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.pose import GAP, OFFSET_X, OFFSET_Y, ROTATION, TILT_X, TILT_Y, Pose
from wptopt.model.geometry.solids import separation

_TILTS = slice(TILT_X, TILT_Y + 1)
_NEARLY_TOUCHING = 1e-3  # of the narrower conductor's width: as near as the solids' own test for contact
_MOST_BOXES = 2000  # each costs an exact test; coils that do cross are caught in far fewer


def clearance_bound(tx: Coils, rx: Coils, index: Ints, low: Floats, high: Floats) -> Floats:
    """A lower bound (n,) on the distance in every pose from `low` to `high`, from the cylinders that hold the coils.

    It is negative where they may overlap.
    """
    tx_rows, rx_rows = index.T
    reach = rx.reach[rx_rows]  # how far rx extends sideways from its centre
    dip = rx.height[rx_rows] / 2  # and how far below it
    if low[:, _TILTS].any() or high[:, _TILTS].any():
        steepest = np.minimum(np.maximum(np.abs(low[:, _TILTS]), np.abs(high[:, _TILTS])), np.pi)
        # The least cosine of the angle between the axes; −1 if rx may turn over, so that its back faces tx.
        cosine = np.where(steepest.max(axis=1) < np.pi / 2, np.cos(steepest).prod(axis=1), -1.0)
        sine = np.sqrt(1 - np.maximum(cosine, 0) ** 2)
        dip = reach * sine + np.where(cosine > 0, dip, rx.depth[rx_rows])
        reach = np.where(cosine < 1, np.hypot(reach, rx.depth[rx_rows]), reach)
    least_x, least_y = (np.maximum(np.maximum(low[:, axis], -high[:, axis]), 0) for axis in (OFFSET_X, OFFSET_Y))
    above = low[:, GAP] - dip - tx.height[tx_rows] / 2
    beside = np.sqrt(least_x * least_x + least_y * least_y) - tx.reach[tx_rows] - reach
    bound: Floats = np.maximum(above, beside)
    return bound


def clearance(tx: Coils, rx: Coils, index: Ints, poses: Floats) -> Floats:
    """A lower bound (n,) on the distance in each pose that is above zero unless parts touch or cross.

    Where they do, it is zero or the negative depth by which the coils' cylinders overlap.
    """
    bound = clearance_bound(tx, rx, index, poses, poses)
    if bound.min(initial=np.inf) > max(tx.width.max(), rx.width.max()):
        return bound
    tx_rows, rx_rows = index.T
    widths = tx.width[tx_rows], rx.width[rx_rows]
    # The cylinders' bound is loose in a tilted pose, and a trace needs a true distance to choose its filaments by.
    is_tilted_trace = (tx.is_trace or rx.is_trace) & poses[:, _TILTS].any(axis=1)
    trusted_from = np.where(is_tilted_trace, np.maximum(*widths), _NEARLY_TOUCHING * np.minimum(*widths))
    for row in np.flatnonzero(bound < trusted_from):
        apart = separation(tx.assembly(tx_rows[row]), rx.assembly(rx_rows[row]), Pose(*poses[row]))
        bound[row] = max(apart, bound[row]) if apart else min(bound[row], 0.0)
    return bound


def contact_within(tx: Coils, rx: Coils, index: Ints, low: Floats, high: Floats) -> Pose | None:
    """A pose from `low` to `high`, both (6,), in which one pair (`index`, shape (2,)) touches, or None.

    The corners are tried first. Boxes are then halved until no part of rx can move far enough within one to touch.
    If that takes over `_MOST_BOXES` boxes, the pair only ever grazes, and passes.
    """

    def pairs(poses: Floats) -> Ints:
        return np.tile(index, (len(poses), 1))

    axes = np.flatnonzero(high > low)
    corners = np.tile(low, (2 ** len(axes), 1))
    corners[:, axes] = list(itertools.product(*zip(low[axes], high[axes], strict=True)))
    touching = clearance(tx, rx, pairs(corners), corners) <= 0
    if touching.any():
        return Pose(*corners[touching][0])

    _, rx_row = index
    levers = np.ones(6)  # how far a point of rx can move for a unit change in each coordinate of the pose
    levers[ROTATION:] = np.hypot(rx.reach[rx_row], rx.depth[rx_row])
    middles = ((low + high) / 2)[None]  # of the boxes that are still in doubt
    half_size = (high - low) / 2  # of each of them
    tried = 0
    while len(middles) and tried < _MOST_BOXES:
        middles = middles[clearance_bound(tx, rx, pairs(middles), middles - half_size, middles + half_size) <= 0]
        distances = clearance(tx, rx, pairs(middles), middles)
        if (distances <= 0).any():
            return Pose(*middles[distances <= 0][0])
        tried += len(middles)
        middles = middles[distances <= half_size @ levers]

        longest = np.argmax(half_size * levers)
        half_size[longest] /= 2
        step = np.where(np.arange(6) == longest, half_size, 0)
        middles = np.concatenate([middles - step, middles + step])
    return None
