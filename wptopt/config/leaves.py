"""Reading one number, name or range, against the table of keys."""

from __future__ import annotations

import math
import re
import unicodedata

from wptopt.config.document import fold
from wptopt.config.errors import quoted
from wptopt.config.key import Key
from wptopt.config.units import describe, format_quantity, parse_quantity
from wptopt.config.variables import Variable, grid
from wptopt.errors import InputError
from wptopt.notation import engineering
from wptopt.spelling import intended

MAX_NAME = 200
_MAX_STEPS = 1e9
_JOINERS = "\u200c\u200d"  # part of the spelling of Persian and Indic words, and of emoji
_RANGE = re.compile(r"\d[^-–\d]{0,6}(?<![eE^])(?:-|–|\.\.|…|:|\bto\b) ?[+-]?\d")
_GAUGES = {"AWG": ("awg", "a wire's or strand's diameter"), "oz": ("oz|ounce", "the thickness of copper")}


def read_number(value: object, key: Key) -> float:
    """The SI value of a number within its key's bounds."""
    try:
        number = parse_quantity(value, key.unit)
    except InputError as error:
        raise InputError(_number_fault(value, key, str(error))) from None
    for gauge, (spellings, use) in _GAUGES.items():
        if key.unit == "m" and key.gauge != gauge and re.search(spellings, str(value).lower()):
            raise InputError(f"{gauge} measures {use}; give this length in a unit such as mm")
    if key.kind == "whole":
        if isinstance(value, str) and key.high > 999 and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", value):
            raise InputError(f"{value} is ambiguous: the point could mark thousands; write a whole number without it")
        if number != round(number):
            raise InputError(f"must be a whole number, not {value}")
    check_bounds(number, key)
    return number


def _number_fault(value: object, key: Key, message: str) -> str:
    """`message`, or a better one from knowing the key."""
    text = str(value) if isinstance(value, str) or (isinstance(value, int) and value < 100) else ""
    if _RANGE.search(text) and not key.fixed:
        return (
            f"{quoted(text)} looks like a range; write {{min: ..., max: ...}}{', each with its unit' * bool(key.unit)}"
        )
    if key.unit in ("m", "rad") and re.search(r"±|\+/?-", text):
        return f"{quoted(text)} has a tolerance; give the nominal value, and deviations of the pose under envelope"
    if key.gauge == "AWG" and re.fullmatch(r"[1-5]\d", text):
        return f"{text} has no unit; write {text} AWG for a gauge, or a length such as {text} mm"
    return message


def check_bounds(number: float, key: Key) -> None:
    """Refuse a number that no design could give this key."""
    if key.low <= number <= key.high:
        return

    def shown(value: float) -> str:
        return f"{value:,.0f}" if key.kind == "whole" and abs(value) < 1e15 else engineering(value, key.unit)

    if key.positive and number <= 0:
        raise InputError(f"must be above zero, not {shown(number)}")
    if number > key.high:
        raise InputError(f"{shown(number)} is above the limit of {shown(key.high)}")
    raise InputError(f"must be at least {shown(key.low)}, not {shown(number)}")


def read_step(value: object, key: Key) -> float:
    """The SI value of a range's step."""
    if "awg" in str(value).lower():
        raise InputError("gauges are not evenly spaced; list them instead, as {choices: [18 AWG, 20 AWG]}")
    step = parse_quantity(value, key.unit, difference=True)
    if step <= 0 or (key.kind == "whole" and step != round(step)):
        raise InputError(f"must be {'a whole number ' if key.kind == 'whole' else ''}above zero, not {value}")
    return step


def read_flag(value: object) -> bool:
    """True or false, in any of YAML's spellings."""
    word = str(value).lower()
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise InputError(f"must be true or false, not {quoted(value)}")
    return word in ("true", "yes", "on", "1")


def one_line(value: object) -> str:
    """`value` as one line of printable text."""
    text = unicodedata.normalize("NFC", str(value))
    return " ".join("".join(c if c.isprintable() or c in _JOINERS else " " for c in text).split())


def match_name(value: object, key: Key) -> str | None:
    """The canonical form of one of the key's names, if `value` is one."""
    if not key.names or not isinstance(value, str | bool):
        return None
    word = fold(re.sub("[–—‑/]", "-", str(value)))
    name = next((name for name in key.names if fold(name) == word), key.aliases.get(word))
    return name if name in key.names else None


def read_scalar(value: object, key: Key) -> float | str:
    """A number or name of any key."""
    if key.kind == "text":
        if not 1 <= len(one_line(value)) <= MAX_NAME:
            raise InputError(f"must have from 1 to {MAX_NAME} characters")
        return one_line(value)
    if name := match_name(value, key):
        return name
    if "dc" in key.names and re.fullmatch(r"[0.,]*0 ?([kmg]?hz)?", str(value), re.IGNORECASE):
        return "dc"
    if key.numeric and not (key.names and str(value).isalpha()):
        return read_number(value, key)
    guess = intended(str(value), key.names)
    options = ", ".join(key.names) + (f", or a value such as 10 {describe(key.unit)[1]}" if key.numeric else "")
    if guess:
        raise InputError(f"{quoted(value)} is unknown; did you mean {guess}? It takes {options}")
    raise InputError(f"{quoted(value)} is unsupported; the options are {options}")


def make_range(path: str, key: Key, low: float, high: float, step: float | None = None, log: bool = False) -> Variable:
    """The variable for a range whose parts are each valid."""
    if low > high:
        raise InputError(f"min ({engineering(low, key.unit)}) is above max ({engineering(high, key.unit)}); swap them")
    if log and low <= 0:
        raise InputError("log: true needs a min above zero")
    if step is None and key.kind == "whole":
        step = 1.0
    if step is None:
        return Variable(path, key.unit, "float", low, high, None, log)
    if (high - low) / step > _MAX_STEPS:
        raise InputError(f"the range has more than the limit of {_MAX_STEPS:,.0f} steps; leave step out")
    steps = math.floor((high - low) / step + 1e-6)
    if not steps and high > low:
        raise InputError("step is larger than the whole range from min to max; check its unit")
    last = float(grid(low, step, steps, key.unit))
    return Variable(path, key.unit, "int" if key.kind == "whole" and step == 1 else "step", low, last, step, log)


def write_range(variable: Variable) -> dict[str, str | bool]:
    """A range in the file's format."""
    unit = variable.unit
    written: dict[str, str | bool] = {
        "min": format_quantity(variable.low, unit),
        "max": format_quantity(variable.high, unit),
    }
    if variable.kind == "step" and variable.step:
        written["step"] = f"{variable.step!r} K" if unit == "K" else format_quantity(variable.step, unit)
    return written | {"log": True} if variable.log else written
