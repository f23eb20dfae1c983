from typing import Any

import numpy as np

from cobra.engine.arrays import Array
from cobra.kernels.greedy.chooser import Chooser
from cobra.kernels.greedy.parts import Parts
from cobra.kernels.greedy.scoring import Scorer
from cobra.kernels.position.referee import Referee

MERIT: np.dtype[Any]

class Appraiser(Chooser):
    def __init__(
        self,
        parts: Parts,
        referee: Referee,
        rule: str,
        prefer: bool,
        only: bool = False,
        scorer: Scorer | None = None,
    ) -> None: ...
    def rate(self, secrets: Array, state: tuple[int, ...], ids: Array, merits: Array) -> None: ...
    def best_row(self, merits: Array) -> int: ...
