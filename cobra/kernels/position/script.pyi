from collections.abc import Sequence

from cobra.engine.arrays import Array

BY_LANE: int
BY_LABEL: int
BY_SECRET: int

class Script:
    def __init__(
        self,
        instructions: Sequence[Sequence[int]],
        columns: Sequence[Array],
        outputs: Sequence[int],
        updated: Sequence[int],
    ) -> None: ...

class Scripts:
    def __init__(self, scripts: Sequence[Script], by_lane: Array, by_label: Array) -> None: ...
