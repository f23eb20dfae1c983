"""A type's rules in one state, as terms that read only the secret and the parameters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import product

from cobra.model import build
from cobra.model.experiment import ExperimentType, State
from cobra.model.formula import STATE, Formula, Op, Term, conjuncts, walk
from cobra.model.game import Game, Secret

# The SAT solver's conflicts for one question.
CONFLICTS = 5_000


def in_state(game: Game, state: State, terms: Sequence[Term]) -> list[Term]:
    return _with_cells(game, list(map(build.const, state)), terms)


def _with_cells(game: Game, cells: Sequence[Term], terms: Sequence[Term]) -> list[Term]:
    now = {}
    for cell, (size, value) in enumerate(zip(game.state_sizes, cells, strict=True)):
        if value.lo < 0 or value.hi >= size:
            # To leave the domain is a fault, which a play reports if it gets there.
            value = build.maximum((build.minimum((value, build.const(size - 1))), build.FALSE))
        now[build.state(cell, size)] = value
    return build.substitute(terms, now) if now else list(terms)


def on_secret(secret: Secret, terms: Sequence[Term]) -> list[Term]:
    fields = {t: build.const(secret[t.data[0]]) for t in walk(terms) if t.op is Op.FIELD}
    return build.substitute(terms, fields)


def separating(secrets: Sequence[Secret], observed: Sequence[Term]) -> Formula:
    """Holds for the experiments that tell two of the secrets apart."""
    first, *others = (on_secret(secret, observed) for secret in secrets)
    alike = (build.equal(a, b) for other in others for a, b in zip(first, other, strict=True))
    return build.negate(build.all_of(alike))


def distance(formula: Formula) -> Term:
    """0 where the formula holds, and else a guess at how far the state is from making it hold.

    This is Korel's branch distance: how many conjuncts fail, and by how much a comparison does.
    """

    @cache
    def to(term: Formula, wanted: bool) -> Term:
        if term.reads & STATE:
            if term.op is Op.NOT:
                return to(term.args[0], not wanted)
            if term.op in (Op.AND, Op.OR):
                join = build.total if wanted == (term.op is Op.AND) else build.minimum
                return join(to(arg, wanted) for arg in term.args)
            if term.op is Op.LE or (term.op is Op.EQ and wanted):
                excess = build.linear(zip((1, -1), term.args, strict=True))
                lack = build.linear([(-1, excess)], not wanted)
                other = lack if term.op is Op.EQ else build.FALSE
                return build.maximum((excess if wanted else lack, other, build.FALSE))
        return build.negate(term) if wanted else term

    return to(formula, True)


def bars_only_repeats(game: Game) -> bool:
    """Whether a move is shown to change nothing in what the state allows, but for that move."""
    from cobra.engine.sat.encoder import Encoder

    encoder = Encoder()
    for played, kind in product(game.types, repeat=2):
        if not played.updates or kind.guard is build.TRUE:
            continue
        slots = {build.param(*slot): build.later(*slot) for slot in enumerate(kind.slot_sizes)}
        cells = [build.state(*cell) for cell in enumerate(game.state_sizes)]
        for cell, effect in played.updates:
            cells[cell] = effect.term
        (before,) = build.substitute([kind.guard], slots)
        harmless = [build.equal(before, *_with_cells(game, cells, [before]))]
        if kind is played:
            harmless.append(build.all_of(build.equal(*pair) for pair in slots.items()))
        if not encoder.circuit.refutes([-encoder.literal(build.any_of(harmless))], CONFLICTS):
            return False
    return True


class StateRules:
    def __init__(self, game: Game, kind: ExperimentType, state: State) -> None:
        self.game, self.kind, self.state = game, kind, state
        guard, self.final, *self.observed = self._now([kind.guard, kind.final, *kind.observed])
        # The type, with only the experiments that the state allows.
        self.allowed = replace(kind, requirement=build.all_of((kind.requirement, guard)))

    def _now(self, terms: Sequence[Term]) -> list[Term]:
        return in_state(self.game, self.state, terms)

    def _effects(self, terms: Sequence[Term]) -> list[Term]:
        """An effect's fields are the values that were heard."""
        pairs = enumerate(zip(self.kind.observed, self.observed, strict=True))
        heard = {
            build.field(place, own.hi - own.lo + 1): build.total([term], -own.lo)
            for place, (own, term) in pairs
        }
        return build.substitute(self._now(terms), heard)

    @cached_property
    def cost(self) -> Term:
        charge = self.kind.charge
        return build.const(self.kind.cost) if charge is None else self._effects([charge.term])[0]

    @cached_property
    def following(self) -> list[Term]:
        """The cells of the next state."""
        updates = self.kind.updates
        values = self._effects([effect.term for _, effect in updates])
        changed = {cell: value for (cell, _), value in zip(updates, values, strict=True)}
        return [changed.get(cell, build.const(value)) for cell, value in enumerate(self.state)]

    @cached_property
    def distance(self) -> Term:
        """0 where the outcome is final, and less where it comes nearer to that."""
        return self._now([distance(self.kind.final)])[0]

    @cached_property
    def fatal(self) -> Formula:
        """Holds where the next state plainly allows no experiment, and the play needs one."""
        game = self.game
        playable = build.any_of(
            build.all_of(part for part in conjuncts(kind.guard) if part.reads == STATE)
            for kind in game.types
        )
        if playable is build.TRUE:
            return build.FALSE
        ends = self.final if game.must_finish else build.FALSE
        return build.negate(build.any_of((ends, *_with_cells(game, self.following, [playable]))))
