"""Plays every secret through a strategy, one level of the tree at a time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from math import prod

import numpy as np

from cobra.errors import GameError
from cobra.model.experiment import FINAL_MARK, ExperimentType, Reading
from cobra.model.formula import Op
from cobra.model.game import Game
from cobra.model.strategy import Figures, Strategy
from cobra.storage.strategy import Claims
from cobra.verify.columns import Column, Program, number_type
from cobra.verify.secrets import list_secrets

# Up to this many secrets are listed however small the tree, so as to name the play that fails.
ALWAYS_LISTED = 1 << 17


class InvalidError(GameError):
    """A result is not what it claims to be. The message is the reason."""


@dataclass(frozen=True)
class _Step:
    """The secrets whose plays arrive at one place in the tree, and how they came there."""

    node: Strategy | None
    secrets: list[int]
    previous: _Step | None
    # The outcome of the previous experiment.
    outcome: str
    reading: Reading
    final: bool
    cost: int

    def history(self) -> Iterator[tuple[Strategy, _Step]]:
        """Each earlier node with the step that its outcome led to, the latest first."""
        step = self
        while step.previous is not None and step.previous.node is not None:
            yield step.previous.node, step
            step = step.previous

    def error(self, cause: str) -> InvalidError:
        played = [f"{node.experiment}={step.outcome}" for node, step in self.history()]
        where = f"after {'; '.join(reversed(played))}" if played else "at the start"
        return InvalidError(f"{where}: {cause}")


_Move = tuple[_Step, Strategy]


def replay(game: Game, strategy: Strategy | None, claims: Claims | None = None) -> Figures:
    """What the strategy costs. Raises `InvalidError` if it breaks the game's rules or a claim."""
    if game.lies:
        raise InvalidError("the game allows lies, and this strategy takes every answer as true")
    ends = _count_ends(strategy)
    secrets = list_secrets(game, max(ends, ALWAYS_LISTED))
    if secrets is None:
        raise InvalidError(f"the game has more secrets than the strategy has plays ({ends})")
    if not len(secrets):
        raise InvalidError("the game has no secret")
    claims = claims or Claims()
    if claims.first is not None and (strategy is None or strategy.experiment != claims.first):
        raise InvalidError(f"the strategy does not start with {claims.first}, as is claimed")
    return _Replay(game, secrets, claims).run(strategy)


def _count_ends(strategy: Strategy | None) -> int:
    ends, pending = 0, [strategy]
    while pending:
        node = pending.pop()
        if node is None:
            ends += 1
        else:
            pending += node.branches.values()
    return ends


def _matrix(rows: Sequence[Sequence[int]]) -> Column:
    return np.array(rows, number_type(0, max(max(row, default=0) for row in rows)))


