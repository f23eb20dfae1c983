from cobra.engine.arrays import Array

class Swaps:
    def __init__(self, images: Array, hidden_count: int) -> None: ...
