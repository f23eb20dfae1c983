"""Greedy play with a goal, a state, or costs that vary or are 0: the most gain for the cost.

A score adds up what is still in doubt in each part. The same term for each of the goal's values
is subtracted, so telling apart secrets of one value gains nothing. Where gains tie, as they do at
0 for a parity, the move that leaves the least weight in play goes first.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport qsort

from cobra.kernels.base.arena cimport Arena, Mark, address
from cobra.kernels.greedy.chooser cimport (
    ENTROPY, FIRST, LARGEST, MEAN_UNFIXED, MOST_UNFIXED, PARTS, SQUARES, Chooser, Position,
)
from cobra.kernels.greedy.moves cimport Moves
from cobra.kernels.greedy.parts cimport Parts, x_log_x
from cobra.kernels.greedy.runs cimport Runs
from cobra.kernels.greedy.scoring cimport Scorer
from cobra.kernels.position.referee cimport Part, Referee

import numpy as np

# What a move is worth. It is all zeros for one that splits nothing.
ctypedef packed struct Merit:
    int32_t tier  # 2 for a free move, and 1 for any other
    int32_t consistent
    double gain  # for each unit of expected cost, unless the move is free
    double noise  # how far rounding may have moved the gain
    double narrowing  # likewise: the share of the weight that leaves play, on average

MERIT = np.dtype([("tier", "i4"), ("consistent", "i4"), ("gain", "f8"), ("noise", "f8"),
                  ("narrowing", "f8")])

cdef double ROUNDING = 1e-13

ctypedef struct Doubt:
    double weight
    double score


cdef int ascending(const void* a, const void* b) noexcept nogil:
    return ((<int64_t*>a)[0] > (<int64_t*>b)[0]) - ((<int64_t*>a)[0] < (<int64_t*>b)[0])


@cython.final
cdef class Appraiser(Chooser):
    cdef Referee referee
    cdef Parts parts
    cdef Moves moves
    cdef Runs runs
    cdef Scorer scorer
    cdef Arena arena
    cdef Mark empty
    cdef const int32_t* values  # NULL if the goal is the whole secret
    cdef int64_t least_cost
    # Of the position being appraised.
    cdef Doubt whole
    cdef double noise
    cdef bint unbeatable  # of the last move appraised

    def __init__(self, Parts parts, Referee referee, rule, bint prefer, bint only=False,
                 Scorer scorer=None):
        """A `scorer` chooses the same moves far sooner, where a state only forbids some."""
        super().__init__(parts.table, rule, prefer, only)
        self.parts, self.referee, self.scorer, self.arena = parts, referee, scorer, Arena()
        self.moves, self.runs = Moves(self.table, referee, only), Runs(self.table, referee, only)
        self.empty = self.arena.top
        if referee.goal is not None:
            self.values = referee.goal.value_of
        self.least_cost = min([self.table.costs[kind] for kind in range(self.table.types)], default=0)

    cdef int move(self, const Position* position) except -2 nogil:
        cdef int found = -1
        if self.scorer is not None:
            self.moves.start(position, True)
            found = self.scorer.move(&self.moves.position)
        if found < 0 and self.referee.is_known(position.secrets, position.n):
            found = self.runs.first_move(position, True)
        if found < 0 and position.n > 1:
            found = self.best_split(position) if self.scorer is None else -1
            if found < 0 and self.referee.cells:
                found = self.runs.first_move(position, False)
        return found

    cdef int best_split(self, const Position* position) except -2 nogil:
        cdef Merit merit, best = Merit(0, False, 0, 0, 0)
        cdef int found = -1
        self.start(position)
        while self.moves.advance():
            merit = self.appraise()
            if self.beats(&merit, &best):
                best, found = merit, self.moves.experiment
                if self.unbeatable:
                    break
        return found

    cdef int start(self, const Position* position) except -1 nogil:
        cdef Position ordered = position[0]
        self.arena.top = self.empty
        if self.values != NULL:
            ordered.secrets = self.by_value(position.secrets, position.n)
        self.whole = self.doubt(ordered.secrets, ordered.n)
        self.noise = ROUNDING * self.term(self.whole.weight)
        return self.moves.start(&ordered, True)

    cdef const int32_t* by_value(self, const int32_t* secrets, int n) except NULL nogil:
        """A split keeps the order, so in each part the secrets of one value stay side by side."""
        cdef int64_t* keys = <int64_t*>self.arena.take(n * 8)
        cdef int32_t* ordered = <int32_t*>self.arena.take(n * 4)
        cdef int i
        for i in range(n):
            keys[i] = <int64_t>self.values[secrets[i]] << 32 | secrets[i]
        qsort(keys, n, 8, ascending)
        for i in range(n):
            ordered[i] = <int32_t>keys[i]
        return ordered

    cdef inline double term(self, double weight) noexcept nogil:
        if self.rule == SQUARES:
            return weight * weight
        if self.rule == ENTROPY:
            return x_log_x(weight)
        return 1 if self.rule == PARTS or self.rule == MOST_UNFIXED else weight

    cdef Doubt doubt(self, const int32_t* secrets, int n) noexcept nogil:
        cdef const double* weights = self.parts.weights
        cdef const int32_t* values = self.values
        cdef double weight = 0, own = 0, terms = 0, heaviest = 0
        cdef int i
        for i in range(n):
            own += 1 if weights == NULL else weights[secrets[i]]
            if values == NULL or i == n - 1 or values[secrets[i]] != values[secrets[i + 1]]:
                weight, terms, heaviest, own = weight + own, terms + self.term(own), max(heaviest, own), 0
        if self.rule == LARGEST and values == NULL:
            return Doubt(weight, weight)
        if self.rule == FIRST or self.referee.is_known(secrets, n):
            return Doubt(weight, 0)
        if self.rule == LARGEST:
            return Doubt(weight, weight - heaviest)
        if self.rule == PARTS:
            return Doubt(weight, terms - 1)
        if self.rule == MOST_UNFIXED or self.rule == MEAN_UNFIXED:
            return Doubt(weight, self.term(weight) * self.parts.unfixed_in(secrets, n))
        return Doubt(weight, self.term(weight) - terms)

    cdef Merit appraise(self) noexcept nogil:
        """Of the move that `moves` has reached."""
        cdef bint by_worst = self.rule == LARGEST or self.rule == MOST_UNFIXED
        cdef bint consistent = self.moves.consistent
        cdef double score = 0, cost = 0, left = 0, share, gain
        cdef int64_t dearest = 0
        cdef const Part* part
        cdef Doubt doubt
        cdef int i
        self.unbeatable = consistent or not self.prefer
        if self.rule == FIRST:
            return Merit(1, consistent, 0, 0, 0)
        for i in range(self.moves.count):
            part = self.moves.parts + i
            doubt = self.doubt(part.secrets, part.n)
            share = doubt.weight / self.whole.weight
            score = max(score, doubt.score) if by_worst else score + doubt.score
            cost, dearest = cost + doubt.weight * part.cost, max(dearest, part.cost)
            left += share * share if self.values != NULL and not part.over else 0
        self.unbeatable &= score == 0 and left == 0 and dearest <= self.least_cost
        gain = self.whole.score - score if self.whole.score - score > self.noise else 0
        cost = cost / self.whole.weight if dearest else 1
        return Merit(1 if dearest else 2, consistent, gain / cost, (self.noise + ROUNDING * gain) / cost,
                     0 if self.values == NULL else (1 - left) / cost)

    cdef bint beats(self, const Merit* one, const Merit* other) noexcept nogil:
        if one.tier != other.tier:
            return one.tier > other.tier
        if abs(one.gain - other.gain) > max(one.noise, other.noise):
            return one.gain > other.gain
        if self.prefer and one.consistent != other.consistent:
            return one.consistent
        return one.narrowing > other.narrowing * (1 + 100 * ROUNDING)

    def rate(self, secrets, state, ids, merits):
        """Fill in the merits, which start as zeros, of these ascending experiments."""
        cells = np.array(state, np.int32)
        cdef Position position = Position(<int32_t*>address(secrets), len(secrets),
                                          <int32_t*>address(cells), <int32_t*>address(ids), len(ids))
        cdef Merit* rows = <Merit*>address(merits)
        cdef int row = 0
        with nogil:
            self.start(&position)
            while self.moves.advance():
                while position.ids[row] != self.moves.experiment:
                    row += 1
                rows[row] = self.appraise()

    def best_row(self, merits):
        """-1 if none of them splits."""
        cdef const Merit* rows = <Merit*>address(merits)
        cdef int row, best = 0
        for row in range(len(merits)):
            if self.beats(rows + row, rows + best):
                best = row
        return best if len(merits) and rows[best].tier else -1
