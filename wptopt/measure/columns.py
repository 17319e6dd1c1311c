"""What the columns of an impedance analyser's table mean, and how they combine to an impedance."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

# Quantity: its unit, and its names once case, punctuation and filler words are gone.
_QUANTITIES = {
    "f": ("Hz", "f freq frequency frequenz fréquence stimulus"),
    "|Z|": ("Ω", "z zs absz zabs magz zmag zmod modz modulus magnitude mag impedance zmagnitude magnitudez betrag"),
    "phase": ("rad", "phase angle theta th θ φ phi phasez zphase zphz thetaz θz ztheta argz phaseangle zangle deg"),
    "Rs": ("Ω", "r rs esr resistance real realz zreal re rez zre z' realpart"),
    "X": ("Ω", "x xs reactance imaginary imag imagz zimag im imz zim z'' imaginarypart"),
    "Ls": ("H", "l ls inductance"),
    "Lp": ("H", "lp parallelinductance"),
    "Rp": ("Ω", "rp parallelresistance"),
    "Q": ("", "q qfactor quality qualityfactor"),
    "D": ("", "d df dissipation dissipationfactor tanδ"),
}
_NAMES = {name: quantity for quantity, (_, names) in _QUANTITIES.items() for name in names.split()}
_FILLER = re.compile(r"(trace|tr|channel|ch|memory|data|measured|meas|series|coil|value|test|of|in)?\d*")
_OTHER_PARAMETER = re.compile(r"gain|reflection|admittance|transmission|\bs[12][12]\b")  # magnitude, but not of Z
_BRACKETS = re.compile(r"[(\[]\s*([^()\[\]]*?)\s*[)\]]")
_LAST_UNIT = re.compile(r"[\s_/]+(.?(?:hz|ohms?|ω|h)|°|deg(?:rees?)?|rad)$", re.IGNORECASE)

# The pairs of columns that give an impedance, in order of preference.
FORMS: dict[tuple[str, str], Callable[[Any, Any, Any], Any]] = {
    ("Rs", "X"): lambda r, x, omega: r + 1j * x,
    ("Ls", "Rs"): lambda ls, r, omega: r + 1j * omega * ls,
    ("|Z|", "phase"): lambda size, phase, omega: size * np.exp(1j * phase),
    ("Ls", "Q"): lambda ls, q, omega: omega * (abs(ls / q) + 1j * ls),
    ("Ls", "D"): lambda ls, d, omega: omega * (abs(ls * d) + 1j * ls),
    ("Lp", "Rp"): lambda lp, r, omega: 1 / (1 / r - 1j / (omega * lp)),
    ("Lp", "Q"): lambda lp, q, omega: omega / (1 / abs(lp * q) - 1j / lp),
}


class Column(NamedTuple):
    """A recognised column. `unit` is as the header spells it, and empty if it gives none."""

    position: int
    title: str
    quantity: str
    unit: str
    sign: float

    @property
    def si_unit(self) -> str:
        return _QUANTITIES[self.quantity][0]


def recognise(titles: list[str]) -> list[Column]:
    """The columns among `titles` whose meaning is certain. A title with a word we do not know is left alone."""
    return [column for position, title in enumerate(titles) if (column := _column(position, title.strip()))]


def _column(position: int, title: str) -> Column | None:
    if not 0 < len(title) < 120:
        return None
    context, _, name = title.rpartition(":")  # as in "Trace 1: Impedance: Phase (°)"
    unit = ""
    if brackets := [match for match in _BRACKETS.finditer(name) if match[1].casefold() != "z"]:
        unit, name = brackets[-1][1], name[: brackets[-1].start()] + " " + name[brackets[-1].end() :]
    elif last := _LAST_UNIT.search(name):
        unit, name = last[1], name[: last.start()]
    name = name.casefold().replace("′", "'").replace('"', "''")
    words = [word for word in re.findall(r"[^\W_]+'*", name) if not _FILLER.fullmatch(word)]
    quantity = _NAMES.get("".join(words)) or _NAMES.get("".join(word for word in words if word != "impedance"))
    if quantity is None or (_OTHER_PARAMETER.search(context.casefold()) and quantity in ("|Z|", "phase", "Rs", "X")):
        return None
    if words == ["deg"]:
        unit = "deg"
    return Column(position, title, quantity, unit.strip("-"), -1.0 if name.lstrip().startswith(("-", "−")) else 1.0)
