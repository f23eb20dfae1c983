"""Open cells that stay in their rows, and tests that err, against a search that lists the cases."""

import json
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import inf
from random import Random

import numpy as np
import pytest

import cobra
from cobra.cli.main import main
from cobra.engine.beliefs import alike
from cobra.engine.beliefs.belief import Beliefs
from cobra.engine.beliefs.position import BeliefPosition
from cobra.errors import LimitError, UnsolvableError
from cobra.model.objective import OBJECTIVES, SUCCESS
from cobra.strategies.optimal import beliefs
from cobra.strategies.task import Task
from cobra.strategies.uncertain.following import follow
from cobra.strategies.uncertain.greedy import SCORES, Greedy, greedy_plan
from tests.language.data.test_identify import cases_of, optimum, random_table

pytestmark = pytest.mark.filterwarnings("ignore::cobra.InputWarning")


def written(path, rows):
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


def opened(rng, folder, **given):
    """A game, its cases, and the costs of its tests."""
    rows, costs = random_table(rng)
    tests = [f"t{n}" for n in range(len(costs))]
    by_goal = rng.random() < 0.6
    path = written(folder / "table.csv", [["name", "g", "w", *tests], *rows])
    given = {"tests": "all", "weight": "w", "costs": dict(zip(tests, costs, strict=True))} | given
    game = cobra.load(path, given | {"goal" if by_goal else "ignore": "g"})
    return game, cases_of(rows, by_goal), costs


def questions_of(cases, costs, ask):
    for cost, column in zip(costs, zip(*(way for _, _, way in cases), strict=True), strict=True):
        if ask == "value" or column[0] in ("yes", "no"):
            yield Fraction(cost), column
        elif column[0][0].isdigit() and len(set(column)) > 1:
            bounds = sorted(set(map(float, column)))[:-1]
            yield from ((Fraction(cost), [float(c) <= v for c in column]) for v in bounds)
        else:
            yield from ((Fraction(cost), [c == v for c in column]) for v in set(column))


def least_with_penalty(cases, questions, penalty, depth, error=0):
    """Where `error` is given, every question has two answers."""

    @cache
    def least(weights, left):
        shares = {}
        for (answer, _, _), weight in zip(cases, weights, strict=True):
            shares[answer] = shares.get(answer, 0) + weight
        best = penalty * (sum(weights) - max(shares.values()))
        for cost, answers in questions if left and best else ():
            total = cost * sum(weights)
            for said in {*answers, None} if error and len(set(answers)) == 1 else set(answers):
                odds = (1 - error if own == said else error for own in answers)
                total += least(tuple(w * p for w, p in zip(weights, odds, strict=True)), left - 1)
            best = min(best, total)
        return best

    return least(tuple(weight for _, weight, _ in cases), depth)


def proved(game, folder, *objective, **limits):
    """The optimum, once the saved strategy has been replayed by the plain rules."""
    try:
        solution = cobra.solve(game, *objective, **limits)
    except UnsolvableError:
        return inf
    assert solution.proved
    if solution.figures is None:
        return inf
    solution.save(folder / "saved.json")
    assert cobra.verify_file(game, folder / "saved.json").valid
    return solution.upper_bound


def check_rows(seed, folder):
    rng = Random(seed)
    ask = rng.choice(("value", "yes-no"))
    game, cases, costs = opened(rng, folder, ask=ask, open="rows")
    solvable = len({(goal, way) for goal, _, way in cases}) == len({way for _, _, way in cases})
    assert cobra.check(game).solvable == solvable
    for objective in ("average", "worst"):
        expected = optimum(cases, costs, ask, objective) if solvable else inf
        assert proved(game, folder, objective) == expected
    expected = least_with_penalty(cases, list(questions_of(cases, costs, ask)), 9, 2)
    assert proved(game, folder, penalty=9, max_depth=2) == expected
    if solvable:
        (greedy,) = cobra.analyze(game, ["ent-models"]).results
        assert greedy.figures.total >= optimum(cases, costs, ask, "average")


