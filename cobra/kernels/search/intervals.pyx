"""Dynamic programming for games in which every position is an interval of the secrets.

Each experiment cuts the line of secrets into runs, one for each outcome. A lane's runs are
`firsts[lane]` to `firsts[lane + 1]`; run r ends before `ends[r]`.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t

from cobra.kernels.base.arena cimport address
from cobra.kernels.search.cache cimport NEVER

import numpy as np

# What a run does in one state.
ctypedef struct Effect:
    int64_t cost
    int64_t after  # the next state; -1 if the state forbids the lane
    int64_t ends  # whether it ends the play once the goal is known

# A lane in one state, as the interval grows from its first secret.
ctypedef struct Cut:
    int64_t closed  # the value of the parts before the last
    const Effect* effect  # of the run that holds the last part; NULL if the lane is forbidden
    const int32_t* end  # of that run
    int start  # of the last part
    bint may_end  # whether some part's run may end the play


@cython.final
cdef class Intervals:
    cdef object arrays
    cdef int n, lanes, runs, states
    cdef bint worst, by_length, consistent
    cdef const int32_t* firsts
    cdef const int32_t* ends
    cdef const int32_t* known  # the goal is known on [lo, hi) if hi <= known[lo]
    cdef const int64_t* below  # the weight of the secrets before each place
    cdef const Effect* effects
    cdef int64_t* values
    cdef int32_t* current  # each lane's run that holds the interval's first secret
    cdef int32_t* splitting
    cdef Cut* cuts  # by state, and place in `splitting`
    cdef int64_t* best
    cdef int32_t* moves

    def __init__(self, firsts, ends, effects, known, below, bint worst, bint by_length, bint consistent):
        """`by_length`: keep one value for each length, which is then only a lower bound."""
        self.n, self.lanes, self.runs, self.states = len(known), len(firsts) - 1, len(ends), len(effects)
        values = np.zeros((self.states, 1 if by_length else self.n + 1, self.n + 1), np.int64)
        current, splitting = firsts[: self.lanes].copy(), np.zeros(self.lanes, np.int32)
        best, moves = np.zeros(self.states, np.int64), np.zeros(self.states, np.int32)
        cuts = np.empty(self.states * self.lanes * sizeof(Cut), np.uint8)
        self.arrays = (ends, current, splitting, firsts, effects, known, below, values, best, moves, cuts)
        self.cuts = <Cut*>address(cuts)
        self.worst, self.by_length, self.consistent = worst, by_length, consistent
        self.firsts, self.ends = <int32_t*>address(firsts), <int32_t*>address(ends)
        self.known, self.below = <int32_t*>address(known), <int64_t*>address(below)
        self.effects, self.values = <Effect*>address(effects), <int64_t*>address(values)
        self.current, self.splitting = <int32_t*>address(current), <int32_t*>address(splitting)
        self.best, self.moves = <int64_t*>address(best), <int32_t*>address(moves)

    cdef inline int64_t* cell(self, size_t state, size_t near, size_t far) noexcept nogil:
        """Each value is kept under both of its ends, so that a loop stays in one row."""
        if self.by_length:
            return self.values + state * (self.n + 1) + (far - near if far > near else near - far)
        return self.values + (state * (self.n + 1) + near) * (self.n + 1) + far

    cdef inline int64_t toll(self, const Effect* effect, int lo, int hi) noexcept nogil:
        return effect.cost if self.worst else effect.cost * (self.below[hi] - self.below[lo])

    cdef inline int64_t with_part(self, const Cut* cut, int stop, bint last) noexcept nogil:
        """The value of the closed parts and the next one, which ends before `stop`."""
        cdef const Effect* effect = cut.effect
        cdef int64_t part = self.toll(effect, cut.start, stop)
        if not (effect.ends and stop <= self.known[cut.start]):
            part += (self.cell(effect.after, stop, cut.start) if last
                     else self.cell(effect.after, cut.start, stop))[0]
        return max(cut.closed, part) if self.worst else min(NEVER, cut.closed + part)

    cdef void begin(self, int place, int lo) noexcept nogil:
        """Start the cuts of the lane at this place in `splitting`."""
        cdef size_t state, run = self.current[self.splitting[place]]
        cdef const Effect* effect
        cdef Cut* cut
        for state in range(<size_t>self.states):
            effect = self.effects + state * self.runs + run
            cut = self.cuts + state * self.lanes + place
            cut[0] = Cut(0, effect, self.ends + run, lo, effect.ends)
            if effect.after < 0:
                cut.effect = NULL

    cdef inline int64_t split(self, Cut* cut, int hi) noexcept nogil:
        while cut.end[0] < hi:
            cut[0] = Cut(self.with_part(cut, cut.end[0], False), cut.effect + 1, cut.end + 1, cut.end[0],
                         cut.may_end or cut.effect[1].ends)
        return NEVER if self.consistent and not cut.may_end else self.with_part(cut, hi, True)

    cdef inline bint improve(self, int state, int64_t value, int lane) noexcept nogil:
        if value >= self.best[state]:
            return False
        self.best[state], self.moves[state] = value, lane
        return True

    cdef bint idle(self, int state, int lane, int run, int lo, int hi) noexcept nogil:
        """Try a run that holds the whole interval."""
        cdef const Effect* effect = self.effects + <size_t>state * self.runs + run
        if effect.after < 0 or (self.consistent and not effect.ends):
            return False
        cdef bint over = effect.ends and hi <= self.known[lo]
        return self.improve(state, self.toll(effect, lo, hi) + (0 if over else self.best[effect.after]), lane)

    cdef void settle(self, int lo, int hi, int count, bint anywhere) noexcept nogil:
        """Fill in `best` and `moves`, given the `count` lanes that split the interval.

        With `anywhere`, every run that is long enough counts as holding the interval.
        """
        cdef Cut* cuts
        cdef int64_t best, value
        cdef int state, i, lane, run, start, move
        cdef bint changed = self.states > 1 or hi <= self.known[lo]
        for state in range(self.states):
            cuts, best, move = self.cuts + <size_t>state * self.lanes, NEVER, -1
            for i in range(count):
                value = NEVER if cuts[i].effect == NULL else self.split(cuts + i, hi)
                if value < best:
                    best, move = value, self.splitting[i]
            self.best[state], self.moves[state] = best, move
        # Only a strict gain changes a move, so idle moves never form a circle.
        while changed:
            changed = False
            for state in range(self.states):
                for lane in range(self.lanes):
                    if not anywhere:
                        if self.ends[self.current[lane]] >= hi:
                            changed |= self.idle(state, lane, self.current[lane], lo, hi)
                        continue
                    start = 0
                    for run in range(self.firsts[lane], self.firsts[lane + 1]):
                        if self.ends[run] - start >= hi - lo:
                            changed |= self.idle(state, lane, run, lo, hi)
                        start = self.ends[run]

    cdef int aim(self, int lo, int hi) noexcept nogil:
        """Find `current` and `splitting`; returns the number of the latter."""
        cdef int lane, run, count = 0
        for lane in range(self.lanes):
            run = self.firsts[lane]
            while self.ends[run] <= lo:
                run += 1
            self.current[lane], self.splitting[count] = run, lane
            count += self.ends[run] < hi
        return count

    def fill(self, int lo, int first, int last):
        """Work out the intervals from `lo` to each of `first` to `last`, once all within are."""
        self.aim(lo, first)
        ends, current, splitting = self.arrays[:3]
        splitting[:] = np.argsort(ends[current], kind="stable")
        cdef int hi, state, count = 0
        with nogil:
            for hi in range(first, last + 1):
                while count < self.lanes and self.ends[self.current[self.splitting[count]]] < hi:
                    self.begin(count, lo)
                    count += 1
                self.settle(lo, hi, count, self.by_length)
                for state in range(self.states):
                    self.cell(state, lo, hi)[0] = self.cell(state, hi, lo)[0] = self.best[state]

    def value(self, int state, int lo, int hi):
        return self.cell(state, lo, hi)[0]

    def opening(self, int lane):
        """The value of the whole line in the first state, if this lane is played there."""
        self.splitting[0], self.current[lane] = lane, self.firsts[lane]
        self.begin(0, 0)
        self.cuts.may_end = True  # a first experiment that is given need not be consistent
        return NEVER if self.cuts.effect == NULL else self.split(self.cuts, self.n)

    def move(self, int state, int lo, int hi):
        """The best lane, or -1."""
        cdef int place, count = self.aim(lo, hi)
        for place in range(count):
            self.begin(place, lo)
        self.settle(lo, hi, count, False)
        return self.moves[state]
