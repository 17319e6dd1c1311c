"""Reading a Touchstone file of one or two ports: versions 1.0 to 2.1 of the IBIS Open Forum's specification."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Complexes, Floats
from wptopt.errors import InputError
from wptopt.measure import cells
from wptopt.measure.network import USUAL_REFERENCE, Network, from_circuit_parameters, from_waves, to_waves

SUFFIX = re.compile(r"\.([syzgh](\d{1,3})p|ts)", re.IGNORECASE)

_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_OPTIONS = {"unit": tuple(_HERTZ), "parameter": tuple("syzgh"), "format": ("ma", "db", "ri")}
_KEYWORD = re.compile(r"\[([^\]]*)\](.*)")
_ARGUMENTS = {  # a keyword, and the pattern of what follows it
    "version": r"[12](\.[01])?",
    "number of ports": r"[1-9]\d{0,5}",
    "two port data order": "12_21|21_12",
    "number of frequencies": r"\d{1,9}",
    "number of noise frequencies": r"\d{1,9}",
    "matrix format": "full|lower|upper",
    **dict.fromkeys(("reference", "mixed mode order", "network data", "noise data", "end"), ".*"),
    **dict.fromkeys(("begin information", "end information"), ".*"),
}
_NOISE_WIDTH = 5  # numbers in a line of noise parameters

# Comments that change what the numbers mean.
_PORT_IMPEDANCE = re.compile(r"port impedances?\s*([-+.\d].*)")  # after each point: HFSS, scikit-rf
_PORT_Z = re.compile(r"port\d+:\s*([\d.]+)([-+])j([\d.]+)")  # once, after "PortZ": Rohde & Schwarz
_WAVES = re.compile(r"s-parameter uses the (power|pseudo|traveling) definition")  # scikit-rf


class _Line(NamedTuple):
    number: int
    words: list[str]


@dataclass
class _File:
    """The lines of a file by their kind, in lower case and without comments."""

    source: str
    options: _Line | None = None
    keywords: dict[str, _Line] = field(default_factory=dict)
    data: list[_Line] = field(default_factory=list)
    comments: list[tuple[int, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def argument(self, keyword: str, default: str = "") -> str:
        return " ".join(self.keywords[keyword].words) if keyword in self.keywords else default

    @property
    def is_version_2(self) -> bool:
        return self.argument("version").startswith("2")

    def error(self, line: int | None, message: str) -> InputError:
        return InputError(f"{self.source}{f', line {line}' if line else ''}: {message}")


def parse(text: str, source: str, suffix: str) -> Network:
    """The network in Touchstone `text`, from the file `source`, whose `suffix` may give the number of ports."""
    if not text.strip():
        raise InputError(f"{source}: is empty; export it again")
    file = _sort_lines(text, source)
    options, resistances = _options(file)
    ports = _ports(file, suffix)
    if options["parameter"] in "gh" and ports == 1:
        raise file.error(None, "has H or G parameters for one port, but they need two; export S parameters")
    full = file.argument("matrix format", "full") == "full"
    points = _points(file, 1 + (2 * ports**2 if full else ports * (ports + 1)), suffix)
    reference = _reference(file, resistances, ports, len(points))
    whole = len(points) - _ends_within_a_number(file, text, len(points))
    points, reference = points[:whole], reference[:whole]

    matrix = _matrices(points[:, 1:], options["format"], file.argument("two port data order", "21_12"))
    if options["parameter"] != "s":
        voltage, current = from_circuit_parameters(options["parameter"], matrix)
        scale = 1 if file.is_version_2 else np.sqrt(reference)[:, :, None]  # version 1 normalises to the reference
        matrix, reference = to_waves(voltage * scale, current / scale)
    elif reference.imag.any():
        named = (match[1] for _, comment in file.comments if (match := _WAVES.search(comment)))
        waves = next(named, "power" if np.imag(resistances).any() else "traveling")
        if waves != "traveling":
            matrix, reference = to_waves(*from_waves(matrix, reference, waves))
    return Network.of(source, points[:, 0] * _HERTZ[options["unit"]], matrix, reference, file.notes)


def _sort_lines(text: str, source: str) -> _File:
    file = _File(source)
    section = ""  # the last keyword
    for number, line in enumerate(text.lower().split("\n"), 1):
        content, mark, comment = (part.strip() for part in line.partition("!"))
        if mark:
            file.comments.append((number, comment))
        if not content:
            continue
        keyword = _KEYWORD.fullmatch(content)
        name = " ".join(keyword[1].replace("-", " ").split()) if keyword else ""
        if section == "begin information" and name != "end information":
            continue
        if section == "end":
            raise file.error(number, "the file goes on after [End]; keep one measurement in a file")
        if keyword:
            if name in file.keywords:
                raise file.error(number, f"[{keyword[1]}] is there twice; keep one measurement in a file")
            if name not in _ARGUMENTS or not re.fullmatch(_ARGUMENTS[name], keyword[2].strip()):
                raise file.error(number, f"{content[:50]!r} is not valid Touchstone up to version 2.1; export it again")
            section, file.keywords[name] = name, _Line(number, keyword[2].split())
        elif content[0] == "#":
            words = content[1:].split()
            file.options = file.options or _Line(number, words)
            if words != file.options.words:
                file.notes.append(f"line {number} is a second option line, which Touchstone ignores")
        elif section == "mixed mode order" or (section == "reference" and _lacks_references(file)):
            file.keywords[section].words.extend(content.split())
        elif section != "noise data":
            file.data.append(_Line(number, content.split()))
    return file


def _lacks_references(file: _File) -> bool:
    return len(file.keywords["reference"].words) < int(file.argument("number of ports", "1"))


def _options(file: _File) -> tuple[dict[str, str], list[complex]]:
    """The option line's items, which may come in any order or be left out, and the resistances after its R."""
    if file.options is None:
        raise file.error(None, "has no option line, such as `# Hz S RI R 50`, to give its units; export it again")
    given: dict[str, str] = {}
    resistances: list[complex] = []
    after_r = False
    for word in re.sub(r"\br(?=\d)", "r ", " ".join(file.options.words)).split():
        item = next((item for item, choices in _OPTIONS.items() if word in choices), None)
        if word == "r" or (item and item not in given):
            given[item or word], after_r = word, word == "r"
        elif after_r and re.fullmatch(r"\(?[-+.\d].*", word):
            resistances.append(_resistance(word, file, file.options.number))
        elif word not in ("ohm", "ohms"):
            raise file.error(
                file.options.number,
                f"not a valid Touchstone option line, because of {word[:20]!r}; write one such as `# Hz S RI R 50`",
            )
    defaults = {"unit": "ghz", "parameter": "s", "format": "ma"}
    for item, default in (("unit", "GHz"), ("format", "magnitude and angle")):
        if item not in given:
            file.notes.append(f"the option line gives no {item}, so Touchstone's default holds: {default}")
    return defaults | given, resistances