def check_errors(seed, folder):
    game, cases, costs = opened(Random(seed), folder, ask="yes-no", error="10%")
    questions = list(questions_of(cases, costs, "yes-no"))
    expected = least_with_penalty(cases, questions, 20, 2, Fraction(1, 10))
    assert proved(game, folder, penalty=20, max_depth=2) == expected


@pytest.mark.parametrize("seed", range(16))
def test_the_optima_of_rows_equal_those_of_their_cases(seed, tmp_path):
    check_rows(seed, tmp_path)


@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_with_errors_equals_brute_force(seed, tmp_path):
    check_errors(seed, tmp_path)


@pytest.mark.slow
def test_many_tables(tmp_path):
    for seed in range(6, 600):
        check_rows(seed, tmp_path)
        check_errors(seed, tmp_path)


def wide(folder, unknown):
    """Two tests tell the rows apart, and the last row has 2 ** `unknown` cases."""
    rows = [
        ["name", "a", "b", *(f"t{n}" for n in range(unknown))],
        ["p", "no", "no", *["no"] * unknown],
        ["q", "no", "yes", *["no"] * unknown],
        ["r", "yes", "yes", *["yes"] * unknown],
        ["s", "yes", "no", *["?"] * unknown],
    ]
    return written(folder / "wide.csv", rows)


@pytest.mark.parametrize("unknown", [30, 140])
def test_cases_too_many_to_list_or_to_count_in_128_bits(unknown, tmp_path):
    game = cobra.load(wide(tmp_path, unknown))
    assert cobra.check(game).secrets == 4
    solution = cobra.solve(game)
    assert (solution.proved, solution.figures.total) == (True, 8)


@pytest.mark.parametrize("seed", range(4))
def test_bounds_hold_where_the_weights_are_exact_for_only_a_few_moves(seed, tmp_path, monkeypatch):
    rng, cells = Random(seed), ["1", "2", "3", "4", "1", "4", "1|2", "2|3|4"]
    rows = [[f"r{n}", n, *rng.choices(cells, k=7)] for n in range(7)]
    path = written(tmp_path / "t.csv", [["name", *"kabcdefg"], *rows])
    costs = {"k": 3} | dict.fromkeys("abcdefg", 2)
    given = {"tests": "all", "ask": "yes-no", "costs": costs}
    optimum = cobra.solve(cobra.load(path, given)).upper_bound
    for most in (2_000, 20_000, 200_000):
        monkeypatch.setattr(beliefs, "GREATEST_TOTAL", most)
        solution = cobra.solve(cobra.load(path, given | {"open": "rows"}))
        assert (
            14 < solution.lower_bound <= optimum <= solution.upper_bound == solution.figures.total
        )


def test_thresholds_on_one_range_agree_with_each_other(tmp_path, capsys):
    rows = [["name", "wing", "tail"], ["p", "10-24", "a"], ["q", "13-20", "b"], ["r", "1-12", "b"]]
    path, totals = written(tmp_path / "t.csv", rows), []
    for way in ("rows", "cases"):
        after = ["--after", "wing is at most 18=yes", "--after", "wing is at most 11=no"]
        given = ["-p", f"open={way}", "-p", "tests=all", "--save", str(tmp_path / way)]
        assert main(["solve", str(path), *given, *after, "--json"]) == 0
        totals.append(json.loads(capsys.readouterr().out)["total"])
        assert main(["verify", str(path), str(tmp_path / way)]) == 0
        capsys.readouterr()
    assert totals[0] == totals[1]


def test_the_key_the_page_and_a_play(tmp_path, capsys):
    path = wide(tmp_path, 30)
    solution = cobra.solve(cobra.load(path))
    assert all(f"name = {row}" in cobra.render(solution, "key") for row in "pqrs")
    page = cobra.render(solution, "html")
    assert "How the columns were read" in page and "no, yes; 1 unknown" in page
    assert main(["play", str(path), "--secret", "s", "--seed", "1"]) == 0
    assert "name = s" in capsys.readouterr().out.splitlines()[-1]


