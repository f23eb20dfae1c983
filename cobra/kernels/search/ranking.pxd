cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.base.totals cimport Total
from cobra.kernels.position.referee cimport Part
from cobra.kernels.search.bounds cimport Bounds
from cobra.kernels.search.problem cimport Node, Problem, Stats, View

ctypedef struct Candidate:
    Total bound
    double spread  # breaks ties: the sum of the parts' squared sizes
    int32_t lane
    int32_t largest  # the size of its largest part; 0 if that is not known


@cython.final
cdef class Ranker:
    cdef Problem problem
    cdef Bounds bounds
    cdef Arena arena
    cdef int32_t* tally
    cdef int32_t* labels
    cdef int32_t* grouped
    cdef int32_t* starts
    cdef int32_t* names
    cdef int64_t work
    cdef Stats stats

    cdef int look(self, Node* node, View* view) except -1 nogil
    cdef int gather(self, const Node* node, View* view, const int32_t* ids, int count) except -1 nogil
    cdef int generate(self, const Node* node, View* view) except -1 with gil
    cdef int scan(self, const Node* node, View* view) except -1 nogil
    cdef bint may_charge(self, const Node* node, const View* view, int branches) noexcept nogil
    cdef int count_sizes(self, const Node* node, View* view, uint8_t* parts) except -1 nogil
    cdef int credit_finals(self, const Node* node, View* view) except -1 nogil
    cdef bint is_banded(self, const Node* node, const View* view) noexcept nogil
    cdef bint goes_by_pairs(self, const Node* node, const View* view) noexcept nogil
    cdef int divide(self, const Node* node, const View* view, int lane, int n, Part** parts) except -1 nogil
    cdef int measure(self, const Node* node, const View* view, int lane, Candidate* out) except -1 nogil
    cdef int measure_by_referee(self, const Node* node, const View* view, int lane,
                                Candidate* out) except -1 nogil
    cdef int refine(self, const Node* node, const View* view, Candidate* candidate,
                    Total beta) except -1 nogil
    cdef int measure_all(self, const Node* node, const View* view, const int32_t* lanes, int count,
                         Candidate* out) except -1 nogil
    cdef int measure_by_pairs(self, const Node* node, const View* view, const int32_t* lanes,
                              int count, Candidate* out) except -1 nogil
    cdef int measure_by_sizes(self, const Node* node, const View* view, const int32_t* lanes,
                              int count, Candidate* out) except -1 nogil
    cdef bint goes_by_groups(self, const Node* node, const View* view, int count) noexcept nogil
    cdef int measure_by_groups(self, const Node* node, const View* view, const int32_t* lanes,
                               int count, Candidate* out) except -1 nogil
    cdef uint32_t* sizes_by_group(self, const Node* node, const View* view, int* groups) except NULL nogil
    cdef int sift(self, const Node* node, const View* view, int32_t* lanes, int count, Total beta,
                  Total* least) noexcept nogil
    cdef int lanes_between(self, const View* view, int lo, int hi, int32_t* lanes) noexcept nogil
    cdef Total one_ply(self, const Node* node, const View* view) except -1 nogil
    cdef Total lopsided(self, const Node* node, const View* view, int largest) noexcept nogil
    cdef Total of_shedding(self, const Node* node, const View* view) except -1 nogil
