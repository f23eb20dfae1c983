"""Checks a saved result of kind "uncertain", by sending exact weights down every play."""

from __future__ import annotations

from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod
from typing import Any, NamedTuple

import numpy as np

from cobra import watch
from cobra.errors import IllFormedError, LimitError
from cobra.model.evaluate import evaluate
from cobra.model.experiment import Experiment, Reading, State
from cobra.model.formula import Op
from cobra.model.game import Game, Secret
from cobra.model.numbers import Number, exact
from cobra.model.strategy import Figures, Strategy
from cobra.model.transitions import Told, Transition, as_said, nameable, transitions
from cobra.recursion import Call, run
from cobra.storage.document import Document
from cobra.storage.strategy import Claims, claims_of, figures_record, strategy_of
from cobra.storage.uncertain import scoring_of
from cobra.verify.columns import Program
from cobra.verify.replay import InvalidError
from cobra.verify.secrets import list_secrets
from cobra.verify.strategy import confirmed, verdict_figures

MOST_SECRETS = 1 << 22
# Between these numbers of secrets and draws, outcomes are worked out for all at once.
FEWEST_ROWS, MOST_ROWS = 4, 1 << 20

# A secret as it is by now, and the lies told so far.
Hidden = tuple[Secret, int]
Weights = dict[Hidden, Number]


def check_uncertain(game: Game, document: Document) -> dict[str, Any]:
    (objective, penalty), figures = scoring_of(document), replayed(game, document)
    scoring = {"objective": objective} | ({} if penalty is None else {"penalty": float(penalty)})
    return verdict_figures(figures) | scoring


def replayed(game: Game, document: Document) -> Figures:
    """The true figures. Raises `InvalidError` unless they are the ones that the file states."""
    strategy, claims = strategy_of(document, game), claims_of(document, game)
    figures = replay_beliefs(game, strategy, claims, *scoring_of(document))
    confirmed(document, figures_record(figures), "replay")
    return figures


def start_of(game: Game) -> Weights:
    """What may be hidden after the game's history."""
    return _Replay(game, Claims(), "worst", may_fail=False).start()[0]


def replay_beliefs(
    game: Game, strategy: Strategy | None, claims: Claims, objective: str, penalty: Number | None
) -> Figures:
    """What the strategy costs. Raises `InvalidError` if it breaks the game's rules or a claim."""
    if game.has_rules or game.until_inseparable or game.contest is not None:
        raise InvalidError("such a strategy is for one player, without LATER or inseparable ends")
    if game.lies and game.has_lasting_draws:
        game.refuse_uncertain("with lies")
    if objective != "worst" and not game.has_odds:
        raise InvalidError("what the codemaker picks has no odds: only the worst case counts")
    replay = _Replay(
        game, claims, objective, may_fail=objective == "success" or penalty is not None
    )
    try:
        start, public = replay.start()
        rest = run(replay.ahead(strategy, replay.kept(start), public, game.after_final, True))
    except IllFormedError as fault:
        raise InvalidError(str(fault)) from None
    lengths, weight = Counter(rest.longest.values()), exact(sum(start.values()))
    if claims.max_depth is not None and max(lengths) > claims.max_depth:
        raise InvalidError(f"a play takes more than the {claims.max_depth} experiments claimed")
    spent = sum(start[h] * rest.dearest[h] for h in start) if objective == "worst" else rest.spent
    return Figures(
        exact(max(rest.dearest.values()), game.cost_scale),
        exact(exact(spent, game.cost_scale) + rest.failed * (penalty or 0)),
        weight,
        tuple(lengths[length] for length in range(max(lengths) + 1)),
        success=1 - Fraction(rest.failed, weight) if replay.may_fail else None,
    )


def _readings(
    experiment: Experiment, secrets: list[Secret], state: State
) -> dict[Secret, Reading] | None:
    """What is observed of each secret, however the draws fall."""
    kind = experiment.type
    sizes = [size for draw in kind.draws for size in draw.sizes]
    if kind.is_wide or not FEWEST_ROWS <= len(secrets) * prod(sizes) <= MOST_ROWS:
        return None
    rows = [(*secret, *drawn) for secret in secrets for drawn in product(*map(range, sizes))]
    cells = {Op.FIELD: rows, Op.PARAM: [experiment.params], Op.STATE: [state]}
    matrices = {op: np.array(own) for op, own in cells.items()}
    columns = Program(kind.observed).evaluate(len(rows), matrices)
    return dict(zip(rows, zip(*(c.tolist() for c in columns), strict=True), strict=False))


class _Public(NamedTuple):
    state: State
    # Only by experiments whose draw lasts.
    told: Told

    def after(self, state: State, experiment: Experiment, reading: Reading) -> _Public:
        lasts = any(draw.lasts for draw in experiment.type.draws)
        return _Public(state, self.told | {(experiment, reading)} if lasts else self.told)


class _Rest(NamedTuple):
    """Of the plays from some point on. Costs are in units of 1 / `cost_scale`."""

    longest: dict[Hidden, int]
    dearest: dict[Hidden, int]
    spent: Number
    failed: Number


