from collections.abc import Callable
from typing import Any

from cobra.engine.arrays import Array
from cobra.kernels.beliefs.moves import Splitter

class Playout:
    nodes: Any
    unsure: dict[int, Any]
    spent: int
    longest: Array
    dearest: Array
    def __init__(
        self, splitter: Splitter, groups: Array, group_count: int, column: int
    ) -> None: ...
    def run(
        self,
        root: object,
        first: int | None,
        depth: int | None,
        stops: Callable[[Any], bool] | None,
        report: Callable[[int, bool], None],
    ) -> None: ...
