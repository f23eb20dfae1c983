cimport cython
from libc.stdint cimport int32_t, uint8_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.tables.program cimport Code
from cobra.kernels.tables.table cimport Table

ctypedef struct Restriction:
    int played  # a type
    int target  # a type
    Code prelude  # from the secret's values, then the played experiment's, to what `code` shares
    int outputs  # of the prelude
    Code code
    const uint8_t* played_rows
    size_t played_row


@cython.final
cdef class Rules:
    cdef Table table
    cdef Restriction* restrictions
    cdef int count
    cdef Arena memory
    cdef object arrays

    cdef const uint8_t* shared_by(self, const Restriction* rule, int32_t experiment, int32_t secret,
                                  Arena arena) except NULL nogil
    cdef int restrict(self, int32_t experiment, int32_t secret, const int32_t* ids, int count,
                      int32_t* out, Arena arena) except -1 nogil
