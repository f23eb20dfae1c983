"""The worst case of a game by classes, searched on the sizes of the classes alone.

An experiment is built one class at a time, as how many of its symbols take each role. The blocks
whose classes are done are then already split, and each part so far is a subset of the final part.
A strategy for a set is one for its subsets too. So once a part so far is too hard for the
experiments that are left, no way of going on can help.

A few parts take nearly all the work. So a position is searched in passes, each of which allows a
part more work than the last. It fails only in a pass that has put off no experiment.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from cobra.kernels.base.arena cimport Arena, address
from cobra.kernels.base.atomics cimport peek
from cobra.kernels.search.cache cimport NEVER, Cache, Facts, Key, hash_of
from cobra.kernels.symmetry.blocks cimport PLACES, Block, Kind, Shape, count_of, renumber
from cobra.kernels.symmetry.dominance cimport Dominance
from cobra.kernels.symmetry.lines cimport HEIGHTS, Excess, Limit, add_excess, fits

import numpy as np

cdef extern from *:
    int leading_zeros "__builtin_clzll"(uint64_t) nogil

cdef enum:
    LABELS = 32
    FAVOURED = 64  # so many allowances go to the first experiment, half as many to the second, ...
    FEW_BLOCKS = 2  # of a part so far, no more are searched

cdef enum Verdict:
    NO, YES, UNKNOWN

MOST_PLACES, MOST_LABELS, MOST_HEIGHTS = PLACES, LABELS, HEIGHTS

# A block with a role for each place. Its classes are numbered `class * roles + role`.
ctypedef struct Piece:
    Block block
    int32_t label

# An experiment under construction.
ctypedef struct Draft:
    const Shape* shape
    int depth  # left after it
    int64_t room  # the most secrets that so many experiments can part
    const Piece* pieces
    const int32_t* first_piece  # by the last class that a piece needs
    int32_t* shares  # for each class and role, how many symbols
    int32_t* used  # by role
    Shape* parts  # by label, so far
    int64_t allowance  # the work that one part may take in this pass
    int put_off  # how many experiments need more
    const Limit* limit  # NULL if lines bound nothing at this depth
    Excess* excess  # by class and label: of the parts once that class is done
    Excess* to_come  # by class: the least that the blocks of later classes will add

ctypedef struct Option:
    int64_t spread
    const int32_t* share


cdef int by_spread(const void* first, const void* second) noexcept nogil:
    cdef const Option* a = <const Option*>first
    cdef const Option* b = <const Option*>second
    if a.spread != b.spread:
        return -1 if a.spread < b.spread else 1
    return -1 if a.share < b.share else 1


@cython.final
cdef class SizeSearch:
    cdef object arrays, list_shares
    cdef Arena arena
    cdef Cache cache
    cdef Dominance dominance
    cdef const Kind* kinds
    cdef const int32_t* outcomes
    cdef const int32_t* totals
    cdef const Limit* limits
    cdef int limited  # the depths that have a limit
    cdef int roles, labels, cases, options
    cdef int twins[2]
    cdef const int32_t** shares_of
    cdef int32_t* share_counts
    cdef int32_t* stop
    cdef int64_t budget, first_allowance
    cdef readonly int64_t work, positions, hits, line_cuts, dominated

    def __init__(self, Cache cache, stop, kinds, outcomes, totals, twins, int symbols, list_shares,
                 int64_t first_allowance, limits, Dominance dominance):
        """All arrays are int32. `outcomes[kind]` has a label for each choice of roles, the first
        place varying fastest. `totals` has a row for each allowed count of symbols by role.
        Exchanging the two roles in `twins`, which may be the same, changes no partition.

        `list_shares(size)` gives the ways to share out a class among the roles, evenest first.
        `limits` has the fields of a Limit for the lowest depths. `dominance` may be None.
        """
        self.arena, self.cache, self.list_shares = Arena(), cache, list_shares
        self.arrays = [stop, kinds, outcomes, totals, limits]
        self.limits, self.limited = <Limit*>address(limits), len(limits)
        self.stop, self.kinds = <int32_t*>address(stop), <Kind*>address(kinds)
        self.outcomes, self.totals = <int32_t*>address(outcomes), <int32_t*>address(totals)
        self.labels, self.cases = outcomes.max() + 1, outcomes.shape[1]
        self.options, self.roles = totals.shape
        self.twins[0], self.twins[1] = twins
        self.first_allowance, self.dominance = first_allowance, dominance
        self.shares_of = <const int32_t**>self.arena.zeros((symbols + 1) * sizeof(void*))
        self.share_counts = <int32_t*>self.arena.take((symbols + 1) * 4)

    def split(self, blocks, sizes, int depth, int64_t work):
        """An experiment that starts a strategy of at most `depth`, and the depth left after it.

        The experiment is a row of shares for each class. False if there is none; None if the
        search was stopped or would take more `work`. `blocks` has a row for each Block.
        """
        cdef Shape given = Shape(<Block*>address(blocks), len(blocks), <int32_t*>address(sizes),
                                 len(sizes), blocks[:, -1].sum()), shape
        cdef Facts facts
        cdef Key key
        cdef Verdict verdict
        self.budget = self.work + work
        mark = self.arena.top
        cdef const int32_t* numbers = renumber(&given, self.kinds, &shape, self.arena)
        self.write_key(&shape, &key)
        if self.cache.find(&key, &facts):
            depth = min(depth, facts.upper)
        shares = np.zeros((shape.classes + 1, self.roles), np.int32)
        cdef int32_t* out = <int32_t*>address(shares)
        with nogil:
            verdict = self.search(&shape, &key, depth, out)
        order = [numbers[i] for i in range(given.classes)]
        self.arena.top = mark
        return (shares[order], depth - 1) if verdict == YES else False if verdict == NO else None

    cdef int write_key(self, const Shape* shape, Key* key) except -1 nogil:
        cdef int32_t* items = <int32_t*>self.arena.take((shape.classes + (1 + PLACES) * shape.length) * 4)
        cdef int i, j, length = shape.classes
        memcpy(items, shape.sizes, length * 4)
        for i in range(shape.length):
            items[length] = shape.blocks[i].kind
            for j in range(self.kinds[shape.blocks[i].kind].places):
                length += 1
                items[length] = shape.blocks[i].classes[j]
            length += 1
        key[0] = Key(items, shape.classes, length, 0, hash_of(items, length, 0))
        return 0

    cdef inline bint is_stopped(self) noexcept nogil:
        return self.work > self.budget or peek(self.stop)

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
        self.work += 8 + part.length
        renumber(part, self.kinds, &shape, self.arena)
        self.write_key(&shape, &key)
        if not self.cache.find(&key, &facts):
            facts = Facts(0, NEVER, -1, 0, 0, 0)
        if not facts.lower <= depth < facts.upper:
            verdict = YES if facts.upper <= depth else NO
            self.hits += 1
        elif allowance:
            verdict = self.compare(&key, depth)
        if verdict == UNKNOWN and allowance > (facts.missed if facts.width == depth else 0):
            self.budget = min(budget, self.work + allowance)
            verdict = self.search(&shape, &key, depth, <int32_t*>self.arena.take(4 * shape.classes * self.roles))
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
        cdef Facts facts = Facts(0 if solvable else depth + 1, depth if solvable else NEVER, -1, 0,
                                 64 - leading_zeros(work + 1), 0)
        self.cache.learn(key, &facts)

    cdef Verdict search(self, const Shape* shape, const Key* key, int depth, int32_t* shares) except? UNKNOWN nogil:
        """UNKNOWN if it was stopped. With YES, `shares` holds the experiment."""
        cdef Draft draft = Draft(shape, depth - 1, depth > 0, NULL, NULL, shares, NULL, NULL, self.first_allowance, 0,
                                 NULL, NULL, NULL)
        cdef int64_t work = self.work
        cdef int i
        self.positions += 1
        for i in range(draft.depth):
            draft.room = min(draft.room * self.labels, shape.secrets)
        # A part that holds every secret has gained nothing.
        draft.room = min(draft.room, shape.secrets - 1)
        if draft.room * self.labels < shape.secrets:
            return NO
        if draft.depth < self.limited:
            draft.limit = self.limits + draft.depth
        self.prepare(&draft)
        cdef Verdict verdict = self.extend(&draft, -1, NULL)
        while verdict == NO and draft.put_off:
            draft.allowance, draft.put_off = 4 * draft.allowance, 0
            verdict = self.extend(&draft, -1, NULL)
        if verdict != UNKNOWN:
            self.learn(key, depth, verdict == YES, self.work - work)
            if self.dominance is not None:
                self.dominance.add(key, depth, verdict == YES)
        return verdict

    cdef int prepare(self, Draft* draft) except -1 nogil:
        """List the pieces of every block. Those of blocks that need no class come first."""
        cdef const Shape* shape = draft.shape
        cdef size_t most = <size_t>shape.length * self.cases
        cdef Piece* pieces = <Piece*>self.arena.take(most * sizeof(Piece))
        cdef int32_t* first = <int32_t*>self.arena.take((shape.classes + 2) * 4)
        cdef Block* blocks = <Block*>self.arena.take(self.labels * most * sizeof(Block))
        cdef int i, j, last, level, count = 0
        draft.excess = <Excess*>self.arena.take((shape.classes + 1) * self.labels * sizeof(Excess)) + self.labels
        draft.to_come = <Excess*>self.arena.zeros((shape.classes + 1) * sizeof(Excess)) + 1
        for level in range(-1, shape.classes):
            first[level + 1] = count
            for i in range(shape.length):
                last = -1
                for j in range(self.kinds[shape.blocks[i].kind].places):
                    last = max(last, shape.blocks[i].classes[j])
                if last == level:
                    count += self.cut(shape.blocks + i, pieces + count)
                elif last > level and draft.limit != NULL:
                    add_excess(draft.to_come + level, shape.blocks + i, self.kinds + shape.blocks[i].kind,
                               shape.sizes, draft.limit, self.roles)
        first[shape.classes + 1] = count
        draft.pieces, draft.first_piece = pieces, first + 1
        draft.used = <int32_t*>self.arena.zeros(self.roles * 4)
        draft.parts = <Shape*>self.arena.take(self.labels * sizeof(Shape))
        for i in range(self.labels):
            draft.parts[i] = Shape(blocks + i * most, 0, draft.shares, shape.classes * self.roles, 0)
        self.work += count
        return 0

    cdef int cut(self, const Block* block, Piece* pieces) noexcept nogil:
        """Write a block's pieces, each once; returns how many."""
        cdef const Kind* kind = self.kinds + block.kind
        cdef int32_t* classes
        cdef int case, j, rest, count = 0
        for case in range(self.cases):
            pieces[count] = Piece(block[0], self.outcomes[block.kind * self.cases + case])
            classes, rest = pieces[count].block.classes, case
            for j in range(kind.places):
                classes[j], rest = classes[j] * self.roles + rest % self.roles, rest // self.roles
                if kind.unordered >> j & 1 and classes[j] < classes[j - 1]:
                    break
            else:
                count += rest == 0
        return count

    cdef Verdict extend(self, Draft* draft, int level, const int32_t* share) except? UNKNOWN nogil:
        """Give class `level` its share, and go on to the next. Class -1 stands for the start."""
        cdef int32_t lengths[LABELS]
        cdef int32_t counts[LABELS]
        cdef Shape* part
        cdef Block block
        cdef int i
        for i in range(self.labels):
            lengths[i], counts[i] = draft.parts[i].length, draft.parts[i].secrets
        for i in range(self.roles if share else 0):
            draft.shares[level * self.roles + i] = share[i]
            draft.used[i] += share[i]
        for i in range(draft.first_piece[level], draft.first_piece[level + 1]):
            block, part = draft.pieces[i].block, draft.parts + draft.pieces[i].label
            block.count = count_of(&block, self.kinds + block.kind, draft.shares)
            if block.count:
                part.blocks[part.length] = block
                part.length, part.secrets = part.length + 1, part.secrets + block.count
        cdef bint complete = level + 1 == draft.shape.classes
        cdef Verdict verdict = self.judge(draft, counts, complete) if self.has_room(draft, level, lengths) else NO
        if verdict == YES and not complete:
            verdict = self.try_shares(draft, level + 1)
        for i in range(self.roles if share else 0):
            draft.used[i] -= share[i]
        for i in range(self.labels):
            draft.parts[i].length, draft.parts[i].secrets = lengths[i], counts[i]
        return verdict

    cdef bint has_room(self, Draft* draft, int level, const int32_t* before) noexcept nogil:
        """Whether lines allow the parts, each of which had so many blocks before this class."""
        cdef Excess* excess = draft.excess + level * self.labels
        cdef const Block* block
        cdef int i, label
        if draft.limit == NULL:
            return True
        if level < 0:
            memset(excess, 0, self.labels * sizeof(Excess))
        else:
            memcpy(excess, excess - self.labels, self.labels * sizeof(Excess))
        for label in range(self.labels):
            for i in range(before[label], draft.parts[label].length):
                block = draft.parts[label].blocks + i
                add_excess(excess + label, block, self.kinds + block.kind, draft.shares, draft.limit, 1)
        if fits(excess, self.labels, draft.to_come + level, draft.limit):
            return True
        self.line_cuts += 1
        return False

    cdef Verdict judge(self, Draft* draft, const int32_t* before, bint complete) except? UNKNOWN nogil:
        """Whether to go on with a draft, or if it is complete whether it works. Largest parts first."""
        cdef Shape parts[LABELS]
        cdef int i, label, verdict, count = 0, open = 0
        for label in range(self.labels):
            if draft.parts[label].secrets > draft.room:
                return NO
            if complete or draft.parts[label].secrets > before[label]:
                i, count = count, count + 1
                while i and parts[i - 1].secrets < draft.parts[label].secrets:
                    parts[i] = parts[i - 1]
                    i -= 1
                parts[i] = draft.parts[label]
        for i in range(count):
            verdict = self.decide(parts + i, draft.depth, 0)
            if verdict == NO:
                return NO
            parts[open] = parts[i]
            open += verdict == UNKNOWN
        mark = self.arena.top
        verdict = self.search_by_blocks(draft, parts, open, complete)
        self.arena.top = mark
        return <Verdict>verdict

    cdef Verdict search_by_blocks(self, Draft* draft, Shape* parts, int count, bint complete) except? UNKNOWN nogil:
        """Search the largest block of each part, then the largest two, and so on.

        The work grows steeply with the blocks, and a part often fails by a few of them.
        """
        cdef Shape some
        cdef int i, j, taken, verdict, longest = 0
        cdef int64_t allowance = draft.allowance * max(1, FAVOURED // (1 + draft.put_off))
        cdef bint put_off = False
        for i in range(count):
            some = parts[i]
            renumber(&some, self.kinds, parts + i, self.arena)
            longest = max(longest, some.length)
        for taken in range(1, 1 + (longest if complete else min(longest, <int>FEW_BLOCKS))):
            for i in range(count):
                if taken > parts[i].length:
                    continue
                some = Shape(parts[i].blocks, taken, parts[i].sizes, parts[i].classes, 0)
                for j in range(taken):
                    some.secrets += some.blocks[j].count
                verdict = self.decide(&some, draft.depth, allowance)
                if verdict == NO or (verdict == UNKNOWN and self.is_stopped()):
                    return <Verdict>verdict
                put_off |= verdict == UNKNOWN and complete and taken == parts[i].length
        draft.put_off += put_off
        return NO if put_off else YES

    cdef Verdict try_shares(self, Draft* draft, int level) except? UNKNOWN nogil:
        """Try each way to share out a class, those that leave the evenest parts first."""
        cdef int i, count = 0, size = draft.shape.sizes[level]
        cdef Verdict verdict = NO
        if self.shares_of[size] == NULL:
            self.fetch_shares(size)
        mark = self.arena.top
        cdef Option* options = <Option*>self.arena.take(self.share_counts[size] * sizeof(Option))
        cdef const int64_t* slopes = self.slopes(draft, level)
        for i in range(self.share_counts[size]):
            options[count].share = self.shares_of[size] + i * self.roles
            options[count].spread = self.spread(draft, level, options[count].share, slopes)
            count += options[count].spread >= 0
        self.work += self.share_counts[size]
        qsort(options, count, sizeof(Option), by_spread)
        for i in range(count):
            if self.is_stopped():
                verdict = UNKNOWN
            else:
                verdict = self.extend(draft, level, options[i].share)
            if verdict != NO:
                break
        self.arena.top = mark
        return verdict

    cdef int fetch_shares(self, int size) except -1 with gil:
        shares = self.list_shares(size)
        self.arrays.append(shares)
        self.shares_of[size], self.share_counts[size] = <int32_t*>address(shares), len(shares)
        return 0

    cdef void add_pieces(self, const Draft* draft, int level, int64_t* counts) noexcept nogil:
        """To each label's count, add the secrets that the share of this class gives it."""
        cdef const Piece* piece
        cdef int i
        for i in range(draft.first_piece[level], draft.first_piece[level + 1]):
            piece = draft.pieces + i
            counts[piece.label] += count_of(&piece.block, self.kinds + piece.block.kind, draft.shares)

    cdef const int64_t* slopes(self, Draft* draft, int level) except? NULL nogil:
        """By role and label, what each symbol of the class adds; NULL if a secret names two."""
        cdef const Block* block
        cdef int i, j, named
        for i in range(draft.shape.length):
            block, named = draft.shape.blocks + i, 0
            for j in range(self.kinds[block.kind].places):
                named += block.classes[j] == level
            if named > 1:
                return NULL
        cdef int64_t* slopes = <int64_t*>self.arena.zeros(self.roles * self.labels * 8)
        for i in range(self.roles):
            for j in range(self.roles):
                draft.shares[level * self.roles + j] = i == j
            self.add_pieces(draft, level, slopes + i * self.labels)
        return slopes

    cdef inline int64_t spread(self, Draft* draft, int level, const int32_t* share,
                               const int64_t* slopes) noexcept nogil:
        """The sum of the parts' squared sizes with this share; -1 if it cannot work, or mirrors another."""
        cdef int64_t counts[LABELS]
        cdef int64_t count, total = 0
        cdef int label, role
        if level == 0 and share[self.twins[0]] < share[self.twins[1]]:
            return -1
        if slopes == NULL:
            memcpy(draft.shares + level * self.roles, share, self.roles * 4)
            self.add_pieces(draft, level, <int64_t*>memset(counts, 0, self.labels * 8))
        for label in range(self.labels):
            count = draft.parts[label].secrets + (counts[label] if slopes == NULL else 0)
            for role in range(0 if slopes == NULL else self.roles):
                count += share[role] * slopes[role * self.labels + label]
            if count > draft.room:
                return -1
            total += count * count
        return total if self.is_allowed(draft.used, share) else -1

    cdef bint is_allowed(self, const int32_t* used, const int32_t* share) noexcept nogil:
        """Whether the other symbols can make up some allowed total."""
        cdef int option, role
        for option in range(self.options):
            for role in range(self.roles):
                if used[role] + share[role] > self.totals[option * self.roles + role]:
                    break
            else:
                return True
        return False
