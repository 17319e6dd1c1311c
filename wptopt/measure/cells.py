"""Numbers as instruments and spreadsheets write them: either decimal mark, grouped digits, perhaps a unit."""

from __future__ import annotations

import re
from collections.abc import Sequence

from wptopt.errors import InputError

LOOK_BACK = 8  # rows that show how a column is written

_CELL = re.compile(r"([+-]?[.,]?\d(?:[\d.,']| (?=\d{3}))*(?:[eE][+-]?\d+)?) ?([^\d\s.,+-][^\d\s]{0,7})?")
_WRITTEN = {
    mark: re.compile(rf"[+-]?(?:[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|\d*)(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?")
    for mark, group in (".,", ",.")
}


def split(cell: str) -> tuple[str, str] | None:
    """The digits of `cell` and the unit after them, or None if it is not a number."""
    match = _CELL.fullmatch(cell.strip().replace("−", "-")) if len(cell) < 80 else None
    return (match[1], match[2] or "") if match else None


def value(digits: str, mark: str) -> float:
    """`digits` as a number, or NaN if they are malformed. `mark` is the decimal mark where either could be."""
    marks = _marks(digits)
    if not marks:
        return float("nan")
    grouping = "[, ']" if (mark if mark in marks else marks[0]) == "." else "[. ']"
    return float(re.sub(grouping, "", digits).replace(",", "."))


def decimal_marks(columns: Sequence[Sequence[tuple[int, str]]], separator: str, source: str) -> list[str]:
    """How to read a number such as 1,234 in each column, given as (line, digits).

    The column's other numbers tell, or else the other columns. Failing both, only the plainest reading is taken.
    """
    proofs = [{marks for _, digits in column if len(marks := _marks(digits)) == 1} for column in columns]
    chosen = []
    for column, own in zip(columns, proofs, strict=True):
        proof = own or set().union(*proofs)
        chosen.append(min(proof) if len(proof) == 1 else ".")
        doubtful = ",." if proof else {",": "", ";": ",."}.get(separator, ",")
        for line, digits in column:
            if len(proof) != 1 and len(_marks(digits)) == 2 and any(mark in digits for mark in doubtful):
                raise InputError(
                    f"{source}, line {line}: in {digits} the mark could be a decimal mark or separate thousands;"
                    " export with more decimals, or with decimal points and commas between the columns"
                )
    return chosen


def looks_cut(column: Sequence[str]) -> bool:
    """Whether the last number of `column`, with which a file ends, lacks an end that all the numbers above it have."""
    *above, last = (re.fullmatch(r"[+-]?(\d*)[.,]?(\d*)(?:[eE][+-]?(\d*))?", cell.strip('"')) for cell in column)
    known = [match.groups("") for match in above if match and match[0]]
    if not last or len(known) < 2:
        return False
    whole, decimals, exponent = last.groups("")
    places = {len(number[1]) for number in known}
    significant = min(len((number[0] + number[1]).lstrip("0")) for number in known)
    return (
        len(exponent) < min(len(number[2]) for number in known)
        or (len(places) == 1 and len(decimals) < max(places) >= 3)
        or len((whole + decimals).lstrip("0")) <= significant - 3
    )


def _marks(digits: str) -> str:
    """The decimal marks under which `digits` make a number."""
    return "".join(mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(digits))
