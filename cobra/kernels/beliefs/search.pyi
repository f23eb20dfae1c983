from enum import IntEnum

from cobra.engine.arrays import Array
from cobra.kernels.beliefs.moves import Splitter

NO_DEPTH: int
LONGEST_PLAY: int

class Mode(IntEnum):
    EXACT = 0
    NARROW = 1
    HOPEFUL = 2

class BeliefSearch:
    is_full: bool
    work: int
    positions: int
    hits: int
    def __init__(
        self,
        splitter: Splitter,
        starts: Array,
        answers: Array,
        units: list[int] | None,
        stop: Array,
        **traits: object,
    ) -> None: ...
    def bounds(
        self,
        position: object,
        depth: int,
        beta: int,
        mode: Mode,
        moves: Array | None,
        is_forced: bool,
        limit: int,
    ) -> tuple[bool, int, int]: ...
    def move(self, position: object, depth: int, is_forced: bool) -> int: ...
