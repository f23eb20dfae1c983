from collections.abc import Callable

from cobra.checker.scan import Rules, Sheet
from cobra.engine.arrays import Array
from cobra.kernels.search.problem import Problem
from cobra.proofs.claims import Claims
from cobra.proofs.symmetries import ProofSymmetries

def counted(
    rules: Rules, sheet: Sheet, members: Array, depth: int, forced: bool, tried: bytes, wanted: int
) -> int: ...
def has_prices(problem: Problem) -> bool: ...
def symmetries_keeping(group: ProofSymmetries, members: Array) -> tuple[int, ...]: ...

class Tracer:
    def __init__(
        self,
        problem: Problem,
        rules: Rules,
        claims: Claims,
        group: ProofSymmetries,
        *,
        experiments: Array | None,
        scale: int,
        view: Callable[[int, tuple[int, ...], bool], tuple[Sheet, bytes, tuple[int, ...]]],
        on_work: Callable[[], None],
    ) -> None: ...
    def trace_first(self, bound: int) -> None: ...
    def trace_queued(self) -> None: ...
