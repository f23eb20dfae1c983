"""The worst case of a game by classes, searched on the sizes of the classes alone.

A strategy for a set is one for its subsets too. So once a part of a partial is too hard for the
experiments that are left, no way of going on can help.

A few parts take nearly all the work. So a position is searched in passes, each of which allows a
part more work than the last. It fails only in a pass that has put off no experiment.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset

from cobra.kernels.base.arena cimport Arena, address
from cobra.kernels.base.atomics cimport peek
from cobra.kernels.base.totals cimport NEVER
from cobra.kernels.search.cache cimport Cache, Facts, Key, effort_of
from cobra.kernels.sizes.blocks cimport Block, Shape, renumber
from cobra.kernels.sizes.dominance cimport Dominance
from cobra.kernels.sizes.partial cimport LABELS, Partial, Builder, Extent, Option
from cobra.kernels.sizes.lines cimport HEIGHTS, Excess, Limit, add_excess, fits
from cobra.kernels.sizes.tails cimport Tail, can_finish, tails_of

import numpy as np

cdef enum:
    FAVOURED = 64  # so many allowances go to the first experiment, half as many to the second, ...
    FEW_BLOCKS = 2  # of a part so far, no more are searched

cdef enum Verdict:
    NO, YES, UNKNOWN

MOST_HEIGHTS = HEIGHTS

# The search for an experiment at one position.
ctypedef struct Trial:
    Partial partial
    int depth  # left after it
    int64_t room  # the most secrets that so many experiments can part
    int64_t allowance  # the work that one part may take in this pass
    int put_off  # how many experiments need more
    Tail* tails  # by class
    const Limit* limit  # NULL if lines bound nothing at this depth
    Excess* excess  # by class and label: of the parts once that class is done
    Excess* to_come  # by class: the least that the blocks of later classes will add


cdef inline bint has_new_leader(const Shape* part, int old) noexcept nogil:
    """Whether a block after the first `old` is among the largest few, which are otherwise as they were."""
    cdef int i, largest = 0, ahead = 0
    for i in range(old, part.length):
        largest = max(largest, part.blocks[i].count)
    for i in range(old):
        ahead += part.blocks[i].count >= largest
    return ahead < FEW_BLOCKS


@cython.final
cdef class WorstSearch:
    cdef object arrays
    cdef Builder builder
    cdef Arena arena
    cdef Cache cache
    cdef Dominance dominance
    cdef const Limit* limits
    cdef int limited  # the depths that have a limit
    cdef int labels
    cdef int32_t* stop
    cdef int64_t budget, first_allowance
    cdef readonly int64_t positions, hits, line_cuts, dominated

    def __init__(self, Builder builder, Cache cache, stop, int64_t first_allowance, limits,
                 Dominance dominance):
        """`limits` has the fields of a Limit for the lowest depths. `dominance` may be None."""
        self.builder, self.arena, self.labels = builder, builder.arena, builder.labels
        self.arrays, self.stop, self.cache = (stop, limits), <int32_t*>address(stop), cache
        self.limits, self.limited = <Limit*>address(limits), len(limits)
        self.first_allowance, self.dominance = first_allowance, dominance

    def split(self, blocks, sizes, int depth, int64_t work):
        """An experiment that starts a strategy of at most `depth`, and the depth left after it.

        The experiment is a row of shares for each class. False if there is none; None if the
        search was stopped or would take more `work`. `blocks` has a row for each Block.
        """
        cdef Shape shape
        cdef Facts facts
        cdef Key key
        cdef Verdict verdict
        self.budget = self.builder.work + work
        mark = self.arena.top
        order = self.builder.read(blocks, sizes, &shape, &key)
        if self.cache.find(&key, &facts):
            depth = <int>min(depth, facts.upper)
        shares = np.zeros((shape.classes + 1, self.builder.roles), np.int32)
        cdef int32_t* out = <int32_t*>address(shares)
        with nogil:
            verdict = self.search(&shape, &key, depth, out)
        self.arena.top = mark
        return (shares[order], depth - 1) if verdict == YES else False if verdict == NO else None

    cdef inline bint is_stopped(self) noexcept nogil:
        return self.builder.work > self.budget or peek(self.stop)

    cdef int decide(self, const Shape* part, int depth, int64_t allowance) except -1 nogil:
        """Whether a part can be solved within the depth, if the cache or so much work can tell."""
        cdef Shape shape
        cdef Key key
        cdef Facts facts
        cdef int verdict = UNKNOWN
        cdef int64_t budget = self.budget
        if part.secrets < 2:
            return YES
        mark = self.arena.top
        self.builder.normalise(part, &shape, &key)
        if not self.cache.find(&key, &facts):
            facts = Facts(0, NEVER, -1, 0, 0, 0)
        if not facts.lower <= depth < facts.upper:
            verdict = YES if facts.upper <= depth else NO
            self.hits += 1
        elif allowance:
            verdict = self.compare(&key, depth)
        if verdict == UNKNOWN and allowance > (facts.missed if facts.width == depth else 0):
            self.budget = min(budget, self.builder.work + allowance)
            verdict = self.search(&shape, &key, depth, NULL)
            self.budget = budget
            if verdict == UNKNOWN and not self.is_stopped():
                # At this depth, so much work was too little.
                facts.width, facts.missed = depth, allowance
                self.cache.learn(&key, &facts)
        self.arena.top = mark
        return verdict

    cdef Verdict compare(self, const Key* key, int depth) noexcept nogil:
        cdef int solvable = -1 if self.dominance is None else self.dominance.verdict(key, depth)
        if solvable < 0:
            return UNKNOWN
        self.dominated += 1
        self.learn(key, depth, solvable, 0)
        return YES if solvable else NO

    cdef void learn(self, const Key* key, int depth, bint solvable, int64_t work) noexcept nogil:
        cdef Facts facts = Facts(0 if solvable else depth + 1, depth if solvable else NEVER, -1, 0, effort_of(work), 0)
        self.cache.learn(key, &facts)

    cdef Verdict search(self, const Shape* shape, const Key* key, int depth, int32_t* shares) except? UNKNOWN nogil:
        """UNKNOWN if it was stopped. With YES, `shares` holds the experiment, unless it is NULL."""
        cdef Trial trial
        cdef int64_t work = self.builder.work
        cdef int i
        self.positions += 1
        trial.depth, trial.room, trial.allowance, trial.put_off = depth - 1, depth > 0, self.first_allowance, 0
        for i in range(trial.depth):
            trial.room = min(trial.room * self.labels, shape.secrets)
        # A part that holds every secret has gained nothing.
        trial.room = min(trial.room, shape.secrets - 1)
        if trial.room * self.labels < shape.secrets:
            return NO
        self.builder.begin(&trial.partial, shape)
        self.prepare_lines(&trial)
        trial.tails = tails_of(self.builder, &trial.partial, trial.room)
        cdef Verdict verdict = self.extend(&trial, -1, NULL)
        while verdict == NO and trial.put_off:
            trial.allowance, trial.put_off = 4 * trial.allowance, 0
            verdict = self.extend(&trial, -1, NULL)
        if verdict == YES and shares != NULL:
            memcpy(shares, trial.partial.shares, 4 * shape.classes * self.builder.roles)
        if verdict != UNKNOWN:
            self.learn(key, depth, verdict == YES, self.builder.work - work)
            if self.dominance is not None:
                self.dominance.add(key, depth, verdict == YES)
        return verdict

    cdef int prepare_lines(self, Trial* trial) except -1 nogil:
        cdef const Shape* shape = trial.partial.shape
        cdef const Block* block
        cdef int i, level
        trial.limit = NULL
        if trial.depth >= self.limited:
            return 0
        trial.limit = self.limits + trial.depth
        trial.excess = <Excess*>self.arena.take((shape.classes + 1) * self.labels * sizeof(Excess)) + self.labels
        trial.to_come = <Excess*>self.arena.zeros((shape.classes + 1) * sizeof(Excess)) + 1
        for i in range(shape.length):
            block = shape.blocks + i
            for level in range(-1, self.builder.last_class(block)):
                add_excess(trial.to_come + level, block, self.builder.kinds + block.kind, shape.sizes,
                           trial.limit, self.builder.roles)
        return 0

    cdef Verdict extend(self, Trial* trial, int level, const int32_t* share) except? UNKNOWN nogil:
        """Give class `level` its share, and go on to the next."""
        cdef bint complete = level + 1 == trial.partial.shape.classes
        self.builder.give(&trial.partial, level, share)
        cdef Verdict verdict = NO
        if can_finish(self.builder, &trial.partial, trial.tails + level, level, trial.room) and self.has_room(trial, level):
            verdict = self.judge(trial, level, complete)
        if verdict == YES and not complete:
            verdict = self.try_shares(trial, level + 1)
        self.builder.take_back(&trial.partial, level)
        return verdict

    cdef bint has_room(self, Trial* trial, int level) noexcept nogil:
        """Whether lines allow the parts so far."""
        cdef Excess* excess = trial.excess + level * self.labels
        cdef const Extent* before = trial.partial.before + level * self.labels
        cdef const Block* block
        cdef int i, label
        if trial.limit == NULL:
            return True
        if level < 0:
            memset(excess, 0, self.labels * sizeof(Excess))
        else:
            memcpy(excess, excess - self.labels, self.labels * sizeof(Excess))
            if trial.partial.first_piece[level] == trial.partial.first_piece[level + 1]:
                return True
        for label in range(self.labels):
            for i in range(before[label].length, trial.partial.parts[label].length):
                block = trial.partial.parts[label].blocks + i
                add_excess(excess + label, block, self.builder.kinds + block.kind, trial.partial.shares, trial.limit, 1)
        if fits(excess, self.labels, trial.to_come + level, trial.limit):
            return True
        self.line_cuts += 1
        return False

    cdef Verdict judge(self, Trial* trial, int level, bint complete) except? UNKNOWN nogil:
        """Whether to go on with an experiment, or once it is complete whether it works. Largest parts first."""
        cdef const Extent* before = trial.partial.before + level * self.labels
        cdef Shape parts[LABELS]
        cdef int labels[LABELS]
        cdef int i, label, verdict, count = 0, open = 0
        for label in range(self.labels):
            if trial.partial.parts[label].secrets > trial.room:
                return NO
            if complete or trial.partial.parts[label].secrets > before[label].secrets:
                i, count = count, count + 1
                while i and parts[i - 1].secrets < trial.partial.parts[label].secrets:
                    parts[i], labels[i] = parts[i - 1], labels[i - 1]
                    i -= 1
                parts[i], labels[i] = trial.partial.parts[label], label
        for i in range(count):
            verdict = self.decide(parts + i, trial.depth, 0)
            if verdict == NO:
                return NO
            parts[open] = parts[i]
            open += verdict == UNKNOWN and (complete or has_new_leader(parts + i, before[labels[i]].length))
        mark = self.arena.top
        verdict = self.search_by_blocks(trial, parts, open, complete)
        self.arena.top = mark
        return <Verdict>verdict

    cdef Verdict search_by_blocks(self, Trial* trial, Shape* parts, int count, bint complete) except? UNKNOWN nogil:
        """Search the largest block of each part, then the largest two, and so on.

        The work grows steeply with the blocks, and a part often fails by a few of them.
        """
        cdef Shape some
        cdef int i, j, taken, verdict, longest = 0
        cdef int64_t allowance = trial.allowance * max(1, FAVOURED // (1 + trial.put_off))
        cdef bint put_off = False
        for i in range(count):
            some = parts[i]
            renumber(&some, self.builder.kinds, parts + i, self.arena)
            longest = max(longest, some.length)
        for taken in range(1, 1 + (longest if complete else min(longest, <int>FEW_BLOCKS))):
            for i in range(count):
                if taken > parts[i].length:
                    continue
                some = Shape(parts[i].blocks, taken, parts[i].sizes, parts[i].classes, 0)
                for j in range(taken):
                    some.secrets += some.blocks[j].count
                verdict = self.decide(&some, trial.depth, allowance)
                if verdict == NO or (verdict == UNKNOWN and self.is_stopped()):
                    return <Verdict>verdict
                put_off |= verdict == UNKNOWN and complete and taken == parts[i].length
        trial.put_off += put_off
        return NO if put_off else YES

    cdef Verdict try_shares(self, Trial* trial, int level) except? UNKNOWN nogil:
        cdef Verdict verdict = NO
        cdef Option* options
        cdef int i
        mark = self.arena.top
        for i in range(self.builder.options(&trial.partial, level, trial.room, &options)):
            verdict = UNKNOWN if self.is_stopped() else self.extend(trial, level, options[i].share)
            if verdict != NO:
                break
        self.arena.top = mark
        return verdict
