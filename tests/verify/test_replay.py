from dataclasses import replace

import pytest

from cobra.model import build
from cobra.model.experiment import Experiment, Outcome, Rule
from cobra.model.strategy import Figures, Strategy
from cobra.storage.strategy import Claims
from cobra.verify.replay import InvalidError, replay
from tests.support import brute_force
from tests.support.random_games import is_value, pegs_game, random_game

# One peg of three colours.
GAME = pegs_game(1, 3)
PEG, GUESS = build.field(0, 3), build.param(0, 3)


def changed(**changes):
    return replace(GAME, types=(replace(GAME.types[0], **changes),))


def guessing(game, *colours):
    """Guess the colours in turn until one is right."""
    strategy = None
    for turn, colour in reversed(list(enumerate(colours))):
        hit = {} if colour in colours[:turn] else {"1,0": None}
        miss = {} if len(set(colours[: turn + 1])) == 3 else {"0,0": strategy}
        strategy = Strategy(Experiment(game.types[0], (colour,)), hit | miss)
    return strategy


def test_the_figures_of_greedy_strategies_on_random_games():
    solved = 0
    for seed in range(120):
        game = random_game(seed, weights=seed % 4 == 1, costs=seed % 5 < 2, rules=seed % 7 < 3)
        game = replace(game, until_final=seed % 11 > 0)
        if played := brute_force.greedy_play(game, brute_force.GREEDY[seed % 4]):
            assert replay(game, played[0]) == played[1], seed
            solved += 1
    assert solved > 90


def test_a_strategy_that_ignores_the_rules_is_caught():
    caught = 0
    for seed in range(40):
        game = random_game(seed, rules=True)
        free = replace(game, types=tuple(replace(kind, rules=()) for kind in game.types))
        if not (played := brute_force.greedy_play(free, "parts")):
            continue

        def moved(node, game=game, free=free):
            kind = game.types[free.types.index(node.experiment.type)]
            branches = {name: child and moved(child) for name, child in node.branches.items()}
            return Strategy(Experiment(kind, node.experiment.params), branches)

        # A greedy choice that the rules allow is still the greedy choice under them.
        obedient = brute_force.greedy_play(game, "parts")
        if obedient is None or obedient[1] != played[1]:
            with pytest.raises(InvalidError, match="rules out"):
                replay(game, moved(played[0]))
            caught += 1
    assert caught > 5


def test_figures_by_hand():
    claims = Claims(3, True, Experiment(GAME.types[0], (2,)))
    assert replay(GAME, guessing(GAME, 2, 1, 0), claims) == Figures(3, 6, 3, (0, 1, 1, 1))
    assert replay(GAME, guessing(GAME, 0, 0, 1, 2)) == Figures(4, 8, 3, (0, 1, 0, 1, 1))


def test_the_empty_strategy_fits_a_game_that_is_over():
    guess = Experiment(GAME.types[0], (0,))
    assert replay(GAME.after(guess, (1, 0)), None) == Figures(0, 0, 1, (1,))
    with pytest.raises(InvalidError, match="final outcome"):
        replay(replace(GAME, constraint=is_value(PEG, 0)), None)


def test_a_prescribed_first_experiment_need_not_be_consistent():
    game = replace(GAME, constraint=build.negate(is_value(PEG, 0)))
    rest = guessing(game, 0, 1, 2).branches["0,0"]
    strategy = Strategy(first := Experiment(game.types[0], (0,)), {"0,0": rest})
    assert replay(game, strategy, Claims(consistent=True, first=first)).total == 5
    with pytest.raises(InvalidError, match="not consistent"):
        replay(game, strategy, Claims(consistent=True))


BOTH = (Outcome("1,0", build.equal(PEG, GUESS)), Outcome("0,0", build.TRUE))


@pytest.mark.parametrize(
    ("game", "colours", "claims", "reason"),
    [
        (GAME, (0,), None, "after guess 0=0,0: the play ends with 2 secrets left"),
        (GAME, (0, 1), None, "must end on a final outcome"),
        (GAME, (0, 1, 2), Claims(max_depth=2), "more than the 2 experiments"),
        (GAME, (0, 0, 1, 2), Claims(consistent=True), "guess 0 is not consistent"),
        (GAME, (0, 1, 2), Claims(first=Experiment(GAME.types[0], (1,))), "not start with guess 1"),
        (GAME, (3,), None, "outside its domain"),
        (replace(GAME, until_final=False), (0, 1, 2), None, "the play is over"),
        (replace(GAME, lies=1), (0, 1, 2), None, "allows lies"),
        (replace(GAME, constraint=build.FALSE), (), None, "no secret"),
        (replace(GAME, constraint=is_value(PEG, 0)), (0, 1, 2), None, "never reached"),
        (pegs_game(1, 4), (0, 1, 2), None, "no branch for outcome 0,0 of guess 2"),
        (pegs_game(10, 10), (), None, "more secrets than"),
        (changed(requirement=is_value(GUESS, 0)), (0, 1, 2), None, "does not allow guess 1"),
        (changed(rules=(Rule("guess", build.FALSE),)), (0, 1, 2), None, "rules out guess 1"),
        (changed(outcomes=BOTH, observations=()), (0, 1, 2), None, "2 outcomes of guess 0 hold"),
    ],
)
def test_each_fault_is_named(game, colours, claims, reason):
    with pytest.raises(InvalidError, match=reason):
        replay(game, guessing(game, *colours), claims)
