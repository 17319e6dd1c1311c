import pytest

from wptopt.warning_kinds import distinct_warnings


@pytest.mark.parametrize(
    ("form", "figures", "expected"),
    [
        ("the ferrite reaches {} against 350 mT, and fails", ["300 mT", "1.2 T", "275 mT"], "275 mT to 1.2 T"),
        ("the gap is {}.", ["2 mm", "900 µm", "1 m"], "900 µm to 1 m"),
        ("may be off by up to {} %", ["23", "29", "9"], "29"),
        ("holds from 1 to 5, not {}, so", ["1,200", "-3", "1e+02"], "-3 to 1,200"),
    ],
)
def test_a_merged_warning_covers_every_figure(form, figures, expected):
    each = [[form.format(figure)] for figure in figures]
    assert distinct_warnings(each) == [form.format(expected)]
    assert distinct_warnings([distinct_warnings(each[:2]), each[2]]) == [form.format(expected)]


def test_digits_in_names_are_no_figures():
    texts = ["field.p1: weak", "field.p2: weak", "tx.backing.0: thin", "tx.backing.1: thin"]
    assert distinct_warnings([texts]) == texts
