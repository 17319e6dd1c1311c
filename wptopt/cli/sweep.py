"""``wptopt sweep``: curves and maps."""

from __future__ import annotations

import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from wptopt.cli.output import print_diagnostics, print_table
from wptopt.errors import InputError
from wptopt.files import safe_name
from wptopt.notation import engineering

_LOG_SECONDS = 10


def command(
    design: Annotated[Path, typer.Argument(metavar="DESIGN", help="A design file.")],
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=START:STOP:COUNT", help="Such as gap=5mm:40mm:36; add :log for equal ratios. Repeat."
        ),
    ],
    metric: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Compute only this metric. Repeat for more.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write.  [default: runs/NAME-sweep]")] = None,
    retune: Annotated[bool, typer.Option("--retune", help="Tune the link anew at every point.")] = False,
) -> None:
    """Vary keys of a design over a grid: curves for one, maps for two."""
    from wptopt import sweeps
    from wptopt.config import load_design

    ranges: dict[str, str] = {}
    for text in vary:
        key, equals, values = text.partition("=")
        if not equals or key in ranges:
            raise InputError(f"--vary {text}: name each key once, as KEY=START:STOP:COUNT, such as gap=5mm:40mm:36")
        ranges[key] = values
    study = load_design(design)
    folder = out or Path("runs") / f"{safe_name(study.name)}-sweep"
    sweeps.check_folder(folder)
    log_at = time.monotonic() + _LOG_SECONDS

    def progress(share: float) -> None:
        nonlocal log_at
        if time.monotonic() >= log_at:
            log_at = time.monotonic() + _LOG_SECONDS
            print(f"Sweeping: {share:.0%}", file=sys.stderr)

    result = sweeps.compute(study, ranges, metric or None, retune=retune, progress=progress)
    result.write(folder)
    print(f"{len(result.frame):,} points. {result.tuning}".rstrip(), end="\n\n")
    rows = [
        (
            name,
            *(engineering(value, study.unit(name)) for value in (result.frame[name].min(), result.frame[name].max())),
        )
        for name in result.varied + result.shown
    ]
    print_table(["", "least", "greatest"], rows)
    print(f"\nReport: {folder / sweeps.REPORT}\nTable:  {folder / sweeps.TABLE}")
    print_diagnostics(result.diagnostics)
