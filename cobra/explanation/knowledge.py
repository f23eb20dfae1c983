"""What is known after some answers: the fixed variables, the secrets, and a short formula."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cobra.engine.answer import answer_on
from cobra.engine.arrays import Array
from cobra.engine.choice import counts_lies
from cobra.engine.interface import Options
from cobra.engine.sat.encoder import Encoder
from cobra.engine.tape import evaluate_columns
from cobra.explanation import espresso
from cobra.explanation.attributes import Attribute, among, fields_of, spelt
from cobra.explanation.shortening import Short, shorten
from cobra.model import build
from cobra.model.evaluate import evaluate
from cobra.model.formula import Formula, Op, walk
from cobra.model.game import Game
from cobra.model.numbers import Number
from cobra.model.subsets import subsets_of
from cobra.strategies.play.conflicts import all_but, facts_of
from cobra.strategies.play.situation import History, cost_of

# How many secrets are named.
MOST_NAMED = 20
# The secrets among which a formula is sought are listed, up to this many, and this many cells.
MOST_SECRETS, MOST_CELLS = 2**18, 2**24
BUDGET = 2**25
# Without a list, the values of a field are tried one by one, up to this many.
MOST_VALUES = 2**12
# What the SAT solver has not settled after so many conflicts counts as not known.
CONFLICTS = 10_000
NO_PYEDA = "For a short formula, install pyeda: pip install 'cobra-games[explain]'"
TOO_MANY = "There is no formula: too many secrets would have to be compared."
TOO_LONG = "No short formula was found."


@dataclass(frozen=True)
class Explanation:
    # None if the secrets are too many to count.
    remaining: int | None
    # For each part of the secret, the values that are left to it, if some are ruled out.
    fixed: tuple[str, ...] = ()
    secrets: tuple[str, ...] = ()
    # Among the secrets of the game, it is true of exactly those that remain.
    formula: Short | None = None
    # Why there is no formula.
    note: str | None = None
    # The game's GOAL, if it is known; its STATE; and what the answers have cost.
    answer: str | None = None
    state: str | None = None
    cost: Number = 0


def explain(game: Game, history: History, options: Options) -> Explanation:
    """`game` is the one in which the history starts. After a contradiction, no secret remains."""
    game.refuse_uncertain("by `explain`")
    now = game = replace(game, contest=None)
    found = _of_secrets(game, history, options)
    for answer in history if game.features and found.remaining != 0 else ():
        now = now.after(*answer)
    return replace(
        found,
        answer=None if found.remaining == 0 else _answer(now),
        state=game.describe_state(now.start) or None,
        cost=cost_of(game, history),
    )


def _answer(game: Game) -> str | None:
    """The goal if it is known. Without a list, SAT seeks a secret against each candidate."""
    goal = game.goal
    if goal is None:
        return None
    if (listing := _listed(game, game.constraint)) is not None:
        return answer_on(goal, listing)
    encoder = Encoder(hard=True)
    encoder.require(game.constraint)
    fields = [encoder.number(build.field(f, size)) for f, size in enumerate(game.field_sizes)]
    secrets: list[list[int]] = []
    claim = build.FALSE
    while refuted := encoder.circuit.attempt([encoder.literal(build.negate(claim))], CONFLICTS):
        model = encoder.circuit.model()
        secrets.append([field.read(model) for field in fields])
        answer = goal.answer(secrets)
        if answer is None:
            return None
        if goal.answers:
            claim = dict(goal.answers)[answer]
        else:
            values = map(build.const, evaluate(goal.terms, secrets[0]))
            claim = build.all_of(map(build.equal, goal.terms, values))
    return None if refuted is None else goal.answer(secrets)


def _of_secrets(game: Game, history: History, options: Options) -> Explanation:
    if counts_lies(game) and not game.has_rules and (found := _by_runs(game, history)):
        return found
    learnt = all_but(game.lies, facts_of(game, history))
    fields = fields_of(game)
    everyone = _listed(game, game.constraint)
    if everyone is None:
        return _unlisted(game, learnt, fields, options)
    wanted = evaluate_columns([learnt], everyone)[0] > 0
    if not wanted.any():
        return Explanation(0)
    attributes = [part for field in fields for part in spelt(field)]
    table = np.array([attribute.values(everyone) for attribute in attributes])
    table = table.reshape(len(attributes), len(wanted))
    left, before = [_distinct(row[wanted]) for row in table], list(map(_distinct, table))
    fixed = _fixed(attributes, left, before)
    plain = Explanation(int(wanted.sum()), fixed, _names(game, everyone[:, wanted]))
    if not espresso.is_installed():
        return replace(plain, note=NO_PYEDA)
    options.report("minimising", 0, 0)
    formula: Short | None
    if plain.remaining == 1 < len(wanted) and not any(game.boolean_fields):
        # A shorter formula would only hide the answer.
        secret = everyone[:, wanted.argmax()].tolist()
        formula = Short(tuple(f.text([v], [v]) for f, v in zip(fields, secret, strict=True)))
    else:
        formula = shorten(attributes, table, wanted)
    return replace(plain, formula=formula, note=None if formula else TOO_LONG)


def _distinct(values: Array) -> frozenset[int]:
    return frozenset(np.unique(values).tolist())


def _listed(game: Game, formula: Formula) -> Array | None:
    from cobra.engine.sat.envelope import Envelope

    most = min(MOST_SECRETS, MOST_CELLS // max(len(game.field_sizes), 1))
    return Envelope(formula, game.field_sizes, BUDGET).listing(most, BUDGET)


def _names(game: Game, columns: Array) -> tuple[str, ...]:
    order = np.lexsort(columns[::-1])[:MOST_NAMED] if len(columns) else [0]
    return tuple(game.describe(secret) for secret in columns[:, order].T.tolist())


def _fixed(
    attributes: list[Attribute], left: list[frozenset[int]], before: list[frozenset[int]]
) -> tuple[str, ...]:
    triples = zip(attributes, left, before, strict=True)
    return tuple(
        attribute.text(own, whole)
        for attribute, own, whole in triples
        # That a word lacks a letter goes without saying once the letters of its places are given.
        if own != whole and not (attribute.table is not None and attribute.denial and 0 in own)
    )


def _by_runs(game: Game, history: History) -> Explanation | None:
    """Where any subset may be asked, the secrets are ranges of one value, however many."""
    subsets = subsets_of(game)
    if subsets is None or game.unknowns[0].kind != "value":
        return None
    left = subsets.start(replace(game, history=tuple(history)))
    count, (field,) = sum(run.stop - run.start for run in left), fields_of(game)
    options = among(field.name, field.domain, left) if count < subsets.values else []
    ranges = (range(start, stop)[:MOST_NAMED] for start, stop, _ in left[:MOST_NAMED])
    names = tuple(game.describe((value,)) for own in ranges for value in own)[:MOST_NAMED]
    formula = Short((), tuple(options))
    return Explanation(count, (str(formula),) if options else (), names, formula)


def _unlisted(
    game: Game, learnt: Formula, fields: list[Attribute], options: Options
) -> Explanation:
    """Only the secrets that have the values which are left are listed, and only if they are few."""
    from cobra.strategies.sampling.remaining import Remaining

    known = replace(game, constraint=build.all_of((game.constraint, learnt)), factors=())
    remaining = Remaining(known, options)
    sample = remaining.listing
    if sample is None:
        sample = remaining.sample(1024, np.random.default_rng(0))
    if not sample.shape[1]:
        return Explanation(0)
    if max(game.field_sizes) > MOST_VALUES:
        return Explanation(
            remaining.count, (), _names(game, np.unique(sample, axis=1)), None, TOO_MANY
        )
    whole = [frozenset(range(size)) for size in game.field_sizes]
    left = [_distinct(row) for row in sample]
    if remaining.listing is None:
        left = _completed(known, left, options)
    names = _names(game, np.unique(sample[:, :1024], axis=1))
    plain = Explanation(remaining.count, _fixed(fields, left, whole), names)
    if not espresso.is_installed():
        return replace(plain, note=NO_PYEDA)
    if learnt is build.TRUE:
        return replace(plain, formula=Short(()))
    box = {number: own for number, own in enumerate(left) if own != whole[number]}
    within = [_has_value(game, number, own) for number, own in box.items()]
    boxed = build.all_of((game.constraint, *within))
    if (
        remaining.count
        and remaining.count == Remaining(replace(known, constraint=boxed), options).count
    ):
        return replace(plain, formula=Short(plain.fixed))
    # A field that nothing reads cannot matter, so one of its values stands for all.
    read = {term.data[0] for term in walk([known.constraint]) if term.op is Op.FIELD}
    pins = [_has_value(game, f, frozenset([0])) for f in range(len(fields)) if f not in read]
    near = _listed(game, build.all_of((boxed, *pins)))
    if near is None:
        return replace(plain, note=TOO_MANY)
    options.report("minimising", 0, 0)
    formula = shorten(fields, near, evaluate_columns([learnt], near)[0] > 0, assumed=box)
    return replace(plain, formula=formula, note=None if formula else TOO_LONG)


def _has_value(game: Game, field: int, values: frozenset[int]) -> Formula:
    size = game.field_sizes[field]
    return build.select(build.field(field, size), [build.const(v in values) for v in range(size)])


def _completed(game: Game, seen: list[frozenset[int]], options: Options) -> list[frozenset[int]]:
    """Every value that each field can have: SAT seeks the ones that a sample has missed."""
    encoder, sizes = Encoder(hard=True), game.field_sizes
    found = [set(values) for values in seen]
    if sum(sizes) > sum(map(len, found)):
        encoder.require(game.constraint)
    numbers = [encoder.number(build.field(field, size)) for field, size in enumerate(sizes)]
    for field, size in enumerate(sizes):
        for value in range(size):
            options.report("finding fixed variables", field, len(sizes))
            if value in found[field]:
                continue
            possible = encoder.circuit.attempt(numbers[field].pin(value), CONFLICTS)
            if possible is None:
                # The other values would be as hard, so nothing is said of this field.
                found[field] = set(range(size))
            elif possible:
                model = encoder.circuit.model()
                for own, number in zip(found, numbers, strict=True):
                    own.add(number.read(model))
    return list(map(frozenset, found))
