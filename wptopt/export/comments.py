"""Comments for files that circuit simulators read."""

from collections.abc import Iterable

from wptopt.diagnostics import Diagnostic

_SPELT = str.maketrans({"µ": "u", "μ": "u", "Ω": "ohm", "°": " deg", "×": "x", "−": "-", "±": "+-", "\\": "/"})


def comments(mark: str, texts: Iterable[str]) -> list[str]:
    """Each of `texts` as one line of printable ASCII behind `mark`, which no simulator takes for anything else."""
    lines = (" ".join(text[:500].translate(_SPELT).split()) for text in texts)
    return [f"{mark} " + "".join(letter if " " <= letter <= "~" else "?" for letter in line) for line in lines]


def remarks(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """The text of a comment for each doubt and each piece of advice."""
    return [f"{'Warning' if each.is_doubt else 'Note'}: {each.message}" for each in diagnostics]
