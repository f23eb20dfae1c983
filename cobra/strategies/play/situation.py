"""A position as `play` sees it: what remains, the advice, and what a codemaker may answer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from math import log2
from random import Random
from typing import NamedTuple

from cobra.errors import InputError
from cobra.model.experiment import Experiment, Reading, State
from cobra.model.game import Game, Secret
from cobra.model.numbers import Number, exact
from cobra.strategies.play.codemakers import Parts, shares_of

Answer = tuple[Experiment, Reading]
History = Sequence[Answer]
# None stands for a figure that cannot be established.
Prospects = dict[str, float | None]


class Leftover(NamedTuple):
    """A `Part` that is only its figures."""

    size: int
    true_weight: Number | float
    over: bool
    variables: int

    @property
    def count(self) -> int:  # type: ignore[override]
        return self.size

    def unfixed(self) -> int:
        return self.variables


class Situation(ABC):
    """Immutable, so a play is undone by going back to an earlier one."""

    # The game that remains: its experiments are those that the rules still allow, and its
    # `start` is the state.
    game: Game
    # How many secrets remain; None if they are too many to count.
    count: int | None
    over: bool
    # Whether `figures` and `parts` come from a sample of the secrets.
    estimated = False
    # False where the game is too large to plan every play.
    can_plan = True
    # Whether the last outcome was so improbable that the weights had to be rounded afresh.
    reweighed = False

    @property
    def answer(self) -> str | None:
        """The game's GOAL as people write it, once it is known."""
        return None

    @abstractmethod
    def after(self, experiment: Experiment, reading: Reading) -> Situation | None:
        """None if no secret would remain."""

    @abstractmethod
    def names(self, most: int) -> list[str]:
        """Some of the remaining secrets, as people write them."""

    def chances(self, most: int) -> tuple[list[tuple[str, float]], int] | None:
        """The likeliest answers with their chances, and how many are possible; None if unlisted."""
        return None

    def skipping(self, experiments: Sequence[Experiment]) -> Situation | None:
        """The same, but it does not advise these. None if that needs the game opened anew."""
        return None

    @abstractmethod
    def draw(self, random: Random) -> Secret:
        """One of the remaining secrets, each as likely as its weight."""

    @abstractmethod
    def ranked(self, most: int) -> list[Experiment]:
        """The best experiment, then the runners-up. Raises UnsolvableError if none helps."""

    @abstractmethod
    def parts(self, experiment: Experiment) -> Parts:
        """The outcomes from which a codemaker chooses."""

    def figures(self, experiment: Experiment) -> Prospects:
        """What the experiment promises."""
        parts = self.parts(experiment)
        shares = shares_of(parts)
        weighed = list(zip(shares, parts, strict=True))
        figures: Prospects = {
            "outcomes": len(parts),
            "largest": max(part.count for _, part in parts),
            "expected": float(sum(share * part.count for share, (_, part) in weighed)),
            "entropy": entropy(map(float, shares)),
        }
        game = self.game
        if game.must_finish:
            figures["consistent"] = any(experiment.type.is_final(r) for r, _ in parts)
        if shows_cost(game):
            paid = sum(share * game.step(game.start, experiment, r)[0] for share, (r, _) in weighed)
            figures["cost"] = float(paid / game.cost_scale)
        return figures


def shows_cost(game: Game) -> bool:
    return any(kind.charge or kind.cost != game.types[0].cost for kind in game.types)


def entropy(shares: Iterable[float]) -> float:
    """In bits."""
    return abs(sum((share * log2(share) for share in shares if share), 0.0))


def steps(game: Game, history: History) -> Iterator[tuple[State, int]]:
    """For each answer, the state before it, and its cost in the game's units."""
    state = game.start
    for experiment, reading in history:
        cost, following = 0, state
        # An outcome that no secret gives may lead nowhere; that is no fault of the game.
        with suppress(InputError):
            cost, following = game.step(state, experiment, reading)
        yield state, cost
        state = following


def states(game: Game, history: History) -> list[State]:
    return [state for state, _ in steps(game, history)]


def cost_of(game: Game, history: History) -> Number:
    return exact(sum(cost for _, cost in steps(game, history)), game.cost_scale)


def false_answers(game: Game, secret: Secret, history: History) -> list[int]:
    """The places of the answers that are not true of this secret."""
    moves = enumerate(zip(history, states(game, history), strict=True))
    return [place for place, ((e, said), state) in moves if e.reading(secret, state) != said]
