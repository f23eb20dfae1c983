"""Lists of unequal length, indexed by an unknown, as people write graphs."""

import pytest

import cobra
from cobra.errors import InputError
from cobra.language.load import parse_game
from tests.support import brute_force

PARENTS = {1: [3, 5], 2: [], 3: [2], 4: [1, 3, 3], 5: [2]}
ABOVE = {1: 3, 2: 0, 3: 2, 4: 1, 5: 2}
GRAPH = f"""
    LET other = ['a', 7, (1, 2, 3, 4)]
    LET parents = {list(PARENTS.values())}
    LET above = {list(ABOVE.values())}
    LET around = [{{3, 5}}, {{}}, {{2}}, {{1, 3}}, {{2}}]
    LET pairs = [[3, 5], [2, 2], [2, 2], [1, 3], [2, 2]]
    LET reaches(a, c) = a == c or any(reaches(a, p) for p in parents[c])
    LET meets(a, c) = a == c or any(meets(a, p) for p in around[c])
    LET leads(a, c) = a == c or c != 2 and any(leads(a, p) for p in pairs[c])
    LET walks(a, c, seen) = a == c
      or any(walks(a, p, seen + {{c}}) for p in parents[c] if p not in seen)
    LET depth(c) = if above[c] == 0 then 0 else 1 + depth(above[c])
    LET height(c) = max(1 + height(p) for p in parents[c] else 0)
    SECRET x : 1..5
    LET unused = other[min(x, 3)]
    EXPERIMENT e(c : 1..5) OBSERVE """


def reaches(a, c):
    return a == c or any(reaches(a, p) for p in PARENTS[c])


MEANINGS = {
    "size(parents[c]) + size(parents[x])": lambda x, c: len(PARENTS[c]) + len(PARENTS[x]),
    "x in parents[c]": lambda x, c: x in PARENTS[c],
    "sum(parents[c])": lambda x, c: sum(PARENTS[c]),
    "count(p > x for p in parents[c])": lambda x, c: sum(p > x for p in PARENTS[c]),
    "size({q for p in parents[x] for q in parents[p]})": lambda x, c: len(
        {q for p in PARENTS[x] for q in PARENTS[p]}
    ),
    "sum(k * parents[c][k] for k in 1..size(parents[c]))": lambda x, c: sum(
        k * p for k, p in enumerate(PARENTS[c], 1)
    ),
    "if x <= size(parents[c]) then parents[c][x] else 0": lambda x, c: [*PARENTS[c], *[0] * 5][
        x - 1
    ],
    "disjoint(parents[c], parents[x])": lambda x, c: not {*PARENTS[c]} & {*PARENTS[x]},
    "distinct(parents[c] + [x])": lambda x, c: len({*PARENTS[c], x}) == len(PARENTS[c]) + 1,
    "parents[c] == [x] or parents[x] == []": lambda x, c: PARENTS[c] == [x] or not PARENTS[x],
    "parents[c] == parents[x]": lambda x, c: PARENTS[c] == PARENTS[x],
    "sum(if c > 2 then [x, c] else [x])": lambda x, c: x + c * (c > 2),
    "sum(if x > 2 then parents[c] else [x])": lambda x, c: sum(PARENTS[c]) if x > 2 else x,
    "x in [1..2, 2..5, [], [1], 1..1][c]": lambda x, c: (
        x in [(1, 2), (2, 3, 4, 5), (), [1], [1]][c - 1]
    ),
    "size(['a', 'to', 'the', 'of', 'I'][x])": lambda x, c: (1, 2, 3, 2, 1)[x - 1],
    "reaches(x, c)": reaches,
    "meets(x, c)": reaches,
    "leads(x, c)": reaches,
    "walks(x, c, {})": reaches,
    "depth(x) + depth(c)": lambda x, c: sum((2, 0, 1, 3, 1)[k - 1] for k in (x, c)),
    "height(x)": lambda x, c: (2, 0, 1, 3, 1)[x - 1],
}


@pytest.mark.parametrize("text", MEANINGS)
def test_rows_mean_what_they_do_in_python(text):
    for experiment in brute_force.experiments(parse_game(GRAPH + text)):
        found = [experiment.reading((x,))[0] for x in range(5)]
        assert found == [MEANINGS[text](x, experiment.params[0] + 1) for x in range(1, 6)]


def test_an_index_past_a_short_row_is_refused():
    with pytest.raises(InputError, match="past the end of its list"):
        parse_game(GRAPH + "parents[c][1]")


def test_bisecting_a_history():
    solution = cobra.solve(
        parse_game("""
            LET parents = [[], [1], [1], [2, 3]]
            LET reaches(a, c) = a == c or any(reaches(a, p) for p in parents[c])
            SECRET culprit : 1..4
            EXPERIMENT build(c : 1..4) OBSERVE culprit in {a for a in 1..4 if reaches(a, c)}""")
    )
    assert solution.proved and solution.figures.total == 8
