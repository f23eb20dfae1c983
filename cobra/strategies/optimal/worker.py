"""What runs on the workers of a cluster: it sets a game up once, and then does work units."""

from __future__ import annotations

import threading
from typing import Any, NamedTuple

from cobra.engine.arrays import Array
from cobra.engine.interface import Options
from cobra.engine.start import table_start
from cobra.errors import InputError
from cobra.model.game import Game
from cobra.strategies.optimal.problem import Setup
from cobra.strategies.optimal.release import release
from cobra.strategies.optimal.threads import run_watched
from cobra.strategies.task import Limits, Task

# A unit's value, the facts about its parts, and the steps that it took.
Answer = tuple[int, Array, int]


class Assignment(NamedTuple):
    """One proof. `name` is new for every run of a client."""

    name: str
    game: Game
    task: Task
    options: Options
    limits: Limits
    # What the client knew at the start, as `Cache.export` gives it.
    facts: Array
    release: str


class _Workshop:
    def __init__(self, job: Assignment) -> None:
        # A worker that has just joined may be handed a unit before the client has met it.
        if job.release != release():
            raise InputError(f"a worker has {release()}, but this is {job.release}")
        root = table_start(job.game, job.options)
        self.setup = Setup(root, job.task, job.limits.memory, True, job.limits.without)
        self.setup.cache.absorb(job.facts)
        self.idle = [self.setup.new_proof()]


# A client that is killed cannot say so: only the latest jobs keep their tables and caches.
MOST_JOBS = 2
_workshops: dict[str, _Workshop] = {}
_lock = threading.Lock()


def do_unit(job: Assignment, unit: tuple[Any, ...], beta: int, facts: Array) -> Answer | None:
    """None if the job was ended meanwhile."""
    with _lock:
        shop = _workshops.pop(job.name) if job.name in _workshops else _Workshop(job)
        _workshops[job.name] = shop
        for name in list(_workshops)[:-MOST_JOBS]:
            del _workshops[name]
        proof = shop.idle.pop() if shop.idle else shop.setup.new_proof()
    shop.setup.cache.absorb(facts)
    answers: list[Answer | None] = []
    run_watched([lambda: answers.append(proof.work_on(unit, beta))], shop.setup.stop, lambda: None)
    shop.idle.append(proof)
    return answers[0]


def end_job(name: str, most: int) -> Array | None:
    """Stop the job's units, and give the costliest of what they have learnt."""
    with _lock:
        shop = _workshops.pop(name, None)
    if shop is None:
        return None
    shop.setup.stop[0] = 1
    return shop.setup.costliest_facts(most)
