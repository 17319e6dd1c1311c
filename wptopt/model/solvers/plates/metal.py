"""A metal plate as air with currents on its surface: the impedance matrix Z of equations (13) to (19).

The currents are those of the differential surface admittance (De Zutter and Knockaert, IEEE Trans. MTT 53, 2526,
2005), which holds at any skin depth. It is summed over the plate's own modes, so faces and walls are coupled.
Admittances here are multiplied by jωµ0.

Subscripts: s is the sector, i and k are modes along the first coordinate, j and l along the second, a and b are the
polynomials of ψ, and c and d are those of the electric field on a wall, which has one fewer.
"""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from wptopt.arrays import Bools, Complexes, Floats
from wptopt.model.solvers.air.loops import gauss_rule
from wptopt.model.solvers.plates.basis import SlabBasis
from wptopt.model.solvers.plates.slab import Slab
from wptopt.model.solvers.plates.thickness import ThicknessBasis

_HALF_WAVES = np.arange(1, 129)
"""The terms n of the sine series through the thickness. The last resolves about 1/400 of it."""
_SPARE_NODES = 32
"""Gauss nodes beyond one a half-wave, so that the sines' integrals are exact to rounding."""
_LEAST_PHASE = 1e-9
"""Stands for κt/2 = 0, to avoid 0/0 in the constant mode."""
_LINEAR_BELOW = 1e-6
"""Where η is a smaller part of κ² + 4/t², the differences in equation (14) lose their digits. They are linear in η
there, so they are taken at this limit and scaled down."""


class _FaceCoupling(NamedTuple):
    """How the faces' currents meet a wall's electric field; both have shape (s, i, j, c).

    Attributes
    ----------
    mutual
        m of equation (17).
    through_faces
        κ²m/Y, with the admittance Y of the faces whose parity the wall's polynomial has.
    """

    mutual: Complexes
    through_faces: Complexes


def add_impedance(matrix: Complexes, basis: SlabBasis) -> None:
    """Add Z, which is ∮K·E of the surface currents K = ∇ψ × n, to `matrix` (s, i, a, j, k, b, l)."""
    slab = basis.slab
    squares = basis.modes.squares

    # Even polynomials drive opposed currents on the two faces, and odd ones equal currents.
    parities = np.arange(basis.polynomials.count) % 2
    face_admittance = _face_admittances(slab, np.sqrt(squares))[..., parities]  # (s, i, j, a)
    same_modes = np.einsum("siajibj->sijab", matrix)  # a view of the entries with k = i and l = j
    same_modes += (4 * squares[..., None] / face_admittance)[..., None] * _same_parity(len(parities))  # equation (15)

    # A wall's field P_c has the parity of the slope of P_(c+1).
    mutual = _mutual_admittance(basis.polynomials, squares)
    coupling = _FaceCoupling(mutual, squares[..., None] * mutual / face_admittance[..., 1:])
    _add_wall(matrix, basis, coupling, normal=0, tangent=1)
    if not slab.is_round:  # the other pair of walls is the same with x and y exchanged
        exchanged = _FaceCoupling(coupling.mutual.swapaxes(1, 2), coupling.through_faces.swapaxes(1, 2))
        _add_wall(np.einsum("siajkbl->sjailbk", matrix), basis, exchanged, normal=1, tangent=0)
    _fix_gauge(matrix, basis)


def _add_wall(matrix: Complexes, basis: SlabBasis, coupling: _FaceCoupling, *, normal: int, tangent: int) -> None:
    """Add the last two terms of equation (19) for the wall at the end of the coordinate `normal`.

    In `matrix` and `coupling`, i and k must count along that coordinate, and j and l along the wall.
    """
    polynomials = basis.polynomials
    axis = basis.grid.axes[normal]
    rim = basis.slab.half_sizes[normal]
    same_parity = _same_parity(polynomials.count)
    # Only the last spline is not zero at the rim.
    at_rim = basis.modes[normal].coefficients[:, -1] * math.sqrt(axis.measure(np.array(rim)))  # e (s, i)
    tangent_squares = basis.modes[tangent].squares + axis.azimuthal_squares[:, None] / rim**2  # τ² (s, j)
    wall_admittance = _wall_admittance(polynomials, tangent_squares)  # (s, j, c, d)

    # Equation (18). Eliminating the faces' field leaves the Schur complement S, and the wall's currents C.
    via_faces = np.einsum("si,sijc,sijd->sjcd", at_rim**2, coupling.through_faces, coupling.mutual)
    schur_complement = wall_admittance - via_faces * same_parity[1:, 1:]
    on_wall = (polynomials.derivative @ polynomials.mass).T[:-1]  # ∫P_c Pₐ′ dz (c, a)
    from_faces = 2 * coupling.through_faces[..., None] * same_parity[1:]  # (s, i, j, c, a)
    currents = np.einsum("si,sijca->sjcia", at_rim, on_wall + from_faces)
    currents = currents.reshape(*currents.shape[:3], -1)  # (s, j, c, i·a)

    same_tangent_mode = np.einsum("siajkbj->sjiakb", matrix)  # a view of the entries with l = j
    same_tangent_mode += (currents.mT @ np.linalg.solve(schur_complement, currents)).reshape(same_tangent_mode.shape)

    # Where ψ varies along the wall, current also runs from face to face. It sees the wall's mean admittance.
    impedance = tangent_squares * basis.slab.thickness / wall_admittance[..., 0, 0]
    same_tangent_mode += np.einsum("sj,si,sk,ab->sjiakb", impedance, at_rim, at_rim, polynomials.mass)


