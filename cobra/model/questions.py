"""Recognises games whose one experiment can sort the secrets in any way, as in Guess Who."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import product
from math import prod

from cobra.model import build
from cobra.model.evaluate import evaluate
from cobra.model.experiment import Reading
from cobra.model.formula import Formula, Op, Term, conjuncts, walk
from cobra.model.game import Game

# The settings of one secret's own slots that are tried.
MOST_SETTINGS = 2**12

# A slot and, if it is wide, which of its items: None where the secret does not settle that.
Cell = tuple[int, int | None]


def free_answers(game: Game, secrets: Iterable[Sequence[int]]) -> int | None:
    """`k`, if the experiments are exactly the ways to give each secret one of `k` answers.

    That is so when each secret's answer reads slots of its own, no requirement ties them to other
    slots, and they can give every secret the same answers. Then only counts of secrets matter.
    """
    if len(game.types) != 1 or game.has_finals or game.is_weighted or game.has_rules:
        return None
    (kind,) = game.types
    demands: dict[Cell, list[Formula]] = {}
    unmet = set(conjuncts(kind.requirement))
    for demand in unmet:
        for term in walk([demand]):
            if term.op is Op.ITEM:
                return None
            if term.op is Op.PARAM:
                demands.setdefault((term.data[0], 0), []).append(demand)
    taken: set[Cell] = set()
    found = set()
    readings = cache(_readings)
    for secret in secrets:
        slots: dict[Cell, Term] = {}
        observed = specialised(kind.observed, secret, slots)
        read = set(walk(observed))
        if not read.issuperset(slots.values()):
            # Some slots were met only in parts that this secret makes idle.
            slots, met = {}, slots
            renamed = {
                old: slots.setdefault(cell, build.param(len(slots), old.hi + 1))
                for cell, old in met.items()
                if old in read
            }
            observed = tuple(build.substitute(observed, renamed))
        own = list(slots)
        ties = list({demand for slot in own for demand in demands.get(slot, ())})
        requirement = build.all_of(specialised(ties, secret, slots))
        sizes = tuple(slots[slot].hi + 1 for slot in own)
        if any(item is None for _, item in own):
            return None
        if len(slots) > len(own) or not taken.isdisjoint(own) or prod(sizes) > MOST_SETTINGS:
            return None
        taken.update(own)
        unmet.difference_update(ties)
        found.add(readings(observed, requirement, sizes))
    slot_count = sum(declaration.cells for declaration in kind.parameters)
    if len(found) != 1 or not all(evaluate(list(unmet), params=[0] * slot_count)):
        return None
    (answers,) = found
    ill_formed = bool(kind.outcomes) and (len(kind.outcomes),) in answers
    return None if ill_formed or len(answers) < 2 else len(answers)


def _readings(
    observed: tuple[Term, ...], requirement: Formula, sizes: tuple[int, ...]
) -> frozenset[Reading]:
    rows = (evaluate([requirement, *observed], params=p) for p in product(*map(range, sizes)))
    return frozenset(row[1:] for row in rows if row[0])


def specialised(
    roots: Sequence[Term], secret: Sequence[int], slots: dict[Cell, Term] | None = None
) -> tuple[Term, ...]:
    """The terms for one secret. `slots` renumbers the slots that they read, as they are met.

    Unlike `build.substitute`, it enters only the selected option of a table.
    """
    known: dict[Term, Term] = {}
    pending = list(roots)
    while pending:
        term = pending[-1]
        args = term.args
        if term.op is Op.SELECT:
            index = known.get(args[0])
            if index is None or index.op is Op.CONST:
                args = args[:1] if index is None else (args[1 + index.lo],)
        if missing := [arg for arg in args if arg not in known]:
            pending += missing
            continue
        pending.pop()
        if term.op is Op.FIELD:
            known[term] = build.const(secret[term.data[0]])
        elif slots is not None and term.op in (Op.PARAM, Op.ITEM):
            item = known[args[0]] if args else build.FALSE
            cell = (term.data[0], item.lo if item.op is Op.CONST else None)
            known[term] = slots.setdefault(cell, build.param(len(slots), term.hi + 1))
        elif len(args) < len(term.args):
            known[term] = known[args[0]]
        else:
            known[term] = build.rebuild(term, [known[arg] for arg in args]) if args else term
    return tuple(known[root] for root in roots)
