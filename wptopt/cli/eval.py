"""``wptopt eval``: one design's metrics."""

import json
import math
import sys
from pathlib import Path
from typing import Annotated

import typer

from wptopt.cli.output import print_diagnostics, print_table
from wptopt.errors import InputError
from wptopt.files import check_replaceable, write_atomically


def command(
    design: Annotated[Path, typer.Argument(metavar="DESIGN", help="A design file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object of SI values.")] = False,
    metric: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Compute only this metric. Repeat for more.")
    ] = None,
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write an HTML datasheet.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a file that is no earlier datasheet.")] = False,
) -> None:
    """Print the metrics of one design."""
    from wptopt.config import load_design
    from wptopt.config.evaluation import listed, measure_typed
    from wptopt.config.summary import constraint_rows, metric_tables, value_text

    study = load_design(design)
    if report is not None and report.suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"--report {report} is named like a design; name a web page, such as datasheet.html")
    if report is not None and report.exists() and report.samefile(design):
        raise InputError(f"--report {report} would overwrite the design; name another file, such as datasheet.html")
    if report is not None and not force:
        check_replaceable(report, "datasheet", '<p class="kind">wptopt · Datasheet</p>')
    values, diagnostics = measure_typed(study, metric or None)
    if as_json:
        finite = {name: value if math.isfinite(value) else None for name, value in values.items()}
        print(json.dumps(finite | listed(diagnostics), indent=2))
    elif metric:
        print_table(["metric", "value"], [(name, value_text(values[name], study.unit(name))) for name in values])
    else:
        tables = metric_tables(study, values)
        if study.constraints:
            tables.append((["constraint", "value", "margin", "verdict"], [*constraint_rows(study, values)]))
        for index, (headers, rows) in enumerate(tables):
            if index:
                print()
            print_table(headers, rows)
    sys.stdout.flush()  # the warnings come last, also where both streams go to one file
    print_diagnostics(diagnostics)
    if report is not None:
        from wptopt.report import datasheet_page

        write_atomically(report, datasheet_page(study))
        print(f"Datasheet: {report}", file=sys.stderr if as_json else sys.stdout)
