"""A metal plate as air with currents on its surface.

The currents are those of the differential surface admittance (De Zutter and Knockaert, IEEE Trans. MTT 53, 2526,
2005), which holds at any skin depth. It is summed over the plate's own modes, so faces and side walls are coupled.
Admittances here are multiplied by jωµ0.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from wptopt.arrays import Complexes, Floats
from wptopt.model.solvers.air.loops import gauss_rule
from wptopt.model.solvers.plates.depth import Depth
from wptopt.model.solvers.plates.grids import Grid
from wptopt.model.solvers.plates.slab import Slab
from wptopt.model.solvers.plates.splines import Modes

_SINES = np.arange(1, 129)  # half-waves through the thickness


def add_impedance(matrix: Complexes, grid: Grid, modes: list[Modes], depth: Depth) -> None:
    """Add ∮K·E of the surface currents K = ∇ψ × n to `matrix`, shape (sectors, i, polynomial, j) twice over.

    Even polynomials drive opposed currents on the faces and odd ones equal currents; their slope, one along the walls.
    """
    slab, parities = depth.slab, np.arange(depth.count) % 2
    squares = modes[0].squares[:, :, None] + modes[1].squares[:, None, :]
    faces, alike = _face_admittances(slab, np.sqrt(squares))[..., parities], parities[:, None] == parities
    np.einsum("siajibj->sijab", matrix)[:] += (4 * squares[..., None] / faces)[..., None] * alike

    # E on a wall is a sum of one polynomial fewer than ψ has. Each of them meets the faces' currents of one parity.
    k = _SINES * math.pi / slab.thickness
    sines = _sine_series(depth.count - 1) * math.sqrt(slab.thickness)
    ends = np.where(_SINES % 2, 2, -2) * math.sqrt(2 / slab.thickness) * k
    total = squares[..., None] + k * k
    mutual = (1j * slab.eddy / (total * (total + 1j * slab.eddy))) @ (ends * sines).T
    through_faces = squares[..., None] * mutual / faces[..., 1:]
    currents = (depth.derivative @ depth.mass).T[:-1] + 2 * through_faces[..., None] * alike[1:]
    for index, axis in enumerate(grid.axes):
        rim, order = slab.half_sizes[index], ("sij", "sji")[index]
        edge = modes[index].coefficients[:, -1] * math.sqrt(axis.measure(np.array(rim)))
        along = modes[1 - index].squares + axis.barriers[:, None] / rim**2
        air, metal = (each / np.sqrt(each + along[..., None]) for each in (k * k, k * k + 1j * slab.eddy))
        wall = ((metal - air)[..., None, :] * sines) @ sines.T
        reduced = wall - np.einsum(f"si,{order}b,{order}c->sjbc", edge**2, through_faces, mutual) * alike[1:, 1:]
        driven = np.einsum(f"si,{order}ba->sjbia", edge, currents).reshape(*wall.shape[:3], -1)
        view = np.einsum("siajkbj->sjiakb" if index == 0 else "sjaijbk->sjiakb", matrix)
        view += (driven.mT @ np.linalg.solve(reduced, driven)).reshape(view.shape)
        # Where ψ varies along the wall, current runs from face to face.
        view += np.einsum("sj,si,sk,ab->sjiakb", along * slab.thickness / wall[..., 0, 0], edge, edge, depth.mass)
    _fix_gauge(matrix, modes[: len(grid.axes)], depth)


def _fix_gauge(matrix: Complexes, modes: list[Modes], depth: Depth) -> None:
    """A ψ that vanishes on the whole surface carries no current, so polynomials above P₁ are kept to the walls."""
    inner = [np.ones((len(matrix), 1, 1))] * 2
    for index, each in enumerate(modes):
        edge = each.coefficients[:, -1] / np.linalg.norm(each.coefficients[:, -1], axis=1, keepdims=True)
        inner[index] = np.eye(edge.shape[1]) - edge[:, :, None] * edge[:, None, :]
    for n in range(2, depth.count):
        matrix[:, :, n, :, :, n] += depth.stiffness[n, n] * np.einsum("sik,sjl->sijkl", *inner)


def _face_admittances(slab: Slab, k: Floats) -> Complexes:
    """Of both faces together, for a wave of wavenumber `k`: along a last axis, with opposed and with equal currents."""
    half = slab.thickness / 2
    k = np.maximum(k, 1e-9 / half)
    eddy = np.maximum(slab.eddy, 1e-6 * (k * k + half**-2))  # below this, linear in frequency, and rounding looms
    q = np.sqrt(k * k + 1j * eddy)
    metal, air = np.tanh(q * half), np.tanh(k * half)
    both = np.stack([q / metal - k / air, q * metal - k * air], axis=-1)
    return np.asarray((2 * slab.eddy / eddy)[..., None] * both, dtype=complex)


@cache
def _sine_series(count: int) -> Floats:
    """∫Pₐ √2 sin(nπz) dz over a slab of unit thickness, shape (count, sines)."""
    nodes, weights = gauss_rule(len(_SINES) + 32)
    waves = math.sqrt(2) * np.sin(np.outer(nodes + 0.5, _SINES * math.pi))
    series: Floats = (legendre.legvander(2 * nodes, count - 1).T * weights) @ waves
    return series