def test_lies_are_refused(tmp_path):
    with pytest.raises(cobra.InputError, match="stay in their rows is not supported with lies"):
        cobra.solve(cobra.vary(cobra.load(wide(tmp_path, 30)), lies=1), "worst")


def test_rows_that_may_look_alike_are_named(tmp_path):
    rows = [["name", "a", "b"], ["p", "no", "?"], ["q", "yes", "yes"], ["r", "?", "no"]]
    game = cobra.load(written(tmp_path / "t.csv", rows), {"open": "rows"})
    assert "[name = p] and [name = r]" in cobra.check(game).finding
    with pytest.raises(UnsolvableError, match="name = r"):
        cobra.analyze(game)
    # Of p and r, the halves that answer no twice cannot both be named.
    assert cobra.solve(game, "success", max_depth=2).figures.success == Fraction(5, 6)


PUMP = [["name", "p", "hum", "glow"], ["ok", 3, "neg", "off"], ["bad", 1, "pos", "dim"]]


def pump(folder, *costs, **given):
    given |= {"costs": written(folder / "costs.csv", costs)} if costs else {}
    return cobra.load(written(folder / "pump.csv", PUMP), {"weight": "p", "tests": "hum"} | given)


@pytest.mark.parametrize(
    "costs",
    [
        [["test", "cost", "sensitivity", "specificity"], ["hum", 2, 0.8, 0.9]],
        [["Specificity (%)", "Sensitivity (%)", "test"], ["90%", "80%", "hum"], [1, 1, "glow"]],
    ],
)
def test_sensitivity_is_about_the_positive_result(costs, tmp_path):
    solution = cobra.solve(pump(tmp_path, *costs, error=0.5), "success", max_depth=1)
    assert solution.figures.success == (3 * Fraction("0.9") + Fraction("0.8")) / 4
    assert solution.figures.worst == (2 if "cost" in costs[0] else 1)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["hum", 95, 0.9], "a sensitivity is a probability"),
        (["hum", 0.9, ""], "a specificity is a probability"),
        (["hun", 0.9, 0.9], "no test 'hun'"),
        (["glow", 0.8, 0.9], "whether 'off' or 'dim' is the positive result"),
    ],
)
def test_a_bad_accuracy_is_refused_with_its_line(row, message, tmp_path):
    with pytest.raises(cobra.InputError, match=message) as caught:
        pump(tmp_path, ["test", "sensitivity", "specificity"], row, tests="all")
    assert (caught.value.place.file, caught.value.place.line) == (str(tmp_path / "costs.csv"), 2)


def test_errors_that_cannot_be_had(tmp_path):
    with pytest.raises(cobra.InputError, match="error is a probability"):
        pump(tmp_path, error=5)
    with pytest.raises(cobra.InputError, match="one for specificity"):
        pump(tmp_path, ["test", "sensitivity"], ["hum", 0.9])
    with pytest.raises(cobra.InputError, match="ask=guess does not go"):
        pump(tmp_path, error=0.1, ask="guess")
    with pytest.raises(LimitError, match="tests that err"):
        cobra.load(wide(tmp_path, 30), {"error": 0.1})


def random_matrix(rng, folder, size):
    """Every kind of open cell, with weights, costs, and sometimes a goal."""
    pools = [
        ["yes", "no", "?"],
        [*"abc", "a|b", "?"],
        ["1.7", "2", "4", "1.5-2.3", "?", "-"],
        ["0.5", "1.1", "1.2", "2", "3.1", "1-1.4", "0.5|2", "?"],
        ["0.5", "1.1", "1.2", "2", "3.1", "7", "?"],
        [*"pq"],
    ]
    columns = rng.choices(pools, k=rng.randint(5, 16))
    rows = [
        [f"r{n}", rng.choice("xyz"), rng.choice((1, 2, 7)), *map(rng.choice, columns)]
        for n in range(size)
    ]
    rows[0][-1] = "p|q"
    tests = [f"t{n}" for n in range(len(columns))]
    given = {"tests": "all", "weight": "w", rng.choice(("goal", "ignore")): "g", "open": "rows"}
    given |= {"costs": {test: rng.choice((1, 2.5)) for test in tests}}
    given |= {"ask": rng.choice(("auto", "value", "yes-no"))}
    return cobra.load(written(folder / "t.csv", [["name", "g", "w", *tests], *rows]), given)


