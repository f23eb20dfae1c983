"""A game in the core layer, in the spelling of the released COBRA tool.

A type keeps its parameters where the core layer can state them. Otherwise each of its experiments
becomes a type of its own, with formulas that are spelled out or, if long, listed by cases.
"""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from functools import cached_property

from cobra.errors import InputError, LimitError
from cobra.language import limits
from cobra.language.core import listing
from cobra.language.core.formulas import FALSE, TooLongError, disjunction
from cobra.language.core.parametrize import CoreType, alphabet_of, core_types
from cobra.language.core.speller import Speller
from cobra.language.core.vocabulary import Vocabulary, string
from cobra.model import build
from cobra.model.experiment import Experiment, ExperimentType, Outcome
from cobra.model.formula import Formula, Op, conjuncts
from cobra.model.game import Game

# In characters. The whole must be well within what can be read back.
_ROOM = limits.FILE_BYTES // 2
_ROOM_FOR_A_TYPE = 1_000_000
_ROOM_FOR_AN_EXPERIMENT = 20_000
_MOST_CASES = 100_000
_MOST_WEIGHTS = 10_000

# An outcome's name, its formula as text, and whether it is final.
Spelled = tuple[str, str, bool]


def expand(game: Game) -> str:
    """Text that reads back as the same game."""
    if game.contest is not None:
        raise InputError(
            f"{game.name} is a {game.contest.kind} for two players, which the core layer cannot say"
        )
    if game.has_rules:
        raise InputError("the core layer has no LATER: its experiments are always available")
    game.refuse_features("by `expand`: the core layer cannot say it")
    if game.history:
        raise InputError("the core layer cannot state earlier answers that may be lies")
    for kind in game.types:
        for parameter in kind.parameters:
            parameter.check_narrow()
    vocabulary = Vocabulary(game)
    try:
        about_secrets = _about_secrets(game, vocabulary)
    except TooLongError:
        raise _too_long("the constraints and weights") from None
    types: dict[str, list[str]] = {}
    for kind in game.types:
        for name, lines in _TypeWriter(game, kind, vocabulary).types():
            if name in types:
                raise InputError(f"two experiments would be called {name!r} in the core layer")
            types[name] = lines
    if not types:
        raise InputError("no experiment of this game is allowed")
    lines = [*vocabulary.lines(), *about_secrets, *(line for t in types.values() for line in t)]
    if sum(map(len, lines)) > _ROOM:
        raise _too_long("the game")
    return "\n".join(map(_wrapped, lines)) + "\n"


def _too_long(what: str) -> LimitError:
    return LimitError(f"in the core layer, {what} would be past the limit of {_ROOM:,} characters")


def _wrapped(line: str) -> str:
    """Breaks a line after its last string, since a string must stay on one line."""
    if len(line) <= 100:
        return line
    start = max(line.rfind("'"), line.rfind('"')) + 1
    head, rest = (line[:start] + " ", line[start + 1 :]) if start else ("", line)
    wrapper = textwrap.TextWrapper(
        100, head, " " * 6, break_long_words=False, break_on_hyphens=False
    )
    return wrapper.fill(rest) or line


def _about_secrets(game: Game, vocabulary: Vocabulary) -> list[str]:
    statements = [("CONSTRAINT", formula) for formula in conjuncts(game.constraint)]
    for weight, _ in game.factors:
        factors: Sequence[int] = range(weight.lo, weight.hi + 1)
        if weight.op is Op.SELECT and not any(option.reads for option in weight.args[1:]):
            factors = sorted({option.lo for option in weight.args[1:]})
        elif weight.op is Op.SUM and len(weight.args) == 1:
            factors = factors[:: abs(weight.data[1])]
        if len(factors) > _MOST_WEIGHTS:
            raise TooLongError
        statements += [
            (f"WEIGHT {f}", build.equal(weight, build.const(f))) for f in factors if f != 1
        ]
    texts = Speller(vocabulary, _ROOM).spell([formula for _, formula in statements])
    lines = [
        f"{keyword} {vocabulary.whole(text)}"
        for (keyword, _), text in zip(statements, texts, strict=True)
        if text != FALSE or keyword == "CONSTRAINT"
    ]
    return [*lines, f"LIES {game.lies}"] if game.lies else lines


