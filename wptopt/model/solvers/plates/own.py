"""A coil with its own plates and nothing else. No pose changes this, and it has the coil's symmetry."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.formulas._loop import MU0
from wptopt.model.geometry import shapes
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.solvers.plates.cache import stored
from wptopt.model.solvers.plates.grids import Numbers
from wptopt.model.solvers.plates.mesh import Mesh, own_zone, span_for
from wptopt.model.solvers.plates.ripple import Ripple, cutoff, long_waves
from wptopt.model.solvers.plates.slab import Slabs, extent
from wptopt.model.solvers.plates.source import depth_factor, half_size, spectrum
from wptopt.model.solvers.plates.stack import stack_on
from wptopt.model.solvers.plates.system import System, factorise


class Own(NamedTuple):
    """The change of inductance, and the solutions (unknowns, 1) for the whole winding and for its long waves."""

    mesh: Mesh
    inductance: complex
    whole: Numbers
    smooth: Numbers
    ripple: Ripple | None


def solve_own(coil: Assembly, slabs: Slabs, standoff: float) -> Own:
    """`coil`, `standoff` in front of `slabs`."""
    mesh = _mesh(coil, slabs, standoff)
    stack, zone = stack_on(slabs, mesh), mesh.zones[0]
    limit = cutoff(zone, standoff)
    waves: list[Floats] = []
    for grid in stack.grids:
        wave = spectrum(coil, grid, zone) * depth_factor(coil, grid.wavenumbers, standoff)
        waves.append(np.stack([wave, wave * long_waves(grid.wavenumbers, limit)], axis=2))
    load = stack.load(waves)
    solution = _system(slabs, mesh).solve(load)
    ripple = Ripple(coil, slabs, standoff, limit) if limit < math.inf else None
    inductance = MU0 * complex((2 * load[:, 0] - load[:, 1]) @ solution[:, 1]) + (ripple.inductance if ripple else 0)
    return Own(mesh, inductance, solution[:, :1].copy(), solution[:, 1:].copy(), ripple)


@stored
def _system(slabs: Slabs, mesh: Mesh) -> System:
    return factorise(stack_on(slabs, mesh))


def _mesh(coil: Assembly, slabs: Slabs, standoff: float) -> Mesh:
    disks = [slab.half_sizes[0] for slab in slabs if slab.round]
    axisymmetric = coil.shape == "circle" and len(disks) == len(slabs)
    zone = own_zone(slabs, standoff, half_size(coil), axisymmetric=axisymmetric)
    step = shapes.SIDES[coil.shape] if len(disks) == len(slabs) and not coil.stretch else 2
    highest = 0 if axisymmetric or not disks else max(math.ceil(3 * min(zone.reach, max(disks)) / zone.spacing), 12)
    return Mesh(slabs, (zone,), span_for(extent(slabs), half_size(coil)), tuple(range(0, highest + 1, step or 1)))
