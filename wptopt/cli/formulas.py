"""``wptopt formulas``: the published formulas, each beside its exact counterpart."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from inspect import Parameter
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wptopt.cli.output import print_table, warn
from wptopt.errors import InputError
from wptopt.notation import engineering

if TYPE_CHECKING:
    from wptopt.formulas._catalogue import Entry

_SWITCHES = {"true": True, "yes": True, "false": False, "no": False}
_LISTS = ("radii1", "radii2")
_MAX_TURNS = 1000
_DIGITS = 7
_NOISE = 1e-10  # errors are shown to this resolution, below which they are the exact forms' own
_LEGEND = {
    "behind": "behind: the integral that these equations approximate",
    "fill ratio": "fill ratio = (outer_diameter − inner_diameter)/(outer_diameter + inner_diameter)",
    "R": "r and R are the smaller and the larger radius of two loops",
    "sphere ratio": "sphere ratio = the smaller of the two loops' √(radius² + distance²), over the larger",
}


def command(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="A formula; alone, it is described.")] = None,
    values: Annotated[
        list[str] | None, typer.Argument(metavar="[KEY=VALUE]...", help="Its arguments, with units: radius=20mm.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with SI values.")] = False,
) -> None:
    """List the published formulas, or evaluate one beside its exact counterpart.

    Example: wptopt formulas mohan turns=10 outer_diameter=50mm inner_diameter=20mm
    """
    from wptopt.formulas._catalogue import CATALOGUE, find

    if name is None and as_json:
        print(json.dumps([_record(entry) for entry in CATALOGUE.values()], indent=2))
    elif name is None:
        _print_list(list(CATALOGUE.values()))
    elif values:
        entry = find(name)
        _print_result(entry, _read_arguments(entry, values), as_json)
    elif as_json:
        print(json.dumps(_record(find(name)), indent=2))
    else:
        _print_description(find(name))


def _record(entry: Entry) -> dict[str, Any]:
    from wptopt.formulas._catalogue import PAPERS

    return {
        "name": entry.name,
        "summary": entry.summary,
        "source": entry.source,
        "citation": PAPERS[entry.paper],
        "unit": entry.unit,
        "exact": entry.exact and entry.exact.__name__,
        "range": "; ".join(entry.validity),
        "arguments": [_argument_record(entry, parameter) for parameter in entry.parameters.values()],
    }


def _argument_record(entry: Entry, parameter: Parameter) -> dict[str, Any]:
    from wptopt.formulas._arguments import UNITS

    record = {"name": parameter.name, "unit": UNITS.get(parameter.name, "")}
    default = {} if parameter.default is Parameter.empty else {"default": parameter.default}
    return record | default | ({"choices": list(entry.choices)} if parameter.annotation is str else {})


def _print_list(entries: Sequence[Entry]) -> None:
    from wptopt.formulas._catalogue import PAPERS

    rows = []
    for entry in entries:
        first, *rest = entry.validity
        rows += [(entry.name, entry.unit, entry.source, first), *(("", "", "", line) for line in rest)]
    print_table(["formula", "unit", "source", "range (within 1 % of exact)"], rows)
    print("", *(f"{key}: {paper}" for key, paper in PAPERS.items()), *_LEGEND.values(), sep="\n")
    print("\n`wptopt formulas NAME` describes one; add KEY=VALUE ... to evaluate it.")


def _print_description(entry: Entry) -> None:
    from wptopt.formulas._catalogue import PAPERS

    print(f"{entry.name}: {entry.description}\n")
    rows = [("source", entry.source), ("", f"{entry.paper}: {PAPERS[entry.paper]}")]
    rows += [("exact form", entry.exact.__name__)] if entry.exact else []
    rows += [("" if index else "range", line) for index, line in enumerate(entry.validity)]
    rows += [("", meaning) for term, meaning in _LEGEND.items() if term in "".join([entry.source, *entry.validity])]
    print_table([], [*rows, ("usage", _usage(entry))])


def _usage(entry: Entry) -> str:
    words = []
    for parameter in entry.parameters.values():
        record = _argument_record(entry, parameter)
        kind = {"m": "LENGTH", "A": "CURRENT", "rad": "ANGLE", "": "NUMBER"}[record["unit"]]
        if parameter.name in _LISTS:
            kind = "LENGTH,LENGTH,...|FIRST:LAST:TURNS"
        elif parameter.annotation in (str, bool):
            kind = "|".join(record.get("choices", ("true", "false")))
        words.append(f"[{parameter.name}={kind}]" if "default" in record else f"{parameter.name}={kind}")
    return f"wptopt formulas {entry.name} {' '.join(words)}"


def _read_arguments(entry: Entry, words: Sequence[str]) -> dict[str, Any]:
    def fault(text: str) -> InputError:
        return InputError(f"{text}\nusage: {_usage(entry)}")

    texts: dict[str, str] = {}
    key = ""
    for word in words:
        if "=" not in word and key:  # a unit that the shell split from its number
            texts[key] += f" {word}"
            continue
        key, equals, text = word.partition("=")
        key = key.strip().lower().replace("-", "_")
        if not equals:
            raise fault(f"{word!r:.60} is not KEY=VALUE")
        if key not in entry.parameters:
            raise fault(f"{entry.name} has no argument {key!r:.60}")
        if key in texts:
            raise fault(f"{key} is given twice")
        texts[key] = text
    missing = [key for key, known in entry.parameters.items() if known.default is Parameter.empty and key not in texts]
    if missing:
        raise fault(f"{entry.name} also needs {', '.join(missing)}")
    arguments = {}
    for key, text in texts.items():
        try:
            arguments[key] = _read_value(entry.parameters[key], text.strip())
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
    return arguments


def _read_value(parameter: Parameter, text: str) -> object:
    from wptopt.config.units import parse_quantity
    from wptopt.formulas._arguments import UNITS

    if parameter.annotation is str:
        return text.lower()
    if parameter.annotation is bool:
        return _SWITCHES.get(text.lower(), text)  # the formula refuses any other text
    if parameter.annotation is int:
        return _whole_number(text)
    if parameter.name not in _LISTS:
        return parse_quantity(text, UNITS[parameter.name])
    if text.count(":") != 2:
        return [parse_quantity(item, "m") for item in text.strip("[]").split(",")]
    *ends, turns = text.split(":")
    (first, last), count = (parse_quantity(end, "m") for end in ends), _whole_number(turns.strip())
    if not 2 <= count <= _MAX_TURNS:
        raise InputError(f"FIRST:LAST:TURNS takes 2 to {_MAX_TURNS} turns")
    return [first + (last - first) * turn / (count - 1) for turn in range(count)]


def _whole_number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise InputError(f"{text!r:.60} is not a whole number") from None


def _print_result(entry: Entry, arguments: Mapping[str, Any], as_json: bool) -> None:
    from wptopt.formulas import assess

    result = assess(entry.function, **arguments)
    counterpart, exact_arguments = entry.exact_call(arguments)
    reference = assess(counterpart, **exact_arguments)
    value, exact = float(result.value), float(reference.value)
    error = 0.0 if value == exact else value / exact - 1 if exact else None
    warnings = list(dict.fromkeys(result.warnings + reference.warnings))
    if as_json:
        record = {"name": entry.name, "source": entry.source, "unit": entry.unit, "value": value, "exact": exact}
        print(json.dumps(record | {"error": error, "in_range": bool(result.in_range), "warnings": warnings}, indent=2))
    else:
        rows = [
            ("result", engineering(value, entry.unit, _DIGITS), f"{entry.name}, {entry.source}"),
            ("exact", engineering(exact, entry.unit, _DIGITS), counterpart.__name__),
            ("error", _percent(error), ""),
        ]
        print_table([], rows)
    for text in warnings:
        warn(text)


def _percent(error: float | None) -> str:
    if error is None:
        return "undefined"
    return "0 %" if abs(error) < _NOISE else f"{100 * error:+.3g} %"