def _resistance(word: str, file: _File, line: int) -> complex:
    try:
        return complex(word.replace(",", "."))
    except ValueError:
        raise file.error(line, f"{word[:20]!r} is no reference impedance; write a number of ohms, such as 50") from None


def _ports(file: _File, suffix: str) -> int:
    match = SUFFIX.fullmatch(suffix)
    count = file.argument("number of ports") or (match and match[2])
    if not count:
        raise file.error(None, "has no [Number of Ports]; if it is of version 1, name it .s1p or .s2p")
    if int(count) not in (1, 2):
        raise file.error(None, f"has {int(count)} ports; save the one or two that the coils are on")
    if file.argument("mixed mode order") not in ("", "s1", "s1 s2"):
        line = file.keywords["mixed mode order"].number
        raise file.error(line, "mixed-mode parameters are unsupported; export single-ended ones")
    return int(count)


def _points(file: _File, width: int, suffix: str) -> Floats:
    """The network data (n, width). Version 1 has a point in each line; in version 2 a point may span lines."""
    if not file.data:
        raise file.error(None, "holds no data, so it may be cut short; export it again")
    values: list[float] = []
    starts: list[int] = []  # the line of each point
    for index, line in enumerate(file.data):
        numbers = _numbers(line, file)
        if not file.keywords and values and width == 9 and len(numbers) == _NOISE_WIDTH and numbers[0] <= values[-9]:
            if any(len(rest.words) != _NOISE_WIDTH for rest in file.data[index:]):
                raise file.error(line.number, f"has 5 numbers where a {suffix} file has 9; export it again")
            file.notes.append(f"the noise parameters from line {line.number} on are left out")
            del file.data[index:]
            break
        if not file.keywords and len(numbers) != width:
            cut = index and line is file.data[-1] and len(numbers) < width
            cause = (
                "is cut short; copy it again, or delete that line" if cut else "is damaged or has the wrong extension"
            )
            raise file.error(line.number, f"has {len(numbers)} numbers where a {suffix} file has {width}; it {cause}")
        if len(values) % width + len(numbers) > width:
            raise file.error(line.number, f"a point has {width} numbers here, but this runs on; export the file again")
        starts += [line.number] * (len(values) % width == 0)
        values += numbers
    if len(values) % width:
        raise file.error(starts[-1], "the file is cut short within this point; copy it again")
    promised = int(file.argument("number of frequencies", str(len(starts))))
    if promised != len(starts):
        cause = "it is cut short; copy it again" if promised > len(starts) else "export it again"
        raise file.error(None, f"has {len(starts)} points where [Number of Frequencies] gives {promised}; {cause}")
    points = np.reshape(values, (-1, width))
    steps = np.diff(points[:, 0])
    if width > 3 and (steps > 0).any() and (steps < 0).any():  # as a solver writes several geometries
        line_back = starts[1 + int(np.argmax(steps < 0))]
        raise file.error(line_back, "the frequencies do not ascend; export one sweep, from low to high")
    return points


