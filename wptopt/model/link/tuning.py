"""Choosing the components and the load that the user left open."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace
from typing import Any

from wptopt.arrays import Complexes
from wptopt.errors import DesignError
from wptopt.model.link.circuit import Circuit, rectifier_ratio
from wptopt.model.link.spec import Link
from wptopt.notation import engineering

UNCOUPLED = 1e-12  # a coupling below this is the rounding error of a null
_FILTER_SHARE = (0.02, 1 / 3)  # bounds on the default filter inductance, as a share of the coil's

_Matrix = list[list[complex]]


def tune(link: Link, z: Complexes, frequency: float) -> Link:
    """`link` with every open component and the load filled in, for coils of impedance `z` (2, 2) at `frequency`.

    Raises
    ------
    DesignError
        If no positive component values tune it, or `power` is asked of uncoupled coils. Keys are relative to the link.
    """
    if not frequency > 0:
        raise DesignError("", "a link needs a `frequency`, such as 85 kHz")
    omega = 2 * math.pi * float(frequency)
    matrix: _Matrix = z.tolist()
    (z11, z12), (_, z22) = matrix
    if not (cmath.isfinite(z11 + z12 + z22) and z11.imag > 0 and z22.imag > 0):
        raise DesignError("", "the coils have no positive inductance here, so the link cannot be tuned")
    if link.power is not None and abs(z12) <= UNCOUPLED * math.sqrt(abs(z11 * z22)):
        raise DesignError("power", "the coils are not coupled at this pose; move them, or give `source_voltage`")
    share = min(max(abs(z12.imag) / math.sqrt(z11.imag * z22.imag), _FILTER_SHARE[0]), _FILTER_SHARE[1])
    try:
        values = _resonate(link, "tx", z11.imag, omega, share) | _resonate(link, "rx", z22.imag, omega, share)
        load = _load(link, values, matrix, omega)
        if link.network("rx") == "parallel" and link.tx_capacitance is None:
            # The capacitor depends on the load, and through its loss the best load depends a little on the capacitor.
            for _ in range(3 if link.capacitor_q and link.load == "optimal" else 0):
                values["tx_capacitance"] = _zero_phase_capacitance(link, values, matrix, omega, load)
                load = _load(link, values, matrix, omega)
            values["tx_capacitance"] = _zero_phase_capacitance(link, values, matrix, omega, load)
    except (ZeroDivisionError, OverflowError):
        raise DesignError("", "the link's values are too extreme to tune; check their units") from None
    filled: dict[str, Any] = {**values, "load": load}
    return replace(link, **filled)


def _resonate(link: Link, side: str, reactance: float, omega: float, share: float) -> dict[str, float]:
    """One side's components, each mesh resonant as far as the given ones allow."""
    keys = (f"{side}_capacitance", f"{side}_filter_capacitance", f"{side}_filter_inductance")
    series, shunt, inductance = (getattr(link, key) for key in keys)
    if link.network(side) != "lcc":
        return {keys[0]: series or 1 / (omega * reactance)}

    # In a tuned LCC network the filter's two parts, and the coil with its capacitor, all have one reactance.
    if shunt:
        common = 1 / (omega * shunt)
    elif inductance:
        common = omega * inductance
    elif series:
        common = reactance - 1 / (omega * series)
    else:
        common = share * reactance
    if common <= 0 or (series is None and common >= reactance):
        resonant = engineering(1 / (omega * reactance), "F")
        if inductance and not shunt:
            raise DesignError(keys[2], f"must be below the coil's inductance, {engineering(reactance / omega, 'H')}")
        raise DesignError(keys[1] if shunt else keys[0], f"must be above {resonant}, which resonates the coil alone")
    return {
        keys[0]: series or 1 / (omega * (reactance - common)),
        keys[1]: shunt or 1 / (omega * common),
        keys[2]: inductance or common / omega,
    }


def _load(link: Link, values: dict[str, float], z: _Matrix, omega: float) -> float:
    """The given load, or the most efficient one.

    With one ampere in a load R, the input power is a R² + b R + c, so the efficiency peaks at R = √(c / a). An open
    and a shorted output give a and c.
    """
    if not isinstance(link.load, str):
        return link.load
    circuit = Circuit.of(link, values)
    a, c = (
        (end.source_voltage * end.source_current.conjugate()).real
        for end in (circuit.solve(z, omega, 1.0, 0.0), circuit.solve(z, omega, 0.0, 1.0))
    )
    if not (a > 0 and c > 0):
        raise DesignError("load", "a link without loss has no optimal load; give a resistance")
    return math.sqrt(c / a) / rectifier_ratio(link)


def _zero_phase_capacitance(link: Link, values: dict[str, float], z: _Matrix, omega: float, load: float) -> float:
    """The series capacitor that cancels the reactance of the transmitter coil with the receiver reflected into it."""
    coil = Circuit.of(link, values)._replace(tx=()).solve(z, omega, load * rectifier_ratio(link))
    reactance: float = (coil.source_voltage / coil.source_current).imag
    if reactance <= 0:
        raise DesignError(
            "rx_capacitance",
            "the receiver makes the transmitter coil capacitive, so no capacitor brings the input phase to zero;"
            " change `rx_capacitance`, or give `tx_capacitance`",
        )
    return 1 / (omega * reactance)
