"""``wptopt pick``: one design of a front as a design file."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wptopt.cli.output import fail, print_diagnostics, warn
from wptopt.errors import InputError
from wptopt.files import write_atomically

if TYPE_CHECKING:
    from wptopt.search import Run


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.")],
    id: Annotated[
        int | None,
        typer.Argument(metavar="[ID]", help="An id in front.csv; by default the one that `run` suggests."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write here, not to stdout.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a FILE that differs.")] = False,
) -> None:
    """Write a design of a run's front as a design file."""
    from wptopt.result import model_notice

    result = open_run(folder)
    id = result.knee if id is None else id
    content = result.design_file(id).encode()
    if output is None:
        sys.stdout.buffer.write(content)
    else:
        if output.is_file() and output.read_bytes() not in (content, b"") and not force:
            raise InputError(f"{output} exists and differs from design {id}; name another file, or add --force")
        write_atomically(output, content)
        default = " (the knee)" if result.study.objectives else " (the widest margin)"
        print(f"Wrote design {id}{default if id == result.knee else ''} to {output}.", file=sys.stderr)
    for text in model_notice(result.model_version):
        warn(text)
    print_diagnostics(result.diagnostics.get(id, ()))
    if not result.finished:
        warn(f"the search in {folder} is unfinished; resuming it gives a better front, with other ids")


def open_run(folder: Path) -> Run:
    """The run in `folder`; exit status 3 if it found no feasible design."""
    from wptopt.search import InfeasibleError, load_run

    try:
        return load_run(folder)
    except InfeasibleError as error:
        fail(str(error))
        raise typer.Exit(3) from None
