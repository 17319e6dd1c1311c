"""The flux density of windings and plates together, at given points."""

import numpy as np

from wptopt.arrays import Complexes, Floats, Ints
from wptopt.errors import DesignError
from wptopt.model.air.fields import air_field, distance
from wptopt.model.engine.states import States
from wptopt.model.rows import groups

_SCREENED = 0.01  # of the field in air; the plates' share is good to a few thousandths of that


def flux_density(states: States, points: Floats) -> Complexes:
    """B (T) at `points` (m, P, 3), as DC values or RMS phasors; NaN inside a conductor."""
    return np.add(*_fields(states, points))


def _fields(states: States, points: Floats) -> tuple[Complexes, Complexes]:
    """The windings' share of `flux_density`, and the plates'."""
    field, added = np.zeros((2, *points.shape), dtype=complex)
    for side in range(states.ports):
        for rows in groups(states.sources.index[:, side]):
            per_ampere = _air_field(states, side, rows, points[rows])
            field[rows] += states.currents[rows, side, None, None] * per_ampere
    for row, reaction in states.source_reactions.items():
        added[row] = np.tensordot(states.currents[row], reaction.field(points[row] - states.sources.origins[row]), 1)
    return field, added


def _air_field(states: States, side: int, rows: Ints, points: Floats) -> Floats:
    """B per ampere of one source. Close to the real conductors, which it may stick out of, theirs is taken."""
    coil, sources = states.coil(side, rows[0]), states.sources
    field = air_field(coil, side, states.poses[rows], points)
    if sources.moved[rows[0], side]:
        shifted = points - sources.origins[rows, None]
        change = air_field(sources.coil(side, rows[0]), side, sources.poses[rows], shifted) - field
        apart = distance(coil, side, states.poses[rows], points) / max(coil.conductor.width, coil.conductor.height)
        field += np.clip(2 * apart - 1, 0, 1)[..., None] * np.nan_to_num(change)
    return field


def probe(states: States, name: str) -> Floats:
    """RMS flux density at a probe, T."""
    wound, added = (part[:, 0] for part in _fields(states, states.batch.probes[name][states.designs, None]))
    field = np.asarray(np.linalg.norm(wound + added, axis=1))
    states.warn(
        np.flatnonzero(field < _SCREENED * np.linalg.norm(wound, axis=1)),
        f"field.{name}: the plates cancel over {100 * (1 - _SCREENED):.0f} % of the windings' field there, "
        "and what is left may be off by more than 20 %",
    )
    inside = np.isnan(field) & np.isfinite(states.currents).all(axis=1)
    states.ledger.faults.refuse(states.designs[inside], DesignError(f"probes.{name}", "lies in a conductor; move it"))
    return field
