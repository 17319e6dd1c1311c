"""Diagnostics that need more than one model to judge. Each concerns only results that have been computed."""

from __future__ import annotations

import numpy as np

from wptopt.diagnostics import Diagnostic
from wptopt.model.engine.batch import SIDES
from wptopt.model.engine.states import States
from wptopt.model.geometry import shapes
from wptopt.model.solvers.air import inductance

_NEAR_RESONANCE = 0.2  # of the self-resonance: the terminals then show 4 % more L and 9 % more R
_NEAR_SATURATION = 0.7
_RADIATED = 0.05
_LEFT = 0.65  # of the field of uniform current
_RAISED = 1.5  # times the isolated winding's resistance
_MOST_LINK_CHECKS = 64
_LIGHT = 299_792_458.0


def review(states: States) -> None:
    """Attach the diagnostics that `states` deserve."""
    solution = states.solution
    has_eddies = solution.has_computed("isolated") and not states.scene.is_dc
    for side in states.scene.branches:
        if has_eddies:
            _self_resonance(states, side)
            _radiation(states, side)
            _lying_on_metal(states, side)
            _over_the_rim(states, side)
        if solution.has_computed("reactions") and solution.reactions:
            _saturation(states, side)
            _formula_behind_plates(states, side)
            _strands_behind_plates(states, side)
    if states.has_computed("link_states"):
        for rows, state in states.link_states:
            # A long sweep is sampled evenly by coupling, on which the link's warnings turn.
            order = np.argsort(np.abs(state.z[:, 0, 1]))
            for place in order[np.unique(np.linspace(0, len(rows) - 1, _MOST_LINK_CHECKS).astype(int))]:
                for diagnostic in state.diagnostics(place):
                    states.solution.note([rows[place]], diagnostic)


def _self_resonance(states: States, side: int) -> None:
    resonance = states.self_resonance(side)
    for row in np.flatnonzero(states.frequency > _NEAR_RESONANCE * resonance).tolist():
        share = states.frequency[row] / resonance[row]
        if share < 0.8:
            found = Diagnostic.of("near_self_resonance", resonance=resonance[row], rise=1 / (1 - share**2) - 1)
        else:
            found = Diagnostic.of("self_resonant", resonance=resonance[row], place="near" if share < 1 else "above")
        states.solution.note([row], found.on(SIDES[side]))


def _radiation(states: States, side: int) -> None:
    """A small loop of area A radiates as a resistance of 320π⁴ (A/λ²)²."""
    coils = states.batch.coils[side]
    radii, turns, stretch, _, layers = coils.winding
    areas = radii * (radii + stretch[:, None]) * (np.arange(radii.shape[1]) < turns[:, None])
    area = (shapes.perimeter_factor(coils.sides) / 2 * layers * areas.sum(axis=1))[states.scene.index[:, side]]
    share = 320 * np.pi**4 * (area * (states.frequency / _LIGHT) ** 2) ** 2 / states.resistance(side, side)
    for row in np.flatnonzero(share > _RADIATED).tolist():
        states.solution.note([row], Diagnostic.of("radiation", SIDES[side], share=share[row]))


def _lying_on_metal(states: States, side: int) -> None:
    """The field that gets past metal goes as the current's area and its height above it; crowding lessens both."""
    for rows, eddies in states.solution.isolated[side]:
        coil = eddies.response.coil
        if coil.backing and eddies.equivalent is not None:
            plate, depths = min(coil.backing, key=lambda plate: plate.distance), np.array(coil.layer_depths)
            height = plate.distance + depths[-1] - depths.mean()
            left = 1 - (eddies.equivalent.depths - depths).mean() / height
            left *= np.square(eddies.equivalent.radii).sum() / np.square(coil.radii).sum()
            if plate.conductivity and left < _LEFT:
                states.solution.note(rows, Diagnostic("winding_on_metal", SIDES[side]))


def _over_the_rim(states: States, side: int) -> None:
    """Images of eddy currents are roughest at a plate's rim, which matters if the other side drives much of them."""
    if not (states.scene.pairs and states.batch.coils[side].has_plates):
        return
    solution, raised = states.solution, np.zeros(len(states), dtype=bool)
    for branch, found in enumerate(solution.isolated):
        added = solution.resistance(branch, branch) - solution.plate_resistance(branch, branch)
        for rows, eddies in found:
            raised[rows] |= added[rows] > _RAISED * eddies.impedance.real
    for rows, eddies in solution.isolated[side]:
        if eddies.response.is_over_a_rim:
            solution.note(rows[raised[rows]], Diagnostic("winding_at_rim", SIDES[side]))


def _formula_behind_plates(states: States, side: int) -> None:
    """Metal cancels part of the true inductance, but none of a published formula's error."""
    coils = states.batch.coils[side]
    if coils.inductance_model != "turn_sum":
        excess = (states.ledger.air_inductance(side) - inductance.turn_sum(coils))[states.scene.index[:, side]]
        error = excess / (states.inductance(side, side) - excess)
        for row in np.flatnonzero(np.abs(error) > inductance.DISAGREEMENT).tolist():
            states.solution.note(
                [row],
                Diagnostic.of("formula_with_plates", SIDES[side], model=coils.inductance_model, error=error[row]),
            )


def _strands_behind_plates(states: States, side: int) -> None:
    """Nor does it cancel what the graininess of a litz adds."""
    share = inductance.graininess(states.batch.coils[side])
    if share.any():
        added = states.scene.of_coils(side, share * states.ledger.air_inductance(side))
        doubted = added > inductance.GRAINY * states.inductance(side, side)
        states.solution.note(np.flatnonzero(doubted), Diagnostic("few_strands", SIDES[side]))


def _saturation(states: States, side: int) -> None:
    limits = [
        min((plate.saturation for plate in backing if plate.material == "ferrite"), default=np.inf)
        for backing in states.batch.coils[side].backings
    ]
    limit = np.array(limits)[states.batch.coils[side].backing_index[states.scene.index[:, side]]]
    if np.isfinite(limit).any():
        peak = states.peak_flux_density(side)
        for row in np.flatnonzero(peak > _NEAR_SATURATION * limit).tolist():
            states.solution.note([row], Diagnostic.of("saturation", SIDES[side], peak=peak[row], limit=limit[row]))
