"""What is imported when. The layers themselves are held by import-linter: see pyproject.toml."""

import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import cobra

PACKAGE = Path(cobra.__file__).parent
HEAVY = {"distributed", "highspy", "igraph", "openpyxl", "pysat", "regex._regex", "rich", "wcwidth"}


@pytest.mark.parametrize("command", ["check", "solve", "analyze"])
def test_a_small_game_loads_no_library_that_it_does_not_need(command):
    cobra.load("mastermind")  # the first run of all generates the parser
    words = [sys.executable, "-X", "importtime", "-m", "cobra", command, "mastermind", "--json"]
    run = subprocess.run(words, cwd=PACKAGE.parent, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "numpy" in loaded and loaded.isdisjoint(HEAVY)


@pytest.mark.parametrize("words", [[], ["--help"], ["--version"]])
def test_the_version_and_the_help_need_no_parser(words):
    words = [sys.executable, "-X", "importtime", "-m", "cobra", *words]
    run = subprocess.run(words, cwd=PACKAGE.parent, capture_output=True, text=True, check=True)
    assert "cobra" in run.stdout and "lark" not in run.stderr


def test_the_names_in_the_manual_are_the_public_ones():
    manual = (PACKAGE.parent / "docs/python.md").read_text("utf-8")
    functions = re.findall(r"^\| (`.*?) \|", manual[: manual.index("## Your own score")], re.M)
    shown = re.findall(r"`(\w+)", " ".join(functions)) + re.findall(r"cobra\.(\w+)", manual)
    shown += re.findall(r"`([A-Z][a-z]\w+)`", manual)
    assert len(set(shown)) > 30 and set(shown) - {"Fraction", "None"} <= set(cobra.__all__)
    assert all(callable(getattr(cobra, name)) for name in cobra.__all__)


def test_no_modules_import_each_other():
    grimp = pytest.importorskip("grimp")
    graph = grimp.build_graph("cobra", cache_dir=None)
    modules = graph.modules
    TopologicalSorter({m: graph.find_modules_directly_imported_by(m) for m in modules}).prepare()
