"""Reading the text file of an Agilent 4294A: a table for each of its two traces, and above them what they hold."""

from __future__ import annotations

import re

import numpy as np

from wptopt.arrays import Floats
from wptopt.errors import InputError
from wptopt.measure import rows
from wptopt.measure.columns import FORMS, Column
from wptopt.measure.measurement import Measurement

_PARAMETER = re.compile(r'MEASURE\sPARAMETER:([^"\n]*)', re.IGNORECASE)
_POINTS = re.compile(r"NUMBER\sof\sPOINTS:\s*(\d{1,9})", re.IGNORECASE)
_TRACE = re.compile(r'"?TRACE: *([AB])\b', re.IGNORECASE)
_TITLES = re.compile(r'"?Frequency"?(?: *([;,\t])| )', re.IGNORECASE)
_QUANTITIES = {  # and how the parameter's line names them
    "|Z|": r"mag\w*|z",
    "phase": r"phase|theta",
    "Rs": r"real|series resistance|rs|r",
    "X": r"imag\w*|x",
    "Ls": r"series inductance|ls",
    "Lp": r"parallel inductance|lp",
    "Rp": r"parallel resistance|rp",
    "Q": r"q",
    "D": r"d|dissipation",
}


def is_one(text: str) -> bool:
    """Whether `text` is such a file."""
    return bool(_PARAMETER.search(text[:10_000]) and re.search(r"\A4294A|TRACE:\s*A\b", text, re.IGNORECASE))


def parse(text: str, source: str) -> Measurement:
    """The impedance of one coil in `text`, which is the content of the file `source`."""
    quantities = _quantities(text, source)
    lines, notes = rows.lines_of(text), list[str]()
    marks = [(index, match[1].upper()) for index, line in enumerate(lines) if (match := _TRACE.match(line.strip()))]
    if [name for _, name in marks] != ["A", "B"]:
        cause = "it is cut short, or one trace was saved" if len(marks) < 2 else "it holds several measurements"
        raise InputError(f"{source}: needs trace A and then trace B, but {cause}; save both traces to one file")
    (start_a, _), (start_b, _) = marks
    a = _trace([*lines[:start_b], ""], start_a, quantities[0], source, notes)
    b = _trace(lines, start_b, quantities[1], source, notes)

    frequency, in_a, in_b = np.intersect1d(a[:, 0], b[:, 0], return_indices=True)
    if not len(frequency):
        raise InputError(f"{source}: traces A and B share no frequency; save both from one sweep")
    promised = max(len(a), len(b), int(match[1]) if (match := _POINTS.search(text)) else 0)
    if len(frequency) < promised:
        cause = "is cut short" if len(b) < len(a) else "has lost or repeated lines"
        notes.append(f"the file {cause}: both traces are there for {len(frequency)} of its {promised} points")
    values = {quantities[0].quantity: a[in_a, 1], quantities[1].quantity: b[in_b, 1]}
    form = next(form for form in FORMS if set(form) == set(values))
    z = FORMS[form](values[form[0]], values[form[1]], 2 * np.pi * frequency)
    return Measurement.of(source, frequency, z.reshape(-1, 1, 1), notes)


def _quantities(text: str, source: str) -> list[Column]:
    """What traces A and B hold, as columns without a position yet."""
    match = _PARAMETER.search(text)
    assert match
    parameter = " ".join(match[1].split()).strip(" ,;").lower()
    places = {name: re.search(rf"\b({words})\b", parameter) for name, words in _QUANTITIES.items()}
    names = [name for _, name in sorted((place.start(), name) for name, place in places.items() if place)]
    if re.search(r"admittance|\by\b", parameter) or not any(set(form) == set(names) for form in FORMS):
        raise InputError(
            f"{source}, line {text.count(chr(10), 0, match.start()) + 1}: the parameter {parameter.upper()[:60]!r} is"
            " unsupported; measure |Z|-θ, R-X or Ls-Rs"
        )
    angle = "rad" if re.search(r"\brad", parameter) else "deg"
    return [Column(0, "Data Trace Real", name, angle if name == "phase" else "", 1.0) for name in names]


def _trace(lines: list[str], start: int, column: Column, source: str, notes: list[str]) -> Floats:
    """Frequency and value (n, 2), in SI, from the table that follows the line at index `start`."""
    for number, line in enumerate(lines[start:], start + 1):
        if match := _TITLES.match(line.strip()):
            separator = match[1] or " "
            titles = re.findall(r'"([^"]*)"', line) if separator == " " else rows.split(line, separator)
            titles = [title.casefold() for title in titles]
            if column.title.casefold() in titles:
                position = titles.index(column.title.casefold())
                columns = [Column(0, "Frequency", "f", "", 1.0), column._replace(position=position)]
                header = rows.Header(number, separator, len(titles), columns)
                return rows.numbers(rows.below(header, lines, source, notes), header, columns, source, notes)[0]
    raise InputError(
        f"{source}, line {start + 1}: this trace has no columns Frequency and {column.title}; the file is cut short, or"
        " the sweep is not over frequency"
    )
