"""Runs the examples of the manual.

A `cbg` block must parse, and is saved if it names a file. A `python` block is executed. In a
`console` block each `$ cobra` line is run, and the lines under it must appear, in order.
"""

import io
import json
import re
import shlex
from pathlib import Path

import pytest

import cobra
from cobra.cli.main import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_session(text, capsys, monkeypatch):
    for command, shown in re.findall(
        r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE
    ):
        words = shlex.split(command.replace("\\\n", " "), comments=True)
        typed = ""
        if "|" in words and words[0] in ("printf", "echo"):
            typed, words = words[1].replace("\\n", "\n"), words[words.index("|") + 1 :]
        assert words[0] == "cobra", command
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        assert main(words[1:]) in (0, 1), command
        output = " ".join("".join(capsys.readouterr()).split())
        at = 0
        for piece in (piece for line in shown.splitlines() for piece in line.split("...")):
            at = output.find(" ".join(piece.split()), at)
            assert at >= 0, f"{command}: {piece!r} is not in: {output[:2000]}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "games").symlink_to(ROOT / "games")
    names = {"__name__": "manual"}
    text = page.read_text("utf-8")
    for kind, name, block in re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", text, re.M | re.DOTALL):
        if name:
            Path(name).write_text(block, "utf-8")
        if kind == "cbg":
            assert cobra.parse(block).unknowns
        elif kind == "python" and not name:
            exec(block, names)
            capsys.readouterr()
        elif kind == "console":
            run_session(block, capsys, monkeypatch)


def test_the_notebook_runs_and_plots_its_sweep():
    names = {}
    for cell in json.loads((ROOT / "docs/pooling.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert "<svg" in names["sweep"]._repr_html_()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
