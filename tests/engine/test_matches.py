import cobra
from cobra.engine.batch import list_experiments
from cobra.engine.secrets import list_secrets
from cobra.engine.table.matches import matched_finals
from tests.support.random_games import random_game

HEAD = """
SECRET x[2] : 1..3
EXPERIMENT peek(i : 1..2)
  OBSERVE x[i]
  FINAL false
EXPERIMENT guess(g[2] : 1..4, spare : bool)
  REQUIRE g[1] != 2
  OBSERVE count(x[i] == g[i] for i in 1..2)
  FINAL """
FINALS = ["outcome == 2", "outcome == 1", "outcome >= 1", "x[1] == g[2]", "x[1] + 1 == g[1]"]


def test_a_join_finds_the_final_experiments_of_brute_force():
    games = [cobra.parse(HEAD + final) for final in FINALS]
    games += [cobra.load("mastermind", {"pegs": 2, "colors": 3}), *map(random_game, range(20))]
    joined = 0
    for game in games:
        secrets, batch = list_secrets(game), list_experiments(game.types)
        if (matched := matched_finals(secrets, batch)) is None:
            continue
        joined += 1
        moves = [batch[number] for number in range(len(batch))]
        for number, found in enumerate(zip(*matched, strict=True)):
            due = [i for i, e in enumerate(moves) if e.type.is_final(e.reading(secrets[number]))]
            assert found == (min(due, default=-1), len(due))
    assert joined >= 3
