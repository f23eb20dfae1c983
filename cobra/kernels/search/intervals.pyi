from cobra.engine.arrays import Array
from cobra.model.objective import Objective

class Intervals:
    def __init__(
        self,
        firsts: Array,
        ends: Array,
        effects: Array,
        known: Array,
        below: Array,
        objective: Objective,
        by_length: bool,
        consistent: bool,
        is_long: bool,
    ) -> None: ...
    def fill(self, lo: int, first: int, last: int) -> None: ...
    def value(self, state: int, lo: int, hi: int) -> int: ...
    def opening(self, lane: int) -> int: ...
    def move(self, state: int, lo: int, hi: int) -> int: ...
