"""Non-adaptive designs (thesis, definition 17): finding one, checking one, reading its outcomes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from cobra import watch
from cobra.display import Displayed
from cobra.engine.interface import Options
from cobra.errors import GameError, InputError
from cobra.model.experiment import Experiment
from cobra.model.game import Game
from cobra.model.numbers import Number, exact, to_json
from cobra.strategies.design.costs import check_fixed_costs, cost_of
from cobra.strategies.design.suspects import Suspects, check_allowed

# How many groups of secrets, and how many secrets of each, a result names.
SHOWN = 10

Experiments = str | Sequence[Experiment | str]


@dataclass(frozen=True)
class Design(Displayed):
    """A fixed list of experiments, and what is known of it."""

    game: Game = field(repr=False)
    # None if a search was stopped before it had any.
    experiments: tuple[Experiment, ...] | None
    secrets: int
    # Whether its outcomes always settle the secret, or the game's goal.
    identifies: bool
    # Whether no design costs less.
    proved: bool = False
    # No design costs less than this. None for a list that was only checked.
    lower_bound: Number | None = None
    # How many different lists of true outcomes the secrets give.
    classes: int | None = None
    # The first few groups of secrets that it cannot tell apart; with lies, pairs.
    confused: tuple[tuple[str, ...], ...] = ()
    # Whether Ctrl-C stopped the search.
    interrupted: bool = False

    @property
    def length(self) -> int | None:
        return None if self.experiments is None else len(self.experiments)

    @property
    def cost(self) -> Number | None:
        if self.experiments is None:
            return None
        return exact(cost_of(self.experiments), self.game.cost_scale)

    def save(self, path: str | Path, setting: Mapping[str, Any] | None = None) -> None:
        """Write the design for `verify`. `setting` records how the game was opened."""
        from cobra.storage.design import save_design

        if self.experiments is None or not self.identifies:
            raise GameError("there is no design that identifies every secret to save")
        notes = {"proved": self.proved, "lower_bound": to_json(self.lower_bound)}
        save_design(path, self.game, self.experiments, self.secrets, setting, notes)


@dataclass(frozen=True)
class Decoding:
    """The secrets that fit a list of outcomes."""

    fits: int
    # The first few of them.
    candidates: tuple[str, ...]
    # If just one fits, the positions (from 1) of the outcomes that were then false.
    false_answers: tuple[int, ...] = ()
    # Whether a play may end with them.
    settled: bool = False
    # What they have in common, if the game has a GOAL and it is known.
    answer: str | None = None

    @property
    def secret(self) -> str | None:
        """None unless exactly one fits."""
        return self.candidates[0] if self.fits == 1 else None


def design(
    game: Game, *, time_limit: float | None = None, seed: int = 0, options: Options | None = None
) -> Design:
    """A shortest design, or with costs a cheapest. Raises UnsolvableError if there is none.

    After `time_limit` seconds (by default, a fixed amount of work) or Ctrl-C, it returns the best
    so far, not proved.
    """
    from cobra.strategies.design.search import shortest

    if time_limit is not None and not time_limit >= 0:
        raise InputError(f"the time limit cannot be {time_limit}")
    clock, suspects = watch.Clock(time_limit), _suspects(game)
    standing = shortest(suspects, options or Options(), seed, clock)
    return Design(
        game,
        standing.best,
        len(suspects),
        identifies=standing.best is not None,
        proved=standing.proved,
        lower_bound=exact(standing.lower, game.cost_scale),
        interrupted=clock.interrupted,
    )


def check_design(game: Game, experiments: Experiments, *, options: Options | None = None) -> Design:
    """Whether these experiments (a sequence, or a text joined by `;`) identify every secret."""
    suspects = _suspects(game)
    listed = _legal(suspects, experiments)
    classes = suspects.classes(listed)
    if game.lies:
        report = (options or Options()).report
        groups = suspects.confused(listed, SHOWN, lambda: report("comparing secrets", 0, 0))
    else:
        groups = [group[:SHOWN].tolist() for group in islice(suspects.unsettled(classes), SHOWN)]
    confused = tuple(tuple(map(suspects.describe, group)) for group in groups)
    count = int(classes.max()) + 1
    return Design(game, listed, len(suspects), not confused, classes=count, confused=confused)


def decode(
    game: Game, experiments: Design | Experiments, outcomes: str | Sequence[str]
) -> Decoding:
    """The secrets that fit an outcome for each experiment, allowing for the game's lies."""
    from cobra.language.notation import parse_outcome

    suspects = _suspects(game)
    given = (experiments.experiments or ()) if isinstance(experiments, Design) else experiments
    listed = _legal(suspects, given)
    texts = _split(outcomes, len(listed)) if isinstance(outcomes, str) else list(map(str, outcomes))
    if len(texts) != len(listed):
        raise InputError(
            f"the design needs an outcome for each experiment, joined by ';': "
            f"{len(listed)} in all, not {len(texts)}"
        )
    heard = [(e, parse_outcome(e, text)) for e, text in zip(listed, texts, strict=True)]
    spare = suspects.spare.copy()
    for experiment, reading in heard:
        spare -= suspects.contradicted(experiment, reading)
    fitting = np.flatnonzero(spare >= 0)
    false: tuple[int, ...] = ()
    if len(fitting) == 1:
        secret = suspects.secrets[int(suspects.members[fitting[0]])]
        false = tuple(i for i, (e, said) in enumerate(heard, 1) if e.reading(secret) != said)
    names = tuple(map(suspects.describe, fitting[:SHOWN].tolist()))
    settled = suspects.is_settled(fitting)
    return Decoding(len(fitting), names, false, settled, suspects.answer(fitting))


def _suspects(game: Game) -> Suspects:
    check_fixed_costs(game)
    return Suspects(game)


def _split(text: str, count: int) -> list[str]:
    """At `;`; or at spaces or commas, if that gives one word for each experiment."""
    words = text.replace(",", " ").split()
    for parts in ([], text.split(), words) if ";" not in text and count != 1 else ():
        if len(parts) == count and (parts or not words):
            return parts
    return [part for part in text.split(";") if part.strip()]


def _legal(suspects: Suspects, experiments: Experiments) -> tuple[Experiment, ...]:
    from cobra.language.notation import parse_experiment, parse_experiments

    game = suspects.game
    given = parse_experiments(game, experiments) if isinstance(experiments, str) else experiments
    listed = tuple(parse_experiment(game, e) if isinstance(e, str) else e for e in given)
    check_allowed(game, listed)
    suspects.check_rules(listed)
    return listed
