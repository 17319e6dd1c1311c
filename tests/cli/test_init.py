"""wptopt init."""

from pathlib import Path

import pytest

from wptopt.config import load

EXAMPLES = sorted((Path(__file__).parents[2] / "configs").glob("*.yaml"))


def test_the_default_is_the_disk_pair(wptopt, tmp_path):
    assert wptopt("init") == (0, "Wrote disk_pair.yaml. Next: wptopt run disk_pair.yaml\n", "")
    assert [path.name for path in tmp_path.iterdir()] == ["disk_pair.yaml"]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_is_listed_and_written_and_loads(wptopt, example):
    assert example.read_text(encoding="utf-8").startswith("# ")
    assert f"\n{example.stem} " in wptopt("init", "--list").out
    result = wptopt("init", example.stem)
    assert Path(example.name).read_bytes() == example.read_bytes()
    assert f"wptopt {'run' if load(example.name).variables else 'eval'} {example.name}" in result.out


@pytest.mark.parametrize("name", ["disk_pair.yaml", "Disk-Pair", "disk_pair.yml"])
def test_spellings_of_a_name_and_a_second_time(wptopt, name):
    assert wptopt("init", name).status == 0
    again = wptopt("init", name)
    assert (again.status, "already here" in again.out) == (0, True)


def test_an_edited_file_is_kept(wptopt):
    Path("disk_pair.yaml").write_text("name: mine\n")
    result = wptopt("init")
    assert (result.status, result.out) == (2, "")
    assert "disk_pair.yaml exists" in result.err
    assert Path("disk_pair.yaml").read_text() == "name: mine\n"


def test_a_folder_or_link_of_that_name_is_kept(wptopt, tmp_path):
    target = Path("disk_pair.yaml")
    target.mkdir()
    assert wptopt("init").status == 2
    target.rmdir()
    target.symlink_to("elsewhere.yaml")
    assert wptopt("init").status == 2
    assert not (tmp_path / "elsewhere.yaml").exists()


@pytest.mark.parametrize("name", ["disk", "../pyproject.toml"])
def test_an_unknown_example_lists_the_known(wptopt, tmp_path, name):
    result = wptopt("init", name)
    assert (result.status, "disk_pair" in result.err) == (2, True)
    assert not list(tmp_path.iterdir())
