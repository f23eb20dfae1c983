"""The normal forms of the last small sets. Many experiments of a position cut off the same part."""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcmp, memcpy

from cobra.kernels.base.sets cimport mix

cdef enum:
    LARGEST = 31
    BYTES = 1 << 19

# The symmetry that takes the secrets to their image follows it.
ctypedef struct Slot:
    int32_t n
    int32_t secrets[LARGEST]
    int32_t image[LARGEST]


@cython.final
cdef class RecentForms:
    """One thread's."""

    def __init__(self, Forms forms):
        self.forms, self.memory = forms, Arena()
        self.size = (sizeof(Slot) + forms.points * sizeof(Point) + 3) // 4 * 4
        self.count = BYTES // self.size
        self.slots = <uint8_t*>self.memory.zeros(self.count * self.size)

    cdef const Point* normal_form(self, const int32_t* secrets, int n, int32_t* image,
                                  Arena arena) except NULL nogil:
        """As `Forms.normal_form`."""
        if n > LARGEST:
            return self.forms.normal_form(secrets, n, image, arena)
        cdef size_t size = self.forms.points * sizeof(Point)
        cdef uint64_t place = 0
        for secret in secrets[:n]:
            place = place * 1000003 + secret
        cdef Slot* slot = <Slot*>(self.slots + mix(place) % self.count * self.size)
        if slot.n == n and memcmp(slot.secrets, secrets, 4 * n) == 0:
            memcpy(image, slot.image, 4 * n)
            return <Point*>memcpy(arena.take(size), slot + 1, size)
        cdef const Point* symmetry = self.forms.normal_form(secrets, n, image, arena)
        slot.n = n
        memcpy(slot.secrets, secrets, 4 * n)
        memcpy(slot.image, image, 4 * n)
        memcpy(slot + 1, symmetry, size)
        return symmetry
