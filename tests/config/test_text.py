"""Decoding files."""

import pytest

from wptopt.config.text import read_text
from wptopt.errors import InputError

TEXT = "# coil\nthickness: 35 µm\ntemperature: 80 °C\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"]
)
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    path = tmp_path / "coil.yaml"
    path.write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert read_text(path, 1000) == TEXT


@pytest.mark.parametrize("encoding", ["cp932", "gbk", "cp949", "cp1253"])
def test_greek_unit_signs_in_other_code_pages(tmp_path, encoding):
    text = "thickness: 35 μm\nload: 10 Ω\n"
    (tmp_path / "coil.yaml").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "coil.yaml", 1000) == text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"x" * 101, "larger than the limit"),
        (b"PK\x03\x04\x14\x00\x00\x00\x08" * 5, "not a text"),
        (b"\xff\xfea", "damaged"),
    ],
)
def test_refusals(tmp_path, content, words):
    (tmp_path / "bad.yaml").write_bytes(content)
    with pytest.raises(InputError, match=f"bad.yaml: .*{words}"):
        read_text(tmp_path / "bad.yaml", 100)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent.yaml", 100)
    with pytest.raises(InputError, match="a folder"):
        read_text(tmp_path, 100)
    (tmp_path / "pad.yaml.txt").touch()  # as Notepad names it
    with pytest.raises(InputError, match=r"did you mean .*pad\.yaml\.txt"):
        read_text(tmp_path / "pad.yaml", 100)


def test_utf8_with_a_line_in_a_code_page(tmp_path):
    (tmp_path / "coil.yaml").write_bytes("# café\n".encode("cp1252") + TEXT.encode())
    assert read_text(tmp_path / "coil.yaml", 1000) == f"# café\n{TEXT}"
