"""The potential and field of straight filaments that lie parallel to the xy plane.

Equation numbers are those of docs/theory/air.md. Lengths are in m, and A (Wb/m) and B (T) are per ampere.
"""

from __future__ import annotations

import math

import numpy as np

from wptopt.arrays import Floats
from wptopt.compiling import kernel
from wptopt.formulas._loop import MU0


@kernel
def segment_terms(x: float, y: float, rise2: float, dx: float, dy: float, length: float) -> tuple[float, float]:
    """The two scalars of equation (4), for the segment (`dx`, `dy`) and a point (`x`, `y`) from its start.

    `rise2` is the square of the point's height above the segment, plus the square of any blur. The results are q and
    p in A = (μ0/4π) ln(1 + q) dl/|dl| and B = (μ0/4π) p dl × r. One division serves both.
    """
    to_start = math.sqrt(x * x + y * y + rise2)
    to_end = math.sqrt((x - dx) ** 2 + (y - dy) ** 2 + rise2)
    path = to_start + to_end
    shared = 2.0 / (to_start * to_end * (path - length) * (path + length))
    return length * shared * to_start * to_end * (path + length), path * shared


def segment_potential(starts: Floats, steps: Floats, points: Floats, blur: float = 0.0) -> Floats:
    """A_x and A_y (p, 2) at `points` (p, 3), of the segments that run from `starts` (s, 3) by `steps` (s, 2).

    Every squared distance is increased by `blur` squared, as in equation (5).
    """
    potential = np.zeros((len(points), 2))
    starts, steps, points = (np.array(each, dtype=float, order="C") for each in (starts, steps, points))
    _add_potentials(starts, steps, points, float(blur) ** 2, potential)
    return MU0 / (4 * math.pi) * potential


@kernel
def _add_potentials(starts: Floats, steps: Floats, points: Floats, blur2: float, potential: Floats) -> None:
    for segment in range(len(starts)):
        x0, y0, z0 = starts[segment]
        dx, dy = steps[segment]
        length = math.hypot(dx, dy)
        for i in range(len(points)):
            rise2 = (points[i, 2] - z0) ** 2 + blur2
            q, _ = segment_terms(points[i, 0] - x0, points[i, 1] - y0, rise2, dx, dy, length)
            strength = math.log1p(q) / length
            potential[i, 0] += strength * dx
            potential[i, 1] += strength * dy
