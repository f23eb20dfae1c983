"""Keeps a search's progress in a file, and takes it up again.

The progress is the costly part of the cache: bounds on sets of secrets, which hold in any search
of the same game. A resumed search starts again from the root, and passes quickly through all that
they settle.
"""

from __future__ import annotations

import base64
import hashlib
import time
import zlib
from pathlib import Path

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.table.engine import TableEngine
from cobra.errors import InputError
from cobra.storage.atomic import check_writable
from cobra.storage.document import DocumentError, member, read_document, write_document
from cobra.storage.fingerprint import fingerprint
from cobra.strategies.optimal.search import Search
from cobra.strategies.optimal.units import greatest_cost

KIND = "checkpoint"
# Of the search that found the bounds. The first had no number.
REVISION = 3
MOST_NUMBERS = 2**22
FIRST_SAVE_SECONDS = 1.0
# Later saves are this many times further apart than one takes, and than a tenth of a second.
PATIENCE = 30
# A bound on a first experiment is stored as its remainder and quotient by this.
_LOW = 2**62


class Keeper:
    def __init__(self, path: Path, search: Search) -> None:
        """Takes up the file if it exists. One that does not fit is refused and left as it is."""
        self._path = path
        self._cache = search.setup.cache
        self._engine = search.root.engine
        self._goal = {"objective": search.goal.objective, "consistent": search.goal.consistent}
        self._table = _table_digest(self._engine)
        self._setup = search.setup
        first = search.goal.first
        # The bounds on first experiments hold only under the same limits, and for listed ones.
        self._opening = {"max_depth": search.goal.max_depth, "first": first and str(first)}
        check_writable(path)
        if path.exists():
            try:
                self._resume()
            except (DocumentError, ValueError, zlib.error) as error:
                raise InputError(f"cannot resume from {path}: {error}") from None
        self._due = time.monotonic() + FIRST_SAVE_SECONDS

    def _resume(self) -> None:
        document = read_document(self._path)
        body = document.body
        if document.kind != KIND:
            raise DocumentError(f"it holds a result of kind {document.kind!r}, not a checkpoint")
        # The table tells the same game under other formulas; a game of rules needs its formulas.
        same_table = self._table is not None and body.get("table") == self._table
        if not same_table and document.fingerprint != fingerprint(self._engine.game):
            raise DocumentError(
                f"it belongs to another game, or to other parameters (it is for {document.game!r})"
            )
        if member(body, "goal", dict) != self._goal:
            raise DocumentError(f"it belongs to a search with another goal: {body['goal']}")
        sets, firsts = (_unpack(member(body, key, dict)) for key in ("sets", "firsts"))
        revision = member(body, "revision", int) if "revision" in body else 1
        if not _is_trusted(revision, self._engine):
            return
        self._cache.absorb(sets)
        if self._table is not None and body.get("opening") == self._opening:
            ids, low, *high = firsts.reshape(3 if revision > 2 else 2, -1).astype(object)
            bounds = low + sum(high) * _LOW
            _, lanes, places = np.intersect1d(self._setup.firsts.ids, ids, return_indices=True)
            for lane, bound in zip(lanes, bounds[places], strict=True):
                self._setup.opening.learn(lane, bound)

    def save_if_due(self) -> None:
        start = time.monotonic()
        if start >= self._due:
            self.save()
            now = time.monotonic()
            self._due = now + PATIENCE * max(now - start, 0.1)

    def save(self) -> None:
        setup = self._setup
        bounds = np.array(setup.opening.bounds(), object)
        firsts = np.array([setup.firsts.ids, bounds % _LOW, bounds // _LOW])
        body = {
            "revision": REVISION,
            "goal": self._goal,
            "table": self._table,
            "opening": self._opening,
            "firsts": _pack(firsts if self._table is not None else firsts[:, :0]),
            "sets": _pack(setup.costliest_facts(MOST_NUMBERS)),
        }
        write_document(self._path, KIND, self._engine.game, {}, body)


def _is_trusted(revision: int, engine: TableEngine) -> bool:
    """Earlier searches found false bounds in two kinds of game. Those start afresh."""
    game, weights = engine.game, engine.secrets.weights
    # The first could use a symmetry that a LATER rule on its own type breaks.
    if revision < 2 and any(rule.target == kind.name for kind in game.types for rule in kind.rules):
        return False
    # The first two rounded the weights past this.
    total = len(engine.secrets) if weights is None else int(weights.sum())
    is_rounded = not engine.secrets.weighing.exact or total * greatest_cost(game) > 2**48
    return revision > 2 or not is_rounded


def _pack(numbers: Array) -> dict[str, str]:
    packed = zlib.compress(numbers.astype("<i8").tobytes(), 1)
    return {"sha256": hashlib.sha256(packed).hexdigest(), "data": base64.b64encode(packed).decode()}


def _unpack(record: dict[str, object]) -> Array:
    packed = base64.b64decode(member(record, "data", str), validate=True)
    if hashlib.sha256(packed).hexdigest() != member(record, "sha256", str):
        raise DocumentError("it is damaged: the checksum does not match")
    return np.frombuffer(zlib.decompress(packed), "<i8").astype(np.int64)


def _table_digest(engine: TableEngine) -> str | None:
    """A hash of all that the bounds depend on, whatever shape the formulas were compiled to."""
    batch, table, _ = engine.whole
    game, weights = engine.game, engine.secrets.weights
    if game.has_rules or engine.referee.has_effects or table.storage is None:
        return None
    types = [(kind.cost, start) for kind, start in zip(game.types, batch.starts[1:], strict=True)]
    digest = hashlib.sha256(
        repr((len(engine.secrets), types, table.finals, game.must_finish)).encode()
    )
    digest.update(b"" if weights is None else weights.astype("<i8").tobytes())
    if not engine.secrets.weighing.exact:
        digest.update(" ".join(map(hex, engine.secrets.weighing.as_integers())).encode())
    if engine.goal is not None:
        digest.update(engine.goal.values.astype("<i4").tobytes())
        digest.update(b"" if engine.goal.answers is None else engine.goal.answers.tobytes())
    for row in table.storage:
        digest.update(row[: len(batch)].tobytes())
    return digest.hexdigest()
