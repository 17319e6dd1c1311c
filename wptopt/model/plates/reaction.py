"""What the plates add to a pair of coils in air."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Complexes, Floats
from wptopt.model.plates.flux import peak_flux_density
from wptopt.model.plates.side import Side

_POINTS = 8192  # field points in memory at once


class Solution(ABC):
    """A solver's results, in the frame it was given."""

    inductance: Complexes
    warnings: tuple[str, ...] = ()

    @abstractmethod
    def side(self, port: int) -> Side | None:
        """The plates of tx (0) or rx (1), if it has any."""

    @abstractmethod
    def wrenches(self) -> tuple[Complexes, Complexes]:
        """Force and torque as bilinear forms (6, ports, ports), the second with its last factor conjugated."""

    def field(self, points: Floats, rough: bool) -> Complexes:
        """B (points, ports, 3) per ampere."""
        field = np.zeros((len(points), len(self.inductance), 3), dtype=complex)
        for side in filter(None, map(self.side, range(len(self.inductance)))):
            for start in range(0, len(points), _POINTS):
                field[start : start + _POINTS] += side.field(points[start : start + _POINTS], rough=rough)
        return field

    def peak_flux_density(self, port: int, amplitudes: Complexes, axisymmetric: bool) -> float:
        """In the ferrite of one side, for the currents' phasor `amplitudes`."""
        side = self.side(port)
        return peak_flux_density(side, amplitudes, axisymmetric=axisymmetric) if side else 0.0


class Air(Solution):
    """No plates, or none that act."""

    def __init__(self, ports: int) -> None:
        self.inductance = np.zeros((ports, ports), dtype=complex)

    def side(self, port: int) -> Side | None:
        return None

    def wrenches(self) -> tuple[Complexes, Complexes]:
        nothing = np.zeros((6, *self.inductance.shape), dtype=complex)
        return nothing, nothing


class Reaction(NamedTuple):
    """The plates' share of inductance, field and force. Only the inductance is computed before it is asked for.

    Attributes
    ----------
    axisymmetric
        Whether coils and plates are all round and on one axis.
    turn
        The rotation or mirroring about z that takes the world to the equivalent pose that was solved.
    """

    solution: Solution
    frequency: float
    axisymmetric: bool
    turn: Floats

    @property
    def inductance(self) -> Complexes:
        """The change of the inductance matrix, H. Its imaginary part is the plates' loss: Z = jωΔL."""
        return self.solution.inductance.copy()

    @property
    def warnings(self) -> tuple[str, ...]:
        """Why the result may be less accurate than documented."""
        return self.solution.warnings

    def field(self, points: ArrayLike, *, rough: bool = False) -> Complexes:
        """B (T) per ampere of each coil at `points` (P, 3), shape (ports, P, 3); NaN inside a metal plate.

        `rough` is for points on a winding only: it is quicker, and allows a few per cent in the other side's share.
        """
        field = self.solution.field(np.asarray(points, dtype=float).reshape(-1, 3) @ self.turn.T, rough)
        return np.asarray(np.tensordot(field, self.turn, 1).swapaxes(0, 1), dtype=complex)

    def wrench(self, currents: ArrayLike) -> tuple[Floats, Complexes]:
        """Force (N) and torque (N·m) on rx and its plates, about its centre, for RMS `currents`.

        Returns the mean and the oscillating part: F(t) = mean + Re(oscillating·e^(2jωt)).
        """
        phasors = np.asarray(currents, dtype=complex)
        plain, conjugated = self.solution.wrenches()
        both = np.array([conjugated @ phasors.conj() @ phasors, plain @ phasors @ phasors * bool(self.frequency)])
        world = both.reshape(2, 2, 3) @ self.turn * np.array([[1.0], [np.linalg.det(self.turn)]])
        return world[0].real.ravel(), world[1].ravel()

    def peak_flux_density(self, side: int, currents: ArrayLike) -> float:
        """The highest B (T) in the ferrite of tx (0) or rx (1), averaged through its thickness, at its peak in time."""
        amplitudes = np.asarray(currents, dtype=complex) * (math.sqrt(2) if self.frequency else 1)
        return self.solution.peak_flux_density(side, amplitudes, self.axisymmetric)
