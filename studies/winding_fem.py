"""A winding's impedance by eddy-current finite elements (NGSolve, the bench extra), sharing nothing with the model.

A circular coil is solved in the half plane. For a polygon, the same mesh is swept along the sides into prisms, up to
the planes of symmetry. Litz is meshed strand by strand, each with the same current, as ideal twisting makes it. A
bundle of more strands is homogenised: it carries a uniform current, and has a complex permeability. On a close
pair of 61 strands, the two ways agree within 0.1 % in R and 0.3 % in L.

Thick wire with a thin skin converges slowest. Against order 7, R is then 0.3 % off at order 4, and 0.1 % at order 5.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import netgen.meshing as meshing
import ngsolve as ng
import numpy as np
from netgen import occ
from scipy import sparse, special

from wptopt import Coil, Litz, Trace

MU0 = 4e-7 * math.pi
MM = 1e-3
SIDES = {"square": 4, "rectangle": 4, "hexagon": 6, "octagon": 8}
MOST_MESHED_STRANDS = 61


class Solution(NamedTuple):
    impedance: np.ndarray  # (coils, coils), Ω
    axial_force: float | None  # N, on rx with 1 A RMS in phase in both coils; for round pairs only


def solve(
    coil: Coil, frequency: float, *, rx: Coil | None = None, gap: float = 0.0, fineness: float = 1.0, order: int = 0
) -> Solution:
    """`coil`, alone or facing an `rx` of the same shape. Plates follow their outline."""
    sides = [(coil, 0.0, -1)] + ([(rx, gap, 1)] if rx else [])
    mesh, sigmas, plates = _half_plane(sides, frequency, fineness)
    jw = 2j * math.pi * frequency * MU0 * MM**2
    mesh, sectors = (mesh.Curve(4), 2 * math.pi) if coil.shape == "circle" else _swept(mesh, coil, fineness)
    bundles = {side: each for side, (each, _, _) in enumerate(sides) if _is_homogenised(each.conductor)}
    permeabilities = {name: plate.permeability * (1 - 1j * plate.loss_tangent) for name, plate in plates.items()}
    permeabilities |= {f"bundle{side}": _bundle_permeability(c.conductor, frequency) for side, c in bundles.items()}
    reluctivity = mesh.MaterialCF({name: 1 / value for name, value in permeabilities.items()}, 1)
    conductivity = mesh.MaterialCF(sigmas | {n: p.conductivity for n, p in plates.items()}, 0)
    if coil.shape == "circle":
        space = ng.H1(mesh, order=order or 4, complex=True, dirichlet="outer")
        (u, v), measure, field = space.TnT(), ng.x, 1 / ng.x
        curls = _curl(u) * _curl(v)
    else:
        metal = [name != "air" for name in mesh.GetMaterials()]
        order = order or (3 if isinstance(coil.conductor, Trace) else 2)
        space = ng.HCurl(mesh, order=order, complex=True, dirichlet="outer", gradientdomains=metal)
        (u, v), measure, volts = space.TnT(), 1, ng.GridFunction(ng.H1(mesh))
        levels = np.arange(mesh.nv) // (mesh.nv // _levels(coil, fineness).shape[0])
        volts.vec.FV().NumPy()[:] = levels / levels.max()
        field = ng.grad(volts)
        curls = ng.curl(u) * ng.curl(v) + 1e-6 * u * v / (ng.x**2 + ng.y**2 + ng.z**2 + 1)  # fixes the gauge
    terms = (reluctivity * curls + jw * conductivity * u * v) * measure
    form = ng.BilinearForm(terms * ng.dx(bonus_intorder=2), symmetric=True).Assemble()
    inverse = form.mat.Inverse(space.FreeDofs(), inverse="sparsecholesky")

    # The sources: one volt along each solid conductor in turn, then one ampere in each coil's homogenised bundles.
    sources, direct = [], []
    for name, sigma in sigmas.items():
        inside = ng.dx(definedon=mesh.Materials(name), bonus_intorder=2)
        sources.append(ng.LinearForm(sigma * field * v * measure * inside).Assemble().vec)
        direct.append(ng.Integrate(sigma * field * field * measure, mesh, definedon=mesh.Materials(name), order=8))
    for side in range(len(sides)):
        load = ng.LinearForm(space)
        if side in bundles:
            area = math.pi * (bundles[side].conductor.diameter / 2 / MM) ** 2
            load += v / area * measure * ng.dx(definedon=mesh.Materials(f"bundle{side}"), bonus_intorder=2)
        sources.append(load.Assemble().vec)
    loads = sparse.vstack([sparse.csr_array(source.FV().NumPy()[None]) for source in sources])
    potential, induced = ng.GridFunction(space), []
    for source in sources:
        potential.vec.data = inverse * source
        induced.append(jw * (loads @ potential.vec.FV().NumPy()))
    induced, solid = np.array(induced), len(sigmas)

    # Find the volts that give each solid conductor its share of its coil's current.
    shares = np.array([[name.startswith(f"turn{side}") for side in range(len(sides))] for name in sigmas], float)
    shares = shares.reshape(solid, len(sides)) / [len(_strands(each.conductor)) for each, _, _ in sides]
    driven = shares + induced[:solid, solid:]
    voltages = np.linalg.solve(np.diag(direct) - induced[:solid, :solid], driven)
    impedance = sectors / MM * (driven.T @ voltages + induced[solid:, solid:])
    for side, each in bundles.items():
        length = 2 * math.pi * sum(each.radii) * each.layers
        impedance[side, side] += length * _strand_impedance(each.conductor, frequency) / each.conductor.strands
    if not rx or coil.shape != "circle":
        return Solution(impedance, None)

    both = sources[0].CreateVector()
    both.FV().NumPy()[:] = loads.T @ np.concatenate([voltages.sum(axis=1), [1, 1]])
    potential.vec.data = inverse * both
    return Solution(impedance, _axial_force(potential, coil.conductor.height / 2, gap - rx.conductor.height / 2))


def _curl(potential):
    """The r and z components of the curl of an azimuthal field."""
    return ng.CF((-ng.grad(potential)[1], ng.grad(potential)[0] + potential / ng.x))


def _axial_force(potential: ng.GridFunction, floor: float, ceiling: float) -> float:
    """−∫ T·∇g dV: Maxwell's stress T, averaged over the air in which g rises from 0 at `floor` to 1 at `ceiling`."""
    mesh = potential.space.mesh
    heights = mesh.ngmesh.Coordinates()[: mesh.nv, 1] * MM
    ramp = ng.GridFunction(ng.H1(mesh))
    ramp.vec.FV().NumPy()[:] = np.clip((heights - floor) / (ceiling - floor), 0, 1)
    radial, axial = _curl(potential)
    shear, pull = (axial * ng.Conj(radial)).real, (ng.Norm(axial) ** 2 - ng.Norm(radial) ** 2) / 2
    integrand = ng.CF((shear, pull)) * ng.grad(ramp) * ng.x
    return -2 * math.pi * MU0 * ng.Integrate(integrand, mesh, definedon=mesh.Materials("air"), order=8)


