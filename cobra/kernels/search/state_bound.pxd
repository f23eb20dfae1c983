cimport cython
from libc.stdint cimport int32_t

from cobra.kernels.search.cache cimport Cache


@cython.final
cdef class StateBound:
    cdef object arrays
    cdef Cache numbers
    cdef const int32_t* ends
    cdef const int32_t* kept  # the cells that tell states apart
    cdef int cells, depths
    cdef bint closed  # whether no greater depth lets more plays end

    cdef const int32_t* of_state(self, const int32_t* state) noexcept nogil
