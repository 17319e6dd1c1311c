"""SI values in the units an engineer reads."""

import math
from collections.abc import Iterable

_PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}
_FIXED = {"": (1.0, ""), "rad": (180 / math.pi, "°"), "K": (1.0, "K"), "A/m²": (1e-6, "A/mm²")}


def display_scale(values: Iterable[float], unit: str) -> tuple[float, str]:
    """The factor that takes SI `values` to one convenient unit, and that unit's symbol."""
    if unit in _FIXED:
        return _FIXED[unit]
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
    if unit == "m" and (largest == 0 or 1e-4 <= largest < 10):
        return 1e3, "mm"
    if unit == "kg":
        factor, label = display_scale([min(largest * 1e3, 1e3)], "g")
        return factor * 1e3, label
    exponent = 3 * math.floor(math.log10(largest * 1.00005) / 3) if largest else 0  # 999.99 shows as 1 k
    exponent = min(max(exponent, min(_PREFIXES)), max(_PREFIXES))
    return 10.0**-exponent, _PREFIXES[exponent] + unit


def engineering(value: float, unit: str, digits: int = 4) -> str:
    """One SI value as text, such as ``12.34 µH``."""
    if unit == "K":
        return f"{value - 273.15:.{digits}g} °C"
    factor, label = display_scale([value], unit)
    number = f"{value * factor + 0.0:.{digits}g}"
    if "e+" in number and abs(value * factor) < 1e7:
        number = f"{value * factor:.0f}"
    return number + label if label in ("", "°") else f"{number} {label}"


def counted(count: int, noun: str) -> str:
    """``1 turn`` or ``1,200 turns``."""
    return f"{count:,} {noun}{'s' * (count != 1)}"
