"""The cover bound at any position, by dual ascent (Balas and Ho, 1980).

A secret's play must separate it from each *rival*: a secret with another answer. Give the rivals
prices such that no experiment costs less than those that it separates. The play then costs at least
their sum, and an experiment's *slack*, by which it costs more, comes on top if it is played.
"""

cimport cython
from libc.string cimport memcpy, memset

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.bits cimport lowest_bit
from cobra.kernels.base.objective cimport compiled, joined, weight_of

import numpy as np


@cython.final
cdef class Covers:
    def __init__(self, labels, answers, costs, weights, objective):
        """`labels` and the least `costs` have a row for each secret. Rivals that few experiments
        separate are priced first, since they use up the least slack."""
        self.secrets, self.experiments = labels.shape
        self.words, self.objective = (self.experiments + 63) // 64, compiled(objective, weights)
        rivals = np.full((self.secrets, self.secrets), -1, np.int32)
        separating = np.zeros((self.secrets, self.secrets, 8 * self.words), np.uint8)
        for secret, own in enumerate(labels):
            differ = labels != own
            counts = np.count_nonzero(differ, axis=1) * (answers != answers[secret])
            order = np.argsort(counts, kind="stable")[np.count_nonzero(counts == 0) :]
            bits = np.packbits(differ[order], axis=1, bitorder="little")
            rivals[secret, : len(order)], separating[secret, : len(order), : bits.shape[1]] = order, bits
        self.arrays = rivals, separating, np.ascontiguousarray(costs, np.int64), weights
        self.rivals, self.separating = <int32_t*>address(rivals), <uint64_t*>address(separating)
        self.costs = <int64_t*>address(self.arrays[2])

    cdef int64_t price(self, int secret, const unsigned char* present, int64_t* slack, uint64_t* spent) noexcept nogil:
        """Raises each rival's price as far as the slack allows, and returns their sum."""
        cdef const int32_t* rival = self.rivals + <size_t>secret * self.secrets
        cdef const uint64_t* separating = self.separating + <size_t>secret * self.secrets * self.words
        cdef int64_t total = 0, price
        cdef uint64_t bits, blocked
        cdef int word, experiment
        memcpy(slack, self.costs + <size_t>secret * self.experiments, self.experiments * 8)
        memset(spent, 0, self.words * 8)
        while rival[0] >= 0:
            blocked = not present[rival[0]]
            for word in range(self.words):
                blocked |= separating[word] & spent[word]
            price = -1
            for word in range(0 if blocked else self.words):
                bits = separating[word]
                while bits:
                    experiment, bits = 64 * word + lowest_bit(bits), bits & (bits - 1)
                    price = slack[experiment] if price < 0 else min(price, slack[experiment])
            for word in range(0 if blocked else self.words):
                bits = separating[word]
                while bits:
                    experiment, bits = 64 * word + lowest_bit(bits), bits & (bits - 1)
                    slack[experiment] -= price
                    spent[word] |= <uint64_t>(slack[experiment] == 0) << (experiment & 63)
            total, rival, separating = total + max(price, 0), rival + 1, separating + self.words
        return total

    cdef Total* bounds(self, const int32_t* secrets, int n, Arena arena) except NULL nogil:
        """For each experiment, a bound on the strategies that start with it; and last, one on all."""
        cdef Total* bounds = <Total*>arena.zeros((self.experiments + 1) * sizeof(Total))
        mark = arena.top
        cdef int64_t* slack = <int64_t*>arena.zeros((self.experiments + 1 + self.words) * 8)
        cdef unsigned char* present = <unsigned char*>arena.zeros(self.secrets)
        cdef int64_t total
        cdef Total weight
        cdef int i, experiment
        for i in range(n):
            present[secrets[i]] = True
        for i in range(n):
            total = self.price(secrets[i], present, slack, <uint64_t*>(slack + self.experiments + 1))
            weight = weight_of(self.objective, secrets + i, 1)
            for experiment in range(self.experiments + 1):
                bounds[experiment] = joined(self.objective, bounds[experiment], weight * (total + slack[experiment]))
        arena.top = mark
        return bounds

    def bound(self, secrets):
        cdef Arena arena = Arena()
        return self.bounds(<int32_t*>address(secrets), len(secrets), arena)[self.experiments]
