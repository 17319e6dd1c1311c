"""Two copper windings in any pose, by partial elements (PEEC) of high order, sharing nothing with the model.

The current density J fills the metal in three dimensions. It is a sum of polynomials across and along each turn, so it
can move sideways along a turn, cut a corner, and swirl where another turn crosses. Galerkin's method gives

    (R + jωL) x = v,    R = ∫ J·J′ / σ dV,    L = µ₀/4π ∫∫ J·J′ / r dV dV′.

Coils are circles or rectangles, of wire or trace. A thick, wide ferrite behind tx is taken as a half space, by images.

`validate_pairs.py --cross-check` compares `FINE` with finite elements on close coaxial pairs: round wire, round traces,
wire on ferrite, and squares of trace. R agrees within 0.13 %, and L, M and the force within 0.02 %. The change from
`COARSE` to `FINE` is stored with each solution. It overstates the error of `FINE`, most for traces thicker than the
skin: 35 µm at 6.78 MHz changes R by over 4 %, and is the case that agrees within 0.13 %.
"""

import math
from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu
from scipy.spatial.transform import Rotation

from peec.kernel import neumann
from peec.section import Disk, Rectangle, section
from peec.turn import Turn, arcs, sides, turn
from wptopt import Coil, Trace, Wire

MM = 1e-3
COPPER = 58e6 * MM  # S/mm
MU0_OVER_4PI = 1e-7 * MM  # H/mm
LIFT = 1e-4  # mm: the step of the virtual displacement


class Resolution(NamedTuple):
    wire: Disk
    trace: Rectangle
    nodes: int  # Gauss points along a panel
    longest: float  # of a panel, in gaps
    corner: float  # length of the panels at a corner, in conductor widths


FINE = Resolution(Disk(7), Rectangle(12, 2), nodes=6, longest=4, corner=1.5)
COARSE = Resolution(Disk(6), Rectangle(9, 1), nodes=5, longest=5, corner=2)


class Placed(NamedTuple):
    """A turn whose point x lies at `axes` @ x + `origin`."""

    turn: Turn
    side: int
    axes: np.ndarray
    origin: np.ndarray


class Block(NamedTuple):
    """The inductances between two turns: `kernel` between nodes and modes, times `mixing` between their axes."""

    target: int
    source: int
    kernel: np.ndarray
    mixing: np.ndarray


def _turns(coil: Coil, away: int, gap: float, resolution: Resolution) -> Iterator[Turn]:
    conductor = coil.conductor
    if coil.shape not in ("circle", "square", "rectangle") or not isinstance(conductor, Wire | Trace):
        raise ValueError("partial elements take circles and rectangles of wire or trace")
    if isinstance(conductor, Trace):
        width = conductor.width / MM
        cut = section(resolution.trace, width, conductor.thickness / MM)
    else:
        width = conductor.diameter / MM
        cut = section(resolution.wire, width, width)
    for depth in coil.layer_depths:
        for radius in np.array(coil.radii) / MM:
            along = away * depth / MM, resolution.nodes, resolution.longest * gap
            if coil.shape == "circle":
                panels = arcs(cut, radius, *along)
            else:
                panels = sides(cut, (radius, radius + coil.stretch / MM), *along, resolution.corner * width)
            yield turn(cut, panels, coil.shape == "circle", COPPER)


def _ferrite(pair) -> tuple[float, float] | None:
    """The height of the ferrite's face, and the strength (µ − 1) / (µ + 1) of the images in it."""
    if pair.rx.backing or [plate.material for plate in pair.tx.backing] not in ([], ["ferrite"]):
        raise ValueError("images stand for one ferrite behind tx only")
    if not pair.tx.backing:
        return None
    (plate,) = pair.tx.backing
    return -(pair.tx.layer_depths[-1] + plate.distance) / MM, (plate.permeability - 1) / (plate.permeability + 1)


def _blocks(placed: list[Placed], ferrite: tuple | None, only_moving: bool = False) -> Iterator[Block]:
    """The upper triangle of L, directly and through the images; or only the blocks that change as rx moves."""
    for (i, target), (j, source) in combinations_with_replacement(enumerate(placed), 2):
        views = []
        if not only_moving or target.side != source.side:
            views.append((target.axes, target.origin, 1.0, i == j))
        if ferrite and (not only_moving or target.side or source.side):
            (height, strength), mirror = ferrite, np.diag([1.0, 1.0, -1.0])
            views.append((mirror @ target.axes, mirror @ target.origin + [0, 0, 2 * height], strength, False))
        for axes, origin, strength, is_itself in views:
            places = (target.turn.positions @ axes.T + origin - source.origin) @ source.axes
            kernel = neumann(target.turn, places, source.turn, is_itself)
            yield Block(i, j, kernel, MU0_OVER_4PI * strength * axes.T @ source.axes)


