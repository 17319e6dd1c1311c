"""DXF as ezdxf reads it, and SVG as Chromium does."""

import shutil
from xml.etree import ElementTree

import ezdxf
import ezdxf.path
import numpy as np
import pytest
import shapely
from export import copper_checks as checks
from playwright.sync_api import sync_playwright
from support import require

from wptopt.config import load_design
from wptopt.export import write

NAME = "</title><script>alert(1)</script>&\n  0\nEOF\x07 线圈"
WIRE = {"type": "wire", "diameter": "1 mm"}
LITZ = {"type": "litz", "strands": 100, "strand_diameter": "0.1 mm", "diameter": "1.5 mm"}
TRACE = {"type": "trace", "width": "0.7 mm", "thickness": "1 oz"}
PLATES = [
    {"material": "ferrite", "diameter": "50 mm", "thickness": "1 mm", "distance": "1 mm"},
    {"material": "aluminium", "width": "70 mm", "length": "56 mm", "thickness": "1 mm", "distance": "3 mm"},
]
ROUND = {"turns": 6, "inner_radius": "12 mm"}
COILS = {
    "touching wire": {**ROUND, "spacing": 0, "conductor": WIRE},
    "graded wire": {**ROUND, "pitch": "1.5 mm", "pitch_ratio": 2, "shape": "octagon", "conductor": WIRE},
    "stacked litz": {**ROUND, "pitch": "1.6 mm", "layers": 3, "layer_pitch": "1.6 mm", "conductor": LITZ},
    "solenoid": {"radii": ["15 mm"], "layers": 10, "layer_pitch": "1.2 mm", "conductor": WIRE},
    "wire loop": {"radii": ["30 mm"], "conductor": WIRE},
    "oblong litz": {
        **{"shape": "rectangle", "turns": 5, "outer_width": "60 mm", "outer_length": "40 mm", "pitch": "2 mm"},
        **{"layer_depths": [0, "2 mm"], "conductor": LITZ},
    },
    "trace": {**ROUND, "spacing": "0.127 mm", "layers": 4, "layer_pitch": "0.4 mm", "conductor": TRACE},
}


def check_winding(lines, tree):
    """`lines` are each layer's centre line in mm, with y up."""
    coil = load_design({"tx": {**tree, "backing": []}}).design().tx
    assert len(lines) == coil.layers
    assert [line[0] for line in lines[1:]] == pytest.approx([line[-1] for line in lines[:-1]], abs=1e-3)
    assert checks.path_inductance(lines, coil) == pytest.approx(coil.inductance, rel=0.03)
    angles = [np.angle(line[1:] / line[:-1]).sum() / (2 * np.pi) for line in lines]
    assert angles == pytest.approx([coil.turns] * coil.layers, abs=0.05)
    pitch = 1e3 * np.diff(coil.radii).min(initial=coil.radii[0] if coil.turns > 1 else coil.conductor.width)
    for line in lines:  # a little narrower than the pitch, the conductor encloses nothing
        body = shapely.LineString(np.column_stack([line.real, line.imag])).buffer(0.48 * pitch)
        assert not body.interiors
    return coil


def read_dxf(tree, folder):
    write({"name": NAME, "tx": tree}, folder / "coil.dxf")
    document = ezdxf.readfile(folder / "coil.dxf")
    audit = document.audit()
    assert not audit.has_errors and not audit.has_fixes
    assert document.dxfversion >= ezdxf.const.DXF2000  # earlier releases have no $INSUNITS
    assert document.header["$INSUNITS"] == ezdxf.units.MM
    return document.modelspace().groupby("layer")


@pytest.mark.parametrize("name", COILS)
def test_a_dxf_holds_the_winding(name, tmp_path):
    layers = read_dxf(COILS[name], tmp_path)
    polylines = [entities[0] for layer, entities in layers.items() if "WINDING" in layer]
    paths = [np.array([complex(p.x, p.y) for p in ezdxf.path.make_path(each).flattening(0.01)]) for each in polylines]
    coil = check_winding(paths, COILS[name])
    assert [each.dxf.const_width for each in polylines] == [1e3 * coil.conductor.width] * coil.layers
    holes = {layer: len(entities) for layer, entities in layers.items() if not layer[-1].isdigit()}
    assert holes == ({"TX_TERMINALS": 2, "TX_VIAS": 3, "TX_DRILLS": 5} if name == "trace" else {})
    if name != "trace" and coil.shape == "circle":
        assert 2 * max(abs(path).max() for path in paths) + 1e3 * coil.conductor.width == pytest.approx(
            1e3 * coil.outer_diameter, abs=0.02
        )


