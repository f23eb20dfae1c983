from libc.stdint cimport uint64_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.base.totals cimport Total
from cobra.kernels.search.problem cimport Node

# A position that idle moves reach: the same secrets in another state.
cdef struct Stop:
    Node node  # first, so that the `parent` of a stop's node is a stop too
    Total toll  # of all the idle moves
    int lane  # of the last one
    uint64_t hash
    Stop* next  # in its bucket

ctypedef struct Stops:
    int cells
    int room  # of both arrays; a power of two
    int count
    int waiting
    Stop** buckets
    Stop** heap

cdef int add_stop(Stops* stops, const Stop* stop, Arena arena) except -1 nogil
cdef Stop* nearest_stop(Stops* stops) noexcept nogil
