"""Quantities as people type them, to SI floats and back, without rounding on the way."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from decimal import Context, Decimal
from numbers import Real

from wptopt.config.errors import quoted
from wptopt.errors import InputError
from wptopt.notation import display_scale

_EXACT = Context(prec=80, traps=[])
_ZERO_CELSIUS = Decimal("273.15")
_POWERS = {"f": -15, "p": -12, "n": -9, "u": -6, "m": -3, "c": -2, "d": -1, "k": 3, "M": 6, "G": 9}
_PREFIX_WORDS = {"pico": "p", "nano": "n", "micro": "u", "milli": "m", "centi": "c", "kilo": "k", "mega": "M"}


@dataclass(frozen=True)
class _Dimension:
    noun: str
    usual: str  # the unit that hints suggest
    symbols: str  # spellings of the unit that takes prefixes, in lower case
    prefixes: str = ""  # those in real use: any other is likelier a slip of case
    others: dict[str, str] = field(default_factory=dict)  # spelling -> its size in SI
    size: str = "1"


_INCH = dict.fromkeys(("in", "inch", "inches", '"', "′′"), "0.0254")
_MIL = dict.fromkeys(("mil", "mils", "thou"), "25.4e-6")
_COPPER_WEIGHT = ("oz", "oz/ft2", "ozcu", "ozcopper", "ounce", "ounces")  # of a square foot, as board makers quote it
_OUNCE = dict.fromkeys(_COPPER_WEIGHT, "35e-6")
_DEGREES = ("deg", "degree", "degrees", "°")
_CELSIUS = ("°c", "c", "degc", "celsius")
_FAHRENHEIT = ("°f", "f", "degf", "fahrenheit")
_DIMENSIONS = {
    "m": _Dimension(
        "a length",
        "mm",
        "m meter metre meters metres",
        "numcdk",
        {"mm": "1e-3", "micron": "1e-6", "microns": "1e-6", "ft": "0.3048", **_INCH, **_MIL, **_OUNCE},
    ),
    "Hz": _Dimension("a frequency", "kHz", "hz hertz", "kMG"),
    "H": _Dimension("an inductance", "µH", "h henry", "pnum"),
    "F": _Dimension("a capacitance", "nF", "f farad", "fpnum"),
    "Ω": _Dimension("a resistance", "Ω", "ω ohm ohms", "umkM"),
    "A": _Dimension("a current", "A", "a arms aac adc amp amps ampere amperes", "numk"),
    "V": _Dimension("a voltage", "V", "v vrms vac vdc volt volts voltsrms voltsac voltsdc", "umk"),
    "W": _Dimension("a power", "W", "w watt watts", "numkM"),
    "T": _Dimension("a flux density", "µT", "t tesla", "pnum", {"g": "1e-4", "gauss": "1e-4"}),
    "N": _Dimension("a force", "N", "n newton newtons", "pnumk"),
    "N·m": _Dimension("a torque", "mN·m", "nm", "numk"),
    "kg": _Dimension("a mass", "g", "g gram grams", "umk", {"lb": "0.45359237", "oz": "0.028349523125"}, "1e-3"),
    "K": _Dimension("a temperature", "°C", "k kelvin", "", dict.fromkeys(_CELSIUS + _FAHRENHEIT, "1")),
    "rad": _Dimension("an angle", "deg", "rad radian radians", "um", dict.fromkeys(_DEGREES, "1")),
    "S/m": _Dimension("a conductivity", "MS/m", "s/m", "kM", {"s/cm": "100", "%iacs": "58e4"}),
    "A/m²": _Dimension("a current density", "A/mm²", "a/m2", "kM", {"a/mm2": "1e6", "a/cm2": "1e4"}),
    "s": _Dimension(
        "a time",
        "s",
        "s sec second seconds",
        "m",
        dict.fromkeys(("min", "minute", "minutes"), "60") | dict.fromkeys(("h", "hour", "hours"), "3600"),
    ),
    "": _Dimension("a plain number", "", "", "", {"": "1", "%": "0.01", "percent": "0.01", "ppm": "1e-6"}),
}

_QUANTITY = re.compile(
    r"([+-]?) ?([.,]?\d(?:[\d.,]|[ '’_](?=\d{3}(?!\d)))*)(?:[eE]([+-]?\d{1,5}))? ?([^\d.,:+ -].*)?", re.DOTALL
)
_FRACTION = re.compile(r"([+-]?) ?(?:(\d{1,3})[ -])?(\d{1,2}) ?[/⁄] ?(\d{1,3}) ?([^\d.,:+ -].*)")
_FRACTION_SIGN = re.compile(r"[¼-¾⅐-⅞]")
_GAUGE = re.compile(r"#?([\d/]{1,4}) ?awg|awg ?[#-]?([\d/]{1,4})", re.IGNORECASE)
_SIGNS = str.maketrans({"−": "-", "–": "-", "‑": "-", "º": "°", "˚": "°", "\u200b": None, "\ufeff": None})


def parse_quantity(text: object, unit: str, *, difference: bool = False) -> float:
    """The SI value of a quantity such as ``12,5 mm``. Equal quantities give the same float, whatever their unit.

    Parameters
    ----------
    text
        A number and its unit. Only 0 and pure numbers go without one.
    unit
        The SI unit that `text` must fit, spelt as in the table of metrics; empty for a pure number.
    difference
        Whether this is a step rather than a level, which matters for temperatures.

    Raises
    ------
    InputError
        If `text` is not such a quantity, or could be read in two ways.
    """
    dimension = _DIMENSIONS[unit]
    example = f"20 {dimension.usual}".strip()
    if isinstance(text, bool) or not isinstance(text, str | Real | Decimal):
        raise InputError(f"needs {dimension.noun}, such as {example}")
    if isinstance(text, int) and abs(text) > 1e300:
        raise InputError("the number is too large")
    typed = " ".join(str(text).translate(_SIGNS).split())
    if unit == "m" and (gauge := _GAUGE.fullmatch(typed)):
        return _gauge_diameter(gauge[1] or gauge[2])
    if fraction := _fraction(typed):
        return _convert(*fraction, unit, typed, difference) + 0.0
    match = _QUANTITY.fullmatch(typed) if len(typed) <= 100 and typed.isprintable() else None
    if not match:
        if re.match(r"[+-]?\.?(nan|inf(inity)?)\b|[+-]?∞", typed, re.IGNORECASE):
            raise InputError(f"{quoted(typed)} is not a finite number; give one, such as {example}")
        raise InputError(f"{quoted(typed)} is not {dimension.noun}; write it like {example}")
    sign, digits, exponent, symbol = match.groups("")
    number = Decimal(f"{sign}{_plain_digits(digits, typed)}e{exponent or 0}")
    if unit and not symbol:
        if number or unit == "K":
            ways = " or ".join(f"{typed} {symbol}" for symbol in dict.fromkeys((dimension.usual, unit)))
            raise InputError(f"{typed} has no unit; write {dimension.noun} with one, such as {ways}")
        return 0.0
    value = _convert(number, symbol, unit, typed, difference)
    if not math.isfinite(value) or (number and unit != "K" and not value):
        raise InputError(f"{quoted(typed)} is too {'large' if value else 'small'} a number")
    return value + 0.0


def format_quantity(value: float, unit: str) -> str:
    """`value` in a convenient unit, with the digits that `parse_quantity` needs to give back the very same float."""
    if unit == "rad":
        degrees = round_degrees(value)
        return f"{value!r} rad" if degrees is None else f"{_digits(Decimal(repr(degrees)))} deg"
    exact = Decimal(repr(value))
    if unit == "K":
        celsius = _EXACT.subtract(exact, _ZERO_CELSIUS)
        return f"{_digits(celsius)} degC" if _EXACT.add(celsius, _ZERO_CELSIUS) == exact else f"{value!r} K"
    factor, label = display_scale([value], unit)
    label = label.replace("µ", "u").replace("Ω", "ohm")
    if unit == "s" or label == "Mm" or _size(_fold(label), _DIMENSIONS[unit]) is None:
        factor, label = 1.0, unit.replace("Ω", "ohm")
    return f"{_digits(exact.scaleb(round(math.log10(factor)), _EXACT))} {label}".strip()


def gauge_name(diameter: float) -> str | None:
    """The wire gauge that is exactly `diameter`, such as ``18 AWG``, if there is one."""
    return _GAUGE_NAMES.get(diameter)


def describe(unit: str) -> tuple[str, str]:
    """What an SI unit measures, and the unit it is usually given in: ``("a length", "mm")``."""
    return _DIMENSIONS[unit].noun, _DIMENSIONS[unit].usual


def round_degrees(radians: float) -> float | None:
    """The shortest number of degrees that is exactly `radians`, if there is one."""
    degrees = math.degrees(radians)
    return next((d for d in (float(f"{degrees:.12g}"), degrees) if math.radians(d) == radians), None)


def _digits(number: Decimal) -> str:
    number = number.normalize(_EXACT)
    return f"{number:f}" if -9 < number.adjusted() < 15 else f"{number:e}"


def _fraction(typed: str) -> tuple[Decimal, str] | None:
    """The number and unit of ``1/2 oz`` or ``1¼ in``.

    Only ounces and inches are traded in fractions. Elsewhere a slash means something else: 7/0.2 mm is a stranded wire.
    """
    spelt = _FRACTION_SIGN.sub(lambda sign: " " + unicodedata.normalize("NFKC", sign[0]), typed).split()
    match = _FRACTION.fullmatch(" ".join(spelt))
    if not match:
        return None
    sign, whole, numerator, denominator, symbol = match.groups("0")
    if _fold(symbol) not in _INCH | _OUNCE or not 0 < int(numerator) < int(denominator):
        return None
    number = _EXACT.add(Decimal(whole), _EXACT.divide(Decimal(numerator), Decimal(denominator)))
    return (number.copy_negate() if sign == "-" else number), symbol


def _plain_digits(digits: str, typed: str) -> str:
    """`digits` with a decimal point and without thousands separators."""
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        whole, decimal = (typed.replace(digits, digits.replace(",", mark), 1) for mark in ("", "."))
        raise InputError(
            f"{quoted(typed)} is ambiguous: the comma could mark thousands or decimals; write {whole} or {decimal}"
        )
    if re.fullmatch(r"\d*[.,]?\d*", digits):
        return digits.replace(",", ".")
    grouped = re.fullmatch(r"([1-9]\d{0,2}([., '’_])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?", digits)
    if not grouped:
        raise InputError(f"the separators in {quoted(typed)} make no number; write one like 1234.5")
    return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"


def _fold(symbol: str) -> str:
    """`symbol` with one spelling of each sign and prefix, and in lower case but for a leading M."""
    symbol = re.sub(r"(?i)[_(](dc|ac|rms)\)?$", r"\1", unicodedata.normalize("NFKC", symbol))  # V (DC), V_rms
    symbol = re.sub(r"[ ·⋅*^.-]", "", symbol)
    lower = symbol.lower().replace("μ", "u")
    for word, prefix in _PREFIX_WORDS.items():
        if lower.startswith(word) and not lower.startswith("micron"):
            return prefix + lower.removeprefix(word)
    return "M" + lower[1:] if symbol.startswith("M") else lower


def _size(folded: str, dimension: _Dimension) -> Decimal | None:
    """The SI size of a unit, if it is one of `dimension`."""
    symbols = dimension.symbols.split()
    if folded.lower() in dimension.others:
        return Decimal(dimension.others[folded.lower()])
    if folded.lower() in symbols:
        return Decimal(dimension.size)
    prefix = folded[:1].replace("g", "G")
    if folded[1:] in symbols and prefix in dimension.prefixes:
        return Decimal(dimension.size).scaleb(_POWERS[prefix], _EXACT)
    return None


def _convert(number: Decimal, symbol: str, unit: str, typed: str, difference: bool) -> float:
    folded = _fold(symbol)
    size = _size(folded, _DIMENSIONS[unit])
    if size is None or symbol in ("MOHM", "MOHMS") or (symbol and not folded):
        raise InputError(_unit_fault(symbol, unit, typed))
    if unit == "rad" and folded in _DEGREES:
        return math.radians(float(number))
    if unit == "K" and folded in _FAHRENHEIT:
        number = _EXACT.divide(_EXACT.multiply(_EXACT.subtract(number, 0 if difference else 32), 5), 9)
    if unit == "K" and folded in _CELSIUS + _FAHRENHEIT and not difference:
        number = _EXACT.add(number, _ZERO_CELSIUS)
    return float(_EXACT.multiply(number, size))


def _unit_fault(symbol: str, unit: str, typed: str) -> str:
    """Why `symbol` is no unit for `unit`."""
    dimension, folded = _DIMENSIONS[unit], _fold(symbol)
    if folded[:1] in ("m", "M") and _size(folded[0].swapcase() + folded[1:], dimension) is not None:
        meant = folded[0].swapcase() + ("g" if unit == "kg" else unit)
        written = typed.removesuffix(symbol) + meant
        return f"{quoted(typed)} is ambiguous: m means milli and M means mega; if you mean {meant}, write {written}"
    remedy = f"use a unit such as {dimension.usual}" if unit else "leave the unit out"
    if symbol in ("k", "K", "M") and unit != "m":
        prefix = symbol.replace("K", "k")
        remedy = f"add the unit, as in {prefix}{unit}" if unit else "write the number out, such as 10000 or 1e4"
        return f"{quoted(typed)} has a prefix but no unit; {remedy}"
    if unit in ("V", "A") and re.fullmatch(r"[mk]?[va](p|pk|pp|peak|pkpk)", folded):
        root = "2√2" if folded.endswith(("pp", "pkpk")) else "√2"
        return f"{quoted(typed)} is a peak value, which is unsupported; give the RMS: for a sine, this over {root}"
    if remark := re.search("#|//", symbol):
        return f"{quoted(typed)} holds {remark[0]}; a comment starts with a space and then #"
    if symbol.endswith((",", ";")):
        return f"remove the {symbol[-1]!r} at the end of {quoted(typed)}"
    if re.match(r"[*/^×x] ?\d|[*/]", symbol):
        return f"{quoted(typed)} is arithmetic, which is not supported; give the result, such as 0.5 or 2e-3"
    if re.search(r"[ ,;]\d", symbol):
        return f"{quoted(typed)} is more than one value; give one, or in a list put a comma between items"
    fits = [(si, other) for si, other in _DIMENSIONS.items() if folded and _size(folded, other) is not None]
    fits.sort(key=lambda fit: not symbol.endswith(fit[0]))
    if fits:
        return f"{quoted(typed)} is {fits[0][1].noun}, but this needs {dimension.noun}; {remedy}"
    if re.search("[?\ufffd]", symbol):
        return f"a sign in {quoted(typed)} was lost when the file was saved; type it again, or spell it u, ohm or deg"
    return f"unknown unit {quoted(symbol)} in {quoted(typed)}; this needs {dimension.noun}, so {remedy}"


def _gauge_diameter(gauge: str) -> float:
    """Diameter in m of an American Wire Gauge: 39 geometric steps from 0.005 in (36) to 0.46 in (0000)."""
    if re.fullmatch(r"0{1,4}|[1-4]/0", gauge):
        number = 1 - (int(gauge[0]) if "/" in gauge else len(gauge))
    elif gauge.isdecimal() and int(gauge) <= 60:
        number = int(gauge)
    else:
        raise InputError(f"there is no {gauge} AWG; gauges run from 0000 (or 4/0) to 60")
    return float(0.127e-3 * 92 ** ((36 - number) / 39))


_GAUGE_NAMES = {_gauge_diameter(gauge): f"{gauge} AWG" for gauge in ("4/0", "3/0", "2/0", *map(str, range(61)))}
