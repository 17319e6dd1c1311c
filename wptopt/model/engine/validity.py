"""Warnings that need more than one model to judge. Each concerns only results that have been computed."""

from __future__ import annotations

from bisect import bisect_left
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from wptopt.arrays import Ints
from wptopt.model.air import inductance
from wptopt.model.air.fields import air_field, to_winding, to_world
from wptopt.model.engine.batch import SIDES
from wptopt.model.engine.states import States
from wptopt.model.geometry import shapes
from wptopt.model.geometry.clearance import clearance_bound
from wptopt.model.geometry.pose import GAP, OFFSET_X, ROTATION, TILT_X
from wptopt.model.rows import groups
from wptopt.notation import engineering

if TYPE_CHECKING:
    from wptopt.model.losses.winding import Response

_NEAR_RESONANCE = 0.2  # of the self-resonance: the terminals then show 4 % more L and 9 % more R
_NEAR_SATURATION = 0.7
_FOREIGN_LOSS = 0.05
_RADIATED = 0.05
_LEFT = 0.65  # of the field of uniform current
_MOST_LINK_CHECKS, _MOST_SITES = 64, 200_000
_LIGHT = 299_792_458.0


def review(states: States) -> None:
    """Attach the warnings that `states` deserve."""
    for side in range(states.ports):
        if states.has_eddies(side):
            _self_resonance(states, side)
            _radiation(states, side)
            _lying_on_metal(states, side)
            if states.batch.is_pair:
                _foreign_loss(states, 1 - side)
                _near_crowded_edges(states, side)
                if states.batch.coils[1 - side].has_plates:
                    _facing_plates(states, side)
        if states.has_computed("reactions") and states.reactions:
            _saturation(states, side)
            _formula_behind_plates(states, side)
    if states.has_computed("link_states"):
        for rows, state in states.link_states:
            # A long sweep is sampled evenly by coupling, on which the link's warnings turn.
            order = np.argsort(np.abs(state.z[:, 0, 1]))
            for place in order[np.unique(np.linspace(0, len(rows) - 1, _MOST_LINK_CHECKS).astype(int))]:
                for text in state.warnings(place):
                    states.warn([rows[place]], text)


def _self_resonance(states: States, side: int) -> None:
    resonance = states.self_resonance(side)
    for row in np.flatnonzero(states.frequency > _NEAR_RESONANCE * resonance).tolist():
        share = states.frequency[row] / resonance[row]
        effect = (
            f"its terminals show about {100 * (1 / (1 - share**2) - 1):.0f} % more L than reported, and more loss"
            if share < 0.8
            else "it no longer acts as the plain inductor that is reported"
        )
        place = "near" if share < 1 else "above"
        estimate = engineering(resonance[row], "Hz", 2)
        states.warn([row], f"{SIDES[side]}: the frequency is {place} its self-resonance of about {estimate}: {effect}")


def _radiation(states: States, side: int) -> None:
    """A small loop of area A radiates as a resistance of 320π⁴ (A/λ²)²."""
    coils = states.batch.coils[side]
    radii, turns, stretch, _, layers = coils.winding
    areas = radii * (radii + stretch[:, None]) * (np.arange(radii.shape[1]) < turns[:, None])
    area = (shapes.perimeter_factor(coils.sides) / 2 * layers * areas.sum(axis=1))[states.index[:, side]]
    share = 320 * np.pi**4 * (area * (states.frequency / _LIGHT) ** 2) ** 2 / states.resistance(side)
    for row in np.flatnonzero(share > _RADIATED).tolist():
        added = f"{100 * share[row]:.0f} %"
        states.warn([row], f"{SIDES[side]}: radiation is left out, and in free space adds {added} to its resistance")


def _lying_on_metal(states: States, side: int) -> None:
    """The field that gets past metal goes as the current's area and its height above it; crowding lessens both."""
    for rows, eddies in states.eddies(side) if states.batch.coils[side].has_plates else ():
        coil = states.coil(side, rows[0])
        if eddies.equivalent is not None and coil.backing:
            plate, depths = min(coil.backing, key=lambda plate: plate.distance), np.array(coil.layer_depths)
            height = plate.distance + depths[-1] - depths.mean()
            left = 1 - (eddies.equivalent.depths - depths).mean() / height
            left *= np.square(eddies.equivalent.radii).sum() / np.square(coil.radii).sum()
            if plate.conductivity and left < _LEFT:
                states.warn(
                    rows,
                    f"{SIDES[side]}: the winding lies so close to its metal plate that its field, and with it the "
                    "coupling, may be off by more than 2 %",
                )


