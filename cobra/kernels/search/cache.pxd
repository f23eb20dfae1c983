cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from cobra.kernels.base.totals cimport Total

cdef extern from *:
    int leading_zeros "__builtin_clzll"(uint64_t) nogil

ctypedef struct Key:
    const int32_t* items  # the secrets, then the public state
    int32_t secrets
    int32_t length
    int32_t depth
    uint64_t hash

ctypedef struct Facts:
    Total lower
    Total upper  # the cost of a strategy that starts with `move`
    int32_t move
    uint8_t width  # a search this narrow found nothing below `missed`
    uint8_t effort  # the logarithm of the work that went into these bounds
    Total missed

ctypedef struct Slot:
    uint32_t tag
    uint32_t place  # in the pool, in units of 8 bytes, plus 1; 0 if the slot is empty

ctypedef struct Shard:
    int32_t lock
    uint32_t mask
    uint32_t count
    Slot* slots
    uint8_t* pool
    size_t used
    size_t room
    uint8_t padding[80]  # keeps two locks off one cache line


@cython.final
cdef class Cache:
    cdef Shard* shards
    cdef int item_size
    cdef bint is_long  # whether totals take 128 bits
    cdef size_t allowance

    cdef bint find(self, const Key* key, Facts* facts) noexcept nogil
    cdef void learn(self, const Key* key, const Facts* facts) noexcept nogil
    cdef object entry(self, const Key* key)
    cdef void* locate(self, Shard* shard, const Key* key) noexcept nogil
    cdef bint make_room(self, Shard* shard, size_t size) noexcept nogil
    cdef void evict(self, Shard* shard) noexcept nogil


cdef uint64_t hash_of(const int32_t* items, int length, int depth) noexcept nogil


cdef inline uint8_t effort_of(int64_t work) noexcept nogil:
    return 64 - leading_zeros(work | 1)
