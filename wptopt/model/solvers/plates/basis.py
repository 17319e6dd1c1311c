"""One slab's unknowns, and how they meet the air's modes.

A slab is a magnetisation M = ∇ψ, with ψ a sum of the slab's own in-plane modes times Legendre polynomials in z,
equation (6). In a ferrite that is the true magnetisation. In a metal it stands for the surface current ∇ψ × n.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.model.solvers.plates.grids import Grid
from wptopt.model.solvers.plates.products import Numbers, along_both
from wptopt.model.solvers.plates.slab import Slab
from wptopt.model.solvers.plates.thickness import ThicknessBasis


class Overlap(NamedTuple):
    """An integral over the slab's outline of its modes with the air's, as one factor along each coordinate.

    Attributes
    ----------
    first, second
        The factors, shapes (sectors, i, p) and (sectors, j, q).
    axial
        True for β of equation (9), which goes with M_z. False for a term of α, which goes with the in-plane M.
    """

    first: Floats
    second: Floats
    axial: bool


class Spectra(NamedTuple):
    """A solution summed against α and against β of equation (9); shapes (sectors, p, polynomials, sets, q)."""

    in_plane: Numbers
    axial: Numbers


class SlabBasis:
    """`slab` on `grid`, with polynomials up to `degree` through its thickness.

    Attributes
    ----------
    modes, polynomials
        The factors of ψ in the plane and along z.
    shape, size
        (sectors, i, polynomials, j), the order of the unknowns, and how many there are in one sector.
    axial_overlap, in_plane_overlaps
        β, and the one or two terms of α.
    to_top
        ∫Pₙ(z) e^(−k(top − z)) dz, shape (sectors, p, q, polynomials), m.
    """

    def __init__(self, grid: Grid, slab: Slab, degree: int) -> None:
        self.grid = grid
        self.slab = slab
        self.polynomials = ThicknessBasis(slab, degree)
        self.modes = grid.modes(slab.half_sizes)
        sectors, count_i, count_j = self.modes.squares.shape
        self.shape = (sectors, count_i, self.polynomials.count, count_j)
        self.size = math.prod(self.shape[1:])

        values_i, slopes_i = self._overlaps_along(0)
        if slab.is_round:  # the radial factor holds the whole gradient, and the harmonics are orthonormal
            values_j = np.ones((sectors, 1, 1))
            self.in_plane_overlaps = [Overlap(slopes_i, values_j, axial=False)]
        else:
            values_j, slopes_j = self._overlaps_along(1)
            self.in_plane_overlaps = [
                Overlap(slopes_i, values_j, axial=False),
                Overlap(values_i, slopes_j, axial=False),
            ]
        self.axial_overlap = Overlap(values_i, values_j, axial=True)

        # The integrals along z of equation (9), ∫P e^(kz) dz and k∫P′ e^(kz) dz, shaped to broadcast with `Spectra`.
        k = grid.wavenumbers
        self.to_top = self.polynomials.below(k, slab.top)
        in_plane = self.to_top * np.exp(k * slab.top)[..., None]
        axial = k[..., None] * (in_plane @ self.polynomials.derivative.T)
        self._in_plane_profile = np.ascontiguousarray(in_plane.mT)[:, :, :, None]
        self._axial_profile = np.ascontiguousarray(axial.mT)[:, :, :, None]

    @property
    def overlaps(self) -> list[Overlap]:
        """All terms of ∫∇ψ·∇(mode)."""
        return [self.axial_overlap, *self.in_plane_overlaps]

    def _overlaps_along(self, coordinate: int) -> tuple[Floats, Floats]:
        """∫fu and ∫f′u′ along one coordinate, for the slab's modes f and the air's u: (sectors, slab's, air's)."""
        mass, stiffness = self.grid.axes[coordinate].matrices(self.slab.half_sizes[coordinate])
        of_slab = self.modes[coordinate].coefficients.mT
        of_air = self.grid.air[coordinate].coefficients[:, : len(mass)]
        return of_slab @ mass @ of_air, of_slab @ stiffness @ of_air

    def load(self, incident: Floats) -> Floats:
        """b = E a of equation (9), shape (sectors, unknowns, sets), for the amplitudes a (sectors, p, sets, q)."""
        load = np.zeros(())
        for overlap in self.overlaps:
            profile = self._axial_profile if overlap.axial else self._in_plane_profile
            load = load + along_both(overlap.first, overlap.second, profile * incident[:, :, None])
        return load.swapaxes(-1, -2).reshape(len(incident), self.size, -1)

    def arrange(self, solution: Numbers) -> Numbers:
        """`solution` (sectors, unknowns, sets) as (sectors, i, polynomials, sets, j)."""
        return np.ascontiguousarray(solution.reshape(*self.shape, -1).swapaxes(-1, -2))

    def splines(self, arranged: Numbers) -> Numbers:
        """The spline coefficients of what is given in the slab's modes; both have shape (sectors, i, ..., j)."""
        return along_both(self.modes.first.coefficients, self.modes.second.coefficients, arranged)

    def spectra(self, solution: Numbers) -> Spectra:
        """What the magnetisation of `solution` (sectors, unknowns, sets) gives each of the air's modes."""
        arranged = self.arrange(solution)
        axial, in_plane, *more = (along_both(each.first.mT, each.second.mT, arranged) for each in self.overlaps)
        return Spectra(sum(more, in_plane), axial)

    def emitted(self, spectra: Spectra) -> Numbers:
        """Eᵀx of equation (12), shape (sectors, p, sets, q): 2k times the amplitudes that leave z = 0 upwards."""
        emitted: Numbers = (self._in_plane_profile * spectra.in_plane + self._axial_profile * spectra.axial).sum(axis=2)
        return emitted
