"""Footprints in KiCad itself: what it reads, where it pours, and what its design rule check finds.

KICAD_PYTHON names a Python that has KiCad's pcbnew module, if the system's has not or is of another version.
"""

import json
import os
import re
import shutil
import subprocess
import warnings
from itertools import product
from pathlib import Path

import pytest
import shapely
from export import copper_checks as checks
from support import require

from wptopt.config import load_design
from wptopt.export import write

NAME = 'a") (pad "9" smd \\ </script> é\n=1+1'
PLATE = {"material": "ferrite", "diameter": "30 mm", "thickness": "0.5 mm", "distance": "1 mm"}
SIZES = {
    **{shape: {"inner_radius": "12 mm"} for shape in ("circle", "square", "hexagon", "octagon")},
    "rectangle": {"inner_width": "36 mm", "inner_length": "22 mm"},
}
TRACES = [(0.3, 0.15), (2.5, 0.2), (1, 0.6)]  # width and spacing, mm


def coil(width, spacing, layers, **keys):
    stack = {"layers": layers, "layer_pitch": "0.3 mm"} if layers > 1 else {}
    conductor = {"type": "trace", "width": f"{width} mm", "thickness": "1 oz"}
    return {"turns": 3, "spacing": f"{spacing} mm", "conductor": conductor, **stack, **keys}


COILS = {
    **{
        f"{shape}{layers}": coil(*TRACES[index % 3], layers, shape=shape, **SIZES[shape])
        for index, (shape, layers) in enumerate(product(SIZES, (1, 2, 3, 4, 6)))
    },
    "dock": coil(0.7, 0.127, 2, turns=12, inner_radius="5 mm"),
    "close": coil(0.7, 0.127, 2, turns=12, inner_radius="1.5 mm", backing=[PLATE]),
    "loop": coil(1, 0.2, 1, turns=1, inner_radius="15 mm"),
    "sparse": coil(0.5, 3, 2, inner_radius="20 mm"),
    "buried": coil(0.5, 0.2, 4, turns=8, outer_diameter="30 mm"),
    "reversed": coil(0.5, 0.2, 2, shape="hexagon", inner_radius="8 mm"),
    "back": coil(0.5, 0.2, 1, inner_radius="8 mm"),
    "inner": coil(0.5, 0.2, 1, inner_radius="8 mm"),
}
LAYERS = {  # of a six-layer board
    "buried": ["In1.Cu", "In2.Cu", "In3.Cu", "In4.Cu"],
    "reversed": ["B.Cu", "In3.Cu"],
    "back": ["B.Cu"],
    "inner": ["In2.Cu"],
}
FACING_BACK = {"reversed", "back"}
POUR_CLEARANCE, POUR_MARGIN = 0.2, 0.5  # mm: the test boards' own setting, and what the footprint promises
PLACEMENTS = range(6)


def stack(name):
    """The board's copper layers, and those of the coil."""
    count = COILS[name].get("layers", 1)
    board = ["F.Cu", *(f"In{number}.Cu" for number in range(1, 5 if name in LAYERS else count + count % 2 - 1)), "B.Cu"]
    return board, LAYERS.get(name, board[:count])


def is_inner(name, pad):
    return pad == 2 and COILS[name].get("layers", 1) % 2 == 1 and COILS[name]["turns"] > 1


def leads(name, library):
    """For each terminal, a track as wide as the winding that leads straight on, or from the centre on a free layer."""
    text = (library / f"{name}.kicad_mod").read_text(encoding="utf-8")
    board, layers = stack(name)
    copper = checks.read_footprint(text, layers)
    first, last = copper.tracks[layers[0]][0], copper.tracks[layers[-1]][-1]
    tracks = {}
    for pad, layer, turn, start in ((1, layers[0], first[2], first[0]), (2, layers[-1], last[0], last[2])):
        end = start + 3 * (start - turn) / abs(start - turn)
        if is_inner(name, pad):
            layer = next(each for each in board if each not in layers)
            end = -3 + min(piece[0].real for piece in copper.tracks[layers[0]])
        tracks[pad] = [str(pad), layer, [start.real, start.imag], [end.real, end.imag], copper.width]
    return tracks


def boards(library):
    """The arguments of kicad_board.build for each board."""
    for index, name in enumerate(COILS):
        board, tracks = {"coil": name, "layer_count": len(stack(name)[0])}, leads(name, library)
        yield name, {**board, "tracks": list(tracks.values())}
        for pad in (1, 2):  # a pour has to find an outer terminal by itself
            wires = [tracks[pad]] * is_inner(name, pad)
            yield f"{name}-{pad}", {**board, "tracks": wires, "ground": str(pad), "solid": (index + pad) % 2 == 0}

    two, inner = {"layer_count": 2}, leads("circle1", library)[2]
    yield "untied", {**two, "coil": "untied", "tracks": list(leads("circle1", library).values())}
    yield "unguarded", {**two, "coil": "unguarded", "tracks": [], "ground": "2"}
    for net in ("1", "other"):
        yield f"crossed-{net}", {**two, "coil": "dock", "tracks": [[net, "F.Cu", [0, 0], [-20, 0], 0.25]]}
    for number in PLACEMENTS:
        yield f"placed-{number}", {**two, "coil": "circle1", "tracks": [["2", "F.Cu", inner[2], [0, 0], 0.25]]}