def _flux(placed: list[Placed], blocks, currents: np.ndarray) -> np.ndarray:
    """L @ `currents`, which is real and (unknowns, columns)."""
    columns = currents.shape[1]
    parts = np.split(currents, np.cumsum([each.turn.moments.shape[1] for each in placed])[:-1])
    moments = [(each.turn.moments @ part).T.reshape(columns, 3, -1) for each, part in zip(placed, parts, strict=True)]
    potentials = [np.zeros_like(each) for each in moments]
    for target, source, kernel, mixing in blocks:
        mixed = (mixing @ moments[source]).reshape(3 * columns, -1)
        potentials[target] += (mixed @ kernel.T).reshape(columns, 3, -1)
        if target != source:
            mixed = (mixing.T @ moments[target]).reshape(3 * columns, -1)
            potentials[source] += (mixed @ kernel).reshape(columns, 3, -1)
    pairs = zip(placed, potentials, strict=True)
    return np.vstack([each.turn.moments.T @ potential.reshape(columns, -1).T for each, potential in pairs])


def _ports(placed: list[Placed], blocks: list[Block], omega: float) -> tuple[np.ndarray, np.ndarray]:
    """Z, and the unknowns with 1 A in each coil in turn. The eddy currents lie in a growing Krylov space of R⁻¹L."""
    resistance = sparse.block_diag([each.turn.resistance for each in placed], format="csc")
    terminals = np.cumsum([0, *(each.turn.resistance.shape[0] for each in placed[:-1])])
    eddies = np.setdiff1d(np.arange(resistance.shape[0]), terminals)
    ordering = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
    factors = splu(resistance[eddies][:, eddies], **ordering)

    def driven_by(voltages: np.ndarray) -> np.ndarray:
        currents = np.zeros_like(voltages)
        currents[eddies] = factors.solve(voltages[eddies])
        return currents

    basis = np.zeros((resistance.shape[0], 2))
    basis[terminals, [each.side for each in placed]] = 1
    basis -= driven_by(resistance @ basis)  # the currents at DC
    drops, fluxes, previous = resistance @ basis, _flux(placed, blocks, basis), np.inf
    for _ in range(100):
        new = driven_by(fluxes[:, -2:])
        for _ in range(2):  # orthogonal in R; twice, against rounding
            new -= basis[:, 2:] @ (drops[:, 2:].T @ new)
        new = new @ linalg.inv(linalg.cholesky(new.T @ (resistance @ new)))
        basis, drops = np.hstack([basis, new]), np.hstack([drops, resistance @ new])
        fluxes = np.hstack([fluxes, _flux(placed, blocks, new)])
        reduced = basis.T @ drops + 1j * omega * (basis.T @ fluxes)
        amounts = np.vstack([np.eye(2), -np.linalg.solve(reduced[2:, 2:], reduced[2:, :2])])
        impedance = reduced[:2] @ amounts
        if abs(impedance - previous).max() < 1e-5 * impedance.real.diagonal().min():
            return impedance, basis @ amounts
        previous = impedance
    raise ArithmeticError("the eddy currents did not converge")


def solve(pair, resolution: Resolution) -> tuple[np.ndarray, float]:
    """Z (Ω) of a `pair_cases.Pair`, and the axial force (N) on rx with 1 A RMS in phase in both coils."""
    axes = Rotation.from_euler("zy", [pair.rotation, pair.tilt_y], degrees=True).as_matrix()
    centre, ferrite = np.array([*pair.offset, pair.gap]), _ferrite(pair)
    placed = [Placed(each, 0, np.eye(3), np.zeros(3)) for each in _turns(pair.tx, -1, pair.gap, resolution)]
    placed += [Placed(each, 1, axes, centre) for each in _turns(pair.rx, 1, pair.gap, resolution)]
    impedance, currents = _ports(placed, list(_blocks(placed, ferrite)), 2 * math.pi * pair.frequency)

    # By virtual work: F = ½ d(xᴴ L x)/dz, with the currents x held as they are.
    both = currents.sum(axis=1)
    parts, energies = np.column_stack([both.real, both.imag]), []
    for step in (-LIFT / 2, LIFT / 2):
        moved = [each._replace(origin=each.origin + np.array([0, 0, step * each.side])) for each in placed]
        energies.append((parts * _flux(moved, _blocks(moved, ferrite, only_moving=True), parts)).sum() / 2)
    return impedance, (energies[1] - energies[0]) / (LIFT * MM)
