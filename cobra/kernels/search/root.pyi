from cobra.engine.arrays import Array
from cobra.kernels.search.opening import Opening
from cobra.kernels.search.problem import Problem
from cobra.kernels.search.units import Courier

class Root:
    work: int
    stats: list[int]
    found: tuple[int, int] | None
    def __init__(
        self,
        problem: Problem,
        secrets: Array,
        depth: int,
        rows: Array,
        ids: Array,
        costs: Array,
        forced: bool,
        opening: Opening,
    ) -> None: ...
    def send_units(self, courier: Courier | None) -> None: ...
    def work_on(self, unit: tuple[object, ...], beta: int) -> tuple[int, Array, int] | None: ...
    def bound_lanes(self) -> None: ...
    def run(self, beta: int, enough: int, width: int, budget: int, horizon: int) -> bool | None: ...
    def first_lane(self, value: int) -> int: ...
    def extract(self, lane: int, value: int, proved: bool) -> tuple[Array, Array, Array]: ...
