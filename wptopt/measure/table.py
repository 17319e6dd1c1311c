"""Reading an analyser's table of text: CSV and its relatives."""

from __future__ import annotations

import math
import re

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.errors import InputError
from wptopt.measure import cells, rows
from wptopt.measure.columns import FORMS, S_FORMS, S_PARAMETERS, Column, recognise
from wptopt.measure.measurement import Measurement
from wptopt.measure.network import USUAL_REFERENCE, Network
from wptopt.measure.rows import Header

_HEADER_LINES = 500  # how far down the header may be
_UNIT = re.compile(r".*hz|.?(ohms?|Ω|H)|°|deg|rad", re.IGNORECASE)
_EXPECTED = (
    "needs a header with a frequency column and one of: "
    + ", ".join(" and ".join(form) for form in FORMS)
    + ", or the two parts of S11; such as `Frequency (Hz),Ls (µH),Rs (Ω)`"
)


def parse(text: str, source: str) -> Measurement | Network:
    """The impedance of one coil, or the S parameters, in `text`, which is the content of the file `source`."""
    lines = rows.lines_of(text)
    header = _find_header(lines, source)
    notes: list[str] = []
    body = rows.below(header, lines, source, notes)
    if re.search(r"^BEGIN\b", text, re.MULTILINE) and not re.search(r"^END\b", text, re.MULTILINE):
        notes.append("the table has a BEGIN and no END, so the file is cut short")
    columns = _choose(header, source, notes)
    values, stated = rows.numbers(body, header, columns, source, notes)
    place = f"{source}, line {header.last_line}"
    for column, numbers, has_unit in zip(columns, values.T, stated, strict=True):
        if column.si_unit and not has_unit:
            notes.append(_assumed_unit(column, numbers, place))

    frequency = values[:, 0]
    if columns[1].parameter:
        s = _scattering(columns[1:], values[:, 1:], notes)
        notes.append(f"the table gives no reference impedance for its S parameters; {USUAL_REFERENCE:g} Ω is assumed")
        return Network.of(source, frequency, s, np.full(s.shape[:2], USUAL_REFERENCE, dtype=complex), notes)
    form = (columns[1].quantity, columns[2].quantity)
    z = FORMS[form](values[:, 1], values[:, 2], 2 * np.pi * frequency)
    if not any(stated[1:]) and form[1] in ("X", "phase") and _is_reflection(frequency, z):
        raise InputError(
            f"{place}: the columns {columns[1].title!r} and {columns[2].title!r} look like a reflection coefficient;"
            " if they are, put S11 before their names, and if not, (ohm) after the first"
        )
    return Measurement.of(source, frequency, z.reshape(-1, 1, 1), notes)


def _is_reflection(frequency: Floats, z: Complexes) -> bool:
    """Whether `z` stays near the unit circle and turns clockwise, as a coil's S11 does and its impedance does not."""
    turn = np.diff(np.unwrap(np.angle(z[np.argsort(frequency)]))).sum()
    return bool(np.all(np.abs(z) < 1.05) and np.median(np.abs(z)) > 0.7 and turn < 0)


def _scattering(columns: list[Column], values: Floats, notes: list[str]) -> Complexes:
    """S (n, ports, ports) from two of `columns` for each parameter; NaN for those that the table lacks."""
    ports = 1 if {column.parameter for column in columns} == {"S11"} else 2
    s = np.full((len(values), ports, ports), np.nan, dtype=complex)
    for column, first, second in zip(columns[::2], values.T[::2], values.T[1::2], strict=True):
        part = column.quantity
        if part == "magnitude" and np.median(first) < 0:
            notes.append(f"column {column.title!r} is negative, and is read in dB")
            part = "dB"
        form = next(combine for (name, _), combine in S_FORMS.items() if name == part)
        s[:, int(column.parameter[1]) - 1, int(column.parameter[2]) - 1] = form(first, second)
    return s


def _wanted(columns: list[Column]) -> list[tuple[str, str]]:
    """The parameter and quantity of each column to read, frequency first; none if `columns` give no impedance.

    An impedance is preferred to a reflection, but not to the S parameters of two ports.
    """
    present = {(column.parameter, column.quantity) for column in columns}

    def first(parameter: str, forms: list[tuple[str, str]]) -> list[tuple[str, str]]:
        pairs = ([(parameter, quantity) for quantity in form] for form in forms)
        return next((pair for pair in pairs if present >= set(pair)), [])

    impedance = first("", list(FORMS))
    scattering = [part for parameter in S_PARAMETERS for part in first(parameter, list(S_FORMS))]
    wanted = scattering if len(scattering) > 2 or not impedance else impedance
    return [("", "f"), *wanted] if wanted and ("", "f") in present else []


def _find_header(lines: list[str], source: str) -> Header:
    nearest = None
    for number, line in enumerate(lines[:_HEADER_LINES], 1):
        if len(line) >= 10_000:
            continue
        for separator in [mark for mark in ";\t," if mark in line] or [" "]:
            titles = rows.split(line, separator)
            columns = recognise(titles)
            if _wanted(columns):
                return _with_units(Header(number, separator, len(titles), columns), lines)
            if len(titles) > 1 and any(column.quantity == "f" for column in columns):
                nearest = nearest or (number, titles)
    if nearest:
        found = ", ".join(repr(title[:50]) for title in nearest[1][:8])
        raise InputError(f"{source}, line {nearest[0]}: the columns {found} give no impedance; the file {_EXPECTED}")
    raise InputError(f"{source}: {'found no table' if any(map(str.strip, lines)) else 'is empty'}; it {_EXPECTED}")


def _with_units(header: Header, lines: list[str]) -> Header:
    """`header` with the row of units below it, if there is one."""
    number = next((n for n in range(header.last_line, len(lines)) if lines[n].strip()), None)
    below = [] if number is None else [cell.strip("()[]-#! ") for cell in rows.split(lines[number], header.separator)]
    if number is None or any(map(cells.split, below)) or not any(map(_UNIT.fullmatch, below)):
        return header
    below += [""] * header.width
    columns = [column._replace(unit=column.unit or below[column.position]) for column in header.columns]
    return header._replace(last_line=number + 1, columns=columns)


def _choose(header: Header, source: str, notes: list[str]) -> list[Column]:
    """The columns of the first form whose units are understood, frequency first."""
    usable, faults = [], {}
    for column in header.columns:
        try:
            if rows.factor(column.unit, column.si_unit) == 1e6 and column.quantity in ("Rs", "X", "|Z|"):
                raise InputError(f"{column.unit} is mega, but may be milli in capitals; write mΩ, or convert to Ω")
            usable.append(column)
        except InputError as error:
            faults[column.parameter, column.quantity] = f"column {column.title!r}: {error}"
    if not _wanted(usable):
        fault = next(faults[name] for name in _wanted(header.columns) if name in faults)
        raise InputError(f"{source}, line {header.last_line}: {fault}")
    chosen = []
    for name in _wanted(usable):
        first, *others = (column for column in usable if (column.parameter, column.quantity) == name)
        if others and first.quantity != "f":
            notes.append(f"several columns hold {' '.join(name).strip()}; the first, {first.title!r}, is read")
        chosen.append(first)
    return chosen


def _assumed_unit(column: Column, values: Floats, place: str) -> str:
    if column.si_unit != "rad":
        return f"column {column.title!r} gives no unit and is read in {column.si_unit}"
    if np.degrees(np.abs(values).max()) <= math.pi:
        raise InputError(f"{place}: column {column.title!r} could be in degrees or radians; add (deg) or (rad) to it")
    return f"column {column.title!r} gives no unit and is read in degrees"
