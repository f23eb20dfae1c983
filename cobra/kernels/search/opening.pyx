"""What all threads know of the first experiments. A total takes two writes, so it needs a lock."""

cimport cython

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.atomics cimport lock, unlock
from cobra.kernels.base.totals cimport NEVER

import numpy as np


@cython.final
cdef class Opening:
    """A lower bound for the strategies that start with each lane, and the best cost found."""

    def __init__(self, int lanes):
        self.array, self.upper = np.zeros(lanes, "V16"), NEVER
        self.lower = <Total*>address(self.array)

    cdef Total lower_of(self, int lane) noexcept nogil:
        lock(&self.busy)
        cdef Total bound = self.lower[lane]
        unlock(&self.busy)
        return bound

    cdef void raise_lower(self, int lane, Total bound) noexcept nogil:
        lock(&self.busy)
        self.lower[lane] = max(self.lower[lane], min(bound, NEVER))
        unlock(&self.busy)

    cdef Total best(self) noexcept nogil:
        lock(&self.busy)
        cdef Total cost = self.upper
        unlock(&self.busy)
        return cost

    cdef void offer(self, Total cost) noexcept nogil:
        lock(&self.busy)
        self.upper = min(self.upper, cost)
        unlock(&self.busy)

    def lowest(self):
        cdef Total least = NEVER
        for lane in range(len(self.array)):
            least = min(least, self.lower_of(lane))
        return least

    def bounds(self):
        return [self.lower_of(lane) for lane in range(len(self.array))]

    def learn(self, int lane, Total bound):
        self.raise_lower(lane, bound)