def _numbers(line: _Line, file: _File) -> list[float]:
    content = " ".join(line.words)
    try:
        return [float(word) for word in (content if "." in content else content.replace(",", ".")).split()]
    except ValueError:
        if line is file.data[-1] and re.fullmatch(r"[-+.\de ]*[-+.e]|\[.*", content):
            raise file.error(line.number, "the file is cut short here; copy it again, or delete that line") from None
        message = f"expected numbers and spaces, not {content[:40]!r}; comments start with !"
        raise file.error(line.number, message) from None


def _ends_within_a_number(file: _File, text: str, points: int) -> bool:
    """Whether the last point must go, as the file seems to end within it. Any sign of a cut is noted."""
    last = file.data[-1]
    open_ended = last.number == text.count("\n") + 1 and text.lower().endswith(last.words[-1])
    if open_ended and points > 1 and cells.looks_cut([line.words[-1] for line in file.data[-cells.LOOK_BACK :]]):
        file.notes.append(f"the file seems cut short within line {last.number}, whose point is left out")
        return True
    if file.is_version_2 and "end" not in file.keywords:
        file.notes.append("the file lacks its [End], so it may be cut short")
    return False


def _reference(file: _File, resistances: list[complex], ports: int, points: int) -> Complexes:
    """The impedance of each port (points, ports), Ω. Comments outrank [Reference], and that the option line."""

    def checked(line: int, values: ArrayLike) -> Complexes:
        z = np.asarray(values, dtype=complex)
        if z.shape[-1] not in (1, ports) or not ((z.real > 0) & np.isfinite(z)).all():
            raise file.error(line, "needs one reference impedance above zero, or one for each port")
        return np.broadcast_to(z, (points, ports))

    assert file.options
    stated = checked(file.options.number, resistances or [USUAL_REFERENCE])
    if keyword := file.keywords.get("reference"):
        stated = checked(keyword.number, [_resistance(word, file, keyword.number) for word in keyword.words])
    if not (commented := _commented_reference(file, ports, points)):
        return stated
    reference = checked(*commented)
    if (resistances or keyword) and not np.allclose(reference, stated):
        file.notes.append(f"the port impedances in the comment of line {commented[0]} replace the stated reference")
    return reference


def _commented_reference(file: _File, ports: int, points: int) -> tuple[int, Complexes] | None:
    """The first line of the comments that give the ports' impedances, and those: (ports,) or (points, ports)."""
    if rows := _port_impedances(file):
        if len(rows) not in (1, points) or {len(row.words) for row in rows} not in ({2 * ports}, {2 * ports**2}):
            message = "the Port Impedance comments do not cover each port and point; the file is cut short or damaged"
            raise file.error(rows[-1].number, message)
        values = np.array([_numbers(row, file) for row in rows]).view(complex)
        return rows[0].number, values[:, ::3] if values.shape[1] == 4 else values  # of a matrix, the diagonal
    for number, comment in file.comments:
        if comment.startswith("portz") and (found := _PORT_Z.findall(comment)):
            return number, np.array([_resistance(f"{real}{sign}{imag}j", file, number) for real, sign, imag in found])
    return None


def _port_impedances(file: _File) -> list[_Line]:
    """The numbers of each Port Impedance comment, with those of the comments that continue it."""
    found: list[_Line] = []
    last = -1
    for number, comment in file.comments:
        if match := _PORT_IMPEDANCE.fullmatch(comment):
            found.append(_Line(number, match[1].split()))
            last = number
        elif number == last + 1 and re.fullmatch(r"[-+.\d][-+.\de\s]*", comment):
            found[-1].words.extend(comment.split())
            last = number
    return found


def _matrices(pairs: Floats, form: str, order: str) -> Complexes:
    """(n, ports, ports) from each point's pairs of numbers: one, the three of a symmetric two-port, or four."""
    first, second = pairs[:, 0::2], pairs[:, 1::2]
    if form == "ri":
        values = first + 1j * second
    else:
        values = (10 ** (first / 20) if form == "db" else first) * np.exp(1j * np.radians(second))
    places = {1: [[0]], 3: [[0, 1], [1, 2]], 4: [[0, 1], [2, 3]] if order == "12_21" else [[0, 2], [1, 3]]}
    return np.asarray(values[:, places[values.shape[1]]])
