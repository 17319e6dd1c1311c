"""What the plates add to a pair of coils in air. A port is a coil: 0 is tx, and 1 is rx."""

from __future__ import annotations

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Complexes, Floats
from wptopt.diagnostics import Diagnostic
from wptopt.model.solvers.air.loops import Loops
from wptopt.model.solvers.plates.flux import peak_flux_density
from wptopt.model.solvers.plates.magnetisation import Magnetisation

_POINTS_AT_ONCE = 8192
"""Field points that are held in memory together."""

Currents = Sequence[Sequence[Loops]]
"""For each port, several sets of loops that have the shape of its winding, in its assembly's frame."""


@dataclass(frozen=True)
class Isolated:
    """A winding with its own plates and nothing else. Two with the same `key` have the same field.

    `field` takes points (P, 3) on the winding, in its assembly's frame, to the B (P, 3) that the plates add, T/A.
    """

    key: Hashable
    field: Callable[[Floats], Complexes] = dataclasses.field(compare=False)


class WrenchForms(NamedTuple):
    """W and W′ of equation (40): force (N/A²) and torque (N·m/A²) on rx as forms (6, ports, ports) in the currents.

    In `mean`, the factor that goes with the last index is conjugated.
    """

    mean: Complexes
    oscillating: Complexes

    @classmethod
    def zero(cls, ports: int) -> WrenchForms:
        """No force or torque, in arrays that can be added to."""
        return cls(np.zeros((6, ports, ports), dtype=complex), np.zeros((6, ports, ports), dtype=complex))


class SolvedPose(ABC):
    """A method's results, in the pose that it was given.

    Attributes
    ----------
    inductance
        ΔL (ports, ports), H.
    """

    inductance: Complexes
    diagnostics: tuple[Diagnostic, ...] = ()

    @abstractmethod
    def magnetisation(self, port: int) -> Magnetisation | None:
        """Of the plates of `port`, if it has any."""

    @abstractmethod
    def wrench_forms(self) -> WrenchForms:
        """What the plates add to the force and torque on rx, about its centre."""

    @abstractmethod
    def isolated(self, port: int) -> Isolated | None:
        """The isolated solution of `port`, if it has plates."""

    @abstractmethod
    def exchange_field(self, port: int, points: Floats) -> Complexes:
        """`field` at points on the winding of `port`, less that of its isolated solution."""

    @abstractmethod
    def field_of(self, port: int, points: Floats) -> Complexes:
        """The share of `field` that the plates of `port` have, at points on the other winding."""

    @abstractmethod
    def exchange_inductance(self, currents: Currents) -> Complexes:
        """See `Reaction.exchange_inductance`."""

    def field(self, points: Floats) -> Complexes:
        """B (points, ports, 3) in T/A, at `points` (points, 3)."""
        ports = len(self.inductance)
        field = np.zeros((len(points), ports, 3), dtype=complex)
        for port in range(ports):
            magnetisation = self.magnetisation(port)
            if magnetisation is None:
                continue
            for start in range(0, len(points), _POINTS_AT_ONCE):
                chosen = slice(start, start + _POINTS_AT_ONCE)
                field[chosen] += magnetisation.field(points[chosen])
            magnetisation.blank_metal(points, field)
        return field

    def peak_flux_density(self, port: int, amplitudes: Complexes) -> float:
        """In the ferrite of `port`, T, for the currents' phasor `amplitudes` (ports,)."""
        magnetisation = self.magnetisation(port)
        return peak_flux_density(magnetisation, amplitudes) if magnetisation else 0.0


class Air(SolvedPose):
    """No plates, or none that act."""

    def __init__(self, ports: int) -> None:
        self.inductance = np.zeros((ports, ports), dtype=complex)

    def magnetisation(self, port: int) -> Magnetisation | None:
        return None

    def isolated(self, port: int) -> Isolated | None:
        return None

    def exchange_field(self, port: int, points: Floats) -> Complexes:
        return self.field(points)

    def field_of(self, port: int, points: Floats) -> Complexes:
        return self.field(points)

    def exchange_inductance(self, currents: Currents) -> Complexes:
        return np.zeros((sum(map(len, currents)),) * 2, dtype=complex)

    def wrench_forms(self) -> WrenchForms:
        return WrenchForms.zero(len(self.inductance))


