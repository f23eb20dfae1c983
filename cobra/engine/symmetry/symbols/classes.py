"""Experiments by classes of symbols that neither the game nor the knowledge tells apart."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array, ColumnIndex
from cobra.engine.batch import MOST_EXPERIMENTS, Batch, list_type
from cobra.engine.secrets import MOST_CELLS, Secrets
from cobra.engine.symmetry.groups.bliss import PHASE
from cobra.engine.symmetry.invariants import Stakes
from cobra.engine.symmetry.symbols.relevance import matters
from cobra.engine.symmetry.symbols.roles import RoleLayout
from cobra.engine.symmetry.symbols.swaps import Symbols
from cobra.errors import LimitError
from cobra.kernels.symmetry.swaps import Swaps


class Classes:
    """Generates, for any set of these secrets, the first experiment of each class."""

    def __init__(self, symbols: Symbols, secrets: Secrets, by_outcomes: bool = False) -> None:
        """With `by_outcomes`, swaps that the formulas hide are looked for in the outcomes."""
        self.symbols = symbols
        self.secrets = secrets
        self._finder = ColumnIndex(secrets.columns, secrets.game.field_sizes)
        self._stakes = Stakes(secrets)
        # For each type that gives roles: whether, for each secret, a symbol's role may matter.
        self.matters = [
            matters(layout, secrets) if isinstance(layout, RoleLayout) else None
            for layout in symbols.layouts
        ]
        self.pivots, self.images = self._find_swaps(symbols.groups, self._swap)
        self.marks = self._marks()
        # The first need not permute the variables, and so may change how many are fixed.
        self.swaps = self.swaps_of_variables = Swaps(self.pivots, self.images, self.marks)
        if by_outcomes and 2 * self.count > symbols.count:
            self._read_outcomes()

    @property
    def count(self) -> int:
        """How many classes there are at the start."""
        return len(set(self.pivots.tolist()))

    @property
    def by_outcomes(self) -> bool:
        return self.swaps is not self.swaps_of_variables

    @cached_property
    def _listed(self) -> list[Array | None]:
        pairs = zip(self.symbols.game.types, self.symbols.layouts, strict=True)
        return [list_type(kind) if layout is None else None for kind, layout in pairs]

    def _read_outcomes(self) -> None:
        from cobra.engine.symmetry.symbols.responses import read_responses

        layouts = [layout for layout in self.symbols.layouts if isinstance(layout, RoleLayout)]
        if len(layouts) < len(self.matters):
            return
        named = np.any([own for own in self.matters if own is not None], axis=0)
        responses = read_responses(layouts, named, self.secrets)
        if responses is None:
            return
        pivots, images = self._find_swaps([range(self.symbols.count)], responses.swap)
        if len(set(pivots.tolist())) < self.count:
            self.pivots, self.images, self.marks = pivots, images, responses.marks()
            self.swaps = Swaps(pivots, images, self.marks)

    def _find_swaps(
        self, groups: Iterable[Iterable[int]], swap: Callable[[int, int], Array]
    ) -> tuple[Array, Array]:
        """Each symbol's pivot, and where their swap takes the secrets. It must keep the stakes."""
        count = self.symbols.count
        pivots = np.arange(count, dtype=np.int32)
        images = np.tile(np.arange(len(self.secrets), dtype=np.int32), (count, 1))
        for group in groups:
            found: list[int] = []
            for symbol in group:
                watch.step(PHASE, symbol, count)
                for pivot in found:
                    image = swap(pivot, symbol)
                    if image.min() >= 0 and self._stakes.kept_by(image):
                        pivots[symbol], images[symbol] = pivot, image
                        break
                else:
                    found.append(symbol)
        return pivots, images

    def _swap(self, a: int, b: int) -> Array:
        """Where swapping what two symbols own takes each secret; -1 if to no secret."""
        columns = self.secrets.columns
        first, second = self.symbols.shares[a], self.symbols.shares[b]
        differ = (columns[[*first.fields]] != columns[[*second.fields]]).any(axis=0)
        for field, value in (*first.values, *second.values):
            differ |= columns[field] == value
        columns = columns[:, differ]
        moved = columns.copy()
        moved[[*first.fields, *second.fields]] = columns[[*second.fields, *first.fields]]
        for (field, one), (_, other) in zip(first.values, second.values, strict=True):
            moved[field][columns[field] == one] = other
            moved[field][columns[field] == other] = one
        images = np.arange(len(self.secrets), dtype=np.int32)
        images[differ] = self._finder.find(moved)
        return images

    def _marks(self) -> Array:
        columns, shares = self.secrets.columns, self.symbols.shares
        owned = {f for share in shares for f in (*share.fields, *(f for f, _ in share.values))}
        common = np.ones(len(self.secrets), np.uint32)
        for field in sorted(set(range(len(columns))) - owned):
            common = common * np.uint32(1_000_003) + columns[field].astype(np.uint32)
        marks = np.tile(common, (len(shares), 1))
        for mark, share in zip(marks, shares, strict=True):
            own = [columns[f] for f in share.fields] + [columns[f] == v for f, v in share.values]
            for column in own:
                mark *= np.uint32(1_000_003)
                mark += column.astype(np.uint32)
        return marks

    def batch(self, members: Array, leaders: Array | None = None) -> Batch:
        """`leaders` gives each symbol's class, where more than the set tells symbols apart."""
        leaders = self.swaps.leaders(members) if leaders is None else leaders
        types = self.symbols.game.types
        room = MOST_EXPERIMENTS
        lists = []
        for place, layout in enumerate(self.symbols.layouts):
            own, columns, idle = self.matters[place], self._listed[place], None
            if isinstance(layout, RoleLayout) and layout.fills_first and own is not None:
                idle = np.asarray(~own[members].any(axis=0))
            if layout is not None:
                most = min(room, MOST_CELLS // len(types[place].slot_sizes))
                columns = layout.generate(leaders, idle, most)
            if columns is None:
                raise LimitError(
                    f"experiment '{types[place].name}' has too many parametrizations, even up to "
                    f"interchangeable symbols: the limit is {MOST_EXPERIMENTS:,} at one point of "
                    f"a play, with {MOST_CELLS:,} slots in all"
                )
            room -= columns.shape[1]
            lists.append(columns)
        return Batch(types, lists)
