"""The format is a promise: released files keep their meaning, and every key is modelled and documented.

Each folder in formats/ holds files of one release, and beside each the SI values it stands for. New keys get a new
folder.
"""

import inspect
import json
import re
from dataclasses import asdict
from pathlib import Path

import pytest
import yaml

from wptopt import Link, Litz, Plate, Trace, Wire, evaluate
from wptopt.config import document, goals, keys, load, reader, tree
from wptopt.model import checks

RELEASED = sorted((Path(__file__).parent / "formats").glob("*/*.yaml"))
REFERENCE = (Path(__file__).parents[2] / "docs" / "config.md").read_text(encoding="utf-8")
KEYS = {re.sub(r"^rx\b", "tx", path).replace(".0", ""): key for path, key in keys.walk()}


def meaning(study):
    """What a file says, in SI."""
    return {
        "variables": {
            v.path: f"{v.kind} {v.low:.12g} {v.high:.12g} {v.step or 0:.12g} {v.log}" for v in study.variables
        },
        "last": {path: f"{value:.12g}" for path, value in study.inputs([v.high for v in study.variables]).items()},
        "objectives": {goal.metric: goal.maximize for goal in study.objectives},
        "constraints": {goal.metric: f"{goal.low:.12g} {goal.high:.12g} {goal.strict}" for goal in study.constraints},
        "search": {name: value for name, value in asdict(study.search).items() if value not in (None, ())},
    }


def paths(data, path=""):
    if isinstance(data, list):
        for item in data:
            yield from paths(item, path)
    elif isinstance(data, dict):
        for name, child in data.items():
            inner = path if name == "choices" else re.sub(r"^rx\b", "tx", f"{path}.{name}".lstrip("."))
            yield inner
            yield from paths(child, inner)


@pytest.mark.parametrize("file", RELEASED, ids=lambda file: f"{file.parent.name}/{file.stem}")
def test_released_files_keep_their_meaning(file):
    assert json.loads(json.dumps(meaning(load(file)))) == json.loads(
        file.with_suffix(".json").read_text(encoding="utf-8")
    )


def test_released_files_use_every_key():
    used = {path for file in RELEASED for path in paths(yaml.safe_load(file.read_text(encoding="utf-8")))}
    assert set(KEYS) - used == set()


@pytest.mark.parametrize(
    ("section", "kinds"), [("tx.conductor", (Wire, Litz, Trace)), ("tx.backing.0", (Plate,)), ("link", (Link,))]
)
def test_the_file_takes_what_python_takes(section, kinds):
    parameters = {name for kind in kinds for name in inspect.signature(kind).parameters}
    assert set(keys.find(section).keys) - {"type"} == parameters


def test_the_promised_metrics_exist():
    pair = "mutual_inductance coupling axial_force force_x force_y force torque_x torque_y torque_z torque"
    link = "max_efficiency optimal_load efficiency output_power source_voltage input_phase peak_force"
    coil = "inductance outer_diameter conductor_length mass dc_resistance resistance backing_resistance quality_factor"
    coil += " self_resonance current current_density loss capacitance capacitor_voltage turns conductor.strands"
    names = (
        f"{pair} {link} field.door gap link.power min(coupling) max(force) mean(efficiency) spread(coupling)".split()
    )
    names += [f"{side}.{name}" for side in ("tx", "rx") for name in coil.split()]
    litz = {"type": "litz", "strands": 50, "strand_diameter": "0.1 mm", "diameter": "1 mm"}
    design = {
        "tx": {"turns": 4, "inner_radius": "20 mm", "pitch": "2 mm", "conductor": litz},
        "rx": {"same_as": "tx"},
        "gap": "20 mm",
        "frequency": "200 kHz",
        "link": {"power": "5 W"},
        "envelope": {"gap": ["0 mm", "5 mm"]},
        "probes": {"door": ["800 mm", 0, "75 mm"]},
    }
    assert set(names) - set(evaluate(design)) == set()


@pytest.mark.parametrize(
    ("heading", "parent"),
    [
        ("Top level", ""),
        ("Coil", "tx"),
        ("Conductor", "tx.conductor"),
        ("Backing", "tx.backing"),
        ("Envelope", "envelope"),
        ("Link", "link"),
        ("Search", "search"),
    ],
)
def test_the_reference_has_every_key_and_name(heading, parent):
    section = REFERENCE.split(f"\n### {heading}\n")[1].split("\n#")[0]
    rows = [line.split("|")[1:] for line in section.splitlines() if line.startswith("| `")]
    described = {name: "".join(row[1:]) for row in rows for name in re.findall(r"`(\w+)`", row[0])}
    own = {path.rpartition(".")[2]: key for path, key in KEYS.items() if path.rpartition(".")[0] == parent}
    assert set(described) - {"rx"} == set(own)
    for name, key in own.items():
        assert [word for word in key.names if f"`{word}`" not in described[name]] == []


def test_the_reference_has_every_section():
    parents = {path.rpartition(".")[0] for path in KEYS}
    assert parents == {"", "tx", "tx.conductor", "tx.backing", "envelope", "link", "search"}


@pytest.mark.parametrize(
    ("what", "limit"),
    [
        ("turns", checks.MAX_TURNS),
        ("layers", checks.MAX_LAYERS),
        ("plates", checks.MAX_PLATES),
        ("probes", keys.MAX_PROBES),
        ("variables", tree.MAX_VARIABLES),
        ("options", reader.MAX_OPTIONS),
        ("objectives", goals.MAX_OBJECTIVES),
        ("constraints", goals.MAX_CONSTRAINTS),
        ("bytes", document.MAX_BYTES),
        ("levels", document.MAX_DEPTH),
        ("aliases", document.MAX_ALIASES),
        ("values", document.MAX_VALUES),
        ("characters", document.MAX_TEXT),
    ],
)
def test_the_reference_states_the_limits(what, limit):
    assert re.search(rf"(?m)^\| {what}\b[^|]*\| {limit:,} \|$", REFERENCE)
