"""Guessing what was meant by an unknown key."""

from __future__ import annotations

import re
from collections.abc import Iterable

from wptopt.config.document import fold
from wptopt.config.errors import nearest, quoted
from wptopt.config.keys import FILE, walk
from wptopt.model.engine import metrics

_SYNONYMS = {  # words that are no slip of the keyboard, so no spelling comes near
    "turns": "n windings",
    "tx": "transmitter primary",
    "rx": "receiver secondary",
    "conductor": "wire",
    "diameter": "gauge awg",
    "gap": "distance airgap separation offsetz z",
    "frequency": "f freq",
    "source_voltage": "voltage",
    "evaluations": "trials ntrials",
    "permeability": "mu mur",
    "name": "title",
    "min": "from low start",
    "max": "to high stop",
}
_ADVICE = (  # a key of the section, the words that may turn up beside it, and what to write instead
    ("turns", "outerradius", "give outer_diameter, which runs to the conductor's edge"),
    ("turns", "radius", "give inner_radius, or radii for every turn"),
    ("turns", "diameter", "give outer_diameter or inner_diameter; the wire's goes under conductor"),
    ("turns", "wirediameter wireradius awg gauge", "write conductor: {type: wire, diameter: 1 mm}"),
    ("turns", "tracewidth", "write conductor: {type: trace, width: 1 mm, thickness: 1 oz}"),
    ("turns", "ferrite shield core plate plates", "list plates under backing"),
    ("offset_x", "offset misalignment", "did you mean offset_x or offset_y?"),
    ("offset_x", "tilt angle", "did you mean tilt_x, tilt_y or rotation?"),
    ("objectives", "maximize maximise minimize minimise", "list it under objectives"),
    ("name", "description comment notes author version", "put remarks in a comment, after #"),
    ("seed", "workers njobs scheduler storage out", "this is an option of the command: see `wptopt run --help`"),
    ("step", "value unit units", "write a number and its unit together, such as 20 mm"),
)


def unknown_key(name: str, known: Iterable[str], section: str) -> str:
    """The message for a key that does not belong in `section`, with the best guess at what was meant."""
    if spaced := re.fullmatch(r"(\w+) ?[:=] ?(.+)", name):
        return f"write {quoted(f'{spaced[1]}: {spaced[2]}')}, with a colon and then a space"
    return f"unknown key; {_guess(name, list(known), section)}"


def _guess(name: str, known: list[str], section: str) -> str:
    word = fold(name)
    for meant in known:
        if word in _SYNONYMS.get(meant, "").split():
            return f"did you mean {meant}?"
    for beside, words, advice in _ADVICE:
        if beside in known and word in words.split():
            return advice
    homes = [path for path, _ in walk() if fold(path.rpartition(".")[2]) == word]
    homes.sort(key=lambda path: (not path.startswith(section), path[:2] != section[:2], "." in path))
    if homes and section == "envelope":
        return f"an envelope varies only the pose: {', '.join(known)}"
    if homes:
        home = homes[0].rpartition(".")[0].replace(".0", "")
        return f"it belongs {f'under {home}' if home else 'at the top level'} (check the indentation)"
    if metric := metrics.lookup(f"{section}.{name.lower()}".lstrip(".")):
        return f"{metric.name} is a result; to ask for a value, bound it under constraints"
    if "." in name and fold(name.split(".")[0]) in FILE.keys:
        return "write each part of a path as a key of its own, indented under the last"
    if guess := nearest(name, known):
        return f"did you mean {guess}?"
    return f"the keys here are {', '.join(known)}"
