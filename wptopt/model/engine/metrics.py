"""The one table of metrics: name, unit, meaning, what a design needs to have it, and how it is computed."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from wptopt.arrays import Floats
from wptopt.errors import DesignError
from wptopt.model import link
from wptopt.model.engine import probes
from wptopt.model.engine.batch import SIDES, Batch
from wptopt.model.engine.states import States
from wptopt.model.geometry.pose import POSE_UNITS
from wptopt.model.geometry.winding import SIZE_KEYS
from wptopt.spelling import intended

STATISTICS = {
    "min": "least",
    "max": "greatest",
    "mean": "mean",
    "spread": "(max − min) / |mean| of the",
}
_STATISTIC = re.compile(rf"({'|'.join(STATISTICS)})\((.*)\)")
_PAIR, _AC, _LINK = ("rx",), ("rx", "frequency"), ("rx", "frequency", "link")
_REMEDIES = {
    "rx": "a second coil; add rx and gap",
    "frequency": "a frequency; add one, such as frequency: 85 kHz",
    "link": "a link; add one, such as link: {topology: series-series, power: 5 W}",
    "envelope": "an envelope; add one, such as envelope: {offset_x: [-5 mm, 5 mm]}",
}


@dataclass(frozen=True)
class Metric:
    """A number that a design has.

    Attributes
    ----------
    needs
        What the design must have: ``rx``, ``frequency``, ``link``, ``envelope``, ``tx.ferrite``, ``probes.NAME``...
    kind
        ``key`` restates the file, ``size`` follows from it without solving a field, and ``field`` needs that.
    directed
        Whether mirroring the pose can change it.
    statistic
        ``min``, ``max``, ``mean`` or ``spread`` if it sums up `compute` over the envelope.
    """

    name: str
    unit: str
    meaning: str
    compute: Callable[[States], Floats]
    needs: tuple[str, ...] = ()
    kind: Literal["key", "size", "field"] = "field"
    directed: bool = False
    statistic: str = ""

    @property
    def mechanical(self) -> bool:
        """Whether it needs forces or torques."""
        return "force" in self.base or "torque" in self.base

    @property
    def base(self) -> str:
        """The name without its statistic."""
        return self.name[len(self.statistic) + 1 : -1] if self.statistic else self.name


def _pair_metrics() -> Iterator[Metric]:
    def part(column: int) -> Callable[[States], Floats]:
        return lambda s: s.wrench.mean[:, column]

    def size(columns: slice) -> Callable[[States], Floats]:
        return lambda s: np.sqrt((s.wrench.mean[:, columns] ** 2).sum(axis=1))

    yield Metric("mutual_inductance", "H", "mutual inductance, signed", lambda s: s.inductance(0, 1), _PAIR)
    meaning = "Re Z₁₂, signed: the loss that the two currents share, in windings and plates"
    yield Metric("mutual_resistance", "Ω", meaning, lambda s: s.resistance(0, 1), _AC)
    yield Metric("coupling", "", "coupling coefficient M / √(L₁L₂), signed", lambda s: s.coupling, _PAIR)
    yield Metric("axial_force", "N", "mean force on rx along z; negative is attraction", part(2), _PAIR)
    for column, axis in enumerate("xy"):
        yield Metric(f"force_{axis}", "N", f"mean force on rx along {axis}", part(column), _PAIR, directed=True)
    yield Metric("force", "N", "magnitude of the mean force", size(slice(3)), _PAIR)
    meaning = "greatest magnitude of the force within a period"
    yield Metric("peak_force", "N", meaning, lambda s: s.wrench.peak_force(), _PAIR)
    for column, axis in enumerate("xyz", 3):
        meaning = f"mean torque on rx about {axis} through its centre"
        yield Metric(f"torque_{axis}", "N·m", meaning, part(column), _PAIR, directed=True)
    yield Metric("torque", "N·m", "magnitude of the mean torque", size(slice(3, 6)), _PAIR)


def _link_metrics() -> Iterator[Metric]:
    def solved(name: str) -> Callable[[States], Floats]:
        return lambda s: s.of_link(lambda state: getattr(state, name))

    meaning = "efficiency of the coils with lossless matching and the best load"
    yield Metric("max_efficiency", "", meaning, lambda s: link.max_efficiency(s.impedance), _AC)
    meaning = "AC load in series with a resonated rx that reaches max_efficiency"
    yield Metric("optimal_load", "Ω", meaning, lambda s: link.optimal_load(s.impedance), _AC)
    for name, unit, meaning in (
        ("efficiency", "", "power into the load over power from the source"),
        ("output_power", "W", "power into the load"),
        ("source_voltage", "V", "RMS voltage of the sine source"),
        ("input_phase", "rad", "angle of the impedance the source sees; positive is inductive"),
    ):
        yield Metric(name, unit, meaning, solved(name), _LINK)
    yield Metric("link.load", "Ω", "the load in use, on the DC side of a rectifier", solved("load"), _LINK)
    for key, unit in link.COMPONENTS.items():
        if "_filter_" in key:
            meaning = f"{key[:2]}'s LCC {key[3:].replace('_', ' ')}, as tuned or given"
            yield Metric(f"link.{key}", unit, meaning, partial(_component, key), (*_LINK, f"{key[:2]}.lcc"))


def _component(key: str, states: States) -> Floats:
    return states.of_link(lambda state: getattr(state.link, key))


def _coil_metrics(side: int) -> Iterator[Metric]:
    name = SIDES[side]

    def of_coil(key: str) -> Callable[[States], Floats]:
        return lambda s: s.scene.of_coils(side, getattr(s.batch.coils[side], key))

    def of_winding(key: str) -> Callable[[States], Floats]:
        def compute(states: States) -> Floats:
            coils = states.batch.coils[side]
            counts = {"turns": coils.winding.turns, "layers": coils.winding.layers}
            values = counts[key].astype(float) if key in counts else coils.winding.size(key, coils.width)
            return states.scene.of_coils(side, values)

        return compute

    def current(s: States) -> Floats:
        return np.abs(s.currents[:, side]) if s.batch.links else s.currents[:, side].real

    def quality(s: States) -> Floats:
        return 2 * np.pi * s.frequency * inductance(s) / resistance(s)

    def density(s: States) -> Floats:
        return np.abs(current(s)) / of_coil("area")(s)

    def inductance(s: States) -> Floats:
        return s.inductance(side, side)

    def resistance(s: States) -> Floats:
        return s.resistance(side, side)

    def loss(s: States) -> Floats:
        return s.loss(side)

    def voltage(s: States) -> Floats:
        return s.of_link(lambda state: state.capacitor_voltage[:, side])

    def mass(s: States) -> Floats:
        return of_coil("conductor_mass")(s) + of_coil("backing_mass")(s)

    ac, ferrite = ("frequency",), (f"{name}.ferrite",)
    table = [
        Metric("inductance", "H", "self-inductance with the other coil in place and open", inductance),
        Metric("dc_resistance", "Ω", "resistance at DC", of_coil("dc_resistance"), kind="size"),
        Metric("resistance", "Ω", "series resistance with the other coil in place and open", resistance),
        Metric("backing_resistance", "Ω", "all plates' share of resistance", lambda s: s.backing_resistance(side)),
        Metric("quality_factor", "", "ωL / R", quality, ac),
        Metric("self_capacitance", "F", "estimated parallel capacitance", lambda s: s.self_capacitance(side)),
        Metric("self_resonance", "Hz", "estimated first self-resonance", lambda s: s.self_resonance(side)),
        Metric("current", "A", "DC or RMS current, given or set by the link", current),
        Metric("current_density", "A/m²", "current over the metal's cross-section", density),
        Metric("loss", "W", "power that this coil's current dissipates in the windings and the plates", loss),
        Metric("capacitance", "F", "the capacitor next to the coil", partial(_component, f"{name}_capacitance"), _LINK),
        Metric("capacitor_voltage", "V", "RMS voltage across that capacitor", voltage, _LINK),
        Metric("peak_flux_density", "T", "peak in the ferrite", lambda s: s.peak_flux_density(side), ferrite),
    ]
    for key, meaning in (
        ("outer_diameter", "across flats, to the conductor's edge; a rectangle's longer side"),
        ("inner_diameter", "of the hole, to the conductor's edge; a rectangle's shorter side"),
    ):
        table.append(Metric(key, "m", meaning, of_winding(key), kind="size"))
    table += [
        Metric("conductor_length", "m", "length of the centre line", of_coil("conductor_length"), kind="size"),
        Metric("conductor_mass", "kg", "mass of the winding's metal", of_coil("conductor_mass"), kind="size"),
        Metric("mass", "kg", "mass of the winding's metal and the plates", mass, kind="size"),
    ]
    for key in ("turns", "layers", "pitch_ratio", *(key for key in SIZE_KEYS if not key.endswith("diameter"))):
        needs: tuple[str, ...] = (f"{name}.rectangle",) if key.endswith(("width", "length")) else ()
        unit = "m" if key in SIZE_KEYS else ""
        table.append(Metric(key, unit, "as given, or as the other keys imply", of_winding(key), needs, "key"))
    for metric in table:
        needs = metric.needs if side == 0 or "rx" in metric.needs else ("rx", *metric.needs)
        yield replace(metric, name=f"{name}.{metric.name}", needs=needs)


def _key_metrics() -> Iterator[Metric]:
    def of_pose(column: int) -> Callable[[States], Floats]:
        return lambda s: s.poses[:, column]

    for column, (key, unit) in enumerate(POSE_UNITS.items()):
        yield Metric(key, unit, "as given; 0 if absent", of_pose(column), _PAIR, "key", directed=column > 0)
    yield Metric("frequency", "Hz", "as given", lambda s: s.frequency, ("frequency",), "key")


METRICS = {
    metric.name: metric
    for metric in (*_pair_metrics(), *_link_metrics(), *_coil_metrics(0), *_coil_metrics(1), *_key_metrics())
}


def names() -> list[str]:
    """Every metric's name, but for probes and statistics."""
    return list(METRICS)


