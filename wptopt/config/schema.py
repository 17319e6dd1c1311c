"""The JSON Schema of the file, from the table of keys. It describes the canonical spelling, for editors."""

from __future__ import annotations

import math
from typing import Any

from wptopt.config.goals import MAX_CONSTRAINTS, MAX_OBJECTIVES
from wptopt.config.key import Key
from wptopt.config.keys import FILE
from wptopt.config.reader import MAX_OPTIONS
from wptopt.config.units import describe
from wptopt.model.engine import metrics

Schema = dict[str, Any]
_NUMBER = r"[+−-]?[.,]?[0-9][0-9.,_' ]*([eE][+-]?[0-9]+)?"


def json_schema() -> Schema:
    """The schema, in draft 7, which most editors read."""
    definitions: Schema = {}
    root = _plain(FILE, "", definitions)
    root["properties"]["$schema"] = {"type": "string"}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "wptopt design or study",
        "description": FILE.meaning,
        **root,
        "required": ["tx"],
        "definitions": definitions,
    }


def _variable(key: Key, name: str, definitions: Schema) -> Schema:
    """A key's value, or a range or choice of such values."""
    if key.fixed:
        return {"description": key.meaning, **_plain(key, name, definitions)}
    name = "coil" if name in ("tx", "rx") else name
    reference = {"$ref": f"#/definitions/{name}"}
    if name not in definitions:
        options = {"type": "array", "items": reference, "minItems": 1, "maxItems": MAX_OPTIONS}
        forms = [_plain(key, name, definitions), _object({"choices": options}, "choices")]
        if key.numeric:
            end, step = _number(key), _number(Key(key.kind, "", unit=key.unit, low=0, positive=True))
            forms.append(_object({"min": end, "max": end, "step": step, "log": {"type": "boolean"}}, "min", "max"))
        definitions[name] = {"anyOf": forms}
    return {"description": key.meaning, "allOf": [reference]}


def _plain(key: Key, name: str, definitions: Schema) -> Schema:
    if key.numeric:
        return (
            {"anyOf": [_number(key), {"enum": [*key.names, *([0] if "dc" in key.names else [])]}]}
            if key.names
            else _number(key)
        )
    if key.kind == "names":
        flags = [True, False] if "true" in key.aliases else []
        return {"enum": [*key.names, *(["aluminum"] if "aluminum" in key.aliases else []), *flags]}
    if key.kind == "section":
        entries = {n: _variable(child, f"{name}.{n}".lstrip("."), definitions) for n, child in key.keys.items()}
        if "same_as" in entries:  # null drops a key of the other coil
            entries = {
                n: {"description": key.keys[n].meaning, "anyOf": [e, {"type": "null"}]} for n, e in entries.items()
            }
        return _object(entries)
    if key.item:
        item = _variable(key.item, f"{name}.item", definitions)
        if key.kind == "labels":
            return {"type": "object", "additionalProperties": item, "maxProperties": key.high}
        array = {"type": "array", "items": item, "minItems": key.low, "maxItems": key.high}
        return {"anyOf": [item, array]} if key.item.kind == "names" else array
    if name == "objectives":
        metric = {"type": "string", "examples": list(metrics.names())}
        directions = _object(dict.fromkeys(("maximize", "minimize", "maximise", "minimise"), metric))
        return {
            "type": "array",
            "items": directions | {"minProperties": 1, "maxProperties": 1},
            "maxItems": MAX_OBJECTIVES,
        }
    if name == "constraints":
        return {"type": "array", "items": {"type": "string", "pattern": "[<>≤≥]"}, "maxItems": MAX_CONSTRAINTS}
    return {"type": ["string", "number"]}


def _number(key: Key) -> Schema:
    if key.unit:
        noun, usual = describe(key.unit)
        gauge = r"|^[Aa][Ww][Gg]|^#" if key.gauge == "AWG" else ""
        text = {"type": "string", "pattern": rf"^{_NUMBER}\s*[^0-9eE.,+\s-]{gauge}", "examples": [f"20 {usual}"]}
        text["patternErrorMessage"] = f"Give {noun} with its unit, such as 20 {usual}."
        return {"anyOf": [text, {"const": 0}]} if key.low <= 0 and not key.positive else text
    bounds = {name: bound for name, bound in (("minimum", key.low), ("maximum", key.high)) if math.isfinite(bound)}
    number = {"type": "integer" if key.kind == "whole" else "number", **bounds}
    return {"anyOf": [number, {"type": "string", "pattern": rf"^{_NUMBER}\s*(%|ppm)?$"}]}  # YAML 1.1 reads 1e5 as text


def _object(properties: Schema, *required: str) -> Schema:
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return schema | {"required": list(required)} if required else schema
