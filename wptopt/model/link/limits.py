"""What a pair of coils can do with lossless matching, whatever the topology.

Both results follow from maximising output over input power of a reciprocal two-port over its complex load. They keep
the mutual resistance r12.
"""

from __future__ import annotations

import numpy as np

from wptopt.arrays import Complexes, Floats


def max_efficiency(z: Complexes) -> Floats:
    """The highest efficiency of coils with impedance matrices `z` (..., 2, 2).

    It is x / (1 + √(1 + x))² with x = |z12|² / (r11 r22 − r12²), which is k² Q1 Q2 if r12 = 0. NaN unless `z` is lossy.
    """
    merit = np.abs(z[..., 0, 1]) ** 2 / _loss_determinant(z)
    return np.asarray(merit / (1 + np.sqrt(1 + merit)) ** 2)


def optimal_load(z: Complexes) -> Floats:
    """The AC resistance in series with the resonated receiver that reaches `max_efficiency`, Ω."""
    determinant = _loss_determinant(z)
    return np.asarray(np.sqrt(determinant * (determinant + np.abs(z[..., 0, 1]) ** 2)) / z[..., 0, 0].real)


def _loss_determinant(z: Complexes) -> Floats:
    r = z.real
    determinant = r[..., 0, 0] * r[..., 1, 1] - r[..., 0, 1] ** 2
    return np.where((determinant > 0) & (r[..., 0, 0] > 0), determinant, np.nan)
