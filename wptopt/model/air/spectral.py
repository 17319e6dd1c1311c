"""Parallel round coils in many poses at once, from their Hankel spectra.

M(d, h) = μ0π ∫ S₁(k) S₂(k) J₀(kd) e^(−kh) dk, with S(k) = Σ r J₁(kr) e^(−k·depth) over a coil's filaments. The spectra
are found once, and each pose then costs one product. The force is M's gradient; the torque follows from the same
field, expanded about rx's axis.
"""

from __future__ import annotations

import math

import numpy as np

from wptopt.arrays import Floats
from wptopt.formulas._agm import MU0
from wptopt.model.air.loops import Loops, gauss_rule
from wptopt.model.geometry.pose import GAP, OFFSET_X, OFFSET_Y

_ORDER, _PHASE = 32, 60.0  # Gauss's rule of this order integrates this many radians of a wave to 1e-13
_DECAY = 28.0  # the integral ends where e^(−kh) is 7e-13
_CHUNK = 100_000  # array elements at a time


def node_count(span: Floats | float, gap: Floats | float) -> Floats:
    """Nodes needed for a least `gap`, where `span` bounds the sum of both radii, the offset and the depths."""
    return np.asarray(_ORDER * np.ceil(_DECAY / _PHASE * np.divide(span, gap)))


def spectral_coupling(tx: Loops, rx: Loops, poses: Floats) -> Floats:
    """M, then force and torque on rx per A², shape (n, 7). Every filament of rx must lie above all of tx's."""
    from scipy import special

    offsets = np.hypot(poses[:, OFFSET_X], poses[:, OFFSET_Y])
    nearest = rx.heights.min() - tx.heights.max()
    gaps = poses[:, GAP] + nearest
    span = max(tx.radii.max() + rx.radii.max() + offsets.max(), gaps.max() + np.ptp(tx.heights) + np.ptp(rx.heights))
    panels = int(node_count(span, gaps.min())) // _ORDER
    nodes, weights = gauss_rule(_ORDER)
    step = _DECAY / gaps.min() / panels
    k = step * (np.arange(panels)[:, None] + 0.5 + nodes).ravel()

    source = MU0 * math.pi * step * np.tile(weights, panels) * _spectra(tx, k, with_moment=False)[0]
    flux, moment = source * _spectra(rx, k, with_moment=True)
    even, odd = np.stack([flux, -k * flux], axis=1), np.stack([-k * flux, k * moment], axis=1)

    parts = np.empty((len(poses), 4))
    order = np.argsort(offsets, kind="stable")
    for rows in np.array_split(order, math.ceil(len(order) * len(k) / _CHUNK)):
        distances, which_distance = np.unique(offsets[rows], return_inverse=True)
        heights, which_height = np.unique(gaps[rows], return_inverse=True)
        decay, phase = np.exp(-np.outer(heights, k))[which_height], np.outer(distances, k)
        parts[rows, :2] = (special.j0(phase)[which_distance] * decay) @ even
        parts[rows, 2:] = (special.j1(phase)[which_distance] * decay) @ odd
    mutual, axial, radial, tipping = parts.T
    cos, sin = poses[:, [OFFSET_X, OFFSET_Y]].T / np.where(offsets > 0, offsets, 1)
    columns = [mutual, radial * cos, radial * sin, axial, -tipping * sin, tipping * cos, np.zeros(len(poses))]
    return np.stack(columns, axis=1)


def _spectra(loops: Loops, k: Floats, *, with_moment: bool) -> Floats:
    """S(k) and its counterpart for the torque, Σ (r² J₁′(kr) − z r J₁(kr)) e^(−k·depth)."""
    from scipy import special

    result = np.zeros((2, len(k)))
    depths = np.abs(loops.heights - (loops.heights.min() if with_moment else loops.heights.max()))
    size = max(_CHUNK // len(k), 1)
    for start in range(0, len(depths), size):
        part = slice(start, start + size)
        radii = loops.radii[part, None]
        shares = loops.weights[part, None] * radii
        if depths.any():
            shares = shares * np.exp(-depths[part, None] * k)
        flux = shares * special.j1(radii * k)
        result[0] += flux.sum(axis=0)
        if with_moment:
            lever = 1 / k + loops.heights[part, None]
            result[1] += (shares * radii * special.j0(radii * k) - lever * flux).sum(axis=0)
    return result