class _TypeWriter:
    """Writes one type of the model as one or more types of the core layer."""

    def __init__(self, game: Game, kind: ExperimentType, vocabulary: Vocabulary) -> None:
        self.game = game
        self.kind = kind
        self.vocabulary = vocabulary
        self.room = _ROOM
        self.by_cases = False

    @cached_property
    def outcomes(self) -> list[Outcome]:
        return listing.possible_outcomes(self.game, self.kind)

    def types(self) -> list[tuple[str, list[str]]]:
        vocabulary = self.vocabulary
        before = vocabulary.alphabet, dict(vocabulary.mappings)
        try:
            if (parametrized := self._parametrized()) is not None:
                return parametrized
            reason = "the core layer cannot state its parameters"
        except TooLongError:
            reason = "its formulas are too long with parameters"
        vocabulary.alphabet, vocabulary.mappings = before
        self.room = _ROOM
        try:
            experiments = listing.all_experiments(self.kind)
        except TooLongError:
            raise LimitError(
                f"{self.kind.name} cannot be expanded: {reason}, and its experiments are too many "
                f"to list (the limit is {listing.MOST_EXPERIMENTS:,})"
            ) from None
        try:
            return [self._single(e, _MOST_CASES // len(experiments)) for e in experiments]
        except TooLongError:
            raise LimitError(
                f"{self.kind.name} cannot be expanded: its outcomes are past the limits of "
                f"{_ROOM:,} characters or {_MOST_CASES:,} cases"
            ) from None

    def _parametrized(self) -> list[tuple[str, list[str]]] | None:
        if self.kind.parameters:
            alphabet = alphabet_of(self.kind)
            if alphabet is None or self.vocabulary.alphabet not in ((), alphabet):
                return None
            self.vocabulary.alphabet = alphabet
        headings = core_types(self.kind)
        if headings is None:
            return None
        return [self._written(h, self._spelled(h, None, _ROOM_FOR_A_TYPE)) for h in headings]

    def _single(self, experiment: Experiment, most_cases: int) -> tuple[str, list[str]]:
        heading = CoreType(str(experiment), 0, (), (), {})
        if not self.by_cases:
            try:
                return self._written(
                    heading, self._spelled(heading, experiment, _ROOM_FOR_AN_EXPERIMENT)
                )
            except TooLongError:
                self.by_cases = True  # the type's other experiments are likely to be as long
        return self._written(heading, self._listed(experiment, most_cases))

    def _spelled(
        self, heading: CoreType, experiment: Experiment | None, room: int
    ) -> list[Spelled]:
        def spell(formulas: list[Formula]) -> list[str]:
            speller = Speller(self.vocabulary, room, heading.members)
            return speller.spell(experiment.apply(formulas) if experiment else formulas)

        if not self.kind.outcomes and "outcomes" not in vars(self):
            # If one outcome is too long, there is no need to find them all.
            mappings = dict(self.vocabulary.mappings)
            spell([build.equal(term, build.const(term.lo)) for term in self.kind.observed])
            self.vocabulary.mappings = mappings
        texts = spell([outcome.formula for outcome in self.outcomes])
        return [(o.name, text, o.final) for o, text in zip(self.outcomes, texts, strict=True)]

    def _listed(self, experiment: Experiment, most_cases: int) -> list[Spelled]:
        kind = self.kind
        terms = [outcome.formula for outcome in kind.outcomes] or kind.observed
        found = listing.cases(self.game, experiment.apply(terms), self.vocabulary, most_cases)
        if not kind.outcomes:
            return [(kind.outcome_name(r), disjunction(found[r]), kind.is_final(r)) for r in found]
        return [
            (o.name, disjunction(case for r in found if r[place] for case in found[r]), o.final)
            for place, o in enumerate(kind.outcomes)
        ]

    def _written(self, heading: CoreType, outcomes: list[Spelled]) -> tuple[str, list[str]]:
        lines = ["", f"EXPERIMENT {string(heading.name)} {heading.parameters}"]
        lines += _rules("PARAMS_DISTINCT", heading.distinct) + _rules(
            "PARAMS_SORTED", heading.sorted
        )
        if self.kind.cost != 1:
            lines.append(f"  COST {self.kind.cost}")
        for name, text, final in [o for o in outcomes if o[1] != FALSE] or outcomes[:1]:
            keyword = "OUTCOME" if final else "OUTCOMEX"
            lines.append(f"  {keyword} {string(name)} {self.vocabulary.whole(text)}")
        self.room -= sum(map(len, lines))
        if self.room < 0:
            raise TooLongError
        return heading.name, lines


def _rules(keyword: str, groups: Iterable[Sequence[int]]) -> list[str]:
    return [f"  {keyword} {', '.join(str(p + 1) for p in group)}" for group in groups if group[1:]]
