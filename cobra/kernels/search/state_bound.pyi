from cobra.engine.arrays import Array
from cobra.kernels.position.referee import Referee

MOST_CELLS: int

class StateBound:
    def __init__(self, kept: Array, states: Array, table: Array, closed: bool) -> None: ...

def explore(referee: Referee, start: Array, most_steps: int) -> tuple[Array, Array] | None: ...
