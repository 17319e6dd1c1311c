"""Run by KiCad's own Python: put footprints on boards, wire them up, fill the pours and check the design rules.

Usage: python3 kicad_board.py FOLDER. FOLDER/boards.json holds the keyword arguments of `build` for each board, and
FOLDER/coils.pretty the footprints. Writes FOLDER/seen.json, with lengths in mm and y up.
"""

import json
import re
import sys
from pathlib import Path

import pcbnew

IS_SIX = pcbnew.Version().startswith("6")
Point = pcbnew.wxPoint if IS_SIX else pcbnew.VECTOR2I
IGNORED = {"track_dangling", "isolated_copper", "lib_footprint_issues"}  # loose leads, kept islands, no library table
MM = 1_000_000
# What docs/export.md asks of a board in KiCad 9: a clearance below the coil's spacing, and its rule for the vias.
RULES = """(version 1)
(rule "fine" (constraint clearance (min 0.1mm)) (condition "A.Type != 'Zone' && B.Type != 'Zone'"))
(rule "coil vias" (constraint hole_clearance (min 0mm)) (severity ignore)
  (condition "A.memberOfFootprint('L1') && B.memberOfFootprint('L1')"))
"""


def xy(point):
    return [point.x / MM, -point.y / MM]


def at(x, y):
    return Point(round(x * MM), round(-y * MM))


def add_edge(board, box):
    edge = pcbnew.PCB_SHAPE(board)
    edge.SetShape(pcbnew.SHAPE_T_RECT)
    edge.SetStart(box.GetOrigin())
    edge.SetEnd(box.GetEnd())
    edge.SetLayer(pcbnew.Edge_Cuts)
    board.Add(edge)


def add_track(board, net, layer, start, end, width):
    track = pcbnew.PCB_TRACK(board)
    track.SetStart(at(*start))
    track.SetEnd(at(*end))
    track.SetWidth(round(width * MM))
    track.SetLayer(board.GetLayerID(layer))
    track.SetNet(net)
    board.Add(track)


def add_pour(board, net, layer, box, solid):
    """A pour over all of `layer`, with a small clearance, that keeps its islands."""
    zone = pcbnew.ZONE(board)
    zone.SetLayer(layer)
    zone.SetNet(net)
    zone.SetLocalClearance(MM // 5)
    zone.SetIslandRemovalMode(pcbnew.ISLAND_REMOVAL_MODE_NEVER)
    zone.SetPadConnection(pcbnew.ZONE_CONNECTION_FULL if solid else pcbnew.ZONE_CONNECTION_THERMAL)
    outline = zone.Outline()
    outline.NewOutline()
    left, right, top, bottom = box.GetLeft(), box.GetRight(), box.GetTop(), box.GetBottom()
    for corner in ((left, top), (right, top), (right, bottom), (left, bottom)):
        outline.Append(*corner)
    board.Add(zone)


def build(folder, file, coil, layer_count, tracks, ground=None, solid=False):
    """Save a board whose terminals are on the nets "1" and "2". If `ground` is one of them, every layer is poured."""
    board = pcbnew.NewBoard(file)
    board.SetCopperLayerCount(layer_count)
    footprint = pcbnew.FootprintLoad(str(folder / "coils.pretty"), coil)
    footprint.SetReference("L1")
    board.Add(footprint)
    box = footprint.GetBoundingBox()
    box.Inflate(10 * MM)
    add_edge(board, box)
    nets = {name: pcbnew.NETINFO_ITEM(board, name) for name in ("1", "2", "other")}
    for net in nets.values():
        board.Add(net)
    for pad in footprint.Pads():
        if pad.GetNumber() in nets:
            pad.SetNet(nets[pad.GetNumber()])
    for net, *track in tracks:
        add_track(board, nets[net], *track)
    for layer in board.GetEnabledLayers().CuStack() if ground else []:
        add_pour(board, nets[ground], layer, box, solid)
    pcbnew.SaveBoard(file, board)
    if not IS_SIX:
        Path(file).with_suffix(".kicad_dru").write_text(RULES, encoding="utf-8")


def filled(zone):
    """The corners of each piece of a pour. KiCad has slit them so that none has a hole."""
    pieces = zone.GetFilledPolysList(zone.GetLayer())
    outlines = [pieces.Outline(index) for index in range(pieces.OutlineCount())]
    return [[xy(outline.CPoint(index)) for index in range(outline.PointCount())] for outline in outlines]


def violations(board, path):
    """The kinds of violation that the design rule check finds."""
    pcbnew.WriteDRCReport(board, str(path), pcbnew.EDA_UNITS_MILLIMETRES if IS_SIX else 1, True)
    found = re.findall(r"^\[(\w+)\]", path.read_text(encoding="utf-8"), re.MULTILINE)
    return sorted(set(found) - IGNORED)


def examine(file):
    board = pcbnew.LoadBoard(file)
    board.BuildConnectivity()
    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
    board.BuildConnectivity()
    (footprint,) = board.GetFootprints()
    return {
        "description": (getattr(footprint, "GetLibDescription", None) or footprint.GetDescription)(),
        "net_tie": footprint.IsNetTie(),
        "pads": [[pad.GetNumber(), *xy(pad.GetPosition()), pad.GetSize().x / MM] for pad in footprint.Pads()],
        "copper": [
            {
                "layer": board.GetLayerName(item.GetLayer()),
                "width": item.GetWidth() / MM,
                "start": xy(item.GetStart()),
                "mid": xy(item.GetArcMid()) if item.GetShape() == pcbnew.SHAPE_T_ARC else None,
                "end": xy(item.GetEnd()),
            }
            for item in footprint.GraphicalItems()
            if pcbnew.IsCopperLayer(item.GetLayer())
        ],
        "pours": {board.GetLayerName(zone.GetLayer()): filled(zone) for zone in board.Zones()},
        "violations": violations(board, Path(file).with_suffix(".rpt")),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve()
    seen = {}
    for name, options in json.loads((folder / "boards.json").read_text(encoding="utf-8")).items():
        file = str(folder / f"{name}.kicad_pcb")
        build(folder, file, **options)
        seen[name] = examine(file)
    (folder / "seen.json").write_text(json.dumps(seen), encoding="utf-8")
