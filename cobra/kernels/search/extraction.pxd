cimport cython
from libc.stdint cimport int32_t, int64_t

from cobra.kernels.base.totals cimport Total
from cobra.kernels.search.problem cimport Node, Problem, View
from cobra.kernels.search.search cimport Incumbent, Searcher

# A play so far.
ctypedef struct Trail:
    int steps
    int idle  # how many of the last steps split nothing
    int64_t cost
    Total allowed  # in the worst case, the most that the rest may cost


@cython.final
cdef class Extractor:
    cdef Searcher searcher
    cdef Problem problem
    cdef bint proved
    cdef bint may_hope
    cdef bint has_failed  # whether the hope that is under way has
    cdef int32_t* steps
    cdef int64_t* costs
    cdef object rows
    cdef int32_t* moves
    cdef size_t moved, room

    cdef object read(self, Node* root, const View* view, int lane, Total value)
    cdef int grow(self) except -1 with gil
    cdef int record(self, const Node* node, int32_t move, int idle) except -1 nogil
    cdef void end(self, const Node* node, Trail trail) noexcept nogil
    cdef int finish(self, Node* node, Trail trail) except -1 nogil
    cdef int follow(self, Node* node, const View* view, int lane, Trail trail) except -1 nogil
    cdef int hope(self, Node* node, Trail trail) except -1 nogil
    cdef int decide(self, Node* node, const View* view, Incumbent* incumbent, Trail* trail) except -1 nogil
    cdef int descend(self, Node* node, Trail trail) except -1 nogil
