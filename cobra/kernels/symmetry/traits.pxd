cimport cython
from libc.stdint cimport int32_t, uint16_t, uint64_t

# Symmetries permute points: the traits of secrets and of experiments, and blocks of traits.
ctypedef uint16_t Point

cdef enum:
    ITEM_BITS = 23


@cython.final
cdef class Traits:
    cdef readonly object rows
    cdef readonly int count, items, width
    cdef object arrays
    cdef const Point* of_item
    cdef const uint64_t* keys
    cdef uint64_t* slots
    cdef uint64_t mask

    cdef void images(self, const int32_t* items, int n, const Point* moved, uint64_t* scratch,
                     int32_t* out) noexcept nogil

    cdef inline int32_t find(self, uint64_t key) noexcept nogil:
        """The item whose traits' keys have this sum, or -1."""
        cdef uint64_t place = key & self.mask
        while self.slots[place] and (self.slots[place] ^ key) >> ITEM_BITS:
            place = (place + 1) & self.mask
        return <int32_t>(self.slots[place] & ((1 << ITEM_BITS) - 1)) - 1

    cdef inline int32_t image(self, int32_t item, const Point* moved, int offset) noexcept nogil:
        """Where a symmetry takes an item, if trait t is its point `offset + t`.

        The image is an item, and every item finds itself, so no hash can mislead.
        """
        cdef const Point* own = self.of_item + <size_t>item * self.width
        cdef uint64_t key = 0
        cdef int i
        for i in range(self.width):
            key += self.keys[moved[offset + own[i]] - offset]
        return self.find(key)
