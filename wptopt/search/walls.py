"""The edges of what can be built, as linear constraints for the polish.

The best designs often have turns that touch. Beyond such an edge there are no metrics to follow back, but the model
says how deep the overlap is, and the slope of that depth gives the edge's plane.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from wptopt.arrays import Floats
from wptopt.search.space import Space

_LADDER = 3.0 ** np.arange(-8, 1)  # shares of the way at which a ray is tried
_STEP = 1e-7


def walls(starts: Floats, ends: Floats, space: Space, fault: Callable[[Floats], Floats]) -> list[Floats]:
    """For each of `starts` (n, variables), the first walls on the way to its `ends` (n, rays, variables).

    All is in the unit cube. A wall is a row w, with ``w[:-1] @ u <= w[-1]`` where the continuous variables u can be
    built.
    """
    free = space.continuous

    def depth(points: Floats) -> Floats:
        return fault(space.from_unit(points.reshape(-1, len(space)))).reshape(points.shape[:-1])

    rays = np.clip(starts[:, None, None] + (ends - starts[:, None])[:, :, None] * _LADDER[:, None], 0, 1)
    depths = depth(rays)
    owner, ray = np.nonzero((depths > 0).any(axis=2))
    rung = (depths[owner, ray] > 0).argmax(axis=1)
    beyond, overlap = rays[owner, ray, rung], depths[owner, ray, rung]

    steps = np.where(beyond[:, free] > 0.5, -_STEP, _STEP)
    slopes = (depth(beyond[:, None] + steps[..., None] * np.eye(len(space))[free]) - overlap[:, None]) / steps
    with np.errstate(all="ignore"):
        planes = np.column_stack([slopes, (slopes * beyond[:, free]).sum(axis=1) - overlap])
        planes /= np.abs(slopes).max(axis=1, keepdims=True)
        # A depth that is flat, or that jumps, gives no plane, or one that shuts out the start.
        sound = planes[:, -1] > (planes[:, :-1] * starts[owner][:, free]).sum(axis=1) - _LADDER[0]
    found = (planes[sound & (owner == index)] for index in range(len(starts)))
    return [own[np.unique(np.round(own, 3) + 0.0, axis=0, return_index=True)[1]] for own in found]
