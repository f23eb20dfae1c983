from libc.stdint cimport uint64_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.base.totals cimport Total
from cobra.kernels.search.problem cimport Node

# A position that idle moves reach: the same secrets in another state.
cdef struct IdlePosition:
    Node node  # first, so that the `parent` of an idle position's node is one too
    Total toll  # of all the idle moves
    int lane  # of the last one
    uint64_t hash
    IdlePosition* next  # in its bucket

ctypedef struct IdleQueue:
    int cells
    int room  # of both arrays; a power of two
    int count
    int waiting
    IdlePosition** buckets
    IdlePosition** heap

cdef int enqueue(IdleQueue* queue, const IdlePosition* idled, Arena arena) except -1 nogil
cdef IdlePosition* pop_cheapest(IdleQueue* queue) noexcept nogil