def edges(engine, belief):
    """All moves but the thresholds that lie next to no end of a remaining row's values."""
    lasting, moves = engine.tables.lasting, []
    for kind, own in enumerate(engine.game.types):
        first, end = engine.tables.batch.starts[kind : kind + 2]
        left, cuts = lasting.left(belief.public, kind), {1}
        for hidden in belief.hidden:
            ways = set(lasting.ways_left(lasting.cells[hidden, kind], left))
            cuts |= {min(max(cut, 1), end - first) for cut in ways ^ {way + 1 for way in ways}}
        assert lasting.cuts[kind] or "at most" not in own.name or end - first == 1
        moves += (
            [first + cut - 1 for cut in sorted(cuts)] if lasting.cuts[kind] else range(first, end)
        )
    return np.array(moves, np.int32)


def check_playout(seed, tmp_path):
    rng = Random(seed)
    game, name = random_matrix(rng, tmp_path, 7), rng.choice(list(SCORES))
    engine = Beliefs(game)
    greedy, task = Greedy(engine, name), Task(SUCCESS, 4)
    if not engine.inseparable:
        task = Task(OBJECTIVES[rng.choice(("average", "worst"))])

    def rule(belief, made):
        # By entropy, the best threshold of all is at an edge. The other scores try no others.
        is_convex = name == "ent-models" and task.objective.adds
        return next(iter(greedy.ranked(belief, None if is_convex else edges(engine, belief))), None)

    found, expected = (
        greedy_plan(BeliefPosition(engine), task, name, None),
        follow(engine, task, rule, task.max_depth),
    )
    assert found.figures() == expected.figures()
    assert [(own.experiment, list(own.details.items())) for own in found.strategy().nodes()] == [
        (own.experiment, list(own.details.items())) for own in expected.strategy().nodes()
    ]


@pytest.mark.parametrize("seed", range(12))
def test_the_kernel_plays_as_greedy_play_does_move_by_move(seed, tmp_path):
    check_playout(seed, tmp_path)


def test_greedy_play_finds_the_rows_of_weight_0_too(tmp_path):
    rows = [["name", "w", "a", "b"], ["p", 1, "x", "?"], ["q", 0, "y", "u|v"], ["r", 0, "y|z", "w"]]
    game = cobra.load(written(tmp_path / "t.csv", rows), {"weight": "w", "open": "rows"})
    (result,) = cobra.analyze(game, ["ent-models"]).results
    assert (result.figures.total, result.figures.histogram) == (1, (0, 1, 2))


@pytest.mark.slow
def test_many_playouts(tmp_path):
    for seed in range(12, 400):
        check_playout(seed, tmp_path)


@pytest.mark.parametrize("seed", range(12))
def test_rows_that_look_alike_are_found_in_halves(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(alike, "FEW", 2)
    rng = Random(seed)
    rows = [rng.choices(["a", "b", "c", "a|c", "?"], k=8) for _ in range(12)]
    table = [["name", *"stuvwxyz"], *([f"r{n}", *row] for n, row in enumerate(rows))]
    game = cobra.load(written(tmp_path / "t.csv", table), {"open": "rows", "tests": "all"})
    pairs = {
        (f"name = r{a}", f"name = r{b}")
        for a, b in combinations(range(len(rows)), 2)
        if all(
            "?" in (own, other) or set(own) & set(other)
            for own, other in zip(rows[a], rows[b], strict=True)
        )
    }
    assert Beliefs(game).inseparable in (pairs or [()])
