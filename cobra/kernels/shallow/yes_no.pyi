from cobra.engine.arrays import Array

class YesNoSearch:
    work: int
    def __init__(
        self, answers: Array, values: Array, deepest: int, memory: int, stop: Array
    ) -> None: ...
    def fits(self, rows: Array, depth: int, budget: int) -> bool | None: ...
    @property
    def question(self) -> int: ...
