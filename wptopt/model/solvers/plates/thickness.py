"""Integrals through a slab's thickness, in closed form, of Legendre polynomials against e^(−k|z − z′|)."""

from __future__ import annotations

import math
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy.special import gammainc

from wptopt.arrays import Floats
from wptopt.model.solvers.air.loops import gauss_rule
from wptopt.model.solvers.plates.slab import Slab

_LEAST_EXPONENT = 1e-15
"""Stands for 0 in e^(−xs): it changes no digit, and avoids 0/0."""


class ThicknessBasis:
    """The polynomials P₀ … P_degree, whose argument runs from −1 at the rear face of `slab` to 1 at the front face.

    Attributes
    ----------
    rear_values
        Pₙ(−1) = ±1, shape (count,). All are 1 at the front face.
    mass, stiffness
        ∫PₐP_b dz (m) and ∫Pₐ′P_b′ dz (1/m), shape (count, count).
    derivative
        dPₐ/dz = Σ derivative[a, b] P_b, 1/m.
    """

    def __init__(self, slab: Slab, degree: int) -> None:
        self.slab = slab
        self.count = degree + 1
        self.rear_values = (-1.0) ** np.arange(self.count)
        self.mass = np.diag(slab.thickness / (2 * np.arange(self.count) + 1))
        self.derivative = unit_derivative(self.count) / slab.thickness
        self.stiffness = self.derivative @ self.mass @ self.derivative.T

    def values(self, z: Floats) -> Floats:
        """The polynomials at heights `z` (...), shape (..., count)."""
        argument = 2 * (z - self.slab.bottom) / self.slab.thickness - 1
        return np.asarray(legendre.legvander(argument, self.count - 1), dtype=float)

    def below(self, k: Floats, z: float) -> Floats:
        """∫Pₙ(z′) e^(−k|z − z′|) dz′ over the part of the slab below `z`, for `k` (...): shape (..., count), m."""
        return self._from_rear(k, z - self.slab.bottom)

    def above(self, k: Floats, z: float) -> Floats:
        """The same over the part above `z`, which is the slab turned over."""
        return self.rear_values * self._from_rear(k, self.slab.top - z)

    def _from_rear(self, k: Floats, height: float) -> Floats:
        """`below`, at `height` above the rear face."""
        thickness = self.slab.thickness
        if height <= 0:
            return np.zeros((*k.shape, self.count))
        share = min(height / thickness, 1.0)
        covered = share * thickness
        means = _power_integrals(k * covered, self.count) @ _taylor(self.count, share)
        through_air = np.exp(-k * max(height - thickness, 0))
        integrals: Floats = (covered * through_air)[..., None] * means
        return integrals

    def ordered_pairs(self, k: Floats) -> Floats:
        """∬Pₐ(z) P_b(z′) e^(−k(z − z′)) over z > z′ in the slab, shape (..., count, count), m²."""
        pairs = _power_integrals(k * self.slab.thickness, 2 * self.count) @ _correlations(self.count)
        return self.slab.thickness**2 * pairs.reshape(*k.shape, self.count, self.count)


@cache
def unit_derivative(count: int) -> Floats:
    """Pₐ′ = Σ matrix[a, b] P_b on a slab of unit thickness."""
    a, b = np.indices((count, count))
    return np.where((a > b) & ((a - b) % 2 == 1), 2.0 * (2 * b + 1), 0.0)


def _power_integrals(x: Floats, count: int) -> Floats:
    """∫sⁿ e^(−xs) ds over (0, 1) for n < count, shape (..., count), by the recurrence (22)."""
    x = np.maximum(x, _LEAST_EXPONENT)
    decay = np.exp(-x)
    integrals = np.empty((count, *x.shape))
    integrals[-1] = gammainc(count, x) * math.factorial(count - 1) / x**count
    for n in range(count - 1, 0, -1):
        integrals[n - 1] = (x * integrals[n] + decay) / n
    return np.moveaxis(integrals, 0, -1)


def _taylor(count: int, share: float) -> Floats:
    """Coefficients (power of s, polynomial) of the polynomials at the height share·(1 − s) of a unit slab."""
    rows = [np.ones(count) if share == 1 else legendre.legvander(2 * share - 1, count - 1)[0]]
    for power in range(1, count):
        rows.append(unit_derivative(count) @ rows[-1] * (-share / power))
    return np.array(rows)


@cache
def _correlations(count: int) -> Floats:
    """Coefficients (power of s, pair) of the polynomial ∫Pₐ(u + s) P_b(u) du over (0, 1 − s), through its samples."""
    shifts = gauss_rule(2 * count)[0] + 0.5
    nodes, weights = gauss_rule(count)
    u = (1 - shifts[:, None]) * (nodes + 0.5)  # (shifts, nodes)
    upper = legendre.legvander(2 * (u + shifts[:, None]) - 1, count - 1)
    lower = legendre.legvander(2 * u - 1, count - 1)
    samples = np.einsum("s,n,sna,snb->sab", 1 - shifts, weights, upper, lower).reshape(len(shifts), -1)
    return np.asarray(np.linalg.solve(np.vander(shifts, increasing=True), samples), dtype=float)
