from cobra.engine.arrays import Array
from cobra.model.objective import Objective

class Covers:
    def __init__(
        self,
        labels: Array,
        answers: Array,
        costs: Array,
        weights: Array | None,
        objective: Objective,
    ) -> None: ...
    def bound(self, secrets: Array) -> int: ...
