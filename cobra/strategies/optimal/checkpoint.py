"""Keeps a search's progress in a file, and takes it up again.

The progress is both bounds, and the costly part of the caches: bounds on sets of secrets, which
hold in any search of the same game. A resumed search starts again from the root, and passes quickly
through all that they settle.

`sets`, `class_sizes` and `firsts` are little-endian 64-bit integers, compressed by zlib, in base
64. `firsts` has the experiments' numbers, then their bounds modulo 2^62, then the quotients. An
entry of a cache is a lower and an upper bound, a move, a width, an effort, a depth, the numbers of
secrets and of items, and the items: the secrets, then any available experiments. Where a bound
needs 128 bits, the width is raised by 256, and the high halves of both bounds come before the
items. Each array has a SHA-256, which catches damage but not forgery.
"""

from __future__ import annotations

import base64
import hashlib
import time
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from math import inf
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.choice import counts_lies
from cobra.engine.table.engine import TableEngine
from cobra.errors import InputError, LimitError
from cobra.kernels.search.cache import Cache
from cobra.model.numbers import Number, exact
from cobra.storage.atomic import check_writable
from cobra.storage.document import Document, DocumentError, member, read_document, write_document
from cobra.storage.fingerprint import fingerprint
from cobra.strategies.optimal import kept
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Solver
from cobra.strategies.optimal.problem import LEAST_EFFORT, Setup, refuse_if_too_large
from cobra.strategies.solution import Found
from cobra.strategies.task import Task
from cobra.verify.replay import InvalidError

KIND = "checkpoint"
MOST_NUMBERS = 2**22
FIRST_SAVE_SECONDS = 1.0
# Later saves are this many times further apart than one takes, and than a tenth of a second.
PATIENCE = 30
# A bound on a first experiment is stored as its remainder and its quotient by this.
_LOW = 2**62
_KEPT_KEYS = ("table", "opening", "firsts", "sets", "class_sizes", "best")
_digests: WeakKeyDictionary[TableEngine, str] = WeakKeyDictionary()


class Checkpoint:
    def __init__(self, path: Path, job: Job) -> None:
        """Takes up the file if it exists. One that does not fit is refused and left as it is."""
        self._path, self._job = path, job
        self._goal: dict[str, object] = {
            "objective": job.task.objective,
            "consistent": job.task.consistent,
        }
        self._goal |= {} if job.task.penalty is None else {"penalty": str(job.task.penalty)}
        # What a method saved stays in the file, even if this run never opens it.
        self._saved: dict[str, Any] = {}
        # Those for other limits on the depth, or other first experiments.
        self._other_bounds: list[dict[str, Any]] = []
        # The best strategy of an earlier run, if it meets this task.
        self.best: Found | None = None
        check_writable(path)
        if path.exists():
            with self._reading():
                self._read()
        self._due = time.monotonic() + FIRST_SAVE_SECONDS

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (DocumentError, ValueError, ZeroDivisionError, zlib.error) as error:
            raise InputError(f"cannot resume from {self._path}: {error}") from None

    def _read(self) -> None:
        document, job = read_document(self._path), self._job
        body = document.body
        if document.kind != KIND:
            raise DocumentError(f"it holds a result of kind {document.kind!r}, not a checkpoint")
        has_same_formulas = document.fingerprint == fingerprint(job.game)
        if not has_same_formulas and not _has_table(job, body.get("table")):
            raise DocumentError(
                f"it belongs to another game, or to other parameters (it is for {document.game!r})"
            )
        if member(body, "goal", dict) != self._goal:
            raise DocumentError(f"it belongs to a search with another goal: {body['goal']}")
        for key in ("firsts", "sets", "class_sizes"):
            if key in body:
                unpacked(body, key)  # refuses damage before any work is done
        if body["version"] == 1:
            body = _migrated(body, job)
        self._saved = {key: body[key] for key in _KEPT_KEYS if key in body}
        # The same table may have other units of weight and cost, and other names.
        for record in member(body, "lower_bounds", list) if has_same_formulas else ():
            self._take_bound(record)
        for record in member(body, "best", list) if has_same_formulas and "best" in body else ():
            self._take_strategy(replace(document, body=record))

    def _take_strategy(self, document: Document) -> None:
        with suppress(InvalidError):  # it was found under other restrictions
            found = kept.restored(self._job, document)
            self.best = min(self.best or found, found, key=self._value)

    def _value(self, found: Found) -> Number:
        return self._job.task.objective.value(found.figures())

    def _take_bound(self, record: Any) -> None:
        """A bound holds for every task that allows no more strategies than its own did."""
        text, task = member(record, "bound", str, "a lower bound"), _restrictions(self._job.task)
        depth, first = record.get("max_depth"), record.get("first")
        if record.get("sha256") != _seal(depth, first, text):
            raise DocumentError("it is damaged: the checksum does not match")
        is_shallower = depth is None or (
            task["max_depth"] is not None and task["max_depth"] <= depth
        )
        if is_shallower and first in (None, task["first"]):
            self._job.raise_lower(inf if text == "never" else exact(Fraction(text)))
        if (depth, first) != (task["max_depth"], task["first"]):
            self._other_bounds.append(record)

    def resume(self, solver: Solver) -> None:
        with self._reading():
            solver.load(self._saved)
        if self.best is not None:
            self._job.promise(self._value(self.best))

    def keep_strategy(self) -> None:
        """At the end, if the search has improved on its start."""
        job = self._job
        # On a table, a proved optimum is soon read out of the caches again.
        is_at_hand = job.is_settled and job.has_table
        if is_at_hand or job.best is None or job.best is self.best or job.best is job.start:
            return
        if (record := kept.record_of(job, job.best)) is not None:
            own = _restrictions(job.task)
            others = [old for old in self._saved.get("best", ()) if not own.items() <= old.items()]
            self._saved["best"] = [*others, own | record]

    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def save(self, solvers: Iterable[Solver]) -> None:
        job, start = self._job, time.monotonic()
        for solver in solvers:
            self._saved |= solver.dump()
        own = _restrictions(job.task) | {"bound": "never" if job.lower == inf else str(job.lower)}
        bounds = [*self._other_bounds, own | {"sha256": _seal(*own.values())}]
        body = {"goal": self._goal, "lower_bounds": bounds, **self._saved}
        write_document(self._path, KIND, job.game, {}, body)
        now = time.monotonic()
        self._due = now + PATIENCE * max(now - start, 0.1)


