cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.base.totals cimport Total

# As in engine/beliefs/tables.py, with NULL for None.
ctypedef struct View:
    const int32_t* labels
    const int32_t* nexts
    const int32_t* odds
    const int32_t* moves
    int count
    const int64_t* costs
    const int32_t* after
    const int32_t* earliest_alike

ctypedef struct Belief:
    int state
    int n
    int32_t* hidden  # ascending
    Total* weights  # NULL where only possibility counts

# How a move compares with another.
cdef enum:
    OTHER_PARTS, OTHER_EFFECTS, NO_DIFFERENCE

ctypedef struct Part:
    Belief belief
    int64_t cost
    bint final
    int narrowed_by  # the label, if `remember` must still bring it into the state; else -1


@cython.final
cdef class Splitter:
    cdef object tables, arrays
    cdef Arena memory
    cdef View** views
    cdef int view_room, hidden_count, ways, label_count
    cdef bint tells_whole_state
    cdef const Total* chances
    cdef const int64_t* costs
    cdef const uint8_t* finals
    cdef int32_t* sizes  # by label; all 0 between calls
    cdef int32_t* met  # the labels of the move in hand
    cdef Total* sums  # by hidden value; all -1 between calls

    # As in engine/beliefs/lasting.py. Where draws last, all states have one view.
    cdef object lasting
    cdef const int32_t* types  # by move; NULL if no draw lasts
    cdef const int32_t* cells  # by hidden value and type
    cdef const int32_t* way_starts  # by cell: where its ways are in `cell_ways`
    cdef const int32_t* cell_ways
    cdef const uint8_t** left  # by type, in the state `left_in`; NULL for all ways
    cdef int left_in, type_count, state_count

    cdef const View* view(self, int state) except NULL nogil
    cdef bint is_dead_end(self, int state) noexcept nogil
    cdef int load(self, int state) except -1 with gil
    cdef int split(self, const Belief* belief, int move, Part** parts, Arena arena) except -1 nogil
    cdef inline int cell(self, int hidden, int kind) noexcept nogil:
        return self.cells[<size_t>hidden * self.type_count + kind]

    cdef int find_left(self, int state) except -1 with gil
    cdef int remember(self, Part* part, int move) except -1 with gil
    cdef int count_entries(self, const Belief* belief, const View* view, int move, int* entries) except -1 nogil
    cdef void fill(self, const Belief* belief, View view, int move, Part* parts) noexcept nogil
    cdef int count_shares(self, const Belief* belief, int move, int* entries) except -1 nogil
    cdef void share_out(self, const Belief* belief, int move, Part* parts) noexcept nogil
    cdef void merge(self, Belief* belief) noexcept nogil
    cdef int standing_for(self, const Belief* belief) except -1 nogil
    cdef bint is_blind(self, const Belief* belief, const View* view, int move) noexcept nogil
    cdef int reuse(self, const Belief* belief, int last, int move, Part* parts, int count) except -1 nogil
    cdef int fault(self, int state, int move, int hidden, int label) except -1 with gil
