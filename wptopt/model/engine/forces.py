"""Force and torque on the posed assembly, for given currents."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.diagnostics import Diagnostic
from wptopt.model.engine.solution import Solution

_ROUNDING = 1e-11
_ESTIMATED = 0.3
"""With plates, the force on induced eddy currents is good to about a third. It may be this share of the whole."""
_PHASES = np.exp(2j * np.pi * np.arange(64) / 64)


class Wrench(NamedTuple):
    """(m, 6): force (N) and torque (N·m) about rx's centre. At time t they are mean + Re(oscillating·e^(2jωt))."""

    mean: Floats
    oscillating: Complexes

    def peak_force(self) -> Floats:
        """The greatest magnitude of the force within a period, N."""
        mean, swing = self.mean[:, :3], self.oscillating[:, :3]
        # The swing traces an ellipse. Start on its major axis, which is where the peak lies if it is a line.
        swing = swing * np.exp(-0.5j * np.angle((swing * swing).sum(axis=1, keepdims=True)))
        phases = _PHASES if np.abs(swing.imag).max() > _ROUNDING * np.abs(swing).max() else (1, -1)
        return np.asarray(np.max([np.linalg.norm(mean + (swing * phase).real, axis=1) for phase in phases], axis=0))


def wrench(solution: Solution, currents: Complexes) -> Wrench:
    """For `currents` (m, branches): DC values or RMS phasors, A."""
    # With plates, the winding's own eddy currents act through its equivalent, which the plates' solver can take.
    moved = solution.scene.has_plates and solution.sources.moved.any()
    per_square_ampere = (solution.couple_in_air(solution.sources.scene) if moved else solution.air)[:, 1:]
    first, second = currents.T[:, :, None]
    in_phase = (first * second.conj()).real
    in_phase[np.abs(in_phase) < _ROUNDING * np.abs(first * second)] = 0  # a tuned link's currents are in quadrature
    mean = in_phase * per_square_ampere
    oscillating = first * second * (not solution.scene.is_dc) * per_square_ampere
    for row, reaction in solution.source_reactions.items():
        steady, swing = reaction.wrench(currents[row])
        mean[row] += steady
        oscillating[row] += swing
    if moved:
        mean[:, 3:] += np.cross(solution.sources.levers, mean[:, :3])
        oscillating[:, 3:] += np.cross(solution.sources.levers, oscillating[:, :3])
    for exchange in solution.exchanges():
        from wptopt.model.solvers.eddies import forces

        rows = exchange.rows
        plates, on_one_axis = solution.reactions.get(rows[0]), solution.scene.sweep[rows] == 0
        steady, swing = forces.wrench(exchange, currents[rows], plates, on_one_axis)
        mean[rows] += steady
        oscillating[rows] += swing
        if solution.scene.has_plates:
            whole, estimated = (np.linalg.norm(each[:, :3], axis=1) for each in (mean[rows], steady))
            near = max(each.lines.response.near_distance for each in exchange.induced)
            doubted = (estimated > _ESTIMATED * whole) | (solution.scene.clearance[rows] < near)
            solution.note(rows[doubted], Diagnostic("eddy_force", "force"))
    return Wrench(mean + 0.0, oscillating)
