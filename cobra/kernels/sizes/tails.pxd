cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from cobra.kernels.sizes.partial cimport Builder, Partial

# The classes after some level, if no block has both one of them and an earlier one.
ctypedef struct Tail:
    int64_t ways  # to share them out; 0 if they are no tail, or the ways are too many
    int64_t asked
    int count  # of `sizes`; -1 until they are listed
    uint64_t* sizes  # for each way that is not too much by itself: 16 bits for each part


cdef Tail* tails_of(Builder builder, const Partial* partial, int64_t room) except NULL nogil
cdef int can_finish(Builder builder, Partial* partial, Tail* tail, int level, int64_t room) except -1 nogil
