cimport cython
from libc.stdint cimport int32_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.base.totals cimport Total
from cobra.kernels.greedy.scoring cimport Scorer
from cobra.kernels.position.referee cimport Part
from cobra.kernels.search.cache cimport Facts
from cobra.kernels.search.problem cimport Node, Problem, View
from cobra.kernels.search.ranking cimport Ranker
from cobra.kernels.search.subsets cimport Refuted
from cobra.kernels.symmetry.forms cimport Own
from cobra.kernels.symmetry.group cimport Subgroup
from cobra.kernels.symmetry.mirrors cimport Mirrors
from cobra.kernels.symmetry.recent cimport RecentForms


@cython.final
cdef class Nodes:
    cdef Problem problem
    cdef Ranker ranker
    cdef Refuted refuted
    cdef Mirrors mirrors
    cdef RecentForms recent
    cdef Scorer finisher
    cdef Arena arena

    cdef int open(self, Node* node) except -1 nogil
    cdef int restrict(self, Node* node) except -1 nogil
    cdef int make_key(self, Node* node) except -1 nogil
    cdef int32_t keyed_move(self, const Node* node, int32_t experiment) noexcept nogil
    cdef int is_allowed(self, const Node* node, int32_t experiment) except -1 nogil
    cdef int follows(self, int32_t secret, int32_t experiment, const int32_t** state) except -1 nogil
    cdef int is_guessed(self, const Node* node, int first) except -1 nogil
    cdef int settle_by_guess(self, Node* node) except -1 nogil
    cdef int finish(self, Node* node) except -2 nogil
    cdef Subgroup* group_of(self, Node* node) except? NULL nogil
    cdef const Own* own_of(self, Node* node) except? NULL nogil
    cdef int drop_mirrored(self, Node* node, const View* view, int32_t* lanes, int count) except -1 nogil
    cdef int is_mirrored(self, Node* node, int32_t experiment) except -1 nogil
    cdef const Own* own_symmetry(self, const Node* node) except? NULL nogil
    cdef int narrow_sheet(self, Node* node) except -1 nogil
    cdef bint is_cached(self, const Node* node) noexcept nogil
    cdef bint recall(self, Node* node, Facts* facts) noexcept nogil
    cdef int probe(self, Node* node) except -1 nogil
    cdef Total look_ahead(self, Node node) except -1 nogil
    cdef void link(self, Node* part, Node* node, int32_t experiment, int32_t label) noexcept nogil
    cdef void count(self, Node* part, const int32_t* secrets, int n, bint ended, int branches) noexcept nogil
    cdef void take_over(self, Node* part, const Part* outcome, int branches) noexcept nogil
    cdef int split(self, Node* node, const View* view, int lane, Node** parts) except -1 nogil
    cdef int split_by_referee(self, Node* node, const View* view, int lane, Node** parts) except -1 nogil
    cdef int idle(self, Node* node, const View* view, int lane, Node* after) except -1 nogil
