"""Secrets, or experiments, each known by a few traits such as "place 2 holds colour 5".

A symmetry of a million secrets is then a permutation of a few dozen traits.
"""

cimport cython

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.sets cimport mix

import numpy as np

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void*) nogil

cdef enum:
    AHEAD = 64


@cython.final
cdef class Traits:
    def __init__(self, rows, int count):
        """`rows` is a uint16 array with the traits of each item, padded with `count`."""
        self.rows, self.count = rows, count
        self.items, self.width = rows.shape
        self.mask = (<uint64_t>4 << (self.items - 1).bit_length()) - 1
        keys = np.array([mix(mix(trait + 1)) for trait in range(count)] + [0], np.uint64)
        self.arrays = keys, slots = keys, np.zeros(self.mask + 1, np.uint64)
        self.of_item, self.keys = <Point*>address(rows), <uint64_t*>address(keys)
        self.slots = <uint64_t*>address(slots)

    def index(self):
        """Make the items ready to be found; false if two of them cannot be told apart."""
        cdef uint64_t key, place
        cdef size_t item, i
        for item in range(<size_t>self.items):
            key = 0
            for i in range(item * self.width, (item + 1) * self.width):
                key += self.keys[self.of_item[i]]
            if self.find(key) >= 0:
                return False
            place = key & self.mask
            while self.slots[place]:
                place = (place + 1) & self.mask
            self.slots[place] = key >> ITEM_BITS << ITEM_BITS | (item + 1)
        return True

    cdef void images(self, const int32_t* items, int n, const Point* moved, uint64_t* scratch,
                     int32_t* out) noexcept nogil:
        """As `image`, for many items, or for the first n if they are NULL. `scratch` has room for a
        number for each trait and the padding. Slots are fetched while other keys are summed."""
        cdef uint64_t keys[AHEAD]
        cdef uint64_t key
        cdef const Point* of_item = self.of_item
        cdef const Point* own
        cdef int i, j, count, done = 0, width = self.width
        for i in range(self.count + 1):
            scratch[i] = self.keys[moved[i]]
        while done < n:
            count = min(<int>AHEAD, n - done)
            for i in range(count):
                own, key = of_item + <size_t>(done + i if items == NULL else items[done + i]) * width, 0
                for j in range(width):
                    key += scratch[own[j]]
                keys[i] = key
                prefetch(self.slots + (key & self.mask))
            for i in range(count):
                out[done + i] = self.find(keys[i])
            done += count

    def meetings(self):
        """For each two traits, how many items have both."""
        counts = np.zeros((self.count + 1, self.count + 1), np.int32)
        cdef int32_t* count = <int32_t*>address(counts)
        cdef const Point* own
        cdef int item, i, j, width = self.width, stride = self.count + 1
        for item in range(self.items):
            own = self.of_item + <size_t>item * width
            for i in range(width):
                for j in range(i):
                    count[own[i] * stride + own[j]] += 1
        return (counts + counts.T)[:-1, :-1]

    def items_under(self, moved):
        """The permutation of the items that one of the traits gives; None if it gives none."""
        images, scratch = np.empty(self.items, np.int32), np.empty(self.count + 1, np.uint64)
        self.images(NULL, self.items, <Point*>address(moved), <uint64_t*>address(scratch),
                    <int32_t*>address(images))
        return images if images.min() >= 0 and self.agree(moved, images) else None

    def traits_under(self, images):
        """The permutation of the traits, padding last, that one of the items gives; or None."""
        sums = np.zeros((2, self.count + 1), np.uint64)
        cdef uint64_t* before = <uint64_t*>address(sums)
        cdef uint64_t* after = before + self.count + 1
        cdef const int32_t* image = <int32_t*>address(images)
        cdef size_t item, i
        cdef uint64_t here, there
        for item in range(<size_t>self.items):
            here, there = mix(item + 1), mix(image[item] + 1)
            for i in range(item * self.width, (item + 1) * self.width):
                before[self.of_item[i]] += here
                after[self.of_item[i]] += there
        moved = np.arange(self.count + 1, dtype=np.uint16)
        moved[np.argsort(sums[1, : self.count])] = np.argsort(sums[0, : self.count])
        return moved if self.agree(moved, images) else None

    def agree(self, moved, images):
        """Whether each item's image has exactly the images of its traits."""
        stamps = np.full(self.count + 1, -1, np.int32)
        cdef int32_t* stamp = <int32_t*>address(stamps)
        cdef const int32_t* image = <int32_t*>address(images)
        cdef const Point* to = <Point*>address(moved)
        cdef const Point* own
        cdef const Point* other
        cdef int item, i, padding
        for item in range(self.items):
            own = self.of_item + <size_t>item * self.width
            other = self.of_item + <size_t>image[item] * self.width
            padding = 0
            for i in range(self.width):
                stamp[other[i]] = item
                padding += (own[i] == self.count) - (other[i] == self.count)
            for i in range(self.width):
                if padding or stamp[to[own[i]]] != item:
                    return False
        return True


def orbits(permutations):
    """For each point the least one of its orbit. The int32 array has a permutation in each row."""
    cdef int points = permutations.shape[1], count = len(permutations), first, done, size, g, image
    leaders, queue = np.full(points, -1, np.int32), np.empty(points, np.int32)
    cdef int32_t* leader = <int32_t*>address(leaders)
    cdef int32_t* found = <int32_t*>address(queue)
    cdef const int32_t* rows = <int32_t*>address(permutations)
    for first in range(points):
        if leader[first] >= 0:
            continue
        leader[first], found[0], done, size = first, first, 0, 1
        while done < size:
            for g in range(count):
                image = rows[<size_t>g * points + found[done]]
                if leader[image] < 0:
                    leader[image], found[size] = first, image
                    size += 1
            done += 1
    return leaders
