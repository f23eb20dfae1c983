from collections.abc import Callable, Sequence

from cobra.engine.arrays import Array
from cobra.kernels.position.goal import Goal
from cobra.kernels.position.script import Scripts
from cobra.kernels.tables.rules import Rules
from cobra.kernels.tables.table import Table

_State = tuple[int, ...]

class Referee:
    rules: Rules | None
    goal: Goal | None
    must_finish: bool
    cells: int
    splits_labels: bool
    has_effects: bool
    def __init__(
        self,
        table: Table,
        rules: Rules | None,
        goal: Goal | None,
        must_finish: bool,
        sizes: Array,
        effects: Sequence[tuple[Scripts, Scripts, bool, bool]],
        blame: Callable[[_State, int, int], object],
    ) -> None: ...
    def over(self, secrets: Array, final: bool) -> bool: ...
    def available(self, state: _State, ids: Array) -> Array: ...
    def outcomes(
        self, secrets: Array, state: _State, experiment: int
    ) -> list[tuple[Array, int, bool, bool, int, _State]]: ...
