from collections import Counter
from math import comb, prod, sqrt
from random import Random

import numpy as np
import pytest

import cobra
from cobra.engine import start
from cobra.engine.sat import envelope as envelope_module
from cobra.engine.sat import models
from cobra.engine.sat.conjunction import simple_conjuncts
from cobra.engine.sat.envelope import Envelope
from cobra.engine.sat.models import Models
from cobra.engine.sat.witnesses import witnesses
from cobra.errors import InputError, LimitError
from cobra.model import build
from cobra.model.evaluate import evaluate
from cobra.model.experiment import Experiment
from tests.support import brute_force
from tests.support.random_games import distinct, random_formula, random_game

SIZES = (2, 3, 1, 4, 2, 5)
FIELDS = [build.field(number, size) for number, size in enumerate(SIZES)]
AMPLE = 2**24


def rows(columns):
    return list(map(tuple, columns.T.tolist()))


def conjunction(seed):
    """A formula that may leave cells unread, and its models by brute force."""
    rng = Random(seed)
    leaves = rng.sample(FIELDS, rng.randint(3, 6))
    formula = build.all_of(random_formula(rng, leaves, 2) for _ in range(rng.randint(1, 3)))
    return formula, [s for s in brute_force.assignments(SIZES) if evaluate([formula], s)[0]]


def test_every_budget_gives_the_models_of_brute_force(monkeypatch):
    monkeypatch.setattr(envelope_module, "PIECE", 1)  # several pieces to a list
    partial = 0
    for seed in range(150):
        formula, expected = conjunction(seed)
        for budget in (0, 10_000, AMPLE):
            envelope = Envelope(formula, SIZES, budget)
            assert sorted(rows(envelope.listing(1000, AMPLE))) == expected, seed
            assert envelope.rest or envelope.bound == len(expected)
            partial += bool(envelope.rest) and envelope.bound < prod(SIZES)
        assert not envelope.rest
        assert not expected or envelope.listing(len(expected) - 1, AMPLE) is None
    assert partial > 5


def test_knowledge_in_random_games():
    for seed in range(80):
        rng, game = Random(seed), random_game(seed)
        secret = rng.choice(brute_force.secrets(game))
        for experiment in rng.choices(brute_force.experiments(game), k=2):
            game = game.after(experiment, experiment.reading(secret))
            found = Models(game.constraint, game.field_sizes)
            assert rows(found.listing(1000)) == brute_force.secrets(game), seed


def test_sums_within_a_quota():
    for seed in range(120):
        rng = Random(seed)
        tests = [rng.choice((build.equal, build.at_most)) for _ in range(3)]
        parts = [tests[0](build.total(FIELDS[seed % 2 :]), build.const(rng.randint(0, 5)))]
        for test in tests[1:]:
            side = build.linear((rng.choice((-2, -1, 1, 1, 3)), f) for f in rng.sample(FIELDS, 4))
            part = test(side, build.const(rng.randint(-2, 4)))
            parts.append(part if rng.random() < 0.5 else build.negate(part))
        formula = build.all_of(parts)
        expected = sum(evaluate([formula], s)[0] for s in brute_force.assignments(SIZES))
        assert Envelope(formula, SIZES, AMPLE).bound == expected, seed


def test_cells_that_are_narrowed_keep_their_models(monkeypatch):
    monkeypatch.setattr(envelope_module, "WIDE", 1)
    for seed in range(40):
        rng = Random(seed)
        units = [random_formula(rng, [field], 1) for field in rng.sample(FIELDS[3:], 2)]
        quota = build.at_most(build.total(FIELDS), build.const(rng.randint(2, 9)))
        formula = build.all_of([*units, quota, random_formula(rng, FIELDS, 2)])
        expected = [s for s in brute_force.assignments(SIZES) if evaluate([formula], s)[0]]
        found = Envelope(formula, SIZES, AMPLE * (seed % 4 > 0)).listing(1000, AMPLE)
        assert sorted(rows(found)) == expected, seed


def test_known_sums_are_taken_out_of_other_equations():
    inner, outer = build.total(FIELDS[:2]), build.total(FIELDS[3:])
    known = build.equal(inner, build.const(2))
    mixed = build.equal(build.linear([(1, outer), (-2, inner)]), build.const(1))
    simpler = simple_conjuncts(build.all_of((known, mixed)))
    assert set(simpler) == {known, build.equal(outer, build.const(5))}


@pytest.mark.parametrize("budget", [0, AMPLE])
def test_draws_are_even(budget):
    for seed in range(12):
        formula, expected = conjunction(seed)
        envelope = Envelope(formula, SIZES, budget)
        seen = Counter(rows(envelope.draw(20_000, 2**26, np.random.default_rng(seed))))
        assert set(seen) <= set(expected)
        if len(expected) > 1:
            due = np.full(len(expected), 20_000 / len(expected))
            chi_square = ((np.array([seen[secret] for secret in expected]) - due) ** 2 / due).sum()
            assert chi_square < len(due) + 5 * sqrt(2 * len(due)), seed


