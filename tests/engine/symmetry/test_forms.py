"""Normal forms and own symmetry use only true symmetries, however a game is spelled."""

from itertools import permutations, product
from math import factorial
from random import Random

import numpy as np
import pytest

import cobra
from cobra.engine.start import table_start
from cobra.engine.symmetry.groups.chain import Chain
from cobra.engine.symmetry.outcomes.group import forms_of
from cobra.model.evaluate import evaluate
from tests.engine.symmetry.test_spellings import optimum
from tests.support import brute_force
from tests.support.random_features import featured_game
from tests.support.random_games import nearly_symmetric, random_game
from tests.support.random_spellings import SEQUELS, board_text
from tests.support.random_texts import parsed

RANKS = "SECRET rank[5] : 1..5 CONSTRAINT distinct(rank) "
SORTING = RANKS + "EXPERIMENT compare(i, j : 1..5) REQUIRE i < j OBSERVE rank[i] < rank[j] "
SPELLINGS = {
    "sorting": (SORTING, 2 * 120),
    "sorting both ways round": (SORTING.replace("i < j", "i != j"), 2 * 120),
    "sorting by places": (
        "SECRET item[5] : 1..5 CONSTRAINT distinct(item) EXPERIMENT compare(i, j : 1..5) "
        "REQUIRE i < j OBSERVE any(item[p] == i and item[q] == j for p in 1..5 for q in p..5)",
        2 * 120,
    ),
    "the median": (SORTING + "GOAL i in 1..5 : rank[i] == 3", 2 * 120),
    "the second": (SORTING + "GOAL sum(i * (rank[i] == 2) for i in 1..5)", 120),
    "one item's rank": (SORTING + "GOAL rank[1]", 2 * 24),
    "a likely winner": (SORTING + "WEIGHT 2 rank[1] == 1", 24),
    "horses as a set": (
        RANKS + "EXPERIMENT race(field : set of 1..5) REQUIRE size(field) == 3 OBSERVE "
        "[if h in field then count(rank[o] < rank[h] for o in field) else -1 for h in 1..5]",
        2 * 120,
    ),
    "horses in order": (
        RANKS + "EXPERIMENT race(a, b, c : 1..5) REQUIRE a < b and b < c "
        "OBSERVE rank[a] < rank[b], rank[a] < rank[c], rank[b] < rank[c]",
        2 * 120,
    ),
    "horses in any order, by their finish": (
        RANKS + "EXPERIMENT race(h[3] : 1..5) REQUIRE distinct(h) OBSERVE "
        "[sum(x for x in h if count(rank[o] < rank[x] for o in h) == r) for r in 0..2]",
        2 * 120,
    ),
    "one pair with a name more": (
        SORTING.replace("i < j", "i != j") + "EXPERIMENT again OBSERVE rank[1] < rank[2]",
        2 * 12,
    ),
    "codes as tuples": (
        "LET codes = [(a, b, c) for a in 1..7 for b in 1..7 for c in 1..7] SECRET code : codes "
        "EXPERIMENT guess(g : codes) OBSERVE count(code[i] == g[i] for i in 1..3)",
        6 * factorial(7) ** 3,
    ),
    "codes as numbers": (
        "SECRET x : 0..999 LET digits(v) = [v % 10, v / 10 % 10, v / 100] "
        "EXPERIMENT guess(g : 0..999) OBSERVE count(digits(x)[i] == digits(g)[i] for i in 1..3)",
        6 * factorial(10) ** 3,
    ),
    "a ship by its end and direction": (
        "SECRET x, y : 1..4 SECRET across : bool CONSTRAINT (if across then x else y) < 4 "
        "EXPERIMENT shoot(i, j : 1..4) OBSERVE (i == x and j == y) "
        "or (if across then i == x + 1 and j == y else i == x and j == y + 1)",
        8,
    ),
    "a record of the hits": (
        "SECRET x, y : 1..2 STATE hit[3, 3] : bool = false EXPERIMENT shoot(i, j : 1..3) "
        "REQUIRE not hit[i, j] OBSERVE i - x in 0..1 and j - y in 0..1 NEXT hit[i, j] = outcome",
        8,
    ),
    "a ring, and no place twice running": (
        "SECRET x : 0..5 STATE at : 0..6 = 6 EXPERIMENT visit(c : 0..5) "
        "REQUIRE at != c OBSERVE (c - x + 6) % 6 < 2 NEXT at = c",
        12,
    ),
    "sorting where a swap costs more": (SORTING + "COST 2 + outcome", 2),
    "sorting with a budget": (
        "STATE left : 0..7 = 7 " + SORTING + "REQUIRE left > 0 NEXT left = left - 1",
        2 * 120,
    ),
    "sorting with no pair twice": (SORTING + "LATER compare(k, l) : (k, l) != (i, j)", 2 * 120),
}