class _Replay:
    def __init__(self, game: Game, claims: Claims, objective: str, may_fail: bool) -> None:
        self._game, self._claims, self.may_fail = game, claims, may_fail
        self._is_weighted = objective != "worst"
        self._must_finish = game.must_finish and not game.lies
        self._transitions = defaultdict[object, dict[Secret, list[Transition]]](dict)
        self._answers = cache(self._find_answers)
        self._known: dict[object, _Rest] = {}

    def start(self) -> tuple[Weights, _Public]:
        game = self._game
        secrets = list_secrets(game, MOST_SECRETS)
        if secrets is None:
            raise LimitError(f"the game has more secrets than the limit of {MOST_SECRETS:,}")
        weights: Weights = {(s, 0): game.weight_of(s) for s in map(tuple, secrets.tolist())}
        public = _Public(game.first_state, frozenset())
        for experiment, reading in game.history:
            said = as_said(game, experiment.type, reading)
            weights = self._parts(experiment, weights, public).get(said, ({}, []))[0]
            weights = weights if game.has_odds else dict.fromkeys(weights, 1)
            state = game.step(public.state, experiment, reading)[1]
            public = public.after(state, experiment, reading)
        if not any(weights.values()):
            raise InvalidError("no secret of positive weight fits the game and the answers given")
        return weights, public._replace(state=game.start)

    def kept(self, weights: Weights) -> Weights:
        """In the worst case they are dropped, so that plays can meet again."""
        return weights if self._is_weighted else dict.fromkeys(weights, 0)

    def _parts(
        self, experiment: Experiment, weights: Weights, public: _Public
    ) -> dict[Reading, tuple[Weights, list[tuple[Hidden, Hidden]]]]:
        """For each outcome, the weights after it, and what each hidden value may have become."""
        parts: dict[Reading, Any] = defaultdict(lambda: (Counter(), []))
        told = frozenset(own for own in public.told if own[0].type.name == experiment.type.name)
        known = self._transitions[experiment, public.state, told]
        new = list(dict.fromkeys(secret for secret, _ in weights if secret not in known))
        readings = _readings(experiment, new, public.state)
        for secret in new:
            watch.step("verifying")
            known[secret] = transitions(
                self._game, experiment, secret, public.state, told, readings
            )
        for (secret, lies), weight in weights.items():
            watch.check()
            for truth, after, probability in known[secret]:
                for said in (
                    nameable(self._game, experiment.type) if lies < self._game.lies else [truth]
                ):
                    then = after, lies + (said != truth)
                    parts[said][0][then] += weight * probability
                    parts[said][1].append(((secret, lies), then))
        return dict(parts)

    def _find_answers(self, secret: Secret) -> list[object]:
        """Those that are right of it."""
        goal = self._game.goal
        if goal is None:
            return [secret]
        values = evaluate(goal.terms, secret)
        return [place for place, holds in enumerate(values) if holds] if goal.answers else [values]

    def ahead(
        self, node: Strategy | None, weights: Weights, public: _Public, final: bool, is_start: bool
    ) -> Call[_Rest]:
        key = node, frozenset(weights.items()), public, final
        if key not in self._known:
            watch.step("verifying")
            right: dict[object, list[Number]] = defaultdict(list)
            for (secret, _), weight in weights.items():
                for answer in self._answers(secret):
                    right[answer].append(weight)
            may_end = final or not self._must_finish
            is_over = may_end and any(len(own) == len(weights) for own in right.values())
            first = self._claims.first if is_start and not is_over else None
            if first is not None and (node is None or node.experiment != first):
                raise InvalidError(f"the strategy does not start with {first}, as is claimed")
            if node is not None and is_over:
                raise InvalidError(
                    f"a play is over, but the strategy goes on with {node.experiment}"
                )
            if node is not None:
                self._known[key] = yield self._play(node, weights, public, first is not None)
            elif is_over or self.may_fail:
                named = 0 if self._must_finish else max(map(sum, right.values()), default=0)
                failed, nothing = sum(weights.values()) - named, dict.fromkeys(weights, 0)
                self._known[key] = _Rest(nothing, nothing, 0, 0 if is_over else failed)
            else:
                names = ", ".join(f"[{self._game.describe(s)}]" for s, _ in list(weights)[:2])
                raise InvalidError(f"a play stops before it is over, with {names} left")
        return self._known[key]

    def _play(
        self, node: Strategy, weights: Weights, public: _Public, is_given: bool
    ) -> Call[_Rest]:
        game, experiment, kind = self._game, node.experiment, node.experiment.type
        if not game.allows(experiment, public.state):
            raise InvalidError(f"the game does not allow {experiment} where it is played")
        parts = self._parts(experiment, weights, public)
        names = {reading: kind.outcome_name(reading) for reading in parts}
        if sorted(names.values()) != sorted(node.branches):
            possible = ", ".join(sorted(names.values()))
            raise InvalidError(f"the branches of {experiment} must be its outcomes: {possible}")
        if self._claims.consistent and not is_given and not any(map(kind.is_final, parts)):
            raise InvalidError(f"{experiment} is not consistent, as is claimed")
        longest, dearest = dict.fromkeys(weights, 0), dict.fromkeys(weights, 0)
        spent = failed = 0
        for reading, (after, links) in parts.items():
            cost, state = game.step(public.state, experiment, reading)
            following = public.after(state, experiment, reading)
            below, final = node.branches[names[reading]], kind.is_final(reading)
            rest = yield self.ahead(below, self.kept(after), following, final, False)
            for before, then in links:
                longest[before] = max(longest[before], 1 + rest.longest[then])
                dearest[before] = max(dearest[before], cost + rest.dearest[then])
            spent, failed = spent + cost * sum(after.values()) + rest.spent, failed + rest.failed
        return _Rest(longest, dearest, spent, failed)
