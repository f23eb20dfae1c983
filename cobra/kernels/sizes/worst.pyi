from typing import Literal

from cobra.engine.arrays import Array
from cobra.kernels.search.cache import Cache
from cobra.kernels.sizes.dominance import Dominance
from cobra.kernels.sizes.partial import Builder

MOST_HEIGHTS: int

class WorstSearch:
    positions: int
    hits: int
    line_cuts: int
    dominated: int
    def __init__(
        self,
        builder: Builder,
        cache: Cache,
        stop: Array,
        first_allowance: int,
        limits: Array,
        dominance: Dominance | None,
    ) -> None: ...
    def split(
        self, blocks: Array, sizes: Array, depth: int, work: int
    ) -> tuple[Array, int] | Literal[False] | None: ...
