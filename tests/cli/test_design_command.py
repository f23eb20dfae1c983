import json

import pytest

from cobra.cli.main import main

POOLS = ["group-testing", "-p", "items=4", "-p", "defectives=1"]


@pytest.fixture
def run(capsys):
    def run(*words):
        status = main([*map(str, words), "--json"])
        printed = capsys.readouterr()
        return status, json.loads(printed.out or "null"), printed.err

    return run


def test_a_design_is_saved_verified_and_used(run, tmp_path):
    file = tmp_path / "design.json"
    status, found, _ = run("design", *POOLS, "--lies", 1, "--save", file)
    assert (status, found["length"], found["lower_bound"], found["proved"]) == (0, 5, 5, True)
    status, verdict, _ = run("verify", "group-testing", file)
    assert (status, verdict["kind"], verdict["length"], verdict["lies"]) == (0, "design", 5, 1)
    status, checked, _ = run("design", *POOLS, "--lies", 1, "--load", file)
    assert (status, checked["experiments"]) == (0, found["experiments"])
    status, verdict, _ = run("verify", POOLS[0], file, *POOLS[1:], "--lies", 2)
    assert status == 1
    assert "confuses" in verdict["reason"]


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda body: body["experiments"].pop(), "confuses"),
        (lambda body: body["figures"].update(length=2), "gives length as 2"),
        (lambda body: body.pop("experiments"), "has no 'experiments'"),
        (lambda body: body["experiments"].append(7), "experiment 5 must be an object"),
        (
            lambda body: body["experiments"][0].update(experiment="guess 0 0 0", values=["0"] * 3),
            "does not allow",
        ),
    ],
)
def test_an_altered_file_is_invalid(run, tmp_path, damage, reason):
    file = tmp_path / "design.json"
    run("design", "bulls-and-cows", "-p", "pegs=3", "-p", "digits=4", "--save", file)
    body = json.loads(file.read_text())
    damage(body)
    file.write_text(json.dumps(body))
    status, verdict, _ = run("verify", "bulls-and-cows", file)
    assert status == 1
    assert reason in verdict["reason"]


def test_a_check_names_the_confused_secrets_and_saves_nothing(run, tmp_path):
    status, checked, _ = run("design", *POOLS, "--check", "{1,2};{1}", "--save", tmp_path / "d")
    assert (status, checked["identifies"], checked["classes"]) == (1, False, 3)
    assert [sorted(group) for group in checked["confused"]] == [
        ["defective = {3}", "defective = {4}"]
    ]
    assert not (tmp_path / "d").exists()


@pytest.mark.parametrize(
    ("pools", "outcomes", "status", "fits", "secret"),
    [
        ("{1,2};{1,3}", "no;yes", 0, 1, "defective = {3}"),
        ("{1,2};{1,3}", "1 0", 0, 1, "defective = {2}"),
        ("{1,2};{1,3}", "yes, yes", 0, 1, "defective = {1}"),
        ("{1};{2}", "yes;yes", 1, 0, None),
        ("{1};{2}", "no;no", 1, 2, None),
    ],
)
def test_decoding(run, pools, outcomes, status, fits, secret):
    code, decoded, _ = run("design", *POOLS, "--check", pools, "--decode", outcomes)
    assert (code, decoded["fits"], decoded["secret"]) == (status, fits, secret)


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["bulls-and-cows", "--check", "0123;0011"], 2, "must differ"),
        ([*POOLS, "--check", "{1};{2}", "--decode", "no"], 2, "2 in all, not 1"),
        ([*POOLS, "--check", "{1}", "--decode", "maybe"], 2, "is not an outcome"),
        ([*POOLS, "--decode", "no;no", "--time-limit", "1"], 2, "--check or --load"),
        ([*POOLS, "--time-limit", "nan"], 2, "time limit"),
        ([*POOLS, "--lies", "1000"], 2, "at most 100 lies"),
        ([*POOLS, "--load", "no-such-file.json"], 2, "cannot read"),
        (["guess-who"], 2, "two players"),
        (["wordle", "-p", "hard=true", "--lies", "1"], 2, "LATER"),
        (["wordle", "-p", "hard=true"], 1, "legal whatever the outcomes"),
        (["counterfeit-coin", "-p", "coins=2"], 1, "unsolvable"),
    ],
)
def test_refusals(run, words, status, message):
    code, _, errors = run("design", *words)
    assert code == status
    assert message in errors


def test_a_known_secret_needs_no_experiment(run):
    status, found, _ = run("design", *POOLS, "--after", "{1}=yes")
    assert (status, found["experiments"], found["proved"]) == (0, [], True)
