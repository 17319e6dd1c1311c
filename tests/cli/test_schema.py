"""wptopt schema, checked with an independent validator."""

import json
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

from wptopt.config import ConfigError, load

ROOT = Path(__file__).parents[2]
FILES = sorted([*ROOT.glob("configs/*.yaml"), *ROOT.glob("tests/config/formats/*/*.yaml")])
COIL = {"turns": 3, "inner_radius": "10 mm", "pitch": "2 mm", "conductor": {"type": "wire", "diameter": "1 mm"}}
PAIR = {"tx": COIL, "rx": {"same_as": "tx"}, "gap": "20 mm"}


@pytest.fixture
def validator(wptopt):
    return Draft7Validator(json.loads(wptopt("schema").out))


def test_it_is_a_valid_schema(validator):
    Draft7Validator.check_schema(validator.schema)
    assert validator.is_valid(PAIR)


@pytest.mark.parametrize("avoid", ["all", [], ["saturation", "harmonics"]], ids=str)
def test_the_schema_and_the_reader_both_take_codes_to_avoid(validator, avoid):
    study = load(PAIR | {"search": {"avoid": avoid}})
    validator.validate(PAIR | {"search": {"avoid": avoid}})
    validator.validate(study.resolved())
    assert load(study.resolved()) == study


@pytest.mark.parametrize("file", FILES, ids=lambda path: path.stem)
def test_bundled_files_and_their_resolved_forms_are_valid(validator, file):
    validator.validate(yaml.safe_load(file.read_text(encoding="utf-8")))
    validator.validate(load(file).resolved())


@pytest.mark.parametrize(
    "change",
    [
        {"gapp": "1 mm"},
        {"gap": 20},
        {"gap": "1e-3"},
        {"gap": {"min": "1 mm"}},
        {"gap": {"choices": []}},
        {"tx": COIL | {"turns": 2.5}},
        {"tx": COIL | {"turns": 10**6}},
        {"tx": COIL | {"shape": "oval"}},
        {"envelope": {"gap": ["1 mm"]}},
        {"objectives": [{"improve": "coupling"}]},
        {"constraints": ["coupling"]},
        {"search": {"seed": {"min": 1, "max": 2}}},
        {"search": {"avoid": ["everything"]}},
        {"search": {"avoid": [{"choices": ["all"]}]}},
    ],
    ids=str,
)
def test_the_schema_and_the_reader_both_refuse(validator, change):
    assert not validator.is_valid(PAIR | change)
    with pytest.raises(ConfigError):
        load(PAIR | change)
