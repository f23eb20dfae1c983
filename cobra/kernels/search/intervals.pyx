"""Dynamic programming for games in which every position is an interval of the secrets.

Each experiment cuts the line of secrets into runs, one for each outcome. A lane's runs are
`firsts[lane]` to `firsts[lane + 1]`; run r ends before `ends[r]`.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.objective cimport BY_SUM, Objective, compiled
from cobra.kernels.base.totals cimport NEVER, SHORT_NEVER, Total, lengthened, load_total

import numpy as np

# The loops are compiled for both, since short totals take two thirds of the time.
ctypedef fused Value:
    int64_t
    Total

# What a run does in one state.
ctypedef struct Effect:
    int64_t cost
    int64_t after  # the next state; -1 if the state forbids the lane
    int64_t ends  # whether it ends the play once the goal is known
    int64_t final  # whether its outcome is final, which makes its lane consistent

# A lane in one state, as the interval grows from its first secret.
ctypedef struct Cut:
    Total closed  # the value of the parts before the last
    const Effect* effect  # of the run that holds the last part; NULL if the lane is forbidden
    const int32_t* end  # of that run
    int start  # of the last part
    bint consistent  # whether some part's outcome is final


@cython.final
cdef class Intervals:
    cdef object arrays
    cdef int n, lanes, runs, states
    cdef Objective objective
    cdef bint by_length, consistent, is_long
    cdef const int32_t* firsts
    cdef const int32_t* ends
    cdef const int32_t* known  # the goal is known on [lo, hi) if hi <= known[lo]
    cdef const Total* below  # the weight of the secrets before each place
    cdef const Effect* effects
    cdef void* values
    cdef int32_t* current  # each lane's run that holds the interval's first secret
    cdef int32_t* splitting
    cdef Cut* cuts  # by state, and place in `splitting`
    cdef void* best
    cdef int32_t* moves

    def __init__(self, firsts, ends, effects, known, below, objective, bint by_length, bint consistent,
                 bint is_long):
        """`by_length`: keep one value for each length, which is then only a lower bound."""
        self.n, self.lanes, self.runs, self.states = len(known), len(firsts) - 1, len(ends), len(effects)
        values = np.zeros((self.states, 1 if by_length else self.n + 1, self.n + 1), "V16" if is_long else "V8")
        current, splitting = firsts[: self.lanes].copy(), np.zeros(self.lanes, np.int32)
        best, moves = np.zeros(self.states, "V16"), np.zeros(self.states, np.int32)
        cuts = np.empty(self.states * self.lanes * sizeof(Cut), np.uint8)
        self.arrays = (ends, current, splitting, firsts, effects, known, below, values, best, moves, cuts)
        self.cuts = <Cut*>address(cuts)
        self.objective = compiled(objective, None)
        self.by_length, self.consistent, self.is_long = by_length, consistent, is_long
        self.firsts, self.ends = <int32_t*>address(firsts), <int32_t*>address(ends)
        self.known, self.below = <int32_t*>address(known), <Total*>address(below)
        self.effects, self.values = <Effect*>address(effects), address(values)
        self.current, self.splitting = <int32_t*>address(current), <int32_t*>address(splitting)
        self.best, self.moves = address(best), <int32_t*>address(moves)

    cdef inline size_t cell(self, size_t state, size_t near, size_t far) noexcept nogil:
        """Each value is kept under both of its ends, so that a loop stays in one row."""
        if self.by_length:
            return state * (self.n + 1) + (far - near if far > near else near - far)
        return (state * (self.n + 1) + near) * (self.n + 1) + far

    cdef void begin(self, int place, int lo) noexcept nogil:
        """Start the cuts of the lane at this place in `splitting`."""
        cdef size_t state, run = self.current[self.splitting[place]]
        cdef const Effect* effect
        cdef Cut* cut
        for state in range(<size_t>self.states):
            effect = self.effects + state * self.runs + run
            cut = self.cuts + state * self.lanes + place
            cut[0] = Cut(0, effect, self.ends + run, lo, effect.final)
            if effect.after < 0:
                cut.effect = NULL

    cdef void settle(self, int lo, int hi, int count, bint anywhere) noexcept nogil:
        """Fill in `best` and `moves`, given the `count` lanes that split the interval.

        With `anywhere`, every run that is long enough counts as holding the interval.
        """
        if self.is_long:
            settle[Total](self, <Total*>self.best, NEVER, lo, hi, count, anywhere)
        else:
            settle[int64_t](self, <int64_t*>self.best, SHORT_NEVER, lo, hi, count, anywhere)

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
        cdef size_t size = 8 << self.is_long
        cdef char* values = <char*>self.values
        cdef char* best = <char*>self.best
        with nogil:
            for hi in range(first, last + 1):
                while count < self.lanes and self.ends[self.current[self.splitting[count]]] < hi:
                    self.begin(count, lo)
                    count += 1
                self.settle(lo, hi, count, self.by_length)
                for state in range(self.states):
                    memcpy(values + size * self.cell(state, lo, hi), best + size * state, size)
                    memcpy(values + size * self.cell(state, hi, lo), best + size * state, size)

    def value(self, int state, int lo, int hi):
        return load_total(self.values, self.cell(state, lo, hi), self.is_long)

    def opening(self, int lane):
        """The value of the whole line in the first state, if this lane is played there."""
        self.splitting[0], self.current[lane] = lane, self.firsts[lane]
        self.begin(0, 0)
        self.cuts.consistent = True  # a first experiment that is given need not be consistent
        if self.cuts.effect == NULL:
            return NEVER
        if self.is_long:
            return split[Total](self, NEVER, self.cuts, self.n)
        return lengthened(split[int64_t](self, SHORT_NEVER, self.cuts, self.n))

    def move(self, int state, int lo, int hi):
        """The best lane, or -1."""
        cdef int place, count = self.aim(lo, hi)
        for place in range(count):
            self.begin(place, lo)
        self.settle(lo, hi, count, False)
        return self.moves[state]


cdef inline Value toll(Intervals line, Value cost, int lo, int hi) noexcept nogil:
    return cost * (<Value>line.below[hi] - <Value>line.below[lo]) if line.objective.join == BY_SUM else cost


cdef inline Value with_part(Intervals line, Value never, const Cut* cut, int stop, bint last) noexcept nogil:
    """The value of the closed parts and the next one, which ends before `stop`."""
    cdef const Effect* effect = cut.effect
    cdef Value closed = <Value>cut.closed, part = toll(line, <Value>effect.cost, cut.start, stop)
    if not (effect.ends and stop <= line.known[cut.start]):
        part += (<Value*>line.values)[line.cell(effect.after, stop, cut.start) if last
                                      else line.cell(effect.after, cut.start, stop)]
    return min(never, closed + part if line.objective.join == BY_SUM else max(closed, part))


cdef inline Value split(Intervals line, Value never, Cut* cut, int hi) noexcept nogil:
    while cut.end[0] < hi:
        cut[0] = Cut(with_part(line, never, cut, cut.end[0], False), cut.effect + 1, cut.end + 1, cut.end[0],
                     cut.consistent or cut.effect[1].final)
    return never if line.consistent and not cut.consistent else with_part(line, never, cut, hi, True)


cdef bint idle(Intervals line, Value* best, int state, int lane, int run, int lo, int hi) noexcept nogil:
    """Try a run that holds the whole interval; returns whether it is better."""
    cdef const Effect* effect = line.effects + <size_t>state * line.runs + run
    if effect.after < 0 or (line.consistent and not effect.final):
        return False
    cdef bint over = effect.ends and hi <= line.known[lo]
    cdef Value value = toll(line, <Value>effect.cost, lo, hi) + (0 if over else best[effect.after])
    if value >= best[state]:
        return False
    best[state], line.moves[state] = value, lane
    return True


cdef void settle(Intervals line, Value* best, Value never, int lo, int hi, int count, bint anywhere) noexcept nogil:
    cdef Cut* cuts
    cdef Value least, value
    cdef int state, i, lane, run, start, move
    cdef bint changed = line.states > 1 or hi <= line.known[lo]
    for state in range(line.states):
        cuts, least, move = line.cuts + <size_t>state * line.lanes, never, -1
        for i in range(count):
            value = never if cuts[i].effect == NULL else split(line, never, cuts + i, hi)
            if value < least:
                least, move = value, line.splitting[i]
        best[state], line.moves[state] = least, move
    # Only a strict gain changes a move, so idle moves never form a circle.
    while changed:
        changed = False
        for state in range(line.states):
            for lane in range(line.lanes):
                if not anywhere:
                    if line.ends[line.current[lane]] >= hi:
                        changed |= idle(line, best, state, lane, line.current[lane], lo, hi)
                    continue
                start = 0
                for run in range(line.firsts[lane], line.firsts[lane + 1]):
                    if line.ends[run] - start >= hi - lo:
                        changed |= idle(line, best, state, lane, run, lo, hi)
                    start = line.ends[run]
