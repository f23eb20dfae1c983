"""A position of a play with uncertain answers, and the moves between such positions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cobra import watch
from cobra.engine.beliefs.alike import alike
from cobra.engine.beliefs.lasting import Lasting
from cobra.engine.beliefs.tables import FAULT, IMPOSSIBLE, Tables
from cobra.engine.table.faults import may_stray, refuse_doubtful_costs
from cobra.engine.tape import evaluate_columns
from cobra.errors import InputError
from cobra.model.experiment import Experiment, Reading
from cobra.model.formula import Op, walk
from cobra.model.game import Game
from cobra.model.numbers import Number, exact
from cobra.model.transitions import as_said

# The hidden values that the search for faults may split.
FAULT_BUDGET = 2**18


class Belief(NamedTuple):
    """What may be hidden by now, and the number of the public state."""

    public: int
    # Ascending.
    hidden: tuple[int, ...]
    # Whole numbers in proportion to the probabilities; None where only possibility counts.
    weights: tuple[int, ...] | None
    over: bool


class Branch(NamedTuple):
    label: int
    # In units of 1 / `cost_scale`.
    cost: int
    after: Belief
    # Each hidden value that may give the outcome, with what it may become.
    links: list[tuple[int, int]]


class Beliefs:
    """Weights are never reduced: each move multiplies their sum by `tables.denominator`."""

    def __init__(self, game: Game, for_advice: bool = False) -> None:
        self.game, self.tables = game, Tables(game, for_advice)
        self._costs = self.tables.batch.costs.tolist()
        self._goal_answers()
        first, each = self.tables.first, game.lies + 1
        whole = first.weighing.as_integers()
        if whole is not None and not whole.any():
            raise InputError("every secret has the weight 0, so there is no average")
        self._scale = self.tables.lasting.scale if self.tables.lasting else 1
        weights = [1] * len(first) if whole is None else whole.tolist()
        self._first_weights = tuple(weight * self._scale for weight in weights)
        hidden = tuple(range(0, each * len(first), each))
        public = self.tables.public(game.first_state if game.history else game.start)
        is_final = game.after_final and not game.history
        self._origin = Belief(public, hidden, None, self._is_over(hidden, is_final))
        self._find_faults()

    def _goal_answers(self) -> None:
        """`answers` has the numbers of the answers that are right of each hidden value."""
        game, secrets = self.game, self.tables.listed()
        goal, own = game.goal, list[tuple[int, ...]]()
        if goal is None:
            own = [(number,) for number in range(len(secrets))]
        elif goal.answers:
            met = evaluate_columns(goal.terms, secrets.columns).T
            own = [tuple(np.flatnonzero(row).tolist()) for row in met]
            for number in (number for number, right in enumerate(own) if not right):
                secret = game.describe(secrets[number])
                raise InputError(
                    f"nothing meets the GOAL when the secret is [{secret}]", goal.place
                )
        else:
            numbers: dict[tuple[int, ...], int] = {}
            rows = np.array([np.zeros(len(secrets), int), *secrets.values(goal.terms)]).T.tolist()
            own = [(numbers.setdefault(tuple(row), len(numbers)),) for row in rows]
        self.answers = [right for right in own for _ in range(game.lies + 1)]

    @cached_property
    def is_goal_fixed(self) -> bool:
        """Whether the right answer is the same throughout a play."""
        goal, moved = self.game.goal, {f for kind in self.game.types for f, _ in kind.shifts}
        if goal is None:
            return not moved
        return moved.isdisjoint(term.data[0] for term in walk(goal.terms) if term.op is Op.FIELD)

    def _is_over(self, hidden: tuple[int, ...], is_final: bool) -> bool:
        if self.tables.must_finish and not is_final:
            return False
        right = self.answers[hidden[0]]
        return any(all(answer in self.answers[own] for own in hidden) for answer in right)

    def start(self, weighted: bool) -> Belief:
        """After the game's history."""
        belief: Belief | None = self._origin._replace(
            weights=self._first_weights if weighted else None
        )
        for experiment, reading in self.game.history:
            belief = belief and self.after(belief, experiment, reading)
        if belief is None:
            raise InputError("no secret fits the outcomes so far")
        return belief

    def start_weights(self) -> list[Number]:
        """The true weights at `start`. A history without odds leaves them all alike."""
        game, unit = self.game, self.tables.first.weighing.unit
        if game.history and not game.has_odds:
            return [1] * len(self.start(False).hidden)
        scale = self._scale * self.tables.denominator ** len(game.history)
        return [exact(weight * unit, scale) for weight in self.start(True).weights or ()]

    def number(self, experiment: Experiment) -> int:
        number = self.tables.batch.number(experiment)
        if number is None:
            raise InputError(f"[{experiment}] is not an experiment of this game")
        return number

    def after(self, belief: Belief, experiment: Experiment, reading: Reading) -> Belief | None:
        """None if nothing that may be hidden gives this outcome."""
        branches = self.split(belief, self.number(experiment))
        reading = as_said(self.game, experiment.type, reading)
        return next((b.after for b in branches if self.tables.readings[b.label] == reading), None)

    def moves(self, belief: Belief, consistent: bool = False) -> Iterator[tuple[int, list[Branch]]]:
        for number in self.tables.view(belief.public).moves.tolist():
            branches = self.split(belief, number)
            if not consistent or any(self.tables.finals[branch.label] for branch in branches):
                yield number, branches

    def split(self, belief: Belief, number: int) -> list[Branch]:
        """The outcomes of an experiment, in the order of their readings."""
        tables, members = self.tables, list(belief.hidden)
        if tables.lasting:
            return self._split_rows(tables.lasting, belief, number)
        view, shape = tables.view(belief.public), (len(members), tables.ways)
        labels, nexts, odds = tables.row(belief.public, number, members)
        nexts = np.broadcast_to(np.c_[members], shape) if nexts is None else nexts
        shares, (places, ways) = belief.weights, np.nonzero(labels != IMPOSSIBLE)
        found, afters = labels[places, ways], nexts[places, ways]
        faults = found == FAULT
        if view.costs is not None:
            faults |= view.costs[number, found] < 0
        for place in np.flatnonzero(faults):
            tables.blame(belief.public, number, members[places[place]], found[place])
        # The entries in the order of their labels, and then of what the hidden values become.
        order = np.lexsort((afters, found))
        found, afters, places = found[order], afters[order], places[order]
        firsts = np.flatnonzero(np.diff(found, prepend=-1) | np.diff(afters, prepend=-1))
        sums = None
        if shares:
            each = np.array(shares, object)[places]
            if odds is not None:
                each *= np.array(tables.chances, object)[odds[places, ways[order]]]
            sums = np.add.reduceat(each, firsts).tolist()
        befores, merged = np.array(members)[places].tolist(), afters[firsts].tolist()
        cuts = np.flatnonzero(np.diff(found[firsts], prepend=-1, append=-1)).tolist()
        entries, branches = [*firsts.tolist(), len(found)], []
        for start, end in pairwise(cuts):
            own = slice(entries[start], entries[end])
            label, links = (
                int(found[own.start]),
                zip(befores[own], afters[own].tolist(), strict=True),
            )
            hidden, weights = tuple(merged[start:end]), sums and tuple(sums[start:end])
            cost = self._costs[number] if view.costs is None else int(view.costs[number, label])
            public = belief.public if view.after is None else int(view.after[number, label])
            then = Belief(
                public, hidden, weights, self._is_over(hidden, bool(tables.finals[label]))
            )
            branches.append(Branch(label, cost, then, list(links)))
        return sorted(branches, key=lambda branch: tables.readings[branch.label])

    def _split_rows(self, lasting: Lasting, belief: Belief, number: int) -> list[Branch]:
        parts, branches = lasting.split(belief.public, number, belief.hidden, belief.weights), []
        for label in sorted(parts, key=self.tables.readings.__getitem__):
            public, hidden, shares = parts[label]
            is_over = self._is_over(hidden, bool(self.tables.finals[label]))
            then = Belief(public, hidden, belief.weights and shares, is_over)
            links = list(zip(hidden, hidden, strict=True))
            branches.append(Branch(label, self._costs[number], then, links))
        return branches

    @cached_property
    def inseparable(self) -> tuple[str, ...]:
        """Where draws last: two secrets with different answers that may give the same outcomes."""
        tables, root = self.tables, self.start(weighted=False)
        firsts = np.array([own[0] for own in self.answers])
        pair = tables.lasting and alike(tables.lasting, root.public, root.hidden, firsts)
        return tuple(self.game.describe(tables.secret(hidden)) for hidden in pair or ())

    def likeliest(self, belief: Belief, most: int = 1) -> list[tuple[str, Fraction]]:
        """Answers with their probabilities. Without weights, all hidden values count alike."""
        weights = belief.weights if belief.weights and any(belief.weights) else None
        tally, examples = Counter[int](), dict[int, int]()
        for place, hidden in enumerate(belief.hidden):
            for answer in self.answers[hidden]:
                tally[answer] += weights[place] if weights else 1
                examples.setdefault(answer, hidden)
        whole = sum(weights) if weights else len(belief.hidden)
        return [
            (self._name(a, examples[a]), Fraction(n, whole)) for a, n in tally.most_common(most)
        ]

    def _name(self, answer: int, hidden: int) -> str:
        goal, secret = self.game.goal, self.tables.secret(hidden)
        if goal is None:
            return self.game.describe(secret)
        if not any(term.reads for term in goal.terms):
            return ""
        return goal.answers[answer][0] if goal.answers else goal.answer([secret]) or ""

    def success(self, belief: Belief) -> Fraction:
        """The probability that a play is right if it stops here."""
        if belief.over or self.tables.must_finish:
            return Fraction(belief.over)
        return self.likeliest(belief)[0][1]

    def _find_faults(self) -> None:
        """Follows plays, so that all commands refuse the same games. Past the budget, a fault is
        raised by the play that meets it."""
        if not (self.tables.has_faults or may_stray(self.game)):
            return
        pending, seen, left = [self._origin], {self._origin}, FAULT_BUDGET
        for belief in pending:  # the list grows as it is read
            for _, branches in () if belief.over else self.moves(belief):
                watch.step("looking for faults")
                left -= 16 + len(belief.hidden)
                if left < 0:
                    refuse_doubtful_costs(self.game)
                    return
                new = dict.fromkeys(b.after for b in branches if b.after not in seen)
                pending += new
                seen.update(new)