def lookup(name: str) -> Metric | None:
    """The metric called `name`, such as ``coupling``, ``field.bystander`` or ``min(efficiency)``."""
    if match := _STATISTIC.fullmatch(name):
        statistic, inner = match[1], lookup(match[2])
        if inner is None or inner.statistic:
            return None
        return replace(
            inner,
            name=name,
            unit="" if statistic == "spread" else inner.unit,
            meaning=f"{STATISTICS[statistic]} {inner.name} over the envelope",
            needs=(*inner.needs, "envelope"),
            statistic=statistic,
        )
    if name.startswith("field.") and (probe := name.removeprefix("field.")):
        meaning = f"RMS flux density at {probe}"
        return Metric(name, "T", meaning, lambda s: probes.probe(s, probe), (f"probes.{probe}",), directed=True)
    return METRICS.get(name)


def _features(batch: Batch) -> set[str]:
    present = {"rx": "rx" in batch.sides, "frequency": not batch.is_dc, "link": bool(batch.links)}
    present["envelope"] = batch.envelope is not None
    for side, coils in zip(SIDES, batch.coils, strict=False):
        present[f"{side}.rectangle"] = coils.shape == "rectangle"
        present[f"{side}.ferrite"] = any(plate.material == "ferrite" for b in coils.backings for plate in b)
        present[f"{side}.lcc"] = bool(batch.links) and batch.links[0].network(side) == "lcc"
    return {feature for feature, found in present.items() if found} | {f"probes.{name}" for name in batch.probes}


