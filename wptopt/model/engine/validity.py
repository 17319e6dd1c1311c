"""Warnings that need more than one model to judge. Each concerns only results that have been computed."""

from __future__ import annotations

from bisect import bisect_left
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from wptopt.model.air.fields import air_field, to_winding, to_world
from wptopt.model.engine.batch import SIDES
from wptopt.model.engine.states import States
from wptopt.model.geometry.clearance import clearance_bound
from wptopt.model.geometry.pose import GAP, OFFSET_X, ROTATION, TILT_X
from wptopt.model.rows import groups
from wptopt.notation import engineering

if TYPE_CHECKING:
    from wptopt.model.losses.winding import Response

_NEAR_RESONANCE = 0.2  # of the self-resonance: the terminals then show 4 % more L and 9 % more R
_NEAR_SATURATION = 0.7
_FOREIGN_LOSS = 0.05
_MOST_LINK_CHECKS = 64


def review(states: States) -> None:
    """Attach the warnings that `states` deserve."""
    for side in range(states.ports):
        if states.has_computed_winding(side) and not states.batch.is_dc:
            _self_resonance(states, side)
            if states.batch.is_pair:
                _foreign_loss(states, 1 - side)
                if states.batch.coils[1 - side].has_plates:
                    _facing_plates(states, side)
        if states.has_computed("reactions") and states.reactions:
            _saturation(states, side)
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
            "resistance may be off by more than 5 %",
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
    """The other coil's field causes eddy loss in this winding too.

    Among poses of one pair that loss is taken to rise with |M|, so a long sweep needs only a few of them judged.
    """
    other = 1 - side
    for rows, response in states.responses(side):
        share = partial(_foreign_share, states, side, response)
        for same in groups(states.index[rows, other]):
            order = rows[same][np.argsort(-np.abs(states.mutual[rows[same]]))] if len(same) > 1 else rows[same]
            if (most := share(order[0])) > _FOREIGN_LOSS:
                count = bisect_left(order, -_FOREIGN_LOSS, lo=1, key=lambda row: -share(row))
                states.warn(
                    order[:count],
                    f"{SIDES[other]}: its field causes eddy loss in {SIDES[side]}'s winding, which would add up to "
                    f"{100 * most:.0f} % to {SIDES[other]}.resistance and is left out, so efficiencies are optimistic",
                )


def _foreign_share(states: States, side: int, response: Response, row: int) -> float:
    """That loss in one row, as a share of the other coil's own."""
    other, pose = 1 - side, states.pose(row)
    centred = not any(pose[OFFSET_X:ROTATION] + pose[TILT_X:]) and not any(c.sides for c in states.batch.coils)
    reaction = states.reactions.get(row)
    centred = reaction.axisymmetric if reaction else centred
    points = to_world(side, pose, response.sites(centred))
    field = air_field(states.coil(other, row), other, states.poses[[row]], points[None])[0].astype(complex)
    if reaction:
        field += reaction.field(points, rough=True)[other]
    return float(response.loss_in(to_winding(side, pose, field), centred) / states.resistance(other)[row])
