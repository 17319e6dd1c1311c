"""Run by KiCad's own Python: put each footprint of a library on a board, wire it up, and check the design rules.

Usage: python3 kicad_board.py LIBRARY.pretty. Writes LIBRARY.json, with lengths in mm and y up.
"""

import json
import re
import sys
from pathlib import Path

import pcbnew

IS_SIX = pcbnew.Version().startswith("6")
Point = pcbnew.wxPoint if IS_SIX else pcbnew.VECTOR2I
IGNORED = {"track_dangling", "lib_footprint_issues"}  # the board has loose leads and no project
if not IS_SIX:
    IGNORED.add("hole_clearance")  # reported wherever copper enters a via without a net
MM = 1_000_000


def xy(point):
    return [point.x / MM, -point.y / MM]


def add_track(board, net, layer, start, end):
    track = pcbnew.PCB_TRACK(board)
    track.SetStart(start)
    track.SetEnd(end)
    track.SetWidth(MM // 4)
    track.SetLayer(layer)
    track.SetNet(net)
    board.Add(track)


def violations(board, path):
    """The kinds of violation that the design rule check finds."""
    board.BuildConnectivity()
    pcbnew.WriteDRCReport(board, str(path), pcbnew.EDA_UNITS_MILLIMETRES if IS_SIX else 1, True)
    found = re.findall(r"^\[(\w+)\]", path.read_text(encoding="utf-8"), re.MULTILINE)
    return sorted(set(found) - IGNORED)


def poured(board, box):
    """The copper of a pour over the whole front of the board."""
    zone = pcbnew.ZONE(board)
    zone.SetLayer(pcbnew.F_Cu)
    zone.SetIslandRemovalMode(pcbnew.ISLAND_REMOVAL_MODE_NEVER)
    outline = zone.Outline()
    outline.NewOutline()
    left, right, top, bottom = box.GetLeft(), box.GetRight(), box.GetTop(), box.GetBottom()
    for corner in ((left, top), (right, top), (right, bottom), (left, bottom)):
        outline.Append(*corner)
    board.Add(zone)
    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
    return zone.GetFilledPolysList(pcbnew.F_Cu)


def examine(file):
    footprint = pcbnew.FootprintLoad(str(file.parent), file.stem)
    copper = [item for item in footprint.GraphicalItems() if pcbnew.IsCopperLayer(item.GetLayer())]
    layers = len({item.GetLayer() for item in copper})
    board = pcbnew.NewBoard(str(file.parent.with_name(f"{file.stem}.kicad_pcb")))
    board.SetCopperLayerCount(layers + layers % 2)
    board.Add(footprint)

    box = footprint.GetBoundingBox()
    box.Inflate(5 * MM)
    edge = pcbnew.PCB_SHAPE(board)
    edge.SetShape(pcbnew.SHAPE_T_RECT)
    edge.SetStart(box.GetOrigin())
    edge.SetEnd(box.GetEnd())
    edge.SetLayer(pcbnew.Edge_Cuts)
    board.Add(edge)

    for number in "12":  # lead each terminal straight out; an inner one leaves on the free layer
        pad = footprint.FindPadByNumber(number)
        net = pcbnew.NETINFO_ITEM(board, number)
        board.Add(net)
        pad.SetNet(net)
        inner = number == "2" and layers % 2
        start = pad.GetPosition()
        end = Point(0, 0) if inner else Point(int(start.x * 1.15), int(start.y * 1.15))
        add_track(board, net, pcbnew.B_Cu if inner else pcbnew.F_Cu, start, end)

    result = {
        "description": (getattr(footprint, "GetLibDescription", None) or footprint.GetDescription)(),
        "net_tie": footprint.IsNetTie(),
        "pads": {pad.GetNumber(): [*xy(pad.GetPosition()), pad.GetSize().x / MM] for pad in footprint.Pads()},
        "copper": [
            {
                "layer": board.GetLayerName(item.GetLayer()),
                "width": item.GetWidth() / MM,
                "start": xy(item.GetStart()),
                "mid": xy(item.GetArcMid()) if item.GetShape() == pcbnew.SHAPE_T_ARC else None,
                "end": xy(item.GetEnd()),
            }
            for item in copper
        ],
        "violations": violations(board, file.parent.with_name(f"{file.stem}.rpt")),
    }
    pour = poured(board, box)
    probes = {"centre": (0, 0), "corner": (box.GetLeft() + 2 * MM, box.GetTop() + 2 * MM)}
    return {**result, "poured": [name for name, at in probes.items() if pour.Contains(pcbnew.VECTOR2I(*at))]}


if __name__ == "__main__":
    library = Path(sys.argv[1]).resolve()
    results = {file.stem: examine(file) for file in sorted(library.glob("*.kicad_mod"))}
    library.with_suffix(".json").write_text(json.dumps(results), encoding="utf-8")
