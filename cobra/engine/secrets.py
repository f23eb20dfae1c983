"""A game's secrets, listed."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cobra.engine.arrays import Array, cell_type, list_assignments
from cobra.engine.tape import evaluate_columns
from cobra.engine.weights import Weights
from cobra.errors import InputError, LimitError
from cobra.model.formula import Op, Term
from cobra.model.game import Game, Secret

MOST_SECRETS = 2**22
MOST_CELLS = 2**29
BY_SAMPLES = "What still works: `cobra check`, `cobra play` and `cobra analyze --sample N`"
INSTEAD = f"{BY_SAMPLES}; or leave fewer secrets with `--after EXPERIMENT=OUTCOME`"


class Secrets:
    """Secrets are known by their positions in `columns`."""

    def __init__(self, game: Game, columns: Array) -> None:
        self.game = game
        self.columns = columns
        self._values: dict[Term, Array] = {}

    @classmethod
    def of(cls, game: Game, secrets: Sequence[Secret]) -> Secrets:
        rows = np.array(sorted(secrets), cell_type(game.field_sizes))
        return cls(game, np.ascontiguousarray(rows.T)).heaviest_first()

    def heaviest_first(self) -> Secrets:
        """The bounds of exact search rely on this order."""
        if self.weights is None:
            return self
        order = np.argsort(-self.weights, kind="stable")
        return Secrets(self.game, np.ascontiguousarray(self.columns[:, order]))

    def __len__(self) -> int:
        return int(self.columns.shape[1])

    def __getitem__(self, number: int) -> Secret:
        return tuple(self.columns[:, number].tolist())

    def values(self, terms: Sequence[Term]) -> list[Array]:
        """The value, for each secret, of terms that read nothing else."""
        for term in terms:
            if term.op is Op.CONST:
                self._values[term] = np.broadcast_to(np.int64(term.lo), len(self))
        missing = list(dict.fromkeys(term for term in terms if term not in self._values))
        if missing:
            self._values.update(zip(missing, evaluate_columns(missing, self.columns), strict=True))
        return [self._values[term] for term in terms]

    @cached_property
    def weighing(self) -> Weights:
        game = self.game
        choices = self.values([factor.choice for factor in game.factors])
        return Weights(game, len(self), choices)

    @property
    def weights(self) -> Array | None:
        """Each secret's weight, in proportion and perhaps rounded; None if all are equal."""
        return self.weighing.whole

    @cached_property
    def variables(self) -> tuple[Array, int]:
        """The propositional variables as a row of bits for each secret.

        A large field in which all secrets differ is left out, and only counted.
        """
        game, keys = self.game, 0
        bits = np.zeros((len(self), 0), np.uint64)
        fields = zip(game.boolean_fields, game.field_sizes, self.columns, strict=True)
        everyone, start = np.arange(len(self)), 0
        for boolean, size, column in fields:
            if size > 64 and len(np.unique(column)) == len(self):
                keys += 1
                continue
            end = start + (1 if boolean else size)
            if end > 64 * bits.shape[1]:
                if len(self) * end > 32 * MOST_CELLS:
                    raise LimitError("counting fixed variables needs more than the limit of 2 GB")
                bits = np.pad(bits, ((0, 0), (0, -(-end // 64) - bits.shape[1])))
            variable = start + (0 if boolean else 1) * column.astype(np.int64)
            bit = column.astype(np.uint64) if boolean else np.uint64(1)
            bits[everyone, variable // 64] |= bit << (variable % 64).astype(np.uint64)
            start = end
        return bits, keys

    def unfixed(self, members: Array) -> int:
        """How many of those variables are not the same in all these secrets."""
        bits, keys = self.variables
        varying = np.bitwise_or.reduce(bits[members] ^ bits[members[0]])
        return int(np.bitwise_count(varying).sum()) + keys * len(members) * (len(members) > 1)


def list_secrets(game: Game) -> Secrets | None:
    """None if there are too many. A game without secrets is an error."""
    sizes = game.field_sizes
    most = min(MOST_SECRETS, MOST_CELLS // max(len(sizes), 1))
    if max(sizes, default=0) > MOST_SECRETS:
        return None
    columns = list_assignments(game.constraint, sizes, most)
    if columns is not None and not columns.shape[1]:
        raise no_secret(game)
    return None if columns is None else Secrets(game, columns).heaviest_first()


def no_secret(game: Game) -> InputError:
    from cobra.engine.sat.blame import unsatisfiable

    return unsatisfiable(game) or InputError("no secret satisfies the constraints")


def too_many_secrets(count: int | None, most: int = MOST_SECRETS) -> LimitError:
    known = count is not None and most < count < 10**30
    amount = f"{count:,} secrets, too many" if known else "too many secrets"
    return LimitError(f"the game has {amount} to list (the limit is {most:,})\n{INSTEAD}")
