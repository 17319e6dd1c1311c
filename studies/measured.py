"""Write docs/validation.md: the model beside other people's bench measurements.

    python studies/measured.py

The figures are in data/measured_coils.json and data/measured_boards.csv; the page credits their sources.
"""

import csv
import json
import math
from itertools import groupby
from pathlib import Path
from statistics import fmean, median

import wptopt

DATA = Path(__file__).parent / "data"
PAGE = Path(__file__).parents[1] / "docs" / "validation.md"

TEXT = """\
# The model against measurements

Every measurement here was made by someone else, and nothing in the model is fitted to it. An error is model over
measurement, minus one. `python studies/measured.py` writes this page from `studies/data/`. For comparisons with field
solvers, see [losses](losses.md) and [plates](plates.md); for your own coil, [`wptopt compare`](compare.md).

{summary}

Inductance is confirmed to a few percent, except on boards under 1 µH, probably from their leads. Resistance has been
compared with only one set of boards, and was too low on all of them: leave a margin on Q.

## Printed spirals

Thijs van Liempd, 2023, [PCBcoilGenerator](https://github.com/thijses/PCBcoilGenerator). The meter's tolerance is up to
2.7 %, and the copper is taken as 35 µm. Six rows are left out: one faulty, two whose outline is uncertain, and
three coils under 1 µH that read 6 to 12 % above a bare spiral, probably from their leads.

{van-liempd}

## A pair of litz coils

Milind Sharma, 2023, [Wireless-Charger](https://github.com/Milind220/Wireless-Charger) (MIT licence). The gap is
assumed to lie between the mid-planes.

{sharma}

## Card antennas, in air and on ferrite foil

Gebhart, Neubauer, Stark and Warnez (NXP), *Design of 13.56 MHz Smartcard Stickers with Ferrite*, Table I. The foil's
distance is assumed.

{gebhart}

## The Qi A11 transmitter

This is not a measurement but the specified 6.3 µH ± 10 %, quoted second-hand. The ferrite's size and
permeability are assumed.

{qi}

## Multilayer boards: resistance and self-resonance

Figures read from the Bode 100 sweeps in [JCCopyrights/MIF3](https://github.com/JCCopyrights/MIF3) (GPL-3.0; none of its
files is copied). Each row is the median of up to three boards. The geometry is that of the author's model. Every design
was built in two variants, AW and TW, and the order in which their layers are connected is not known. We take FR-4, and
layers connected in the order of the stack.

{resonance}

The two variants of L1N12 share their geometry and resonate almost a factor of two apart, which the order of the layers
can explain. So `self_resonance` is an estimate: where that order is unknown, allow a factor of two.

An instrument sees L and R through the self-capacitance, which raises them by 1 / (1 − f²/f₀²) and by its square. The
errors below include that factor, with the measured f₀ where there is one and ours otherwise.

{boards}

The boards' resistance is above ours at 1 kHz already, by up to {excess}: vias, leads, contacts and thinner copper
are not in the model. Nor is dielectric loss, which grows quickly towards self-resonance.
"""


def table(header: str, rows: list) -> str:
    rule = ["---"] + ["---:"] * header.count("|")
    return "\n".join(f"| {' | '.join(row)} |" for row in ([header], rule, *rows))


def percent(error: float) -> str:
    return f"{100 * error:+.1f} %".replace("-", "−")


def spread(name: str, errors: list[float]) -> list[str]:
    rms = math.sqrt(fmean(error**2 for error in errors))
    return [name, str(len(errors)), percent(fmean(errors)), f"{100 * rms:.1f} %", percent(max(errors, key=abs))]


