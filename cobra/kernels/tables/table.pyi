from collections.abc import Sequence

from cobra.engine.arrays import Array
from cobra.kernels.tables.program import Program

def blank(secrets: int, experiments: int, wide: bool) -> Array: ...

class Table:
    secrets: int
    experiments: int
    labels: int
    finals: int
    wide: bool
    storage: Array | None
    def __init__(
        self,
        programs: Sequence[Program],
        costs: Sequence[int],
        secrets: int,
        labels: int,
        finals: int,
    ) -> None: ...
    def labels_of(self, secrets: Array, experiment: int) -> Array: ...
    def blank(self, secrets: int, experiments: int) -> Array: ...
    def write(self, secrets: Array, ids: Array, out: Array) -> None: ...
    def keep(self, storage: Array) -> None: ...
    def find_finals(self, secrets: Array, ids: Array, cheapest: Array, counts: Array) -> None: ...