def prepared(game):
    engine = table_start(game, cobra.Options(jobs=1)).engine
    if engine.classes is None:
        engine.store()
    return engine, forms_of(engine)


def some_position(rng, engine):
    members, rows = engine.everyone, engine.store()
    for _ in range(rng.randint(0, 3)):
        labels = rows[members, rng.randrange(len(engine.whole.batch))]
        members = members[labels == rng.choice(labels)]
    return members


class Plain:
    """A game by the plain evaluator, in the engine's numbering."""

    def __init__(self, engine):
        self.game = game = engine.game
        self.secrets = [engine.secrets[number] for number in range(len(engine.secrets))]
        self.experiments = [engine.whole.batch[e] for e in engine.whole.ids]
        self.states = list(brute_force.assignments(game.state_sizes))
        self.parts = [
            {state: self.parts_of(experiment, state) for state in self.states}
            for experiment in self.experiments
        ]

    def parts_of(self, experiment, state):
        """Each part's secrets, cost, next state, finality, and the experiments that it forbids."""
        parts = {}
        for number, secret in enumerate(self.secrets):
            parts.setdefault(experiment.reading(secret, state), []).append(number)
        return [
            (
                part,
                *self.game.step(state, experiment, reading),
                experiment.type.is_final(reading),
                self.forbidden(experiment, reading),
            )
            for reading, part in parts.items()
            if self.game.allows(experiment, state)
        ]

    def forbidden(self, played, reading):
        heard = played.type.as_heard(reading)
        return [
            number
            for rule in played.type.rules
            for number, later in enumerate(self.experiments)
            if rule.target == later.type.name
            and not evaluate([rule.formula], heard, played.params, later.params)[0]
        ]

    def ends(self, names):
        goal = self.game.goal
        rows = [evaluate(goal.terms, secret) for secret in self.secrets] if goal else []
        if goal and goal.answers:
            return {frozenset(names[np.flatnonzero(met)]) for met in zip(*rows, strict=True)}
        return {frozenset(names[[row == other for other in rows]]) for row in rows}

    def assert_symmetry(self, forms, symmetry):
        secrets, experiments = forms.secrets_under(symmetry), forms.experiments_under(symmetry)
        states = {state: forms.state_under(symmetry, state) for state in self.states}
        assert sorted(states.values()) == sorted(self.states)
        assert states[self.game.start] == self.game.start
        same = np.arange(len(secrets))
        assert sorted(secrets) == list(same)
        assert sorted(experiments) == list(range(len(self.parts)))
        weights = [self.game.weight_of(secret) for secret in self.secrets]
        assert [weights[image] for image in secrets] == weights
        assert self.ends(secrets) == self.ends(same)
        for (parts, image), state in product(zip(self.parts, experiments, strict=True), states):
            assert {
                (frozenset(secrets[part]), cost, states[after], final, frozenset(experiments[out]))
                for part, cost, after, final, out in parts[state]
            } == {
                (frozenset(part), cost, after, final, frozenset(out))
                for part, cost, after, final, out in self.parts[image][states[state]]
            }


