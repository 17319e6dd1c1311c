"""Self-inductance of windings in air with uniform current, internal inductance included.

Equation numbers are those of docs/theory/air.md. Arrays have a row for each coil, and lengths are in m.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.diagnostics import Diagnostic
from wptopt.formulas import assess, disk_series, modified_wheeler, mohan
from wptopt.formulas._filaments import thin_ring
from wptopt.formulas._loop import MU0
from wptopt.model.conductors import DISC_MEAN_DISTANCE, RECTANGLE_MEAN_DISTANCE, Litz
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.pose import Pose
from wptopt.model.geometry.symmetry import Symmetry
from wptopt.model.solvers.air.coaxial import among_filaments
from wptopt.model.solvers.air.line_integral import integrated_coupling
from wptopt.model.solvers.air.loops import Loops
from wptopt.model.solvers.air.polygons import polygon_sum
from wptopt.model.solvers.air.sections import section_correction
from wptopt.model.solvers.air.windings import gauss_rules, strips

DISAGREEMENT = 0.03
"""How far a published formula may be from the turn sum without a warning."""

_FLAT = 0.1  # a strip's extent over the trace's width, below which the section is nearly square, and acts as one line
_BROAD = 0.25  # that extent over the mean radius, above which the turn's curvature shows across the trace
_FLAT_FILAMENTS = 1  # what each of those adds to a turn's one filament
_BROAD_FILAMENTS = 4

_SPARSE = 3.0  # spacing over width beyond which Mohan et al. (1999) no longer vouch for their formulas
GRAINY = 0.004  # of L; finite elements, with strands laid in rings, show over twice the share that is estimated here
_MANY_STRANDS = 60  # with more, graininess is not worth the turn sum that its estimate costs
_STOUT_RING = 0.2  # conductor radius over turn radius at which the thin-ring formula is 1 % low
_STOUT_POLYGON = 0.1  # less, since corners add an error of first order


def self_inductance(coils: Coils) -> Floats:
    """L (H) of each coil, by its `inductance_model`."""
    return turn_sum(coils) if coils.inductance_model == "turn_sum" else _closed_form(coils)


def turn_sum(coils: Coils) -> Floats:
    """L (H) as the sum of every filament's own inductance and the mutual inductance of every pair: equation (6)."""
    if coils.is_trace:
        filaments = _trace_filaments(coils)
        own_distance = RECTANGLE_MEAN_DISTANCE * (coils.width + coils.height) / filaments
    else:
        filaments = np.ones(len(coils), dtype=np.int64)
        own_distance = DISC_MEAN_DISTANCE * coils.width

    if coils.winding_symmetry >= Symmetry.ROUND:
        total = among_filaments(coils, filaments) + _own_rings(coils, filaments, own_distance)
    elif coils.winding_symmetry >= Symmetry.MIRRORS and coils.sides:
        total = polygon_sum(coils, filaments, own_distance)
    else:
        total = _integrated_sum(coils, filaments, own_distance)
    return total + section_correction(coils, filaments, own_distance) if coils.is_trace else total


def _trace_filaments(coils: Coils) -> Ints:
    """How many filaments stand for a turn. Few are needed, since `section_correction` sees to near neighbours."""
    extent = np.maximum(*strips(coils))
    filaments = np.ones(len(coils), dtype=np.int64)
    filaments[extent > _FLAT * coils.width] += _FLAT_FILAMENTS
    filaments[extent > _BROAD * _mean_radius(coils)] += _BROAD_FILAMENTS
    return filaments


def _mean_radius(coils: Coils) -> Floats:
    return (coils.winding.radii[:, 0] + coils.winding.radii[:, -1]) / 2


def _own_rings(coils: Coils, filaments: Ints, own_distance: Floats) -> Floats:
    """What the circular filaments of each coil add by themselves, H: equation (7)."""
    winding = coils.winding
    rules = gauss_rules(int(filaments.max()))
    across, _ = strips(coils)
    per_turn = np.zeros(winding.radii.shape)
    for node in range(rules.nodes.shape[1]):  # a coil with fewer filaments has a weight of zero at the last nodes
        radii = winding.radii + (across * rules.nodes[filaments, node])[:, None]
        per_turn += rules.weights[filaments, node, None] ** 2 * MU0 * thin_ring(radii, own_distance[:, None])
    per_layer: Floats = per_turn.cumsum(axis=1)[np.arange(len(coils)), winding.turns - 1]  # leaves out the padding
    return winding.layers * per_layer


def _integrated_sum(coils: Coils, filaments: Ints, own_distance: Floats) -> Floats:
    """Equation (6) by the line integral, H: slow, but it needs no symmetry."""
    total = np.zeros(len(coils))
    for row in range(len(coils)):
        loops = Loops.divided(coils.assembly(row), 1, int(filaments[row]))
        in_place = np.array([Pose()])
        lifted = np.array([Pose(gap=own_distance[row])])
        for filament in range(len(loops.radii)):
            one = loops.part(filament, filament + 1)
            total[row] += integrated_coupling(one, one, lifted)[0, 0]
            total[row] += 2 * integrated_coupling(loops.part(0, filament), one, in_place)[0, 0]
    return total


def diagnostics(coils: Coils) -> Iterator[tuple[int, Diagnostic]]:
    """Each row whose `self_inductance` is outside its model's range, with the reason."""
    narrow_radius = _mean_radius(coils) + np.minimum(coils.winding.stretch, 0)
    stout = _STOUT_POLYGON if coils.sides else _STOUT_RING
    for row in np.flatnonzero(coils.height / 2 > stout * narrow_radius).tolist():
        yield row, Diagnostic("thick_conductor")
    for row in np.flatnonzero(graininess(coils) > GRAINY).tolist():
        yield row, Diagnostic("few_strands")
    model = coils.inductance_model
    if model == "turn_sum":
        return
    error = _closed_form(coils) / turn_sum(coils) - 1
    widest_pitch = np.diff(coils.winding.radii).max(axis=1, initial=0)
    sparse = widest_pitch > (1 + _SPARSE) * coils.width
    for row in np.flatnonzero(sparse | (np.abs(error) > DISAGREEMENT)).tolist():
        cause = "is too sparse for" if sparse[row] else "is too sparse or otherwise outside the range of"
        yield row, Diagnostic.of("formula_range", cause=cause, model=model, error=error[row])


def graininess(coils: Coils) -> Floats:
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
