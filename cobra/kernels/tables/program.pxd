cimport cython
from libc.stdint cimport int32_t, uint8_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.base.vectors cimport Tape
from cobra.kernels.tables.codebook cimport Book

ctypedef struct Code:
    Tape tape
    int cell  # bytes in a value: 1 or 4
    int registers
    int inputs  # the first registers, loaded from `columns`
    const uint8_t* columns
    size_t lanes
    const uint8_t* fixed  # a row of shared values for each secret
    size_t row
    Book* book  # turns the outputs into a label; NULL if the only output is the label


@cython.final
cdef class Program:
    cdef Code code
    cdef object arrays


cdef void pick(const uint8_t** rows, int n, int cell, const int32_t* ids, int count, int32_t first,
               uint8_t* out, size_t stride) noexcept nogil
cdef uint8_t* load(const Code* code, const int32_t* lanes, int count, int32_t first,
                   Arena arena) except NULL nogil
cdef void run(const Code* code, uint8_t* registers, const uint8_t* fixed, int count, void* out,
              size_t stride) noexcept nogil
