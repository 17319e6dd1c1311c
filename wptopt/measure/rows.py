"""The rows below a table's header, as numbers in SI."""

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
from wptopt.measure.columns import Column, recognise

_OVERLOAD = 9e37  # SCPI instruments write 9.9e37 for a reading out of range
_REMARK = re.compile(r"#(?![A-Z/0]+[!?]|N/A)|[!%*`]|//|(?i:end)\b")  # but not a spreadsheet's #DIV/0!


class Header(NamedTuple):
    """Where a table starts, what parts its cells, how many columns it has, and those that are recognised."""

    last_line: int
    separator: str
    width: int
    columns: list[Column]


class Row(NamedTuple):
    """A row of a table, and its line in the file."""

    line: int
    cells: list[str]


def lines_of(text: str) -> list[str]:
    """The lines of `text`, with one spelling of each sign. The last is empty if the text ends with a line break."""
    return unicodedata.normalize("NFKC", text.replace("º", "°")).split("\n")


def split(line: str, separator: str) -> list[str]:
    """The cells of `line`."""
    if separator == " ":
        return re.split(r" (?![(\[])", " ".join(line.lstrip("#!% ").split()))
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


def below(header: Header, lines: list[str], source: str, notes: list[str]) -> list[Row]:
    """The rows of the table, all as wide as the header."""
    rows: list[Row] = []
    for number, line in enumerate(lines[header.last_line :], header.last_line + 1):
        found = [] if _REMARK.match(line.strip()) else split(line, header.separator)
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
        rows.append(Row(number, found))
    if len(rows) > 1 and _is_cut(rows, lines):
        notes.append(f"the file seems cut short within line {rows.pop().line}, which is left out")
    return [Row(row.line, row.cells + [""] * (header.width - len(row.cells))) for row in rows]


def _is_cut(rows: list[Row], lines: list[str]) -> bool:
    """Whether the file ends within the last of `rows`."""
    last, before = rows[-1], rows[-2]
    if not any(map(cells.split, last.cells)) or any(map(str.strip, lines[last.line :])):
        return False
    if len(last.cells) < len("\n".join(before.cells).rstrip().split("\n")):
        return True
    open_ended = last.line == len(lines) and len(last.cells) <= len(before.cells) and lines[-1].endswith(last.cells[-1])
    place = len(last.cells) - 1
    column = [row.cells[place] for row in rows[-cells.LOOK_BACK :] if place < len(row.cells)]
    return open_ended and cells.looks_cut(column)


def numbers(
    rows: list[Row], header: Header, columns: list[Column], source: str, notes: list[str]
) -> tuple[Floats, list[bool]]:
    """The values (n, columns) of the `rows` that have them all, and for each column whether it states a unit."""
    parts = [[cells.split(row.cells[column.position]) for row in rows] for column in columns]
    digits = [[(row.line, part[0]) for row, part in zip(rows, found, strict=True) if part] for found in parts]
    marks = cells.decimal_marks(digits, header.separator, source)
    values = np.array([[_value(part, columns[i], marks[i]) for part in found] for i, found in enumerate(parts)]).T
    readable = (np.abs(values) < _OVERLOAD).all(axis=1)
    if not readable.any():
        titles = ", ".join(repr(column.title) for column in columns)
        raise InputError(f"{source}, line {header.last_line}: no row below the header has numbers for all of {titles}")
    if not readable.all():
        notes.append(f"left out {_lines([rows[i].line for i in np.flatnonzero(~readable)])}, for lack of a number")
    stated = [
        bool(column.unit) or any(part and part[1] for part in found)
        for column, found in zip(columns, parts, strict=True)
    ]
    return values[readable], stated


@functools.lru_cache(maxsize=256)
def factor(unit: str, si_unit: str) -> float:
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
    if len(unit) == 1 and unit in "pnuμmkKMG" and factor(column.unit, column.si_unit) == 1:
        unit += column.si_unit
    try:
        number = cells.value(digits, mark)
        return column.sign * number * factor(unit or column.unit, column.si_unit) if abs(number) < _OVERLOAD else number
    except InputError:
        return math.nan


def _lines(numbers: list[int]) -> str:
    listed = ", ".join(map(str, numbers[:5])) + (f" and {len(numbers) - 5} more" if len(numbers) > 5 else "")
    return f"line {listed}" if len(numbers) == 1 else f"lines {listed}"
