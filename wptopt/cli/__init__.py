"""The ``wptopt`` command: arguments, printing and exit status."""

import gc
import os
import sys
import warnings
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from wptopt.cli.output import fail, prepare_streams, warn
from wptopt.errors import InputError

_COMMANDS = (  # in the order of --help; each is the function `command` of the module of that name
    "init",
    "run",
    "eval",
    "pick",
    "sweep",
    "report",
    "export",
    "compare",
    "formulas",
    "schema",
)

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    epilog="Exit status: 0 done, 2 bad input, 3 no feasible design, 130 interrupted.",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    """Design coil pairs for wireless power transfer.

    To start: wptopt init && wptopt run disk_pair.yaml
    """
    if version:
        from importlib import metadata

        print(f"wptopt {metadata.version('wptopt')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


for _name in _COMMANDS:
    _command = import_module(f"{__name__}.{_name}").command
    app.command(_name, short_help=(_command.__doc__ or "").partition("\n")[0])(_command)  # wrapped, not cut short


def main() -> None:
    """Run the command line, and turn errors into a message and an exit status."""
    prepare_streams()
    warnings.showwarning = lambda message, *_, **__: warn(str(message))
    gc.set_threshold(50_000)  # importing Numba makes many objects and no garbage
    try:
        try:
            app(prog_name="wptopt")
        finally:
            gc.freeze()  # spares the collection at exit
            sys.stdout.flush()
    except BrokenPipeError:
        _leave(1)
    except InputError as error:
        fail(str(error))
        _leave(2)
    except OSError as error:
        fail(f"{error.filename}: {error.strerror}" if error.filename else error.strerror or str(error))
        _leave(2)
    except MemoryError:
        fail("out of memory; try fewer turns, points or workers")
        _leave(1)
    except KeyboardInterrupt:
        _leave(130)


def _leave(status: int) -> NoReturn:
    """Exit, dropping output that cannot be written: Python would try again, and complain, as it shuts down."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)
