"""Parallel round coils in many poses at once, from their Hankel spectra.

M(d, h) = μ0π ∫ S₁(k) S₂(k) J₀(kd) e^(−kh) dk, with S(k) = Σ r J₁(kr) e^(−k·depth) over a coil's filaments. The spectra
are found once for a pair of coils, and each pose then costs one product. The force is M's gradient; the torque follows
from the same field, expanded about rx's axis. A pose's nodes depend on that pose alone, and so does its result.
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
from wptopt.model.solvers.air.coaxial import Table, gauss_rules, spread, table
from wptopt.model.solvers.air.loops import gauss_rule, strip

ORDER, _PHASE = 32, 60.0  # Gauss's rule of this order integrates this many radians of a wave to 1e-13
_DECAY = 32.0  # the integral ends where e^(−kh) is 1e-14
_FARTHEST = 20.0  # offsets, in sums of the coils' radii, beyond which the integral would lose digits to cancellation


class Panels(NamedTuple):
    """For each pose, the width in k of a panel of `ORDER` nodes, and how many it needs: inf if it is out of reach."""

    width: Floats
    needed: Floats


def panels(tx: Coils, rx: Coils, index: Ints, poses: Floats) -> Panels:
    """How to integrate each pose. Widths come in octaves, so that most poses of a pair share their spectra."""
    size, near, far = np.zeros(len(poses)), poses[:, GAP], poses[:, GAP]
    for coils, rows in zip((tx, rx), index.T, strict=True):
        across, along = strip(coils.width, coils.height)
        size = size + (coils.winding.radii[:, -1] + across / 2)[rows]
        near, far = near - along[rows] / 2, far + (coils.winding.depths[:, -1] + along / 2)[rows]
    offsets = np.hypot(poses[:, OFFSET_X], poses[:, OFFSET_Y])
    octave = np.ceil(np.log2(np.maximum(size + offsets, far) / (1.5 * size)))
    width = _PHASE / (1.5 * size * 2**octave)
    count = np.ceil(_DECAY / (width * np.maximum(near, 1e-9 * size)))
    return Panels(width, np.where((near > 0) & (offsets < _FARTHEST * size), count, np.inf))


def spectral_coupling(tx: Coils, rx: Coils, index: Ints, filaments: Ints, poses: Floats, plan: Panels) -> Floats:
    """M, then force and torque on rx per A², shape (n, 7). The arguments are as for `coaxial_coupling`."""
    offsets = np.hypot(poses[:, OFFSET_X], poses[:, OFFSET_Y])
    kinds = np.column_stack([index, filaments, plan.width])
    order = np.lexsort((offsets, *kinds.T))
    starts = np.flatnonzero(np.r_[True, np.diff(kinds[order], axis=0).any(axis=1), True])
    places = np.stack([poses[:, GAP], offsets, plan.width, plan.needed])
    rules, rule = gauss_rules(int(filaments.max())), np.array(gauss_rule(ORDER))
    parts = np.empty((4, len(poses)))
    bessels = bessel_table(_PHASE * plan.needed.max())
    _integrate(table(tx), table(rx), index, filaments, rules, places, order, starts, rule, bessels, parts)
    mutual, axial, radial, tipping = parts
    cos, sin = poses[:, [OFFSET_X, OFFSET_Y]].T / np.where(offsets > 0, offsets, 1)
    columns = [mutual, radial * cos, radial * sin, axial, -tipping * sin, tipping * cos, np.zeros(len(poses))]
    return np.stack(columns, axis=1)


@kernel
def _integrate(
    tx: Table,
    rx: Table,
    index: Ints,
    filaments: Ints,
    rules: Floats,
    places: Floats,
    order: Ints,
    starts: Ints,
    rule: Floats,
    bessels: Floats,
    parts: Floats,
) -> None:
    """Between two `starts`, the rows in `order` share their spectra, and those of one offset follow each other."""
    gaps, offsets, widths, counts = places[0], places[1], places[2], places[3]
    most = 0
    for row in order:
        most = max(most, int(counts[row]) * ORDER)
    first = np.empty((3, tx[0].shape[1] * tx[2].shape[1] * rules.shape[2]))
    second = np.empty((3, rx[0].shape[1] * rx[2].shape[1] * rules.shape[2]))
    work, terms = np.empty((6, most)), np.empty((most, 4))
    k, decay, source, flux, moment = work[0], work[1], work[2], work[4], work[5]
    for group in range(len(starts) - 1):
        rows, lead = order[starts[group] : starts[group + 1]], order[starts[group]]
        width, nodes = widths[lead], 0
        for row in rows:
            nodes = max(nodes, int(counts[row]) * ORDER)
        for i in range(nodes):
            k[i] = width * (i // ORDER + 0.5 + rule[0, i % ORDER])
        # Depths count from each conductor's near face, so that no exponential grows.
        front, rear = tx[5][index[lead, 0]] / 2, rx[5][index[lead, 1]] / 2
        count = spread(tx, index[lead, 0], filaments[lead, 0], rules, front, 1.0, first)
        _spectra(first, count, front, k, nodes, width, bessels, decay, source, work[3])
        count = spread(rx, index[lead, 1], filaments[lead, 1], rules, rear, 1.0, second)
        _spectra(second, count, rear, k, nodes, width, bessels, decay, flux, moment)
        offset, known = -1.0, 0
        for row in rows:
            used = int(counts[row]) * ORDER
            for i in range(known if offsets[row] == offset else 0, used):
                j0, j1 = bessel(bessels, k[i] * offsets[row])
                share = MU0 * math.pi * width * rule[1, i % ORDER] * source[i]
                terms[i, 0], terms[i, 1] = share * flux[i] * j0, -share * flux[i] * j0 * k[i]
                terms[i, 2], terms[i, 3] = -share * flux[i] * j1 * k[i], share * moment[i] * j1 * k[i]
            offset, known = offsets[row], max(known, used) if offsets[row] == offset else used
            _decays(k, used, width, gaps[row] - front - rear, decay)
            mutual = axial = radial = tipping = 0.0
            for i in range(used):
                mutual, axial = mutual + terms[i, 0] * decay[i], axial + terms[i, 1] * decay[i]
                radial, tipping = radial + terms[i, 2] * decay[i], tipping + terms[i, 3] * decay[i]
            parts[0, row], parts[1, row], parts[2, row], parts[3, row] = mutual, axial, radial, tipping


@kernel
def _decays(k: Floats, nodes: int, width: float, depth: float, decay: Floats) -> None:
    """e^(−k·depth), each panel from the one before. It stops at zero, since subnormal numbers are slow."""
    ratio = math.exp(-width * depth)
    for i in range(ORDER):
        decay[i] = math.exp(-k[i] * depth)
    for i in range(nodes - ORDER):
        decay[i + ORDER] = decay[i] * ratio if decay[i] > 1e-60 else 0.0


@kernel
def _spectra(
    loops: Floats,
    count: int,
    centre: float,
    k: Floats,
    nodes: int,
    width: float,
    bessels: Floats,
    decay: Floats,
    flux: Floats,
    moment: Floats,
) -> None:
    """S(k), and for the torque Σ (r² J₁′(kr) − z r J₁(kr)) e^(−k·depth), where z is the depth less `centre`."""
    for i in range(nodes):
        flux[i] = moment[i] = 0.0
    for loop in range(count):
        radius, depth, share = loops[0, loop], loops[1, loop], loops[0, loop] * loops[2, loop]
        if loop == 0 or depth != loops[1, loop - 1]:
            _decays(k, nodes, width, depth, decay)
        for i in range(nodes):
            j0, j1 = bessel(bessels, k[i] * radius)
            flux[i] += share * decay[i] * j1
            moment[i] += share * decay[i] * (radius * j0 - (depth - centre) * j1)
    for i in range(nodes):
        moment[i] -= flux[i] / k[i]
