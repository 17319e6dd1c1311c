"""Equivalent sources: a side's plates, seen from afar, as point charges at the nodes of a few hundred polynomials.

A potential c·w from outside, with w the polynomials, loads the plates with −S c. Their charges have the moments
Q = Sᵀx against w, and act far away like the node charges that have the same moments: equations (32) to (34).
"""

from __future__ import annotations

import math
from itertools import accumulate

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse

from wptopt.arrays import Floats, Ints
from wptopt.model.solvers.air.loops import gauss_rule
from wptopt.model.solvers.plates.basis import SlabBasis
from wptopt.model.solvers.plates.cache import stored
from wptopt.model.solvers.plates.polynomials import plane_polynomials
from wptopt.model.solvers.plates.products import Numbers
from wptopt.model.solvers.plates.resolution import Resolution, crowding
from wptopt.model.solvers.plates.slab import Slab
from wptopt.model.solvers.plates.stack import Stack
from wptopt.model.solvers.plates.thickness import ThicknessBasis, unit_derivative

_LEAST_DEGREE = 6
"""On a plate much smaller than the largest, whose own far field still needs its first multipoles."""
_FEWEST_PLANES = 2
"""Planes of nodes in a thin slab: two hold a dipole layer."""
_FURTHER_PLANE_AT = (0.7, 2.0, 4.0, 8.0)
"""Thicknesses, in units of the polynomials' in-plane spacing, at which the field's decay needs one more plane."""
_LEAST_RATE = 1e-9
"""Stands for no crowding, where sinh(λξ)/sinh λ is 0/0."""


class _SlabSources:
    """The polynomials and nodes of one slab. Both are ordered along z first, and then in the plane.

    Attributes
    ----------
    in_plane, planes
        The polynomials in the plane, and the number of those along z, which is also that of the planes of nodes.
    nodes
        (nodes, 3), m.
    thickness_fit
        (planes, planes): from values on the planes to Legendre coefficients along z.
    """

    def __init__(self, slab: Slab, resolution: Resolution) -> None:
        self.slab = slab
        self._crowdings = [crowding(size, resolution.reach) for size in slab.half_sizes]
        degrees = []
        spacings = []
        for each in self._crowdings:
            wanted = math.ceil(each.slope / resolution.spacing - 1e-9)  # rounding must not add a degree
            degrees.append(min(max(wanted, _LEAST_DEGREE), resolution.degree))
            spacings.append(each.slope / degrees[-1])
        self.in_plane = plane_polynomials(slab.is_round, (degrees[0], degrees[1]))
        self.planes = _FEWEST_PLANES + int(np.searchsorted(_FURTHER_PLANE_AT, slab.thickness / min(spacings)))
        self.count = self.planes * self.in_plane.count

        unit_heights, weights = gauss_rule(self.planes)
        over_norms = 2 * np.arange(self.planes)[:, None] + 1
        self.thickness_fit = legendre.legvander(2 * unit_heights, self.planes - 1).T * weights * over_norms
        # From ∂/∂z on the planes to the coefficients of P₁ and above, shape (planes − 1, planes).
        differentiate = unit_derivative(self.planes)[1:, :-1].T
        self._slope_fit = slab.thickness * np.linalg.solve(differentiate, self.thickness_fit[:-1])

        # `_jacobian` (2, 2, nodes in a plane) takes a gradient along x and y to one in the unit coordinates.
        first, second = self.in_plane.nodes.T
        if slab.is_round:
            r, dr = self._from_unit(0, first)
            cos = np.cos(second)
            sin = np.sin(second)
            x = r * cos
            y = r * sin
            self._jacobian = np.array([dr * [cos, sin], r / first * [-sin, cos]])
        else:
            x, dx = self._from_unit(0, first)
            y, dy = self._from_unit(1, second)
            self._jacobian = np.array([[dx, np.zeros_like(dx)], [np.zeros_like(dy), dy]])
        z = slab.top + slab.thickness * (unit_heights[:, None] - 0.5)
        self.nodes = np.stack(np.broadcast_arrays(x, y, z), axis=-1).reshape(-1, 3)

    def _from_unit(self, coordinate: int, unit: Floats) -> tuple[Floats, Floats]:
        """x and dx/dξ of equation (32), m."""
        size = self.slab.half_sizes[coordinate]
        rate = max(self._crowdings[coordinate].rate, _LEAST_RATE)
        return size * np.sinh(rate * unit) / math.sinh(rate), size * rate * np.cosh(rate * unit) / math.sinh(rate)

    def _to_unit(self, coordinate: int, x: Floats) -> Floats:
        rate = max(self._crowdings[coordinate].rate, _LEAST_RATE)
        return np.arcsinh(x / self.slab.half_sizes[coordinate] * math.sinh(rate)) / rate

    def potential(self, field: Floats) -> Floats:
        """Coefficients (polynomials,) of the potential whose −gradient at the nodes is `field` (nodes, 3).

        The in-plane field, averaged through the slab, gives the terms with P₀. The axial field gives all others.
        """
        field = field.reshape(self.planes, -1, 3)
        mean_in_plane = np.tensordot(self.thickness_fit[0], field[..., :2], 1)
        in_unit_coordinates = np.einsum("ijn,nj->in", self._jacobian, mean_in_plane)
        uniform = self.in_plane.gradient_fit @ in_unit_coordinates.ravel()
        varying = self._slope_fit @ field[..., 2] @ self.in_plane.fit.T
        return -np.concatenate([uniform, varying.ravel()])

    def projection(self, basis: SlabBasis) -> sparse.csr_array:
        """S = ∫∇ψ·∇w (unknowns, polynomials). A polynomial meets only the unknowns of its own sector."""
        chosen, sectors = np.nonzero(self.in_plane.sectors[:, None] == np.array(basis.grid.sectors))
        mass_i, stiffness_i = self._products_along(0, basis, chosen, sectors)
        if self.slab.is_round:  # the radial factor holds the whole gradient, and the harmonics are orthonormal
            mass_j = np.ones((len(chosen), 1))
            stiffness_j = np.zeros((len(chosen), 1))
        else:
            mass_j, stiffness_j = self._products_along(1, basis, chosen, sectors)
        along_z = ThicknessBasis(self.slab, max(self.planes, basis.polynomials.count) - 1)
        mass_z = along_z.mass[: basis.polynomials.count, : self.planes]
        stiffness_z = along_z.stiffness[: basis.polynomials.count, : self.planes]

        # One term for each direction of the gradient; w counts the chosen polynomials, and n those along z.
        entries = np.einsum("wi,wj,an->nwiaj", mass_i, mass_j, stiffness_z)
        entries += np.einsum("wi,wj,an->nwiaj", stiffness_i, mass_j, mass_z)
        entries += np.einsum("wi,wj,an->nwiaj", mass_i, stiffness_j, mass_z)
        entries = entries.reshape(self.planes, len(chosen), basis.size)
        rows = np.broadcast_to(sectors[:, None] * basis.size + np.arange(basis.size), entries.shape)
        first_columns = np.arange(self.planes)[:, None, None] * self.in_plane.count
        columns = np.broadcast_to(first_columns + chosen[:, None], entries.shape)
        kept = entries != 0
        shape = (len(basis.grid.sectors) * basis.size, self.count)
        return sparse.csr_array((entries[kept], (rows[kept], columns[kept])), shape)

    def _products_along(self, coordinate: int, basis: SlabBasis, chosen: Ints, sectors: Ints) -> tuple[Floats, Floats]:
        """∫wf and ∫w′f′ (chosen, modes) along a coordinate, for each polynomial w and the modes f of its sector."""
        axis = basis.grid.axes[coordinate]
        rim = self.slab.half_sizes[coordinate]
        nodes, _ = axis.within(rim)
        unit = self._to_unit(coordinate, axis.nodes[:nodes])
        values, unit_slopes = self.in_plane.along(coordinate, unit, chosen)
        _, stretch = self._from_unit(coordinate, unit)
        mass, stiffness, azimuthal = axis.products(rim, values, unit_slopes / stretch[:, None])
        stiffness = stiffness + axis.azimuthal_squares[sectors, None] * azimuthal
        in_modes = np.stack([mass, stiffness], axis=1) @ basis.modes[coordinate].coefficients[sectors]
        return in_modes[:, 0], in_modes[:, 1]


