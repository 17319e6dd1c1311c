"""Every example in the README and the docs runs, page by page, and every link leads somewhere."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from wptopt.config import load
from wptopt.diagnostic_codes import CODES
from wptopt.model.engine.metrics import METRICS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def read(page):
    return page.read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def run_commands(code):
    for line in code.replace("\\\n", " ").splitlines():
        for command in line.split(" && "):
            program, _, arguments = command.removeprefix(".venv/bin/").partition(" ")
            if program == "wptopt":
                words = shlex.split(arguments.split(" > ")[0], comments=True)
                done = subprocess.run([sys.executable, "-m", "wptopt", *words], capture_output=True, text=True)
                assert done.returncode == 0, (command, done.stderr)


@pytest.mark.parametrize("page", [page for page in PAGES if "```" in read(page)], ids=name_of)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "configs", "configs")
    names = {}
    for language, code in BLOCK.findall(read(page)):
        assert language in ("python", "sh", "yaml", "text", "math")
        if language == "python":
            exec(compile(code, str(page), "exec"), names)
        elif language == "sh":
            run_commands(code)
        elif language == "yaml":
            file = Path(re.match(r"# (\S+\.yaml)", code)[1])
            file.write_text(code, encoding="utf-8")
            load(file)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    text = BLOCK.sub("", read(page))
    broken = [name for name in re.findall(r"\b(?:studies|configs|tests)/[\w/.]*\w", text) if not (ROOT / name).exists()]
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        headings = re.findall(r"^#+ (.*)", read(path), re.MULTILINE) if anchor and path.exists() else []
        anchors = ["", *(re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings)]
        if not path.exists() or anchor not in anchors:
            broken.append(f"{target}#{anchor}")
    assert not broken


def test_a_readme_lists_every_page():
    indexes = [page for page in PAGES if page.name == "README.md"]
    listed = {index.parent / target for index in indexes for target in re.findall(r"\]\(([^)#]+)", read(index))}
    assert [name_of(page) for page in PAGES[1:] if page not in listed] == []


def test_the_diagnostics_page_gives_each_code_a_kind_a_cause_and_a_remedy():
    page = read(ROOT / "docs" / "diagnostics.md")
    rows = re.findall(r"^\| `(\w+)` \| (doubt|advice) \| [^|]+ \| [^|]+ \|$", page, re.MULTILINE)
    assert sorted(rows) == sorted((name, "doubt" if code.is_doubt else "advice") for name, code in CODES.items())


def test_the_metrics_page_is_the_table():
    page = read(ROOT / "docs" / "metrics.md").replace("| |", "|  |")
    for metric in METRICS.values():
        if metric.kind != "key" and not metric.name.startswith("rx."):
            assert f"| `{metric.name.removeprefix('tx.')}` | {metric.unit} | {metric.meaning} |" in page
