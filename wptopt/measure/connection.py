"""How coils were connected to a network analyser, and their impedance given that."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.errors import InputError
from wptopt.measure.measurement import OPEN_CIRCUIT, Measurement, as_sweep
from wptopt.measure.network import Network, adjugate, determinant, divide, from_waves

AUTO, PORT_EACH, SERIES, SHUNT = "auto", "port-each", "series-through", "shunt-through"
MEANINGS = {
    PORT_EACH: "a coil on each port",
    SERIES: "one coil in series between the ports",
    SHUNT: "one coil across both ports",
}

# Two like coils on a port each miss a through connection by 1 − k or more.
_CERTAIN = 0.05  # a smaller misfit is no pair's
_POSSIBLE = 0.25  # up to here it may come from a fixture or from a tightly coupled pair
_NOT_RECIPROCAL = 0.2  # of the transfer impedance
_NO_SIGNAL = 0.01  # |S| of the crosstalk to an idle port, and of a termination's reflection
_OPEN_PORT = (1e-4, 5e-12)  # S and F: the calibration error and the stray capacitance that an open port may show

Ratio = Callable[[Floats], Complexes]
"""The impedance of the coil on port 2 over that of the coil on port 1, as the design has it, at given frequencies."""


def named(connection: str) -> str:
    """The full name of `connection`, which may be given by its first word."""
    typed = str(connection).strip().lower().replace("_", "-").replace(" ", "-").replace("thru", "through")
    for name in (AUTO, *MEANINGS):
        if typed in (name, name.partition("-")[0]):
            return name
    raise InputError(f"the connection must be {AUTO}, {PORT_EACH}, {SERIES} or {SHUNT}, not {connection!r}")


def coils(network: Network, source: str, connection: str, lone: bool, ratio: Ratio | None) -> Measurement:
    """The coils in `network`, from the file `source`. `lone` tells that the design has a single coil."""
    notes = list(network.notes)
    reflections = [int(port) for port in np.flatnonzero(network.measured.diagonal())]
    if len(network.measured) == 1 or not (network.measured[1, 0] or network.measured[0, 1]):
        return _from_reflections(network, source, connection, reflections)
    if connection in (AUTO, PORT_EACH) and len(reflections) == 2 and len(idle := _idle_ports(network)) == 1:
        remark = (
            f"port {idle[0] + 1} is open or terminated, so only the coil on port {2 - idle[0]} is read; if both had a"
            " coil, a lead is loose"
        )
        return _from_reflections(network, source, connection, [1 - idle[0]], remark)
    if network.measured[1, 0] != network.measured[0, 1]:  # coils are reciprocal: S12 = S21
        network = replace(network, s=network.s + network.s.transpose(0, 2, 1) * (1 - np.eye(2)))
    if not reflections and connection not in (SERIES, SHUNT):
        raise InputError(
            f"{source}: holds a transmission but no reflection, which does not tell how the coil was connected; for"
            f" one coil give --connection {SERIES} or {SHUNT}, and for a pair measure S11 as well"
        )
    if connection == AUTO:
        connection = _recognise(network, reflections, lone, notes)
    elif reflections:
        _doubt(connection, _misfits(network, reflections), notes)

    assumed = None
    if connection != PORT_EACH:
        z = _through(network, connection, len(reflections) == 2)[:, None, None]
    elif len(reflections) == 2:
        z = divide(*from_waves(network.s, network.reference))
        _check_reciprocity(network, notes)
    else:
        z, assumed = _one_way(network, reflections[0], ratio, notes), 1 - reflections[0]
    return Measurement(*as_sweep(source, network.frequency, z, notes), connection, assumed)


def _idle_ports(network: Network) -> list[int]:
    """The ports of a two-port file that have no coil on them: nothing passes, and they are open or terminated."""
    if np.median(np.abs(_transfer(network.s))) > _NO_SIGNAL:
        return []
    reflection = network.s.diagonal(axis1=1, axis2=2)  # (n, 2)
    admittance = (1 - reflection) / (1 + reflection) / network.reference
    stray = _OPEN_PORT[0] + 2 * np.pi * network.frequency[:, None] * _OPEN_PORT[1]
    large_coil = (-admittance.imag > np.maximum(np.abs(admittance.real), 1 / OPEN_CIRCUIT)).all(axis=0)
    is_open = (np.abs(admittance) < stray).all(axis=0) & ~large_coil
    return [int(port) for port in np.flatnonzero(is_open | (np.abs(reflection) < _NO_SIGNAL).all(axis=0))]


def _from_reflections(
    network: Network, source: str, connection: str, ports: list[int], remark: str = ""
) -> Measurement:
    """The coil on each of `ports`, from a file without a transmission; `remark` says why, if it seems to hold one."""
    if not ports:
        raise InputError(
            f"{source}: every S parameter is 0 or 1 throughout, as for a plain through or open ports; connect the"
            " coil, and save the file after a sweep"
        )
    if connection in (SERIES, SHUNT):
        raise InputError(f"{source}: holds no S21, which {connection} needs; save it, or leave --connection out")
    notes, size = list(network.notes), len(network.measured)
    if size == 2:
        names = " and ".join(f"S{port + 1}{port + 1}" for port in ports)
        lacking = f"the file holds only {names}, so M is unknown, and a coil is read as if the other were open"
        notes.append(remark or lacking)
    voltage, current = from_waves(network.s, network.reference)
    own = voltage[:, ports, ports] / current[:, ports, ports]
    frequency, values, remarks = as_sweep(source, network.frequency, own[:, None, :], notes)
    z = np.full((len(frequency), size, size), complex(np.nan, np.nan))
    z[:, ports, ports] = values[:, 0]
    return Measurement(frequency, z, remarks, PORT_EACH if size == 2 and not remark else None)


def _misfits(network: Network, driven: list[int]) -> dict[str, float]:
    """How far the ports are from sharing their current, as in series, and their voltage, as in shunt; 0 is exact.

    Each is an RMS over the sweep, so the points at which the signal is lost in noise count least.
    """

    def apart(first: Complexes, second: Complexes) -> float:
        return float(np.linalg.norm(first - second) / np.linalg.norm([first, second], axis=1).max(initial=1e-300))

    voltage, current = from_waves(network.s, network.reference)
    return {
        SERIES: max(apart(current[:, 0, port], -current[:, 1, port]) for port in driven),
        SHUNT: max(apart(voltage[:, 0, port], voltage[:, 1, port]) for port in driven),
    }


def _recognise(network: Network, driven: list[int], lone: bool, notes: list[str]) -> str:
    """The connection that the data fit. Where they fit two, the number of coils in the design decides."""
    misfits = _misfits(network, driven)
    best = min(misfits, key=misfits.__getitem__)
    if max(misfits.values()) < _CERTAIN:  # nearly a plain through; the wrong reading turns a coil into a capacitor
        best = SERIES if np.median(_through(network, SERIES, complete=False).imag) > 0 else SHUNT
    if misfits[best] < _CERTAIN:
        notes.append(f"recognised {MEANINGS[best]} ({best}); if that is wrong, give --connection")
        return best
    if misfits[best] < _POSSIBLE:
        chosen, other = (best, PORT_EACH) if lone else (PORT_EACH, best)
        notes.append(
            f"assumed {MEANINGS[chosen]}, as the design has {'one coil' if lone else 'two'}; the file could also hold"
            f" {MEANINGS[other]}, and for that give --connection {other}"
        )
        return chosen
    return PORT_EACH


def _doubt(connection: str, misfits: dict[str, float], notes: list[str]) -> None:
    """Remark on a `connection` that the user gave and the data speak against."""
    best = min(misfits, key=misfits.__getitem__)
    if connection != best and misfits[best] < _CERTAIN < misfits.get(connection, 1):
        notes.append(f"read as {connection}, as asked, but the file looks like {best}")
    elif misfits.get(connection, 0) > _POSSIBLE:
        notes.append(f"read as {connection}, as asked, but the reflection does not fit that; check the calibration")


def _through(network: Network, connection: str, complete: bool) -> Complexes:
    """The impedance (n,) of one coil between or across the ports.

    All four parameters give the series arm of a π, −1 / Y₂₁, or the shunt arm of a T, Z₂₁, which leaves out the
    fixture's capacitance to ground or its leads. Otherwise the transmission is used alone.
    """
    if complete:
        voltage, current = from_waves(network.s, network.reference)
        if connection == SHUNT:
            return _transfer(divide(voltage, current))
        return -determinant(voltage) / _transfer(current @ adjugate(voltage))  # Y = I V⁻¹, also where V is singular
    first, second = network.reference.T
    loop = 2 * np.sqrt(first) * np.sqrt(second) / _transfer(network.s) - first - second
    return np.asarray(loop if connection == SERIES else first * second / loop)


def _transfer(matrix: Complexes) -> Complexes:
    return (matrix[:, 0, 1] + matrix[:, 1, 0]) / 2


def _one_way(network: Network, port: int, ratio: Ratio | None, notes: list[str]) -> Complexes:
    """Z (n, 2, 2) of a pair that was driven only at `port`.

    With that port as 1, V₁ = Z₁₁ I₁ + Z₂₁ I₂ and V₂ = Z₂₁ I₁ + Z₂₂ I₂ are two equations for three impedances.
    The third is Z₂₂ = ρ Z₁₁, with the design's ρ.
    """
    other = 1 - port
    rho = np.ones(len(network.frequency), dtype=complex) if ratio is None else ratio(network.frequency)
    rho = 1 / rho if port else rho
    like = "equal to" if np.allclose(rho, 1, atol=1e-3) else f"about {np.median(np.abs(rho)):.3g} times"
    notes.append(
        f"only port {port + 1} was driven, so the coil on port {other + 1} is not measured; its impedance is assumed"
        f" {like} the other's{', as in the design' if ratio else ''}, and M, k and R depend on that"
    )
    voltage, current = from_waves(network.s, network.reference)
    (v1, v2), (i1, i2) = voltage[:, [port, other], port].T, current[:, [port, other], port].T
    z = np.empty_like(network.s)
    z[:, port, port] = (v1 * i1 - v2 * i2) / (i1**2 - rho * i2**2)
    z[:, 0, 1] = z[:, 1, 0] = (v2 * i1 - rho * v1 * i2) / (i1**2 - rho * i2**2)
    z[:, other, other] = rho * z[:, port, port]
    return z


def _check_reciprocity(network: Network, notes: list[str]) -> None:
    apart = np.linalg.norm(network.s[:, 0, 1] - network.s[:, 1, 0]) / np.linalg.norm(_transfer(network.s))
    if apart > _NOT_RECIPROCAL:
        notes.append(
            "S21 and S12 disagree, though coils make them equal; M is from their mean, and is doubtful: check the"
            " calibration, or average more sweeps"
        )