def _migrated(body: dict[str, Any], job: Job) -> dict[str, Any]:
    """From version 1. Its searches found false bounds in two kinds of game, which start afresh."""
    game, secrets = job.game, job.root.engine.secrets
    ids, bounds = unpacked(body, "firsts").reshape(2, -1)
    total = len(secrets) if secrets.weights is None else int(secrets.weights.sum())
    was_rounded = not secrets.weighing.exact or total * game.greatest_cost > 2**48
    # Before it had a revision, it could use a symmetry that a LATER rule on its own type breaks.
    restricts_itself = any(rule.target == kind.name for kind in game.types for rule in kind.rules)
    if was_rounded or (restricts_itself and "revision" not in body):
        return {"lower_bounds": []}
    return body | {"lower_bounds": [], "firsts": _packed(np.array([ids, bounds, 0 * bounds]))}


def search_record(setup: Setup, task: Task) -> dict[str, Any]:
    """What branch and bound has learnt."""
    table, bounds = _table_digest(setup.engine), np.array(setup.opening.bounds(), object)
    firsts = np.array([setup.firsts.ids, bounds % _LOW, bounds // _LOW])
    return {
        "table": table,
        # The bounds on first experiments hold only under the same limits, and for listed ones.
        "opening": _restrictions(task),
        "firsts": _packed(firsts if table is not None else firsts[:, :0]),
        "sets": _packed(setup.costliest_facts(MOST_NUMBERS)),
    }


def resume_search(setup: Setup, task: Task, saved: Mapping[str, Any]) -> None:
    if "sets" not in saved:
        return
    setup.cache.absorb(unpacked(saved, "sets"))
    if _table_digest(setup.engine) is not None and saved.get("opening") == _restrictions(task):
        ids, low, high = unpacked(saved, "firsts").reshape(3, -1)
        _, lanes, places = np.intersect1d(setup.firsts.ids, ids, return_indices=True)
        for lane, place in zip(lanes.tolist(), places.tolist(), strict=True):
            setup.opening.learn(lane, int(low[place]) + int(high[place]) * _LOW)


def lower_bounds_record(cache: Cache) -> dict[str, str]:
    """The costliest entries of a cache of short totals, without their strategies."""
    effort = LEAST_EFFORT
    while (entries := cache.export(effort, MOST_NUMBERS)) is None:
        effort += 1
    start = 0
    while start < len(entries):
        entries[start + 1 : start + 4] = 2**60, -1, 0
        start += 8 + entries[start + 7]
    return _packed(entries)


def _restrictions(task: Task) -> dict[str, Any]:
    return {"max_depth": task.max_depth, "first": task.first and str(task.first)}


def _seal(*values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()


def _packed(numbers: Array) -> dict[str, str]:
    packed = zlib.compress(numbers.astype("<i8").tobytes(), 1)
    return {"sha256": hashlib.sha256(packed).hexdigest(), "data": base64.b64encode(packed).decode()}


def unpacked(saved: Mapping[str, Any], key: str) -> Array:
    record = member(saved, key, dict)
    packed = base64.b64decode(member(record, "data", str), validate=True)
    if hashlib.sha256(packed).hexdigest() != member(record, "sha256", str):
        raise DocumentError("it is damaged: the checksum does not match")
    return np.frombuffer(zlib.decompress(packed), "<i8").astype(np.int64)


def _has_table(job: Job, digest: object) -> bool:
    """The table tells the same game under other formulas."""
    if digest is None or counts_lies(job.game) or job.task.needs_beliefs(job.game):
        return False
    try:
        refuse_if_too_large(job.root.engine)
    except LimitError:
        return False
    return _table_digest(job.root.engine) == digest


def _table_digest(engine: TableEngine) -> str | None:
    """A hash of all that the bounds depend on; None where that is more than the table."""
    batch, table, _ = engine.whole
    game, weights = engine.game, engine.secrets.weights
    if game.has_rules or engine.referee.has_effects or engine.classes is not None:
        return None
    if engine in _digests:
        return _digests[engine]
    types = [(kind.cost, start) for kind, start in zip(game.types, batch.starts[1:], strict=True)]
    digest = hashlib.sha256(
        repr((len(engine.secrets), types, table.finals, game.must_finish)).encode()
    )
    digest.update(b"" if weights is None else weights.astype("<i8").tobytes())
    true = None if engine.secrets.weighing.exact else engine.secrets.weighing.as_integers()
    digest.update(b"" if true is None else " ".join(map(hex, true)).encode())
    if engine.goal is not None:
        digest.update(engine.goal.values.astype("<i4").tobytes())
        digest.update(b"" if engine.goal.answers is None else engine.goal.answers.tobytes())
    for row in engine.store():
        digest.update(row[: len(batch)].tobytes())
    return _digests.setdefault(engine, digest.hexdigest())
