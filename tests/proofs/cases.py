"""Seeded games with tasks, and proofs of what brute force finds for them."""

from random import Random
from typing import NamedTuple

from cobra.checker.claims import proved_bound
from cobra.engine.interface import Options
from cobra.model.game import Game
from cobra.model.objective import AVERAGE, WORST
from cobra.proofs.producer import Producer
from cobra.storage.strategy import Claims
from cobra.strategies.solution import Solution
from cobra.strategies.task import Limits, Task
from tests.support import brute_force
from tests.support.random_features import featured_game
from tests.support.random_games import nearly_symmetric, random_game
from tests.support.random_spellings import (
    board_text,
    fields_text,
    guess_text,
    line_text,
    ships_text,
)
from tests.support.random_texts import parsed


class Case(NamedTuple):
    game: Game
    task: Task

    def optimum(self):
        task = self.task
        return brute_force.optimum(
            self.game, task.objective, task.max_depth, task.consistent, task.first
        )

    def producer(self, exists=True, jobs=1):
        unsolved = Solution(self.game, self.task, proved=False)
        measure = str(self.task.objective) if exists else "existence"
        return Producer(unsolved, measure, Limits(), Options(jobs=jobs))

    def proof(self):
        optimum = self.optimum()
        producer = self.producer(optimum is not None)
        assert producer.reach(producer.unit if optimum is None else optimum)
        return producer.proof()

    def checked(self, proof):
        task = self.task
        return proved_bound(
            self.game, proof, Claims(task.max_depth, task.consistent, task.first), 1
        )


def random_case(seed):
    game = (featured_game, nearly_symmetric, featured_game, random_game)[seed % 4](seed)
    return with_a_task(game, Random(seed))


def spelled_case(seed):
    makers = (line_text, ships_text, board_text, guess_text, fields_text)
    return with_a_task(parsed(makers[seed % len(makers)](seed // len(makers))), Random(seed))


def with_a_task(game, rng):
    if rng.random() < 0.15:
        experiment = rng.choice(brute_force.experiments(game))
        if game.allows(experiment, game.start):
            possible = [s for s in brute_force.secrets(game) if brute_force.weight(game, s)]
            secret = rng.choice(possible)
            game = game.after(experiment, experiment.reading(secret, game.start))
    allowed = [e for e in brute_force.experiments(game) if game.allows(e, game.start)]
    task = Task(
        rng.choice((AVERAGE, AVERAGE, WORST)),
        rng.choice((0, 1, 2, 3, 3, 4, 4, 5)) if rng.random() < 0.3 else None,
        rng.choice(allowed) if allowed and rng.random() < 0.2 else None,
        rng.random() < 0.2,
    )
    return Case(game, task)
