from enum import IntEnum

from cobra.engine.arrays import Array
from cobra.kernels.position.referee import Referee
from cobra.kernels.search.cache import Cache

NO_WORK_LIMIT: int
NO_DEPTH_LIMIT: int

class Ending(IntEnum):
    ASK_REFEREE = 0
    WHEN_ALONE = 1
    ON_FINAL = 2
    ON_GUESS = 3
    ON_ANY_GUESS = 4

class Shortcut(IntEnum):
    OWN_GUESSES = 0
    LOOKAHEAD = 1
    LOPSIDED = 2
    SUBSETS = 3
    EQUAL_COLUMNS = 4
    HISTORY_SYMMETRY = 5
    OWN_SYMMETRY = 6
    NORMAL_FORMS = 7
    SHARES = 8
    STATE_COUNTING = 9
    PRICES = 10

class Problem:
    def __init__(self, referee: Referee, cache: Cache, stop: Array, **traits: object) -> None: ...
