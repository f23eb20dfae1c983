"""A digest of a game's structure."""

from __future__ import annotations

from collections.abc import Sequence
from hashlib import sha256

from cobra.model.contest import Race
from cobra.model.declaration import Declaration, Value, show
from cobra.model.experiment import ExperimentType
from cobra.model.formula import Op, Term, walk
from cobra.model.game import Game
from cobra.model.numbers import Number

_COMMUTATIVE = frozenset((Op.AND, Op.OR, Op.MUL, Op.MIN, Op.MAX, Op.EQ))


def fingerprint(game: Game) -> str:
    """SHA-256 of all that defines the game, but not of its name or the layout of its file.

    Games with one fingerprint are the same. The same game, written another way, may have another.
    """
    whole = (factor.choice for factor in game.factors if factor.is_whole)
    roots = [game.constraint, *whole, *(t for kind in game.types for t in _terms(kind))]
    contest, formulas = _contest(game)
    extras, terms = _extras(game)
    roots += formulas + terms
    digests: dict[Term, str] = {}
    for term in walk(roots):
        digests[term] = _digest(_shape(term, [digests[arg] for arg in term.args]))
    return _digest(
        [
            [_declared(unknown) for unknown in game.unknowns],
            [_described(kind) for kind in game.types],
            [digests[root] for root in roots],
            (game.lies, game.must_finish, game.must_finish and bool(game.after_final)),
            *((str(experiment), reading) for experiment, reading in game.history),
            *contest,
            *extras,
        ]
    )


def _contest(game: Game) -> tuple[list[str], list[Term]]:
    """The words and the formulas in the rules for two players."""
    rules = game.contest
    if rules is None:
        return [], []
    if isinstance(rules, Race):
        return [rules.kind], list(rules.starts)
    words = [rules.kind, rules.reroll, *(claim.name for claim in rules.claims)]
    return words, [rules.condition, *(claim.formula for claim in rules.claims)]


def _extras(game: Game) -> tuple[list[object], list[Term]]:
    """Nothing for a game without `features`, so that format version 1 keeps its fingerprints."""
    if not game.features:
        return [], []
    words: list[object] = [game.until_inseparable, game.cost_scale, game.start]
    listed = [factor for factor in game.factors if not factor.is_whole]
    words += [
        [_declared(d) for d in game.state],
        [list(map(_ratio, f.values)) for f in listed],
    ]
    terms = [factor.choice for factor in listed]
    if game.goal is not None:
        words.append((len(game.goal.values), len(game.goal.answers)))
        terms += game.goal.terms
    for kind in game.types:
        words.append((kind.charge is not None, [cell for cell, _ in kind.updates]))
        terms += [kind.guard, *(effect.term for _, effect in kind.updates)]
        terms += [] if kind.charge is None else [kind.charge.term]
        if kind.draws or kind.shifts:
            words.append([field for field, _ in kind.shifts])
            for draw in kind.draws:
                declared = [_declared(d) for d in draw.declarations]
                words.append((draw.is_choice, declared, list(map(_ratio, draw.weights))))
                words += ["lasts"] * draw.lasts
            terms += [draw.index for draw in kind.draws]
            terms += [effect.term for _, effect in kind.shifts]
    return words, terms


def _ratio(number: Number) -> str:
    """In hexadecimal, which Python writes at any length."""
    return f"{number.numerator:x}/{number.denominator:x}"


def _digest(structure: object) -> str:
    return sha256(ascii(structure).encode()).hexdigest()


def _shape(term: Term, args: list[str]) -> object:
    """The order of commutative arguments rests on Python's hash, so it is left out."""
    if term.op is Op.SUM:
        return term.op.name, term.data[0], sorted(zip(args, term.data[1:], strict=True))
    return term.op.name, term.data, sorted(args) if term.op in _COMMUTATIVE else args


def _terms(kind: ExperimentType) -> list[Term]:
    return [
        kind.requirement,
        kind.final_when,
        *(outcome.formula for outcome in kind.outcomes),
        *(observation.term for observation in kind.observations),
        *(rule.formula for rule in kind.rules),
    ]


def _described(kind: ExperimentType) -> object:
    return (
        kind.name,
        kind.cost,
        [_declared(parameter) for parameter in kind.parameters],
        [(outcome.name, bool(outcome.final)) for outcome in kind.outcomes],
        [observation.labels for observation in kind.observations],
        [rule.target for rule in kind.rules],
    )


def _declared(declaration: Declaration) -> object:
    domains = (declaration.domain, *declaration.shape)
    return declaration.name, declaration.kind, [_listed(domain) for domain in domains]


def _listed(domain: Sequence[Value]) -> object:
    return repr(domain) if isinstance(domain, range) else [show(value) for value in domain]
