"""The state of a game while its statements are read, and the `Game` that they add up to."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from math import lcm
from pathlib import Path

from cobra.engine.arrays import count_assignments
from cobra.errors import InputError, Place
from cobra.language.contests import ContestDraft
from cobra.language.declarations import Cells
from cobra.language.experiments import Draft
from cobra.language.interpreter import Interpreter
from cobra.language.layout import check_layout
from cobra.language.outline import Outline
from cobra.language.parameters import Setting
from cobra.language.scope import ExperimentScope, Scope
from cobra.language.state import Changing, PublicState
from cobra.language.syntax import Node, Token, label
from cobra.language.text import Source, quoted, suggestion
from cobra.model import build
from cobra.model.declaration import cell_sizes
from cobra.model.formula import Formula
from cobra.model.game import Factor, Game
from cobra.model.goal import Goal

# Further words for the domain of each declared name, for a play that leaves the word lists.
More = Mapping[str, Sequence[str]]


class Compiler:
    def __init__(
        self, source: Source, folder: Path, given: Mapping[str, Setting], more: More | None = None
    ) -> None:
        self.source = source
        self.given = given
        self.more = more or {}
        self.interpreter = Interpreter(source, folder)
        self.blaming = self.interpreter.blaming
        self.globals = Scope(None, {})
        # Where a LET goes: the game's scope, or that of the experiment above it.
        self.scope = self.globals
        self.statements: Sequence[Node] = ()
        self.settings: dict[str, Setting] = {}
        self.fields = Cells(self.interpreter.algebra, build.field)
        self.constraints: list[tuple[Formula, Place]] = []
        self.factors: list[Factor] = []
        self.goal: Goal | None = None
        self.state = PublicState(self.interpreter)
        self.lies: int | None = None
        self.alphabet: tuple[str, ...] = ()
        self.mappings: dict[str, list[Formula]] = {}
        self.drafts: dict[str, Draft] = {}
        self.contest: ContestDraft | None = None
        # Core types repeat the same few terms many times.
        self.applied: dict[tuple[str, int], Formula] = {}
        self.differences: dict[tuple[int, int], Formula] = {}

    @cached_property
    def outline(self) -> Outline:
        return Outline(self.statements, self.settings)

    def begin(self, token: Token, scope: ExperimentScope) -> Draft:
        name = label(token)
        with self.blaming(token):
            if name in self.drafts:
                raise InputError(f"there is already an experiment {quoted(name)}")
            if not name.strip():
                raise InputError("an experiment needs a name")
        self.interpreter.review.experiment = name
        self.drafts[name] = Draft(self.interpreter, token, scope)
        return self.drafts[name]

    def apply_mapping(self, draft: Draft, name: str, position: int) -> Formula:
        """The thesis's f($i): the variable that a mapping gives for a parameter."""
        if not 1 <= position <= draft.slots.used:
            raise InputError(f"there is no ${position}: {parameter_count(draft)}")
        if (name, position) not in self.applied:
            if name not in self.mappings:
                raise InputError(f"unknown mapping {quoted(name)}{suggestion(name, self.mappings)}")
            self.interpreter.budget.spend(len(self.alphabet))
            slot = build.param(position - 1, len(self.alphabet))
            self.applied[name, position] = build.select(slot, self.mappings[name])
        return self.applied[name, position]

    def is_known_already(self) -> bool:
        """Whether the whole secret is declared, has one value, and need not be guessed."""
        kinds = [node.data for node in self.statements]
        secrets = [place for place, kind in enumerate(kinds) if kind in ("secret", "variables")]
        if len(secrets) != 1 or self.interpreter.statement == "secret" or not self.fields.used:
            return False
        constraint = build.all_of(formula for formula, _ in self.constraints)
        is_one = count_assignments(constraint, cell_sizes(self.fields.declarations), 2) == 1
        return is_one and {"final", "outcomex", "contest"}.isdisjoint(kinds)

    def game(self, name: str) -> Game:
        start = self.source.place(0)
        if not self.fields.declarations:
            raise InputError("the game has no secret: declare a SECRET or VARIABLES", start)
        if self.contest is not None:
            self.contest.check(self.lies or 0, self.drafts.values())
        if not self.drafts and (self.contest is None or self.contest.keyword != "BLUFF"):
            end = self.source.place(len(self.source.text.rstrip()))
            raise InputError("the game has no EXPERIMENT", end)
        has_final = any(draft.has_final for draft in self.drafts.values())
        types = {}
        for draft in self.drafts.values():
            check_layout(self.source, draft.clauses, lambda: self.outline)
            with self.blaming(draft.token):
                types[draft.name] = draft.finish(has_final)
        secret = Changing(self.interpreter, self.fields)
        for draft in self.drafts.values():
            with self.blaming(draft.token):
                types[draft.name] = draft.with_consequences(types, self.state, secret)
        scale = lcm(*(draft.cost_scale() for draft in self.drafts.values()))
        for draft in self.drafts.values():
            types[draft.name] = draft.with_cost(types[draft.name], scale)
        contest = None if self.contest is None else self.contest.finish(self.drafts.values())
        game = Game(
            name,
            tuple(self.fields.declarations),
            build.all_of(formula for formula, _ in self.constraints),
            tuple(types.values()),
            tuple(self.factors),
            self.lies or 0,
            contest=contest,
            sources=tuple(self.constraints),
            goal=self.goal,
            state=tuple(self.state.cells.declarations),
            start=tuple(self.state.start),
            cost_scale=scale,
        )
        if self.contest is not None:
            game.refuse_features(f"in a {self.contest.keyword}", place=self.contest.place)
        self.interpreter.comparisons.check(lambda: self.outline)
        self.interpreter.review.finish(game)
        return game


def parameter_count(draft: Draft) -> str:
    count = draft.slots.used
    return f"{quoted(draft.name)} has {count} parameter{'' if count == 1 else 's'}"
