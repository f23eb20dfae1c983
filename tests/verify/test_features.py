"""The replay of goals, state, costs and decimals, on strategies that are written out here."""

import json
from fractions import Fraction

import pytest

import cobra
from cobra.language.notation import parse_experiment
from cobra.model.strategy import Figures, Strategy
from cobra.storage.design import save_design
from cobra.verify import ending
from cobra.verify.replay import InvalidError, replay
from tests.support.saving import save_strategy

ASK = "EXPERIMENT above(g : 1..4) OBSERVE x > g"
HALVES = ("above 2", {"no": None, "yes": None})
WHOLE = ("above 2", {"no": ("above 1", HALVES[1]), "yes": ("above 3", HALVES[1])})


def tree(game, node):
    if node is None:
        return None
    text, branches = node
    below = {name: tree(game, child) for name, child in branches.items()}
    return Strategy(cobra.Experiment(game.types[0], (int(text.split()[1]) - 1,)), below)


def played(text, node, **setting):
    game = cobra.vary(cobra.parse(f"SECRET x : 1..4 {text}"), **setting)
    return replay(game, tree(game, node))


@pytest.mark.parametrize("goal", ["x > 2", "y in 1..4 : y <= x <= y + 1"])
def test_a_play_ends_just_when_the_goal_is_known(goal):
    assert played(f"GOAL {goal} {ASK}", HALVES) == Figures(1, 4, 4, (0, 4))
    with pytest.raises(InvalidError, match="the play is over, but"):
        played(f"GOAL {goal} {ASK}", WHOLE)
    with pytest.raises(InvalidError, match=r"after above 1=yes: .*x = 2 and x = 3"):
        played(f"GOAL {goal} {ASK}", ("above 1", HALVES[1]))


def test_answers_that_fit_in_pairs_are_not_enough():
    text = f"CONSTRAINT x < 4 GOAL y in 1..3 : x != y {ASK}"
    with pytest.raises(InvalidError, match="no answer to the goal fits every secret"):
        played(text, None)


def test_a_known_goal_still_needs_a_final_outcome():
    with pytest.raises(InvalidError, match="the goal is known, but"):
        played(f"GOAL x > 2 {ASK} FINAL x > g", HALVES)


def test_the_state_bars_experiments():
    text = f"STATE left : 0..2 = {{}} {ASK} REQUIRE left > 0 NEXT left = left - outcome"
    assert played(text.format(2), WHOLE).total == 8
    with pytest.raises(InvalidError, match=r"2=yes: the state \[left = 0\] does not allow above 3"):
        played(text.format(1), WHOLE)


def test_final_reads_the_state_before_the_move():
    text = f"GOAL x > 2 STATE asked : bool = false {ASK} NEXT asked = true FINAL asked"
    twice = ("above 2", {"no": ("above 2", {"no": None}), "yes": ("above 2", {"yes": None})})
    assert played(text, twice).worst == 2
    with pytest.raises(InvalidError, match="must end on a final outcome"):
        played(text, HALVES)


def test_costs_read_parameters_state_and_outcome_and_weights_are_exact():
    text = f"""WEIGHT 0.1 x == 4 WEIGHT 0 x == 1 STATE last : 0..4 = 0
        {ASK} NEXT last = g COST 0.25 * abs(g - last) + outcome"""
    # The secrets cost 0.75, 1.75, 1.75 and 2.75.
    figures = Figures(Fraction(11, 4), Fraction(151, 40), Fraction(21, 10), (0, 0, 4))
    assert played(text, WHOLE) == figures


@pytest.mark.parametrize(
    ("clause", "reason"),
    [("NEXT left = left - outcome", "out of its domain"), ("COST g - 2", "negative COST")],
)
def test_a_play_that_breaks_the_game_is_invalid(clause, reason):
    with pytest.raises(InvalidError, match=reason):
        played(f"STATE left : 0..1 = 1 {ASK} {clause}", WHOLE)


@pytest.mark.parametrize("listed", [0, 100])
def test_until_inseparable_counts_experiments_that_are_not_available(listed, monkeypatch):
    monkeypatch.setattr(ending, "MOST_LISTED", listed)
    assert played(f"{ASK} REQUIRE g % 2 == 0", HALVES, until="inseparable").histogram == (0, 4)
    barred = f"STATE open : bool = false {ASK} REQUIRE g > 1 and (g == 2 or open)"
    with pytest.raises(InvalidError, match="above 3 separates what is left"):
        played(barred, HALVES, until="inseparable")


def test_decimal_figures_are_saved_as_numbers_and_checked(tmp_path):
    path, game = tmp_path / "out.json", cobra.parse(f"SECRET x : 1..4 {ASK} COST 0.1")
    strategy = tree(game, WHOLE)
    save_strategy(path, game, strategy, replay(game, strategy), claims={"bound": Fraction(4, 5)})
    assert json.loads(path.read_text())["notes"] == {"bound": 0.8}
    assert cobra.verify_file(game, path).figures["total"] == 0.8
    path.write_text(path.read_text().replace('"total": 0.8', '"total": 0.79'))
    assert "gives total as 0.79" in cobra.verify_file(game, path).reason


@pytest.mark.parametrize(("text", "valid"), [("above 2", True), ("above 1", False)])
def test_a_design_needs_only_the_goal(tmp_path, text, valid):
    game = cobra.parse(f"SECRET x : 1..4 GOAL x > 2 {ASK}")
    save_design(tmp_path / "out.json", game, [parse_experiment(game, text)], 4)
    assert cobra.verify_file(game, tmp_path / "out.json").valid is valid


def test_a_strategy_of_thousands_of_levels(tmp_path):
    size, path, strategy = 1500, tmp_path / "out.json", None
    game = cobra.parse(f"SECRET x : 1..{size} EXPERIMENT above(g : 1..{size}) OBSERVE x > g")
    for floor in reversed(range(size - 1)):
        strategy = Strategy(
            cobra.Experiment(game.types[0], (floor,)), {"no": None, "yes": strategy}
        )
    figures = Figures(size - 1, size * (size + 1) // 2 - 1, size, (0, *[1] * (size - 2), 2))
    save_strategy(path, game, strategy, figures, claims={"max_depth": size - 1})
    assert cobra.verify_file(game, path).valid
    save_strategy(path, game, strategy, figures, claims={"max_depth": size - 2})
    assert "above 10=yes; 1,479 more; above 1490=yes" in cobra.verify_file(game, path).reason
