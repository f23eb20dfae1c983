"""Checks a saved result of kind "liar"."""

from __future__ import annotations

from collections import Counter
from functools import cache
from typing import Any

import numpy as np

from cobra import watch
from cobra.errors import LimitError
from cobra.model.experiment import Experiment, Reading
from cobra.model.formula import Op
from cobra.model.game import Game
from cobra.model.strategy import Figures
from cobra.storage.document import Document, DocumentError, member
from cobra.storage.experiments import ExperimentReader
from cobra.storage.strategy import Claims, claims_of, figures_record
from cobra.verify.columns import Program
from cobra.verify.counts import check_counts
from cobra.verify.replay import InvalidError
from cobra.verify.secrets import list_secrets, list_weights
from cobra.verify.strategy import confirmed, reject_features, verdict_figures

MOST_SECRETS = 1 << 22

# The lies left to each remaining secret.
State = dict[int, int]


def check_liar(game: Game, document: Document) -> dict[str, Any]:
    return verdict_figures(replayed(game, document))


def replayed(game: Game, document: Document) -> Figures:
    """The true figures. Raises `InvalidError` unless they are the ones that the file states."""
    figures = replay_graph(game, document.body, claims_of(document, game))
    confirmed(document, figures_record(figures))
    return figures


def replay_graph(game: Game, body: dict[str, Any], claims: Claims) -> Figures:
    form = member(body, "form", str)
    reject_features(game, "with lies, or by counting")
    if game.has_rules:
        raise InvalidError("a game with LATER cannot be played with lies")
    if form == "counts":
        figures = check_counts(game, body, claims)
    elif form == "experiments":
        figures = _Replay(game, claims).run(member(body, "nodes", list))
    else:
        raise DocumentError(f"the form is 'counts' or 'experiments', not {form!r}")
    if claims.max_depth is not None and len(figures.histogram) - 1 > claims.max_depth:
        raise InvalidError(f"a play takes more than the {claims.max_depth} experiments claimed")
    return figures


class _Replay:
    """Follows every answer, true or false, through nodes that each stand for one state."""

    def __init__(self, game: Game, claims: Claims) -> None:
        if not game.lies or any(kind.is_wide for kind in game.types):
            raise InvalidError("the strategy is for a game with lies whose secrets can be listed")
        secrets = list_secrets(game, MOST_SECRETS)
        if secrets is None:
            raise LimitError(f"the game has more secrets than the limit of {MOST_SECRETS:,}")
        self._game, self._claims, self._secrets = game, claims, secrets
        self._program = cache(Program)
        self._readings = cache(self._find_readings)
        # For each node yet to be checked: its state, and the dearest and the longest way there.
        self._arrivals: dict[int, tuple[State, int, int]] = {}
        self._costs: dict[int, int] = {}
        self._depths: dict[int, int] = {}

    def run(self, nodes: list[Any]) -> Figures:
        game = self._game
        state = dict.fromkeys(range(len(self._secrets)), game.lies)
        for experiment, reading in game.history:
            state = _told(state, self._readings(experiment), reading)
        if not state:
            raise InvalidError("no secret fits the game and the answers given")
        self._arrive("at the start", -1, 0 if nodes else None, state, 0, 0)
        reader = ExperimentReader(game)
        for number, record in enumerate(nodes):
            watch.step("verifying", number, len(nodes))
            where = f"node {number}"
            if member(record, "node", int, where) != number or number not in self._arrivals:
                raise DocumentError(f"{where} is misnumbered, or no answer leads to it")
            self._check(number, record, reader.read(record, where))
        if self._arrivals:
            raise DocumentError(f"node {min(self._arrivals)} is missing")
        weights = list_weights(game, self._secrets)
        lengths = Counter(self._depths.values())
        return Figures(
            max(self._costs.values()),
            sum(weights[secret] * cost for secret, cost in self._costs.items()),
            sum(weights[secret] for secret in state),
            tuple(lengths[depth] for depth in range(max(lengths) + 1)),
        )

    def _find_readings(self, experiment: Experiment) -> list[Reading]:
        kind, count = experiment.type, len(self._secrets)
        if not experiment.allowed:
            raise InvalidError(f"the game does not allow {experiment}")
        cells = {Op.FIELD: self._secrets, Op.PARAM: np.array([experiment.params], np.int64)}
        columns = self._program(kind.observed).evaluate(count, cells)
        if kind.outcomes and (columns[0] == len(kind.outcomes)).any():
            raise InvalidError(f"the game is not well-formed: see the outcomes of {experiment}")
        shared: dict[Reading, Reading] = {}
        return [shared.setdefault(r, r) for r in zip(*(c.tolist() for c in columns), strict=True)]

    def _check(self, number: int, record: dict[str, Any], experiment: Experiment) -> None:
        where, kind, claims = f"node {number}", experiment.type, self._claims
        state, cost, depth = self._arrivals.pop(number)
        readings = self._readings(experiment)
        true = {readings[secret] for secret in state}
        if number == 0 and claims.first is not None:
            if experiment != claims.first:
                raise InvalidError(
                    f"the strategy does not start with {claims.first}, as is claimed"
                )
        elif len(state) == 1:
            raise InvalidError(f"{where}: the secret is known, but the play goes on")
        elif claims.consistent and not any(map(kind.is_final, true)):
            raise InvalidError(f"{where}: {experiment} is not consistent, as is claimed")
        branches = member(record, "next", dict, where)
        names = {reading: kind.outcome_name(reading) for reading in true}
        if sorted(names.values()) != sorted(branches):
            listed = ", ".join(sorted(names.values()))
            raise InvalidError(f"{where}: the branches of {experiment} should be {listed}")
        ahead = [(n, branches[n], _told(state, readings, r)) for r, n in names.items()]
        lied = _told(state, readings, None) if len(true) < kind.outcome_count else {}
        if bool(lied) != ("otherwise" in record):
            verb = "needs a" if lied else "has a needless"
            raise InvalidError(f"{where} {verb} branch for answers that fit no remaining secret")
        ahead += [("otherwise", record["otherwise"], lied)] if lied else []
        for name, child, left in ahead:
            self._arrive(f"{where}, {name}", number, child, left, cost + kind.cost, depth + 1)

    def _arrive(
        self, where: str, parent: int, node: object, state: State, cost: int, depth: int
    ) -> None:
        if node is None:
            secret, *others = state
            if others:
                one, other = (self._game.describe(self._secrets[s].tolist()) for s in [*state][:2])
                raise InvalidError(f"{where}: the play ends, but both {one} and {other} remain")
            self._costs[secret] = max(self._costs.get(secret, 0), cost)
            self._depths[secret] = max(self._depths.get(secret, 0), depth)
            return
        if type(node) is not int or node <= parent:
            raise DocumentError(f"{where} must lead to null or to a later node, not to {node!r}")
        known, dearest, longest = self._arrivals.get(node, (state, 0, 0))
        if known != state:
            raise InvalidError(f"{where} leads to node {node}, which stands for another state")
        self._arrivals[node] = known, max(dearest, cost), max(longest, depth)


def _told(state: State, readings: list[Reading], answer: Reading | None) -> State:
    after = ((secret, lies - (readings[secret] != answer)) for secret, lies in state.items())
    return {secret: lies for secret, lies in after if lies >= 0}