def has_pcbnew(python):
    return python and not subprocess.run([python, "-c", "import pcbnew"], capture_output=True, timeout=120).returncode


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """What KiCad makes of each board."""
    pythons = map(shutil.which, [os.environ.get("KICAD_PYTHON", "/usr/bin/python3"), "python3"])
    python = require(next(filter(has_pcbnew, pythons), None), "KiCad")
    folder = tmp_path_factory.mktemp("kicad")
    library = folder / "coils.pretty"
    for name, tree in COILS.items():
        with warnings.catch_warnings(action="ignore"):  # test_copper.py tests the inductance of so few turns
            write({"name": NAME, "tx": tree}, library / f"{name}.kicad_mod", layers=LAYERS.get(name))
    for name, source, pattern in (("untied", "circle1", "net tie "), ("unguarded", "dock", "not_(?=allowed)")):
        text = (library / f"{source}.kicad_mod").read_text(encoding="utf-8")
        (library / f"{name}.kicad_mod").write_text(re.sub(pattern, "", text), encoding="utf-8")
    (folder / "boards.json").write_text(json.dumps(dict(boards(library))), encoding="utf-8")
    script = Path(__file__).with_name("kicad_board.py")
    done = subprocess.run([python, script, folder], capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr[-2000:]
    return json.loads((folder / "seen.json").read_text(encoding="utf-8"))


def copper_of(board, name):
    pieces = [
        (item["layer"], item["width"], *(item[key] and complex(*item[key]) for key in ("start", "mid", "end")))
        for item in board["copper"]
    ]
    pads = {int(number): (complex(x, y), size) for number, x, y, size in board["pads"]}
    return checks.follow(pieces, pads, stack(name)[1])


def pieces_of(pour):
    return [shapely.make_valid(shapely.Polygon(corners)) for corners in pour]


def point(centre):
    return shapely.Point(centre.real, centre.imag)


def gaps(board, name, ground):
    """The least distance from any pour to the turns and vias, and to the other terminal with its lead."""
    copper = copper_of(board, name)
    tracks = [list(pieces) for pieces in copper.tracks.values()]
    lead = {1: tracks[0].pop(0), 2: tracks[-1].pop()}[3 - ground]
    pour = shapely.GeometryCollection([piece for each in board["pours"].values() for piece in pieces_of(each)])
    turns = shapely.MultiLineString([checks.centre_line(pieces) for pieces in tracks]).convex_hull
    pads = {number: pour.distance(point(centre)) - size / 2 for number, (centre, size) in copper.pads.items()}
    return (
        min([pour.distance(turns) - copper.width / 2, *(gap for number, gap in pads.items() if number > 2)]),
        min(pour.distance(checks.centre_line([lead])) - copper.width / 2, pads[3 - ground]),
    )


@pytest.mark.parametrize("name", COILS)
def test_kicad_reads_one_path_that_keeps_its_spacing(seen, name):
    model = load_design({"tx": {**COILS[name], "backing": []}}).design().tx
    copper = copper_of(seen[name], name)
    spacing = float(COILS[name]["spacing"].split()[0])
    assert checks.least_spacing(copper, spacing) > spacing - checks.TOLERANCE
    assert checks.overshoot(copper, model) < checks.TOLERANCE
    sense = -1 if name in FACING_BACK else 1  # KiCad looks at the front
    assert checks.turns(copper) == pytest.approx([sense * model.turns] * model.layers, abs=0.1)


@pytest.mark.parametrize("name", COILS)
def test_a_wired_footprint_passes_the_design_rules(seen, name):
    assert seen[name]["net_tie"]
    assert seen[name]["violations"] == []


@pytest.mark.parametrize("ground", [1, 2])
@pytest.mark.parametrize("name", COILS)
def test_a_pour_on_a_terminals_net_touches_only_that_terminal(seen, name, ground):
    board = seen[f"{name}-{ground}"]
    assert sorted(board["pours"]) == sorted(stack(name)[0])
    to_winding, to_other_terminal = gaps(board, name, ground)
    assert to_winding > POUR_MARGIN - checks.TOLERANCE
    assert to_other_terminal > POUR_CLEARANCE - checks.TOLERANCE
    assert board["violations"] == []  # among them, a terminal left unconnected

    copper = copper_of(board, name)
    centre, size = copper.pads[ground]
    pad = point(centre).buffer(size / 2, quad_segs=64)
    for layer, pour in board["pours"].items():
        largest = max(pieces_of(pour), key=shapely.area)
        assert (largest.intersection(pad).area > 0.05) != is_inner(name, ground)
        if layer in copper.tracks:
            track = checks.centre_line(copper.tracks[layer]).buffer(copper.width / 2)
            assert shapely.area(shapely.intersection(pieces_of(pour), track - pad)).sum() < 1e-4


def test_without_its_rule_areas_the_pour_does_short_the_coil(seen):
    assert min(gaps(seen["unguarded"], "dock", 2)) < checks.TOLERANCE


@pytest.mark.parametrize("net", ["1", "other"])
def test_a_track_across_the_winding_is_reported(seen, net):
    assert "items_not_allowed" in seen[f"crossed-{net}"]["violations"]


def test_the_design_rules_do_see_the_copper(seen):
    assert {"clearance", "shorting_items"} & set(seen["untied"]["violations"])


def test_no_placement_of_a_coil_without_vias_is_taken_for_a_short(seen):
    """KiCad 9 does so at random if the terminal is the net tie's last pad."""
    for number in PLACEMENTS:
        board = seen[f"placed-{number}"]
        assert board["violations"] == []
        first, second, last = board["pads"]
        assert (first[0], second[0], last) == ("1", "2", second)


def test_the_name_stays_text(seen):
    assert seen["dock"]["description"].startswith(NAME.replace("\n", " "))
    assert [pad[0] for pad in seen["dock"]["pads"]] == ["1", "2", "3"]
