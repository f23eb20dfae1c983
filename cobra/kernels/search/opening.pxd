cimport cython
from libc.stdint cimport int32_t

from cobra.kernels.base.totals cimport Total


@cython.final
cdef class Opening:
    cdef object array
    cdef Total* lower
    cdef Total upper
    cdef int32_t busy

    cdef Total lower_of(self, int lane) noexcept nogil
    cdef void raise_lower(self, int lane, Total bound) noexcept nogil
    cdef Total best(self) noexcept nogil
    cdef void offer(self, Total cost) noexcept nogil