def resolve(batch: Batch, wanted: list[str]) -> list[Metric]:
    """The metrics called `wanted`. One that `batch` lacks is an error whose key is its name."""
    features, found = _features(batch), []
    for name in wanted:
        metric = lookup(name)
        if metric is None:
            near = intended(name, METRICS)
            raise DesignError(name, "is not a metric" + (f"; did you mean {near}?" if near else ""))
        for need in metric.needs:
            if need not in features:
                owner, _, what = need.partition(".")
                remedy = {
                    "rectangle": f"{owner} to be a rectangle; use {owner}.outer_diameter or {owner}.inner_radius",
                    "ferrite": f"a ferrite plate in {owner}.backing",
                    "lcc": f"a link with an LCC network at {owner}",
                }.get(what if owner != "probes" else "", f"a point called {what} under probes")
                raise DesignError(name, f"needs {_REMEDIES.get(need, remedy)}")
        found.append(metric)
    return found


_OVER_POSES = ("mutual_inductance", "coupling", "force", "max_efficiency", "efficiency", "output_power")


def available(batch: Batch) -> list[str]:
    """The metrics worth showing for `batch`. The file's own keys and other statistics can still be asked for.

    With plates every pose is costly, so only the main metrics are summed up over the envelope.
    """
    features = _features(batch)
    found = [
        metric.name
        for metric in METRICS.values()
        if metric.kind != "key" and features.issuperset(metric.needs) and not (batch.is_dc and ".self_" in metric.name)
    ]
    found += [f"field.{name}" for name in batch.probes]
    if batch.envelope is None:
        return found
    per_coil = ("current", "loss", "capacitor_voltage") if batch.links else ()
    varying = [name for name in found if "." not in name or name.startswith("field.") or name[3:] in per_coil]
    if batch.has_plates:
        return found + [f"{s}({name})" for name in varying if name in _OVER_POSES for s in ("min", "max")]
    return found + [f"{statistic}({name})" for name in varying for statistic in STATISTICS]
