"""The manual's examples run, and its links lead somewhere."""

import json
import os
import re
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from tests.docs.examples import PAGES, ROOT, Block, blocks, commands, run_command, run_page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page(page)


@pytest.mark.parametrize(
    "text",
    [
        "$ cobra check no-such-game\n",
        "$ cobra check higher-lower    # exit status 1\n",
        "$ cobra check higher-lower\nsecrets 99\n",
    ],
)
def test_a_wrong_example_fails(text):
    (command,) = commands(Block("console", "", text))
    with pytest.raises(AssertionError):
        run_command(command)


@pytest.mark.slow
def test_the_cluster_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (block,) = [block for page in PAGES for block in blocks(page) if block.starts_a_cluster]
    with socket.create_server(("127.0.0.1", 0)) as free:
        text = block.text.replace("8786", str(free.getsockname()[1]))
    *servers, client = commands(block._replace(text=text))
    with ExitStack() as stack:
        for server in servers:
            words = [sys.executable, "-m", *server.words[: server.words.index("&")]]
            process = subprocess.Popen(words, env=os.environ | {"PYTHONPATH": str(ROOT)})
            stack.enter_context(process)
            stack.callback(process.terminate)
        run_command(client)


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
    assert [page.name for page in PAGES[1:] if f"{page.name})" not in readme] == []
