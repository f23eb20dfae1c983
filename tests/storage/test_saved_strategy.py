from dataclasses import replace

import pytest

from cobra.model.declaration import Declaration
from cobra.model.experiment import Experiment
from cobra.model.strategy import Figures, Strategy
from cobra.storage.document import DocumentError, read_document, write_document
from cobra.storage.strategy import load_strategy
from tests.support import brute_force
from tests.support.random_games import pegs_game, random_game
from tests.support.saving import save_strategy

ANY_FIGURES = Figures(0, 0, 1, (1,))


def flat(strategy):
    nodes = [strategy]
    for node in nodes:
        nodes += node.branches.values() if node else ()
    return [node and (node.experiment, list(node.branches)) for node in nodes]


def test_strategies_read_back(tmp_path):
    path = tmp_path / "out.json"
    for seed in range(24):
        game = random_game(seed, finals="none")
        if played := brute_force.greedy_play(game, "parts"):
            save_strategy(path, game, *played)
            assert flat(load_strategy(path, game)) == flat(played[0])
            assert f'"experiment": "{played[0].experiment}"' in path.read_text()


def test_depth_is_no_limit(tmp_path):
    game, strategy = pegs_game(1, 2), None
    for _ in range(3000):
        strategy = Strategy(Experiment(game.types[0], (0,)), {"0,0": strategy})
    save_strategy(tmp_path / "out.json", game, strategy, ANY_FIGURES)
    assert flat(load_strategy(tmp_path / "out.json", game)) == flat(strategy)


def test_values_go_by_name_even_with_spaces_or_in_another_order(tmp_path):
    def game_over(words):
        game = pegs_game(1, 3)
        parameters = (Declaration("word", "value", words), Declaration("some", "set", words))
        return replace(game, types=(replace(game.types[0], parameters=parameters),))

    old, new = game_over(("a b", "c,d", "}")), game_over(("}", "a b", "c,d"))
    strategy = Strategy(Experiment(old.types[0], (0, 0, 1, 1)), {})
    save_strategy(tmp_path / "out.json", old, strategy, ANY_FIGURES)
    assert load_strategy(tmp_path / "out.json", new).experiment.params == (1, 1, 0, 1)


def test_claims_that_no_replay_can_check_are_kept_as_notes(tmp_path):
    claims = {"max_depth": 4, "proved": True}
    save_strategy(tmp_path / "out.json", pegs_game(1, 2), None, ANY_FIGURES, {}, claims)
    body = read_document(tmp_path / "out.json").body
    assert body["claims"] == {"max_depth": 4, "consistent": False, "first": None}
    assert body["notes"] == {"proved": True}


def test_another_kind_of_result_is_no_strategy(tmp_path):
    write_document(tmp_path / "out.json", "other", pegs_game(1, 2), {}, {})
    with pytest.raises(DocumentError, match="not a strategy"):
        load_strategy(tmp_path / "out.json", pegs_game(1, 2))