def _is_homogenised(conductor) -> bool:
    return isinstance(conductor, Litz) and conductor.strands > MOST_MESHED_STRANDS


def _strand_argument(litz: Litz, frequency: float) -> complex:
    """ka, for a strand of radius a in which k² = jωµ₀σ."""
    return (1 + 1j) * litz.strand_diameter / 2 / MM / _skin_depth(frequency, litz.sigma)


def _bundle_permeability(litz: Litz, frequency: float) -> complex:
    """Ollendorff's mixing formula, for cylinders whose polarisability in a transverse field is −I₂(ka) / I₀(ka)."""
    ka = _strand_argument(litz, frequency)
    fill = litz.strands * (litz.strand_diameter / litz.diameter) ** 2
    polarisation = -fill * special.ive(2, ka) / special.ive(0, ka)
    return complex((1 + polarisation) / (1 - polarisation))


def _strand_impedance(litz: Litz, frequency: float) -> complex:
    """Ω/m of one strand with its skin effect, less the internal inductance at DC, which the bundle's field holds."""
    ka = _strand_argument(litz, frequency)
    at_dc = 4 / (litz.sigma * math.pi * litz.strand_diameter**2)
    return at_dc * (ka / 2 * special.ive(0, ka) / special.ive(1, ka) - ka**2 / 8)


