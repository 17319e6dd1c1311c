"""Footprints in KiCad itself: what it reads, and what its design rule check finds."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from export import copper_checks as checks
from support import require

from wptopt.config import load_design
from wptopt.export import write

NAME = 'a") (pad "9" smd \\ </script> é\n=1+1'
PLATE = {"material": "ferrite", "diameter": "30 mm", "thickness": "0.5 mm", "distance": "1 mm"}


def coil(width, spacing, layers, **keys):
    stack = {"layers": layers, "layer_pitch": "0.3 mm"} if layers > 1 else {}
    conductor = {"type": "trace", "width": f"{width} mm", "thickness": "1 oz"}
    return {"turns": 5, "spacing": f"{spacing} mm", "conductor": conductor, **stack, **keys}


COILS = {
    "close": coil(0.7, 0.127, 2, turns=12, inner_radius="1.5 mm", backing=[PLATE]),
    "single": coil(1, 0.3, 1, shape="hexagon", inner_radius="6 mm"),
    "wide": coil(2.5, 0.2, 3, shape="octagon", inner_radius="15 mm"),
    "oblong": coil(0.5, 0.2, 4, shape="rectangle", outer_width="30 mm", outer_length="20 mm"),
    "deep": coil(0.3, 0.15, 6, inner_radius="9 mm"),
}


def has_pcbnew(python):
    return python and not subprocess.run([python, "-c", "import pcbnew"], capture_output=True, timeout=120).returncode


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """What KiCad makes of each footprint, and of one that is not marked as a net tie."""
    python = require(next(filter(has_pcbnew, map(shutil.which, ["/usr/bin/python3", "python3"])), None), "KiCad")
    library = tmp_path_factory.mktemp("kicad") / "coils.pretty"
    for name, tree in COILS.items():
        write({"name": NAME, "tx": tree}, library / f"{name}.kicad_mod")
    text = (library / "single.kicad_mod").read_text(encoding="utf-8")
    (library / "untied.kicad_mod").write_text(text.replace("net tie ", ""), encoding="utf-8")
    script = Path(__file__).with_name("kicad_board.py")
    done = subprocess.run([python, script, library], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return json.loads(library.with_suffix(".json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", COILS)
def test_kicad_reads_one_path_that_keeps_its_spacing(seen, name):
    model = load_design({"tx": {**COILS[name], "backing": []}}).design().tx
    pieces = [
        (item["layer"], item["width"], *(item[key] and complex(*item[key]) for key in ("start", "mid", "end")))
        for item in seen[name]["copper"]
    ]
    pads = {int(number): (complex(x, y), size) for number, (x, y, size) in seen[name]["pads"].items()}
    copper = checks.follow(pieces, pads)
    spacing = float(COILS[name]["spacing"].split()[0])
    assert checks.least_spacing(copper, spacing) == pytest.approx(spacing, abs=checks.TOLERANCE)
    assert checks.turns(copper) == pytest.approx([model.turns] * model.layers, abs=0.1)
    assert checks.overshoot(copper, model) < checks.TOLERANCE


@pytest.mark.parametrize("name", COILS)
def test_a_wired_footprint_passes_the_design_rules_and_keeps_pours_out(seen, name):
    assert seen[name]["net_tie"]
    assert seen[name]["violations"] == []
    assert seen[name]["poured"] == ["corner"]


def test_the_design_rules_do_see_the_copper(seen):
    assert {"clearance", "shorting_items"} & set(seen["untied"]["violations"])


def test_the_name_stays_text(seen):
    assert seen["single"]["description"].startswith(NAME.replace("\n", " "))
    assert sorted(seen["single"]["pads"]) == ["1", "2"]
