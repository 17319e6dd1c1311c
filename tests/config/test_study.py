"""Variables, same_as, goals, and the agreement of batches with single designs."""

import math
import pickle

import numpy as np
import pytest
import yaml

from wptopt.config import ConfigError, evaluate, load

WIRE = {"type": "wire", "diameter": "1 mm"}
COIL = {"turns": 10, "inner_radius": "10 mm", "pitch": "2 mm", "conductor": WIRE}
PAIR = {"tx": COIL, "rx": {"same_as": "tx"}, "gap": "20 mm"}
RICH = """\
name: rich
tx:
  shape: {choices: [circle, square]}
  turns: {min: 2, max: 8, step: 2}
  inner_radius: {min: 5 mm, max: 40 mm, log: true}
  pitch: {min: 1.2 mm, max: 6 mm, step: 0.1 mm}
  conductor:
    choices:
      - {type: wire, diameter: 1 mm}
      - {diameter: 18 AWG, type: wire}
      - {type: trace, width: {min: 0.5 mm, max: 2 mm}, thickness: {choices: [1 oz, 2 oz]}}
      - {type: trace, width: {min: 0.2 mm, max: 1 mm}, thickness: 3 oz, temperature: {min: 20 C, max: 80 C}}
rx:
  same_as: tx
  radii: [10 mm, 13 mm, {min: 17 mm, max: 25 mm}]
gap: {choices: [10 mm, {min: 20 mm, max: 40 mm}]}
objectives:
  - maximize: coupling
  - minimize: tx.turns
constraints:
  - rx.outer_diameter <= tx.outer_diameter
  - 0.1 uH < tx.inductance ≤ 22 uH
search: {seed: 3, sampler: NSGA-II, timeout: 2 min, evaluations: 1e5}
"""


@pytest.fixture(scope="module")
def rich():
    return load(yaml.safe_load(RICH))


def sample(study, count):
    rng = np.random.default_rng(5)
    return np.column_stack([v.snap(rng.uniform(v.low, v.high, count)) for v in study.variables])


def test_variables_anywhere(rich):
    assert [(v.path, v.kind) for v in rich.variables] == [
        ("tx.shape", "choice"),
        ("tx.turns", "step"),
        ("tx.inner_radius", "float"),
        ("tx.pitch", "step"),
        ("tx.conductor", "choice"),
        ("tx.conductor.choices.2.width", "float"),
        ("tx.conductor.thickness", "choice"),
        ("tx.conductor.choices.3.width", "float"),
        ("tx.conductor.temperature", "float"),
        ("rx.radii.2", "float"),
        ("gap", "choice"),
        ("gap.choices.1", "float"),
    ]
    assert rich.variables[4].labels[:2] == ("wire 1 mm", "wire 18 AWG")
    assert (rich.search.seed, rich.search.sampler, rich.search.timeout) == (3, "nsga2", 120)


LITZ = {"type": "litz", "strands": 120, "strand_diameter": "0.1 mm", "diameter": "1.55 mm", "length_factor": 1.03}
PLATE = {"material": "ferrite", "diameter": "80 mm", "thickness": "1 mm", "distance": "2 mm", "permeability": 800}


@pytest.mark.parametrize(
    ("key", "options", "labels"),
    [
        ("conductor", [LITZ, LITZ | {"strands": 90, "diameter": "1.4 mm"}], ("litz 120 x 0.1 mm", "litz 90 x 0.1 mm")),
        (
            "conductor",
            [LITZ, LITZ | {"length_factor": 1.1}],
            ("litz 120 x 0.1 mm length_factor 1.03", "litz 120 x 0.1 mm length_factor 1.1"),
        ),
        (
            "backing",
            [[], [PLATE], [PLATE | {"permeability": 2000}]],
            ("none", "ferrite permeability 800", "ferrite permeability 2000"),
        ),
    ],
)
def test_options_are_labelled_by_what_sets_them_apart(key, options, labels):
    assert load({"tx": COIL | {key: {"choices": options}}}).variables[0].labels == labels


@pytest.mark.parametrize("diameter", ["18 AWG", {"choices": ["18 AWG", "1 mm"]}, {"min": "18 AWG", "max": "1.5 mm"}])
def test_a_gauge_is_written_as_a_gauge(diameter):
    study = load({"tx": COIL | {"conductor": WIRE | {"diameter": diameter}}})
    point = [variable.low for variable in study.variables]
    assert "diameter: 18 AWG" in study.design_file(point)
    assert load(yaml.safe_load(study.design_file(point))).inputs() == study.inputs(point)


