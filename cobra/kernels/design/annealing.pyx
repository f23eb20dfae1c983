"""Simulated annealing on a design in which every experiment gives each symbol a role.

A secret's outcome depends on the roles of a few symbols, its support, through a table. The energy
is the separations that pairs of secrets lack, plus the distance of each experiment's numbers of
symbols by role from numbers that the game allows. A design has no energy.
"""

cimport cython
from libc.math cimport exp, log, pow
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memset

from cobra.kernels.base.arena cimport Arena, address
from cobra.kernels.base.bits cimport count_bits
from cobra.kernels.design.confusion cimport Meter, below, draw
from cobra.kernels.base.sets cimport mix

import numpy as np

cdef enum:
    # A secret's outcomes are packed into one word.
    WORD = 64
    CACHE_BITS = 16
    STAGES = 32

ctypedef struct Cached:
    uint64_t key
    int64_t distance


@cython.final
cdef class Annealing:
    cdef Arena memory
    cdef Meter meter
    cdef object arrays
    cdef int symbols, kinds, length, secrets, width, bits, slots, allowed
    cdef bint honest
    cdef const int32_t* supports
    cdef const int32_t* offsets
    cdef const int32_t* outcomes
    cdef const int32_t* readers
    cdef const int32_t* starts
    cdef const int32_t* spare
    cdef const int32_t* totals
    cdef uint8_t* roles  # a row for each symbol, and one of zeros that pads the supports
    cdef int32_t* counts
    cdef uint64_t* words
    cdef int32_t* heads
    cdef int32_t* links
    cdef Cached* cache
    cdef int64_t distances[WORD]
    cdef int64_t lack, excess
    cdef uint64_t state, lows, highs

    def __init__(self, model, spare, int length, uint64_t seed, Meter meter):
        """`model` is a `Supports`; `length` times the bits of an outcome must fit in a word."""
        self.arrays, self.memory, self.meter = (model, spare), Arena(), meter
        self.secrets, self.width = model.supports.shape
        self.allowed, self.kinds = model.totals.shape
        self.symbols, self.bits, self.length = len(model.starts) - 1, model.bits, length
        if length * self.bits > WORD:
            raise ValueError("the outcomes do not fit in a word")
        self.supports, self.spare = <int32_t*>address(model.supports), <int32_t*>address(spare)
        self.offsets, self.outcomes = <int32_t*>address(model.offsets), <int32_t*>address(model.outcomes)
        self.readers, self.starts = <int32_t*>address(model.readers), <int32_t*>address(model.starts)
        self.totals, self.honest, self.state = <int32_t*>address(model.totals), not spare.any(), mix(seed)
        self.highs = sum([1 << ((row + 1) * model.bits - 1) for row in range(length)])
        self.lows = ((<object>1 << length * self.bits) - 1) ^ self.highs
        self.slots = len(spare).bit_length() + 1
        self.roles = <uint8_t*>self.memory.zeros((self.symbols + 1) * length)
        self.counts = <int32_t*>self.memory.zeros(length * self.kinds * sizeof(int32_t))
        self.words = <uint64_t*>self.memory.zeros(self.secrets * sizeof(uint64_t))
        self.heads = <int32_t*>self.memory.take(sizeof(int32_t) << self.slots)
        self.links = <int32_t*>self.memory.take(self.secrets * sizeof(int32_t))
        self.cache = <Cached*>self.memory.zeros(sizeof(Cached) << CACHE_BITS)
        self.scatter()

    cdef int scatter(self) except -1:
        cdef int symbol, row, role, secret
        for symbol in range(self.symbols):
            for row in range(self.length):
                role = self.roles[symbol * self.length + row] = below(&self.state, self.kinds)
                self.counts[row * self.kinds + role] += 1
        for row in range(self.length):
            self.distances[row] = self.distance(row)
            self.excess += self.distances[row]
        memset(self.heads, 255, sizeof(int32_t) << self.slots)
        for secret in range(self.secrets):
            for row in range(self.length):
                self.words[secret] |= self.outcome(secret, row) << row * self.bits
            self.lack += self.link(secret) if self.honest else self.nearness(secret, secret)
            self.meter.spend(50 if self.honest else 3 * secret)
        return 0

    cdef inline uint64_t outcome(self, int secret, int row) noexcept nogil:
        cdef int i, index = 0
        for i in range(self.width):
            index = index * self.kinds + self.roles[self.supports[secret * self.width + i] * self.length + row]
        return self.outcomes[self.offsets[secret] + index]

    cdef int64_t distance(self, int row) noexcept nogil:
        """How many symbols, twice over, would have to change roles for the row to be allowed."""
        cdef const int32_t* counts = self.counts + row * self.kinds
        cdef uint64_t key = 1
        cdef int i, role, gap, least = 2 * self.symbols
        for role in range(self.kinds):
            key = key * 0x9E3779B97F4A7C15ULL + counts[role]
        cdef Cached* cached = self.cache + (mix(key) >> (64 - CACHE_BITS))
        if cached.key != key:
            for i in range(self.allowed):
                gap = 0
                for role in range(self.kinds):
                    gap += abs(counts[role] - self.totals[i * self.kinds + role])
                least = min(least, gap)
            cached[0] = Cached(key, least)
            self.meter.spent += self.allowed * self.kinds
        return cached.distance

    cdef inline int32_t* head(self, int secret) noexcept nogil:
        return self.heads + (self.words[secret] * 0x9E3779B97F4A7C15ULL >> (64 - self.slots))

    cdef inline int link(self, int secret) noexcept nogil:
        """Enter a secret under its word; returns how many others have that word."""
        cdef int32_t* head = self.head(secret)
        cdef int equal = 0, other = head[0]
        self.links[secret], head[0] = other, secret
        while other >= 0:
            equal += self.words[other] == self.words[secret]
            other = self.links[other]
        return equal

    cdef inline int unlink(self, int secret) noexcept nogil:
        cdef int32_t* at = self.head(secret)
        cdef int equal = 0
        while at[0] >= 0:
            if at[0] == secret:
                at[0] = self.links[secret]
            else:
                equal += self.words[at[0]] == self.words[secret]
                at = self.links + at[0]
        return equal

    cdef int64_t nearness(self, int secret, int count) noexcept nogil:
        """With lies: the separations that a secret lacks from the first `count` others."""
        cdef int other, apart
        cdef int64_t lack = 0
        cdef uint64_t unlike
        for other in range(count):
            unlike = self.words[secret] ^ self.words[other]
            # A carry sets the top bit of each outcome that differs.
            apart = count_bits((((unlike & self.lows) + self.lows) | unlike) & self.highs)
            if other != secret:
                lack += max(0, self.spare[secret] + self.spare[other] + 1 - apart)
        return lack

    cdef int assign(self, int symbol, const uint8_t* roles) except -1 nogil:
        """Give a symbol a role in each experiment, and bring the energy up to date."""
        cdef uint8_t* own = self.roles + symbol * self.length
        cdef int changed[WORD]
        cdef int i, row, secret, count = 0, moved = 0
        cdef uint64_t word, mask = (1ULL << self.bits) - 1
        for row in range(self.length):
            if own[row] != roles[row]:
                self.counts[row * self.kinds + own[row]] -= 1
                self.counts[row * self.kinds + roles[row]] += 1
                self.excess -= self.distances[row]
                own[row], self.distances[row], changed[count] = roles[row], self.distance(row), row
                self.excess += self.distances[row]
                count += 1
        for i in range(self.starts[symbol], self.starts[symbol + 1]):
            secret = self.readers[i]
            word = self.words[secret]
            for row in changed[:count]:
                word = word & ~(mask << row * self.bits) | self.outcome(secret, row) << row * self.bits
            if word != self.words[secret]:
                self.lack -= self.unlink(secret) if self.honest else self.nearness(secret, self.secrets)
                self.words[secret] = word
                self.lack += self.link(secret) if self.honest else self.nearness(secret, self.secrets)
                moved += 1
        i = self.starts[symbol + 1] - self.starts[symbol]
        return self.meter.spend(20 + count * (8 + 4 * i) + moved * (20 if self.honest else 6 * self.secrets))

    cdef void propose(self, uint8_t* roles) noexcept nogil:
        """Change one role, or exchange two roles throughout, or draw them all afresh."""
        cdef int row, move = below(&self.state, 8), one = below(&self.state, self.kinds)
        cdef int other = (one + 1 + below(&self.state, self.kinds - 1)) % self.kinds
        if move < 6:
            row = below(&self.state, self.length)
            roles[row] = one if roles[row] != one else other
            return
        for row in range(self.length):
            if move == 7:
                roles[row] = below(&self.state, self.kinds)
            elif roles[row] == one or roles[row] == other:
                roles[row] = one + other - roles[row]

    cdef int step(self, double coldness, double stiffness) except -1 nogil:
        cdef uint8_t old[WORD]
        cdef uint8_t new[WORD]
        cdef int symbol = below(&self.state, self.symbols)
        cdef int64_t lack = self.lack, excess = self.excess
        memcpy(old, self.roles + symbol * self.length, self.length)
        memcpy(new, old, self.length)
        self.propose(new)
        self.assign(symbol, new)
        cdef double rise = coldness * (self.lack - lack) + stiffness * (self.excess - excess)
        if rise > 0 and (rise > 22 or (draw(&self.state) >> 32) >= exp(-rise) * 4294967296.0):
            self.assign(symbol, old)
        return 0

    def run(self, int64_t work):
        """Heat and cool once, in about so much work. Each symbol's roles if a design appears."""
        cdef int stage
        cdef int64_t until = self.meter.spent
        cdef double coldness, stiffness = 0.25 + 0.25 * below(&self.state, 4)
        # Past this, the many ways to confuse a pair no longer outweigh the price of doing so.
        cdef double coldest = 3 * log(self.symbols + 8), warmest = 0.25 if self.width > 1 else 2
        with nogil:
            for stage in range(STAGES):
                coldness = warmest * pow(coldest / warmest, min(1.0, 1.25 * stage / STAGES))
                until += work // STAGES
                while self.meter.spent < until and (self.lack or self.excess):
                    self.step(coldness, stiffness)
        if self.lack or self.excess:
            return None
        roles = np.empty((self.symbols, self.length), np.uint8)
        memcpy(address(roles), self.roles, roles.nbytes)
        return roles
