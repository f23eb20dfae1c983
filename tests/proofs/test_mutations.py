"""No false claim gets through: whatever is accepted must be a bound that brute force confirms."""

from collections import Counter
from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import pytest

import cobra
from cobra.model import build
from cobra.model.experiment import Effect, ExperimentType, Observation
from cobra.storage.document import DocumentError
from cobra.storage.proof import Lists
from cobra.strategies.task import Task
from cobra.verify.replay import InvalidError
from tests.proofs.cases import Case, random_case, spelled_case
from tests.support import brute_force
from tests.support.random_games import cells, random_formula


def rows(lists):
    return [lists[number].tolist() for number in range(len(lists))]


def raise_bounds(rng, proof):
    """Always the first, so that the proof is false; and some that it may cite."""
    chance = rng.choice((0, 0.3, 1))
    more = [n == 0 or rng.random() < chance for n in range(len(proof.bounds))]
    return replace(proof, bounds=np.minimum(proof.bounds + np.array(more), 2**61))


def redirect_steps(rng, proof):
    cited, chance = proof.cited.copy(), rng.choice((0.1, 1))
    target = rng.choice((0, int(proof.bounds.argmax()), rng.randrange(len(proof.bounds))))
    cited[[rng.random() < chance for _ in cited]] = target
    return replace(proof, cited=cited)


def drop_a_claim(rng, proof):
    bounds = proof.bounds.copy()
    bounds[rng.randrange(len(bounds))] = 0
    return replace(proof, bounds=bounds)


def cite_the_first_everywhere(rng, proof):
    lanes = [list(range(rng.randint(1, 30)))] + [[]] * (len(proof.bounds) - 1)
    zeros = np.zeros(len(lanes[0]), int)
    return replace(proof, lanes=Lists.of(lanes), cited=zeros, by=zeros, words=Lists.of([[]]))


def change_members(rng, proof):
    members = rows(proof.members)
    own = members[rng.randrange(len(members))]
    own[:] = sorted(set(own) ^ {rng.choice(members[0])}) or own
    return replace(proof, members=Lists.of(members))


def forge_a_symmetry(rng, proof):
    """Every claim then skips nearly all experiments."""
    secrets, points = rows(proof.secret_images), rows(proof.point_images)
    if secrets:
        rng.shuffle(points[0])
        secrets[0].sort()
    kept = Lists.of([[0] if secrets else []] * len(proof.bounds))
    return replace(proof, secret_images=Lists.of(secrets), point_images=Lists.of(points), kept=kept)


def use_every_symmetry(_, proof):
    every = range(len(proof.secret_images) + len(proof.products))
    return replace(proof, kept=Lists.of([every] * len(proof.bounds)))


def change_situations(rng, proof):
    situations = [rng.randrange(len(proof.depths)) for _ in proof.situations]
    return replace(proof, situations=np.array(situations))


def shorten_depths(rng, proof):
    return replace(proof, depths=np.array([rng.choice((d, 1, 2)) for d in proof.depths]))


def forbid_experiments(rng, proof):
    left = [own[: rng.choice((0, 1, len(own)))] for own in rows(proof.available)]
    return replace(proof, available=Lists.of(rows(proof.available)[:1] + left[1:]))


def count_otherwise(_, proof):
    return replace(proof, by_state=not proof.by_state)


MUTATIONS = (
    lambda _, proof: proof,
    redirect_steps,
    drop_a_claim,
    cite_the_first_everywhere,
    change_members,
    forge_a_symmetry,
    use_every_symmetry,
    change_situations,
    shorten_depths,
    forbid_experiments,
    count_otherwise,
)


def easier_cases(rng, case):
    game, task = case

    def changed(**parts):
        return replace(game, types=tuple(replace(kind, **parts) for kind in game.types))

    question = Observation(random_formula(rng, cells(build.field, game.unknowns), 1))
    extra = ExperimentType("extra", observations=(question,), final_when=build.FALSE)
    games = [
        replace(game, types=(*game.types, extra)),
        replace(game, until_final=False),
        replace(game, until_inseparable=True),
        replace(game, factors=()),
        changed(rules=()),
        changed(guard=build.TRUE, updates=()),
        changed(cost=0, charge=Effect(build.FALSE)),
    ]
    for other in games:
        first = task.first and other.types[game.types.index(task.first.type)]
        yield Case(other, replace(task, first=first and replace(task.first, type=first)))
    for other in (Task(task.objective), replace(task, first=None), replace(task, max_depth=None)):
        yield Case(game, other)


def is_refused(case, proof, optimum):
    """`optimum` is worked out only for a proof that is accepted."""
    try:
        shown = case.checked(proof)
    except (InvalidError, DocumentError):
        return True
    best = optimum()
    assert best is None or shown <= (0 if proof.measure == "existence" else best)
    return False


