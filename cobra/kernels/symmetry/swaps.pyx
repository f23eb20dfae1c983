"""How swapping two interchangeable symbols moves the secrets."""

cimport cython
from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.sets cimport mix, sort

import numpy as np


@cython.final
cdef class Swaps:
    def __init__(self, pivots, images, marks):
        """Symbols with the same pivot are interchangeable in the whole game.

        `images[a]` maps each secret under the swap of `a` with its pivot. `marks[a]` hashes what
        each secret says about `a`, in a way that swaps carry along.
        """
        self.arrays = (pivots, images, marks)
        self.pivots, self.images = <int32_t*>address(pivots), <int32_t*>address(images)
        self.marks = <uint32_t*>address(marks)
        self.symbols, self.secrets = images.shape

    cdef inline int32_t swapped(self, int a, int b, int32_t secret) noexcept nogil:
        cdef const int32_t* outer = self.images + a * self.secrets
        cdef const int32_t* inner = self.images + b * self.secrets
        return outer[secret] if b == self.pivots[b] else outer[inner[outer[secret]]]

    cdef uint64_t* signatures(self, const int32_t* secrets, int n, Arena arena) except NULL nogil:
        """A hash for each symbol, equal for those that the set cannot tell apart."""
        cdef uint64_t* signatures = <uint64_t*>arena.zeros(self.symbols * 8)
        cdef uint64_t* colours = <uint64_t*>arena.zeros(n * 8)
        cdef const uint32_t* marks
        cdef int a, i, round
        for round in range(2):
            for a in range(self.symbols):
                marks = self.marks + a * self.secrets
                for i in range(n):
                    signatures[a] += mix(marks[secrets[i]] + colours[i])
            for a in range(self.symbols if round == 0 else 0):
                marks = self.marks + a * self.secrets
                for i in range(n):
                    colours[i] += mix(marks[secrets[i]] + signatures[a])
        return signatures

    cdef int32_t* normal_form(self, const int32_t* secrets, int n, int32_t* partners,
                              Arena arena) except NULL nogil:
        """The set with its symbols sorted by signature.

        It is the set's image under a symmetry whatever the hashes do, so it has the same value.
        Each symbol in turn is swapped with a partner, which is noted unless `partners` is NULL.
        """
        cdef int32_t* image = <int32_t*>memcpy(arena.take(n * 4), secrets, n * 4)
        cdef uint64_t* signatures = self.signatures(secrets, n, arena)
        cdef int a, b, least, i
        for a in range(self.symbols):
            least = a
            for b in range(a + 1, self.symbols):
                if self.pivots[b] == self.pivots[a] and signatures[b] < signatures[least]:
                    least = b
            if partners != NULL:
                partners[a] = least
            if least != a:
                signatures[a], signatures[least] = signatures[least], signatures[a]
                for i in range(n):
                    image[i] = self.swapped(a, least, image[i])
        sort(image, n)
        return image

    def leaders(self, members):
        """For each symbol, the least one that it can be swapped with, keeping these secrets."""
        cdef Arena arena = Arena()
        cdef const int32_t* secrets = <int32_t*>address(members)
        cdef int n = len(members), a, b, i
        cdef uint64_t* signatures = self.signatures(secrets, n, arena)
        cdef uint8_t* present = <uint8_t*>arena.zeros(self.secrets)
        result = np.arange(self.symbols, dtype=np.int32)
        cdef int32_t* leader = <int32_t*>address(result)
        for i in range(n):
            present[secrets[i]] = True
        for b in range(self.symbols):
            for a in range(b):
                if leader[a] != a or self.pivots[a] != self.pivots[b] or signatures[a] != signatures[b]:
                    continue
                for i in range(n):
                    if not present[self.swapped(a, b, secrets[i])]:
                        break
                else:
                    leader[b] = a
                    break
        return result
