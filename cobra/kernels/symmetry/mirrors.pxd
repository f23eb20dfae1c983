cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.symmetry.forms cimport Forms, Own
from cobra.kernels.symmetry.traits cimport Point

# What is known of one symmetry.
ctypedef struct Mirror:
    const Point* symmetry  # NULL in a free slot
    int64_t asked  # about how many experiments, while there are no bits
    uint64_t* lowered  # a bit for each experiment that it maps to a lower one; or NULL


@cython.final
cdef class Mirrors:
    cdef Forms forms
    cdef Arena memory
    cdef Mirror* slots
    cdef int free_slots
    cdef int64_t free_bytes
    cdef size_t words
    cdef uint64_t* joint

    cdef Mirror* find(self, const Point* symmetry) except? NULL nogil
    cdef int fill(self, Mirror* mirror) except -1 nogil
    cdef const uint64_t* lowered(self, const Own* own, int count) except? NULL nogil
