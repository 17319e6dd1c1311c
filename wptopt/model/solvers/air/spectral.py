"""M, force and torque of parallel round coils in many poses at once, from their Hankel spectra.

It applies where both windings are `Symmetry.ROUND` and a plane parts them. The spectra cost a Bessel function for each
filament and wavenumber k, once for a pair of coils; each pose then costs a few products for each wavenumber. A pose's
wavenumbers depend on that pose alone, and so does its result.

Equation numbers are those of docs/theory/air.md. Lengths are in m, and wavenumbers in 1/m.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.compiling import kernel
from wptopt.formulas._loop import MU0
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.pose import GAP, OFFSET_X, OFFSET_Y
from wptopt.model.solvers.air.bessel import bessel, bessel_table
from wptopt.model.solvers.air.loops import gauss_rule
from wptopt.model.solvers.air.windings import Rules, Windings, filaments_of, gauss_rules, strips

ORDER = 32
"""Gauss nodes in one panel of the integral over k."""
_PHASE = 60.0  # Gauss's rule of that order integrates this many radians of a wave to 1e-13
_DECAY = 32.0  # the integral ends where kh is this, and e^(−kh) is 1e-14
_FIRST_OCTAVE = 1.5  # in sums of the coils' radii: offsets up to half that sum share the widest panels
_FARTHEST = 20.0  # offsets, in sums of the coils' radii, beyond which the integral would lose digits to cancellation
_LEAST_GAP = 1e-9  # in the same unit; it only keeps a division finite
_NEGLIGIBLE = 1e-60  # a decay below this is set to zero before it becomes subnormal, which is slow
_MUTUAL, _AXIAL, _RADIAL, _TIPPING = range(4)  # the integrals of equation (12)


class Panels(NamedTuple):
    """How the integral over k is divided for each pose, both (n,)."""

    width: Floats
    """Of one panel of `ORDER` nodes."""
    needed: Floats
    """How many panels; inf if the method does not apply to the pose."""


class _Poses(NamedTuple):
    """What the compiled loop needs of each pose: `coils` and `filaments` are (n, 2), and the others (n,)."""

    coils: Ints
    filaments: Ints
    gap: Floats
    offset: Floats
    panel_width: Floats
    nodes: Ints


def panels(tx: Coils, rx: Coils, index: Ints, poses: Floats) -> Panels:
    """How to integrate each of `poses` (n, 6): equation (13). `index` (n, 2) selects its coils."""
    size = np.zeros(len(poses))  # the sum of the outermost filaments' radii
    nearest = farthest = poses[:, GAP]  # along the axis, between a filament of tx and one of rx
    for coils, rows in zip((tx, rx), index.T, strict=True):
        across, along = strips(coils)
        size = size + (coils.winding.radii[:, -1] + across / 2)[rows]
        nearest = nearest - along[rows] / 2
        farthest = farthest + (coils.winding.depths[:, -1] + along / 2)[rows]
    offsets = np.hypot(poses[:, OFFSET_X], poses[:, OFFSET_Y])

    # The longest length sets how fast the integrand varies with k. It is rounded up in octaves, so that most poses of
    # a pair share their spectra.
    octave = np.ceil(np.log2(np.maximum(size + offsets, farthest) / (_FIRST_OCTAVE * size)))
    width = _PHASE / (_FIRST_OCTAVE * size * 2**octave)
    count = np.ceil(_DECAY / (width * np.maximum(nearest, _LEAST_GAP * size)))
    applies = (nearest > 0) & (offsets < _FARTHEST * size)
    return Panels(width, np.where(applies, count, np.inf))


def spectral_coupling(tx: Coils, rx: Coils, index: Ints, filaments: Ints, poses: Floats, plan: Panels) -> Floats:
    """M (H), then force (N) and torque (N·m) on rx per A², shape (n, 7).

    `index` and `filaments` are as for `coaxial_coupling`, and `plan` holds the `panels` of `poses` (n, 6).
    """
    offsets = np.hypot(poses[:, OFFSET_X], poses[:, OFFSET_Y])
    nodes = ORDER * plan.needed.astype(np.int64)
    each = _Poses(index, filaments, poses[:, GAP].copy(), offsets, plan.width, nodes)

    # Poses that agree in these columns share their spectra. Among those, equal offsets share their Bessel functions.
    kinds = np.column_stack([index, filaments, plan.width])
    order = np.lexsort((offsets, *kinds.T))
    bounds = np.flatnonzero(np.r_[True, np.diff(kinds[order], axis=0).any(axis=1), True])

    rules = gauss_rules(int(filaments.max()))
    bessels = bessel_table(_PHASE * plan.needed.max())
    integrals = _integrate(Windings.of(tx), Windings.of(rx), rules, each, order, bounds, *gauss_rule(ORDER), bessels)

    # The radial force points along the offset, and the torque is about the horizontal axis at right angles to it.
    mutual, axial, radial, tipping = integrals.T
    cos, sin = poses[:, [OFFSET_X, OFFSET_Y]].T / np.where(offsets > 0, offsets, 1)
    force = [radial * cos, radial * sin, axial]
    torque = [-tipping * sin, tipping * cos, np.zeros(len(poses))]
    return np.stack([mutual, *force, *torque], axis=1)


@kernel
def _integrate(
    tx: Windings,
    rx: Windings,
    rules: Rules,
    poses: _Poses,
    order: Ints,
    bounds: Ints,
    panel_nodes: Floats,
    panel_weights: Floats,
    bessels: Floats,
) -> Floats:
    """The four integrals (n, 4) of equation (12). Between two `bounds`, the poses in `order` share their spectra."""
    integrals = np.empty((len(order), 4))
    for group in range(len(bounds) - 1):
        rows = order[bounds[group] : bounds[group + 1]]
        tx_row, rx_row = poses.coils[rows[0]]
        tx_filaments, rx_filaments = poses.filaments[rows[0]]
        width = poses.panel_width[rows[0]]
        most_nodes = 0
        for row in rows:
            most_nodes = max(most_nodes, poses.nodes[row])

        k = np.empty(most_nodes)
        for i in range(most_nodes):
            k[i] = width * (i // ORDER + 0.5 + panel_nodes[i % ORDER])
        tx_spectrum, _ = _spectra(tx, tx_row, tx_filaments, rules, k, width, bessels)
        rx_spectrum, rx_moment = _spectra(rx, rx_row, rx_filaments, rules, k, width, bessels)

        terms = np.empty((most_nodes, 4))  # the weighted integrands, but for e^(−kh)
        decay = np.empty(most_nodes)
        offset = -1.0
        ready = 0  # how many rows of `terms` hold the values for `offset`
        for row in rows:
            nodes = poses.nodes[row]
            if poses.offset[row] != offset:
                offset = poses.offset[row]
                ready = 0
            for i in range(ready, nodes):
                j0, j1 = bessel(bessels, k[i] * offset)
                source = MU0 * math.pi * width * panel_weights[i % ORDER] * tx_spectrum[i]
                terms[i, _MUTUAL] = source * rx_spectrum[i] * j0
                terms[i, _AXIAL] = -source * rx_spectrum[i] * j0 * k[i]
                terms[i, _RADIAL] = -source * rx_spectrum[i] * j1 * k[i]
                terms[i, _TIPPING] = source * rx_moment[i] * j1 * k[i]
            ready = max(ready, nodes)

            between_faces = poses.gap[row] - tx.along[tx_row] / 2 - rx.along[rx_row] / 2
            _fill_decay(k, nodes, width, between_faces, decay)
            mutual = axial = radial = tipping = 0.0
            for i in range(nodes):
                mutual += terms[i, _MUTUAL] * decay[i]
                axial += terms[i, _AXIAL] * decay[i]
                radial += terms[i, _RADIAL] * decay[i]
                tipping += terms[i, _TIPPING] * decay[i]
            integrals[row] = mutual, axial, radial, tipping
    return integrals


@kernel
def _spectra(
    coils: Windings, row: int, count: int, rules: Rules, k: Floats, width: float, bessels: Floats
) -> tuple[Floats, Floats]:
    """S and U of equation (11) at `k`, for one coil with `count` filaments to a turn.

    The decay counts from the near face of the conductor's strip, not from its mid-plane, so that it never grows.
    """
    radii, depths, weights = filaments_of(coils, row, count, rules)
    spectrum = np.zeros(len(k))
    moment = np.zeros(len(k))
    decay = np.empty(len(k))
    for filament in range(len(radii)):
        radius = radii[filament]
        depth = depths[filament]
        if filament == 0 or depth != depths[filament - 1]:
            _fill_decay(k, len(k), width, coils.along[row] / 2 + depth, decay)
        strength = radius * weights[filament]
        for i in range(len(k)):
            j0, j1 = bessel(bessels, k[i] * radius)
            spectrum[i] += strength * decay[i] * j1
            moment[i] += strength * decay[i] * (radius * j0 - depth * j1)
    for i in range(len(k)):
        moment[i] -= spectrum[i] / k[i]  # completes r J₁′(kr) = r J₀(kr) − J₁(kr)/k
    return spectrum, moment


@kernel
def _fill_decay(k: Floats, nodes: int, width: float, distance: float, decay: Floats) -> None:
    """e^(−k·distance) at the first `nodes` of `k`. Each panel's values are those of the one before, times a ratio."""
    ratio = math.exp(-width * distance)
    for i in range(ORDER):
        decay[i] = math.exp(-k[i] * distance)
    for i in range(nodes - ORDER):
        decay[i + ORDER] = decay[i] * ratio if decay[i] > _NEGLIGIBLE else 0.0
