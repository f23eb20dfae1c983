"""What each experiment promises for a belief. Only greedy play reads it, so it is in floats."""

from libc.math cimport exp2, log2
from libc.stdint cimport int32_t

from cobra.kernels.base.arena cimport Arena, address
from cobra.kernels.base.totals cimport Total
from cobra.kernels.beliefs.moves cimport Belief, Part, Splitter

import numpy as np

from cobra.kernels.base.totals import as_totals

cdef enum:
    BITS, WORST, MEAN, GOING_ON, HIDDEN_BITS, COLUMNS


def promises(Splitter splitter, position, const int32_t[::1] moves, const int32_t[::1] groups, int group_count):
    """A row for each move. Hidden values with the same answer have the same group.

    The columns: the entropy of the answer that is left on average; 2 to that entropy, at worst and
    on average; the chance that the outcome is not final; and the entropy of the hidden value.
    """
    hidden, weights = np.array(position.hidden, np.int32), position.weights and as_totals(position.weights)
    cdef Belief belief = Belief(position.public, len(hidden), <int32_t*>address(hidden), <Total*>address(weights))
    cdef double[:, ::1] rows = np.zeros((len(moves), COLUMNS))
    cdef double[::1] shares = np.zeros(group_count)
    cdef bint is_grouped = group_count < len(groups)
    cdef Arena arena = Arena()
    cdef Part* parts
    cdef int i, j, k, count, group
    cdef double whole, weight, own, bits, hidden_bits
    mark = arena.top
    for i in range(len(moves)):
        arena.top, whole = mark, 0
        count = splitter.split(&belief, moves[i], &parts, arena)
        for j in range(count):
            weight = bits = hidden_bits = 0
            for k in range(parts[j].belief.n):
                own = 1 if belief.weights == NULL else <double>parts[j].belief.weights[k]
                weight += own
                hidden_bits += spread(own)
                shares[groups[parts[j].belief.hidden[k]]] += own
            for k in range(parts[j].belief.n):
                group = groups[parts[j].belief.hidden[k]]
                bits += spread(shares[group]) if is_grouped else 0
                shares[group] = 0
            if weight:
                bits = spread(weight) - (bits if is_grouped else hidden_bits)
                rows[i, BITS] += bits
                rows[i, WORST] = max(rows[i, WORST], exp2(bits / weight))
                rows[i, MEAN] += weight * exp2(bits / weight)
                rows[i, GOING_ON] += weight * (not parts[j].final)
                rows[i, HIDDEN_BITS] += spread(weight) - hidden_bits
                whole += weight
        for k in (BITS, MEAN, GOING_ON, HIDDEN_BITS):
            rows[i, k] /= whole
    return np.asarray(rows)


cdef inline double spread(double weight) noexcept nogil:
    return weight * log2(weight) if weight > 1 else 0
