cimport cython
from libc.stdint cimport int32_t, int64_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.search.cache cimport Key
from cobra.kernels.sizes.blocks cimport Block, Kind, Shape

cdef enum:
    LABELS = 32

# A block with a role for each place. Its classes are numbered `class * roles + role`.
ctypedef struct Piece:
    Block block
    int32_t label

# How much a part holds.
ctypedef struct Extent:
    int length
    int secrets

# An experiment under construction. Class -1 stands for the start, and has no share.
ctypedef struct Partial:
    const Shape* shape
    const Piece* pieces
    const int32_t* first_piece  # by the last class that a piece needs
    int32_t* shares  # for each class and role, how many symbols
    int32_t* used  # by role
    Shape* parts  # by label, so far
    Extent* before  # by class and label: the parts before that class had its share

ctypedef struct Option:
    int64_t spread
    const int32_t* share


@cython.final
cdef class Builder:
    cdef object arrays, list_shares
    cdef Arena arena
    cdef Arena memory
    cdef const Kind* kinds
    cdef const int32_t* outcomes
    cdef const int32_t* totals
    cdef int roles, labels, cases, allowed
    cdef int twins[2]
    cdef const int32_t** shares_of
    cdef int32_t* share_counts
    cdef readonly int64_t work

    cdef object read(self, blocks, sizes, Shape* shape, Key* key)
    cdef int normalise(self, const Shape* given, Shape* shape, Key* key) except -1 nogil
    cdef int write_key(self, const Shape* shape, Key* key) except -1 nogil
    cdef int last_class(self, const Block* block) noexcept nogil
    cdef int begin(self, Partial* partial, const Shape* shape) except -1 nogil
    cdef int cut(self, const Block* block, Piece* pieces) noexcept nogil
    cdef void give(self, Partial* partial, int level, const int32_t* share) noexcept nogil
    cdef void take_back(self, Partial* partial, int level) noexcept nogil
    cdef int options(self, Partial* partial, int level, int64_t room, Option** found) except -1 nogil
    cdef int fetch_shares(self, int size) except -1 with gil
    cdef void add_pieces(self, const Partial* partial, int level, int64_t* counts) noexcept nogil
    cdef const int64_t* slopes(self, Partial* partial, int level) except? NULL nogil
    cdef int64_t spread(self, Partial* partial, int level, int64_t room, const int32_t* share,
                        const int64_t* slopes) noexcept nogil
    cdef bint is_allowed(self, const int32_t* used, const int32_t* share) noexcept nogil