def _strands(conductor) -> list[complex]:
    """Centres of the strands, spread evenly over a bundle on rings of 1, 6, 12, ..."""
    if not isinstance(conductor, Litz) or _is_homogenised(conductor):
        return [0j]
    rings = round((math.sqrt(12 * conductor.strands - 3) - 3) / 6)
    if 1 + 3 * rings * (rings + 1) != conductor.strands:
        raise ValueError("the mesh needs 7, 19, 37 or 61 strands")
    step = conductor.diameter / 2 / math.sqrt(conductor.strands / 3)
    return [0j] + [
        k * step * np.exp(2j * math.pi * (i + 0.3) / (6 * k)) for k in range(1, rings + 1) for i in range(6 * k)
    ]


def _skin_depth(frequency: float, sigma: float) -> float:
    return 1 / math.sqrt(math.pi * frequency * MU0 * sigma) / MM if sigma else math.inf


def _metal(coil: Coil, centre: complex, frequency: float, fineness: float) -> list:
    conductor, depth = coil.conductor, _skin_depth(frequency, coil.conductor.sigma)
    if _is_homogenised(conductor):
        if coil.shape != "circle":
            raise ValueError("litz is homogenised in round coils only")
        part = occ.Circle((centre.real, centre.imag), conductor.diameter / 2 / MM).Face()
        part.edges.maxh = conductor.diameter / 2 / MM / fineness
        return [part]
    if isinstance(conductor, Trace):
        width, height = conductor.width / MM, conductor.height / MM
        part = occ.MoveTo(centre.real - width / 2, centre.imag - height / 2).Rectangle(width, height).Face()
        part.edges.maxh = min(max(width, height) / 4, 6 * depth, 6 * min(width, height)) / fineness
        part.vertices.maxh = min(2 * depth, width, height) / fineness
        return [part]
    radius = (conductor.strand_diameter if isinstance(conductor, Litz) else conductor.diameter) / 2 / MM
    places = [centre + shift / MM for shift in _strands(conductor)]
    if coil.shape != "circle":  # prisms have flat sides, so take the polygon of the same area
        count = round(16 * fineness)
        radius *= math.sqrt(2 * math.pi / count / math.sin(2 * math.pi / count))
        rim = radius * np.exp(2j * math.pi * (np.arange(count + 1) % count) / count)
        outlines = [[occ.Pnt(z.real, z.imag, 0) for z in place + rim] for place in places]
        return [occ.Face(occ.Wire([occ.Segment(*ends) for ends in pairwise(outline)])) for outline in outlines]
    parts = [occ.Circle((place.real, place.imag), radius).Face() for place in places]
    for part in parts:
        part.edges.maxh = min(radius, 4 * depth) / fineness
    return parts