def test_variables_of_options_not_chosen_are_blank(rich):
    x = sample(rich, 100)
    columns = rich.columns(x)
    assert columns["tx.turns"].dtype == np.int64
    assert (np.isnan(columns["tx.conductor.thickness"]) == (x[:, 4] != 2)).all()
    assert set(columns["tx.conductor.thickness"][x[:, 4] == 2]) == {35e-6, 70e-6}


def test_every_row_of_a_batch_is_reproduced_by_its_design_file(rich, tmp_path):
    x = sample(rich, 30)
    names = ["coupling", "tx.dc_resistance", "tx.pitch", "rx.radii.2", "gap", rich.constraints[0].metric]
    outcome = rich.evaluate(x, names, explain=True)
    assert 0 < np.count_nonzero(outcome.fault) < 15
    for row, point in enumerate(x):
        (tmp_path / "one.yaml").write_text(rich.design_file(point), encoding="utf-8")
        if outcome.fault[row]:
            assert all(math.isnan(outcome.values[name][row]) for name in names)
            with pytest.raises(ConfigError, match=outcome.errors[row].message[:20]):
                load(tmp_path / "one.yaml")
            continue
        single = load(tmp_path / "one.yaml")
        assert single.inputs() == rich.inputs(point)
        assert single.constraints == rich.constraints
        for name, values in single.evaluate(np.empty((1, 0)), names).values.items():
            assert values[0] == pytest.approx(outcome.values[name][row], rel=1e-12)


def test_designs_come_back_in_the_order_asked(rich):
    x = sample(rich, 20)
    x = x[rich.evaluate(x, []).fault == 0]
    assert [design.tx.shape for design in rich.designs(x)] == list(rich.columns(x)["tx.shape"])


def test_resolved_and_pickled_studies_are_equal(rich):
    assert load(yaml.safe_load(yaml.safe_dump(rich.resolved(), sort_keys=False))) == rich
    assert pickle.loads(pickle.dumps(rich)) == rich


@pytest.mark.parametrize(
    ("key", "unit", "low", "step"), [("gap", "mm", "1.2", "0.1"), ("tilt_x", "deg", "-7.5", "0.5")]
)
def test_steps_are_the_floats_one_would_type(key, unit, low, step):
    study = load(PAIR | {key: {"min": f"{low} {unit}", "max": f"9.04 {unit}", "step": f"{step} {unit}"}})
    (variable,) = study.variables
    values = np.unique(variable.snap(np.linspace(variable.low - 1e-3, variable.high + 1e-3, 2000)))
    typed = [f"{round(float(low) + index * float(step), 1):g} {unit}" for index in range(len(values))]
    assert typed[-1] == f"9 {unit}"
    assert [yaml.safe_load(study.design_file([value]))[key] for value in values] == typed


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, COIL),
        ({"turns": 5}, COIL | {"turns": 5}),
        ({"spacing": "2 mm"}, COIL | {"pitch": "3 mm"}),
        ({"inner_diameter": "29 mm"}, COIL | {"inner_radius": "15 mm"}),
        ({"outer_diameter": "81 mm", "pitch": "3 mm"}, COIL | {"inner_radius": "13 mm", "pitch": "3 mm"}),
        ({"outer_diameter": "81 mm", "inner_radius": None}, COIL | {"inner_radius": "22 mm"}),
        ({"radii": ["5 mm", "7 mm"]}, COIL | {"turns": 2, "inner_radius": "5 mm"}),
        ({"conductor": {"diameter": "0.5 mm"}}, COIL | {"conductor": WIRE | {"diameter": "0.5 mm"}}),
        (
            {"conductor": {"type": "trace", "width": "1 mm", "thickness": "1 oz"}},
            COIL | {"conductor": {"type": "trace", "width": "1 mm", "thickness": "35 um"}},
        ),
        ({"shape": "rectangle", "inner_width": "20 mm", "inner_length": "20 mm"}, COIL | {"shape": "square"}),
    ],
)
def test_same_as_with_overrides(changes, expected):
    names = ["rx.inductance", "rx.dc_resistance", "mutual_inductance"]
    tied = evaluate(PAIR | {"rx": {"same_as": "tx", **changes}}, metrics=names)
    written_out = evaluate(PAIR | {"rx": expected}, metrics=names)
    assert [tied[name] for name in names] == pytest.approx([written_out[name] for name in names], rel=1e-9)


