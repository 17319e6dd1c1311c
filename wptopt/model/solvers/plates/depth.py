"""Integrals through the slabs' thickness, in closed form, of Legendre polynomials against e^(−k|z − z′|)."""

from __future__ import annotations

import math
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy.special import gammainc

from wptopt.arrays import Floats
from wptopt.model.solvers.air.loops import gauss_rule
from wptopt.model.solvers.plates.slab import Slab


class Depth:
    """The polynomials P₀ … P_degree, from −1 at the rear face of `slab` to 1 at the front face."""

    def __init__(self, slab: Slab, degree: int) -> None:
        self.slab, self.count = slab, degree + 1
        self.signs = (-1.0) ** np.arange(self.count)
        self.mass = np.diag(slab.thickness / (2 * np.arange(self.count) + 1))
        self.derivative = derivative(self.count) / slab.thickness
        self.stiffness = self.derivative @ self.mass @ self.derivative.T

    def values(self, z: Floats) -> Floats:
        """The polynomials at heights `z`, along a last axis."""
        unit = 2 * (z - self.slab.bottom) / self.slab.thickness - 1
        return np.asarray(legendre.legvander(unit, self.count - 1), dtype=float)

    def below(self, k: Floats, z: float) -> Floats:
        """∫Pₙ(z′) e^(−k(z − z′)) dz′ over the part of the slab below `z`, along a last axis."""
        return self._part(k, z - self.slab.bottom)

    def above(self, k: Floats, z: float) -> Floats:
        """The same over the part above `z`."""
        return self.signs * self._part(k, self.slab.top - z)

    def _part(self, k: Floats, height: float) -> Floats:
        thickness = self.slab.thickness
        if height <= 0:
            return np.zeros((*k.shape, self.count))
        share = min(height / thickness, 1.0)
        moments = _moments(k * (share * thickness), self.count) @ _taylor(self.count, share)
        part: Floats = (share * thickness * np.exp(-k * max(height - thickness, 0)))[..., None] * moments
        return part

    def ordered_pairs(self, k: Floats) -> Floats:
        """∬Pᵢ(z) Pⱼ(z′) e^(−k(z − z′)) over z > z′ in the slab, along two last axes."""
        pairs = _moments(k * self.slab.thickness, 2 * self.count) @ _correlations(self.count)
        return self.slab.thickness**2 * pairs.reshape(*k.shape, self.count, self.count)


@cache
def derivative(count: int) -> Floats:
    """Pᵢ′ = Σ matrix[i, j] Pⱼ on a slab of unit thickness."""
    i, j = np.indices((count, count))
    return np.where((i > j) & ((i - j) % 2 == 1), 2.0 * (2 * j + 1), 0.0)


def _moments(x: Floats, count: int) -> Floats:
    """∫sⁿ e^(−xs) ds over (0, 1) for n < count, by the recurrence downwards, whose terms are all positive."""
    x = np.maximum(x, 1e-15)
    moments, decay = np.empty((count, *x.shape)), np.exp(-x)
    moments[-1] = gammainc(count, x) * math.factorial(count - 1) / x**count
    for n in range(count - 1, 0, -1):
        moments[n - 1] = (x * moments[n] + decay) / n
    return np.moveaxis(moments, 0, -1)


def _taylor(count: int, share: float) -> Floats:
    """Coefficients (power of s, polynomial) of the polynomials at the height share·(1 − s) of a unit slab."""
    rows = [np.ones(count) if share == 1 else legendre.legvander(2 * share - 1, count - 1)[0]]
    for power in range(1, count):
        rows.append(derivative(count) @ rows[-1] * (-share / power))
    return np.array(rows)


@cache
def _correlations(count: int) -> Floats:
    """Coefficients (power of s, pair) of the polynomial ∫Pᵢ(u + s) Pⱼ(u) du over (0, 1 − s)."""
    shifts = gauss_rule(2 * count)[0] + 0.5
    nodes, weights = gauss_rule(count)
    u = (1 - shifts[:, None]) * (nodes + 0.5)
    upper, lower = (legendre.legvander(2 * each - 1, count - 1) for each in (u + shifts[:, None], u))
    values = np.einsum("s,n,sni,snj->sij", 1 - shifts, weights, upper, lower).reshape(len(shifts), -1)
    return np.asarray(np.linalg.solve(np.vander(shifts, increasing=True), values), dtype=float)
