"""What the user should know about a result, as data. It is put into words only when it is shown."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from string import Formatter
from typing import Any, NamedTuple, TypeVar

from wptopt.diagnostic_codes import AVOIDABLE, CODES
from wptopt.notation import engineering

_Place = TypeVar("_Place", bound=Hashable)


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
        The names and values that its message takes. One called ``at`` is the frequency at which a sweep met it.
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
        figures = dict(self.figures)
        template = "at {at:4 Hz}: " * ("at" in figures) + CODES[self.code].template
        return _Wording().format(template, part=self.part, **figures)

    @property
    def labelled(self) -> str:
        """The message, and after it the code if ``search.avoid`` takes it."""
        return f"{self.message} [{self.code}]" if self.code in AVOIDABLE else self.message

    def on(self, part: str) -> Diagnostic:
        """The same, about `part`."""
        return self._replace(part=part)

    def at(self, frequency: float) -> Diagnostic:
        """The same, saying at which frequency (Hz) it holds, unless it does already."""
        if "frequency" in dict(self.figures):
            return self
        return self._replace(figures=(*self.figures, ("at", Span(frequency, frequency))))

    def described(self) -> dict[str, str | bool]:
        """As ``eval --json`` prints it."""
        return {"code": self.code, "part": self.part, "message": self.message, "is_doubt": self.is_doubt}

    def record(self) -> dict[str, Any]:
        """As a run folder stores it, in JSON."""
        return {"code": self.code, "part": self.part, "figures": dict(self.figures)}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Diagnostic:
        """The inverse of `record`."""
        figures = record["figures"].items()
        spans = ((name, each if isinstance(each, str) else Span(*map(float, each))) for name, each in figures)
        return cls(record["code"], record["part"], tuple(spans))


def messages(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """Doubts and advice alike in words, as the public ``warnings`` lists hold them."""
    return [each.message for each in diagnostics]


def doubts(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """The doubts in words."""
    return [each.message for each in diagnostics if each.is_doubt]


def advice(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """The advice in words."""
    return [each.message for each in diagnostics if not each.is_doubt]


def by_kind(found: Iterable[tuple[_Place, Diagnostic]]) -> list[tuple[Diagnostic, list[_Place]]]:
    """Pairs of place and diagnostic as one `merged` diagnostic of each kind with its places, the commonest first."""
    pairs = list(found)
    places: dict[tuple[str, ...], dict[_Place, None]] = {}
    for place, each in pairs:
        places.setdefault(each.kind, {})[place] = None
    kinds = [(each, list(places[each.kind])) for each in merged(each for _, each in pairs)]
    return sorted(kinds, key=lambda kind: -len(kind[1]))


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
