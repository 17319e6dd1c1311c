"""The exported copper, read back from the file and measured with shapely and Neumann's integral."""

import re
import warnings

import numpy as np
import pytest
from export import copper_checks as checks

from wptopt import Coil, InputError, Trace
from wptopt.config import load_design
from wptopt.export import write

SHAPES = ("circle", "square", "hexagon", "octagon", "rectangle")


def printed(width, layers=1, **keys):
    """A printed coil's keys on a 1.6 mm board; sizes in mm."""
    if layers > 1:
        keys |= {"layers": layers, "layer_pitch": 1.6 / (layers - 1)}
    plain = ("turns", "layers", "shape", "pitch_ratio", "inductance_model")
    tree = {
        key: value if key in plain else [f"{x} mm" for x in value] if key == "radii" else f"{value} mm"
        for key, value in keys.items()
    }
    return {**tree, "conductor": {"type": "trace", "width": f"{width} mm", "thickness": "1 oz"}}


def random_coil(seed, cramped=False):
    """2 to 20 turns on 1 to 6 layers, 14 mm to 120 mm across; if `cramped`, 1 to 12 turns around any hole."""
    rng = np.random.default_rng([seed, cramped])

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    while True:
        width, spacing = between(0.15, 2.5), between(0.1, 1)
        turns = round(between(1, 12) if cramped else between(2, 20))
        ratio = between(1, 2.5) if turns > 2 and rng.random() < 0.25 else 1
        span = (width + spacing) * np.geomspace(1, ratio, turns - 1).sum()
        inner = width / 2 + between(0.3, 8) if cramped else between(7, 60) - span
        if cramped or inner > max(span / 4, 3 * (width + spacing)):
            break
    keys = {"shape": SHAPES[seed % 5], "turns": turns, "spacing": spacing}
    if ratio != 1:  # closest at the inside or at the outside
        outward = {"spacing": (width + spacing) * ratio - width, "pitch_ratio": 1 / ratio}
        keys |= outward if rng.random() < 0.5 else {"pitch_ratio": ratio}
    if keys["shape"] == "rectangle":
        keys["inner_width"], keys["inner_length"] = rng.permutation([2 * inner, 2 * inner * between(1, 3)]).tolist()
    else:
        keys["inner_radius"] = inner
    return printed(width, int(rng.choice([1, 1, 1, 2, 2, 2, 3, 4, 4, 6])), **keys)


