"""Fig. 4 of Tsitsikyan and Kunaev (2022), redrawn with the exact sums beside the paper's series.

    python studies/disk_coil_curves.py [REPORT.html]

Writes the report (default runs/disk_coil_curves.html) and prints its table. The paper's text gives the distance and
the pitches only: the turn counts, the inner radii and the quantity along the x axis are assumed here.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from wptopt import formulas
from wptopt.report import figures_page
from wptopt.report.theme import BLUE, GREEN, VERMILION

DISTANCE = 0.02
INNER_RADIUS = 0.01
RADII_P = INNER_RADIUS + 0.01 * np.arange(10)
PITCHES_N = {0.005: BLUE, 0.004: VERMILION, 0.003: GREEN}
MOST_TURNS_N = 30
QUANTITIES = {  # the exact sum, the series, and their axis title in millionths
    "M": (formulas.disk_mutual, formulas.disk_mutual_series, "mutual inductance (µH)"),
    "force": (formulas.disk_force, formulas.disk_force_series, "axial force at 1 A (µN)"),
}
INTRO = f"""\
Fig. 4 of Tsitsikyan and Kunaev (2022), doi:10.24937/2542-2324-2022-2-400-127-132, shows the mutual inductance of two \
coaxial disk coils 2 cm apart: coil P with a pitch of 1 cm, and coil N with 0.5, 0.4 or 0.3 cm.

The paper's text gives no turn counts or inner radii. Here both coils start at a radius of {100 * INNER_RADIUS:g} cm, \
coil P has {len(RADII_P)} turns, and coil N grows from 1 to {MOST_TURNS_N}. The series are the paper's (20) and (21), \
with their four terms and each pair's radii in order. Open markers lie outside the series' range, where it warns."""


def curves() -> pd.DataFrame:
    """A row for each quantity, pitch and turn count of coil N, in SI units."""
    rows = []
    for quantity, (exact, series, _) in QUANTITIES.items():
        for pitch in PITCHES_N:
            for turns in range(1, MOST_TURNS_N + 1):
                coils = INNER_RADIUS + pitch * np.arange(turns), RADII_P, DISTANCE
                value, in_range, _ = formulas.assess(series, *coils)
                rows.append((quantity, pitch, turns, exact(*coils), value, in_range))
    frame = pd.DataFrame(rows, columns=["quantity", "pitch", "turns", "exact", "series", "in_range"])
    return frame.assign(error=frame.series / frame.exact - 1)


def figure(frame: pd.DataFrame, quantity: str, title: str) -> go.Figure:
    drawn = make_subplots(cols=3, subplot_titles=["exact sum", "series", "error of the series"])
    for pitch, curve in frame[frame.quantity == quantity].groupby("pitch", sort=False):
        name = f"pitch of N {100 * pitch:g} cm"
        for column, values in enumerate((1e6 * curve.exact, 1e6 * curve.series, 100 * curve.error), start=1):
            drawn.add_scatter(
                x=curve.turns,
                y=values,
                name=name,
                legendgroup=name,
                showlegend=column == 1,
                mode="lines" if column == 1 else "lines+markers",
                line={"color": PITCHES_N[pitch], "width": 2 if column == 1 else 1},
                marker={"symbol": np.where(curve.in_range, "circle", "circle-open").tolist(), "size": 6},
                row=1,
                col=column,
            )
    drawn.update_xaxes(title="turns of coil N", range=[0, MOST_TURNS_N + 1])
    drawn.update_yaxes(title=QUANTITIES[quantity][2])
    return drawn.update_layout(
        title=title, yaxis2_matches="y", yaxis3_title="error (%)", legend={"y": 1.08}, hovermode="x", height=440
    )


def summary(frame: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for (pitch, turns), pair in frame[frame.turns % 10 == 0].groupby(["pitch", "turns"], sort=False):
        row = {"pitch of N (cm)": 100 * pitch, "turns of N": turns}
        for result, unit in zip(pair.itertuples(), ("µH", "µN"), strict=True):
            row[f"exact {result.quantity} ({unit})"] = round(1e6 * result.exact, 3)
            row[f"series {result.quantity} ({unit})"] = round(1e6 * result.series, 3)
            row[f"error of {result.quantity} (%)"] = round(100 * result.error, 1)
        rows.append(row)
    return pd.DataFrame(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("report", nargs="?", type=Path, default=Path("runs/disk_coil_curves.html"))
    report = parser.parse_args().report
    frame = curves()
    figures = [figure(frame, "M", "Mutual inductance"), figure(frame, "force", "Force on coil P")]
    table = summary(frame)
    report.parent.mkdir(parents=True, exist_ok=True)
    report.write_text(figures_page("Two disk coils, 2 cm apart", figures, intro=INTRO, table=table), encoding="utf-8")
    print(table.to_string(index=False), end="\n\n")
    for quantity, errors in frame.groupby("quantity").error:
        print(f"The series for {quantity} is off by {100 * errors.min():+.1f} to {100 * errors.max():+.1f} %.")
    print(f"Wrote {report}")


if __name__ == "__main__":
    main()
