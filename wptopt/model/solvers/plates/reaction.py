"""What the plates add to a pair of coils in air."""

from __future__ import annotations

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Complexes, Floats
from wptopt.diagnostics import Diagnostic
from wptopt.model.solvers.plates.flux import peak_flux_density
from wptopt.model.solvers.plates.side import Side

_POINTS = 8192  # field points in memory at once


@dataclass(frozen=True)
class Isolated:
    """A winding with its own plates and nothing else. Two with the same `key` have the same field.

    `field` takes points (P, 3) on the winding, in its assembly's frame, to the B (P, 3) that the plates add, T/A.
    """

    key: Hashable
    field: Callable[[Floats], Complexes] = dataclasses.field(compare=False)


class Solution(ABC):
    """A solver's results, in the frame it was given."""

    inductance: Complexes
    diagnostics: tuple[Diagnostic, ...] = ()

    @abstractmethod
    def side(self, port: int) -> Side | None:
        """The plates of tx (0) or rx (1), if it has any."""

    @abstractmethod
    def wrenches(self) -> tuple[Complexes, Complexes]:
        """Force and torque as bilinear forms (6, ports, ports), the second with its last factor conjugated."""

    @abstractmethod
    def isolated(self, port: int) -> Isolated | None:
        """The isolated solution of tx (0) or rx (1), if it has plates."""

    @abstractmethod
    def exchange_field(self, port: int, points: Floats) -> Complexes:
        """B (points, ports, 3) per ampere at points on the winding of `port`, less that of its isolated solution."""

    def field(self, points: Floats) -> Complexes:
        """B (points, ports, 3) per ampere."""
        field = np.zeros((len(points), len(self.inductance), 3), dtype=complex)
        for side in filter(None, map(self.side, range(len(self.inductance)))):
            for start in range(0, len(points), _POINTS):
                field[start : start + _POINTS] += side.field(points[start : start + _POINTS], rough=False)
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

    def isolated(self, port: int) -> Isolated | None:
        return None

    def exchange_field(self, port: int, points: Floats) -> Complexes:
        return self.field(points)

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
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Why the result may be less accurate than documented."""
        return self.solution.diagnostics

    def field(self, points: ArrayLike) -> Complexes:
        """B (T) per ampere of each coil at `points` (P, 3), shape (ports, P, 3); NaN inside a metal plate."""
        return self._in_world(self.solution.field(np.asarray(points, dtype=float).reshape(-1, 3) @ self.turn.T))

    def isolated(self, side: int) -> Isolated | None:
        """What the plates of tx (0) or rx (1) would do to their winding without the other side; None without plates."""
        return self.solution.isolated(side)

    def exchange_field(self, side: int, points: Floats) -> Complexes:
        """`field` at `points` on or just beside one side's winding, less what its `isolated` solution gives there.

        That is all that the other side's presence adds through the plates. It is smooth across the winding, and good
        to a few per cent.
        """
        return self._in_world(self.solution.exchange_field(side, points @ self.turn.T))

    def _in_world(self, field: Complexes) -> Complexes:
        return np.asarray((field @ self.turn).swapaxes(0, 1), dtype=complex)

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
