"""The last two moves of a play with chance, which may stop and name the likeliest secret.

Most beliefs of a search are this near its end. Trying all moves on a plain table of likelihoods
takes less time than bounding them would. Values are counted as in `BeliefSearch`.
"""

cimport cython
from libc.string cimport memset

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.totals cimport Total


@cython.final
cdef class LastChances:
    def __init__(self, likelihoods, prices, per_failure, denominator):
        """`likelihoods` has an axis for the hidden values, one for the moves and one for their outcomes."""
        self.arrays, self.memory = (likelihoods, prices), Arena()
        self.moves, self.branches = likelihoods.shape[1:]
        self.likelihoods, self.prices = <int64_t*>address(likelihoods), <int64_t*>address(prices)
        self.least_price, self.per_failure, self.denominator = prices.min(), per_failure, denominator
        self.most_weight = 2**62 // (denominator**LAST_MOVES * (per_failure + LAST_MOVES * int(prices.max()) + 1))
        self.weights = <int64_t*>self.memory.take(8 * LAST_MOVES * len(likelihoods))
        self.heaviest = <int64_t*>self.memory.take(8 * self.moves * self.branches)

    cdef bint fits(self, const Belief* belief, int depth) noexcept nogil:
        """Whether all values stay within 64 bits. The belief's parts then fit too."""
        cdef Total weight = 0
        for own in belief.weights[: belief.n]:
            weight += own
        return weight <= self.most_weight * (self.denominator if depth == 1 else 1)

    cdef Ending best(self, const Belief* belief, int depth) noexcept nogil:
        cdef int i
        for i in range(belief.n):
            self.weights[i] = <int64_t>belief.weights[i]
        return self.best_of(belief.hidden, self.weights, belief.n, depth)

    cdef Ending best_of(self, const int32_t* hidden, int64_t* weights, int n, int depth) noexcept nogil:
        cdef int64_t weight = 0, heaviest = 0, value, unit = self.denominator if depth == 1 else self.denominator**2
        cdef Py_ssize_t row, rows = self.moves * self.branches
        cdef int i, move
        for i in range(n):
            weight, heaviest = weight + weights[i], max(heaviest, weights[i])
        cdef Ending found = Ending(self.per_failure * (weight - heaviest) * unit, -1)
        if found.value <= self.least_price * weight * unit:
            return found
        if depth == 1:
            self.find_heaviest(hidden, weights, n)
        for move in range(self.moves):
            value = (self.prices[move] + (self.per_failure if depth == 1 else 0)) * weight * unit
            for row in range(move * self.branches, (move + 1) * self.branches):
                if depth == 1:
                    value -= self.per_failure * self.heaviest[row]
                elif value < found.value:
                    for i in range(n):
                        weights[n + i] = weights[i] * self.likelihoods[hidden[i] * rows + row]
                    value += self.best_of(hidden, weights + n, n, 1).value
            if value < found.value:
                found = Ending(value, move)
        return found

    cdef inline void find_heaviest(self, const int32_t* hidden, const int64_t* weights, int n) noexcept nogil:
        """What each outcome leaves of its likeliest hidden value."""
        cdef size_t row, rows = self.moves * self.branches
        cdef int64_t* heaviest = <int64_t*>memset(self.heaviest, 0, 8 * rows)
        cdef const int64_t* own
        cdef int64_t weight
        cdef int i
        for i in range(n):
            own, weight = self.likelihoods + hidden[i] * rows, weights[i]
            for row in range(rows if weight else 0):
                heaviest[row] = max(heaviest[row], weight * own[row])
