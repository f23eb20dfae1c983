"""Games in which any subset may be asked."""

import json
from random import Random

import pytest

import cobra
from cobra.language.notation import parse_experiment
from cobra.model.subsets import subsets_of
from cobra.model.trees import least_total
from tests.support import liar_oracle as oracle
from tests.support.searches import position_of

LABELS = "PARAM n = 5 PARAM q = 3 SECRET x : 1..n EXPERIMENT ask(part[n] : 1..q) OBSERVE part[x]"
PANS = """SECRET x : 1..5 EXPERIMENT ask(a, b : set of 1..5) REQUIRE disjoint(a, b)
          OUTCOME "a" x in a OUTCOME "b" x in b OUTCOME "neither" otherwise"""
ASK = "SECRET x : 1..5 EXPERIMENT ask(s : set of 1..5) "


def ulam(n, lies, after=()):
    return cobra.vary(cobra.load("ulam", {"n": n, "lies": lies}), after=after)


def labels(n, q, lies):
    return cobra.vary(cobra.parse(LABELS, {"n": n, "q": q}), lies=lies)


def verified(solution, tmp_path):
    solution.save(tmp_path / "liar.json")
    verdict = cobra.verify_file(solution.game, tmp_path / "liar.json")
    assert verdict.valid, verdict.reason
    return verdict.figures


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        (LABELS, 3),
        (PANS, 3),
        ("SECRET x : 1..4 EXPERIMENT ask(a, b : set of 1..4) OBSERVE x in a, x in b", 4),
        (
            'SECRET x : ["a", "b"] EXPERIMENT ask(s : set of ["b", "d", "a"]) OBSERVE x in s',
            2,
        ),
        (ASK + "OBSERVE x in s COST 3 CONSTRAINT x != 2 WEIGHT 4 x > 3", 2),
        (ASK + "OBSERVE x in s REQUIRE size(s) <= 1", None),
        (ASK + "OBSERVE x in s REQUIRE 1 in s and 2 in s", None),
        (ASK + "OBSERVE x in s and x > 2", None),
        (ASK + "OBSERVE x in s or 1 in s", None),
        ("SECRET x : 1..5 EXPERIMENT ask(s : set of 1..3) OBSERVE x in s", None),
    ],
)
def test_the_structure_is_recognised_and_solved_as_by_brute_force(text, answers, tmp_path):
    game = cobra.vary(cobra.parse(text), lies=1)
    subsets = subsets_of(game)
    assert (subsets and len(subsets.readings)) == answers
    if subsets:
        solution = cobra.solve(game)
        assert verified(solution, tmp_path)["worst"] == oracle.optimum(game)
        listed = cobra.Options(engine="table")
        assert solution.figures.weight == cobra.solve(game, options=listed).figures.weight
        assert cobra.check(game).experiments == cobra.check(game, listed).experiments


def longest_play(strategy, state):
    """Follows every answer on the plain formulas."""
    if strategy is None:
        assert len(oracle.alive(state)) == 1
        return 0
    kind = strategy.experiment.type
    readings = [strategy.experiment.reading((secret,)) for secret in range(len(state))]
    states = {r: oracle.told(state, readings, r) for r in subsets_readings(kind)}
    ahead = [
        (strategy.branches[kind.outcome_name(r)], s) for r, s in states.items() if oracle.alive(s)
    ]
    return 1 + max(longest_play(*pair) for pair in ahead)


def subsets_readings(kind):
    return [(value,) for value in range(kind.observed[0].lo, kind.observed[0].hi + 1)]


@pytest.mark.parametrize(("n", "q", "lies"), [(21, 2, 1), (7, 2, 2), (3, 2, 3), (14, 3, 1)])
def test_strategies_win_every_play(n, q, lies):
    game = labels(n, q, lies)
    for result in cobra.analyze(game, ["optimal-worst", "max-models"]).results:
        assert longest_play(result.strategy, (lies,) * n) == result.figures.worst


@pytest.mark.parametrize(
    "make",
    [
        lambda: ulam(10**6, 2),
        lambda: ulam(2**40, 3),
        lambda: ulam(10**6, 8),
        lambda: labels(10**9, 3, 2),
    ],
)
def test_a_large_game_can_be_played_and_verified(make, tmp_path):
    game, rng = make(), Random(4)
    solution = cobra.solve(game)
    assert solution.proved
    assert verified(solution, tmp_path)["worst"] == solution.lower_bound
    readings = subsets_readings(game.types[0])
    for _ in range(4):
        secret = rng.randrange(game.field_sizes[0])
        lies = rng.sample(range(solution.lower_bound - 5), game.lies)
        now, strategy = position_of(game, cobra.Options()), solution.strategy
        asked = 0
        while strategy is not None:
            experiment = parse_experiment(game, str(strategy.experiment))
            true = experiment.reading((secret,))
            lie, asked = asked in lies, asked + 1
            said = rng.choice([r for r in readings if r != true]) if lie else true
            now = now.after(experiment, said)
            strategy = strategy.branches[experiment.type.outcome_name(said)]
        assert [text for text, _ in now.remaining(2)] == [f"x = {secret + 1}"]
        assert asked <= solution.figures.worst


