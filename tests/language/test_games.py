"""Each library game against a plain statement of its rules."""

from collections import Counter
from itertools import combinations, product
from random import Random

import pytest

from cobra.language.library import library
from cobra.language.load import load_game
from cobra.language.notation import parse_evaluated, parse_experiment
from cobra.model.declaration import spans
from cobra.model.evaluate import evaluate
from cobra.model.experiment import Experiment
from cobra.model.formula import Op, walk
from tests.support import brute_force


def decode(declarations, cells):
    """For each declaration, the list of its items' values."""
    values = []
    for d, span in spans(declarations):
        items = [[d.domain[place] for place in item] for item in d.items(cells[span])]
        values.append([set(item) if d.kind == "set" else item[0] for item in items])
    return values


def answer(experiment, secret):
    return experiment.type.outcome_name(experiment.reading(secret))


def markers(code, guess):
    black = sum(a == b for a, b in zip(code, guess, strict=True))
    return f"{black},{(Counter(code) & Counter(guess)).total() - black}"


def cow_distances(code, guess):
    gaps = [abs(i - code.index(digit)) for i, digit in enumerate(guess) if digit in code]
    distances = [min(gap, len(code) - gap) for gap in gaps]
    return ",".join(str(distances.count(d)) for d in range(len(code) // 2 + 1))


def wordle(word, guess):
    marks = ["g" if a == b else "b" for a, b in zip(word, guess, strict=True)]
    left = Counter(a for a, mark in zip(word, marks, strict=True) if mark == "b")
    for i, letter in enumerate(guess):
        if marks[i] == "b" and left[letter]:
            marks[i] = "y"
            left[letter] -= 1
    return "".join(marks)


def tilt(left, right, fakes, extra=-1):
    difference = extra * (len(left & fakes) - len(right & fakes))
    return "<" if difference < 0 else ">" if difference else "="


def code777(hand, these, those):
    cards = list(zip(hand[::2], hand[1::2], strict=True))
    held = [sum(a in (0, x) and b in (0, y) for x, y in cards) for a, b in (these, those)]
    return ">" if held[0] > held[1] else "<="


# name: parameters, the numbers of secrets and of experiments, the answer from the declared values
RULES = {
    "mastermind": ({"colors": 4}, 256, 256, markers),
    "bulls-and-cows": ({"digits": 5}, 120, 120, markers),
    "bulls-only": ({}, 216, 216, lambda code, guess: markers(code, guess)[0]),
    "cow-distances": ({"digits": 5}, 120, 120, cow_distances),
    "wordle": ({}, 157, 157, lambda word, guess: wordle(word[0], guess[0])),
    "counterfeit-coin": (
        {"coins": 4, "spare": 1},
        8,
        51,
        lambda fake, heavy, a, b: tilt(a[0], b[0], set(fake), 1 if heavy[0] else -1),
    ),
    "lighter-coins": (
        {"coins": 5, "fakes": 2, "at_most": True},
        16,
        51,
        lambda fakes, a, b: tilt(a[0], b[0], fakes[0]),
    ),
    "multi-arm-balance": (
        {"coins": 4},
        4,
        25,
        lambda fake, pans: str(next((n for n, pan in enumerate(pans, 1) if fake[0] in pan), 0)),
    ),
    "parallel-weighing": (
        {"coins": 3},
        3,
        13,
        lambda fake, a, b: tilt(a[0], b[0], set(fake)) + tilt(a[1], b[1], set(fake)),
    ),
    "bags-of-gold": (
        {"bags": 4, "capacity": 3},
        16,
        34,
        lambda fakes, taken: str(sum(taken[bag - 1] for bag in fakes[0])),
    ),
    "code777": ({}, 165, 225, code777),
    "group-testing": ({}, 28, 256, lambda bad, pool: "yes" if bad[0] & pool[0] else "no"),
    "additive-screening": ({}, 28, 256, lambda bad, pool: str(len(bad[0] & pool[0]))),
}


@pytest.mark.parametrize("name", RULES)
def test_a_game_follows_its_rules(name):
    parameters, secret_count, experiment_count, rule = RULES[name]
    game, rng = load_game(name, parameters), Random(name)
    secrets, experiments = brute_force.secrets(game), brute_force.experiments(game)
    assert (len(secrets), len(experiments)) == (secret_count, experiment_count)
    for _ in range(300):
        secret, experiment = rng.choice(secrets), rng.choice(experiments)
        asked = decode(experiment.type.parameters, experiment.params)
        name = answer(experiment, secret)
        assert name == rule(*decode(game.unknowns, secret), *asked)
        reading = experiment.reading(secret)
        assert experiment.type.is_final(reading) == (
            not game.has_finals or name in ("4,0", "ggggg")
        )
        assert parse_evaluated(game, f"{experiment}={name}") == (experiment, reading)


def ray(marbles, size, port):
    """Walks the ray in the complex plane, with no bound on its turns."""
    sides = [(1, 1j), (size + 1 + 1j, -1), (size + (size + 1) * 1j, -1j), (size * 1j, 1)]
    ports = [(at + n * step / 1j, step) for at, step in sides for n in range(size)]
    places = [at for at, _ in ports]
    at, step = ports[port - 1]
    while at + step not in marbles:
        beside = [side for side in (step * 1j, -step * 1j) if at + step + side in marbles]
        if len(beside) == 2 or (beside and at in places):
            return "reflection"
        at, step = (at, -beside[0]) if beside else (at + step, step)
        if at in places:
            return str(places.index(at) + 1)
    return "hit"


def test_black_box_follows_its_rays():
    game, rng = load_game("black-box"), Random(1)
    cells = [complex(x, y) for x, y in game.unknowns[0].domain]
    for _ in range(1500):
        marbles, port = rng.sample(cells, 3), rng.randint(1, 24)
        secret = [int(cell in marbles) for cell in cells]
        assert evaluate([game.constraint], secret) == (1,)
        assert answer(Experiment(game.types[0], (port - 1,)), secret) == ray(marbles, 6, port)
    assert len(walk(game.types[0].observed)) < 4000


@pytest.mark.slow
def test_black_box_has_7128_classes():
    game = load_game("black-box")
    shots = brute_force.experiments(game)
    secrets = [[int(n in chosen) for n in range(36)] for chosen in combinations(range(36), 3)]
    assert len({tuple(shot.reading(secret) for shot in shots) for secret in secrets}) == 7128


def test_wordle_with_repeated_letters_and_hard_mode(tmp_path):
    words = ["".join(letters) for letters in product("abc", repeat=4)]
    (tmp_path / "all.txt").write_text("\n".join(words))
    game, rng = load_game("wordle", {"answers": str(tmp_path / "all.txt"), "hard": True}), Random(2)
    for _ in range(25):
        secret, guess = rng.randrange(81), rng.choice(words)
        played, marks = parse_experiment(game, guess), wordle(words[secret], guess)
        assert answer(played, (secret,)) == marks
        revealed = Counter(c for c, mark in zip(guess, marks, strict=True) if mark != "b")
        greens = [i for i, mark in enumerate(marks) if mark == "g"]
        fitting = [
            w for w in words if revealed <= Counter(w) and all(w[i] == guess[i] for i in greens)
        ]
        allowed = brute_force.experiments(game.after(played, played.reading((secret,))))
        assert [words[experiment.params[0]] for experiment in allowed] == fitting


def test_wordle_keeps_the_order_of_guesses_and_appends_answers(tmp_path):
    (tmp_path / "answers").write_text("two\nten\n")
    (tmp_path / "guesses").write_text("six\nten\none\n")
    game = load_game("wordle", {name: str(tmp_path / name) for name in ("answers", "guesses")})
    assert game.types[0].parameters[0].domain == ("six", "ten", "one", "two")
    assert not game.has_rules and not game.factors
    assert {(term.lo, term.hi) for term in game.types[0].observed} == {(0, 2)}


@pytest.mark.parametrize("number", [8, 9])
def test_the_coin_examples_of_the_thesis(number):
    game, rng = load_game(f"thesis/example-{number}"), Random(number)
    for _ in range(200):
        fake, heavy, kind = rng.randrange(12), rng.randrange(2), rng.choice(game.types)
        true = {8: {fake, 12 if heavy else fake}, 9: {fake + 12 * heavy}}[number]
        secret = [int(n in true) for n in range(len(game.unknowns))]
        half = len(kind.parameters) // 2
        coins = rng.sample(range(12), 2 * half)
        experiment = Experiment(kind, (*sorted(coins[:half]), *sorted(coins[half:])))
        assert experiment.allowed and evaluate([game.constraint], secret) == (1,)
        pans = set(coins[:half]), set(coins[half:])
        assert answer(experiment, secret) == tilt(*pans, {fake}, 1 if heavy else -1)


def one_hot(code, colors):
    return [int(color == peg) for peg in code for color in range(colors)]


def test_example_10_is_mastermind():
    game, rng = load_game("thesis/example-10"), Random(10)
    for _ in range(300):
        code, guess = (tuple(rng.choices(range(rng.randint(1, 6)), k=4)) for _ in range(2))
        assert answer(Experiment(game.types[0], guess), one_hot(code, 6)) == markers(code, guess)
    assert [outcome.name for outcome in game.types[0].outcomes if outcome.final] == ["4,0"]


def test_example_11_is_mastermind():
    game, guesses = load_game("thesis/example-11"), []
    for experiment in brute_force.experiments(game):
        placed = sorted(zip(experiment.params, experiment.type.name, strict=True))
        guesses.append(tuple("ABC".index(color) for _, color in placed))
        for code in product(range(3), repeat=3):
            assert answer(experiment, one_hot(code, 3)) == markers(code, guesses[-1])
    assert sorted(guesses) == list(product(range(3), repeat=3))


@pytest.mark.parametrize("name", ["mastermind", "bulls-and-cows", "wordle"])
def test_the_observations_show_whether_an_outcome_is_final(name):
    (kind,) = load_game(name).types
    assert kind.observed == tuple(observation.term for observation in kind.observations)


def test_formulas_have_the_shapes_that_symmetry_is_read_from():
    black = load_game("mastermind").types[0].observed[0]
    assert {(t.op, t.args[0].op, t.args[1].op) for t in black.args} == {(Op.EQ, Op.FIELD, Op.PARAM)}
    lighter = load_game("counterfeit-coin").types[0].outcomes[0].formula
    pans = [[arg.op for arg in term.args] for term in walk([lighter]) if term.op is Op.SELECT]
    assert pans == [[Op.FIELD] + [Op.PARAM] * 12] * 2


def test_the_library_lists_summaries_and_defaults():
    entries = {entry.name: entry for entry in library()}
    assert entries["lighter-coins"].parameters == {"coins": 9, "fakes": 1, "at_most": False}
    assert entries["thesis/example-10"].summary.startswith("Thesis, example 10")
    assert set(RULES) < set(entries) and all(entry.summary for entry in entries.values())
