"""Remembers which experiments a symmetry maps to lower ones.

The same few symmetries, such as swaps of two colours, keep position after position. With a bit for
each experiment, most of what `Forms.is_first` would drop goes at once.
"""

cimport cython
from libc.string cimport memcmp, memcpy, memset

from cobra.kernels.base.sets cimport mix

cdef enum:
    SLOTS = 1 << 13
    MOST_BYTES = 1 << 23
    # Finding an experiment's bit takes about this part of the time that the bit can save.
    SAVING = 8


@cython.final
cdef class Mirrors:
    """One thread's."""

    def __init__(self, Forms forms):
        self.forms, self.memory, self.words = forms, Arena(), (forms.experiments.items + 63) // 64
        self.slots = <Mirror*>self.memory.zeros(SLOTS * sizeof(Mirror))
        self.joint = <uint64_t*>self.memory.take(8 * self.words)
        self.free_slots, self.free_bytes = SLOTS // 2, MOST_BYTES

    cdef Mirror* find(self, const Point* symmetry) except? NULL nogil:
        """NULL if it is new, and there is no room."""
        cdef size_t size = self.forms.points * sizeof(Point)
        cdef uint64_t place = 0
        cdef int point
        for point in range(self.forms.offset, self.forms.points):
            place += <uint64_t>symmetry[point] * point * point
        place = mix(place) % SLOTS
        while self.slots[place].symmetry != NULL:
            if memcmp(self.slots[place].symmetry, symmetry, size) == 0:
                return self.slots + place
            place = (place + 1) % SLOTS
        if self.free_slots == 0 or self.free_bytes <= 0:
            return NULL
        self.free_slots, self.free_bytes = self.free_slots - 1, self.free_bytes - size
        self.slots[place].symmetry = <Point*>memcpy(self.memory.take(size), symmetry, size)
        return self.slots + place

    cdef int fill(self, Mirror* mirror) except -1 nogil:
        cdef int32_t experiment
        mirror.lowered = <uint64_t*>self.memory.zeros(8 * self.words)
        self.free_bytes -= 8 * self.words
        for experiment in range(self.forms.experiments.items):
            mirror.lowered[experiment >> 6] |= <uint64_t>(
                self.forms.experiment_under(mirror.symmetry, experiment) < experiment) << (experiment & 63)
        return 0

    cdef const uint64_t* lowered(self, const Own* own, int count) except? NULL nogil:
        """Bits of some experiments that these symmetries map to lower ones; valid until the next
        call. `count` says how many the caller will look up."""
        cdef Mirror* mirror
        cdef uint64_t* joint = self.joint
        cdef size_t word, words = self.words
        cdef int g
        memset(joint, 0, 8 * words)
        for g in range(own.count):
            mirror = self.find(own.symmetries[g])
            if mirror == NULL:
                continue
            mirror.asked += count
            if mirror.lowered == NULL and self.free_bytes > 0 and SAVING * mirror.asked >= self.forms.experiments.items:
                self.fill(mirror)
            for word in range(0 if mirror.lowered == NULL else words):
                joint[word] |= mirror.lowered[word]
        return joint
