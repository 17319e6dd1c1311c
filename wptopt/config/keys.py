"""The keys of a design or study file: the one table behind checking, suggestions, the schema and the reference."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from wptopt.config import unsupported
from wptopt.config.errors import ConfigError
from wptopt.config.key import Key
from wptopt.diagnostic_codes import AVOIDABLE
from wptopt.model.checks import MAX_LAYERS, MAX_LENGTH, MAX_PLATES, MAX_TURNS, MIN_LENGTH
from wptopt.model.conductors import MAX_TEMPERATURE, MIN_TEMPERATURE
from wptopt.model.geometry.coils import INDUCTANCE_MODELS
from wptopt.model.geometry.pose import POSE_UNITS
from wptopt.model.geometry.shapes import FLATS
from wptopt.model.link import COMPONENTS, RECTIFIERS, TOPOLOGIES
from wptopt.model.materials import METALS
from wptopt.model.plate import PLATE_MATERIALS
from wptopt.spelling import intended

MAX_PROBES = 100
SAMPLERS = ("auto", "nsga2", "nsga3", "tpe", "random", "qmc")


def _size(meaning: str, gauge: str = "") -> Key:
    return Key("number", meaning, unit="m", low=MIN_LENGTH, high=MAX_LENGTH, positive=True, gauge=gauge)


def _distance(meaning: str, low: float = -MAX_LENGTH) -> Key:
    return Key("number", meaning, unit="m", low=low, high=MAX_LENGTH)


def _positive(meaning: str, unit: str = "", high: float = 1e12) -> Key:
    return Key("number", meaning, unit=unit, low=1e-18, high=high, positive=True)


def _angle(meaning: str) -> Key:
    return Key("number", meaning, unit="rad", low=-2 * math.pi, high=2 * math.pi)


_METAL_ALIASES = {"aluminum": "aluminium", "al": "aluminium", "cu": "copper"}
_CONDUCTOR = {
    "type": Key(
        "names",
        "Solid round wire, litz wire, or a rectangular trace",
        names=("wire", "litz", "trace"),
        aliases={"solid": "wire", "litzwire": "litz", "pcb": "trace"},
    ),
    "diameter": _size("Wire: of the bare metal. Litz: of the bundle", "AWG"),
    "strands": Key("whole", "Litz: number of strands", low=1, high=1_000_000),
    "strand_diameter": _size("Litz: of one bare strand", "AWG"),
    "length_factor": Key("number", "Litz: length of a strand over that of the bundle (default 1)", low=1, high=2),
    "width": _size("Trace: in the plane of the winding"),
    "thickness": _size("Trace: along the coil's axis", "oz"),
    "material": Key("names", "The metal (default copper)", names=tuple(METALS), aliases=_METAL_ALIASES),
    "conductivity": _positive("At 20 °C, in place of the material's (copper: 58 MS/m)", "S/m"),
    "temperature": Key("number", "Of the metal (default 20 °C)", unit="K", low=MIN_TEMPERATURE, high=MAX_TEMPERATURE),
    "insulation": _size("Wire and litz: thickness of the coat, which takes room and sets the self-capacitance"),
    "permittivity": Key(
        "number", "Relative permittivity of the insulation, or of a trace's substrate", low=1, high=1e5
    ),
}
_PLATE = {
    "material": Key("names", "What the plate is made of", names=PLATE_MATERIALS, aliases=_METAL_ALIASES),
    "diameter": _size("Of a round plate"),
    "width": _size("Of a rectangular plate, along x"),
    "length": _size("Of a rectangular plate, along y"),
    "thickness": _size("Along the coil's axis", "oz"),
    "distance": _size("From the rear layer's mid-plane to the plate's near face"),
    "permeability": Key("number", "Ferrite: relative permeability (default 2000)", low=1, high=1e6),
    "loss_tangent": Key("number", "Ferrite: µ″/µ′ (default 0)", low=0, high=10),
    "saturation": _positive("Ferrite: saturation flux density, for the warning near it (default 0.35 T)", "T"),
    "conductivity": _positive("Metal: in place of the material's", "S/m"),
}
_A_PLATE = "{material: ferrite, diameter: 50 mm, thickness: 1 mm, distance: 1 mm}"
_A_COIL = "turns, inner_radius, pitch and conductor"
_COIL = {
    "same_as": Key(
        "names", "Take the other coil's keys and variables; keys beside it override", names=("tx", "rx"), fixed=True
    ),
    "shape": Key(
        "names",
        "Of each turn (default circle); a flat side faces +x",
        names=tuple(FLATS),
        aliases={"round": "circle", "circular": "circle", "rectangular": "rectangle"}
        | {"hexagonal": "hexagon", "octagonal": "octagon"},
    ),
    "turns": Key("whole", "Turns per layer", low=1, high=MAX_TURNS),
    "inner_radius": _size("Centre line of the innermost turn; centre to flat for a polygon"),
    "inner_diameter": _size("To the conductor's inner edge; across flats"),
    "outer_diameter": _size("To the conductor's outer edge; across flats"),
    "inner_width": _size("Rectangle: centre line of the innermost turn, along x"),
    "inner_length": _size("Rectangle: centre line of the innermost turn, along y"),
    "outer_width": _size("Rectangle: to the conductor's outer edge, along x"),
    "outer_length": _size("Rectangle: to the conductor's outer edge, along y"),
    "pitch": _size("Between turns, centre to centre"),
    "spacing": _distance("Between turns, edge to edge", 0),
    "pitch_ratio": Key(
        "number",
        "Outermost pitch over innermost, in geometric steps (default 1); pitch or spacing is then the innermost",
        low=1e-3,
        high=1e3,
        positive=True,
    ),
    "radii": Key(
        "list",
        "Every turn's centre line, in place of the sizes",
        item=_size("A turn's centre line"),
        low=1,
        high=MAX_TURNS,
        example="[10 mm, 12 mm, 15 mm]",
    ),
    "layers": Key("whole", "Identical layers in series, stacked away from the gap (default 1)", low=1, high=MAX_LAYERS),
    "layer_pitch": _size("Between the mid-planes of neighbouring layers"),
    "layer_depths": Key(
        "list",
        "Each layer's depth, starting at 0",
        item=_distance("A layer's depth", 0),
        low=1,
        high=MAX_LAYERS,
        example="[0, 1.6 mm]",
    ),
    "conductor": Key("section", "What the coil is wound from", keys=_CONDUCTOR, example="{type: wire, diameter: 1 mm}"),
    "backing": Key(
        "list",
        "Plates centred behind the coil, moving with it",
        item=Key("section", "A plate", keys=_PLATE, example=_A_PLATE),
        low=0,
        high=MAX_PLATES,
        example=f"[{_A_PLATE}], or [] for none",
    ),
    "current": Key(
        "number", "DC or RMS, in phase with the other coil's (default 1 A); not with link", unit="A", low=-1e9, high=1e9
    ),
    "inductance_model": Key("names", "How self-inductance is found (default turn_sum)", names=tuple(INDUCTANCE_MODELS)),
}
_POSE = {
    "gap": _distance("Between the mid-planes of the facing layers, at rx's centre", 0),
    "offset_x": _distance("Of rx's centre along x (default 0)"),
    "offset_y": _distance("Of rx's centre along y (default 0)"),
    "rotation": _angle("Of rx about z, applied first (default 0)"),
    "tilt_x": _angle("Of rx about the fixed x axis, applied second (default 0)"),
    "tilt_y": _angle("Of rx about the fixed y axis, applied last (default 0)"),
}
_ENVELOPE = {
    name: Key(
        "list",
        f"Lowest and highest deviation from the nominal {name}",
        item=_distance("A deviation") if unit == "m" else _angle("A deviation"),
        low=2,
        high=2,
        example="[low, high], such as " + ("[-5 mm, 5 mm]" if unit == "m" else "[-5 deg, 5 deg]"),
    )
    for name, unit in POSE_UNITS.items()
}
_PARTS = {
    "capacitance": "The capacitor next to the {} coil",
    "filter_inductance": "LCC: the series inductor on the {} side",
    "filter_capacitance": "LCC: the shunt capacitor on the {} side",
}
_LINK = {
    "topology": Key(
        "names",
        "Compensation of tx, then of rx (default series-series)",
        names=TOPOLOGIES,
        aliases={"ss": "series-series", "sp": "series-parallel", "lccs": "lcc-series"},
    ),
    "power": _positive("Output to which the source is regulated", "W"),
    "source_voltage": _positive("Fixed RMS voltage of the sine source, in place of power", "V"),
    "load": replace(
        _positive("Load resistance, after the rectifier if any (default optimal)", "Ω"), names=("optimal",)
    ),
    "rectifier": Key(
        "names",
        "Before the load (default none); true means full-bridge",
        names=RECTIFIERS,
        aliases=dict.fromkeys(("true", "yes", "on"), "full-bridge") | dict.fromkeys(("false", "no", "off"), "none"),
    ),
    "capacitor_q": _positive("Quality factor of every capacitor (default lossless)"),
    "inductor_q": _positive("Quality factor of every filter inductor (default lossless)"),
    **{
        name: _positive(f"{_PARTS[name[3:]].format(name[:2])} (default tuned)", unit)
        for name, unit in COMPONENTS.items()
    },
}
_SEARCH = {
    "seed": Key("whole", "The same seed gives the same front (default 0)", low=0, high=2**32 - 1),
    "sampler": Key(
        "names",
        "The built-in search (auto, the default), or a plain Optuna sampler",
        names=SAMPLERS,
        aliases={"nsgaii": "nsga2", "nsgaiii": "nsga3", "nsgaiisampler": "nsga2", "nsgaiiisampler": "nsga3"}
        | {f"{name}sampler": name for name in ("tpe", "random", "qmc")},
    ),
    "evaluations": Key("whole", "Stop after this many designs", low=1, high=10**12),
    "timeout": _positive("Stop after this time", "s"),
    "front_size": Key("whole", "Most designs in front.csv (default 1000)", low=1, high=100_000),
    "avoid": Key(
        "list",
        "Codes of diagnostics, or all; a design that raises one is infeasible",
        item=Key("names", "The code of a diagnostic, or all", names=("all", *AVOIDABLE), fixed=True),
        low=0,
        high=100,
        example="[saturation, frequency_splitting]",
    ),
}
FILE = Key(
    "section",
    "A design or study for wptopt",
    fixed=True,
    keys={
        "name": Key("text", "Names the report and the run folder (default: the file's name)", fixed=True),
        "tx": Key("section", "The transmitter coil", keys=_COIL, example=_A_COIL),
        "rx": Key("section", "The receiver coil; without it, tx stands alone", keys=_COIL, example=_A_COIL),
        **_POSE,
        "frequency": Key(
            "number",
            "Absent, 0 or dc means direct current",
            unit="Hz",
            low=1e-3,
            high=1e10,
            positive=True,
            names=("dc",),
        ),
        "envelope": Key(
            "section",
            "Deviations from the nominal pose that the design must tolerate",
            keys=_ENVELOPE,
            example="{offset_x: [-5 mm, 5 mm]}",
        ),
        "link": Key(
            "section",
            "The resonant circuit around the coils; needs rx and frequency",
            keys=_LINK,
            example="{topology: series-series, power: 5 W}",
        ),
        "probes": Key(
            "labels",
            "Named points [x, y, z]; the metric field.NAME is the flux density there",
            item=Key("list", "A point [x, y, z]", item=_distance("A coordinate"), low=3, high=3, example="[x, y, z]"),
            high=MAX_PROBES,
            fixed=True,
        ),
        "objectives": Key("goals", "Up to four of `maximize: METRIC` or `minimize: METRIC`", fixed=True),
        "constraints": Key("goals", "Comparisons such as `18 uH <= tx.inductance <= 22 uH`", fixed=True),
        "search": Key(
            "section",
            "Settings of the search",
            keys={name: replace(key, fixed=True) for name, key in _SEARCH.items()},
            example="{seed: 1}",
            fixed=True,
        ),
    },
)


def walk(key: Key = FILE, path: str = "") -> Iterator[tuple[str, Key]]:
    """Every named key with its path; the keys of a list's items appear under its first item."""
    if key.kind == "list" and key.item:
        key, path = key.item, f"{path}.0"
    for name, child in key.keys.items():
        child_path = f"{path}.{name}".lstrip(".")
        yield child_path, child
        yield from walk(child, child_path)


