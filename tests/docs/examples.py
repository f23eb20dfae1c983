"""Reads and runs the examples of the manual.

A block that names a file is saved under that name. A `cbg` block must parse, and a `python` block
is executed. Each line of an `sh` block is a command, and so is each `$` line of a `console` block.
A command must end with status 0, unless a comment such as `# exit status 1` follows it. The lines
under it must appear in its output, in order, and one like `outcome> 1 0` is typed into it.
"""

import io
import re
import shlex
import tomllib
from contextlib import redirect_stderr, redirect_stdout
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import cobra
from cobra.cli.main import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
# Their commands take up to hours, and some need files that the project does not have.
MEASUREMENTS = ("benchmarks.md", "records.md")
PROMPT = re.compile(r"\w+> (.*)")


class Block(NamedTuple):
    kind: str
    name: str
    text: str

    @property
    def starts_a_cluster(self):
        return self.kind == "sh" and self.text.startswith("dask ")


class Command(NamedTuple):
    words: list[str]
    typed: str
    shown: list[str]
    status: int


def blocks(page):
    found = re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.DOTALL)
    return [Block(*groups) for groups in found]


def commands(block):
    text = block.text.replace("\\\n", " ")
    if block.kind == "sh":
        text = re.sub(r"^(?=[^#\n])", "$ ", text, flags=re.MULTILINE)
    for line, below in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
        words, lines = shlex.split(line, comments=True), below.splitlines()
        typed = "".join(f"{found[1]}\n" for found in map(PROMPT.fullmatch, lines) if found)
        if "|" in words and words[0] in ("printf", "echo"):
            typed, words = words[1].replace("\\n", "\n"), words[words.index("|") + 1 :]
        shown = [line for line in lines if block.kind == "console" and not PROMPT.fullmatch(line)]
        stated = re.search(r"# exit status (\d+)$", line)
        yield Command(words, typed, shown, int(stated[1]) if stated else 0)


def run_page(page):
    """In the working directory."""
    names = {"__name__": "manual"}
    for block in blocks(page):
        if block.name:
            Path(block.name).write_text(block.text, "utf-8")
        if block.kind == "cbg":
            assert cobra.parse(block.text).unknowns
        elif block.kind == "python" and not block.name:
            exec(block.text, names)
        elif block.kind not in ("sh", "console"):
            assert not re.search(r"^\$ ", block.text, re.M), f"make this `console`: {block.text}"
        elif not block.starts_a_cluster:
            for command in commands(block):
                if command.words[0] != "cobra":
                    check_tool(command.words)
                elif page.name in MEASUREMENTS:
                    check_options(command.words)
                else:
                    run_command(command)


def called(words, typed=""):
    """The exit status, and the results followed by the messages."""
    with (
        mock.patch("sys.stdin", io.StringIO(typed)),
        redirect_stdout(io.StringIO()) as results,
        redirect_stderr(io.StringIO()) as messages,
    ):
        return main(words), results.getvalue() + messages.getvalue()


def run_command(command):
    status, output = called(command.words[1:], command.typed)
    context = f"\n$ {shlex.join(command.words)}\n{output[:2000]}"
    assert status == command.status, f"the command needs `# exit status {status}`{context}"
    output, at = " ".join(output.split()), 0
    for piece in (piece for line in command.shown for piece in line.split("...")):
        at = output.find(" ".join(piece.split()), at)
        assert at >= 0, f"{piece!r} is not printed{context}"


def check_options(words):
    status, usage = called([words[1], "--help"])
    options = {word for word in words if word.startswith("-")}
    assert status == 0 and options <= set(re.findall(r"--?[a-z][a-z-]*", usage)), words


def check_tool(words):
    """That what a build or an installation names exists. test_installation.py makes real ones."""
    match words:
        case ["make", target]:
            assert re.search(rf"^{target}:", (ROOT / "Makefile").read_text("utf-8"), re.M), words
        case ["pip", "install", requirement]:
            project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
            name, *extras = re.split(r"[\[,]", requirement.removesuffix("]"))
            assert name in (".", project["name"]), words
            assert set(extras) <= set(project["optional-dependencies"]), words
        case ["python", "-m", module, *_]:
            assert find_spec(module), words
        case _:
            raise AssertionError(f"the tests cannot run {words}")
