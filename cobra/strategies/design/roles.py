"""Experiments as a role for each symbol (a pan, a pool), for designs that are found by annealing.

The reading of a game here is a guess. Every design that comes of it is checked on the real game.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import islice, permutations, product
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.symmetry.symbols.roles import RoleLayout
from cobra.engine.symmetry.symbols.slots import SlotLayout
from cobra.engine.symmetry.symbols.swaps import Symbols
from cobra.engine.table.engine import TableEngine
from cobra.kernels.design.annealing import Annealing
from cobra.kernels.design.confusion import Meter
from cobra.model.experiment import Experiment, ExperimentType, Reading
from cobra.strategies.design.pool import batch_of
from cobra.strategies.design.suspects import Suspects

MOST_SUPPORT_ROLES = 2**10
MOST_SHAPES = 64
MOST_SECRETS = 2**18
MOST_NAMINGS = 120
WORD = 64


class Casting(NamedTuple):
    """The allowed numbers of symbols by role, and the experiment for a role for each symbol."""

    totals: Array
    experiment: Callable[[Array], Experiment | None]


class RoleTables(NamedTuple):
    """What the kernel anneals. The outcome of a secret is `outcomes[offset + its roles]`."""

    # For each secret, the symbols that it singles out, padded in front with one symbol too many.
    supports: Array
    offsets: Array
    outcomes: Array
    bits: int
    # Symbol a is in the supports of the secrets `readers[starts[a]:starts[a + 1]]`.
    readers: Array
    starts: Array
    totals: Array


class Annealer:
    def __init__(
        self,
        suspects: Suspects,
        casting: Casting,
        model: RoleTables,
        seed: int,
        poll: Callable[[], None],
    ) -> None:
        self._suspects, self._casting, self._model = suspects, casting, model
        self._seed, self._poll = seed, poll
        self._cost = min(kind.cost for kind in suspects.game.types)

    def improve(
        self, best: Sequence[Experiment], budget: int, work: int
    ) -> list[Experiment] | None:
        """A design that costs at most `budget`, if one cooling of about so much work finds one."""
        length = min(budget // self._cost, WORD // self._model.bits)
        if not length:
            return None
        self._seed += 1
        annealing = Annealing(
            self._model, self._suspects.spare, length, self._seed, Meter(self._poll)
        )
        roles = annealing.run(work)
        design = [] if roles is None else list(filter(None, map(self._allowed, roles.T)))
        return None if not design or self._suspects.confused(design, 1, self._poll) else design

    def _allowed(self, roles: Array) -> Experiment | None:
        """Where a game orders its pans, another naming of the roles may be the allowed one."""
        for naming in islice(permutations(range(1, self._model.totals.shape[1])), MOST_NAMINGS):
            experiment = self._casting.experiment(np.array([0, *naming])[roles])
            if experiment is not None and experiment.allowed:
                return experiment
        return None


def annealer(
    engine: TableEngine, suspects: Suspects, seed: int, poll: Callable[[], None]
) -> Annealer | None:
    """None unless each secret singles out a few interchangeable symbols."""
    symbols = engine.space.symbols
    if symbols is None or len(suspects) > MOST_SECRETS:
        return None
    found = _supports(symbols, suspects)
    if found is None:
        return None
    supports, shapes = found
    examples = np.unique(shapes, return_index=True)[1]
    cost = min(kind.cost for kind in engine.game.types)
    layouts = [layout for layout in symbols.layouts if layout and layout.kind.cost == cost]
    if not layouts or len(examples) > MOST_SHAPES:
        return None
    probe = _Probe(engine, suspects.members[examples], supports[examples], symbols.count, poll)
    if isinstance(layouts[0], RoleLayout):
        casting = _by_roles(layouts[0])
    else:
        casting = _by_slots([each for each in layouts if isinstance(each, SlotLayout)], probe)
    if casting is None:
        return None
    roles = casting.totals.shape[1]
    if roles < 2 or roles ** supports.shape[1] > MOST_SUPPORT_ROLES:
        return None
    outcomes = probe.outcomes(casting)
    order = np.argsort(supports, axis=None, kind="stable")
    model = RoleTables(
        supports,
        (shapes * outcomes.shape[1]).astype(np.int32),
        outcomes,
        max(1, int(outcomes.max()).bit_length()),
        (order // supports.shape[1]).astype(np.int32),
        np.searchsorted(supports.ravel()[order], np.arange(symbols.count + 1)).astype(np.int32),
        np.ascontiguousarray(casting.totals, np.int32),
    )
    return Annealer(suspects, casting, model, seed, poll)


def _supports(symbols: Symbols, suspects: Suspects) -> tuple[Array, Array] | None:
    """Each secret's support, and a number for its shape: what it is, but for names of symbols."""
    columns = suspects.secrets.columns[:, suspects.members]
    if symbols.count * len(suspects) > 2**26:
        return None
    states = np.zeros((len(suspects), symbols.count), np.uint8)
    owned: set[int] = set()
    for symbol, share in enumerate(symbols.shares):
        owned.update(share.fields, (field for field, _ in share.values))
        for column in [columns[f] for f in share.fields] + [
            columns[f] == v for f, v in share.values
        ]:
            states[:, symbol] = 3 * states[:, symbol] + column
    states ^= np.uint8(np.bincount(states[0]).argmax())
    width = int(np.count_nonzero(states, axis=1).max())
    if not 0 < width < MOST_SUPPORT_ROLES.bit_length():
        return None
    supports = np.argsort(states, axis=1, kind="stable")[:, -width:]
    states = np.take_along_axis(states, supports, axis=1)
    rest = columns[sorted(set(range(len(columns))) - owned)]
    shapes = np.unique(np.hstack([states, rest.T]), axis=0, return_inverse=True)[1].ravel()
    return np.ascontiguousarray(np.where(states, supports, symbols.count), np.int32), shapes


