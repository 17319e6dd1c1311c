"""What the user should know about a result, as data. It is put into words only when it is shown."""

from __future__ import annotations

from collections.abc import Iterable
from string import Formatter
from typing import NamedTuple

from wptopt.diagnostic_codes import CODES
from wptopt.notation import engineering


class Span(NamedTuple):
    """The least and greatest value that a figure takes, in SI units."""

    low: float
    high: float


class Diagnostic(NamedTuple):
    """A doubt about a number, or advice on a design.

    Attributes
    ----------
    code
        A key of `CODES`.
    part
        What it concerns, as the path of a key or metric: ``tx``, ``link``, ``field.bystander``.
    figures
        The names and values that its message takes.
    """

    code: str
    part: str = ""
    figures: tuple[tuple[str, Span | str], ...] = ()

    @classmethod
    def of(cls, code: str, part: str = "", **figures: float | str) -> Diagnostic:
        """From plain numbers and names."""
        spans = (each if isinstance(each, str) else Span(float(each), float(each)) for each in figures.values())
        return cls(code, part, tuple(zip(figures, spans, strict=True)))

    @property
    def is_doubt(self) -> bool:
        """Whether a number may be wrong. Otherwise the numbers hold, and this is advice."""
        return CODES[self.code].is_doubt

    @property
    def kind(self) -> tuple[str, ...]:
        """What diagnostics share that differ only in their numbers."""
        return self.code, self.part, *(value for _, value in self.figures if isinstance(value, str))

    @property
    def message(self) -> str:
        """The diagnostic in words."""
        return _Wording().format(CODES[self.code].template, part=self.part, **dict(self.figures))

    def on(self, part: str) -> Diagnostic:
        """The same, about `part`."""
        return self._replace(part=part)


def merged(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """One diagnostic of each kind, whose figures span those of all; doubts come before advice."""
    kinds: dict[tuple[str, ...], Diagnostic] = {}
    for each in diagnostics:
        known = kinds.setdefault(each.kind, each)
        if known != each:
            pairs = zip(known.figures, each.figures, strict=True)
            kinds[each.kind] = known._replace(figures=tuple((name, _union(a, b)) for (name, a), (_, b) in pairs))
    return sorted(kinds.values(), key=lambda each: not each.is_doubt)


def _union(first: Span | str, second: Span | str) -> Span | str:
    if isinstance(first, str) or isinstance(second, str):
        return first
    return Span(min(first.low, second.low), max(first.high, second.high))


class _Wording(Formatter):
    """A figure is written ``{name:FORMAT}`` or ``{name:FORMAT UNIT}``.

    With the unit ``%`` it is a fraction. With any other, FORMAT is its number of digits.
    """

    def format_field(self, value: Span | str, format_spec: str) -> str:
        if isinstance(value, str):
            return value
        style, _, unit = format_spec.partition(" ")

        def written(number: float) -> str:
            if unit == "%":
                return f"{100 * number:{style}} %"
            return engineering(number, unit, int(style)) if unit else format(number, style)

        return " to ".join(dict.fromkeys(map(written, value)))
