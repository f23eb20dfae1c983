from collections.abc import Callable

from cobra.verify.columns import Column

class View:
    def __init__(
        self, labels: Column, nexts: Column | None, moves: Column, costs: Column, states: Column
    ) -> None: ...

class Expansion:
    def __init__(
        self, board: object, swaps: tuple[Column, Column], claims: dict[bytes, int]
    ) -> None: ...
    def reached(
        self,
        key: bytes,
        bound: int,
        on_short: Callable[[int, list[tuple[bytes | None, int, int]]], None],
        first: Column | None = None,
    ) -> int: ...
