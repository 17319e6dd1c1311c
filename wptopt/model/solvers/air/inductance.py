"""Self-inductance of windings in air with uniform current, internal inductance included."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from wptopt.arrays import Floats
from wptopt.diagnostics import Diagnostic
from wptopt.formulas import assess, disk_series, modified_wheeler, mohan
from wptopt.formulas._filaments import thin_ring
from wptopt.formulas._loop import MU0
from wptopt.model.conductors import Litz
from wptopt.model.geometry.coils import Coils
from wptopt.model.solvers.air.coaxial import among_filaments, gauss_rules
from wptopt.model.solvers.air.loops import strip
from wptopt.model.solvers.air.polygons import polygon_sum
from wptopt.model.solvers.air.sections import section_correction

_WIRE_MEAN_DISTANCE = math.exp(-1 / 4) / 2  # geometric mean distance of a disc from itself, over its diameter
_TRACE_MEAN_DISTANCE = 0.2235  # the same for a rectangle, over width + thickness; `section_correction` makes it exact
_SPARSE = 3.0  # spacing over width beyond which Mohan et al. (1999) no longer vouch for their formulas
DISAGREEMENT = 0.03
_GRAINY, _MANY_STRANDS = 0.004, 60  # finite elements, with strands laid in rings, show over twice that share
_STOUT = 0.2  # conductor radius over turn radius at which the thin-ring formula is 1 % low


def self_inductance(coils: Coils) -> Floats:
    """L (H) of each coil, by its `inductance_model`."""
    return turn_sum(coils) if coils.inductance_model == "turn_sum" else _closed_form(coils)


def turn_sum(coils: Coils) -> Floats:
    """L (H) as the sum of every turn's own inductance and the mutual inductance of every pair of turns."""
    radii, turns, _, _, layers = coils.winding
    filaments = np.ones(len(coils), dtype=np.int64)
    own_distance = _WIRE_MEAN_DISTANCE * coils.width
    if coils.is_trace:
        extent = np.maximum(*strip(coils.width, coils.height))
        filaments += (extent > 0.1 * coils.width) + 4 * (extent > 0.125 * (radii[:, 0] + radii[:, -1]))
        own_distance = _TRACE_MEAN_DISTANCE * (coils.width + coils.height) / filaments
    if coils.sides:
        total = polygon_sum(coils, filaments, own_distance)
    else:
        rules, across = gauss_rules(int(filaments.max()))[filaments], strip(coils.width, coils.height)[0]
        rings = np.zeros(radii.shape)
        for nodes, weights in rules.T:
            places = radii + (across * nodes)[:, None]
            rings += weights[:, None] ** 2 * MU0 * thin_ring(places, own_distance[:, None])
        total = among_filaments(coils, filaments) + layers * rings.cumsum(axis=1)[np.arange(len(coils)), turns - 1]
    return total + section_correction(coils, filaments, own_distance) if coils.is_trace else total


def diagnostics(coils: Coils) -> Iterator[tuple[int, Diagnostic]]:
    """Each row whose `self_inductance` is outside its model's range, with the reason."""
    radii, _, stretch, _, _ = coils.winding
    mean_radius = (radii[:, 0] + radii[:, -1]) / 2 + np.minimum(stretch, 0)
    limit = _STOUT / 2 if coils.sides else _STOUT  # corners add an error of first order
    for row in np.flatnonzero(coils.height / 2 > limit * mean_radius).tolist():
        yield row, Diagnostic("thick_conductor")
    for row in np.flatnonzero(_graininess(coils) > _GRAINY).tolist():
        yield row, Diagnostic("few_strands")
    model = coils.inductance_model
    if model == "turn_sum":
        return
    error = _closed_form(coils) / turn_sum(coils) - 1
    sparse = np.diff(radii).max(axis=1, initial=0) > (1 + _SPARSE) * coils.width
    for row in np.flatnonzero(sparse | (np.abs(error) > DISAGREEMENT)).tolist():
        cause = "is too sparse for" if sparse[row] else "is too sparse or otherwise outside the range of"
        yield row, Diagnostic.of("formula_range", cause=cause, model=model, error=error[row])


def _graininess(coils: Coils) -> Floats:
    """The share by which L rises as current keeps to N strands of the bundle: μ0 ln(1/fill) / 4πN for each metre."""
    strands = np.array([each.strands if isinstance(each, Litz) else np.inf for each in coils.conductors])
    if strands.min() > _MANY_STRANDS:
        return np.zeros(len(coils))
    per_metre = MU0 / (4 * np.pi) * np.log(np.pi / 4 * coils.width**2 / coils.area) / strands[coils.conductor_index]
    return np.asarray(per_metre * coils.conductor_length / turn_sum(coils))


def _closed_form(coils: Coils) -> Floats:
    """Its range is judged by `diagnostics`, against this winding's own turn sum."""
    outer, inner = (coils.winding.size(key, coils.width) for key in ("outer_diameter", "inner_diameter"))
    if coils.inductance_model == "disk_series":
        return assess(disk_series, coils.winding.turns, outer, inner).value
    formula = mohan if coils.inductance_model == "mohan" else modified_wheeler
    return assess(formula, coils.winding.turns, outer, inner, shape=coils.shape).value
