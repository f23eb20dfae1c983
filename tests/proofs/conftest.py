import json

import pytest

from cobra.cli.main import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main(line.split())
        output, errors = capsys.readouterr()
        return status, json.loads(output) if "--json" in line and output else output + errors

    return run
