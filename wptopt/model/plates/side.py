"""One side's plates once they are solved: their field, and the flux in their ferrite."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.formulas._agm import MU0
from wptopt.model.plates.grids import Numbers
from wptopt.model.plates.mesh import Mesh
from wptopt.model.plates.ripple import Ripple, smoothstep
from wptopt.model.plates.slab import Slab, Slabs, distance
from wptopt.model.plates.stack import stack_on


class Frame(NamedTuple):
    """Where a side's slabs are. rx's frame is a mirror image, which keeps its currents and Bz and turns the rest."""

    origin: Floats
    axes: Floats
    sign: float

    @classmethod
    def behind(cls, depth: float, centre: Floats | None = None, matrix: Floats | None = None) -> Frame:
        """The frame of plates `depth` behind tx, or behind an rx that has `centre` and the rotation `matrix`."""
        if centre is None or matrix is None:
            return cls(np.array([0, 0, -depth]), np.eye(3), 1.0)
        return cls(centre + depth * matrix[:, 2], matrix * [1, 1, -1], -1.0)

    def inwards(self, points: Floats) -> Floats:
        """World points in this frame."""
        return (points - self.origin) @ self.axes

    def outwards(self, points: Floats) -> Floats:
        """Points of this frame in the world."""
        return points @ self.axes.T + self.origin


class Part(NamedTuple):
    """A solution (unknowns, sets) on `mesh`, and how much of each set a unit current in each coil gives."""

    mesh: Mesh
    solution: Numbers
    weights: Floats


class Side(NamedTuple):
    """Solved plates.

    Attributes
    ----------
    parts, ripple
        What adds up to their magnetisation; `ripple` belongs to the current of this side's own coil, `port`.
    remoteness
        From points in `frame`, and their distances to the plates, to a measure that passes 1 where `far` holds.
    far
        H (points, ports, 3) in `frame`, from point charges.
    """

    slabs: Slabs
    frame: Frame
    port: int
    parts: list[Part]
    ripple: Ripple | None
    remoteness: Callable[[Floats, Floats], Floats]
    far: Callable[[Floats], Complexes]

    def field(self, points: Floats) -> Complexes:
        """B (points, ports, 3) in the world, per ampere."""
        local = self.frame.inwards(points)
        share = smoothstep(4 * self.remoteness(local, distance(self.slabs, local)) - 4)[:, None, None]
        field = np.zeros((len(points), self.parts[0].weights.shape[1], 3), dtype=complex)
        if (far := share[:, 0, 0] > 0).any():
            field[far] = share[far] * self.far(local[far])
        if (near := share[:, 0, 0] < 1).any():
            field[near] += (1 - share[near]) * self._near(local[near])
        return (field.reshape(-1, 3) @ (MU0 * self.frame.sign * self.frame.axes.T)).reshape(field.shape)

    def _near(self, points: Floats) -> Complexes:
        fields = [
            np.einsum("psc,so->poc", stack_on(self.slabs, mesh).field(solution, points), weights)
            for mesh, solution, weights in self.parts
        ]
        field: Complexes = sum(fields[1:], fields[0])
        if self.ripple:
            field[:, self.port] += self.ripple.field(points)
        return field

    def peak_flux_density(self, currents: Complexes, *, axisymmetric: bool) -> float:
        """The longest that B, averaged through a ferrite's thickness, becomes for these phasor amplitudes."""
        peak = 0.0
        for index, slab in enumerate(self.slabs):
            if slab.eddy:
                continue
            points = self._samples(index, axisymmetric)
            flux = np.zeros((len(points), 3), dtype=complex)
            for mesh, solution, weights in self.parts:
                stack = stack_on(self.slabs, mesh)
                combined = solution @ (weights @ currents)[:, None]
                psi = stack.potentials(index, combined, points, stack.bodies[index].depth.count)[..., 0]
                flux += np.column_stack([*psi[1:, :, 0], psi[0, :, 1::2].sum(axis=1) * 2 / slab.thickness])
            flux *= 1 + 1 / slab.susceptibility
            if self.ripple:
                flux += currents[self.port] * self.ripple.mean_flux(slab, points)
            squared = (np.abs(flux) ** 2).sum(axis=1) + np.abs((flux * flux).sum(axis=1))  # of the polarisation ellipse
            peak = max(peak, MU0 * math.sqrt(squared.max() / 2))
        return peak

    def _samples(self, index: int, axisymmetric: bool) -> Floats:
        """Points (x, y) over a plate: twice as dense as the mesh, and under the turns where that is too coarse."""
        slab = self.slabs[index]
        axes = stack_on(self.slabs, self.parts[0].mesh).bodies[index].grid.axes
        lines = [_line(axis.breaks, slab, rim) for axis, rim in zip(axes, slab.half_sizes, strict=False)]
        mirrored = len(self.parts) > 1
        if slab.round:
            angles = np.linspace(0, 2 * math.pi, 48, endpoint=False)[: 1 if axisymmetric else 48 if mirrored else 13]
            points = (lines[0][:, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])).reshape(-1, 2)
        else:
            lines = [np.concatenate([-line[1:], line]) if mirrored else line for line in lines]
            points = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, 2)
        if self.ripple:
            under = self.ripple.under_turns()[: None if not axisymmetric else 1].reshape(-1, 2)
            points = np.concatenate([points, under[slab.beyond_rim(under) < -_margin(slab)]])
        return points


def _margin(slab: Slab) -> float:
    """The rim is left out of the search for the peak: the field is singular at its sharp edges."""
    return min(slab.thickness / 2, min(slab.half_sizes) / 8)


def _line(breaks: Floats, slab: Slab, rim: float) -> Floats:
    inside = np.append(breaks[breaks < rim - _margin(slab)], rim - _margin(slab))
    return np.interp(np.arange(2 * len(inside) - 1) / 2, np.arange(len(inside)), inside)