def _formula_behind_plates(states: States, side: int) -> None:
    """Metal cancels part of the true inductance, but none of a published formula's error."""
    coils = states.batch.coils[side]
    if coils.inductance_model != "turn_sum":
        excess = (states.ledger.air_inductance(side) - inductance.turn_sum(coils))[states.index[:, side]]
        error = excess / (states.inductance(side) - excess)
        for row in np.flatnonzero(np.abs(error) > inductance.DISAGREEMENT).tolist():
            states.warn(
                [row],
                f"{SIDES[side]}: with the plates, {coils.inductance_model} differs from the turn sum by "
                f"{100 * error[row]:+.1f} %; use inductance_model: turn_sum",
            )


def _near_crowded_edges(states: States, side: int) -> None:
    for rows, response in states.responses(side):
        states.warn(
            rows[states.clearance[rows] < response.near_distance],
            f"{SIDES[side]}: {SIDES[1 - side]} is within a width of its conductor, in which current crowds at the "
            "edges, so the coupling may be off by more than 5 %, and forces by more",
        )


def _facing_plates(states: States, side: int) -> None:
    """The other coil's plates mirror this winding's eddy currents, which the loss model leaves out."""
    other, index = states.batch.coils[1 - side], states.index[:, 1 - side]
    nearest = np.array([min((plate.distance for plate in backing), default=np.inf) for backing in other.backings])
    behind = (other.winding.depths[:, -1] + nearest[other.backing_index])[index]
    tx, rx = states.batch.coils
    apart = np.maximum(states.poses[:, GAP] + behind, clearance_bound(tx, rx, states.index, states.poses, states.poses))
    for rows, response in states.responses(side):
        states.warn(
            rows[apart[rows] < response.clear_distance],
            f"{SIDES[side]}: the winding is close to {SIDES[1 - side]}'s plates for so large a conductor, so its "
            "resistance and the coupling may be off by more than 5 %",
        )


def _saturation(states: States, side: int) -> None:
    limits = [
        min((plate.saturation for plate in backing if plate.material == "ferrite"), default=np.inf)
        for backing in states.batch.coils[side].backings
    ]
    limit = np.array(limits)[states.batch.coils[side].backing_index[states.index[:, side]]]
    if np.isfinite(limit).any():
        peak = states.peak_flux_density(side)
        for row in np.flatnonzero(peak > _NEAR_SATURATION * limit).tolist():
            states.warn(
                [row],
                f"{SIDES[side]}: the ferrite reaches {engineering(peak[row], 'T', 3)} against a saturation of "
                f"{engineering(limit[row], 'T', 3)}, and the linear model fails there; thicken it or lower the current",
            )


def _foreign_loss(states: States, side: int) -> None:
    """The other coil's field causes eddy loss in this winding too. Of many poses, only a few need to be judged."""
    other = 1 - side
    for rows, response in states.responses(side):
        share = partial(_foreign_share, states, side, response)
        for same in groups(states.index[rows, other]):
            order = _by_exposure(states, side, response, rows[same])
            if (most := share(order[0])) > _FOREIGN_LOSS:
                count = len(order)
                if np.ptp(states.designs[order]):
                    count = bisect_left(order, -_FOREIGN_LOSS, lo=1, key=lambda row: -share(row))
                states.warn(
                    order[:count],
                    f"{SIDES[other]}: its field causes eddy loss in {SIDES[side]}'s winding, which would add up to "
                    f"{100 * most:.0f} % to {SIDES[other]}.resistance and is left out, so efficiencies are optimistic; "
                    "beyond 50 %, inductances and coupling are off too",
                )


def _by_exposure(states: States, side: int, response: Response, rows: Ints) -> Ints:
    """`rows` of one pair, starting with that in which the other coil's field in air crosses most of the conductor."""
    if len(rows) == 1:
        return rows
    sites, poses, conductor = response.sites(False), states.poses[rows], states.coil(side, rows[0]).conductor
    count = max(min(_MOST_SITES // len(rows), 128), 12)
    if len(sites) > count:
        sites = sites[np.random.default_rng(0).choice(len(sites), count, replace=False)]
    points = to_world(side, poses, sites)
    field = to_winding(side, poses, air_field(states.coil(1 - side, rows[0]), 1 - side, poses, points))
    exposure = ((field * [conductor.height, conductor.height, conductor.width]) ** 2).sum(axis=(1, 2))
    return rows[np.argsort(-exposure, kind="stable")]


def _foreign_share(states: States, side: int, response: Response, row: int) -> float:
    """That loss in one row, as a share of the other coil's own."""
    other, pose = 1 - side, states.pose(row)
    centred = not any(pose[OFFSET_X:ROTATION] + pose[TILT_X:]) and not any(c.sides for c in states.batch.coils)
    reaction = states.reactions.get(row)
    centred = reaction.axisymmetric if reaction else centred
    poses = states.poses[[row]]
    points = to_world(side, poses, response.sites(centred))
    field = air_field(states.coil(other, row), other, poses, points).astype(complex)
    if reaction:
        field += reaction.field(points, rough=True)[other]
    return float(response.loss_in(to_winding(side, poses, field), centred) / states.resistance(other)[row])
