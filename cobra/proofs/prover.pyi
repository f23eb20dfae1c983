from collections.abc import Callable, Iterable

from cobra.checker.scan import Rules, Sheet
from cobra.proofs.forms import Forms

class Prover:
    def __init__(
        self,
        rules: Rules,
        forms: Forms | None,
        members: Iterable[int],
        depth: int,
        *,
        forced: bool,
        plain: bool,
        stateful: bool,
        ruled: bool,
        view: Callable[[int, tuple[int, ...], bool], tuple[Sheet, bytes, tuple[int, ...]]],
        after: Callable[[int, int, int], int] | None,
        tick: Callable[[], None],
    ) -> None: ...
    def __len__(self) -> int: ...
    def reach(self, target: int) -> int: ...
    def export(
        self, wanted: bool
    ) -> tuple[list[bytes], list[int], list[bytes], list[tuple[int, ...]], list[bytearray]]: ...
