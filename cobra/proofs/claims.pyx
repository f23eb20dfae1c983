"""The claims of a proof while it is written, and the queue of those that are still to be shown.

Threads share them under the GIL.
"""

cimport cython

from heapq import heappop, heappush

import numpy as np


@cython.final
@cython.no_gc
cdef class Claim:
    def __cinit__(self, bytes key, int32_t number):
        self.key, self.number, self.steps, self.kept = key, number, b"", ()

    cdef int show(self, Total bound, bytes steps, tuple kept) except -1:
        if bound > self.shown:
            self.shown, self.steps, self.kept = bound, steps, kept
        return 0


@cython.final
cdef class Claims:
    def __init__(self, situation, members, bint is_forced):
        """Starts with claim 0. A situation is the depth or 0, the cells of the state, and the
        search's numbers of the experiments that LATER has left."""
        self.claims, self.queue, self.situations = [], [], []
        self.by_key, self.by_situation, self.by_word = {}, {}, {}
        self.is_forced = is_forced
        self.find(np.r_[self.situation_number(situation), members].astype(np.int32).tobytes())
        if is_forced:
            self.by_key.clear()  # it holds only for the first experiment, so nothing may cite it

    def __len__(self):
        return len(self.claims)

    cdef int32_t situation_number(self, bytes situation) except -1:
        cdef int32_t number = self.by_situation.setdefault(situation, len(self.situations))
        if number == len(self.situations):
            self.situations.append(situation)
        return number

    cdef int32_t word_number(self, bytes word) except -1:
        return self.by_word.setdefault(word, len(self.by_word))

    cdef Claim find(self, bytes key):
        cdef Claim claim = self.by_key.get(key)
        if claim is None:
            claim = self.by_key[key] = Claim.__new__(Claim, key, len(self.claims))
            self.claims.append(claim)
        return claim

    cdef int want(self, Claim claim, Total bound) except -1:
        """Large sets are taken first, so that a claim has mostly been cited for the last time."""
        if bound > max(claim.wanted, claim.shown):
            heappush(self.queue, (-len(claim.key), -bound, claim.number))
        claim.wanted = max(claim.wanted, bound)
        return 0

    cdef Claim take(self):
        """The next claim that is wanted for more than it shows, or None."""
        cdef Claim claim
        while self.queue:
            _, bound, number = heappop(self.queue)
            claim = self.claims[number]
            if claim.shown < claim.wanted == -bound:
                return claim
        return None

    def settle_first(self, Total bound, tuple kept):
        """Counting shows this bound for claim 0."""
        (<Claim>self.claims[0]).show(bound, b"", kept)

    def export(self, bint wanted):
        """The words; and for claim 0, if it is wanted, and all that it rests on: the bounds, keys,
        symmetries and steps."""
        cdef int32_t[::1] numbers = np.full(len(self.claims), -1, np.int32)
        cdef int32_t[::1] spellings = np.full(len(self.by_word) + 1, -1, np.int32)
        cdef list needed = self.claims[:wanted], rows = [], words = [], every = list(self.by_word)
        cdef Claim claim
        cdef Step* step
        numbers[0] = 0
        for claim in needed:
            steps = bytearray(claim.steps)
            for i in range(len(steps) // sizeof(Step)):
                step = <Step*><char*>steps + i
                if numbers[step.claim] < 0:
                    numbers[step.claim] = len(needed)
                    needed.append(self.claims[step.claim])
                if spellings[step.word] < 0:
                    spellings[step.word] = len(words)
                    words.append(every[step.word])
                step.claim, step.word = numbers[step.claim], spellings[step.word]
            rows.append(steps)
        return (words, [claim.shown for claim in needed], [claim.key for claim in needed],
                [claim.kept for claim in needed], rows)
