"""The flux density of windings and plates together, at given points."""

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.diagnostics import Diagnostic
from wptopt.errors import DesignError
from wptopt.model.engine.batch import SIDES
from wptopt.model.engine.states import States
from wptopt.model.rows import groups
from wptopt.model.solvers.air.fields import air_field, distance

_SCREENED = 0.01  # of the field in air; the plates' share is good to a few thousandths of that


def flux_density(states: States, points: Floats) -> Complexes:
    """B (T) at `points` (m, P, 3), as DC values or RMS phasors; NaN inside a conductor."""
    return np.add(*_fields(states, points))


def _fields(states: States, points: Floats) -> tuple[Complexes, Complexes]:
    """The windings' share of `flux_density`, and the plates'. Both fade alike, since they can nearly cancel."""
    sources, shifted = states.sources, points - states.sources.origins[:, None]
    shares = np.array([_source_share(states, side, points) for side in range(states.ports)])[..., None]
    wound, added = np.zeros((2, states.ports, *points.shape), dtype=complex)
    for side in range(states.ports):
        for rows in groups(sources.index[:, side]):
            wound[side, rows] = real = air_field(states.coil(side, rows[0]), side, states.poses[rows], points[rows])
            if sources.moved[rows[0], side]:
                change = air_field(sources.coil(side, rows[0]), side, sources.poses[rows], shifted[rows]) - real
                wound[side, rows] += shares[side, rows] * np.nan_to_num(change)
    for row, reaction in states.source_reactions.items():
        added[:, row] = reaction.field(shifted[row])
        if sources.moved[row].any() and (shares[:, row] < 1).any():
            added[:, row] += (1 - shares[:, row]) * (states.reactions[row].field(points[row]) - added[:, row])
    currents = states.currents.T[:, :, None, None]
    return (currents * wound).sum(axis=0), (currents * added).sum(axis=0)


def _source_share(states: States, side: int, points: Floats) -> Floats:
    """(m, P): 1, but close to the real conductors, which a source may stick out of, it gives way to them."""
    shares = np.ones(points.shape[:2])
    for rows, response in () if states.batch.is_dc else states.responses(side):
        coil = states.coil(side, rows[0])
        apart = distance(coil, side, states.poses[rows], points[rows])
        shares[rows] = np.clip(2 * apart / max(coil.conductor.width, coil.conductor.height) - 1, 0, 1)
        states.note(
            rows[((apart > 0) & (apart < response.near_distance)).any(axis=1)],
            Diagnostic("probe_near_conductor", SIDES[side]),
        )
    return shares


def probe(states: States, name: str) -> Floats:
    """RMS flux density at a probe, T."""
    wound, added = (part[:, 0] for part in _fields(states, states.batch.probes[name][states.designs, None]))
    field = np.asarray(np.linalg.norm(wound + added, axis=1))
    states.note(
        np.flatnonzero(field < _SCREENED * np.linalg.norm(wound, axis=1)),
        Diagnostic.of("probe_screened", f"field.{name}", share=1 - _SCREENED),
    )
    inside = np.isnan(field) & np.isfinite(states.currents).all(axis=1)
    states.ledger.faults.refuse(states.designs[inside], DesignError(f"probes.{name}", "lies in a conductor; move it"))
    return field
