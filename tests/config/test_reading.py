"""Files as people type them read like a clean one, and faulty ones are refused at the right line."""

import random
import unicodedata

import pytest
import yaml

from wptopt.config import ConfigError, load, load_design

CLEAN = """\
name: pad
tx:
  turns: 10
  inner_radius: 12.5 mm
  pitch: 2 mm
  conductor: {type: wire, diameter: 1 mm}
rx:
  radii: [10 mm, 12 mm, 15 mm]
  conductor:
    type: trace
    width: 1 mm
    thickness: 35 um
gap: 20 mm
objectives:
  - minimize: force
constraints:
  - tx.inductance >= 2 uH
"""


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "pad.yaml").write_text(text, encoding="utf-8")
        return load(tmp_path / "pad.yaml")

    return read


def edited(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new, 1)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(" ", "\xa0"),
        CLEAN.replace("  ", "\t").replace(": ", ":\t"),
        CLEAN.replace("\n", "  \n\n"),
        f"---\n{CLEAN}...\n",
        f"```yaml\n{CLEAN}```\n",
        edited("type: wire", "ｔｙｐｅ: ｗｉｒｅ"),
        f"$schema: schema.json\n{CLEAN}",
        edited("name: pad\n", ""),
        edited("name: pad", "name: “pad”"),
        edited("turns: 10", "TURNS: 010"),
        edited("turns: 10", "turns: '1e1'"),
        edited("inner_radius: 12.5", "Inner Radius: 12,5"),
        edited("type: wire", "Type: WIRE"),
        edited("minimize: force", "Minimise: Force"),
        edited("minimize: force", "minimize force"),
        edited("  - minimize", "  minimize"),
        edited("35 um", "1 oz"),
        edited("10 mm, 12 mm, 15 mm", "10 mm,12 mm,15 mm,"),
        edited("diameter: 1 mm}", "<<: {diameter: 1e-3 m, type: litz}}"),
        edited("1 mm}", "&size 1 mm}").replace("width: 1 mm", "width: *size"),
    ],
)
def test_other_spellings_give_the_same_study(read, text):
    assert read(text) == read(CLEAN)


def test_accents_read_alike_however_they_are_stored(read):
    text = edited("name: pad", "name: café") + "probes: {café: [0, 0, 1 m]}\n"
    assert read(unicodedata.normalize("NFD", text)) == read(text)


@pytest.mark.parametrize("zero", ["0", "DC", "0 Hz", "0,0 kHz"])
def test_a_frequency_of_zero_is_direct_current(read, zero):
    assert read(f"{CLEAN}frequency: {zero}\n").design().frequency is None


def test_a_dict_reads_like_the_file(read):
    assert load(yaml.safe_load(CLEAN)) == read(CLEAN)


@pytest.mark.parametrize("name", ["no", "010", "1:30", "2024-01-01", "</script>=1+1", 'it\'s "µ" #1', "null"])
def test_names_stay_text(read, name):
    study = load(yaml.safe_load(CLEAN) | {"name": name})
    assert read(study.design_file()).name == name
    assert yaml.safe_load(study.design_file())["name"] == name


