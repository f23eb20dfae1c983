from cobra.engine.arrays import Array

class LastChances:
    def __init__(
        self, likelihoods: Array, prices: Array, per_failure: int, denominator: int
    ) -> None: ...
