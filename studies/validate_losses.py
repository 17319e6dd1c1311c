"""Winding resistance and inductance against axisymmetric eddy-current finite elements (NGSolve, the bench extra).

    python studies/validate_losses.py [WORD]

Prints a Markdown table for the cases whose name holds WORD, or for all, and writes the finite-element values to
runs/validate_losses.json. Litz is meshed strand by strand, each with the same current, as ideal twisting makes it.
"""

import json
import math
import sys
from pathlib import Path

import ngsolve as ng
import numpy as np
from netgen import occ

import wptopt
from wptopt.model.coil import Coil
from wptopt.model.conductors import Litz, Trace, Wire

MU0 = 4e-7 * math.pi
MM = 1e-3
CASES = Path(__file__).parent / "data" / "losses_fem.json"


def strand_centres(litz: Litz) -> list[complex]:
    """Strands spread evenly over the bundle, on rings of 1, 6, 12, ..."""
    rings = round((math.sqrt(12 * litz.strands - 3) - 3) / 6)
    if 1 + 3 * rings * (rings + 1) != litz.strands:
        raise ValueError("the mesh needs 7, 19, 37, 61, ... strands")
    step = litz.diameter / 2 / math.sqrt(litz.strands / 3)
    return [0j] + [
        k * step * np.exp(2j * math.pi * (i + 0.3) / (6 * k)) for k in range(1, rings + 1) for i in range(6 * k)
    ]


def mesh_of(coil: Coil, frequency: float, fineness: float) -> tuple[ng.Mesh, int]:
    """The half plane in millimetres, and how many conductors it holds."""
    conductor = coil.conductor
    depth = 1 / math.sqrt(math.pi * frequency * MU0 * conductor.sigma) / MM
    parts = []
    for centre in (complex(r, -z) / MM for r in coil.radii for z in coil.layer_depths):
        if isinstance(conductor, Trace):
            width, height = conductor.width / MM, conductor.height / MM
            part = occ.MoveTo(centre.real - width / 2, centre.imag - height / 2).Rectangle(width, height).Face()
            part.edges.maxh = min(max(width, height) / 6, 6 * depth, 3 * min(width, height)) / fineness
            part.vertices.maxh = min(depth, width, height) / fineness
            parts.append(part)
        else:
            solid = isinstance(conductor, Wire)
            radius = (conductor.diameter if solid else conductor.strand_diameter) / 2 / MM
            for shift in [0j] if solid else strand_centres(conductor):
                place = centre + shift / MM
                part = occ.Circle((place.real, place.imag), radius).Face()
                part.edges.maxh = min(radius / (2 if solid else 1), 3 * depth) / fineness
                parts.append(part)
    for index, part in enumerate(parts):
        part.faces.name = f"turn{index}"
    count = len(parts)
    for index, plate in enumerate(coil.backing):
        radius, thickness = plate.diameter / 2 / MM, plate.thickness / MM
        part = (
            occ.MoveTo(0, -(coil.layer_depths[-1] + plate.distance) / MM - thickness)
            .Rectangle(radius, thickness)
            .Face()
        )
        part.faces.name = f"plate{index}"
        skin = 1 / math.sqrt(math.pi * frequency * MU0 * plate.conductivity) / MM if plate.conductivity else math.inf
        part.edges.maxh = min(radius / 20, 3 * skin, 3 * thickness) / fineness
        part.vertices.maxh = thickness / 5 / fineness
        parts.append(part)
    size = 100 * (coil.radii[-1] + coil.layer_depths[-1]) / MM
    air = occ.MoveTo(0, -size).Rectangle(size, 2 * size).Face()
    air.edges.name = "outer"
    air.faces.name = "air"
    for part in parts[count:]:
        part.edges.Min(occ.X).name = "outer"
    shape = occ.Glue([air - occ.Glue(parts), *parts])
    mesh = ng.Mesh(occ.OCCGeometry(shape, dim=2).GenerateMesh(maxh=size / 4, grading=0.5))
    mesh.Curve(4)
    return mesh, count


def finite_elements(coil: Coil, frequency: float, *, fineness: float = 1.0, order: int = 4) -> complex:
    """The impedance (Ω) of a circular coil with round plates."""
    mesh, count = mesh_of(coil, frequency, fineness)
    omega, sigma, r = 2 * math.pi * frequency, coil.conductor.sigma, ng.x
    plates = {f"plate{index}": plate for index, plate in enumerate(coil.backing)}
    reluctivity = mesh.MaterialCF({n: 1 / (p.permeability * (1 - 1j * p.loss_tangent)) for n, p in plates.items()}, 1)
    conductivity = mesh.MaterialCF({"turn.*": sigma} | {n: p.conductivity for n, p in plates.items()}, 0)
    space = ng.H1(mesh, order=order, complex=True, dirichlet="outer")
    u, v = space.TnT()
    curls = (ng.grad(u)[0] + u / r) * (ng.grad(v)[0] + v / r) + ng.grad(u)[1] * ng.grad(v)[1]
    eddy = 1j * omega * MU0 * MM**2 * conductivity * u * v
    form = ng.BilinearForm((reluctivity * curls + eddy) * r * ng.dx(bonus_intorder=2), symmetric=True).Assemble()
    inverse = form.mat.Inverse(space.FreeDofs(), inverse="sparsecholesky")

    # One volt around each conductor in turn gives the admittance matrix.
    regions = [mesh.Materials(f"turn{index}") for index in range(count)]
    sources = [ng.LinearForm(v * ng.dx(definedon=region)).Assemble().vec for region in regions]
    admittance = np.diag([sigma * MM * ng.Integrate(1 / r, mesh, definedon=region, order=8) for region in regions]) + 0j
    potential = sources[0].CreateVector()
    for row, source in zip(admittance, sources, strict=True):
        potential.data = inverse * source
        row -= [1j * omega * MU0 * sigma**2 * MM**3 * ng.InnerProduct(potential, s, conjugate=False) for s in sources]
    strands = count // (coil.turns * coil.layers)
    return complex(2 * math.pi * np.linalg.solve(admittance, np.ones(count)).sum() / strands**2)


def main(word: str = "") -> None:
    ng.SetNumThreads(1)
    cases = [case for case in json.loads(CASES.read_text(encoding="utf-8")) if word in case["name"]]
    print("| case | R / R_dc | error of R | error of L | warns |\n| --- | ---: | ---: | ---: | --- |")
    for case in cases:
        design = wptopt.config.load_design(case["design"]).design()
        impedance = finite_elements(design.tx, design.frequency)
        case["resistance"], case["inductance"] = impedance.real, impedance.imag / (2 * math.pi * design.frequency)
        model = wptopt.evaluate(case["design"])
        errors = " | ".join(
            f"{100 * (model[f'tx.{name}'] / case[name] - 1):+.2f} %" for name in ("resistance", "inductance")
        )
        ratio = case["resistance"] / model["tx.dc_resistance"]
        print(f"| {case['name']} | {ratio:.1f} | {errors} | {'yes' if model['warnings'] else ''} |", flush=True)
    Path("runs").mkdir(exist_ok=True)
    Path("runs/validate_losses.json").write_text(json.dumps(cases, indent=1), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
