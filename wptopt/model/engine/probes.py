"""The flux density of windings and plates together, at given points."""

import numpy as np

from wptopt.arrays import Complexes, Floats, Ints
from wptopt.diagnostics import Diagnostic
from wptopt.errors import DesignError
from wptopt.model.engine.batch import SIDES
from wptopt.model.engine.states import States
from wptopt.model.geometry.scene import Scene
from wptopt.model.rows import groups
from wptopt.model.solvers.air.fields import air_field, distance

_SCREENED = 0.01  # of the field in air; the plates' share is good to a few thousandths of that
_INDUCED = 0.05  # of the windings' magnetic moment


def flux_density(states: States, points: Floats) -> Complexes:
    """B (T) at `points` (m, P, 3), as DC values or RMS phasors; NaN inside a conductor."""
    return np.add(*_fields(states, points))


def _fields(states: States, points: Floats) -> tuple[Complexes, Complexes]:
    """The windings' share of `flux_density`, and the plates'. Both fade alike, since they can nearly cancel."""
    scene, solution = states.scene, states.solution
    sources = solution.sources
    shifted = points - sources.origins[:, None]
    shares = np.array([_source_share(states, branch, points) for branch in scene.branches])[..., None]
    wound, added = np.zeros((2, len(scene.coils), *points.shape), dtype=complex)
    for branch in scene.branches:
        for rows in groups(sources.scene.index[:, branch]):
            wound[branch, rows] = real = _in_air(scene, branch, rows, points)
            if sources.moved[rows[0], branch]:
                change = _in_air(sources.scene, branch, rows, shifted) - real
                wound[branch, rows] += shares[branch, rows] * np.nan_to_num(change)
    for row, reaction in solution.source_reactions.items():
        added[:, row] = reaction.field(shifted[row])
        if sources.moved[row].any() and (shares[:, row] < 1).any():
            added[:, row] += (1 - shares[:, row]) * (solution.reactions[row].field(points[row]) - added[:, row])
    _doubt_induced(states)
    currents = states.branch_currents.T[:, :, None, None]
    return (currents * wound).sum(axis=0), (currents * added).sum(axis=0)


def _in_air(scene: Scene, branch: int, rows: Ints, points: Floats) -> Floats:
    return air_field(scene.assembly(branch, rows[0]), scene.frames[branch].take(rows), points[rows])


def _doubt_induced(states: States) -> None:
    """The field at a point leaves out the eddy currents that one side induces in the other."""
    if not states.ledger.explain:
        return
    for exchange in states.solution.exchanges():
        rows = exchange.rows
        shares = exchange.induced_share(states.branch_currents[rows])
        for row, share in zip(rows[shares > _INDUCED], shares[shares > _INDUCED], strict=True):
            states.solution.note([row], Diagnostic.of("probe_induced", "probes", share=share))


def _source_share(states: States, side: int, points: Floats) -> Floats:
    """(m, P): 1, but close to the real conductors, which a source may stick out of, it gives way to them."""
    shares = np.ones(points.shape[:2])
    for rows, eddies in states.solution.isolated[side]:
        coil = eddies.response.coil
        apart = distance(coil, states.scene.frames[side].take(rows), points[rows])
        shares[rows] = np.clip(2 * apart / max(coil.conductor.width, coil.conductor.height) - 1, 0, 1)
        states.solution.note(
            rows[((apart > 0) & (apart < eddies.response.near_distance)).any(axis=1)],
            Diagnostic("probe_near_conductor", SIDES[side]),
        )
    return shares


def probe(states: States, name: str) -> Floats:
    """RMS flux density at a probe, T."""
    wound, added = (part[:, 0] for part in _fields(states, states.batch.probes[name][states.designs, None]))
    field = np.asarray(np.linalg.norm(wound + added, axis=1))
    states.solution.note(
        np.flatnonzero(field < _SCREENED * np.linalg.norm(wound, axis=1)),
        Diagnostic.of("probe_screened", f"field.{name}", share=1 - _SCREENED),
    )
    inside = np.isnan(field) & np.isfinite(states.currents).all(axis=1)
    states.ledger.faults.refuse(states.designs[inside], DesignError(f"probes.{name}", "lies in a conductor; move it"))
    return field
