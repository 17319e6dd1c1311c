"""What users ask for and wptopt cannot model, each with the nearest thing that it can.

These tables only word a refusal. When a feature is built, delete its line; a test names the lines that are left over.
Paths say ``tx`` for either coil, and leave out the indices of lists.
"""

from __future__ import annotations

import re

from wptopt.config.document import fold

MORE_COILS = "more coils are unsupported: two are the limit, and they are called tx and rx"

# A section, keys that it lacks, and what to know instead.
KEYS = (
    ("", "repeater relay resonator coils tx1 tx2 rx1 rx2 rx3", "two coils are the limit, called tx and rx"),
    ("", "objects", "ferrite and metal can only be plates under a coil's backing"),
    ("tx", "corner_radius", "corners are sharp"),
    ("tx", "parallel parallel_layers", "all turns and layers are in series"),
    ("tx", "form", "a coil is flat; for a solenoid, give turns: 1 and a layer for each turn"),
    ("tx", "parts", "a coil is one winding of concentric turns"),
    ("tx", "leads", "the results are those of the winding alone"),
    ("tx", "measured", "`wptopt compare` shows a measurement beside the model"),
    ("tx", "preset", "give the coil's turns, sizes and conductor"),
    ("tx", "cooling", "set conductor.temperature to what you expect"),
    ("tx.conductor", "loss_tangent", "coat and substrate are lossless"),
    ("tx.backing", "inner_diameter hole", "plates are solid"),
    ("tx.backing", "offset_x offset_y rotation", "plates are centred behind their coil and aligned with it"),
    ("tx.backing", "repeat", "each item is one whole plate"),
    ("tx.backing", "steinmetz", "give a ferrite's loss as loss_tangent"),
    (
        "link",
        "supply_voltage inverter",
        "source_voltage is a sine's RMS: 0.9 of a full bridge's supply, 0.45 of a half's",
    ),
    ("link", "source_resistance", "the source is ideal"),
    ("link", "diode_drop", "the rectifier is ideal"),
    ("link", "rx_parallel_capacitance", "a receiver has only the capacitors of its topology"),
    ("link", "capacitor_series", "give the values you can buy as tx_capacitance and rx_capacitance"),
)

# A key, a pattern of values that it refuses, what they stand for, and what to do instead.
VALUES = (
    ("tx.turns", r"\d*[.,]\d{1,2}", "a fraction of a turn", "give a whole number"),
    ("tx.backing.distance", r"[-−–] ?[\d.].*", "a plate in front of the rear layer", "give a distance above zero"),
    ("tx.backing.material", r"(n|pc|3[cf])\d+\w?", "a ferrite grade", "write ferrite, and give its permeability"),
    ("link.load", r"[\d.,]+ ?[mk]?v ?(dc)?", "a battery as the load", "give the resistance V²/P that it presents"),
    ("link.topology", r".*lccl.*", "the name LCCL", "if you mean an inductor and two capacitors on a side, write lcc"),
    ("envelope.*", r".*%", "a deviation in percent", "give it in the key's own unit"),
)

# A pattern of metrics, and what to know instead.
METRICS = (
    (r"[tr]x\.temperature", "bound tx.loss or rx.loss instead"),
    (r"loss\..+", "the losses are tx.loss and rx.loss"),
    (r"share\(.*", "bound the worst case, as in min(efficiency) >= 90 %"),
)


def key(section: str, name: str) -> str | None:
    """The message for the key `name` in `section`, if it is one that we know to lack."""
    for place, names, remedy in KEYS:
        if place == general(section) and fold(name) in map(fold, names.split()):
            return f"this key is unsupported; {remedy}"
    return None


def value(path: str, text: str) -> str | None:
    """The message for `text`, which the key at `path` has refused, if it asks for something that we know to lack."""
    for place, pattern, what, remedy in VALUES:
        if re.fullmatch(place, general(path)) and re.fullmatch(pattern, text, re.IGNORECASE):
            return f"{what} is unsupported; {remedy}"
    return None


def metric(name: str) -> str | None:
    """The message for the metric `name`, if it is one that we know to lack."""
    remedies = (remedy for pattern, remedy in METRICS if re.fullmatch(pattern, name))
    return next((f"this metric is unsupported; {remedy}" for remedy in remedies), None)


def general(path: str) -> str:
    """`path` as the tables write it: ``rx.backing.1.distance`` is ``tx.backing.distance``."""
    return re.sub(r"^rx\b", "tx", re.sub(r"(\.choices)?\.\d+", "", path))
