cimport cython
from libc.stdint cimport int64_t

from cobra.kernels.base.totals cimport Total
from cobra.kernels.search.cache cimport Cache
from cobra.kernels.search.problem cimport Node


@cython.final
cdef class Courier:
    cdef object send
    cdef int least, many, ahead

    cdef bint takes(self, const Node* node, int lanes) noexcept nogil
    cdef Total deliver(self, Cache cache, const Node* node, int cells, int lane, Total beta,
                         Node* parts, int count, int64_t* work) except -1 with gil


cdef object facts_about(Cache cache, const Node* parts, int count)
