"""Any coils and plates in any pose: 3-D finite elements in the T–Ω form, H = Hₛ + T − ∇Ω.

Hₛ is the Biot–Savart field of the turns' centre lines, and T, whose curl is the eddy current, exists in metal only.
Within each plate Hₛ is replaced by the nearest gradient in Ω's own space, so nothing cancels at high permeability.
The elements give what the plates add to each inductance; the windings' own share, in air, is taken from wptopt.
"""

import math
from dataclasses import replace
from importlib.metadata import distributions
from itertools import product

import ngsolve as ng
import numpy as np

from fem.common import MM, MU0, Result, permeability, place_plates
from fem.extrusion import mesh_of
from wptopt import CoilPair

_SOLVER = "pardiso" if any(distributions(name="mkl")) else "sparsecholesky"  # the first is several times faster


def _circle_field(radius: float, x, y, z):
    """From the elliptic integrals K and E, by the arithmetic-geometric mean."""
    r = ng.sqrt(x * x + y * y)
    far, near = (radius + r) ** 2 + z * z, (radius - r) ** 2 + z * z
    a, b, deficit = ng.CF(1), ng.sqrt(near / far), (1 - near / far) / 2
    for step in range(6):
        a, b, deficit = (a + b) / 2, ng.sqrt(a * b), deficit + 2**step * (a - b) * (a - b) / 4
    scale = 1 / (4 * a * ng.sqrt(far))
    radial = scale * z / (r * r) * ((1 - deficit) * (radius**2 + r * r + z * z) / near - 1)
    return ng.CF((radial * x, radial * y, scale * ((1 - deficit) * (radius**2 - r * r - z * z) / near + 1)))


def _polygon_field(corners: np.ndarray, x, y, z):
    arms = [ng.CF((x - cx, y - cy, z)) for cx, cy in corners]
    ends = [(arm, ng.Norm(arm)) for arm in arms]
    field = ng.CF((0, 0, 0))
    for (u, a), (v, b) in zip(ends, ends[1:] + ends[:1], strict=True):
        field = field + (a + b) / (4 * math.pi * a * b * (a * b + u * v)) * ng.Cross(u, v)
    return field


def _source(coil, side: int, pose):
    """Hₛ per ampere, 1/mm."""
    centre, matrix = (pose.centre / MM, pose.matrix) if side else (np.zeros(3), np.eye(3))
    turn = ng.CF(tuple(matrix.ravel()), dims=(3, 3))
    local = turn.trans * (ng.CF((ng.x, ng.y, ng.z)) - ng.CF(tuple(centre)))
    field = ng.CF((0, 0, 0))
    for depth in coil.layer_depths:
        at = local[0], local[1], local[2] - (depth if side else -depth) / MM
        for radius in coil.radii:
            if coil.shape == "circle":
                field = field + _circle_field(radius / MM, *at)
            else:
                field = field + _polygon_field(coil.outline(radius) / MM, *at)
    return (turn * field).Compile()


def _total(fields):
    return sum(fields, ng.CF((0, 0, 0)))


def _in_air(coils, pose) -> np.ndarray:
    bare = [replace(coil, backing=()) for coil in coils]
    inductance = np.diag([coil.inductance for coil in bare])
    if len(bare) == 2:
        inductance[0, 1] = inductance[1, 0] = CoilPair(*bare, **pose._asdict()).mutual_inductance
    return inductance


