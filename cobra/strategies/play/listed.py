"""Play where the engines follow every secret."""

from __future__ import annotations

from dataclasses import replace
from random import Random

import numpy as np

from cobra.engine.findings import unsolvable
from cobra.engine.interface import Knowledge, Options
from cobra.engine.sat.factors import relative_weights
from cobra.engine.secrets import Secrets
from cobra.engine.start import start
from cobra.engine.table.knowledge import TableKnowledge
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game, Secret
from cobra.strategies import greedy
from cobra.strategies.play.chances import Chances
from cobra.strategies.play.codemakers import Parts
from cobra.strategies.play.situation import Situation
from cobra.strategies.scores import Ranking

# Rounded weights are too coarse to choose by once their mean is below this.
LEAST_MEAN_WEIGHT = 2**20


def draw_from(secrets: Secrets, members: np.ndarray, random: Random) -> Secret:
    weights = relative_weights(secrets.game, secrets.columns[:, members])
    (member,) = random.choices(members.tolist(), None if weights is None else weights.tolist())
    return secrets[member]


class ListedSituation(Situation):
    def __init__(self, game: Game, known: Knowledge, ranking: Ranking, options: Options) -> None:
        if game.factors and not known.true_weight:
            # A plan needs an average, so secrets that all weigh 0 count alike.
            game = replace(game, factors=())
        elif known.game is not game and known.count > 1 and not known.exact:
            self.reweighed = known.weight < LEAST_MEAN_WEIGHT * known.count
            known = start(game, options) if self.reweighed else known
        self.game, self.count, self.over = game, known.count, known.over
        self._known, self._ranking, self._options = known, ranking, options

    @property
    def answer(self) -> str | None:
        return None if self.game.goal is None else self._known.answer

    def after(self, experiment: Experiment, reading: Reading) -> Situation | None:
        known = self._known.after(in_game(self._known.game, experiment), reading)
        if known is None:
            return None
        game = self.game.after(experiment, reading)
        return ListedSituation(game, known, self._ranking, self._options)

    def names(self, most: int) -> list[str]:
        return [self.game.describe(secret) for secret in self._known.secrets(most)]

    def chances(self, most: int) -> tuple[list[tuple[str, float]], int] | None:
        known = self._known
        if not isinstance(known, TableKnowledge):
            return None
        chances = Chances(Secrets(self.game, known.engine.secrets.columns[:, known.members]))
        found = chances.likeliest(np.arange(known.count))
        return [(chances.name(answer), chance) for answer, chance in found[:most]], len(found)

    def draw(self, random: Random) -> Secret:
        known = self._known
        if isinstance(known, TableKnowledge):
            return draw_from(known.engine.secrets, known.members, random)
        secrets = Secrets.of(self.game, known.secrets(known.count))
        return draw_from(secrets, np.arange(known.count), random)

    def parts(self, experiment: Experiment) -> Parts:
        return self._known.split(in_game(self._known.game, experiment))

    def ranked(self, most: int) -> list[Experiment]:
        return best_moves(self._known, self._ranking, most)


def best_moves(known: Knowledge, ranking: Ranking, most: int) -> list[Experiment]:
    """The greedy move, then the runners-up. Raises UnsolvableError if there is none."""
    if most > 1 and not known.settled and greedy.can_list_runners_up(known):
        found = greedy.runners_up(known, ranking, most)
        if found:
            return found
    best = known.next_move(greedy.by_ranking(ranking))
    if best is None:
        raise unsolvable(known.game, known.witnesses())
    return [best]


def in_game(game: Game, experiment: Experiment) -> Experiment:
    """The same experiment in another stage of the game: rules replace its type as it goes on."""
    if experiment.type in game.types:
        return experiment
    (kind,) = (kind for kind in game.types if kind.name == experiment.type.name)
    return Experiment(kind, experiment.params)
