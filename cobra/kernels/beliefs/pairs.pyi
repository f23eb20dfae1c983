from cobra.engine.arrays import Array

class Pairs:
    def __init__(self, sides: Array, answers: Array) -> None: ...