@pytest.mark.parametrize(
    ("old", "new", "line", "key", "words"),
    [
        ("pitch:", "pich:", 5, "tx.pich", "did you mean pitch"),
        ("pitch:", "outer_radius:", 5, "tx.outer_radius", "give outer_diameter"),
        ("pitch:", "inductance:", 5, "tx.inductance", "is a result"),
        ("gap:", "offset_z:", 13, "offset_z", "did you mean gap"),
        ("gap: 20 mm", "gap: 10 mm to 40 mm", 13, "gap", "looks like a range"),
        ("gap: 20 mm", "gap: 20 mm ± 2 mm", 13, "gap", "envelope"),
        ("gap: 20 mm", "gap: 2 cm\nenvelope: {frequency: [0, 1 kHz]}", 14, "envelope.frequency", "only the pose"),
        ("gap: 20 mm", "gap: 2 cm\nlink: {power: 5 W}", 14, "link", "needs a frequency"),
        ("gap: 20 mm", "gap: 0.2 mm", 13, "gap", "touch"),
        ("diameter: 1 mm", "diameter: 18", 6, "tx.conductor.diameter", "18 AWG"),
        ("diameter: 1 mm", "diameter: 1 mm, strands: 7", 6, "tx.conductor.strands", "does not apply"),
        ("10 mm, 12 mm, 15 mm]", "10, 12, 15] mm", 8, "", "its own unit"),
        ("pitch: 2 mm", "pitch: 2 mm\n  backing: ferrite", 6, "tx.backing", "material: ferrite"),
        ("tx.inductance >= 2 uH", "coupling >= 30", 17, "constraints.0", "write 30 %"),
        ("minimize: force", "minimize:", 15, "objectives.0", "name of a metric"),
        ("minimize: force", "maximize: k", 15, "objectives.0", "did you mean coupling"),
        pytest.param("force", "min(" * 190 + "gap" + ")" * 190, 15, "objectives.0", "too long", id="nested"),
        ("gap:", "  gap:", 13, "rx.gap", "belongs at the top level"),
        ("gap: 20 mm", "gap: 20 mm\ngap: 30 mm", 14, "gap", "duplicate key, also on line 13"),
        ("gap: 20 mm", "gap: 20 mm\nGap: 30 mm", 14, "gap", "duplicate key, also on line 13"),
        ("gap: 20 mm", "gap: 20", 13, "gap", "no unit"),
        ("gap: 20 mm", "gap: 20 uH", 13, "gap", "an inductance"),
        ("gap: 20 mm", "gap: .nan", 13, "gap", "finite"),
        ("gap: 20 mm", "gap:", 13, "gap", "no value"),
        ("gap: 20 mm", "gap: -1 mm", 13, "gap", "at least 0"),
        ("gap: 20 mm", "gap: 18 AWG", 13, "gap", "AWG measures"),
        ("gap: 20 mm", "gap: [10 mm, 20 mm]", 13, "gap", "takes one value"),
        ("gap: 20 mm", "gap:20 mm", 13, "", "colon and then a space"),
        ("gap: 20 mm", "gap: {min: 30 mm, max: 20 mm}", 13, "gap", "min .* is above max"),
        ("gap: 20 mm", "gap: {min: 30 mm}", 13, "gap", "add max"),
        ("gap: 20 mm", "gap: {min: 0, max: 9 mm, log: true}", 13, "gap", "above zero"),
        ("gap: 20 mm", "gap: {min: 5 mm, max: 9 mm, step: 0}", 13, "gap.step", "above zero"),
        ("gap: 20 mm", "gap: {min: 5 mm, max: 9 mm, step: 1 m}", 13, "gap", "larger than the whole range"),
        ("gap: 20 mm", "gap: {min: 5 mm, max: 9 mm, stp: 1 mm}", 13, "gap.stp", "did you mean step"),
        ("gap: 20 mm", "gap: {min: 5,5 mm, max: 9 mm}", 13, "gap.min", "decimal comma.*5.5 mm"),
        ("gap: 20 mm", "gap: {choices: []}", 13, "gap", "list of 1 to"),
        ("gap: 20 mm", "gap: {choices: [0,5 m]}", 13, "gap", "decimal comma"),
        ("gap: 20 mm", "gap: {choices: [2 cm, 20 mm]}", 13, "gap.choices.1", "repeats"),
        ("gap: 20 mm", "gap: {min: 5 mm, max: 9 mm", 13, "", "close each"),
        ("gap: 20 mm", "gap: !custom 20 mm", 13, "gap", "tags"),
        ("gap: 20 mm", "gap: *nowhere", 13, "gap", "alias"),
        ("gap: 20 mm", "gap: 20 mm\n---\ngap: 1 m", 14, "", "second document"),
        ("gap: 20 mm", "gap: 2 cm\nenvelope: {gap: {min: 0, max: 5 mm}}", 14, "envelope.gap", "as a list"),
        ("gap: 20 mm", "gap: 2 cm\nprobes: {a: [1 m, 0]}", 14, "probes.a", "x, y, z"),
        ("gap: 20 mm", "gap: 2 cm\nsearch: {seed: {min: 1, max: 2}}", 14, "search.seed", "cannot be a range"),
        ("gap: 20 mm", "gap: 2 cm\nfrequency: 6.78 mHz", 14, "frequency", "MHz"),
        ("turns: 10", "turns: 10.5", 3, "tx.turns", "unsupported.*whole number"),
        ("turns: 10", "turns: 1.000", 3, "tx.turns", "ambiguous"),
        ("turns: 10", "turns: yes", 3, "tx.turns", "not a plain number"),
        ("turns: 10", "turns: {min: 1, max: 1e9}", 3, "tx.turns.max", "limit"),
        ("type: wire", "type: wirre", 6, "tx.conductor.type", "did you mean wire"),
        ("diameter: 1 mm", "diameter: 0,8 mm", 6, "tx.conductor.diameter", "decimal comma"),
        ("12 mm, 15", "12,5 mm, 15", 8, "rx.radii", "decimal comma"),
        ("pitch: 2 mm", "pitch: 0.5 mm", 5, "tx.pitch", "overlap"),
        ("pitch: 2 mm", "pitch: 2 mm\n  outer_diameter: 90 mm", 6, "tx.outer_diameter", "remove one"),
        ("    width: 1 mm\n", "", 9, "rx.conductor.width", "missing"),
        ("minimize: force", "minimize: forse", 15, "objectives.0", "did you mean force"),
        ("minimize: force", "lower: force", 15, "objectives.0", "maximize: METRIC"),
        ("minimize: force", "maximize: efficiency", 15, "objectives.0", "needs a frequency"),
        ("minimize: force", "maximize: min(coupling)", 15, "objectives.0", "envelope"),
        ("minimize: force", "minimize: field.door", 15, "objectives.0", "no probe"),
        ("minimize: force", "minimize: tx.conductor.strands", 15, "objectives.0", "no number"),
        ("minimize: force", "minimize: force\n  - maximize: force", 16, "objectives.1", "already"),
        ("minimize: force", "minimize: [force, gap, tx.mass, rx.mass, coupling]", 15, "objectives.4", "limit is 4"),
        ("tx.inductance", "inductance", 17, "constraints.0", "did you mean tx.inductance"),
        ("2 uH", "2 mm", 17, "constraints.0", "needs an inductance"),
        ("2 uH", "2", 17, "constraints.0", "no unit"),
        ("2 uH", "gap", 17, "constraints.0", "cannot be compared"),
        (">= 2 uH", "== 2 uH", 17, "constraints.0", "window"),
        (" >= 2 uH", "", 17, "constraints.0", "not a comparison"),
        ("tx.inductance >= 2 uH", "3 uH <= tx.inductance <= 2 uH", 17, "constraints.0", "lower bound is above"),
        ("tx.inductance >= 2 uH", "1 uH <= tx.inductance >= 2 uH", 17, "constraints.0", "not a comparison"),
    ],
)
def test_faults_name_file_line_key_and_remedy(read, old, new, line, key, words):
    with pytest.raises(ConfigError, match=words) as caught:
        read(edited(old, new))
    assert (caught.value.line, caught.value.key) == (line, key)
    assert f"pad.yaml, line {line}: {key}" in str(caught.value)