def export(tree, folder, **options):
    """The model's coil, the copper in its footprint, and the warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        write({"tx": tree}, folder / "coil.kicad_mod", **options)
    copper = checks.read_footprint((folder / "coil.kicad_mod").read_text(encoding="utf-8"))
    return load_design({"tx": tree}).design().tx, copper, "\n".join(str(each.message) for each in caught)


def check_copper(coil, copper, spacing=None):
    """What must hold of every footprint. Returns its inductance's relative difference from the model's."""
    if spacing is None:
        spacing = 1e3 * (np.diff(coil.radii).min() - coil.conductor.width) if coil.turns > 1 else 0.2
    assert len(copper.tracks) == coil.layers
    assert copper.width == pytest.approx(1e3 * coil.conductor.width, abs=1e-6)
    assert checks.least_spacing(copper, spacing) > spacing - checks.TOLERANCE
    assert not checks.has_shorts(copper)
    assert checks.overshoot(copper, coil) < checks.TOLERANCE
    assert min(checks.turns(copper)) > 0
    with warnings.catch_warnings(action="ignore"):
        return checks.inductance(copper, coil) / coil.inductance - 1


@pytest.mark.parametrize("shape", ["circle", "square"])
def test_the_integral_used_here_gives_a_closed_turn_its_inductance(shape):
    coil = Coil.from_radii([4e-3], conductor=Trace(1e-3, 35e-6), shape=shape)
    corners = coil.outline(4, points=80) @ [1, 1j]
    points = np.linspace(corners, np.roll(corners, -1), 80 // len(corners), endpoint=False).T.ravel()
    assert checks.path_inductance([np.append(points, points[0])], coil) == pytest.approx(coil.inductance, rel=3e-3)


def test_the_checks_used_here_see_faults(tmp_path):
    coil, copper, _ = export(printed(0.7, 2, turns=4, spacing=0.127, inner_radius=6), tmp_path)
    assert checks.least_spacing(copper, 0.127) == pytest.approx(0.127, abs=checks.TOLERANCE)
    centre, size = copper.pads[3]
    fat_via = copper._replace(pads={**copper.pads, 3: (centre, size + 0.3)})
    assert checks.least_spacing(fat_via, 0.127) < 0
    assert checks.has_shorts(fat_via)
    assert checks.has_shorts(copper._replace(width=0.85))
    assert checks.overshoot(copper._replace(width=0.8), coil) == pytest.approx(0.05, abs=checks.TOLERANCE)


@pytest.mark.parametrize(
    ("shape", "inner_radius"), [*(("circle", r) for r in (0.4, 0.9, 1.5, 3, 10)), *((s, 2) for s in SHAPES[1:4])]
)
def test_twelve_close_turns_on_two_layers(shape, inner_radius, tmp_path):
    tree = printed(0.7, 2, shape=shape, turns=12, spacing=0.127, inner_radius=inner_radius)
    coil, copper, said = export(tree, tmp_path)
    assert abs(check_copper(coil, copper, 0.127)) < 0.03
    assert ("leaves out" in said) == (inner_radius < 1) == bool(said)
    assert sum(checks.turns(copper)) == pytest.approx(24, abs=2.1 if said else 0.05)


@pytest.mark.parametrize("seed", range(40))
def test_ordinary_coils(seed, tmp_path):
    coil, copper, said = export(random_coil(seed), tmp_path)
    assert abs(check_copper(coil, copper)) < 0.03
    assert sum(checks.turns(copper)) == pytest.approx(coil.turns * coil.layers, abs=0.15)
    assert not said or "differs" in said


@pytest.mark.parametrize("seed", range(40))
def test_cramped_coils_keep_their_spacing_and_say_what_they_miss(seed, tmp_path):
    try:
        coil, copper, said = export(random_coil(seed, cramped=True), tmp_path)
    except InputError as error:
        assert "no room" in str(error)
        assert not list(tmp_path.iterdir())
        return
    difference = check_copper(coil, copper)
    if told := re.search(r"differs from the model's by about (\S+) %", said):
        assert 0.5 < float(told[1]) / 100 / difference < 2  # a rough figure where the trace is as wide as the hole
    else:
        assert abs(difference) < 0.03


@pytest.mark.parametrize(
    "tree",
    [
        printed(1, turns=1, inner_radius=20),
        printed(0.3, 2, turns=1, inner_radius=15, shape="square"),
        printed(0.5, 2, radii=[8, 9, 12, 12.7, 20]),
        printed(0.5, 3, radii=[10, 14, 15, 21], shape="hexagon"),
        printed(1, radii=[10, 15, 20, 25]),
        printed(1.3, 2, turns=4, spacing=0.25, inner_radius=13, shape="hexagon"),
        printed(6, 2, turns=5, spacing=0.5, inner_radius=40, shape="octagon"),
        printed(0.2, 12, turns=3, spacing=0.15, inner_radius=20),
        printed(0.1, turns=60, spacing=0.1, inner_radius=3),
        printed(0.4, 4, turns=4, spacing=0.2, outer_width=120, outer_length=14, shape="rectangle"),
    ],
)
def test_unusual_coils(tree, tmp_path):
    coil, copper, said = export(tree, tmp_path)
    assert abs(check_copper(coil, copper)) < 0.03
    assert not said


@pytest.mark.parametrize("size", [0.45, 1.5])
def test_the_size_of_the_vias_is_the_users(size, tmp_path):
    tree = printed(0.3, 4, turns=6, spacing=0.15, inner_radius=15)
    coil, copper, _ = export(tree, tmp_path, via_diameter=size * 1e-3)
    assert abs(check_copper(coil, copper)) < 0.03
    assert [copper.pads[number][1] for number in (3, 4, 5)] == [size] * 3


def test_only_the_ends_of_a_sparse_winding_come_closer_and_say_so(tmp_path):
    coil, copper, said = export(printed(0.5, shape="hexagon", radii=[7, 14, 21, 28, 35]), tmp_path)
    kept = float(re.search(r"keep only (\S+) mm of the 6.5 mm", said)[1])
    assert kept >= 1
    assert abs(check_copper(coil, copper, kept)) < 0.03


def test_a_trace_as_wide_as_the_hole_does_not_miss_in_silence(tmp_path):
    coil, copper, said = export(printed(1.63, shape="hexagon", turns=4, spacing=0.27, inner_radius=1.26), tmp_path)
    assert check_copper(coil, copper) < -0.03
    assert "differs from the model's" in said


def test_an_approximate_inductance_model_is_named_as_the_cause(tmp_path):
    _, _, said = export(printed(0.2, turns=3, spacing=3, inner_radius=20, inductance_model="mohan"), tmp_path)
    assert re.search("differs from the model's .* inductance_model mohan", said)


def test_a_coil_that_would_lose_much_of_its_winding_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"tx: no room at the centre, which is 2\.3 mm across, for 3 plated holes"):
        export(printed(1.7, 6, turns=3, spacing=0.4, inner_radius=2), tmp_path)
