"""``wptopt compare``: the model beside an instrument's file."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from wptopt.cli.output import print_table, warn
from wptopt.errors import InputError
from wptopt.files import check_replaceable, safe_name, write_atomically


def command(
    design: Annotated[Path, typer.Argument(metavar="DESIGN", help="A design file.")],
    measurement: Annotated[
        Path, typer.Argument(metavar="MEASUREMENT", help="A Touchstone file (.s1p, .s2p, .ts), or an analyser's table.")
    ],
    coil: Annotated[str, typer.Option(metavar="tx|rx", help="The coil on the file's first or only port.")] = "tx",
    report: Annotated[
        Path | None,
        typer.Option(
            "--report", "-o", metavar="FILE", help="The HTML report.  [default: runs/DESIGN-vs-MEASUREMENT.html]"
        ),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print every point as JSON, and write a report only if one is named.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace a file that is no earlier comparison.")] = False,
    connection: Annotated[
        str,
        typer.Option(
            metavar="KIND", help="How a two-port file was measured: port-each, series-through, shunt-through or auto."
        ),
    ] = "auto",
) -> None:
    """Show the model beside a measurement."""
    from wptopt.measure import compare, presentation

    for given in (design, measurement):
        if report is not None and report.exists() and given.exists() and report.samefile(given):
            raise InputError(f"--report {report} would overwrite {given}; name another file, such as compare.html")
    if report is None and not as_json:
        report = Path("runs", f"{safe_name(design.stem)}-vs-{safe_name(measurement.stem)}.html")
    if report is not None and not force:
        check_replaceable(report, "comparison", r'<p class="kind">wptopt</p>\s*<h1>.* beside ')
    comparison = compare(design, measurement, coil=coil.lower(), connection=connection)
    rows = presentation.rows(comparison)
    if as_json:
        print(json.dumps(presentation.document(comparison)))
    else:
        print_table(presentation.HEADERS, rows)
        print(f"\n{presentation.legend(comparison)}")
    for text in comparison.warnings:
        warn(text)
    if report is not None:
        import pandas as pd

        from wptopt.report import figures_page

        page = figures_page(
            f"{design.name} beside {measurement.name}",
            presentation.figures(comparison),
            intro="Series values at each coil's terminals with the other coil open, as an analyser shows them. "
            + presentation.legend(comparison),
            table=pd.DataFrame(rows, columns=list(presentation.HEADERS)),
            warnings=comparison.warnings,
        )
        write_atomically(report, page)
        print(f"Report: {report}", file=sys.stderr if as_json else sys.stdout)
