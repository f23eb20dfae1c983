from cobra.storage.proof import Lists
from cobra.verify.columns import Column

GREATEST_BOUND: int

def as_totals(numbers: Column) -> Column: ...

class Rivals:
    def __init__(self, costs: Column, rivals: Lists, separating: Lists) -> None: ...

class Rules:
    def __init__(
        self,
        *,
        worst: bool,
        must_finish: bool,
        consistent: bool,
        finals_vary: bool,
        finals_split: bool,
        least_cost: int,
        weights: Column | None,
        groups: Column | None,
        finishers: Column | None,
        rivals: Rivals | None,
    ) -> None: ...

class Sheet:
    lanes: int
    labels: int
    finals: int
    def __init__(
        self,
        table: Column,
        labels: int,
        finals: int,
        costs: Column,
        stays: Column | None,
    ) -> None: ...
    def with_ends(self, after: Column, ends: Column) -> Sheet: ...

class Scan:
    def __init__(self, rules: Rules, sheet: Sheet) -> None: ...
    def first_short(
        self,
        secrets: Column,
        depth: int,
        forced: bool,
        bound: int,
        tried: Column,
        cited: Column,
        bounds: Column,
    ) -> tuple[int, int] | None: ...
