"""Comments for files that circuit simulators read."""

from collections.abc import Iterable

_SPELT = str.maketrans({"µ": "u", "μ": "u", "Ω": "ohm", "°": " deg", "×": "x", "−": "-", "±": "+-", "\\": "/"})


def comments(mark: str, texts: Iterable[str]) -> list[str]:
    """Each of `texts` as one line of printable ASCII behind `mark`, which no simulator takes for anything else."""
    lines = (" ".join(text[:500].translate(_SPELT).split()) for text in texts)
    return [f"{mark} " + "".join(letter if " " <= letter <= "~" else "?" for letter in line) for line in lines]