def _face_admittances(slab: Slab, kappa: Floats) -> Complexes:
    """Equation (14), for wavenumbers `kappa` (...): shape (..., 2), with opposed and with equal currents, 1/m."""
    half = slab.thickness / 2
    kappa = np.maximum(kappa, _LEAST_PHASE / half)
    eddy = np.maximum(slab.eddy, _LINEAR_BELOW * (kappa * kappa + half**-2))
    q = np.sqrt(kappa * kappa + 1j * eddy)
    tanh_metal = np.tanh(q * half)
    tanh_air = np.tanh(kappa * half)
    opposed = q / tanh_metal - kappa / tanh_air
    equal = q * tanh_metal - kappa * tanh_air
    return np.asarray((2 * slab.eddy / eddy)[..., None] * np.stack([opposed, equal], axis=-1), dtype=complex)


def _wall_admittance(polynomials: ThicknessBasis, tangent_squares: Floats) -> Complexes:
    """Equation (16), for τ² (s, j): shape (s, j, c, d)."""
    gamma, sines = _sine_series(polynomials)
    in_air = gamma * gamma
    in_metal = in_air + 1j * polynomials.slab.eddy
    of_air = in_air / np.sqrt(in_air + tangent_squares[..., None])  # (s, j, n)
    of_metal = in_metal / np.sqrt(in_metal + tangent_squares[..., None])
    admittance: Complexes = ((of_metal - of_air)[..., None, :] * sines) @ sines.T
    return admittance


def _mutual_admittance(polynomials: ThicknessBasis, squares: Floats) -> Complexes:
    """Equation (17), for κ² (s, i, j): shape (s, i, j, c)."""
    slab = polynomials.slab
    gamma, sines = _sine_series(polynomials)
    face_slopes = np.where(_HALF_WAVES % 2, 2, -2) * math.sqrt(2 / slab.thickness) * gamma  # of each sine, both faces
    in_air = squares[..., None] + gamma * gamma
    mutual: Complexes = (1j * slab.eddy / (in_air * (in_air + 1j * slab.eddy))) @ (face_slopes * sines).T
    return mutual


def _fix_gauge(matrix: Complexes, basis: SlabBasis) -> None:
    """A ψ that vanishes on the whole surface carries no current, and would leave the matrix singular.

    P₀ and P₁ suffice for the faces, so the part of each higher polynomial that is zero on the walls is penalised.
    """
    off_walls_i = _zero_at_rim(basis.modes.first.coefficients)
    off_walls_j = np.ones((len(matrix), 1, 1))
    if not basis.slab.is_round:
        off_walls_j = _zero_at_rim(basis.modes.second.coefficients)
    for a in range(2, basis.polynomials.count):
        penalty = basis.polynomials.stiffness[a, a]
        matrix[:, :, a, :, :, a] += penalty * np.einsum("sik,sjl->sijkl", off_walls_i, off_walls_j)


def _zero_at_rim(coefficients: Floats) -> Floats:
    """The projection (s, i, k) onto the sums of modes that vanish at the rim."""
    at_rim = coefficients[:, -1] / np.linalg.norm(coefficients[:, -1], axis=1, keepdims=True)
    projection: Floats = np.eye(at_rim.shape[1]) - at_rim[:, :, None] * at_rim[:, None, :]
    return projection


def _same_parity(count: int) -> Bools:
    """Whether two polynomials are both even or both odd, shape (count, count)."""
    parities = np.arange(count) % 2
    return np.asarray(parities[:, None] == parities)


def _sine_series(polynomials: ThicknessBasis) -> tuple[Floats, Floats]:
    """The wavenumbers γ (n,) of the orthonormal sines through the slab, and the wall's polynomials in them (c, n)."""
    thickness = polynomials.slab.thickness
    return _HALF_WAVES * math.pi / thickness, _unit_sine_series(polynomials.count - 1) * math.sqrt(thickness)


@cache
def _unit_sine_series(count: int) -> Floats:
    """∫P_c √2 sin(nπz) dz over a slab of unit thickness, shape (count, n)."""
    nodes, weights = gauss_rule(len(_HALF_WAVES) + _SPARE_NODES)
    sines = math.sqrt(2) * np.sin(np.outer(nodes + 0.5, _HALF_WAVES * math.pi))
    series: Floats = (legendre.legvander(2 * nodes, count - 1).T * weights) @ sines
    return series
