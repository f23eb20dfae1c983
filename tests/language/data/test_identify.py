"""The optima of random tables, against a search that reads the table and knows no game."""

from fractions import Fraction
from functools import cache
from itertools import product
from math import inf
from random import Random

import pytest

import cobra

pytestmark = pytest.mark.filterwarnings("ignore::cobra.InputWarning")
VALUES = (("no", "yes"), ("red", "green", "blue"), ("0.5", "2", "10", "11"), ("1", "2", "3"))
RANGES = {"1-3": "1; 2; 3", "2 to 4": "2; 3; 4", "[1|3]": "1; 3", "{2 3}": "2; 3"}


def random_table(rng):
    """Rows of a name, a goal, a weight and cells; and the costs."""
    kinds = [rng.choice(VALUES) for _ in range(rng.randint(3, 5))]
    rows = [
        [f"r{n}", rng.choice("abc"), rng.choice(("1", "3", "0.25", "0")), *map(rng.choice, kinds)]
        for n in range(rng.randint(3, 8))
    ]
    rows[0][2] = "2"
    for _ in range(rng.randint(0, 3)):
        place = rng.randrange(len(kinds))
        rng.choice(rows[1:])[3 + place] = rng.choice(("?", "; ".join(rng.sample(kinds[place], 2))))
    if VALUES[3] in kinds:
        rng.choice(rows)[3 + kinds.index(VALUES[3])] = rng.choice(list(RANGES))
        rows[0][3 + kinds.index(VALUES[3])] = "2"
    return rows, [rng.choice(("1", "2", "0.5", "5", "0")) for _ in kinds]


def cases_of(rows, by_goal):
    """Each has what is to be found, a weight, and a value in each column."""
    rows = [[RANGES.get(cell, cell) for cell in row] for row in rows]
    columns = [
        {v for cell in own for v in cell.split("; ")} - {"?"} for own in zip(*rows, strict=True)
    ]
    domains = [{"yes", "no"} if own <= {"yes", "no"} else own for own in columns[3:]]
    cases = []
    for name, goal, weight, *cells in rows:
        ways = list(
            product(
                *(d if c == "?" else c.split("; ") for c, d in zip(cells, domains, strict=True))
            )
        )
        cases += [(goal if by_goal else name, Fraction(weight) / len(ways), way) for way in ways]
    return cases


def optimum(cases, costs, ask, objective):
    """A play also ends where no question separates what remains."""
    questions = []
    for cost, column in zip(costs, zip(*(way for _, _, way in cases), strict=True), strict=True):
        is_measured = "0.5" in column
        if ask == "value" or (ask == "auto" and not is_measured):
            questions.append((cost, column))
        elif column[0][0].isdigit():
            questions += [(cost, [float(c) <= float(v) for c in column]) for v in set(column)]
        else:
            questions += [(cost, [c == v for c in column]) for v in set(column)]

    @cache
    def least(members):
        if len({cases[m][0] for m in members}) == 1:
            return 0
        best = inf
        for cost, answers in questions:
            parts = {tuple(m for m in members if answers[m] == answers[own]) for own in members}
            if len(parts) > 1 and objective == "worst":
                best = min(best, Fraction(cost) + max(map(least, parts)))
            elif len(parts) > 1:
                weight = sum(cases[m][1] for m in members)
                best = min(best, Fraction(cost) * weight + sum(map(least, parts)))
        return 0 if best == inf else best

    return least(tuple(range(len(cases))))


def check_random_table(seed, path):
    rng = Random(seed)
    rows, costs = random_table(rng)
    tests = [f"t{n}" for n in range(len(costs))]
    path.write_text("".join(",".join(row) + "\n" for row in [["name", "g", "w", *tests], *rows]))
    ask, by_goal = rng.choice(("value", "yes-no", "auto")), rng.random() < 0.6
    given = {
        "tests": "all",
        "weight": "w",
        "ask": ask,
        "costs": dict(zip(tests, costs, strict=True)),
    }
    game = cobra.load(path, given | {"goal" if by_goal else "ignore": "g"})
    cases = cases_of(rows, by_goal)
    solvable = len({(goal, way) for goal, _, way in cases}) == len({way for _, _, way in cases})
    assert cobra.check(game).solvable == solvable
    game = game if solvable else cobra.vary(game, until="inseparable")
    for objective in ("average", "worst"):
        solution = cobra.solve(game, objective)
        assert solution.proved
        assert solution.upper_bound == optimum(cases, costs, ask, objective)


@pytest.mark.parametrize("seed", range(60))
def test_both_optima_equal_brute_force(seed, tmp_path):
    check_random_table(seed, tmp_path / "table.csv")


@pytest.mark.slow
def test_both_optima_equal_brute_force_on_many_tables(tmp_path):
    for seed in range(60, 3000):
        check_random_table(seed, tmp_path / "table.csv")
