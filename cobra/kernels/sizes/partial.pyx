"""Builds an experiment one class at a time, as how many of its symbols take each role.

The blocks whose classes are done are then already split, and each part so far is a subset of the
final part.
"""

cimport cython
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from cobra.kernels.base.arena cimport address
from cobra.kernels.search.cache cimport hash_of
from cobra.kernels.sizes.blocks cimport PLACES, count_of, renumber

MOST_PLACES, MOST_LABELS = PLACES, LABELS


cdef int by_spread(const void* first, const void* second) noexcept nogil:
    cdef const Option* a = <const Option*>first
    cdef const Option* b = <const Option*>second
    if a.spread != b.spread:
        return -1 if a.spread < b.spread else 1
    return -1 if a.share < b.share else 1


@cython.final
cdef class Builder:
    def __init__(self, kinds, outcomes, totals, twins, int symbols, list_shares):
        """All arrays are int32. `outcomes[kind]` has a label for each choice of roles, the first
        place varying fastest. `totals` has a row for each allowed count of symbols by role.
        Exchanging the two roles in `twins`, which may be the same, changes no partition.

        `list_shares(size)` gives the ways to share out a class among the roles, evenest first.
        """
        self.arena, self.memory, self.list_shares = Arena(), Arena(), list_shares
        self.arrays, self.kinds = [kinds, outcomes, totals], <Kind*>address(kinds)
        self.outcomes, self.totals = <int32_t*>address(outcomes), <int32_t*>address(totals)
        self.labels, self.cases = outcomes.max() + 1, outcomes.shape[1]
        self.allowed, self.roles = totals.shape
        self.twins[0], self.twins[1] = twins
        self.shares_of = <const int32_t**>self.memory.zeros((symbols + 1) * sizeof(void*))
        self.share_counts = <int32_t*>self.memory.take((symbols + 1) * 4)

    cdef object read(self, blocks, sizes, Shape* shape, Key* key):
        """As `normalise`, from a row for each Block. Returns each class's new number, or -1."""
        cdef Shape given = Shape(<Block*>address(blocks), len(blocks), <int32_t*>address(sizes),
                                 len(sizes), blocks[:, -1].sum())
        cdef const int32_t* numbers = renumber(&given, self.kinds, shape, self.arena)
        self.write_key(shape, key)
        return [numbers[i] for i in range(given.classes)]

    cdef int normalise(self, const Shape* given, Shape* shape, Key* key) except -1 nogil:
        self.work += 8 + given.length
        renumber(given, self.kinds, shape, self.arena)
        return self.write_key(shape, key)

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

    cdef int last_class(self, const Block* block) noexcept nogil:
        cdef int place, last = -1
        for place in range(self.kinds[block.kind].places):
            last = max(last, block.classes[place])
        return last

    cdef int begin(self, Partial* partial, const Shape* shape) except -1 nogil:
        """List the pieces of every block. Those of blocks that need no class come first."""
        cdef size_t most = <size_t>shape.length * self.cases
        cdef Piece* pieces = <Piece*>self.arena.take(most * sizeof(Piece))
        cdef int32_t* first = <int32_t*>self.arena.take((shape.classes + 2) * 4)
        cdef Block* blocks = <Block*>self.arena.take(self.labels * most * sizeof(Block))
        cdef int i, level, count = 0
        for level in range(-1, shape.classes):
            first[level + 1] = count
            for i in range(shape.length):
                if self.last_class(shape.blocks + i) == level:
                    count += self.cut(shape.blocks + i, pieces + count)
        first[shape.classes + 1] = count
        partial.shape, partial.pieces, partial.first_piece = shape, pieces, first + 1
        partial.shares = <int32_t*>self.arena.take(shape.classes * self.roles * 4)
        partial.used = <int32_t*>self.arena.zeros(self.roles * 4)
        partial.parts = <Shape*>self.arena.take(self.labels * sizeof(Shape))
        partial.before = <Extent*>self.arena.take((shape.classes + 1) * self.labels * sizeof(Extent)) + self.labels
        for i in range(self.labels):
            partial.parts[i] = Shape(blocks + i * most, 0, partial.shares, shape.classes * self.roles, 0)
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

    cdef void give(self, Partial* partial, int level, const int32_t* share) noexcept nogil:
        """Give a class its share, and so split the blocks that waited only for it."""
        cdef Shape* part
        cdef Block block
        cdef int i
        for i in range(self.labels):
            partial.before[level * self.labels + i] = Extent(partial.parts[i].length, partial.parts[i].secrets)
        for i in range(self.roles if share else 0):
            partial.shares[level * self.roles + i] = share[i]
            partial.used[i] += share[i]
        for i in range(partial.first_piece[level], partial.first_piece[level + 1]):
            block, part = partial.pieces[i].block, partial.parts + partial.pieces[i].label
            block.count = count_of(&block, self.kinds + block.kind, partial.shares)
            if block.count:
                part.blocks[part.length] = block
                part.length, part.secrets = part.length + 1, part.secrets + block.count

    cdef void take_back(self, Partial* partial, int level) noexcept nogil:
        cdef const Extent* before = partial.before + level * self.labels
        cdef int i
        for i in range(self.roles if level >= 0 else 0):
            partial.used[i] -= partial.shares[level * self.roles + i]
        for i in range(self.labels):
            partial.parts[i].length, partial.parts[i].secrets = before[i].length, before[i].secrets

    cdef int options(self, Partial* partial, int level, int64_t room, Option** found) except -1 nogil:
        """The ways to share out a class that leave no part above `room`, those that leave the
        evenest parts first; returns how many."""
        cdef int i, count = 0, size = partial.shape.sizes[level]
        if self.shares_of[size] == NULL:
            self.fetch_shares(size)
        cdef Option* options = <Option*>self.arena.take(self.share_counts[size] * sizeof(Option))
        cdef const int64_t* slopes = self.slopes(partial, level)
        for i in range(self.share_counts[size]):
            options[count].share = self.shares_of[size] + i * self.roles
            options[count].spread = self.spread(partial, level, room, options[count].share, slopes)
            count += options[count].spread >= 0
        self.work += self.share_counts[size]
        # Without pieces all spreads are equal.
        if partial.first_piece[level] < partial.first_piece[level + 1]:
            qsort(options, count, sizeof(Option), by_spread)
        found[0] = options
        return count

    cdef int fetch_shares(self, int size) except -1 with gil:
        shares = self.list_shares(size)
        self.arrays.append(shares)
        self.shares_of[size], self.share_counts[size] = <int32_t*>address(shares), len(shares)
        return 0

    cdef void add_pieces(self, const Partial* partial, int level, int64_t* counts) noexcept nogil:
        """To each label's count, add the secrets that the share of this class gives it."""
        cdef const Piece* piece
        cdef int i
        for i in range(partial.first_piece[level], partial.first_piece[level + 1]):
            piece = partial.pieces + i
            counts[piece.label] += count_of(&piece.block, self.kinds + piece.block.kind, partial.shares)

    cdef const int64_t* slopes(self, Partial* partial, int level) except? NULL nogil:
        """By role and label, what each symbol of the class adds; NULL if a secret names two."""
        cdef const Block* block
        cdef int i, j, named
        for i in range(partial.shape.length):
            block, named = partial.shape.blocks + i, 0
            for j in range(self.kinds[block.kind].places):
                named += block.classes[j] == level
            if named > 1:
                return NULL
        cdef int64_t* slopes = <int64_t*>self.arena.zeros(self.roles * self.labels * 8)
        for i in range(self.roles):
            for j in range(self.roles):
                partial.shares[level * self.roles + j] = i == j
            self.add_pieces(partial, level, slopes + i * self.labels)
        return slopes

    cdef inline int64_t spread(self, Partial* partial, int level, int64_t room, const int32_t* share,
                               const int64_t* slopes) noexcept nogil:
        """The sum of the parts' squared sizes with this share; -1 if it cannot work, or mirrors another."""
        cdef int64_t counts[LABELS]
        cdef int64_t count, total = 0
        cdef int label, role, labels = self.labels, roles = self.roles
        if level == 0 and share[self.twins[0]] < share[self.twins[1]]:
            return -1
        if slopes == NULL:
            memcpy(partial.shares + level * roles, share, roles * 4)
            self.add_pieces(partial, level, <int64_t*>memset(counts, 0, labels * 8))
        for label in range(labels):
            count = partial.parts[label].secrets
            if slopes == NULL:
                count += counts[label]
            else:
                # Every game has two roles or more, and most have just two.
                count += share[0] * slopes[label] + share[1] * slopes[labels + label]
                for role in range(2, roles):
                    count += share[role] * slopes[role * labels + label]
            if count > room:
                return -1
            total += count * count
        return total if self.is_allowed(partial.used, share) else -1

    cdef bint is_allowed(self, const int32_t* used, const int32_t* share) noexcept nogil:
        """Whether the other symbols can make up some allowed total."""
        cdef int option, role
        for option in range(self.allowed):
            for role in range(self.roles):
                if used[role] + share[role] > self.totals[option * self.roles + role]:
                    break
            else:
                return True
        return False
