"""What the columns of an analyser's table mean, and how they combine to an impedance or an S parameter."""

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
_OTHER_PARAMETER = re.compile(r"gain|admittance|transmission")  # has a magnitude, but not that of Z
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

S_PARAMETERS = ("S11", "S21", "S12", "S22")
_S_PARAMETER = re.compile(r"(?:(?<![a-z\d])|(?<=\bre)|(?<=\bim))s\(?([12]),?([12])(?!\d)|reflection(?: coefficient)?")
_S_PARTS = {  # a part of an S parameter, and the words that name it
    "real": "real re",
    "imaginary": "imaginary imag im",
    "dB": "db logmag",
    "magnitude": "magnitude mag abs linear lin linmag",
    "phase": "phase angle ang deg degrees ° rad",
}
_S_FILLER = re.compile(r"(trc|part|log|unwrapped|u)?\d*")

# The pairs of columns that give an S parameter, in order of preference.
S_FORMS: dict[tuple[str, str], Callable[[Any, Any], Any]] = {
    ("real", "imaginary"): lambda real, imaginary: real + 1j * imaginary,
    ("dB", "phase"): lambda level, phase: 10 ** (level / 20) * np.exp(1j * phase),
    ("magnitude", "phase"): lambda size, phase: size * np.exp(1j * phase),
}


class Column(NamedTuple):
    """A recognised column.

    `unit` is as the header spells it, and empty if it gives none. Where `parameter` names an S parameter, `quantity`
    is a part of that.
    """

    position: int
    title: str
    quantity: str
    unit: str
    sign: float
    parameter: str = ""

    @property
    def si_unit(self) -> str:
        return _QUANTITIES[self.quantity][0] if self.quantity in _QUANTITIES else ""


def recognise(titles: list[str]) -> list[Column]:
    """The columns among `titles` whose meaning is certain. A title with a word we do not know is left alone."""
    return [column for position, title in enumerate(titles) if (column := _column(position, title.strip()))]


def _column(position: int, title: str) -> Column | None:
    if not 0 < len(title) < 120:
        return None
    if match := _S_PARAMETER.search(title.lower()):
        parameter = f"S{match[1] or 1}{match[2] or 1}"
        rest = title[: match.start()] + " " + title[match.end() :]
        if part := _s_part(rest):
            return Column(position, title, *part, 1.0, parameter)
        # A network analyser also shows a reflection as the resistance, reactance or inductance that it stands for.
        column = _column(position, rest.strip(" _:")) if parameter == "S11" else None
        return column and column._replace(title=title)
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


def _s_part(name: str) -> tuple[str, str] | None:
    """The part of an S parameter that `name` stands for, and its unit if it is an angle."""
    words = {word for word in re.findall(r"[^\W_]+|°", name.casefold()) if not _FILLER.fullmatch(word)}
    words = {word for word in words if not _S_FILLER.fullmatch(word)}
    parts = [part for part, names in _S_PARTS.items() if words & set(names.split())]
    if not words <= set(" ".join(_S_PARTS.values()).split()) or (len(parts) != 1 and parts != ["dB", "magnitude"]):
        return None
    return parts[0], min(words & {"rad", "deg", "degrees", "°"}, default="")
