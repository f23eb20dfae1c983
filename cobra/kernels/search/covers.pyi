from cobra.engine.arrays import Array

class Covers:
    def __init__(
        self, labels: Array, answers: Array, costs: Array, weights: Array | None, worst: bool
    ) -> None: ...
    def bound(self, secrets: Array) -> int: ...
