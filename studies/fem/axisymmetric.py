"""Round coils and plates on one axis: the vector potential, with meshed turns that carry uniform current."""

import math

import ngsolve as ng
import numpy as np
from netgen import occ

from fem.common import MM, MU0, Result, permeability, place_plates
from wptopt import Trace


def _turns(coil, side: int, gap: float, fineness: float) -> list:
    width, height = coil.conductor.width / MM, coil.conductor.height / MM
    turns = []
    for radius in np.array(coil.radii) / MM:
        for depth in coil.layer_depths:
            z = (gap + depth if side else -depth) / MM
            if isinstance(coil.conductor, Trace):
                turn = occ.MoveTo(radius - width / 2, z - height / 2).Rectangle(width, height).Face()
            else:
                turn = occ.Circle((radius, z), width / 2).Face()
            turn.faces.name = f"coil{side}"
            turn.edges.maxh = width / fineness
            turns.append(turn)
    return turns


def _mesh(coils, placed, gap: float, fineness: float) -> ng.Mesh:
    parts = [turn for side, coil in enumerate(coils) for turn in _turns(coil, side, gap, fineness)]
    for index, each in enumerate(placed):
        radius = each.half_sizes[0]
        part = occ.MoveTo(0, each.low).Rectangle(radius, each.thickness).Face()
        part.faces.name = f"plate{index}"
        part.edges.maxh = max(min(radius / 10, 4 * each.skin, 8 * each.thickness), radius / 1500) / fineness
        part.edges.Max(occ.X).maxh = min(each.thickness / 2, 2 * each.skin) / fineness
        part.edges.Max(occ.X).vertices.maxh = min(each.thickness / 8, each.skin / 2) / fineness
        part.edges.Min(occ.X).name = "outer"
        parts.append(part)
    size = 100 * max(gap / MM, *(coil.radii[-1] / MM for coil in coils), *(each.half_sizes[0] for each in placed))
    air = occ.MoveTo(0, -size).Rectangle(size, 2 * size).Face()
    air.edges.name, air.faces.name = "outer", "air"
    shape = occ.Glue([air - occ.Glue(parts), *parts])
    return ng.Mesh(occ.OCCGeometry(shape, dim=2).GenerateMesh(maxh=size / 3, grading=0.4))


def solve(coils, pose, frequency: float, *, order: int = 6, fineness: float = 1.5) -> Result:
    placed = place_plates(coils, pose.gap, frequency)
    mesh, r = _mesh(coils, placed, pose.gap, fineness), ng.x
    mesh.Curve(order)
    plates = {f"plate{index}": each.plate for index, each in enumerate(placed)}
    reluctivity = mesh.MaterialCF({name: 1 / permeability(plate, frequency) for name, plate in plates.items()}, 1)
    conductivity = mesh.MaterialCF({name: plate.conductivity for name, plate in plates.items()}, 0)
    lossy = bool(frequency) and any(plate.conductivity or plate.loss_tangent for plate in plates.values())
    space = ng.H1(mesh, order=order, complex=lossy, dirichlet="outer")
    u, v = space.TnT()

    def curl(a):
        return ng.CF((-ng.grad(a)[1], ng.grad(a)[0] + a / r))

    sources = []
    for side, coil in enumerate(coils):
        region = mesh.Materials(f"coil{side}")
        density = coil.turns * coil.layers / ng.Integrate(1, mesh, definedon=region)
        sources.append(ng.LinearForm(density * v * r * ng.dx(definedon=region)).Assemble().vec)

    integrand = reluctivity * (curl(u) * curl(v))
    if lossy:
        integrand += 2j * math.pi * frequency * MU0 * MM**2 * conductivity * u * v
    form = ng.BilinearForm(integrand * r * ng.dx(bonus_intorder=1), symmetric=True).Assemble()
    inverse = form.mat.Inverse(space.FreeDofs(), inverse="sparsecholesky")
    solved = np.array([(inverse * source).Evaluate().FV().NumPy().copy() for source in sources])
    linked = solved @ np.array([source.FV().NumPy() for source in sources]).T + 0j
    potential = ng.GridFunction(space)
    potential.vec.FV().NumPy()[:] = solved.sum(axis=0)

    def flux_density(points):
        radius = np.maximum(np.hypot(points[:, 0], points[:, 1]), 1e-9)
        radial, axial = MU0 / MM * curl(potential)(mesh(radius / MM, points[:, 2] / MM)).T
        return np.column_stack([points[:, :2] * (radial / radius)[:, None], axial])

    return Result(2 * math.pi * MU0 * MM * linked, flux_density, lambda point: flux_density(point[None]), space.ndof)
