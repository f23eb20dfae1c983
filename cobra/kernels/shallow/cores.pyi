from cobra.engine.arrays import Array

class CoreSearch:
    work: int
    def __init__(
        self,
        table: Array,
        lanes: int,
        labels: int,
        guesses: Array | None,
        deepest: int,
        memory: int,
        stop: Array,
    ) -> None: ...
    def fits(self, members: Array, depth: int, budget: int) -> bool | None: ...
    @property
    def experiment(self) -> int: ...
