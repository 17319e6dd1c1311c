"""Reading an impedance analyser's table of text: CSV and its relatives."""

from __future__ import annotations

import csv
import functools
import math
import re
import unicodedata
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.config.units import parse_quantity
from wptopt.errors import InputError
from wptopt.measure import cells
from wptopt.measure.columns import FORMS, Column, recognise
from wptopt.measure.measurement import Measurement

_HEADER_LINES = 500  # how far down the header may be
_OVERLOAD = 9e37  # SCPI instruments write 9.9e37 for a reading out of range
_REMARK = re.compile(r"#(?![A-Z/0]+[!?]|N/A)|[!%*`]|//|(?i:end)\b")  # but not a spreadsheet's #DIV/0!
_EXPECTED = (
    "needs a header with a frequency column and one of: "
    + ", ".join(" and ".join(form) for form in FORMS)
    + "; such as `Frequency (Hz),Ls (µH),Rs (Ω)`"
)


class _Header(NamedTuple):
    last_line: int
    separator: str
    width: int
    columns: list[Column]


class _Row(NamedTuple):
    line: int
    cells: list[str]


def parse(text: str, source: str) -> Measurement:
    """The impedance of one coil in `text`, which is the content of the file `source`."""
    lines = unicodedata.normalize("NFKC", text.replace("º", "°")).splitlines()
    header = _find_header(lines, source)
    notes: list[str] = []
    rows = _rows(lines, header, source, notes)
    form, columns = _choose(header, source, notes)

    parts = [[cells.split(row.cells[column.position]) for row in rows] for column in columns]
    numbers = [[(row.line, part[0]) for row, part in zip(rows, found, strict=True) if part] for found in parts]
    marks = cells.decimal_marks(numbers, header.separator, source)
    values = np.array([[_value(part, columns[i], marks[i]) for part in found] for i, found in enumerate(parts)]).T
    readable = (np.abs(values) < _OVERLOAD).all(axis=1)
    if not readable.any():
        titles = ", ".join(repr(column.title) for column in columns)
        raise InputError(f"{source}, line {header.last_line}: no row below the header has numbers for all of {titles}")
    if not readable.all():
        notes.append(f"left out {_lines([rows[i].line for i in np.flatnonzero(~readable)])}, for lack of a number")
    for index, column in enumerate(columns):
        if not column.unit and column.si_unit and not any(part and part[1] for part in parts[index]):
            notes.append(_assumed_unit(column, values[readable, index], f"{source}, line {header.last_line}"))

    frequency, first, second = values[readable].T
    with np.errstate(all="ignore"):
        z = FORMS[form](first, second, 2 * np.pi * frequency)
    return Measurement.of(source, frequency, z.reshape(-1, 1, 1), notes)


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return re.split(r" (?![(\[])", " ".join(line.lstrip("#!% ").split()))
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _forms(columns: list[Column]) -> list[tuple[str, str]]:
    present = {column.quantity for column in columns}
    return [form for form in FORMS if present >= {"f", *form}]


def _find_header(lines: list[str], source: str) -> _Header:
    nearest = None
    for number, line in enumerate(lines[:_HEADER_LINES], 1):
        separators = [mark for mark in ";\t," if mark in line] or [" "]
        for separator in separators if len(line) < 10_000 else ():
            titles = _cells(line, separator)
            columns = recognise(titles)
            if _forms(columns):
                return _with_units(_Header(number, separator, len(titles), columns), lines)
            if len(titles) > 1 and any(column.quantity == "f" for column in columns):
                nearest = nearest or (number, titles)
    if nearest:
        found = ", ".join(repr(title[:50]) for title in nearest[1][:8])
        raise InputError(f"{source}, line {nearest[0]}: the columns {found} give no impedance; the file {_EXPECTED}")
    raise InputError(f"{source}: {'found no table' if any(map(str.strip, lines)) else 'is empty'}; it {_EXPECTED}")


def _with_units(header: _Header, lines: list[str]) -> _Header:
    """`header` with the row of units below it, if there is one."""
    number = next((n for n in range(header.last_line, len(lines)) if lines[n].strip()), None)
    below = [] if number is None else [cell.strip("()[]-#! ") for cell in _cells(lines[number], header.separator)]
    if number is None or any(map(cells.split, below)) or not any(cell.casefold().endswith("hz") for cell in below):
        return header
    below += [""] * header.width
    columns = [column._replace(unit=column.unit or below[column.position]) for column in header.columns]
    return header._replace(last_line=number + 1, columns=columns)


