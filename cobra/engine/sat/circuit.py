"""Boolean gates as clauses in an incremental SAT solver.

Every gate is defined in both directions, so the inputs fix all other variables: a gate may be
used negated, and never adds a model.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from pysat.solvers import Cadical195, Minisat22

Literal = int
# As the solver gives it: entry v - 1 is v or -v.
Model = Sequence[Literal]
TRUE, FALSE = 1, -1


def holds(model: Model, literal: Literal) -> bool:
    return model[abs(literal) - 1] == literal


class Circuit:
    """MiniSat costs least for each call; CaDiCaL, chosen by `hard`, is stronger on long proofs."""

    def __init__(self, hard: bool = False) -> None:
        self._solver = Cadical195() if hard else Minisat22()
        self.add: Callable[[Sequence[Literal]], None] = self._solver.add_clause
        self.model: Callable[[], Model] = self._solver.get_model
        self.variables = self._declared = TRUE
        self.add([TRUE])

    def fresh(self) -> Literal:
        self.variables += 1
        return self.variables

    def solve(self, assumptions: Sequence[Literal] = ()) -> bool:
        return bool(self._run(self._solver.solve, assumptions))

    def refutes(self, assumptions: Sequence[Literal], conflicts: int) -> bool:
        """Whether so few conflicts show that there is no model."""
        return self.attempt(assumptions, conflicts) is False

    def attempt(self, assumptions: Sequence[Literal], conflicts: int) -> bool | None:
        """Whether there is a model; None if so few conflicts do not tell."""
        self._solver.conf_budget(conflicts)
        return self._run(self._solver.solve_limited, assumptions)

    def prefer(self, literals: Sequence[Literal]) -> None:
        """Try these literals first, where there is a choice."""
        self._solver.set_phases(literals)

    @property
    def conflicts(self) -> int:
        return int(self._solver.accum_stats()["conflicts"])

    def _run(
        self, solve: Callable[[Sequence[Literal]], bool | None], assumptions: Sequence[Literal]
    ) -> bool | None:
        if self._declared < self.variables:  # a model omits variables that no clause names
            self.add([TRUE, self.variables])
            self._declared = self.variables
        try:
            return solve(assumptions)
        except Exception as error:
            if "keyboard interrupt" in str(error):  # how python-sat reports Ctrl-C
                raise KeyboardInterrupt from None
            raise

    def all_of(self, literals: Iterable[Literal]) -> Literal:
        inputs = dict.fromkeys(literals)
        inputs.pop(TRUE, None)
        if FALSE in inputs:
            return FALSE
        if len(inputs) < 2:
            return next(iter(inputs), TRUE)
        gate = self.fresh()
        for literal in inputs:
            self.add([-gate, literal])
        self.add([gate, *[-literal for literal in inputs]])
        return gate

    def any_of(self, literals: Iterable[Literal]) -> Literal:
        return -self.all_of(-literal for literal in literals)

    def switch(self, cases: Sequence[tuple[Literal, Literal]]) -> Literal:
        """The value of whichever (guard, value) has a true guard.

        Some guard must always be true, and cases whose guards are true together must agree.
        """
        cases = [case for case in cases if case[0] != FALSE]
        if len({value for _, value in cases}) == 1:
            return cases[0][1]
        gate = self.fresh()
        for guard, value in cases:
            self.add([-guard, -value, gate])
            self.add([-guard, value, -gate])
        # Implied by the above, but this lets the solver argue from the gate back to the guards.
        self.add([-gate, *[guard for guard, value in cases if value != FALSE]])
        self.add([gate, *[guard for guard, value in cases if value != TRUE]])
        return gate

    def choose(self, condition: Literal, then: Literal, otherwise: Literal) -> Literal:
        return self.switch([(condition, then), (-condition, otherwise)])

    def xor(self, left: Literal, right: Literal) -> Literal:
        return self.choose(left, -right, right)
