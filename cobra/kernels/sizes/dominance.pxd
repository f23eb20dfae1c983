cimport cython
from libc.stdint cimport uint64_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.search.cache cimport Cache, Key

cdef extern from *:
    const uint64_t TOP_BITS "0x8000800080008000ULL"

cdef enum:
    WORDS = 4  # of four class sizes each

# Positions with the same blocks, none of which bounds another, as rows of class sizes.
ctypedef struct Frontier:
    uint64_t* rows
    int count
    int room


@cython.final
cdef class Dominance:
    cdef Cache numbers
    cdef Arena memory
    cdef Frontier* frontiers
    cdef int count
    cdef size_t spare

    cdef Frontier* frontiers_of(self, const Key* key, int depth, uint64_t* sizes) noexcept nogil
    cdef int verdict(self, const Key* key, int depth) noexcept nogil
    cdef int add(self, const Key* key, int depth, bint solvable) except -1 nogil


cdef inline bint is_within(const uint64_t* small, const uint64_t* large, int words) noexcept nogil:
    """A subtraction borrows a size's top bit exactly if that size is too small."""
    cdef uint64_t kept = TOP_BITS
    cdef int i
    for i in range(words):
        kept &= (large[i] | TOP_BITS) - small[i]
    return kept == TOP_BITS
