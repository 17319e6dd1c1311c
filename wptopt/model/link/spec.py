"""What the user says about a link."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from numbers import Real

from wptopt.errors import DesignError

TOPOLOGIES = ("series-series", "series-parallel", "lcc-series", "lcc-lcc")
RECTIFIERS = ("none", "full-bridge", "half-bridge")
COMPONENTS = {
    "tx_capacitance": "F",
    "rx_capacitance": "F",
    "tx_filter_inductance": "H",
    "rx_filter_inductance": "H",
    "tx_filter_capacitance": "F",
    "rx_filter_capacitance": "F",
}
"""Every component key, with its unit."""


@dataclass(frozen=True)
class Link:
    """A source, two compensation networks and a load. What is left open is tuned at the nominal pose.

    Parameters
    ----------
    topology
        ``series-series``, ``series-parallel``, ``lcc-series`` or ``lcc-lcc``; the transmitter's network comes first.
    power, source_voltage
        One of the two: the output in W to which the source is regulated, or its fixed sine voltage in V RMS.
    load
        Resistance in Ω, on the DC side if there is a rectifier, or ``optimal`` for the highest efficiency.
    rectifier
        ``none``, ``full-bridge`` or ``half-bridge``, with ideal diodes.
    capacitor_q, inductor_q
        Reactance over series resistance of every capacitor, and of every filter inductor. Lossless if absent.
    tx_capacitance, rx_capacitance
        The capacitor next to each coil, F.
    tx_filter_inductance, rx_filter_inductance, tx_filter_capacitance, rx_filter_capacitance
        The series inductor (H) and shunt capacitor (F) of an LCC network.
    """

    topology: str = "series-series"
    _: KW_ONLY
    power: float | None = None
    source_voltage: float | None = None
    load: float | str = "optimal"
    rectifier: str = "none"
    capacitor_q: float | None = None
    inductor_q: float | None = None
    tx_capacitance: float | None = None
    rx_capacitance: float | None = None
    tx_filter_inductance: float | None = None
    rx_filter_inductance: float | None = None
    tx_filter_capacitance: float | None = None
    rx_filter_capacitance: float | None = None

    def __post_init__(self) -> None:
        if isinstance(self.rectifier, bool):
            object.__setattr__(self, "rectifier", "full-bridge" if self.rectifier else "none")
        for key, names in (("topology", TOPOLOGIES), ("rectifier", RECTIFIERS)):
            if getattr(self, key) not in names:
                raise DesignError(key, f"{getattr(self, key)!r} is unknown; use one of {', '.join(names)}")
        if self.power is None and self.source_voltage is None:
            raise DesignError("power", "a link needs either `power` (such as 5 W) or `source_voltage` (such as 12 V)")
        if self.power is not None and self.source_voltage is not None:
            raise DesignError("power", "`power` and `source_voltage` each fix the other; remove one of them")
        if not isinstance(self.load, str):
            self._check_positive("load")
        elif self.load != "optimal":
            raise DesignError("load", f"must be a resistance or `optimal`, not {self.load!r}")
        for key in ("power", "source_voltage", "capacitor_q", "inductor_q", *COMPONENTS):
            if getattr(self, key) is not None:
                self._check_positive(key)
                if "_filter_" in key and self.network(key[:2]) != "lcc":
                    remedy = "lcc-series or lcc-lcc" if key.startswith("tx") else "lcc-lcc"
                    raise DesignError(key, f"a {self.topology} link has no such part; remove it, or use {remedy}")
        if self.inductor_q is not None and self.network("tx") != "lcc":
            raise DesignError(
                "inductor_q", f"a {self.topology} link has no filter inductor, and the coils' Q is computed; remove it"
            )

    def network(self, side: str) -> str:
        """The compensation of ``tx`` or ``rx``: ``series``, ``parallel`` or ``lcc``."""
        return self.topology.split("-")[side == "rx"]

    def _check_positive(self, key: str) -> None:
        value = getattr(self, key)
        if type(value) is not float:
            if isinstance(value, bool) or not isinstance(value, Real):
                raise DesignError(key, f"must be a number, not {value!r}")
            value = float(value)
            object.__setattr__(self, key, value)
        if not 0 < value < math.inf:
            raise DesignError(key, f"must be finite and above zero, not {value:g}")