def doubling_aliases():
    return "a0: &a0 [x, x]\n" + "".join(f"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n" for i in range(1, 30))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("- a\n- b\n", "not a design"),
        ("gap: 2 mm\n", "tx: is missing"),
        ("#" * 1_000_001, "limit of 1 MB"),
        ("tx: " + "9" * 1001, "1,000 characters"),
        ("? " + "a" * 1001 + "\n: 1", "1,000 characters"),
        ("tx: {radii: [" + "1 m, " * 5001 + "]}", "limit is 5,000"),
        ("tx: " + "[" * 100_000, "32 levels"),
        (doubling_aliases(), "100,000 values"),
        ("a: &a 1\nb: [" + "*a, " * 2000 + "]", "1,000 aliases"),
        ("tx: &tx {choices: [*tx]}", "alias"),
    ],
    ids=lambda value: value[:16],
)
def test_limits_and_files_that_hold_no_design(read, text, words):
    with pytest.raises(ConfigError, match=words):
        read(text)


def test_a_dict_that_holds_itself_is_refused():
    data = {"tx": {}}
    data["tx"]["choices"] = [data["tx"]]
    with pytest.raises(ConfigError, match="32 levels"):
        load(data)


def test_commas_without_spaces_are_separators_where_nothing_else_makes_sense(read):
    study = read(edited("turns: 10", "turns: {choices: [4,6]}") + "probes: {a: [0,0,75 mm]}\n")
    assert study.variables[0].labels == (4, 6)
    assert study.inputs([0])["probes.a.2"] == 0.075


def test_a_design_is_needed_where_a_study_is_given(tmp_path):
    (tmp_path / "s.yaml").write_text(edited("gap: 20 mm", "gap: {min: 1 cm, max: 2 cm}"))
    with pytest.raises(ConfigError, match=r"line 13: gap: this is a study.*wptopt pick"):
        load_design(tmp_path / "s.yaml")


def test_mangled_files_never_crash(read):
    """Any edit gives a study or a ConfigError."""
    rng = random.Random(0)
    pieces = [*"{}[],:-#&*!|>'\"\n\t 0", "choices: ", "min: ", "same_as: tx", "null", "1e400", "<<: "]
    outcomes = set()
    for _ in range(400):
        at = rng.randrange(len(CLEAN))
        try:
            outcomes.add(type(read(CLEAN[:at] + rng.choice(pieces) + CLEAN[at + rng.randrange(12) :])).__name__)
        except ConfigError:
            outcomes.add("refused")
    assert outcomes == {"Study", "refused"}
