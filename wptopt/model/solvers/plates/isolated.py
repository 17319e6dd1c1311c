"""The isolated solution: a coil with its own plates and nothing else, equation (31). No pose changes it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wptopt.formulas._loop import MU0
from wptopt.model.geometry import shapes
from wptopt.model.geometry.symmetry import Symmetry
from wptopt.model.solvers.air.loops import Loops
from wptopt.model.solvers.plates.backed import BackedCoil
from wptopt.model.solvers.plates.cache import stored
from wptopt.model.solvers.plates.galerkin import GalerkinMatrix, factorise
from wptopt.model.solvers.plates.grids import ALL_PARITIES, EVEN_EVEN
from wptopt.model.solvers.plates.incident import decay_to_plates, spectrum, waves_of
from wptopt.model.solvers.plates.mesh import Mesh, Zone, span_for, winding_zone
from wptopt.model.solvers.plates.products import Numbers
from wptopt.model.solvers.plates.short_waves import ShortWaveCorrection, cutoff_for, long_waves
from wptopt.model.solvers.plates.slab import Slabs, extent
from wptopt.model.solvers.plates.stack import stack_on

_AZIMUTHAL_PHASE = 3
"""Radians per knot span of the highest order at the zone's edge: about the π that the radial splines can follow."""
_LEAST_HIGHEST_ORDER = 12
"""Even on a coarse mesh, a hexagon keeps two harmonics of its corners and a square three."""


class IsolatedSolution(NamedTuple):
    """What the plates do for one ampere in their own winding.

    Attributes
    ----------
    inductance
        The change of inductance, H.
    whole, long
        The solutions x (unknowns, 1) on `mesh` for the winding's whole field, and for its long waves.
    short_waves
        What must be added to `long`; None if the mesh resolves the whole field.
    """

    mesh: Mesh
    inductance: complex
    whole: Numbers
    long: Numbers
    short_waves: ShortWaveCorrection | None


def solve_isolated(coil: BackedCoil) -> IsolatedSolution:
    """For a `coil` that has slabs."""
    mesh = _mesh(coil)
    (zone,) = mesh.zones
    stack = stack_on(coil.slabs, mesh)
    cutoff = cutoff_for(zone, coil.standoff)
    incident = []
    for grid in stack.grids:
        amplitudes = spectrum(coil, grid, zone) * decay_to_plates(coil, grid.wavenumbers)  # equation (4)
        incident.append(np.stack([amplitudes, amplitudes * long_waves(grid.wavenumbers, cutoff)], axis=2))
    loads = stack.load(incident)
    whole_load, long_load = loads.T
    whole, long = _matrix(coil.slabs, mesh).solve(loads).T

    inductance = MU0 * complex((2 * whole_load - long_load) @ long)
    short_waves = None
    if cutoff < math.inf:
        short_waves = ShortWaveCorrection(coil, cutoff)
        inductance += short_waves.inductance
    return IsolatedSolution(mesh, inductance, whole[:, None].copy(), long[:, None].copy(), short_waves)


def solve_currents(coil: BackedCoil, currents: Sequence[Loops]) -> Numbers:
    """Like `IsolatedSolution.whole`, shape (unknowns, currents), for other `currents` within the winding."""
    mesh = _mesh(coil)
    (zone,) = mesh.zones
    stack = stack_on(coil.slabs, mesh)
    incident = [
        np.stack([waves_of(coil, grid, zone, loops, -coil.setback) for loops in currents], axis=2)
        for grid in stack.grids
    ]
    return _matrix(coil.slabs, mesh).solve(stack.load(incident))


@stored
def _matrix(slabs: Slabs, mesh: Mesh) -> GalerkinMatrix:
    return factorise(stack_on(slabs, mesh))


def _mesh(coil: BackedCoil) -> Mesh:
    """A mesh with only the sectors that the coil's symmetry lets its winding excite."""
    zone = winding_zone(coil.slabs, coil.standoff, coil.half_size, axisymmetric=coil.symmetry == Symmetry.ROUND)
    parities = (EVEN_EVEN,) if coil.symmetry >= Symmetry.MIRRORS else ALL_PARITIES
    return Mesh(coil.slabs, (zone,), span_for(extent(coil.slabs), coil.half_size), _orders(coil, zone), parities)


def _orders(coil: BackedCoil, zone: Zone) -> tuple[int, ...]:
    """The azimuthal orders on the coil's disks."""
    radii = [slab.half_sizes[0] for slab in coil.slabs if slab.is_round]
    if coil.symmetry == Symmetry.ROUND or not radii:
        return (0,)
    highest = max(math.ceil(_AZIMUTHAL_PHASE * min(zone.reach, max(radii)) / zone.spacing), _LEAST_HIGHEST_ORDER)
    if coil.symmetry < Symmetry.MIRRORS:
        return tuple(range(-highest, highest + 1))
    # The mirrors leave the cosines of even order. A regular polygon on disks has only the multiples of its sides.
    sides = shapes.FLATS[coil.winding.shape]
    regular = sides > 0 and not coil.winding.stretch and len(radii) == len(coil.slabs)
    return tuple(range(0, highest + 1, sides if regular else 2))
