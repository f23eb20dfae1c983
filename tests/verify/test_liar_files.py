import json

import pytest

import cobra


def pegs():
    return cobra.vary(cobra.load("mastermind", {"pegs": 2, "colors": 3}), lies=1)


def ulam():
    return cobra.load("ulam", {"n": 40})


@pytest.mark.parametrize(
    ("make", "alter", "reason"),
    [
        (pegs, lambda d: d["nodes"][0].pop("otherwise"), "needs a branch"),
        (pegs, lambda d: d["nodes"][0].update(otherwise=None), "the play ends, but both"),
        (pegs, lambda d: d["nodes"][0].update(otherwise=0), "a later node"),
        (pegs, lambda d: d["nodes"][0]["next"].popitem(), "the branches of"),
        (
            pegs,
            lambda d: d["nodes"][0].update(otherwise=d["nodes"][0]["next"]["0,0"]),
            "another state",
        ),
        (pegs, lambda d: d["nodes"].pop(), "is missing"),
        (pegs, lambda d: d["figures"].update(worst=4), "the check finds 5"),
        (pegs, lambda d: d["claims"].update(max_depth=4), "more than the 4"),
        (pegs, lambda d: d.update(form="counts"), "does not allow that"),
        (ulam, lambda d: d.update(form="tree"), "the form is"),
        (ulam, lambda d: d.update(start=[None]), "needs a step"),
        (ulam, lambda d: d.update(questions=d["questions"] - 1), "too heavy"),
        (ulam, lambda d: d.update(questions=d["questions"] + 1), "is not for"),
        (ulam, lambda d: d["steps"][0].update(counts=[38, 0], parts=[[19, 0]] * 2), "harder"),
        (
            ulam,
            lambda d: d["steps"][0].update(counts=[40, 0], parts=[[40, 0], [0, 0]]),
            "too heavy",
        ),
        (ulam, lambda d: d["steps"][0].update(parts=[[20, 0], [19, 0]]), "do not add up"),
        (ulam, lambda d: d["steps"].pop(), "there is no step"),
    ],
)
def test_an_altered_file_is_invalid(make, alter, reason, tmp_path):
    game, file = make(), tmp_path / "liar.json"
    cobra.solve(game).save(file)
    assert cobra.verify_file(game, file).valid
    assert not cobra.verify_file(cobra.vary(game, lies=game.lies + 1), file).valid
    document = json.loads(file.read_text())
    alter(document)
    file.write_text(json.dumps(document))
    assert reason in cobra.verify_file(game, file).reason
