cimport cython
from libc.stdint cimport int32_t, uint64_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.symmetry.traits cimport Point, Traits
from cobra.kernels.symmetry.walk cimport Walk, Walker

# Some symmetries that keep one position.
ctypedef struct Own:
    int count
    const Point** symmetries
    uint64_t* movers  # by trait of experiments: bit g % 64 is set if symmetry g moves it

# A cell of the state that some symmetry moves, and the point of its first value.
ctypedef struct Cell:
    int32_t number
    int32_t first

# What such a symmetry must keep.
ctypedef struct Position:
    const int32_t* secrets
    int n
    const uint64_t* members  # a bit for each secret
    const int32_t* state
    const int32_t* ids  # NULL if all experiments are available
    int count


@cython.final
cdef class Forms:
    cdef Walker walker
    cdef Traits secrets, experiments
    cdef int offset  # the point of the experiments' first trait
    cdef const Cell* cells
    cdef const Cell* cell_at  # by point
    cdef int moved_cells
    cdef object arrays
    cdef readonly object order
    cdef readonly int points

    cdef const Point* normal_form(self, const int32_t* secrets, int n, int32_t* image,
                                  Arena arena) except NULL nogil
    cdef const Point* inverse(self, const Point* symmetry, Arena arena) except NULL nogil
    cdef int factor(self, const Point* symmetry, int32_t* steps, Arena arena) except -1 nogil
    cdef int32_t experiment_under(self, const Point* symmetry, int32_t experiment) noexcept nogil
    cdef void move_state(self, const Point* symmetry, const int32_t* state, int32_t* image) noexcept nogil
    cdef Own* own_symmetry(self, const int32_t* secrets, int n, int checked, const int32_t* state,
                           const int32_t* ids, int count, Arena arena) except? NULL nogil
    cdef bint is_first(self, const Own* own, int32_t experiment) noexcept nogil
    cdef bint keeps(self, const Point* symmetry, const Position* position) noexcept nogil
    cdef const Point* exchange(self, const Walk* walk, const Point* back, int level, Point point,
                               const Position* position, Arena arena) except? NULL nogil
    cdef int find_movers(self, Own* own, Arena arena) except -1 nogil