@pytest.mark.parametrize("n", [1000, 10**6])
def test_earlier_answers_and_a_first_question(n, tmp_path):
    game = ulam(n, 2, ["ask {1..300}=yes", "{101..500,777}=no"])
    state = (100, n - 501 + 200, 201)
    now = position_of(game, cobra.Options())
    assert now.counts == state[::-1]
    assert now.remaining(1) == [("x = 1..100", 0)]
    assert verified(cobra.solve(game), tmp_path)["worst"] == cobra.questions_needed(state)
    solution = cobra.solve(ulam(n, 1), first="{1..10}")
    assert str(solution.strategy.experiment) == "ask {1..10}"
    assert verified(solution, tmp_path)["worst"] == 1 + cobra.questions_needed((n - 10, 10))


@pytest.mark.parametrize(("n", "q"), [(101, 2), (1000, 3), (244, 3), (10**6, 2), (10**12, 5)])
def test_without_lies_the_average_is_huffmans(n, q, tmp_path):
    solution = cobra.solve(labels(n, q, 0))
    assert solution.proved
    assert verified(solution, tmp_path)["total"] == least_total(n, q)


def test_without_lies_answers_become_constraints(tmp_path):
    game = ulam(2**40, 0, ["{1..1000,5000..5099}=yes", "{1..76}=no"])
    assert cobra.check(game).secrets == 1024
    assert verified(cobra.solve(game), tmp_path)["histogram"] == [0] * 10 + [1024]


def test_a_depth_that_is_too_small_is_proved_so():
    solution = cobra.solve(ulam(89, 2), max_depth=13)
    assert (solution.proved, solution.figures) == (True, None)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ulam(0, 1), "domain is empty"),
        (lambda: ulam(9, -1), "number of lies"),
        (lambda: cobra.check(ulam(10**6, 1, ["{1}=yes", "{1}=no"] * 2)), "more than 1 lie"),
        (lambda: ulam(10**6, 1, ["{1..9,5}=yes"]), "given twice"),
        (lambda: ulam(10**6, 1, ["{0..9}=yes"]), "one of 1..1000000"),
        (lambda: parse_experiment(labels(10**6, 3, 1), "{1} {2} {3..9}"), "none of its 3 sets"),
        (lambda: cobra.expand(ulam(2**40, 1)), "limit of 16,384"),
        (lambda: cobra.solve(ulam(2**40, 1), options=cobra.Options("table")), "limit of 16,384"),
        (lambda: cobra.parse(ASK.replace("5", "99999") + "OBSERVE size(s)"), "limit of 16,384"),
        (lambda: cobra.check(cobra.parse(ASK.replace("5", "99999") + "OBSERVE 1 in s")), "16,384"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(cobra.InputError, match=cause):
        call()


def numbers_in(value, path=()):
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from numbers_in(item, (*path, key))
    else:
        yield path


def test_no_altered_file_shows_that_fewer_questions_do(tmp_path):
    """89 numbers fit the volume of 13 questions but need 14, so only a false proof can claim 13."""
    file = tmp_path / "liar.json"
    cobra.solve(ulam(88, 2)).save(file)
    document = json.loads(file.read_text())
    document["figures"].update(secrets=89, weight=89, total=13 * 89, histogram=[0] * 13 + [89])
    steps, reasons = document["steps"], set()
    steps[0]["counts"][0] = 89
    for path in numbers_in(steps[:6]):
        for change in (1, -1, None, "x"):
            altered = json.loads(json.dumps(document))
            owner = altered["steps"]
            for key in path[:-1]:
                owner = owner[key]
            old = owner[path[-1]]
            owner[path[-1]] = (old or 0) + change if change in (1, -1) else change
            file.write_text(json.dumps(altered))
            verdict = cobra.verify_file(ulam(89, 2), file)
            assert not verdict.valid
            reasons.add(verdict.reason)
    assert any("do not add up" in r for r in reasons)
    assert any("too heavy" in r or "harder" in r for r in reasons)
