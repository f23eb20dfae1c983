"""The line in which `verify` says what was proved is true when it is read alone."""

import pytest

from cobra.cli.main import main


@pytest.mark.parametrize(
    ("options", "line"),
    [
        ("", "optimal yes"),
        ("--first 1", "optimal among strategies that start with guess 1"),
        (
            "--max-depth 3 --consistent",
            "optimal among strategies that take at most 3 experiments and play only consistent "
            "experiments",
        ),
        (
            "-p n=4 --after 1=no --until known --lies 0",
            "optimal with n=4, with --after 1=no --until known --lies 0",
        ),
        ("--max-depth 0", "strategy none exists among strategies that take at most 0 experiments"),
    ],
)
def test_the_line_has_every_restriction(options, line, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.cbg").write_text(
        "PARAM n = 3 SECRET x : 1..n EXPERIMENT guess(g : 1..n) OBSERVE x == g FINAL x == g"
    )
    main(f"solve g.cbg {options} --proof p".split())
    capsys.readouterr()
    assert main(["verify", "g.cbg", "p"]) == 0
    lines = [" ".join(own.split()) for own in capsys.readouterr().out.splitlines()]
    assert [own for own in lines if "optimal" in own or "proof" in own] == [
        f"{line}: proof checked"
    ]
