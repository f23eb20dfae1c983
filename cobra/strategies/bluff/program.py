"""A round as a linear program, solved by HiGHS.

The variables are the probability of each option, the probability `z` of each row together with
each claim, and for each claim what the caller gains by accepting it rather than challenging:

    maximise    the sum of z over true claims - the sum of the gains
    such that   for each row:   the sum of its z = its chance under the mix of options
                for each claim: gain >= the sum of z * (true - (1 - value of the next round))
                the options' probabilities add up to 1

The price of a claim's constraint is the probability that the caller accepts it. Few of the `z` and
of the options are ever used, so a large program starts with some and adds those that would pay.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import highspy
import numpy as np

from cobra.engine.arrays import Array
from cobra.errors import LibraryError
from cobra.strategies.bluff.rational import Vector, solve_equations
from cobra.strategies.bluff.round import Mix, Round, RoundPlan, scaled
from cobra.strategies.highs import check

# A program with no more variables than this starts with them all.
FEW_VARIABLES = 400
TOLERANCE = 1e-13
# In place of a row, these mark the other two kinds of variable.
_GAIN, _OPTION = -1, -2


class Strategies(NamedTuple):
    """As in a `RoundPlan`, but with the claims by row."""

    options: Mix
    claims: list[Mix]
    challenges: Array


class LinearProgram:
    """Its constraints are the rows, then the claims, then the sum of the options."""

    def __init__(self, solver: highspy.Highs, round_: Round, earlier: RoundPlan | None) -> None:
        """`earlier` is the plan for the same menu with one claim fewer, which is a good start."""
        self.solver, self.round = solver, round_
        self.rows, self.columns = round_.true.shape
        self.last = self.rows + self.columns
        # Each is a row and a column, or a mark and a number.
        self.variables: list[tuple[int, int]] = []
        self._has_pair = np.zeros(round_.true.shape, bool)
        self._has_option = np.zeros(len(round_.menu), bool)
        lower, upper = np.zeros(self.last + 1), np.zeros(self.last + 1)
        lower[self.rows : self.last] = -highspy.kHighsInf
        lower[self.last] = upper[self.last] = 1
        check(solver.clearModel(), "start a program")
        starts = np.zeros(len(lower), np.int32)
        check(solver.addRows(len(lower), lower, upper, 0, starts, [], []), "add constraints")
        each = np.arange(self.columns)
        self.variables += [(_GAIN, column) for column in range(self.columns)]
        self._add(np.ones(self.columns), each, self.rows + each, -np.ones(self.columns))
        self._seed(earlier)

    def _seed(self, earlier: RoundPlan | None) -> None:
        round_ = self.round
        everything = earlier is None or round_.true.size + len(round_.menu) <= FEW_VARIABLES
        pairs = np.full(round_.true.shape, everything)
        pairs[:, 0] = True
        pairs[np.arange(self.rows), np.maximum(round_.levels - 1 - round_.floor, 0)] = True
        options = np.full(len(round_.menu), everything)
        if earlier is not None:
            options |= np.isin(round_.menu, list(earlier.options))
            for row, mix in zip(round_.row_of.tolist(), earlier.claims, strict=True):
                for claim in mix:
                    pairs[row, claim - round_.floor] = True
        self._add_options(np.flatnonzero(options))
        self._add_pairs(*np.nonzero(pairs))

    def _add(self, costs: Array, starts: Array, places: Array, factors: Array) -> None:
        count = len(costs)
        lower, upper = np.zeros(count), np.full(count, highspy.kHighsInf)
        starts, places = starts.astype(np.int32), places.astype(np.int32)
        if count:
            columns = (count, costs, lower, upper, len(places), starts, places, factors)
            check(self.solver.addCols(*columns), "add variables")

    def _add_pairs(self, rows: Array, columns: Array) -> None:
        self._has_pair[rows, columns] = True
        self.variables += zip(rows.tolist(), columns.tolist(), strict=True)
        true = self.round.true[rows, columns].astype(float)
        gains = true - 1 + self.round.next_low[rows, columns]
        places = np.column_stack((rows, self.rows + columns)).ravel()
        factors = np.column_stack((np.ones(len(rows)), gains)).ravel()
        self._add(-true, 2 * np.arange(len(rows)), places, factors)

    def _add_options(self, options: Array) -> None:
        self._has_option[options] = True
        self.variables += [(_OPTION, option) for option in options.tolist()]
        matrix = np.zeros((len(options), self.last + 1))
        matrix[:, : self.rows] = -self.round.chances[:, options].T
        matrix[:, self.last] = 1
        owners, places = np.nonzero(matrix)
        starts = np.searchsorted(owners, np.arange(len(options)))
        self._add(np.zeros(len(options)), starts, places, matrix[owners, places])

    def _run(self) -> highspy.HighsSolution:
        """Where the last basis leads HiGHS astray, it gets a second try from the start."""
        solver, statuses = self.solver, highspy.HighsModelStatus
        failed = solver.run() == highspy.HighsStatus.kError
        if failed or solver.getModelStatus() != statuses.kOptimal:
            solver.clearSolver()
            check(solver.run(), "solve a round")
        status, solution = solver.getModelStatus(), solver.getSolution()
        # Unknown means short of the tolerances, which are tight: the caller measures how short.
        solved = status in (statuses.kOptimal, statuses.kUnknown)
        if not (solved and solution.value_valid and solution.dual_valid):
            cause = solver.modelStatusToString(status).lower()
            raise LibraryError(f"the solver HiGHS could not solve a round: {cause}")
        return solution

    def solve(self, tick: Callable[[], None]) -> Strategies:
        """Strategies in floats, which are yet to be judged against the best replies."""
        round_, every = self.round, np.arange(self.rows)
        while True:
            tick()
            solution = self._run()
            prices = -np.nan_to_num(solution.row_dual)
            challenges = np.clip(1 - prices[self.rows : self.last], 0, 1)
            challenges[-1] = 1  # whoever accepts the highest claim has lost
            payoffs = round_.payoffs(challenges)
            best = payoffs.argmax(axis=1)
            most = payoffs[every, best]
            worth = most @ round_.chances
            paying = (most > prices[: self.rows] + TOLERANCE) & ~self._has_pair[every, best]
            options = np.flatnonzero((worth > prices[-1] + TOLERANCE) & ~self._has_option)
            if worth.max() <= prices[-1] + TOLERANCE or not (paying.any() or len(options)):
                amounts = dict(enumerate(solution.col_value))
                return self._strategies(amounts, challenges)
            self._add_pairs(every[paying], best[paying])
            self._add_options(options[np.argsort(-worth[options])[:2]])

    def _strategies(self, amounts: Mix, challenges: Array) -> Strategies:
        round_ = self.round
        options: Mix = {}
        claims: list[Mix] = [{} for _ in range(self.rows)]
        for variable, amount in sorted(amounts.items()):
            row, column = self.variables[variable]
            if amount > 0 and row == _OPTION:
                options[round_.menu[column]] = amount
            elif amount > 0 and row != _GAIN:
                claims[row][round_.floor + column] = amount
        # A row that never comes still gets a claim: the best against this caller.
        best = (round_.floor + round_.payoffs(challenges.astype(float)).argmax(axis=1)).tolist()
        claims = [scaled(mix, claim) for mix, claim in zip(claims, best, strict=True)]
        return Strategies(scaled(options, round_.menu[0]), claims, challenges)

    def _exact_column(self, variable: int) -> tuple[Fraction, Vector]:
        """The variable's payoff, and its factor in each constraint."""
        row, column = self.variables[variable]
        if row == _GAIN:
            return Fraction(-1), {self.rows + column: Fraction(-1)}
        if row == _OPTION:
            chances = self.round.exact_chances(self.round.menu[column])
            return Fraction(0), {self.last: Fraction(1), **{r: -c for r, c in chances.items()}}
        true = int(self.round.true[row, column])
        gain = self.round.exactly_next(row, column) + (true - 1)
        return Fraction(true), {row: Fraction(1), self.rows + column: gain}

    def exactly(self) -> Strategies | None:
        """The vertex at which HiGHS stopped, in fractions. It is not yet known to be optimal."""
        basis, basic = self.solver.getBasis(), highspy.HighsBasisStatus.kBasic
        chosen = [v for v, status in enumerate(basis.col_status) if status == basic]
        tight: dict[int, Vector] = {c: {} for c, s in enumerate(basis.row_status) if s != basic}
        if not basis.valid or len(chosen) != len(tight):
            return None
        payoffs, columns = [], []
        for variable in chosen:
            payoff, column = self._exact_column(variable)
            payoffs.append(payoff)
            columns.append({c: factor for c, factor in column.items() if c in tight})
            for constraint, factor in columns[-1].items():
                tight[constraint][variable] = factor
        amounts = solve_equations(list(tight.values()), [Fraction(c == self.last) for c in tight])
        prices = solve_equations(columns, payoffs)
        if amounts is None or prices is None:
            return None
        accepts = [prices.get(constraint, 0) for constraint in range(self.rows, self.last - 1)]
        challenges = [1 - min(max(accept, 0), 1) for accept in accepts]
        return self._strategies(amounts, np.array([*challenges, 1], object))
