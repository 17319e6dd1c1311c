"""G: the field that the eddy currents of two windings have at each other, through the air and the plates.

See docs/theory/eddy-currents.md, "Through the plates".
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import Protocol

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.model.geometry.frames import Frames
from wptopt.model.solvers.air.loops import Loops
from wptopt.model.solvers.eddies import stations
from wptopt.model.solvers.eddies.dipoles import Dipoles, add_coupling
from wptopt.model.solvers.eddies.lines import Lines
from wptopt.model.solvers.eddies.scattering import Couplings
from wptopt.model.solvers.eddies.stations import AXIAL, OUTWARDS

_NOTHING = np.zeros((0, 0, 0))
_STEP = 1e-3
"""Of the distance between the windings: the spacing of two opposed currents that stand for a ring of dipoles."""


class Plates(Protocol):
    """The plates' solution in one pose. Fields are (2, P, 3) in the world, per ampere of each winding, T/A."""

    def exchange_field(self, port: int, points: Floats) -> Complexes:
        """What all plates add at `points` on one side's winding because the other side is present."""

    def field_of(self, port: int, points: Floats) -> Complexes:
        """What one side's plates add at `points` on the other's winding."""

    def exchange_inductance(self, currents: Sequence[Sequence[Loops]]) -> Complexes:
        """What all plates add between some `currents` within each winding, because the other side is present, H."""


def couplings(lines: Sequence[Lines], frames: Sequence[Frames], plates: Plates | None) -> Couplings:
    """For two windings placed in `frames`."""
    first, second = lines
    direct = _between(first, frames[0], second, frames[1], [(0, 0)])
    if plates is None:
        return Couplings(direct, _NOTHING, _NOTHING)
    # Each line acts together with its image in its own plates, and sees both mirrored in the other's.
    copies = list(product(range(len(first.targets)), range(len(second.targets))))[1:]
    in_front = [_in_front(first, frames[0], second, frames[1]), _in_front(second, frames[1], first, frames[0])]
    between = _between(first, frames[0], second, frames[1], copies) * in_front[0].mT * in_front[1]
    mirrored = [
        _mirrored(first, frames[0], second, frames[1]) * in_front[0].mT * in_front[0],
        _mirrored(second, frames[1], first, frames[0]) * in_front[1].mT * in_front[1],
    ]

    # Images are right for short waves only. For the longest, the plates' own solution takes their place.
    shapes, duals, currents = zip(*map(_long_waves, lines), strict=True)
    exact = plates.exchange_inductance(currents).real
    own, other = slice(len(currents[0])), slice(len(currents[0]), None)
    between += duals[0].T @ (exact[own, other] - shapes[0] @ between @ shapes[1].T) @ duals[1]
    for block, part, shape, dual in zip(mirrored, (own, other), shapes, duals, strict=True):
        block += dual.T @ (exact[part, part] - shape @ block @ shape.T) @ dual
    return Couplings(direct + between, *mirrored)


def _between(first: Lines, at: Frames, second: Lines, frames: Frames, copies: list[tuple[int, int]]) -> Floats:
    """On `first` from `second`, summed over pairs of `copies`: 0 for the lines themselves, and 1 for their images.

    Each line is exact as a source and a point as a target. The mean of both ways round is reciprocal.
    """
    there = _coupling(first, at, second, frames, [(first.targets[i], second.sources[j]) for i, j in copies])
    back = _coupling(second, frames, first, at, [(second.targets[j], first.sources[i]) for i, j in copies])
    there += back.mT
    there /= 2
    return there


def _in_front(own: Lines, at: Frames, other: Lines, frames: Frames) -> Floats:
    """(m, 1, unknowns): 1 for the lines that lie well in front of the `other`'s mirror plane, and 0 near or behind it.

    The plane has no rim, so that a winding beside the plates can cross it, and would meet the images behind it.
    """
    if other.mirror is None:
        return np.ones((len(at.origins), 1, own.unknowns))
    seen = at.seen_from(frames)
    heights = np.min([seen.outwards(each.centres.reshape(-1, 3))[..., 2] for each in own.targets], axis=0)
    return _for_both_moments(own, np.clip(2 * (heights - other.mirror.height) / own.distance - 1, 0, 1))


def _for_both_moments(lines: Lines, values: Floats) -> Floats:
    """From (m, stations × nodes) to (m, 1, unknowns)."""
    return values.reshape(len(values), len(lines.roots), 1, -1).repeat(2, axis=2).reshape(len(values), 1, -1)


def _mirrored(own: Lines, at: Frames, other: Lines, frames: Frames) -> Floats:
    """On a winding from its own image in the `other`'s plates."""
    if other.mirror is None:
        return np.zeros((len(at.origins), own.unknowns, own.unknowns))
    seen = at.seen_from(frames)
    block = _coupling(own, seen, own, seen.mirrored(other.mirror.height), list(product(own.targets, own.sources)))
    covered = other.mirror.coverage(seen.outwards(own.places.points.reshape(-1, 3)))
    roots = _for_both_moments(own, np.sqrt(covered))
    block *= other.mirror.strength / 2 * roots * roots.mT
    return block + block.mT


def _coupling(target: Lines, at: Frames, source: Lines, frames: Frames, pairs: list[tuple[Dipoles, Dipoles]]) -> Floats:
    count, nodes = target.roots.shape
    coupling = np.zeros((len(at.origins), count, 2, nodes, source.unknowns))
    for targets, sources in pairs:
        add_coupling(targets, at, sources, frames, coupling)
    return coupling.reshape(-1, target.unknowns, source.unknowns)


def _long_waves(lines: Lines) -> tuple[Floats, Floats, list[Loops]]:
    """Up to four spreads of moment that are the same all along each turn: even, or growing across the turns.

    Returns them as rows (spreads, unknowns), the rows that give how much of each some moments hold, and each as the
    pairs of opposed currents that have those moments.
    """
    nodes = lines.nodes
    across = (nodes.radii - nodes.radii @ nodes.turns / nodes.turns.sum()) / lines.distance
    profiles = [np.ones(len(across)), across] if np.ptp(nodes.radii) else [np.ones(len(across))]
    spreads = list(product((OUTWARDS, AXIAL), profiles))
    step = _STEP * lines.distance
    per_moment = nodes.turns / (2 * np.pi * stations.circle_radii(lines.coil, nodes.radii) * step)
    duals = np.zeros((len(spreads), len(lines.roots), 2, len(across)))
    currents = []
    for dual, (direction, spread) in zip(duals, spreads, strict=True):
        dual[:, direction] = spread * lines.roots
        wider, higher = (step / 2, 0.0) if direction == AXIAL else (0.0, -step / 2)
        radii = np.concatenate([nodes.radii + wider, nodes.radii - wider])
        heights = np.concatenate([nodes.heights + higher, nodes.heights - higher])
        weights = np.concatenate([per_moment * spread, -per_moment * spread])
        currents.append(lines.loops._replace(radii=radii, heights=heights, weights=weights))
    shapes = duals * nodes.turns
    duals /= (duals * shapes).sum(axis=(1, 2, 3), keepdims=True)
    return shapes.reshape(len(spreads), -1), duals.reshape(len(spreads), -1), currents
