"""``wptopt report``: rebuild a run's report."""

from pathlib import Path
from typing import Annotated

import typer

from wptopt.cli.output import warn
from wptopt.cli.pick import open_run


def command(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.")]) -> None:
    """Rebuild the report of a run."""
    from wptopt.report import run_page
    from wptopt.result import model_notice
    from wptopt.search.folder import REPORT, locked, read_manifest

    read_manifest(folder)  # before the lock, which would make the folder
    with locked(folder) as run_folder:
        result = open_run(folder)
        run_folder.write(REPORT, run_page(result))
    print(f"Report: {folder / REPORT}")
    for text in model_notice(result.model_version):
        warn(text)
