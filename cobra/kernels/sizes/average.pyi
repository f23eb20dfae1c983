from cobra.engine.arrays import Array
from cobra.kernels.search.cache import Cache
from cobra.kernels.sizes.partial import Builder

class AverageSearch:
    positions: int
    hits: int
    def __init__(
        self, builder: Builder, cache: Cache, stop: Array, secrets: int, memory: int
    ) -> None: ...
    def bounds(
        self, blocks: Array, sizes: Array, depth: int, beta: int, greedy: bool, work: int
    ) -> tuple[int, int]: ...
    def split(self, blocks: Array, sizes: Array, depth: int, exact: bool) -> Array | None: ...