class _Replay:
    def __init__(self, game: Game, secrets: Column, claims: Claims) -> None:
        self._game, self._secrets, self._claims = game, secrets, claims
        self._must_finish = game.must_finish
        self._program = cache(Program)

    def run(self, strategy: Strategy | None) -> Figures:
        everyone = list(range(len(self._secrets)))
        level = [_Step(strategy, everyone, None, "", (), self._game.after_final, 0)]
        costs, histogram = [0] * len(everyone), list[int]()
        while level:
            moves: dict[ExperimentType, list[_Move]] = {}
            ended = 0
            for step in level:
                self._check_ending(step, len(histogram))
                if step.node is None:
                    costs[step.secrets[0]] = step.cost
                    ended += 1
                else:
                    moves.setdefault(step.node.experiment.type, []).append((step, step.node))
            histogram.append(ended)
            level = [step for kind, own in moves.items() for step in self._play(kind, own)]
        weights = self._weights()
        total = sum(cost * weight for cost, weight in zip(costs, weights, strict=True))
        return Figures(max(costs), total, sum(weights), tuple(histogram))

    def _weights(self) -> list[int]:
        count = len(self._secrets)
        columns = Program(self._game.weights).evaluate(count, {Op.FIELD: self._secrets})
        return list(map(prod, zip([1] * count, *(c.tolist() for c in columns), strict=True)))

    def _describe(self, secret: int) -> str:
        return self._game.describe(self._secrets[secret].tolist())

    def _check_ending(self, step: _Step, depth: int) -> None:
        over = len(step.secrets) == 1 and (step.final or not self._must_finish)
        if step.node is None and len(step.secrets) > 1:
            one, other = map(self._describe, step.secrets[:2])
            raise step.error(
                f"the play ends with {len(step.secrets)} secrets left, such as {one} and {other}"
            )
        if step.node is None and not over:
            raise step.error("the secret is known, but the play must end on a final outcome")
        # A first experiment may be prescribed, and is then played whatever is known.
        if step.node is not None and over and step.previous is not None:
            raise step.error(
                f"the play is over, but the strategy goes on with {step.node.experiment}"
            )
        most = self._claims.max_depth
        if most is not None and depth > most:
            raise step.error(f"the play takes more than the {most} experiments that are claimed")

    def _play(self, kind: ExperimentType, moves: list[_Move]) -> Iterator[_Step]:
        if kind not in self._game.types:
            raise moves[0][0].error(f"{moves[0][1].experiment} is not an experiment of this game")
        params = _matrix([node.experiment.params for _, node in moves])
        self._check_allowed(kind, moves, params)
        self._check_rules(kind, moves)
        answers = iter(self._answers(kind, moves, params))
        for step, node in moves:
            parts: dict[tuple[Reading, bool], list[int]] = {}
            for secret in step.secrets:
                parts.setdefault(next(answers), []).append(secret)
            prescribed = step.previous is None and self._claims.first is not None
            if self._claims.consistent and not prescribed and not any(f for _, f in parts):
                raise step.error(f"{node.experiment} is not consistent, as is claimed")
            yield from self._follow(step, node, parts)

    def _check_allowed(self, kind: ExperimentType, moves: list[_Move], params: Column) -> None:
        inside = np.ones(len(moves), bool)
        for column, size in zip(params.T, kind.slot_sizes, strict=True):
            inside &= (column >= 0) & (column < size)
        for row in np.flatnonzero(~inside):
            raise moves[row][0].error(f"a parameter of {kind.name} is outside its domain")
        (allowed,) = self._program((kind.requirement,)).evaluate(len(moves), {Op.PARAM: params})
        for row in np.flatnonzero(allowed == 0):
            step, node = moves[row]
            raise step.error(f"the game does not allow {node.experiment}")

    def _check_rules(self, kind: ExperimentType, moves: list[_Move]) -> None:
        for earlier in self._game.types:
            rules = tuple(rule.formula for rule in earlier.rules if rule.target == kind.name)
            cases = [
                (step, node.experiment, played.experiment, then.reading)
                for step, node in (moves if rules else ())
                for played, then in step.history()
                if played.experiment.type == earlier
            ]
            if not cases:
                continue
            lows = [term.lo for term in earlier.observed]
            heard = [[v - low for v, low in zip(case[3], lows, strict=True)] for case in cases]
            cells = {
                Op.LATER: _matrix([case[1].params for case in cases]),
                Op.PARAM: _matrix([case[2].params for case in cases]),
                Op.FIELD: _matrix(heard),
            }
            for kept in self._program(rules).evaluate(len(cases), cells):
                for row in np.flatnonzero(kept == 0):
                    step, later, played, _ = cases[row]
                    raise step.error(f"the outcome of {played} rules out {later}")

    def _answers(
        self, kind: ExperimentType, moves: list[_Move], params: Column
    ) -> Iterator[tuple[Reading, bool]]:
        """The reading, and whether it is final, for each secret of each move."""
        secrets = [secret for step, _ in moves for secret in step.secrets]
        owners = np.repeat(np.arange(len(moves)), [len(step.secrets) for step, _ in moves])
        cells = {Op.FIELD: self._secrets[secrets], Op.PARAM: params[owners]}
        if not kind.outcomes:
            program = self._program((kind.final_when, *kind.observed))
            final, *observed = program.evaluate(len(secrets), cells)
            for row in zip(final.tolist(), *(column.tolist() for column in observed), strict=True):
                yield row[1:], bool(row[0])
            return
        program = self._program(tuple(outcome.formula for outcome in kind.outcomes))
        holding = np.array(program.evaluate(len(secrets), cells)) != 0
        for wrong in np.flatnonzero(holding.sum(axis=0) != 1):
            step, node = moves[owners[wrong]]
            raise step.error(
                f"the game is not well-formed: {holding[:, wrong].sum()} outcomes of "
                f"{node.experiment} hold for {self._describe(secrets[wrong])}"
            )
        for place in holding.argmax(axis=0).tolist():
            yield (place,), kind.outcomes[place].final

    def _follow(
        self, step: _Step, node: Strategy, parts: dict[tuple[Reading, bool], list[int]]
    ) -> Iterator[_Step]:
        kind, used = node.experiment.type, Counter[str]()
        for (reading, final), secrets in parts.items():
            name = _branch_name(node, reading, final)
            if name not in node.branches:
                raise step.error(
                    f"there is no branch for outcome {name} of {node.experiment}, "
                    f"which {self._describe(secrets[0])} gives"
                )
            used[name] += 1
            cost = step.cost + kind.cost
            yield _Step(node.branches[name], secrets, step, name, reading, final, cost)
        for name in node.branches:
            if used[name] != 1:
                fault = "stands for several outcomes" if used[name] else "is never reached"
                raise step.error(f"the branch {name!r} of {node.experiment} {fault}")


def _branch_name(node: Strategy, reading: Reading, final: bool) -> str:
    """Whether a final outcome's name is marked depends on the shape of the compiled terms.

    That may change between releases, so a saved file may spell it either way.
    """
    kind = node.experiment.type
    name = kind.outcome_name(reading)
    if name in node.branches or kind.outcomes or not final:
        return name
    other = name.removesuffix(FINAL_MARK) if name.endswith(FINAL_MARK) else name + FINAL_MARK
    return other if other in node.branches else name
