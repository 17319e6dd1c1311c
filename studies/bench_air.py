"""Coils in air beside their peers, on one thread: coaxial M, a map of M, and the force and torque of a tilted pair.

Needs the `bench` extra. Run: python studies/bench_air.py
"""

import cfsem
import magpylib
import mpmath
import numpy as np
from scipy.spatial.transform import Rotation
from scipy.special import ellipe, ellipk
from timing import print_table, seconds, side_by_side

from wptopt import Coil, CoilPair, Wire

MU0 = 4e-7 * np.pi
TX = Coil.circle(turns=20, inner_radius=0.02, pitch=0.002, conductor=Wire(1e-3))
RX = Coil.circle(turns=20, inner_radius=0.01, pitch=0.0015, conductor=Wire(1e-3))
R1, R2 = np.array(TX.radii), np.array(RX.radii)


def error(found, truth):
    return np.abs(found - truth).max() / np.abs(truth).max()


def row(task, peer, ours, theirs, errors):
    times = f"{1e3 * ours:.3g} ms", f"{1e3 * theirs:.3g} ms"
    return task, peer, *times, f"{theirs / ours:.3g}×", *(f"{each:.0e}" for each in errors)


def coaxial():
    """cfsem gets its best case, one call for every gap."""

    def exact(gap):
        with mpmath.workdps(40):
            total = 0
            for a, b in ((mpmath.mpf(a), mpmath.mpf(b)) for a in R1 for b in R2):
                m = 4 * a * b / ((a + b) ** 2 + mpmath.mpf(gap) ** 2)
                total += mpmath.sqrt(a * b / m) * ((2 - m) * mpmath.ellipk(m) - 2 * mpmath.ellipe(m))
            return MU0 * float(total)

    def peer():
        radii, heights = np.tile(R2, len(gaps)), np.repeat(gaps, len(R2))
        flux = cfsem.flux_circular_filament(np.ones(len(R1)), R1, np.zeros(len(R1)), radii, heights, par=False)
        return flux.reshape(len(gaps), -1).sum(axis=1)

    gaps, pair = np.linspace(0.002, 0.06, 10_000), CoilPair(TX, RX, gap=0.02)
    (ours, found), (theirs, other) = side_by_side(lambda: pair.scan("mutual_inductance", gap=gaps), peer)
    truth = np.array([exact(gap) for gap in gaps[::1111]])
    errors = (np.abs(each[::1111] / truth - 1).max() for each in (found, other))
    return row("coaxial M, 10,000 gaps", "cfsem", ours, theirs, errors)


def grover(offsets, gaps, nodes):
    """Grover's integral for parallel axes over every pair of turns, by the midpoint rule, as it is periodic."""
    cos = np.cos((np.arange(nodes) + 0.5) * np.pi / nodes)
    a, b = R1[:, None, None], R2[:, None]
    result = np.empty((len(offsets), len(gaps)))
    for i, offset in enumerate(offsets):
        v = np.sqrt(1 + (offset / b) ** 2 - 2 * offset / b * cos)
        weight = np.sqrt(a * b) * (1 - offset / b * cos) / v**1.5
        for j, gap in enumerate(gaps):
            m = 4 * a * b * v / ((a + b * v) ** 2 + gap**2)
            result[i, j] = (weight * ((2 - m) * ellipk(m) - 2 * ellipe(m)) / np.sqrt(m)).sum()
    return MU0 * result / nodes


def offset_map():
    """The peer gets the fewest nodes that reach 1e-6."""
    offsets, gaps, pair = np.linspace(0, 0.06, 50), np.linspace(0.005, 0.04, 20), CoilPair(TX, RX, gap=0.02)
    truth = grover(offsets, gaps, 256)
    nodes = next(n for n in range(8, 256, 4) if error(grover(offsets, gaps[:1], n), truth[:, :1]) < 1e-6)
    (ours, found), (theirs, other) = side_by_side(
        lambda: pair.scan("mutual_inductance", offset_x=offsets[:, None], gap=gaps),
        lambda: grover(offsets, gaps, nodes),
    )
    peer = f"Grover's integral, {nodes} nodes"
    return row("M over 50 offsets × 20 gaps", peer, ours, theirs, (error(each, truth) for each in (found, other)))


def tilted():
    """magpylib's error falls with the square of its mesh, so two fine meshes extrapolate to the truth."""
    pose = {"gap": 0.02, "offset_x": 0.012, "offset_y": -0.005, "tilt_x": 0.2, "tilt_y": 0.1}
    centre = np.array([pose["offset_x"], pose["offset_y"], pose["gap"]])
    turn = Rotation.from_euler("xy", [pose["tilt_x"], pose["tilt_y"]])
    sources = magpylib.Collection([magpylib.current.Circle(current=1, diameter=2 * r) for r in R1])

    def peer(mesh):
        keys = {"current": 1, "position": centre, "orientation": turn}
        targets = [magpylib.current.Circle(diameter=2 * r, **keys) for r in R2]
        return lambda: (
            np.sum(magpylib.getFT(sources, targets, pivot=centre, meshing=mesh), axis=1) * MU0 / magpylib.mu_0
        )

    def own():
        names = ["force_x", "force_y", "axial_force", "torque_x", "torque_y", "torque_z"]
        return np.reshape(list(CoilPair(TX, RX, **pose).metrics(names).values()), (2, 3))

    def worst(found):
        return max(error(*each) for each in zip(found, truth, strict=True))

    truth = (4 * peer(2048)() - peer(1024)()) / 3
    ours, found = seconds(own, 101)
    rows = []
    for wanted in (1e-4, 1e-6):
        mesh = next(n for n in (2**power for power in range(4, 13)) if worst(peer(n)()) < wanted)
        theirs, other = seconds(peer(mesh))
        name = f"magpylib `getFT`, {mesh} cells a turn"
        rows.append(row("force and torque, tilted", name, ours, theirs, (worst(found), worst(other))))
    return rows


if __name__ == "__main__":
    header = ["20 × 20 turns", "peer", "wptopt", "peer's time", "ratio", "our error", "peer's error"]
    print_table(header, [coaxial(), offset_map(), *tilted()])
