"""The package works once it is installed away from the checkout."""

import json
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.slow
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_installed_cobra_analyzes_mastermind(way, tmp_path):
    def run(*words):
        return subprocess.run(words, cwd=tmp_path, check=True, stdout=subprocess.PIPE).stdout

    source = f"git+{ROOT.as_uri()}"
    if way == "wheel":
        run("git", "clone", "--quiet", ROOT, "clone")
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "./clone")
        (source,) = tmp_path.glob("cobra_games-*.whl")
    venv.create(tmp_path / "env", with_pip=True)
    run("env/bin/pip", "install", source)
    result = json.loads(run("env/bin/cobra", "analyze", "mastermind", "--json", "--html", "a.html"))
    assert result["strategies"][0]["total"] == 5801
    for game in json.loads(run("env/bin/cobra", "games", "--json"))["games"]:
        if game["name"] != "black-box":
            run("env/bin/cobra", "check", game["name"])