def assert_sound(game, rng):
    """Returns whether any symmetry was found."""
    engine, forms = prepared(game)
    if forms is None:
        return False
    plain = Plain(engine)
    for _ in range(3):
        members, state = some_position(rng, engine), rng.choice(plain.states)
        image, symmetry = forms.form(members)
        moved = forms.secrets_under(symmetry)
        plain.assert_symmetry(forms, symmetry)
        assert image.tolist() == sorted(moved[members])
        undone, steps = moved, forms.steps()
        for number in reversed(forms.factors(symmetry)):
            undone = forms.secrets_under(steps[number])[undone]
        assert (undone == engine.everyone).all()
        lowest = engine.whole.ids
        own = forms.stabilisers(members, state)
        for symmetry in own:
            plain.assert_symmetry(forms, symmetry)
            assert forms.state_under(symmetry, state) == state
            assert sorted(forms.secrets_under(symmetry)[members]) == members.tolist()
        for symmetry in own * len(lowest):
            lowest = np.minimum(lowest, lowest[forms.experiments_under(symmetry)])
        assert set(lowest) <= set(forms.firsts(members, state))
    return True


@pytest.mark.parametrize("make", [random_game, nearly_symmetric, featured_game])
def test_every_permutation_used_is_a_symmetry(make):
    assert sum(assert_sound(make(seed), Random(seed)) for seed in range(40)) >= 12


def test_a_symmetry_of_the_table_must_keep_costs_rules_and_state(eager_search):
    found = 0
    for seed in range(5 * len(SEQUELS)):
        game = parsed(board_text(seed))
        found += assert_sound(game, Random(seed))
        for objective in ("average", "worst"):
            assert optimum(game, objective) == brute_force.optimum(game, objective), seed
    assert 30 <= found <= 80


@pytest.mark.parametrize("name", SPELLINGS)
def test_the_table_shows_what_the_spelling_hides(name):
    text, order = SPELLINGS[name]
    engine, forms = prepared(cobra.parse(text))
    assert forms.order == order
    rng, alike = Random(name), 0
    for _ in range(20):
        members = some_position(rng, engine)
        scattered = np.array(sorted(rng.sample(range(len(engine.secrets)), 3)), np.int32)
        other = np.sort(forms.secrets_under(forms.form(scattered)[1])[members])
        alike += np.array_equal(forms.form(members)[0], forms.form(other)[0])
    assert alike >= 16
    if len(engine.secrets) <= 120:
        assert assert_sound(engine.game, rng)


def test_check_counts_the_symmetries_of_the_table():
    symmetry = cobra.check(cobra.load("black-box", {"size": 4, "marbles": 2})).symmetry
    assert (symmetry.order, symmetry.distinct) == (8, 2)


def test_ruled_out_colours_are_alike_though_the_history_tells_them_apart():
    engine, forms = prepared(cobra.load("mastermind", {"pegs": 2, "colors": 8}))
    members = np.flatnonzero((engine.secrets.columns >= 4).all(axis=0)).astype(np.int32)
    # Two colours are equal or not, and each is possible or ruled out.
    assert len(forms.firsts(members, ())) == 5


def test_own_symmetry_keeps_the_experiments_that_rules_have_left():
    engine, forms = prepared(cobra.parse("SECRET x : 1..5 EXPERIMENT ask(g : 1..5) OBSERVE x == g"))
    ids = np.array([0, 1, 4], np.int32)
    own = forms.stabilisers(engine.everyone, (), ids)
    assert own and all(sorted(forms.experiments_under(g)[ids]) == ids.tolist() for g in own)


def test_a_chain_has_the_order_of_the_group_listed_in_full():
    rng, everything = Random(0), list(permutations(range(6)))
    for _ in range(30):
        generators = rng.sample(everything, rng.randint(1, 2))
        group = [everything[0]]
        for element in group:
            products = {tuple(element[p] for p in generator) for generator in generators}
            group += products.difference(group)
        assert Chain(np.array(generators), np.arange(6)).order == len(group)


def test_no_experiment_is_left():
    text = "SECRET x : 0..2 EXPERIMENT ask(g : 0..2) OBSERVE x == g FINAL x == g"
    game = cobra.parse(text + " LATER ask(h) : false")
    ask = brute_force.experiments(game)[0]
    stuck = game.after(ask, ask.reading((1,), game.start))
    assert forms_of(table_start(stuck, cobra.Options()).engine) is None