def test_same_as_shares_variables():
    study = load(PAIR | {"tx": COIL | {"turns": {"min": 2, "max": 9}}})
    values = study.evaluate(np.array([[2.0], [9.0]]), ["rx.turns", "rx.inductance", "tx.inductance"]).values
    assert list(values["rx.turns"]) == [2, 9]
    assert values["rx.inductance"] == pytest.approx(values["tx.inductance"])


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"rx": {"same_as": "rx"}}, "rx.same_as", "itself"),
        ({"tx": {"same_as": "rx"}}, "rx.same_as", "its own keys"),
        ({"rx": {"same_as": "tx", "conductor": {"diameter": "3 mm"}}}, "tx.pitch", "overlap.*in rx"),
        ({"tx": COIL | {"conductor": {"choices": [WIRE, {"type": "wire"}]}}}, "tx.conductor.choices.1.diameter", ""),
        ({"tx": COIL | {"shape": {"choices": ["circle", "rectangle"]}}}, "tx.inner_radius", "rectangle"),
        ({"tx": COIL | {"pitch": "0.5 mm", "turns": {"min": 2, "max": 9}}}, "tx.pitch", "overlap"),
        ({"tx": COIL | {"pitch": {"min": "0.1 mm", "max": "2 mm"}}, "rx": COIL | {"pitch": "0.5 mm"}}, "rx.pitch", ""),
        ({"gap": "0.5 mm", "tx": COIL | {"current": {"min": "1 A", "max": "2 A"}}}, "gap", ""),
    ],
)
def test_faults_that_no_variable_can_mend_are_refused_at_load(changes, key, words):
    with pytest.raises(ConfigError, match=words or None) as caught:
        load(PAIR | changes)
    assert caught.value.key == key


def test_faults_that_depend_on_variables_are_left_to_the_search():
    study = load(PAIR | {"tx": COIL | {"pitch": {"min": "0.1 mm", "max": "0.5 mm"}}})
    assert (study.evaluate(sample(study, 9), ["coupling"]).fault > 0).all()


def test_options_that_clash_only_with_some_others_are_infeasible():
    shape, model = {"choices": ["circle", "square"]}, {"choices": ["turn_sum", "wheeler"]}
    study = load({"tx": COIL | {"shape": shape, "inductance_model": model}})
    outcome = study.evaluate(np.array([[0, 0], [0, 1], [1, 0], [1, 1]]), ["tx.inductance"], explain=True)
    assert list(outcome.fault > 0) == [False, True, False, False]
    assert outcome.errors[1].key == "tx.inductance_model"


@pytest.mark.parametrize(
    ("text", "met", "failed"),
    [
        ("coupling >= 30 %", [0.3, 0.9], [0.2999]),
        ("0,3 ≤ Coupling", [0.3], [0.2999]),
        ("coupling > 0.3", [0.30001], [0.3]),
        ("22 uH >= tx.inductance>=18 µH", [18e-6, 22e-6], [17.9e-6, 22.1e-6]),
        ("axial_force < 0", [-1e-9], [0.0]),
        ("-2 mN <= axial_force", [-0.002, 1.0], [-0.003]),
        ("tx.turns < 10", [9], [10]),
        ("tx.mass > rx.mass", [1e-6], [0.0, -1.0]),
    ],
)
def test_constraints(text, met, failed):
    (constraint,) = load(PAIR | {"constraints": [text]}).constraints
    assert (constraint.violation(met) <= 0).all()
    assert (constraint.violation(failed) > 0).all()


def test_violation_is_relative():
    (constraint,) = load(PAIR | {"constraints": ["tx.inductance >= 20 uH"]}).constraints
    assert constraint.violation([10e-6, 30e-6]) == pytest.approx([0.5, -0.5])


def test_varying_keys_for_a_sweep():
    ranges = {"offset_x": (0.01, 0.0), "rx.spacing": (1e-3, 3e-3), "rx.conductor.diameter": (5e-4, 1e-3)}
    study = load(PAIR).with_variables(ranges)
    assert [variable.path for variable in study.variables] == list(ranges)
    swept = study.evaluate(np.array([[0.004, 0.0025, 0.0005]]), ["coupling"]).values["coupling"][0]
    rx = COIL | {"pitch": "3 mm", "conductor": WIRE | {"diameter": "0.5 mm"}}
    assert swept == pytest.approx(evaluate(PAIR | {"rx": rx, "offset_x": "4 mm"})["coupling"], rel=1e-9)


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("gapp", "did you mean gap"),
        ("tx.shape", "not a number"),
        ("tx.radii.3", "no such item"),
        ("link.load", "no link"),
    ],
)
def test_keys_that_cannot_vary(path, words):
    with pytest.raises(ConfigError, match=words):
        load(PAIR).with_variables({path: (1.0, 2.0)})
