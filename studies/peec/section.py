"""A conductor's cross-section: its quadrature points, the shapes its current may take, and its own mean distances.

u runs outwards in the plane of the winding and v along its axis, in mm. Polynomials are written in (ξ, η), which is
(u, v) over the section's half sizes.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import linalg

RIM_POINTS = 800


class Section(NamedTuple):
    points: np.ndarray  # (points, 2): u and v
    weights: np.ndarray  # (points,), mm²
    modes: np.ndarray  # (points, modes): orthonormal shapes of the current along the turn; the first is uniform
    flows: np.ndarray  # (2, points, modes): cross currents whose divergence is each mode; zero for the first
    swirls: np.ndarray  # (2, points, swirls): cross currents without divergence
    softening: np.ndarray  # (points, points), mm²: added to the squared distance between two filaments of one turn


class Disk(NamedTuple):
    """Polynomials up to a total degree."""

    degree: int

    def powers(self, more_u: int = 0, more_v: int = 0) -> np.ndarray:
        top = self.degree + max(more_u, more_v)
        return np.array([(i, j) for i in range(top + 1) for j in range(top + 1 - i)])

    def rule(self, finer: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """Gauss points in r² on evenly spaced rays, exact for the product of two modes."""
        nodes, weights = legendre.leggauss(finer * (self.degree // 2 + 1))
        rays = finer * (2 * self.degree + 1)
        points = np.outer(np.sqrt((nodes + 1) / 2), np.exp(2j * math.pi * np.arange(rays) / rays)).ravel()
        return np.column_stack([points.real, points.imag]), np.repeat(weights * math.pi / 2 / rays, rays)

    def rim(self) -> tuple[np.ndarray, np.ndarray]:
        """Points on the outline, and the outward normal times the length that each stands for."""
        angles = 2 * math.pi * np.arange(RIM_POINTS) / RIM_POINTS
        points = np.column_stack([np.cos(angles), np.sin(angles)])
        return points, points * 2 * math.pi / RIM_POINTS


class Rectangle(NamedTuple):
    """Polynomials up to one degree across the width, and another through the thickness."""

    across: int
    through: int

    def powers(self, more_u: int = 0, more_v: int = 0) -> np.ndarray:
        return np.array([(i, j) for i in range(self.across + more_u + 1) for j in range(self.through + more_v + 1)])

    def rule(self, finer: int = 1) -> tuple[np.ndarray, np.ndarray]:
        (xi, xi_weights), (eta, eta_weights) = (legendre.leggauss(finer * (degree + 1)) for degree in self)
        return np.array([(x, y) for x in xi for y in eta]), np.outer(xi_weights, eta_weights).ravel()

    def rim(self) -> tuple[np.ndarray, np.ndarray]:
        points, normals = [], []
        for normal, count in ((1j, RIM_POINTS), (-1j, RIM_POINTS), (1, RIM_POINTS // 20), (-1, RIM_POINTS // 20)):
            nodes, weights = legendre.leggauss(count)
            points.append(normal * (1 + 1j * nodes))
            normals.append(normal * weights + 0j)
        points, normals = np.concatenate(points), np.concatenate(normals)
        return np.column_stack([points.real, points.imag]), np.column_stack([normals.real, normals.imag])


def _polynomials(points: np.ndarray, powers: np.ndarray, derivative: tuple[int, int] = (0, 0)) -> np.ndarray:
    """Pᵢ(ξ) Pⱼ(η), or a derivative of it, for each (i, j) of `powers`: (..., powers)."""
    product = 1.0
    for axis, order in enumerate(derivative):
        coefficients = legendre.legder(np.eye(powers[:, axis].max() + 1), order)
        values = legendre.legvander(points[..., axis], len(coefficients) - 1) @ coefficients
        product = product * values[..., powers[:, axis]]
    return product


def _cross_currents(shape, modes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The flows and swirls in (ξ, η): polynomial fields that do not cross the outline, sorted by their divergence."""
    points, weights = shape.rule()
    rim, normals = shape.rim()
    powers = shape.powers(more_u=1), shape.powers(more_v=1)
    crossing = np.hstack([_polynomials(rim, powers[axis]) * normals[:, [axis]] for axis in range(2)])
    contained = linalg.null_space(np.linalg.qr(crossing, mode="r"), rcond=1e-10)
    divergence = np.hstack([_polynomials(points, powers[0], (1, 0)), _polynomials(points, powers[1], (0, 1))])
    by_mode = (modes.T * weights) @ divergence @ contained
    fields = linalg.block_diag(*(_polynomials(points, each) for each in powers)) @ contained
    flows = fields @ np.linalg.pinv(by_mode, rcond=1e-10) @ ((modes.T * weights) @ modes)
    swirls = fields @ linalg.null_space(by_mode, rcond=1e-10)
    return flows.reshape(2, len(points), -1), swirls.reshape(2, len(points), -1)


def _log_integrals(shape, half_sizes: np.ndarray) -> np.ndarray:
    """∫∫ p(x) ln|x − y| q(y) dx dy for each two polynomials. The inner integral runs along rays from x to the rim."""
    powers, (rim, normals) = shape.powers(), shape.rim()
    count = powers.sum(axis=1).max() + 2
    nodes, weights = legendre.leggauss(count)
    fractions, plain = (nodes + 1) / 2, weights / 2
    # Weights for ∫ f(τ) ln τ dτ over [0, 1], from that integral of each shifted Legendre polynomial.
    moments = [-1.0] + [(-1) ** (n + 1) / (n * (n + 1)) for n in range(1, count)]
    logarithmic = np.linalg.solve(legendre.legvander(nodes, count - 1).T, moments)
    targets, target_weights = shape.rule(finer=3 if isinstance(shape, Rectangle) else 2)
    potentials = []
    for target in targets:
        rays = rim - target
        logs = np.log(np.linalg.norm(rays * half_sizes, axis=1))
        ray_weights = (rays * normals).sum(axis=1)[:, None] * fractions * (logarithmic + plain * logs[:, None])
        values = _polynomials(target + fractions[:, None] * rays[:, None], powers)
        potentials.append(np.tensordot(ray_weights, values))
    integrals = (_polynomials(targets, powers).T * target_weights) @ np.array(potentials) * half_sizes.prod() ** 2
    return (integrals + integrals.T) / 2


@cache
def section(shape: Disk | Rectangle, width: float, height: float) -> Section:
    half_sizes = np.array([width, height]) / 2
    unit_points, unit_weights = shape.rule()
    points, weights = unit_points * half_sizes, unit_weights * half_sizes.prod()
    polynomials = _polynomials(unit_points, shape.powers())
    to_modes = np.linalg.inv(np.linalg.cholesky((polynomials.T * weights) @ polynomials)).T
    modes = polynomials @ to_modes
    flows, swirls = (fields * half_sizes[:, None, None] for fields in _cross_currents(shape, modes))

    # Geometric mean distances g between the filaments, such that Σ wᵢ wⱼ ln gᵢⱼ is exact between any two modes.
    squares = ((points[:, None] - points) ** 2).sum(axis=2)
    logs = np.log(squares + np.diag(weights) / 5) / 2  # a square's mean distance from itself is its side over √5
    weighted = modes * weights[:, None]
    missing = to_modes.T @ _log_integrals(shape, half_sizes) @ to_modes - weighted.T @ logs @ weighted
    logs += modes @ missing @ modes.T
    return Section(points, weights, modes, flows, swirls, np.exp(2 * logs) - squares)
