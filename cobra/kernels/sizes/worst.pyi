from typing import Literal

from cobra.engine.arrays import Array
from cobra.kernels.search.cache import Cache
from cobra.kernels.sizes.dominance import Dominance
from cobra.kernels.sizes.drafts import Drafter

MOST_HEIGHTS: int

class WorstSearch:
    positions: int
    hits: int
    line_cuts: int
    dominated: int
    def __init__(
        self,
        drafter: Drafter,
        cache: Cache,
        stop: Array,
        first_allowance: int,
        limits: Array,
        dominance: Dominance | None,
    ) -> None: ...
    def split(
        self, blocks: Array, sizes: Array, depth: int, work: int
    ) -> tuple[Array, int] | Literal[False] | None: ...