def _half_plane(sides: list, frequency: float, fineness: float) -> tuple[ng.Mesh, dict, dict]:
    """The mesh in millimetres, and the conductivity of each conductor and each plate, by the name of its region."""
    parts, sigmas, plates = [], {}, {}
    reach = 40 if sides[0][0].shape == "circle" else 12
    size = reach * max(coil.outer_diameter + coil.layer_depths[-1] + height for coil, height, _ in sides) / MM
    axis = 0.0 if sides[0][0].shape == "circle" else 0.01 * sides[0][0].radii[0] / MM  # prisms must not collapse
    for side, (coil, height, away) in enumerate(sides):
        for centre in (complex(r, height + away * z) / MM for r in coil.radii for z in coil.layer_depths):
            for part in _metal(coil, centre, frequency, fineness):
                if _is_homogenised(coil.conductor):
                    part.faces.name = f"bundle{side}"
                else:
                    part.faces.name = name = f"turn{side}_{len(parts)}"
                    sigmas[name] = coil.conductor.sigma
                parts.append(part)
        for plate in coil.backing:
            radius, thickness = plate.half_sizes[0] / MM, plate.thickness / MM
            middle = (height + away * (coil.layer_depths[-1] + plate.distance + plate.thickness / 2)) / MM
            part = occ.MoveTo(axis, middle - thickness / 2).Rectangle(radius - axis, thickness).Face()
            part.faces.name = name = f"plate{len(parts)}"
            part.edges.maxh = min(radius / 10, 5 * _skin_depth(frequency, plate.conductivity), 5 * thickness) / fineness
            part.vertices.maxh = thickness / 3 / fineness
            part.edges.Min(occ.X).name = "outer"
            plates[name] = plate
            parts.append(part)
    air = occ.MoveTo(axis, -size).Rectangle(size, 2 * size).Face()
    air.edges.name, air.faces.name = "outer", "air"
    shape = occ.Glue([air - occ.Glue(parts), *parts])
    grading = (0.5 if axis else 0.45) / fineness  # the mesher fails beyond 0.5
    return ng.Mesh(occ.OCCGeometry(shape, dim=2).GenerateMesh(maxh=size / 2, grading=grading)), sigmas, plates


def _levels(coil: Coil, fineness: float) -> np.ndarray:
    """The copies of the half plane, crowded towards the corner: (levels, 2, 2), from (r, 1) to (x, y)."""
    count, stretch = round(3 * fineness), coil.stretch / MM
    fractions = 1 - np.linspace(1, 0, count + 1) ** 2.5
    slope = math.tan(math.pi / SIDES[coil.shape])
    levels = [[[1, 0], [slope * f, stretch * f]] for f in fractions]
    if coil.shape == "rectangle":
        levels += [[[1 - f, 0], [1, stretch]] for f in 1 - fractions[-2::-1]]
    return np.array(levels)


def _swept(flat: ng.Mesh, coil: Coil, fineness: float) -> tuple[ng.Mesh, int]:
    """Half a side of the polygon, or a quarter of a rectangle, and how many of those make a turn."""
    r, z = np.array([vertex.point for vertex in flat.vertices]).T
    levels, mesh = _levels(coil, fineness), meshing.Mesh(dim=3)
    mesh.AddPoints(np.vstack([np.column_stack([np.outer(r, level[:, 0]) + level[:, 1], z]) for level in levels]))
    regions = {name: mesh.AddRegion(name, dim=3) for name in dict.fromkeys(flat.GetMaterials())}
    outer, starts = mesh.AddRegion("outer", dim=2), [1 + len(r) * level for level in range(len(levels))]
    for element in flat.Elements(ng.VOL):
        corners = [vertex.nr for vertex in element.vertices]
        for layer in pairwise(starts):
            mesh.Add(meshing.Element3D(regions[element.mat], [start + i for start in layer for i in corners]))
        for start in (starts[0], starts[-1]):
            mesh.Add(meshing.Element2D(outer, [start + i for i in corners]))
    for element in flat.Elements(ng.BND):
        first, second = (vertex.nr for vertex in element.vertices)
        for near, far in pairwise(starts) if element.mat == "outer" else ():
            mesh.Add(meshing.Element2D(outer, [near + first, near + second, far + second, far + first]))
    return ng.Mesh(mesh), 4 if coil.shape == "rectangle" else 2 * SIDES[coil.shape]
