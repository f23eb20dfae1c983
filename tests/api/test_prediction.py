"""`predict`, against shares worked out by hand and against a plain filter of the table."""

from random import Random

import pytest

import cobra

pandas, polars = map(pytest.importorskip, ("pandas", "polars"))

LAMPS = {
    "name": ["fuse", "plug", "lead", "tube"],
    "chance": [3, 1, 2, 4],
    "repair": ["fuse", "cable", "cable", "tube"],
    "glow": ["off", "blink", "blink", "dim"],
    "hum": ["no", "no", "yes", "no"],
}


def solved(table=LAMPS, **parameters):
    parameters = parameters or {"goal": "repair", "weight": "chance"}
    game = cobra.load(pandas.DataFrame(table), parameters)
    return cobra.solve(cobra.vary(game, until="inseparable"))


def pairs(found):
    return [(a, round(p, 6)) for a, p in zip(found["answer"], found["probability"], strict=True)]


@pytest.mark.parametrize("library", [pandas, polars])
@pytest.mark.parametrize("ask", ["auto", "value", "yes-no"])
def test_known_unknown_and_unseen_cells(library, ask):
    solution = solved(goal="repair", weight="chance", ask=ask)
    rows = {"GLOW": ["Off", None, "green", None], "hum": [False, True, False, None]}
    found = solution.predict(library.DataFrame(rows))
    assert isinstance(found, library.DataFrame)
    assert pairs(found) == [("fuse", 1), ("cable", 1), ("tube", 4 / 8), ("tube", 4 / 10)]


def test_the_index_is_kept_and_a_greedy_result_predicts_the_row():
    game = cobra.load(pandas.DataFrame(LAMPS), {"ignore": "chance,repair"})
    (result,) = cobra.analyze(game, ["parts"]).results
    rows = pandas.DataFrame(LAMPS, index=[7, 5, 3, 1])
    assert result.predict(rows).answer.to_dict() == rows.name.to_dict()
    assert result.predict(rows[:0]).shape == (0, 2)


def test_a_threshold_takes_a_number_that_the_table_lacks():
    table = {"kind": [1, 1, 2, 2, 3], "size": [0.5, 1.5, 2.5, 3.5, 9.5]}
    solution = solved(table, goal="kind", tests="size")
    found = solution.predict(pandas.DataFrame({"size": [-4, 1.2, 3.0, 3.5, 77, "big"]}))
    assert pairs(found) == [(1, 1), (1, 1), (2, 1), (2, 1), (3, 1), (1, 0.4)]


@pytest.mark.parametrize("seed", range(6))
def test_a_row_of_the_table_with_cells_hidden_gets_the_shares_of_the_rows_that_fit(seed):
    random = Random(seed)
    table = {test: random.choices([2, 3, 5], k=14) for test in "abcd"}
    table |= {"w": random.choices([1, 2, 7], k=14), "goal": random.choices("pqr", k=14)}
    frame = pandas.DataFrame(table)
    solution = solved(table, goal="goal", weight="w", ask=("auto", "value", "yes-no")[seed % 3])
    rows = frame[list("abcd")].map(lambda cell: cell if random.random() < 0.6 else None)
    for (_, row), (answer, share) in zip(
        rows.iterrows(), pairs(solution.predict(rows)), strict=True
    ):
        known = row.dropna()
        weights = frame[(frame[known.index] == known).all(axis=1)].groupby("goal").w.sum()
        assert weights[answer] == weights.max()
        assert share == pytest.approx(weights.max() / weights.sum(), abs=1e-6)


def test_falling_measurements_and_a_word_among_them():
    table = {"kind": [*"abcde"], "size": ["9.5", "7.5", "2.5", "0.5", "-"]}
    for count in (4, 5):
        solution = solved({k: v[:count] for k, v in table.items()}, goal="kind", tests="size")
        found = solution.predict(pandas.DataFrame({"size": table["size"][:count]}))
        assert pairs(found) == [(kind, 1) for kind in table["kind"][:count]]


@pytest.mark.parametrize("ask", ["auto", "value", "yes-no"])
def test_open_cells_in_their_rows_predict_as_their_cases_do(ask):
    table = {
        "name": [*"pqrs"],
        "wing": ["1.0-1.4", "1.2-1.6", "2.0", "-"],
        "tail": ["plain", "forked", "?", "plain|long"],
        "spots": ["no", "?", "yes", "yes"],
    }
    rows = {"wing": [1.3, 1.5, None, "-", None], "tail": [None, None, "plain", None, "long"]}
    rows = pandas.DataFrame(rows | {"spots": ["no", None, "yes", None, None]})
    expected = [("p", 2 / 3), ("q", 1), ("s", 0.6), ("s", 1), ("s", 0.6)]
    for way in ("rows", "cases"):
        game = cobra.load(pandas.DataFrame(table), {"open": way, "tests": "all", "ask": ask})
        found = cobra.solve(game).predict(rows)
        assert pairs(found) == [(name, round(share, 6)) for name, share in expected]


@pytest.mark.parametrize("ask", ["value", "yes-no"])
def test_a_test_that_errs_counts_once_though_the_strategy_repeats_it(ask):
    table = pandas.DataFrame({"name": ["ok", "bad"], "p": [3, 1], "load": [2, 5]})
    game = cobra.load(table, {"weight": "p", "error": 0.1, "ask": ask})
    found = cobra.solve(game, "success", max_depth=3).predict(pandas.DataFrame({"load": [2, 5]}))
    assert pairs(found) == [("ok", round(27 / 28, 6)), ("bad", 0.75)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (pandas.DataFrame({"hum": ["no"]}), "no column 'glow'"),
        (pandas.DataFrame({"glow": ["off"], "Glow": ["dim"]}), "two columns called 'glow'"),
        ([{"glow": "off"}], "Polars DataFrame, not list"),
    ],
)
def test_rows_that_cannot_be_read_are_refused(rows, message):
    with pytest.raises(cobra.InputError, match=message):
        solved().predict(rows)


def test_a_game_that_is_no_table_is_refused():
    with pytest.raises(cobra.InputError, match="'weigh' is none"):
        cobra.solve(cobra.load("lighter-coins")).predict(pandas.DataFrame(LAMPS))