@lru_cache(maxsize=4096)
def find(path: str) -> Key | None:
    """The key at a path such as ``tx.radii.3`` or ``tx.conductor.choices.1.diameter``."""
    key: Key | None = FILE
    parts = iter(path.split("."))
    for part in parts:
        if part == "choices":
            next(parts, None)
        elif key is None or (key.kind == "list" and not part.isdecimal()):
            return None
        else:
            key = key.child(part)
    return key


def intended_path(typed: str, known: Sequence[str]) -> str | None:
    """The path in `known` that `typed` misspells, or those whose start it leaves out: ``tx.pitch or rx.pitch``."""
    if path := intended(typed, known):
        return path
    if name := intended(typed, {path.rpartition(".")[2] for path in known}):
        paths = [path for path in dict.fromkeys(known) if path.rpartition(".")[2] == name]
        return name if name in paths else " or ".join(paths[:4])
    return None


def unit_of(path: str) -> str:
    """The SI unit of the numeric key at `path`; empty for a pure number.

    Raises
    ------
    ConfigError
        If there is no such key.
    """
    key = find(path)
    if key is not None and key.numeric:
        return key.unit
    if key is not None:
        raise ConfigError(
            f"is not a number{f'; name one item, such as {path}.0' if key.kind == 'list' else ''}", key=path
        )
    section, _, last = path.rpartition(".")
    if message := unsupported.key(section, last):
        raise ConfigError(message, key=path)
    guess = intended_path(path, [name for name, key in walk() if key.numeric])
    raise ConfigError(f"unknown key; {f'did you mean {guess}?' if guess else 'use a path such as tx.pitch'}", key=path)
