from cobra.engine.arrays import Array

MOST_LABELS: int

class LastSplit:
    def __init__(self, labels: Array, guesses: Array | None) -> None: ...
