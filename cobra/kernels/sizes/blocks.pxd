# A position by classes of symbols: its secrets are a union of blocks.

from libc.stdint cimport int32_t, int64_t, uint64_t

from cobra.kernels.base.arena cimport Arena

cdef enum:
    PLACES = 4

# Secrets that differ only in which symbols they name, such as "two fakes" or "one heavy coin".
ctypedef struct Kind:
    int32_t places  # how many symbols a secret names
    int32_t unordered  # bit j is set if places j - 1 and j may be exchanged

# All secrets of a kind with a symbol of `classes[j]` in place j. Unordered places ascend.
ctypedef struct Block:
    int32_t kind
    int32_t classes[PLACES]
    int32_t count

ctypedef struct Shape:
    Block* blocks
    int length
    int32_t* sizes  # by class
    int classes
    int secrets


cdef inline int32_t count_of(const Block* block, const Kind* kind, const int32_t* sizes) noexcept nogil:
    cdef int64_t count = 1
    cdef int i, j, taken, run = 0
    for j in range(kind.places):
        taken = 0
        for i in range(j):
            taken += block.classes[i] == block.classes[j]
        count *= max(0, sizes[block.classes[j]] - taken)
        run = run + 1 if kind.unordered >> j & 1 and block.classes[j] == block.classes[j - 1] else 1
        if run > 1:
            count //= run
    return count


cdef int32_t* renumber(const Shape* shape, const Kind* kinds, Shape* out, Arena arena) except NULL nogil
