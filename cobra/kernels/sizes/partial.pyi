from collections.abc import Callable

from cobra.engine.arrays import Array

MOST_PLACES: int
MOST_LABELS: int

class Builder:
    work: int
    def __init__(
        self,
        kinds: Array,
        outcomes: Array,
        totals: Array,
        twins: tuple[int, int],
        symbols: int,
        list_shares: Callable[[int], Array],
    ) -> None: ...
