"""How much flatter is the coupling over a graded winding than over the best even one?

Searches configs/flat_pad.yaml as it stands, and again with the pitch held even.
Run: python studies/graded_pitch.py [REPORT.html]
"""

import copy
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import yaml

import wptopt
from wptopt.report import figures_page

STUDY = Path(__file__).parents[1] / "configs" / "flat_pad.yaml"
OFFSETS = np.linspace(0, 0.05, 101)


def main(report):
    graded = yaml.safe_load(STUDY.read_text(encoding="utf-8"))
    even = copy.deepcopy(graded)
    even["tx"]["pitch_ratio"] = 1
    fronts = go.Figure(layout={"title": "The two fronts"})
    fronts.update_xaxes(title="least coupling").update_yaxes(title="spread of coupling", tickformat=".0%")
    curves = go.Figure(layout={"title": "The flattest design of each"})
    curves.update_xaxes(title="offset (mm)").update_yaxes(title="coupling")
    curves.add_vrect(x0=0, x1=40, opacity=0.08, fillcolor="grey", line_width=0, annotation_text="envelope")
    rows = []
    for name, study in (("even", even), ("graded", graded)):
        with tempfile.TemporaryDirectory() as folder:
            run = wptopt.run(study, out=folder)
        best = run.extremes["spread(coupling)"]
        flattest = run.front.set_index("id").loc[best]
        curve = wptopt.sweep(yaml.safe_load(run.design_file(best)), {"offset_x": OFFSETS}, metrics=["coupling"])
        fronts.add_scatter(x=run.front["min(coupling)"], y=run.front["spread(coupling)"], mode="markers", name=name)
        curves.add_scatter(x=1e3 * OFFSETS, y=curve["coupling"], name=name)
        columns = ["tx.turns", "tx.inner_diameter", "min(coupling)", "spread(coupling)"]
        rows.append({"winding": name, "tx.pitch_ratio": flattest.get("tx.pitch_ratio", 1.0), **flattest[columns]})
    table = pd.DataFrame(rows)
    even_spread, graded_spread = table["spread(coupling)"]
    verdict = f"Grading cuts the least spread from {even_spread:.1%} to {graded_spread:.1%}."
    page = figures_page("Graded against even pitch", [fronts, curves], intro=verdict, table=table)
    report.write_text(page, encoding="utf-8")
    print(table.to_string(index=False), verdict, f"Report: {report}", sep="\n\n")


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "graded_pitch.html"))
