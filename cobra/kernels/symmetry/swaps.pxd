cimport cython
from libc.stdint cimport int32_t, uint32_t, uint64_t

from cobra.kernels.base.arena cimport Arena


@cython.final
cdef class Swaps:
    cdef object arrays
    cdef const int32_t* images
    cdef const uint32_t* marks
    cdef const int32_t* pivots
    cdef int symbols
    cdef size_t secrets

    cdef int32_t swapped(self, int a, int b, int32_t secret) noexcept nogil
    cdef uint64_t* signatures(self, const int32_t* secrets, int n, Arena arena) except NULL nogil
    cdef int32_t* normal_form(self, const int32_t* secrets, int n, int32_t* partners,
                              Arena arena) except NULL nogil
