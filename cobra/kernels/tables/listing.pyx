"""Lists the assignments that satisfy a formula, in lexicographic order.

Cells are assigned in turn. Each term keeps the interval of values that it can still take, so a
branch is left as soon as the formula cannot hold. Cells that must differ, as in a permutation, are
kept out of the formula: a cell skips the values that its earlier rivals have.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport free, realloc

from cobra.kernels.base.arena cimport Arena, address, out_of_memory
from cobra.kernels.base.bits cimport lowest_bit

from cobra import watch

# Steps between two looks at the clock.
cdef enum:
    STRETCH = 1 << 24

# As in cobra.model.formula.Op.
cdef enum:
    CONST, FIELD, PARAM, LATER, NOT, AND, OR, SUM, MUL, MIN, MAX, EQ, LE, SELECT

ctypedef struct Interval:
    int64_t lo
    int64_t hi

ctypedef struct Node:
    Interval value  # as its users have been told
    Interval sum  # of its arguments, for AND, OR and SUM

ctypedef struct Change:
    int32_t term
    Node before


cdef inline Interval truth(bint certain, bint possible) noexcept nogil:
    return Interval(certain, possible)


@cython.final
cdef class Lister:
    cdef object arrays
    cdef Arena arena
    cdef const int64_t* ops
    cdef const int64_t* arg_starts
    cdef const int64_t* args
    cdef const int64_t* user_starts
    cdef const int64_t* users
    cdef const int64_t* factors
    cdef const int64_t* leaves
    cdef const int64_t* sizes
    cdef const int64_t* rival_starts
    cdef const int64_t* rivals
    cdef Node* nodes
    cdef int root, cells
    cdef Change* trail
    cdef int64_t changes, room, work

    def __init__(self, ops, nodes, arg_starts, args, user_starts, users, factors, leaves, sizes,
                 rival_starts, rivals):
        """All are int64 arrays. The formula is the last term; `leaves[cell]` is a term or -1."""
        self.arrays = (ops, nodes, arg_starts, args, user_starts, users, factors, leaves, sizes,
                       rival_starts, rivals)
        self.arena = Arena()
        self.ops = <int64_t*>address(ops)
        self.nodes = <Node*>address(nodes)
        self.arg_starts = <int64_t*>address(arg_starts)
        self.args = <int64_t*>address(args)
        self.user_starts = <int64_t*>address(user_starts)
        self.users = <int64_t*>address(users)
        self.factors = <int64_t*>address(factors)
        self.leaves = <int64_t*>address(leaves)
        self.sizes = <int64_t*>address(sizes)
        self.rival_starts = <int64_t*>address(rival_starts)
        self.rivals = <int64_t*>address(rivals)
        self.root = len(ops) - 1
        self.cells = len(sizes)

    def __dealloc__(self):
        free(self.trail)

    cdef int remember(self, int term) except -1 nogil:
        cdef void* grown
        if self.changes == self.room:
            grown = realloc(self.trail, (2 * self.room + 64) * sizeof(Change))
            if grown == NULL:
                out_of_memory()
            self.trail, self.room = <Change*>grown, 2 * self.room + 64
        self.trail[self.changes] = Change(term, self.nodes[term])
        self.changes += 1
        self.work += 1
        return 0

    cdef void undo(self, int64_t changes) noexcept nogil:
        while self.changes > changes:
            self.changes -= 1
            self.nodes[self.trail[self.changes].term] = self.trail[self.changes].before

    cdef Interval interval(self, int term) noexcept nogil:
        cdef const int64_t* args = self.args + self.arg_starts[term]
        cdef int64_t i, count = self.arg_starts[term + 1] - self.arg_starts[term]
        cdef int64_t op = self.ops[term]
        cdef Interval total = self.nodes[term].sum, a = self.nodes[args[0]].value, b
        if op == SUM:
            return total
        if op == AND:
            return truth(total.lo == count, total.hi == count)
        if op == OR:
            return truth(total.lo > 0, total.hi > 0)
        if op == NOT:
            return Interval(1 - a.hi, 1 - a.lo)
        b = self.nodes[args[1]].value
        if op == EQ:
            return truth(a.lo == b.hi and a.hi == b.lo, a.lo <= b.hi and b.lo <= a.hi)
        if op == LE:
            return truth(a.hi <= b.lo, a.lo <= b.hi)
        if op == MUL:
            return Interval(min(a.lo * b.lo, a.lo * b.hi, a.hi * b.lo, a.hi * b.hi),
                            max(a.lo * b.lo, a.lo * b.hi, a.hi * b.lo, a.hi * b.hi))
        if op == SELECT:
            args, count = args + 1 + a.lo, a.hi - a.lo + 1
            a = self.nodes[args[0]].value
        self.work += count
        for i in range(1, count):
            b = self.nodes[args[i]].value
            a.lo = max(a.lo, b.lo) if op == MAX else min(a.lo, b.lo)
            a.hi = min(a.hi, b.hi) if op == MIN else max(a.hi, b.hi)
        return a

    cdef int narrow(self, int term, Interval value) except -1 nogil:
        """Give a term a new interval, and put its users on the trail to be looked at."""
        cdef Interval old = self.nodes[term].value
        cdef int64_t use, factor
        cdef Interval* total
        if value.lo == old.lo and value.hi == old.hi:
            return 0
        self.nodes[term].value = value
        for use in range(self.user_starts[term], self.user_starts[term + 1]):
            self.remember(self.users[use])
            total, factor = &self.nodes[self.users[use]].sum, self.factors[use]
            total.lo += factor * (value.lo - old.lo if factor > 0 else value.hi - old.hi)
            total.hi += factor * (value.hi - old.hi if factor > 0 else value.lo - old.lo)
        return 0

    cdef int assign(self, int cell, int64_t value) except -1 nogil:
        cdef int64_t next = self.changes + 1
        cdef int term = self.leaves[cell]
        if term < 0:
            return 0
        self.remember(term)
        self.narrow(term, Interval(value, value))
        while next < self.changes and self.nodes[self.root].value.hi:
            term = self.trail[next].term
            self.narrow(term, self.interval(term))
            next += 1
        return 0

    cdef inline uint64_t taken_by_rivals(self, int cell, const int64_t* values) noexcept nogil:
        """A bit for each value. Cells with rivals have fewer than 64 values."""
        cdef uint64_t taken = 0
        cdef int64_t i
        for i in range(self.rival_starts[cell], self.rival_starts[cell + 1]):
            taken |= <uint64_t>1 << values[self.rivals[i]]
        self.work += taken != 0
        return taken

    cdef inline bint advance(self, int cell, int64_t* values, uint64_t taken) noexcept nogil:
        """Move a cell to its next value; False if it has none."""
        cdef int64_t value = values[cell] + 1
        if taken and value < 64:
            value += lowest_bit(~(taken >> value))
        values[cell] = value
        return value < self.sizes[cell]

    def run(self, int64_t most, int64_t budget, out=None):
        """Count the assignments, or write them as the columns of `out` (uint8 or int32).

        Returns None past `most` assignments or `budget` steps.
        """
        cdef void* target = address(out)
        cdef bint wide = out is not None and out.itemsize == 4
        cdef int64_t stride = 0 if out is None else out.shape[1], found = 0, cell = 0, i
        cdef int64_t* values = <int64_t*>self.arena.zeros((self.cells + 1) * 8)
        cdef int64_t* marks = <int64_t*>self.arena.zeros((self.cells + 1) * 8)
        cdef int64_t* free_ways = <int64_t*>self.arena.take((self.cells + 1) * 8)
        cdef uint64_t* taken = <uint64_t*>self.arena.zeros((self.cells + 1) * 8)
        cdef int64_t pause = STRETCH
        cdef Interval holds
        cdef bint unbound
        free_ways[self.cells] = 1
        for i in range(self.cells - 1, -1, -1):
            free_ways[i] = <int64_t>min(<double>free_ways[i + 1] * self.sizes[i], most + 1.0)
        self.work = 0
        with nogil:
            while found <= most and self.work <= budget:
                if self.work > pause:
                    pause += STRETCH
                    with gil:
                        watch.step("listing" if stride else "counting", found, stride)
                holds = self.nodes[self.root].value
                unbound = holds.lo and self.rival_starts[cell] == self.rival_starts[self.cells]
                if holds.hi and cell < self.cells and not (unbound and target == NULL):
                    values[cell], marks[cell] = -1, self.changes
                    taken[cell] = self.taken_by_rivals(cell, values)
                else:
                    if holds.lo and target != NULL:
                        for i in range(self.cells):
                            if wide:
                                (<int32_t*>target)[i * stride + found] = values[i]
                            else:
                                (<uint8_t*>target)[i * stride + found] = values[i]
                    if holds.lo:
                        found += free_ways[cell]
                    cell -= 1
                while cell >= 0 and not self.advance(cell, values, taken[cell]):
                    cell -= 1
                if cell < 0:
                    break
                self.undo(marks[cell])
                self.assign(cell, values[cell])
                cell += 1
            self.undo(0)
        return found if cell < 0 and found <= most else None