class Reaction(NamedTuple):
    """The plates' share of inductance, field and force. Only the inductance is computed before it is asked for.

    Attributes
    ----------
    axisymmetric
        Whether coils and plates are all round and on one axis.
    to_canonical
        The rotation or mirroring about z (3, 3) that takes the world to the equivalent pose that was `solved`.
    """

    solved: SolvedPose
    frequency: float
    axisymmetric: bool
    to_canonical: Floats

    @property
    def inductance(self) -> Complexes:
        """The change of the inductance matrix (ports, ports), H. Its imaginary part is the plates' loss: Z = jωΔL."""
        return self.solved.inductance.copy()

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Why the result may be less accurate than documented."""
        return self.solved.diagnostics

    def field(self, points: ArrayLike) -> Complexes:
        """B (T) per ampere of each coil at `points` (P, 3), shape (ports, P, 3); NaN inside a metal plate."""
        moved = np.asarray(points, dtype=float).reshape(-1, 3) @ self.to_canonical.T
        return self._in_world(self.solved.field(moved))

    def isolated(self, port: int) -> Isolated | None:
        """What the plates of tx (0) or rx (1) would do to their winding without the other side; None without plates."""
        return self.solved.isolated(port)

    def exchange_field(self, port: int, points: Floats) -> Complexes:
        """`field` at `points` on or just beside one side's winding, less what its `isolated` solution gives there.

        That is all that the other side's presence adds through the plates. It is smooth across the winding, and good
        to a few per cent.
        """
        return self._in_world(self.solved.exchange_field(port, points @ self.to_canonical.T))

    def field_of(self, port: int, points: Floats) -> Complexes:
        """The share of `field` that one side's plates have at `points` on the other's winding, to a few per cent."""
        return self._in_world(self.solved.field_of(port, points @ self.to_canonical.T))

    def exchange_inductance(self, currents: Currents) -> Complexes:
        """`inductance` between other `currents` that flow within the windings, less what each has in isolation, H.

        Rows and columns are tx's currents and then rx's.
        """
        return self.solved.exchange_inductance(currents)

    def _in_world(self, field: Complexes) -> Complexes:
        """From (P, ports, 3) in the canonical pose to (ports, P, 3).

        A mirror reverses both B and the currents that cause it, so B per ampere moves as a plain vector.
        """
        return np.asarray((field @ self.to_canonical).swapaxes(0, 1), dtype=complex)

    def wrench(self, currents: ArrayLike) -> tuple[Floats, Complexes]:
        """Force (N) and torque (N·m) on rx and its plates, about its centre, for RMS `currents` (ports,).

        Returns the mean and the oscillating part, each (6,): F(t) = mean + Re(oscillating·e^(2jωt)).
        """
        phasors = np.asarray(currents, dtype=complex)
        forms = self.solved.wrench_forms()
        mean = forms.mean @ phasors.conj() @ phasors
        oscillating = forms.oscillating @ phasors @ phasors if self.frequency else np.zeros(6, dtype=complex)
        to_world = np.zeros((6, 6))
        to_world[:3, :3] = self.to_canonical
        to_world[3:, 3:] = self.to_canonical * np.linalg.det(self.to_canonical)  # a mirror reverses a torque
        return mean.real @ to_world, oscillating @ to_world

    def peak_flux_density(self, port: int, currents: ArrayLike) -> float:
        """The highest B (T) in the ferrite of tx (0) or rx (1), averaged through its thickness, at its peak in time."""
        amplitudes = np.asarray(currents, dtype=complex) * (math.sqrt(2) if self.frequency else 1)
        return self.solved.peak_flux_density(port, amplitudes)