def solve(coils, pose, frequency: float, *, order: int = 2, fineness: float = 1.0, lift: float = 0.0) -> Result:
    """Only a half or a quarter is meshed if the pose has mirror symmetry.

    `lift` (m) raises rx by stretching the mesh of `pose`, so that differences show no noise from meshing.
    """
    placed = place_plates(coils, pose.gap, frequency)
    mirrored = tuple(
        not (pose.rotation or a or b) for a, b in ((pose.offset_x, pose.tilt_y), (pose.offset_y, pose.tilt_x))
    )
    mesh = mesh_of(coils, placed, pose, fineness, mirrored, lift)
    pose = pose._replace(gap=pose.gap + lift)
    regions = [mesh.Materials(f"plate{index}") for index in range(len(placed))]
    mus = [permeability(each.plate, frequency) for each in placed]
    metals = [index for index, each in enumerate(placed) if each.skin < math.inf]
    is_complex = bool(metals) or np.iscomplexobj(mus)

    real = ng.H1(mesh, order=order)
    sources, gradients = [_source(coil, side, pose) for side, coil in enumerate(coils)], []
    for region in regions:
        own = ng.Compress(real, real.GetDofs(region))
        u, v = own.TnT()
        form = ng.BilinearForm((ng.grad(u) * ng.grad(v) + 1e-12 * u * v) * ng.dx(definedon=region)).Assemble()
        inverse, found = form.mat.Inverse(inverse="sparsecholesky"), []
        for source in sources:
            load = ng.LinearForm(source * ng.grad(v) * ng.dx(definedon=region, bonus_intorder=4)).Assemble()
            potential = ng.GridFunction(own)
            potential.vec.data = inverse * load.vec
            found.append(ng.grad(potential))
        gradients.append(found)

    spaces = [ng.H1(mesh, order=order, complex=is_complex)]
    if metals:
        metal = mesh.Materials("|".join(f"plate{index}" for index in metals))
        edges = ng.HCurl(mesh, order=order, nograds=True, complex=True)
        spaces.append(ng.Compress(edges, edges.GetDofs(metal) & ~edges.GetDofs(~metal)))
    space = ng.FESpace(spaces)
    trial, test = space.TrialFunction(), space.TestFunction()
    mu = mesh.MaterialCF({f"plate{index}": value for index, value in enumerate(mus)}, 1)
    form = ng.BilinearForm(space, symmetric=True, symmetric_storage=True)
    form += mu * (ng.grad(trial[0]) * ng.grad(test[0])) * ng.dx
    for index in metals:
        t, w = trial[1], test[1]
        ohmic = placed[index].skin ** 2 / 2j * (ng.curl(t) * ng.curl(w))
        overlap = (1 + 1e-7) * (t * w) - t * ng.grad(test[0]) - ng.grad(trial[0]) * w  # T and ∇Ω share some functions
        form += (ohmic + overlap) * ng.dx(definedon=regions[index])
    free = ng.BitArray(space.FreeDofs())
    free[0] = False  # Ω's constant
    form.Assemble().mat.inverse_flags = {"ordering": "metis", "refinement": 1}
    inverse = form.mat.Inverse(free, inverse=_SOLVER)

    loads, solutions = [], []
    for side in range(len(coils)):
        load, solution = ng.LinearForm(space), ng.GridFunction(space)
        for index, region in enumerate(regions):
            tested = -test[1] if index in metals else (mus[index] - 1) * ng.grad(test[0])
            load += gradients[index][side] * tested * ng.dx(definedon=region)
        solution.vec.data = inverse * load.Assemble().vec
        loads.append(load.vec.FV().NumPy().copy())
        solutions.append(solution)
    change = -np.array(loads) @ np.array([solution.vec.FV().NumPy() for solution in solutions]).T + 0j
    reaction, inside = -_total(ng.grad(solution.components[0]) for solution in solutions), {}
    for index, (region, value, found) in enumerate(zip(regions, mus, gradients, strict=True)):
        if index not in metals:
            products = [[ng.Integrate(a * b, mesh, definedon=region, order=2 * order) for a in found] for b in found]
            change += (value - 1) * np.array(products)
            inside[f"plate{index}"] = value * (_total(found) + reaction)
    moments = [
        _total(solution.components[1] for solution in solutions)
        if index in metals
        else (1 - 1 / value) * inside[f"plate{index}"]
        for index, value in enumerate(mus)
    ]
    solved = mesh.MaterialCF(inside, reaction)
    outside = mesh.MaterialCF(dict.fromkeys(inside, 0), 1) * _total(sources)  # apart, since it is slow if made complex

    def flux_density(points, fields=(solved, outside)):
        signs = np.where((points < 0) & [*mirrored, False], -1, 1)
        found = mesh(*(signs * points / MM).T.copy())
        return MU0 / MM * signs * sum(field(found) for field in fields)

    def stray_field(point):
        """The elements are coarse far away, so this sums the dipoles of the solved plates and their mirror images."""
        total = flux_density(point[None], [outside])[0] + 0j
        for signs in map(np.array, product(*((1, -1)[: 1 + fold] for fold in (*mirrored, False)))):
            arm = ng.CF(tuple(signs * point / MM)) - ng.CF((ng.x, ng.y, ng.z))
            for region, moment in zip(regions, moments, strict=True):
                dipole = (3 / (arm * arm) * (moment * arm) * arm - moment) / (4 * math.pi * ng.Norm(arm) ** 3)
                total += MU0 / MM * signs * ng.Integrate(dipole, mesh, definedon=region, order=2 * order)
        return total

    inductance = _in_air(coils, pose) + 2 ** sum(mirrored) * MU0 * MM * change
    return Result(inductance, flux_density, stray_field, space.ndof)