def test_a_share_too_small_for_a_double():
    cells = [build.field(number) for number in range(1500)]
    envelope = Envelope(build.equal(build.total(cells), build.const(3)), [2] * 1500, AMPLE)
    assert envelope.bound == comb(1500, 3)
    drawn = envelope.draw(500, AMPLE, np.random.default_rng(0))
    assert drawn.sum(axis=0).tolist() == [3] * 500
    assert 650 < drawn[:750].sum() < 850


def test_the_solver_lists_what_brute_force_does():
    for seed in range(30):
        formula, expected = conjunction(seed)
        columns, complete = witnesses(formula, SIZES, 100, np.random.default_rng(seed))
        assert len(set(rows(columns))) == min(len(expected), 100)
        assert set(rows(columns)) <= set(expected)
        assert complete == (len(expected) < 100)


def test_the_solver_gives_up_at_its_limit():
    pigeons = distinct([build.field(number, 13) for number in range(14)])
    with pytest.raises(LimitError, match="conflicts"):
        witnesses(pigeons, [13] * 14, 1, np.random.default_rng(0), 10, 10)


@pytest.mark.parametrize("sifting", [0, AMPLE])
def test_without_a_diagram_a_count_is_right_or_absent(monkeypatch, sifting):
    monkeypatch.setattr("cobra.engine.sat.counting.count_models", lambda *_: None)
    for name, value in {"GLANCE": 0, "DIAGRAM": 0, "SIFTING": sifting}.items():
        monkeypatch.setattr(models, name, value)
    for seed in range(40):
        formula, expected = conjunction(seed)
        count = Models(formula, SIZES).count
        assert count == len(expected) or (count is None and expected and not sifting)


def codes_that_fit(answers, pegs=10, colors=10):
    """A second route: peg by peg, with the black markers and the colours that matter so far."""
    caps = [max(guess.count(color) for guess, _ in answers) for color in range(colors)]
    ways = Counter({((0,) * len(answers), (0,) * colors): 1})
    for peg in range(pegs):
        longer = Counter()
        for (blacks, used), count in ways.items():
            for color in range(colors):
                hits = tuple(
                    b + (g[peg] == color) for b, (g, _) in zip(blacks, answers, strict=True)
                )
                if all(hit <= black for hit, (_, (black, _)) in zip(hits, answers, strict=True)):
                    more = min(used[color] + 1, caps[color])
                    longer[hits, (*used[:color], more, *used[color + 1 :])] += count
        ways = longer
    return sum(
        count
        for (blacks, used), count in ways.items()
        if all(
            (black, sum(min(used[c], guess.count(c)) for c in range(colors)) - black) == reading
            for black, (guess, reading) in zip(blacks, answers, strict=True)
        )
    )


def test_mastermind_with_ten_pegs_and_ten_colours():
    game = cobra.load("mastermind", {"pegs": 10, "colors": 10})
    answers = [((0, 0, 1, 1, 2, 2, 3, 3, 4, 4), (1, 3)), ((5, 0, 0, 4, 1, 5, 2, 3, 1, 6), (2, 3))]
    for guess, reading in answers:
        game = game.after(Experiment(game.types[0], guess), reading)
    assert cobra.check(game).secrets == codes_that_fit(answers)


def test_forty_bags_are_listed_once_few_secrets_remain():
    game = cobra.load("bags-of-gold", {"bags": 40})
    with pytest.raises(
        LimitError, match=r"1,099,511,627,776 secrets(.|\n)*play.*--sample.*--after"
    ):
        start.listed_secrets(game)
    for first in range(8):
        taken = tuple(int(bag % 8 == first) for bag in range(40))
        game = game.after(Experiment(game.types[0], taken), (first % 3,))
    listed = rows(start.listed_secrets(game).columns)
    assert listed == sorted(set(listed))
    assert len(listed) == prod(comb(5, first % 3) for first in range(8))
    assert all(evaluate([game.constraint], secret)[0] for secret in listed[::500])
    with pytest.raises(InputError, match="no secret"):
        start.listed_secrets(game.after(Experiment(game.types[0], taken), (4,)))


def test_few_secrets_under_too_many_experiments():
    game = cobra.load("mastermind", {"pegs": 10, "colors": 10})
    rng = Random(0)
    secret, *guesses = (tuple(rng.choices(range(10), k=10)) for _ in range(7))
    for guess in guesses:
        experiment = Experiment(game.types[0], guess)
        game = game.after(experiment, experiment.reading(secret))
    listed = rows(start.listed_secrets(game).columns)
    assert secret in listed
    assert cobra.check(game).secrets == len(listed)
    with pytest.raises(LimitError, match="--sample"):
        cobra.analyze(game)


def test_a_table_that_would_take_hours_is_refused_unless_it_is_asked_for(monkeypatch):
    monkeypatch.setattr(start, "MOST_PAIRS", 80)
    game = cobra.load("mastermind", {"pegs": 2, "colors": 3})
    with pytest.raises(LimitError, match=r"81 pairs.*--engine table"):
        start.start(game, cobra.Options())
    assert start.start(game, cobra.Options("table")).count == 9


def test_millions_of_secrets_are_not_played_by_classes():
    game = cobra.load("group-testing", {"items": 50, "defectives": 5})
    with pytest.raises(LimitError, match="2,118,760 secrets and too many experiments"):
        start.start(game, cobra.Options())
