"""The package works once it is installed away from the checkout."""

import json
import shutil
import subprocess
import sys
import tarfile
import tomllib
import venv
from pathlib import Path

import pytest

import cobra

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


def copy_sources(target):
    generated = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "*.so", "__pycache__")
    return shutil.copytree(ROOT, target, ignore=generated)


def lowest_versions():
    """A pin for each requirement, but for the tools of development."""
    extras = PROJECT["project"]["optional-dependencies"]
    needed = [*PROJECT["build-system"]["requires"], *PROJECT["project"]["dependencies"]]
    needed += [need for name, needs in extras.items() if name != "dev" for need in needs]
    return [need.replace(">=", "==", 1) for need in needed]


def test_every_requirement_has_a_lower_bound():
    assert all(pin.partition(";")[0].count("==") == 1 for pin in lowest_versions())


def test_the_version_is_stated_alike():
    assert PROJECT["project"]["version"] == cobra.__version__


@pytest.mark.slow
def test_the_sdist_has_every_source_test_and_page(tmp_path):
    source = copy_sources(tmp_path / "source")
    wanted = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
    build = "from setuptools.build_meta import build_sdist; build_sdist('../dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True)
    (sdist,) = (tmp_path / "dist").iterdir()
    with tarfile.open(sdist) as archive:
        shipped = {name.partition("/")[2] for name in archive.getnames()}
    assert wanted - shipped == set()


@pytest.mark.slow
@pytest.mark.skipif(sys.version_info >= (3, 12), reason="the lowest versions are for Python 3.11")
def test_the_lowest_versions_build_and_pass_the_tests(tmp_path):
    source, python = copy_sources(tmp_path / "source"), tmp_path / "env/bin/python"
    venv.create(tmp_path / "env", with_pip=True)
    for words in (
        ["-m", "pip", "install", "pytest", *lowest_versions()],
        ["setup.py", "--quiet", "build_ext", "--inplace"],
        ["-m", "pytest", "--quiet"],
    ):
        subprocess.run([python, *words], cwd=source, check=True)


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


@pytest.mark.slow
@pytest.mark.skipif(not all(map(shutil.which, ("wine", "micromamba"))), reason="needs both tools")
def test_the_wheel_for_windows_passes_tests_under_wine():
    subprocess.run([ROOT / ".ci/wine"], check=True)
