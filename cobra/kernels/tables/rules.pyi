from collections.abc import Sequence

from cobra.engine.arrays import Array
from cobra.kernels.tables.program import Program
from cobra.kernels.tables.table import Table

class Rules:
    def __init__(
        self, table: Table, restrictions: Sequence[tuple[int, int, Program, int, Program, Array]]
    ) -> None: ...
    def available(self, experiment: int, secret: int, ids: Array) -> Array: ...
