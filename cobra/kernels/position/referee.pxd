cimport cython
from libc.stdint cimport int32_t, int64_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.position.goal cimport Goal
from cobra.kernels.position.script cimport Variants
from cobra.kernels.tables.rules cimport Rules
from cobra.kernels.tables.table cimport Table

# What one type of experiment does besides splitting the secrets.
ctypedef struct Effects:
    Variants guard  # gives whether it may be played
    Variants outcome  # gives whether it is final, its cost, and then the updated cells
    bint final_by_state  # otherwise the label tells
    bint splits_labels  # whether secrets with one label can differ in being final

# An experiment, with the label that it gives each secret of a position.
ctypedef struct Move:
    int32_t experiment
    int32_t* labels  # `divide` may overwrite them
    int finals  # labels below this are final
    int64_t cost  # holds unless the game has effects

# One outcome of a move.
ctypedef struct Part:
    const int32_t* secrets
    int n
    int32_t label
    bint final
    bint over  # whether the play has ended
    int64_t cost
    const int32_t* state


@cython.final
cdef class Referee:
    cdef Table table
    cdef readonly Rules rules  # None without LATER
    cdef readonly Goal goal  # None if it is the whole secret
    cdef readonly bint must_finish
    cdef readonly int cells
    cdef readonly bint splits_labels  # whether some type does
    cdef Effects* effects  # by type; NULL if costs are fixed and there is no state
    cdef const int32_t* sizes
    cdef int registers
    cdef Arena memory
    cdef object arrays, blame

    cdef bint is_known(self, const int32_t* secrets, int n) noexcept nogil
    cdef bint is_over(self, const int32_t* secrets, int n, bint final) noexcept nogil
    cdef int allows(self, const int32_t* state, int32_t experiment, Arena arena) except -1 nogil
    cdef int allowed(self, const int32_t* state, const int32_t* ids, int count, int32_t* out,
                     Arena arena) except -1 nogil
    cdef bint have_same_effects(self, int32_t a, int32_t b) noexcept nogil
    cdef int divide(self, const int32_t* secrets, int n, const int32_t* state, const Move* move,
                    int32_t* tally, Part** parts, Arena arena) except -1 nogil
    cdef int settle(self, const int32_t* state, int32_t experiment, Part* part, int64_t* registers,
                    int32_t* after) except -1 nogil
    cdef int fault(self, const int32_t* state, int32_t experiment, int32_t secret) except -1 with gil