def mutate(seeds, repeats, case_of=random_case):
    tally = Counter()
    for seed in seeds:
        rng, case = Random(seed), case_of(seed)
        proof, optimum = case.proof(), case.optimum()
        for mutation, _ in product(MUTATIONS if len(proof.bounds) else (), range(repeats)):
            for mutant in (own := mutation(rng, proof), raise_bounds(rng, own)):
                tally[is_refused(case, mutant, lambda known=optimum: known)] += 1
        for other in easier_cases(rng, case):
            tally[is_refused(other, proof, other.optimum)] += 1
    return tally


@pytest.mark.parametrize("case_of", [random_case, spelled_case])
def test_mutations(case_of):
    tally = mutate(range(100, 112), 1, case_of)
    assert tally[True] > 100
    assert tally[False] > 20


@pytest.mark.slow
@pytest.mark.parametrize("start", range(0, 240, 40))
def test_ten_thousand_mutations(start):
    assert mutate(range(start, start + 40), 2).total() > 10_000 / 6


TRAPS = {
    "the weights": "WEIGHT (2) x == 0",
    "the goal": "GOAL x == 0 or x == 1",
    "the outcomes": "EXPERIMENT low OBSERVE x == 0",
    "the final outcomes": "FINAL x == g and g > 0",
    "the costs": "COST 1 + (g == 0)",
    "the LATER rules": "LATER ask(h) : g != 0 or h != 1",
    "the requirements": "REQUIRE left != 1 or g != 0",
    "the next state": "NEXT left = 0 if g == 0 and left == 1",
}


@pytest.mark.parametrize("broken", TRAPS)
def test_a_permutation_that_is_no_symmetry(broken):
    """Swapping 0 with 2 keeps the game, but for one line."""
    head, ask = "SECRET x : 0..3\n", "\nEXPERIMENT ask(g : 0..3) OBSERVE x == g\n"
    line = TRAPS[broken]
    head += "STATE left : 0..2 = 2\n" * ("left" in line)
    text = head + line + ask if line.startswith(("WEIGHT", "GOAL")) else head + ask + line
    case = Case(cobra.parse(text), Task())
    lanes = [2, 1, 0, 3, 4][: len(brute_force.experiments(case.game))]
    proof = case.proof()
    forged = replace(
        proof,
        secret_images=Lists.of([[2, 1, 0, 3], *rows(proof.secret_images)[1:]]),
        point_images=Lists.of([lanes, *rows(proof.point_images)[1:]]),
    )
    with pytest.raises(InvalidError, match=f"symmetry 0 does not keep {broken}"):
        case.checked(forged)


def test_a_claim_about_secrets_that_never_reach_its_state():
    """An egg breaks only if the top floor is not safe."""
    case = Case(cobra.load("egg-drop", {"floors": 10}), Task())
    proof = case.proof()
    spent = np.flatnonzero(proof.states[proof.situations] < 2)[0]
    members = rows(proof.members)
    members[spent] = [*members[spent], 10]
    forged = replace(
        proof,
        members=Lists.of(members),
        bounds=0 * proof.bounds,
        lanes=Lists.of([[]] * len(members)),
        cited=proof.cited[:0],
        by=proof.by[:0],
    )
    with pytest.raises(InvalidError, match="no play brings"):
        case.checked(forged)


def test_a_search_whose_symmetry_overlooks_a_later_rule():
    """Only guessing 2 first is safe. A search that takes 1 for its equal finds no strategy."""
    plain = "SECRET x : 1..2 EXPERIMENT guess(g : 1..2) OBSERVE x == g FINAL x == g "
    case = Case(cobra.parse(plain + "LATER guess(h) : not (g == 1 and h == 2)"), Task())
    assert case.optimum() == 3
    stuck = Case(case.game, Task(first=brute_force.experiments(case.game)[0])).proof()
    assert stuck.measure == "existence"
    swap, kept = Lists.of([[1, 0]]), Lists.of([[0], *rows(stuck.kept)[1:]])
    proof = replace(stuck, secret_images=swap, point_images=swap, kept=kept)
    with pytest.raises(InvalidError, match="symmetry 0 does not keep the LATER rules"):
        case.checked(proof)


@pytest.mark.parametrize(
    ("old", "new", "broken"),
    [
        ("size(right)", "size(right) and (1 in left -> 2 in right)", "the requirement"),
        ("(fake in right and heavy)", "(fake in right and heavy and fake > 1)", "the outcomes"),
        ("SECRET heavy : bool", "SECRET heavy : bool WEIGHT (2) fake == 1", "the weights"),
    ],
)
def test_classes_of_coins_that_are_not_alike(old, new, broken, coins):
    proof = Case(cobra.parse(coins), Task()).producer()
    assert proof.reach(43)
    with pytest.raises(InvalidError, match=f"does not keep {broken}"):
        Case(cobra.parse(coins.replace(old, new)), Task()).checked(proof.proof())


@pytest.fixture
def coins():
    return """SECRET fake : 1..8
    SECRET heavy : bool
    EXPERIMENT weigh(left, right : set of 1..8)
      REQUIRE disjoint(left, right) and size(left) == size(right)
      OUTCOME "<" (fake in left and not heavy) or (fake in right and heavy)
      OUTCOME ">" (fake in left and heavy) or (fake in right and not heavy)
      OUTCOME "=" otherwise"""
