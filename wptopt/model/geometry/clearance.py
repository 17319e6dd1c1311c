"""How far apart two assemblies are, in one pose or over a box of poses."""

from __future__ import annotations

import itertools

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.pose import GAP, OFFSET_X, OFFSET_Y, ROTATION, TILT_X, Pose
from wptopt.model.geometry.solids import separation

_MOST_CELLS = 2000


def clearance_bound(tx: Coils, rx: Coils, index: Ints, low: Floats, high: Floats) -> Floats:
    """A lower bound on the distance in every pose from `low` to `high`, from the cylinders that hold the coils.

    It is negative where they may overlap.
    """
    first, second = index.T
    reach, dip = rx.reach[second], rx.height[second] / 2
    if low[:, TILT_X:].any() or high[:, TILT_X:].any():
        steepest = np.minimum(np.maximum(np.abs(low[:, TILT_X:]), np.abs(high[:, TILT_X:])), np.pi)
        upright = np.where(steepest.max(axis=1) < np.pi / 2, np.cos(steepest).prod(axis=1), -1.0)
        dip = reach * np.sqrt(1 - np.maximum(upright, 0) ** 2) + np.where(upright > 0, dip, rx.depth[second])
        reach = np.where(upright < 1, np.hypot(reach, rx.depth[second]), reach)
    x, y = (np.maximum(np.maximum(low[:, axis], -high[:, axis]), 0) for axis in (OFFSET_X, OFFSET_Y))
    above, beside = low[:, GAP] - dip - tx.height[first] / 2, np.sqrt(x * x + y * y) - tx.reach[first] - reach
    bound: Floats = np.maximum(above, beside)
    return bound


def clearance(tx: Coils, rx: Coils, index: Ints, poses: Floats) -> Floats:
    """A lower bound on the distance in each pose that is above zero unless parts touch or cross.

    Where they do, it is zero or the negative depth by which the coils' cylinders overlap.
    """
    bound = clearance_bound(tx, rx, index, poses, poses)
    if bound.min(initial=np.inf) > max(tx.width.max(), rx.width.max()):
        return bound
    widths = [coils.width[index[:, side]] for side, coils in enumerate((tx, rx))]
    # A tilted trace needs a true distance to choose its filaments by.
    loose = (tx.is_trace or rx.is_trace) & poses[:, TILT_X:].any(axis=1)
    for row in np.flatnonzero(bound < np.where(loose, np.maximum(*widths), 1e-3 * np.minimum(*widths))):
        exact = separation(tx.assembly(index[row, 0]), rx.assembly(index[row, 1]), Pose(*poses[row]))
        bound[row] = max(exact, bound[row]) if exact else min(bound[row], 0.0)
    return bound


def contact_within(tx: Coils, rx: Coils, index: Ints, low: Floats, high: Floats) -> Pose | None:
    """A pose from `low` to `high` in which one pair (`index`, shape (2,)) touches, or None.

    The corners are tried first. Boxes are then halved until no part of rx can move far enough within one to touch.
    If that takes over `_MOST_CELLS` boxes, the pair only ever grazes, and passes.
    """
    active = np.flatnonzero(high > low)
    points = np.tile(low, (2 ** len(active), 1))
    points[:, active] = list(itertools.product(*zip(low[active], high[active], strict=True)))
    touching = clearance(tx, rx, np.tile(index, (len(points), 1)), points) <= 0
    if touching.any():
        return Pose(*points[touching][0])
    levers = np.ones(6)
    levers[ROTATION:] = np.hypot(rx.reach[index[1]], rx.depth[index[1]])
    middles, half = ((low + high) / 2)[None], (high - low) / 2
    tried = 0
    while len(middles) and tried < _MOST_CELLS:
        pairs = np.tile(index, (len(middles), 1))
        middles = middles[clearance_bound(tx, rx, pairs, middles - half, middles + half) <= 0]
        distances = clearance(tx, rx, pairs[: len(middles)], middles)
        if (distances <= 0).any():
            return Pose(*middles[distances <= 0][0])
        tried += len(middles)
        middles = middles[distances <= half @ levers]
        step = np.where(np.arange(6) == np.argmax(half * levers), half / 2, 0)
        middles, half = np.concatenate([middles - step, middles + step]), half - step
    return None
