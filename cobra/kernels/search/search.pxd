cimport cython
from libc.stdint cimport int32_t, int64_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.base.totals cimport Total
from cobra.kernels.search.cache cimport Facts
from cobra.kernels.search.nodes cimport Nodes
from cobra.kernels.search.opening cimport Opening
from cobra.kernels.search.problem cimport Node, Problem, View
from cobra.kernels.search.ranking cimport Candidate, Ranker
from cobra.kernels.search.idle_moves cimport IdlePosition, IdleQueue
from cobra.kernels.search.units cimport Courier

# The state of the loop over a node's experiments.
ctypedef struct Incumbent:
    Total best  # only a cost below this is of interest
    int32_t lane  # that achieves `best`; -1 if none has yet
    Total least  # a lower bound for the lanes that did not beat `best`
    Total enough  # the loop ends once `best` is this low
    int tried
    IdlePosition* idled  # where `lane` is played, after idle moves; NULL for the node itself

# What the probes of sets of one size have raised their bounds by, and what they took.
ctypedef struct Yield:
    double probes, gain, work

cdef enum:
    SIZES = 256  # larger sets count as the last size


@cython.final
cdef class Searcher:
    cdef Problem problem
    cdef Ranker ranker
    cdef Nodes nodes
    cdef Courier courier
    cdef Arena arena
    cdef int width
    cdef int64_t cuts
    cdef int64_t budget
    cdef Total horizon  # the total that the last stage will ask for, or 0
    cdef bint alone
    cdef bint hopeful  # whether the most promising experiment is taken for good, unseen
    cdef bint sends_ahead  # whether a unit is sent and not waited for
    cdef Opening opening
    cdef Yield yields[SIZES]

    cdef bint is_stopped(self) noexcept nogil
    cdef bint is_remote(self, const Node* node, const View* view) noexcept nogil
    cdef Total search(self, Node* node, Total beta) except -1 nogil
    cdef bint is_too_wide(self, const Incumbent* incumbent) noexcept nogil
    cdef Total remember(self, Node* node, const Incumbent* incumbent, Total beta, Facts* facts,
                          bint exhaustive, int64_t work) noexcept nogil
    cdef int compete(self, Node* node, const View* view, Incumbent* incumbent) except -1 nogil
    cdef int wait(self, Node* node, const View* view, Incumbent* incumbent) except -1 nogil
    cdef int add_idle_moves(self, IdlePosition* idled, const View* view, IdleQueue* queue, Total lower,
                       Incumbent* incumbent) except -1 nogil
    cdef int drop_symmetric(self, Node* node, const View* view, int32_t* lanes, int count) except -1 nogil
    cdef bint is_repeat(self, const Node* node, const View* view, int lane, const int32_t* seen,
                        int count) noexcept nogil
    cdef int choose(self, Node* node, const View* view, Incumbent* incumbent) except -1 nogil
    cdef int try_candidates(self, Node* node, const View* view, Candidate* candidates, int count,
                            Incumbent* incumbent) except -1 nogil
    cdef int try_later(self, Node* node, const View* view, const int32_t* lanes, int count,
                       Incumbent* incumbent) except -1 nogil
    cdef int attempt(self, Node* node, const View* view, int lane, Incumbent* incumbent) except -1 nogil
    cdef void adopt(self, Node* node, Incumbent* incumbent) noexcept nogil
    cdef Total hand_over(self, Node* node, int lane, Total own, Total beta, Node* parts,
                           int count) except -1 nogil
    cdef Total evaluate(self, Node* node, const View* view, int lane, Total beta) except -1 nogil
    cdef Total guess_parts(self, const View* view, Node* parts, int count, Total total,
                             Total beta) noexcept nogil
    cdef int sort_parts(self, Node* parts, int count, Node** waiting) noexcept nogil
    cdef int best_to_probe(self, Node** parts, int count, double missing) noexcept nogil
    cdef Total probe_parts(self, Node** parts, int count, Total total, Total beta) except -1 nogil
    cdef Total sum_parts(self, Node** parts, int count, Total total, Total beta,
                           int first) except -1 nogil
    cdef Total worst_part(self, Node** parts, int count, Total beta) except -1 nogil
