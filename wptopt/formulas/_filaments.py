"""Mutual inductance of filaments, in units of μ0: the pieces from which the exact forms are built."""

import math

import numpy as np

from wptopt.arrays import Floats
from wptopt.formulas._agm import WORK_ROWS, loop_terms


def circle_terms(near_squared: Floats, product: Floats) -> tuple[Floats, Floats]:
    """The kernel's m and g for coaxial circles: M/μ0 = product²·m and (∂M/∂z)/μ0 = −product²·g·z.

    `near_squared` is the square of the circles' least distance, and `product` that of their radii.
    """
    near_squared, product = np.broadcast_arrays(near_squared, product)
    work = np.empty((WORK_ROWS, product.size))
    work[0], work[1] = near_squared.ravel(), product.ravel()
    loop_terms(work, product.size)
    return work[2].reshape(product.shape), work[3].reshape(product.shape)


def parallel_filaments(length: Floats, distance: Floats) -> Floats:
    """M/μ0 of two straight filaments of one length, side by side."""
    return length * (np.arcsinh(length / distance) - length / (np.hypot(length, distance) + distance)) / (2 * math.pi)


def concentric_polygons(sides: int, gap: Floats) -> Floats:
    """M/μ0 of two regular polygons in one plane, 1 and 1 − `gap` from centre to flat; `sides` is even.

    Neumann's integral in closed form, from one side of the outer polygon to every side of the inner one.
    """
    inner, half = 1 - gap, math.tan(math.pi / sides)

    def parallel(distance: Floats) -> Floats:
        ends = [z * np.arcsinh(z / distance) - np.hypot(z, distance) for z in (half * (2 - gap), half * gap)]
        return np.asarray(2 * (ends[0] - ends[1]))

    total = parallel(gap) - parallel(2 - gap)
    for step in range(1, sides // 2):
        cos, sin = math.cos(2 * math.pi * step / sides), math.sin(2 * math.pi * step / sides)
        for outer_end in (-1, 1):
            for inner_end in (-1, 1):  # the ends are measured from the point where the sides' lines cross
                s = outer_end * half - (inner - cos) / sin
                t = inner_end * half * inner + (1 - inner * cos) / sin
                total += 2 * cos * outer_end * inner_end * (_oblique(s, t, cos, sin) + _oblique(t, s, cos, sin))
    return sides / (4 * math.pi) * total


def _oblique(s: Floats, t: Floats, cos: float, sin: float) -> Floats:
    return np.asarray(s * np.arcsinh((t - s * cos) / (np.maximum(np.abs(s), 1e-100) * sin)))