def coils() -> tuple[dict[str, str], list]:
    """A table for each source, and their rows of the summary."""
    rows, errors = {"van-liempd": [], "sharma": [], "gebhart": [], "qi": []}, {}
    titles = {"van-liempd": "printed spirals", "sharma": "litz pair", "gebhart": "card antennas", "qi": "Qi A11"}
    for case in json.loads((DATA / "measured_coils.json").read_text(encoding="utf-8")):
        source, tx = next(name for name in rows if case["name"].startswith(name)), case["design"]["tx"]
        model = wptopt.evaluate(case["design"], metrics=case["measured"])
        size = tx.get("outer_diameter") or f"{tx['outer_width']} × {tx['outer_length']}"
        turns = f"{len(tx.get('layer_depths', [0]))} × {tx['turns']}"
        for metric, value in case["measured"].items():
            if metric == "tx.inductance" and "rx" in case["design"] and rows[source][1:]:
                continue  # the same reading as at the pair's first gap
            symbol, error = "M" if metric == "mutual_inductance" else "L", model[metric] / value - 1
            name = f"{case['name'].removeprefix(source + '-')}: {symbol}"
            rows[source].append([name, size, turns, f"{1e6 * value:.4g}", f"{1e6 * model[metric]:.4g}", percent(error)])
            errors.setdefault(f"{titles[source]}{' on ferrite' * ('backing' in tx)}: {symbol}", []).append(error)
    header = "coil | size | layers × turns | measured, µH | model, µH | error"
    return {name: table(header, each) for name, each in rows.items()}, [spread(*each) for each in errors.items()]


def board_metric(board: dict[str, str], metric: str, frequency: float) -> float:
    width = float(board["trace_width_mm"])
    tx = {
        "shape": "rectangle",
        "turns": int(board["turns_per_layer"]),
        "outer_width": f"{float(board['outer_x_centreline_mm']) + width} mm",
        "outer_length": f"{float(board['outer_y_centreline_mm']) + width} mm",
        "pitch": f"{board['pitch_mm']} mm",
        "layer_depths": [f"{depth} mm" for depth in board["layer_z_mm"].split(";")],
        "conductor": {"type": "trace", "width": f"{width} mm", "thickness": f"{board['copper_nominal_um']} um"},
    }
    return wptopt.evaluate({"tx": tx, "frequency": f"{frequency} Hz"}, metrics=[f"tx.{metric}"])[f"tx.{metric}"]


def boards() -> tuple[dict[str, str], list]:
    """The boards' two tables, and their rows of the summary."""
    with (DATA / "measured_boards.csv").open(encoding="utf-8") as file:
        measured = list(csv.DictReader(file))
    readings = {  # column, its unit, metric, frequency, and the power of the capacitance's factor
        "L at 1 MHz": ("Ls_1MHz_uH", 1e-6, "inductance", 1e6, 1),
        "R at 1 kHz": ("Rs_1kHz_ohm", 1, "resistance", 1e3, 2),
        "R at 6.78 MHz": ("Rs_6.78MHz_ohm", 1, "resistance", 6.78e6, 2),
    }
    rows, resonances, excess, errors = [], [], 0.0, {name: [] for name in (*readings, "self-resonance")}
    for name, group in groupby(measured, key=lambda row: f"{row['design']} {row['variant']}"):
        copies = list(group)
        board, cells = copies[0], [name]
        ours = board_metric(board, "self_resonance", 6.78e6) / 1e6
        theirs = median(float(copy["srf_MHz"]) for copy in copies) if board["srf_MHz"] else None
        turns, limit = f"{board['layers']} × {board['turns_per_layer']}", float(board["sweep_max_MHz"])
        if theirs:
            errors["self-resonance"].append(ours / theirs - 1)
            resonances.append([name, turns, f"{theirs:.1f}", f"{ours:.1f}", percent(ours / theirs - 1)])
        else:
            resonances.append([name, turns, f"above {limit:g}", f"{ours:.1f}", "agrees" if ours > limit else "too low"])
        for reading, (column, unit, metric, frequency, power) in readings.items():
            value = median(float(copy[column]) for copy in copies)
            model = board_metric(board, metric, frequency) / (1 - (frequency / 1e6 / (theirs or ours)) ** 2) ** power
            errors[reading].append(model / unit / value - 1)
            cells += [f"{value:.3g}", percent(errors[reading][-1])]
            excess = max(excess, value - model) if frequency == 1e3 else excess
        rows.append(cells)
    parts = {
        "resonance": table("board | layers × turns | measured, MHz | model, MHz | error", resonances),
        "boards": table("board | L at 1 MHz, µH | error | R at 1 kHz, Ω | error | R at 6.78 MHz, Ω | error", rows),
        "excess": f"{excess:.2f} Ω",
    }
    return parts, [spread(f"multilayer boards: {name}", each) for name, each in errors.items()]


def page() -> str:
    (coil_tables, coil_rows), (board_tables, board_rows) = coils(), boards()
    summary = table("set | values | mean error | RMS error | worst", coil_rows + board_rows)
    return TEXT.format(summary=summary, **coil_tables, **board_tables)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
    print(f"wrote {PAGE}")