class EquivalentSources:
    """The `count` polynomials and the `nodes` (nodes, 3) of a resolution, slab after slab, in the slabs' frame."""

    def __init__(self, resolution: Resolution) -> None:
        self._slabs = [_SlabSources(slab, resolution) for slab in resolution.slabs]
        self.nodes = np.concatenate([each.nodes for each in self._slabs])
        self.count = sum(each.count for each in self._slabs)
        self._node_splits = list(accumulate(len(each.nodes) for each in self._slabs))[:-1]
        self._polynomial_splits = list(accumulate(each.count for each in self._slabs))[:-1]

    @property
    def nbytes(self) -> int:
        """Memory held, roughly."""
        return 3 * self.nodes.nbytes + sum(each.in_plane.nbytes for each in self._slabs)

    @property
    def highest_order(self) -> int:
        """The highest azimuthal order on any disk."""
        return max((int(each.in_plane.sectors.max()) for each in self._slabs if each.slab.is_round), default=0)

    def potential(self, field: Floats) -> Floats:
        """Coefficients c (polynomials,) of the scalar potential whose H at the nodes is `field` (nodes, 3)."""
        parts = zip(self._slabs, np.split(field, self._node_splits), strict=True)
        return np.concatenate([each.potential(part) for each, part in parts])

    def fit(self, values: Floats) -> Floats:
        """F of equation (34): coefficients (polynomials, sets) of potentials given as `values` (nodes, sets)."""
        parts = zip(self._slabs, np.split(values, self._node_splits), strict=True)
        return np.concatenate([_kronecker_times(each.thickness_fit, each.in_plane.fit, part) for each, part in parts])

    def charges(self, moments: Numbers) -> Numbers:
        """Fᵀ: the node charges (nodes, sets) that have `moments` (polynomials, sets)."""
        as_real = np.ascontiguousarray(moments).view(float)
        parts = zip(self._slabs, np.split(as_real, self._polynomial_splits), strict=True)
        charges = [_kronecker_times(each.thickness_fit.T, each.in_plane.fit.T, part) for each, part in parts]
        return np.concatenate(charges).view(moments.dtype)

    def projection(self, stack: Stack) -> sparse.csr_array:
        """S of equation (33), shape (unknowns, polynomials)."""
        blocks = [each.projection(basis) for each, basis in zip(self._slabs, stack.bases, strict=True)]
        return sparse.block_diag(blocks, format="csr")


def _kronecker_times(along_z: Floats, in_plane: Floats, array: Floats) -> Floats:
    """(along_z ⊗ in_plane) @ array."""
    by_plane = in_plane @ array.reshape(len(along_z), in_plane.shape[1], -1)
    return (along_z @ by_plane.reshape(len(along_z), -1)).reshape(-1, array.shape[1])


@stored
def equivalent_sources(resolution: Resolution) -> EquivalentSources:
    """Those of `resolution`."""
    return EquivalentSources(resolution)