class _Probe:
    """Tries experiments on one secret of each shape."""

    def __init__(
        self,
        engine: TableEngine,
        secrets: Array,
        supports: Array,
        symbols: int,
        poll: Callable[[], None],
    ) -> None:
        self._engine, self._secrets, self._poll = engine, secrets, poll
        self.supports, self.symbols = supports.tolist(), symbols

    def readings(self, kind: ExperimentType, shape: int, tried: list[Experiment]) -> list[Reading]:
        self._poll()
        labels, types = self._engine.labels, self._engine.game.types
        batch = batch_of(types, tried)
        table = labels.table(batch)
        row = table.blank(1, len(tried))
        table.write(self._secrets[shape : shape + 1], batch.ids, row)
        return [labels.reading(types.index(kind), label) for label in row[0, : len(tried)].tolist()]

    def outcomes(self, casting: Casting) -> Array:
        """A number for the outcome, for each shape and each choice of roles for its support."""
        choices = list(product(range(casting.totals.shape[1]), repeat=len(self.supports[0])))
        outcomes = np.zeros((len(self.supports), len(choices)), np.int32)
        numbers: dict[str, int] = {}
        for shape, support in enumerate(self.supports):
            for place, choice in enumerate(choices):
                padded = zip(support, choice, strict=True)
                if any(role for symbol, role in padded if symbol == self.symbols):
                    continue
                given = {a: r for a, r in zip(support, choice, strict=True) if a < self.symbols}
                experiment = self._complete(casting, given)
                if experiment is not None:
                    (reading,) = self.readings(experiment.type, shape, [experiment])
                    name = experiment.type.outcome_name(reading)
                    outcomes[shape, place] = numbers.setdefault(name, len(numbers))
        return outcomes

    def _complete(self, casting: Casting, given: dict[int, int]) -> Experiment | None:
        """An experiment in which these symbols have these roles."""
        kinds = casting.totals.shape[1]
        rest = casting.totals - np.bincount(list(given.values()), minlength=kinds)
        others = [symbol for symbol in range(self.symbols) if symbol not in given]
        for counts in rest[(rest >= 0).all(axis=1)][:1]:
            roles = np.empty(self.symbols, np.int64)
            roles[list(given)] = list(given.values())
            roles[others] = np.repeat(np.arange(kinds), counts)
            return casting.experiment(roles)
        return None


def _by_roles(layout: RoleLayout) -> Casting | None:
    if not layout.totals:
        return None
    extras, totals = max(layout.totals.items(), key=lambda item: len(item[1]))
    return Casting(totals, lambda roles: layout.experiment(roles, extras))


def _by_slots(layouts: list[SlotLayout], probe: _Probe) -> Casting | None:
    """Slots share a role if a singled-out symbol does the same in each. Role 0 is no slot."""
    numbers: dict[object, int] = {}
    casts = []
    for layout in layouts:
        kind, count = layout.kind, len(layout.symbolic)
        if not layout.symbolic.all() or count > probe.symbols:
            continue
        effects = []
        for shape, support in enumerate(probe.supports):
            others = sorted(set(range(probe.symbols)) - {support[-1]}, key=support.__contains__)
            rows = [(*others[:s], support[-1], *others[s : count - 1]) for s in range(count)]
            if support[-1] < probe.symbols:
                readings = probe.readings(kind, shape, [Experiment(kind, row) for row in rows])
                effects.append(map(kind.outcome_name, readings))
        cast = [numbers.setdefault(e, len(numbers) + 1) for e in zip(*effects, strict=True)]
        casts.append((kind, np.array(cast)))
    kinds = len(numbers) + 1
    if not casts or kinds > 255:
        return None
    by_totals = {
        (probe.symbols - len(cast), *np.bincount(cast, minlength=kinds)[1:].tolist()): (kind, cast)
        for kind, cast in casts
    }

    def experiment(roles: Array) -> Experiment | None:
        found = by_totals.get(tuple(np.bincount(roles, minlength=kinds).tolist()))
        if found is None:
            return None
        kind, cast = found
        params = np.empty(len(cast), np.int64)
        params[np.argsort(cast, kind="stable")] = np.argsort(roles, kind="stable")[-len(cast) :]
        return Experiment(kind, tuple(params.tolist()))

    return Casting(np.array(list(by_totals)), experiment)
