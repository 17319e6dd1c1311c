"""Guessing what was meant by an unknown key."""

from __future__ import annotations

import re
from collections.abc import Iterable

from wptopt.config import unsupported
from wptopt.config.document import Node, fold
from wptopt.config.errors import quoted
from wptopt.config.keys import FILE, walk
from wptopt.model.engine import metrics
from wptopt.spelling import intended

_SYNONYMS = {  # words that are no slip of the keyboard, so no spelling comes near
    "turns": "n windings",
    "tx": "transmitter primary",
    "rx": "receiver secondary",
    "conductor": "wire",
    "diameter": "gauge awg",
    "gap": "distance airgap separation offsetz z",
    "frequency": "f freq",
    "evaluations": "trials ntrials",
    "permeability": "mu mur",
    "name": "title",
    "min": "from low start",
    "max": "to high stop",
}
_COIL_WORDS = ("turns", "radii", "conductor", "sameas")
_POSE = ("offsetx", "offsety", "rotation", "tiltx", "tilty")
_ADVICE = (  # a key of the section, the words that may turn up beside it, and what to write instead
    ("turns", "outerradius", "give outer_diameter, which runs to the conductor's edge"),
    ("turns", "radius", "give inner_radius, or radii for every turn"),
    ("turns", "diameter", "give outer_diameter or inner_diameter; the wire's goes under conductor"),
    (
        "turns",
        "width length height size",
        "give a rectangle's size as outer_width and outer_length (or inner_width and inner_length), and another"
        " shape's as outer_diameter; a trace's own width goes under conductor",
    ),
    ("source_voltage", "voltage vin vdc", "give source_voltage, which is the RMS of a sine and not a DC supply"),
    ("turns", "wirediameter wireradius awg gauge", "write conductor: {type: wire, diameter: 1 mm}"),
    ("turns", "tracewidth", "write conductor: {type: trace, width: 1 mm, thickness: 1 oz}"),
    ("turns", "ferrite shield core plate plates", "list plates under backing"),
    ("distance", "radius outerradius outerdiameter size", "give a plate's size as diameter, or as width and length"),
    ("strands", "radius", "give diameter"),
    (
        "strands",
        "outerdiameter innerdiameter",
        "give a wire's size as diameter, and its coat as insulation; the winding's size goes under the coil",
    ),
    ("strands", "pitch lay", "the turns' pitch goes under the coil, and a litz's twist is given as length_factor"),
    ("offset_x", "offset misalignment", "did you mean offset_x or offset_y?"),
    ("offset_x", "tilt angle", "did you mean tilt_x, tilt_y or rotation?"),
    ("objectives", "maximize maximise minimize minimise", "list it under objectives"),
    ("name", "description comment notes author version", "put remarks in a comment, after #"),
    ("seed", "workers njobs scheduler storage out", "this is an option of the command: see `wptopt run --help`"),
    ("step", "value unit units", "write a number and its unit together, such as 20 mm"),
)


def unknown_key(name: str, entry: Node, known: Iterable[str], section: str) -> str:
    """The message for a key that does not belong in `section`, with what was meant if that is plain."""
    if spaced := re.fullmatch(r"(\w+) ?[:=] ?(.+)", name):
        return f"write {quoted(f'{spaced[1]}: {spaced[2]}')}, with a colon and then a space"
    if message := unsupported.key(section, name):
        return message
    known = list(known)
    if guess := _guess(name, known, section):
        return f"unknown key; {guess}"
    if not section and is_coil(entry):
        return unsupported.MORE_COILS
    if section == "envelope":
        return f"this key is unsupported; an envelope varies only the pose: {', '.join(known)}"
    return f"this key is unknown or unsupported; the keys here are {', '.join(known)}"


def is_coil(node: Node) -> bool:
    """Whether `node` describes a coil."""
    return isinstance(node.value, dict) and any(fold(name) in _COIL_WORDS for name in node.value)


def _guess(name: str, known: list[str], section: str) -> str | None:
    word = fold(name)
    for meant in known:
        if word in _SYNONYMS.get(meant, "").split():
            return f"did you mean {meant}?"
    for beside, words, advice in _ADVICE:
        if beside in known and word in words.split():
            return advice
    if section == "envelope":  # any other key may be meant as a tolerance, and is not out of place
        guess = intended(name, known)
        return guess and f"did you mean {guess}?"
    homes = [path for path, _ in walk() if fold(path.rpartition(".")[2]) == word]
    homes = [path for path in homes if _is_misplaced(path, section)]
    homes.sort(key=lambda path: (not path.startswith(section), path[:2] != section[:2], "." in path))
    if homes:
        home = homes[0].rpartition(".")[0].replace(".0", "")
        moves = (
            "; there it places rx, as tx is fixed" if section.startswith("tx") and not home and word in _POSE else ""
        )
        return f"it belongs {f'under {home}' if home else 'at the top level'} (check the indentation){moves}"
    if metric := metrics.lookup(f"{section}.{name.lower()}".lstrip(".")):
        return f"{metric.name} is a result; to ask for a value, bound it under constraints"
    if "." in name and fold(name.split(".")[0]) in FILE.keys:
        return "write each part of a path as a key of its own, indented under the last"
    if guess := intended(name, known):
        return f"did you mean {guess}?"
    return None


def _is_misplaced(path: str, section: str) -> bool:
    """Whether the key at `path` may have slipped into `section` with its meaning intact.

    A plate's `temperature` is not the conductor's, nor its `inner_radius` the winding's: moving them would change
    another part.
    """
    home, section = (unsupported.general(place) for place in (path.rpartition(".")[0], section))
    if section == "tx.backing" and path.rpartition(".")[2].startswith(("inner_", "outer_")):
        return False
    nested = f"{home}.".startswith(f"{section}.") or f"{section}.".startswith(f"{home}.")
    return nested or not section or not home.startswith("tx")
