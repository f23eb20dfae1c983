# The part of `cobra.model.objective.Objective` that the inner loops need.

from libc.stdint cimport int32_t

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.totals cimport NEVER, Total

# How the values of the parts of a split make its own.
cdef enum Join:
    BY_SUM  # each by its weight
    BY_MAX  # one strategy within a bound is then as good as another, so a search ends at a find

ctypedef struct Objective:
    Join join
    const Total* weights  # by secret; NULL if all are 1, or if they do not count


cdef inline Objective compiled(objective, weights):
    """The caller keeps `weights` alive."""
    return Objective(BY_SUM, <Total*>address(weights)) if objective.adds else Objective(BY_MAX, NULL)


cdef inline Total joined(Objective objective, Total total, Total part) noexcept nogil:
    """The value of some parts, with one part more."""
    return min(NEVER, total + part) if objective.join == BY_SUM else max(total, part)


cdef inline Total weight_of(Objective objective, const int32_t* secrets, int n) noexcept nogil:
    """What one unit of cost, paid by all these secrets, adds to the value."""
    cdef Total total = 0
    cdef int i
    if objective.weights == NULL:
        return n if objective.join == BY_SUM else 1
    for i in range(n):
        total += objective.weights[secrets[i]]
    return total
