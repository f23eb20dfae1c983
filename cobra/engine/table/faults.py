"""Looks for a play in which a NEXT leaves its domain or a COST is negative."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from heapq import heappop, heappush
from math import inf, prod

from cobra import watch
from cobra.engine.arrays import Array, count_assignments
from cobra.engine.table.knowledge import TableKnowledge
from cobra.errors import InputError, LimitError
from cobra.model import build
from cobra.model.experiment import Effect, ExperimentType
from cobra.model.formula import Formula, Op, Term, conjuncts, walk
from cobra.model.game import Game

# Each of the two searches tries moves until they have cost this much, in secrets split.
BUDGET = 2**24
MOVE_COST, PART_COST = 256, 128
# The most values of what an effect reads, and the most outcomes, that are gone through.
MOST_CASES, MOST_OUTCOMES = 2**20, 512
_LEAVES = (Op.FIELD, Op.PARAM, Op.STATE)


def find_faults(root: TableKnowledge) -> None:
    """Raises the game's InputError. A NEXT's fault past the budget is raised by the play that
    meets it. A negative COST would make every bound false, so it has to be ruled out."""
    game, readings = root.game, root.engine.labels.readings
    if any(_doubts(game, readings)) and not _is_safe(root) and not _explore(root):
        refuse_doubtful_costs(game, readings)


def may_stray(game: Game) -> bool:
    return any(_doubts(game))


def refuse_doubtful_costs(game: Game, readings: list[Array] | None = None) -> None:
    """For a game whose plays are too many to follow."""
    for effect in _doubts(game, readings):
        if any(effect is kind.charge for kind in game.types):
            raise LimitError(
                "this COST may be negative, and the plays are too many to rule that out; "
                "write `COST max(0, ...)`, or add a REQUIRE that keeps it from falling below 0",
                effect.place,
            )


def _doubts(game: Game, readings: list[Array] | None = None) -> Iterator[Effect]:
    """The effects that their type's own REQUIRE does not keep in range. `readings` has the
    outcomes that can occur, for each type."""
    for place, kind in enumerate(game.types):
        limits = [(effect, game.state_sizes[cell] - 1) for cell, effect in kind.updates]
        limits += [(kind.charge, kind.charge.term.hi)] if kind.charge else []
        for effect, most in limits:
            term = effect.term
            if term.lo >= 0 and term.hi <= most:
                continue
            known = [*conjuncts(kind.guard), *conjuncts(kind.requirement)]
            if readings is not None and len(readings[place]) <= MOST_OUTCOMES:
                known.append(_is_among(kind, readings[place]))
            if not _stays_within(term, most, known):
                yield effect


def _is_among(kind: ExperimentType, readings: Array) -> Formula:
    heard = [kind.heard(place) for place in range(readings.shape[1])]
    rows = ([build.const(value) for value in row] for row in readings.tolist())
    return build.any_of(build.all_of(map(build.equal, heard, row)) for row in rows)


def _leaves(*terms: Term) -> list[Term]:
    return [term for term in walk(terms) if term.op in _LEAVES]


def _stays_within(term: Term, most: int, known: list[Formula]) -> bool:
    """Whether it does for all values that meet the known formulas. False if they are too many."""
    own, terms = set(_leaves(term)), [term]
    for formula in known:
        cases = prod(leaf.hi + 1 for leaf in _leaves(*terms, formula))
        if cases <= MOST_CASES and not own.isdisjoint(_leaves(formula)):
            terms.append(formula)
    leaves = _leaves(*terms)
    sizes = [leaf.hi + 1 for leaf in leaves]
    if prod(sizes) > MOST_CASES or any(max(-t.lo, t.hi) >= 2**31 for t in walk(terms)):
        return False
    fields = {leaf: build.field(place, leaf.hi + 1) for place, leaf in enumerate(leaves)}
    term, *given = build.substitute(terms, fields)
    inside = build.all_of(
        [build.at_most(build.FALSE, term), build.at_most(term, build.const(most))]
    )
    return count_assignments(build.all_of([*given, build.negate(inside)]), sizes, 1000) == 0


def _is_safe(root: TableKnowledge) -> bool:
    """True if nothing goes wrong even were every outcome possible in every state reached."""
    referee, states, seen = root.engine.referee, [root.state], {root.state}
    left = BUDGET if root.state else inf
    for state in states:
        for number in referee.available(state, root.ids).tolist():
            watch.step("looking for faults")
            try:
                parts = referee.outcomes(root.members, state, number)
            except InputError:
                return False
            left -= MOVE_COST + root.count + PART_COST * len(parts)
            if left < 0:
                return False
            new = {after for *_, after in parts} - seen
            states += new
            seen |= new
    return True


def _explore(root: TableKnowledge) -> bool:
    """Follows real plays, and returns whether it got through them all.

    Rare states go first, since it is the state that runs out of bounds.
    """
    referee, rules, left = root.engine.referee, root.engine.rules, BUDGET
    visits: Counter[tuple[int, ...]] = Counter()
    seen: set[tuple[bytes, tuple[int, ...], bytes]] = set()
    pending = [] if root.over else [((0, 0, 0), root.members, root.state, root.ids)]
    while pending and left > 0:
        watch.step("looking for faults", BUDGET - left, BUDGET)
        _, members, state, ids = heappop(pending)
        for number in referee.available(state, ids).tolist():
            parts = referee.outcomes(members, state, number)
            left -= MOVE_COST + len(members) + PART_COST * len(parts)
            for part, _, _, over, _, after in parts:
                rest = ids if rules is None else rules.available(number, part[0], ids)
                key = part.tobytes(), after, b"" if rules is None else rest.tobytes()
                if not over and key not in seen:
                    seen.add(key)
                    visits[after] += 1
                    heappush(pending, ((visits[after], -len(part), len(seen)), part, after, rest))
                left -= len(key[2])
            if left < 0:
                return False
    return not pending