def _rows(lines: list[str], header: _Header, source: str, notes: list[str]) -> list[_Row]:
    """The rows of the table, all as wide as the header."""
    rows: list[_Row] = []
    for number, line in enumerate(lines[header.last_line :], header.last_line + 1):
        found = [] if _REMARK.match(line.strip()) else _cells(line, header.separator)
        if not any(found):
            continue
        if not any(map(cells.split, found)):
            if rows and any(column.quantity == "f" for column in recognise(found)):
                notes.append(f"another table starts in line {number}; only the first is read")
                break
        elif any(found[header.width :]):
            hint = "with decimal commas, separate columns by ;" if header.separator == "," else "name every column"
            raise InputError(
                f"{source}, line {number}: has {len(found)} values under {header.width} column names; {hint}"
            )
        rows.append(_Row(number, found))
    if len(rows) > 1 and len(rows[-1].cells) < len(rows[-2].cells):  # a file cut short may end within a number
        rows[-1].cells.clear()
    return [_Row(row.line, row.cells + [""] * (header.width - len(row.cells))) for row in rows]


def _choose(header: _Header, source: str, notes: list[str]) -> tuple[tuple[str, str], list[Column]]:
    """The first form whose units are understood, and its three columns, frequency first."""
    usable, faults = [], {}
    for column in header.columns:
        try:
            if _factor(column.unit, column.si_unit) == 1e6 and column.quantity in ("Rs", "X", "|Z|"):
                raise InputError(f"{column.unit} is mega, but may be milli in capitals; write mΩ, or convert to Ω")
            usable.append(column)
        except InputError as error:
            faults[column.quantity] = f"column {column.title!r}: {error}"
    forms = _forms(usable)
    if not forms:
        fault = next(faults[quantity] for quantity in ("f", *_forms(header.columns)[0]) if quantity in faults)
        raise InputError(f"{source}, line {header.last_line}: {fault}")
    chosen = []
    for quantity in ("f", *forms[0]):
        first, *others = (column for column in usable if column.quantity == quantity)
        if others and quantity != "f":
            notes.append(f"several columns hold {quantity}; the first, {first.title!r}, is read")
        chosen.append(first)
    return forms[0], chosen


@functools.lru_cache(maxsize=256)
def _factor(unit: str, si_unit: str) -> float:
    """What takes a number in `unit` to SI. Without a unit it is SI already, or for a phase in degrees."""
    if si_unit == "Ω":
        unit = re.sub(r"[?O]$", "Ω", unit)  # what becomes of Ω in a code page that lacks it
    if not unit or (si_unit == "rad" and unit == "?"):
        return math.pi / 180 if si_unit == "rad" else 1.0
    if not si_unit:
        raise InputError(f"a pure number has no unit, but {unit!r} is given")
    return parse_quantity(f"1 {unit}", si_unit)


def _value(part: tuple[str, str] | None, column: Column, mark: str) -> float:
    """One cell in SI, or NaN. A unit in the cell outranks the header's."""
    if part is None:
        return math.nan
    digits, unit = part
    if len(unit) == 1 and unit in "pnuμmkKMG" and _factor(column.unit, column.si_unit) == 1:
        unit += column.si_unit
    try:
        number = cells.value(digits, mark)
        return (
            column.sign * number * _factor(unit or column.unit, column.si_unit) if abs(number) < _OVERLOAD else number
        )
    except InputError:
        return math.nan


def _assumed_unit(column: Column, values: Floats, place: str) -> str:
    if column.si_unit != "rad":
        return f"column {column.title!r} gives no unit and is read in {column.si_unit}"
    if np.degrees(np.abs(values).max()) <= math.pi:
        raise InputError(f"{place}: column {column.title!r} could be in degrees or radians; add (deg) or (rad) to it")
    return f"column {column.title!r} gives no unit and is read in degrees"


def _lines(numbers: list[int]) -> str:
    listed = ", ".join(map(str, numbers[:5])) + (f" and {len(numbers) - 5} more" if len(numbers) > 5 else "")
    return f"line {listed}" if len(numbers) == 1 else f"lines {listed}"
