cimport cython
from libc.stdint cimport int32_t, int64_t

from cobra.kernels.base.arena cimport Arena

# What a column is indexed by.
cdef enum Source:
    LANE, LABEL, SECRET

ctypedef struct Steps:
    const int64_t* code
    int length  # in instructions; each fills the register of its number
    const int64_t** columns
    const int64_t* outputs  # registers
    const int64_t* updated  # the cells that the last outputs are for
    int updates
    int reads  # a bit for each Source

# The steps for each experiment and label of one type.
ctypedef struct Variants:
    const Steps* steps
    const int32_t* by_lane
    const int32_t* by_label
    int reads  # what any of them does
    int count


@cython.final
cdef class Script:
    cdef Steps steps
    cdef object arrays


@cython.final
cdef class Scripts:
    cdef Variants variants
    cdef int registers  # enough for each
    cdef Arena memory
    cdef object arrays


cdef inline const Steps* variant(const Variants* variants, int32_t lane, int32_t label) noexcept nogil:
    return variants.steps + variants.by_lane[lane] + variants.by_label[label]


cdef void run_script(const Steps* steps, const int32_t* places, const int32_t* state,
                     int64_t* registers) noexcept nogil