def corners(polyline):
    """Points along a polyline as a reader draws it that ignores line widths, within 0.1 µm of its arcs."""
    points = []
    for piece in polyline.virtual_entities():
        part = list(piece.flattening(1e-4)) if piece.dxftype() == "ARC" else [piece.dxf.start, piece.dxf.end]
        points.append([(p.x, p.y) for p in part])
    forwards = (bulge >= 0 for (bulge,) in polyline.get_points("b"))  # ezdxf's arcs all run counter-clockwise
    return [
        point for part, forward in zip(points, forwards, strict=False) for point in part[:: 1 if forward else -1][:-1]
    ]


@pytest.mark.parametrize("name", COILS)
def test_a_dxf_holds_the_outline_of_the_copper(name, tmp_path):
    layers = read_dxf(COILS[name], tmp_path)
    holes = [*layers.get("TX_TERMINALS", []), *layers.get("TX_VIAS", [])]
    rings = [shapely.Point(hole.dxf.center.vec2).buffer(hole.dxf.radius, quad_segs=64) for hole in holes]
    for number in range(1, load_design({"tx": COILS[name]}).design().tx.layers + 1):
        outlines, (winding,) = layers[f"TX_COPPER_{number}"], layers[f"TX_WINDING_{number}"]
        assert all(each.closed and not each.has_width for each in outlines)
        assert sum(map(len, outlines)) < 4 * len(winding) + 40  # true arcs, not chords
        islands = shapely.MultiPolygon([shapely.Polygon(corners(each)) for each in outlines])
        assert islands.is_valid  # no edge crosses another or lies within another, so no turn is shorted
        assert len(islands.geoms) == max(len(rings) - 1, 1)
        line = shapely.LineString([*corners(winding), winding[-1][:2]])
        for margin in (-0.005, 0.005):  # mm
            track = line.buffer(winding.dxf.const_width / 2 + margin, quad_segs=32)
            expected = shapely.union_all([track, *shapely.buffer(rings, margin)])
            assert expected.contains(islands) if margin > 0 else islands.contains(expected)


def test_a_dxf_holds_the_plates(tmp_path):
    layers = read_dxf({**COILS["touching wire"], "backing": PLATES}, tmp_path)
    (disk,), (sheet,) = layers["TX_PLATE_1_FERRITE"], layers["TX_PLATE_2_ALUMINIUM"]
    assert (disk.dxf.center, disk.dxf.radius) == ((0, 0, 0), 25)
    assert sheet.closed
    assert set(sheet.vertices()) == {(35, 28), (-35, 28), (35, -28), (-35, -28)}


MEASURE = """() => ({
    width: document.documentElement.getBoundingClientRect().width,
    boxes: Object.fromEntries([...document.querySelectorAll("g")].map(g => {
        const box = g.getBBox();
        return [g.id, [box.width, box.height]];
    })),
    lines: [...document.querySelectorAll("g[id*=winding] path")].reverse().map(path => {
        const length = path.getTotalLength();
        return Array.from({length: 601}, (_, i) => path.getPointAtLength(length * i / 600)).map(p => [p.x, -p.y]);
    }),
})"""


def test_a_browser_draws_the_svg_to_scale(tmp_path):
    tree = {**COILS["stacked litz"], "backing": PLATES}
    write({"name": NAME, "tx": tree}, tmp_path / "coil.svg")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=require(shutil.which("chromium"), "Chromium"))
        page = browser.new_page()
        page.goto((tmp_path / "coil.svg").as_uri())
        seen = page.evaluate(MEASURE)
        browser.close()
    assert seen["width"] / 96 * 25.4 == pytest.approx(72, abs=0.1)  # the plate and a margin
    assert seen["boxes"]["tx_plate_1_ferrite"] == pytest.approx([50, 50])
    assert seen["boxes"]["tx_plate_2_aluminium"] == pytest.approx([70, 56])
    check_winding([np.array(line) @ [1, 1j] for line in seen["lines"]], tree)


def test_a_name_stays_the_title_of_an_svg(tmp_path):
    write({"name": NAME, "tx": COILS["trace"]}, tmp_path / "coil.svg")
    root = ElementTree.parse(tmp_path / "coil.svg").getroot()
    assert {element.tag.partition("}")[2] for element in root.iter()} == {"svg", "title", "g", "path", "circle"}
    assert root[0].text.startswith("</title><script>alert(1)</script>&")
    assert root[0].text.endswith("线圈, tx")
