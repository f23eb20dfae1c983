from cobra.engine.arrays import Array
from cobra.kernels.beliefs.moves import Splitter

def promises(
    splitter: Splitter, position: object, moves: Array, groups: Array, group_count: int
) -> Array: ...
