"""``wptopt init``: write a bundled example."""

import re
from pathlib import Path
from typing import Annotated

import typer

from wptopt.cli.output import print_table
from wptopt.errors import InputError
from wptopt.files import write_atomically


def command(
    example: Annotated[str, typer.Argument(metavar="[EXAMPLE]", help="Which example; see --list.")] = "disk_pair",
    list_examples: Annotated[bool, typer.Option("--list", help="List the examples.")] = False,
) -> None:
    """Write a commented example into this folder.

    An existing file is never replaced.
    """
    examples = _examples()
    if list_examples:
        print_table(["example", "about"], [(name, _summary(path)) for name, path in examples.items()])
        return
    name = re.sub(r"\.ya?ml$", "", example.lower()).replace("-", "_")
    if name not in examples:
        raise InputError(f"there is no example {example!r}; choose from {', '.join(examples)}")
    content = examples[name].read_bytes()
    target = Path(examples[name].name)
    follow_up = f"Next: wptopt {'run' if re.search(rb'(?m)^objectives:', content) else 'eval'} {target}"
    if target.is_file() and target.read_bytes() == content:
        print(f"{target} is already here. {follow_up}")
        return
    if target.exists() or target.is_symlink():
        raise InputError(f"{target} exists and differs from the example; rename or delete it first")
    write_atomically(target, content)
    print(f"Wrote {target}. {follow_up}")


def _examples() -> dict[str, Path]:
    """The bundled configs: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def _summary(path: Path) -> str:
    """The first line of an example's opening comment."""
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
