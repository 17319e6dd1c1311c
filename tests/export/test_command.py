"""`wptopt export` and `wptopt.export.write`: options, refusals, and circuits from a design file."""

import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
import yaml
from support import require

import wptopt
from wptopt import InputError, ModelWarning
from wptopt.cli import main
from wptopt.export import write

WOUND = {"turns": 6, "inner_radius": "15 mm", "pitch": "2 mm", "conductor": {"type": "wire", "diameter": "1 mm"}}
PRINTED = {**WOUND, "conductor": {"type": "trace", "width": "1.5 mm", "thickness": "1 oz"}}
STACKED = {"tx": {**PRINTED, "layers": 3, "layer_pitch": "0.4 mm"}}
PAIR = {"tx": WOUND, "rx": PRINTED, "gap": "20 mm", "frequency": "500 kHz"}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run the command on `tree` in an empty folder; gives the exit status and what it printed."""

    def run(tree, *arguments):
        (tmp_path / "design.yaml").write_text(yaml.safe_dump(tree))
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["wptopt", "export", "design.yaml", *arguments])
        with pytest.raises(SystemExit) as left:
            main()
        return left.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("format", "suffix", "start"),
    [
        ("kicad", ".kicad_mod", "(footprint"),
        ("dxf", ".dxf", "999"),
        ("svg", ".svg", "<?xml"),
        ("spice", ".cir", "* wptopt"),
        ("touchstone", ".s1p", "! wptopt"),
    ],
)
def test_the_format_is_named_or_follows_from_the_suffix(run, tmp_path, format, suffix, start):
    assert run({"tx": PRINTED}, "--format", format, "-o", "new/plain")[:2] == (0, "Wrote new/plain\n")
    assert run({"tx": PRINTED}, "-o", f"coil{suffix}")[0] == 0
    text = (tmp_path / f"coil{suffix}").read_text(encoding="utf-8")
    assert text.startswith(start)
    assert text == (tmp_path / "new" / "plain").read_text(encoding="utf-8")


@pytest.mark.parametrize("format", ["kicad", "dxf", "svg", "spice", "touchstone"])
def test_only_an_empty_file_or_an_export_of_the_same_format_is_replaced(run, tmp_path, format):
    (tmp_path / "out").touch()
    for tree in (PAIR, {"tx": PRINTED}):
        assert run(tree, "-o", "out", "--format", format)[0] == 0
    other = ("-o", "out", "--format", "svg" if format == "dxf" else "dxf")
    assert run(PAIR, *other)[0] == 2
    assert run(PAIR, *other, "--force")[0] == 0
    with pytest.raises(InputError, match="exists"):
        write({"tx": PRINTED}, tmp_path / "out", format=format)


@pytest.mark.parametrize(
    ("arguments", "file"),
    [
        ("-o coils.pretty", "coils.pretty/design.kicad_mod"),
        ("-o new/ --format touchstone", "new/design.s2p"),
        ("-o . --format dxf --coil rx", "design-rx.dxf"),
    ],
)
def test_a_folder_gets_a_file_named_after_the_design(run, tmp_path, arguments, file):
    for _ in range(2):
        assert run(PAIR, *arguments.split())[:2] == (0, f"Wrote {file}\n")
    assert (tmp_path / file).is_file()


def test_which_coil_of_a_pair_is_drawn(run, tmp_path):
    assert "--coil rx" in run(PAIR, "-o", "a.svg")[2]
    assert 'id="tx_winding_1"' in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert run(PAIR, "-o", "a.svg", "--coil", "rx")[2] == ""
    assert 'id="rx_winding_1"' in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert run(PAIR, "-o", "a.kicad_mod")[2] == ""  # only rx is printed
    assert "-rx" in (tmp_path / "a.kicad_mod").read_text(encoding="utf-8")
    with pytest.warns(ModelWarning, match="tx alone"):
        write(PAIR, tmp_path / "a.dxf")


@pytest.mark.parametrize(
    ("tree", "arguments", "message"),
    [
        (PAIR, "-o kept", "give --format"),
        (PAIR, "-o kept --format gerber", "choose from kicad"),
        (PAIR, "-o a.svg --format dxf", "names a svg file"),
        (PAIR, "-o design.yaml --format svg", "the design itself"),
        (PAIR, "-o kept/ --format svg", "not a folder"),
        (PAIR, "-o kept --format touchstone", "no touchstone export from wptopt.*--force"),
        (PAIR, "-o design.yaml --format svg --force", "the design itself"),
        (PAIR, "-o a.pdf", r"\.s2p, or \.s1p for one coil"),
        (PAIR, "-o kept --format kicad --coil tx", "needs a printed coil"),
        (PAIR, "-o a.svg --coil both", "tx or rx"),
        ({"tx": WOUND}, "-o a.svg --coil rx", "has no rx"),
        (PAIR, "-o a.cir --coil rx", "holds both coils"),
        (PAIR, "-o a.s1p", r"call the file a\.s2p"),
        (PAIR, "-o a.svg --via-diameter 1mm", "has no vias"),
        (PAIR, "-o a.kicad_mod --via-diameter 1", "--via-diameter"),
        (PAIR, "-o a.kicad_mod --via-diameter 20um", "between 0.1 mm and 10 mm"),
        (PAIR, "-o a.dxf --layers F.Cu", "kicad only"),
        (PAIR, "-o a.kicad_mod --layers Top", "'Top' is no copper layer.*In1.Cu"),
        (PAIR, "-o a.kicad_mod --layers In31.Cu", "no copper layer"),
        (STACKED, "-o a.kicad_mod --layers F.Cu,B.Cu", "has 3 layers and --layers names 2.*F.Cu,In1.Cu,In2.Cu"),
        (STACKED, "-o a.kicad_mod --layers F.Cu,B.Cu,B.Cu", "B.Cu more than once"),
        (STACKED, "-o a.kicad_mod --layers F.Cu,B.Cu,In1.Cu", "stack.*F.Cu,In1.Cu,B.Cu"),
        (PAIR, "-o a.cir --frequencies 1kHz:2kHz:3", "touchstone only"),
        (PAIR, "-o a.s2p --frequencies 1kHz:2kHz", "LOW:HIGH:COUNT"),
        (PAIR, "-o a.s2p --frequencies 2kHz:1kHz:5", "below HIGH"),
        ({**PAIR, "gap": {"min": "5 mm", "max": "9 mm"}}, "-o kept --format dxf", "gap"),
        ({**PAIR, "gap": "0.1 mm"}, "-o kept --format dxf", "gap"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(run, tmp_path, tree, arguments, message):
    (tmp_path / "kept").write_text("kept")
    status, out, err = run(tree, *arguments.split())
    assert (status, out) == (2, "")
    assert re.search(message, err)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["design.yaml", "kept"]
    assert (tmp_path / "kept").read_text() == "kept"


@pytest.mark.parametrize("layers", ["In2.Cu,In3.Cu,B.Cu", "in2, in3, b"])
def test_the_user_names_the_boards_layers(run, tmp_path, layers):
    assert run(STACKED, "-o", "a.kicad_mod", "--layers", layers)[0] == 0
    text = (tmp_path / "a.kicad_mod").read_text(encoding="utf-8")
    assert set(re.findall(r'\(fp_(?:arc|line) .*\(layer "(.*?)"', text)) == {"In2.Cu", "In3.Cu", "B.Cu"}
    assert "In2.Cu at 0 mm, In3.Cu at 0.4 mm, B.Cu at 0.8 mm" in text


@pytest.mark.parametrize("layers", [[], "", 2, [1]])
def test_bad_layers_are_refused(layers, tmp_path):
    with pytest.raises(InputError, match="layers"):
        write(PAIR, tmp_path / "a.kicad_mod", layers=layers)


@pytest.mark.parametrize("suffix", [".lib", ".sub", ".subckt", ".inc", ".mod", ".LIB"])
def test_a_spice_library_holds_subcircuits_only(run, tmp_path, suffix):
    assert run({**PAIR, "link": {"power": "3 W"}}, "-o", f"pair{suffix}")[0] == 0
    text = (tmp_path / f"pair{suffix}").read_text(encoding="utf-8")
    outside, count = re.subn(r"^\.subckt .*?^\.ends \w+$", "", text, flags=re.MULTILINE | re.DOTALL)
    assert count == 2
    assert all(line.startswith("*") for line in outside.splitlines() if line)


@pytest.mark.parametrize("frequencies", [[], [0, 1e5], [np.nan], "10 kHz"])
def test_bad_frequencies_are_refused(frequencies, tmp_path):
    with pytest.raises(InputError, match="frequenc"):
        write(PAIR, tmp_path / "a.s2p", frequencies=frequencies)


def test_the_sweep_of_a_touchstone_file(run, tmp_path):
    assert run(PAIR, "-o", "a.s2p", "--frequencies", "10 kHz:1MHz:3")[0] == 0
    assert np.loadtxt(tmp_path / "a.s2p", comments=("!", "#"))[:, 0] == pytest.approx([1e4, 1e5, 1e6])


def test_a_link_between_shielded_coils_runs_in_ngspice(run, tmp_path):
    shield = {"material": "aluminium", "diameter": "60 mm", "thickness": "1 mm", "distance": "5 mm"}
    tree = {**PAIR, "tx": {**WOUND, "backing": [shield]}, "link": {"topology": "lcc-series", "power": "3 W"}}
    assert run(tree, "-o", "link.cir")[0] == 0
    command = [require(shutil.which("ngspice"), "ngspice"), "-b", "link.cir"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120, check=True).stdout
    values = {name: float(value) for name, value in re.findall(r"^(\w+) = (\S+)$", printed, re.MULTILINE)}
    assert values["output_power"] == pytest.approx(3, rel=1e-4)
    assert values["efficiency"] == pytest.approx(wptopt.evaluate(tree)["efficiency"], rel=1e-4)
