"""The least total of a game by classes, by branch and bound on the sizes of the classes.

A partial is given up once its parts so far, filled up as evenly as may be, cost too much by counting.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

from cobra.kernels.base.arena cimport Arena, address
from cobra.kernels.base.atomics cimport peek
from cobra.kernels.base.totals cimport NEVER, Total
from cobra.kernels.search.bounds cimport least_depth, least_total
from cobra.kernels.search.cache cimport Cache, Facts, Key, effort_of, hash_of
from cobra.kernels.search.problem cimport ENDLESS
from cobra.kernels.sizes.blocks cimport Shape
from cobra.kernels.sizes.partial cimport LABELS, Partial, Builder, Option

import numpy as np

# The state of the loop over a position's experiments.
ctypedef struct Incumbent:
    Partial partial
    Total best  # only a total below this is of interest
    Total least  # a lower bound for the experiments that did not beat `best`
    Total enough  # the loop ends once `best` is this low
    int32_t* shares  # of the experiment that achieves `best`
    int depth  # the most experiments that a play may take after that one


@cython.final
cdef class AverageSearch:
    cdef object arrays
    cdef Builder builder
    cdef Arena arena
    cdef Cache cache
    cdef int32_t* stop
    cdef int64_t budget
    cdef bint greedy  # whether the first experiment that works is taken, which gives no lower bound
    cdef int branches
    cdef const int64_t* floors  # by size: a convex bound on the total, times `branches - 1`
    cdef int32_t* moves  # shares, at the places that the cache has as moves
    cdef size_t moves_used, moves_room, most_moves
    cdef readonly int64_t positions, hits

    def __init__(self, Builder builder, Cache cache, stop, int secrets, size_t memory):
        """`memory` is for the best experiments that are known."""
        self.builder, self.arena, self.cache = builder, builder.arena, cache
        self.branches, self.most_moves = max(2, builder.labels), min(memory // 4, <size_t>1 << 30)
        # Between two powers of the branching, each leaf that is split holds so many secrets more.
        powers = self.branches ** np.arange(int(secrets).bit_length(), dtype=object)
        depths = np.searchsorted(powers[powers <= secrets].astype(np.int64), np.arange(secrets + 1), "right")
        slopes = np.where(depths > 0, (depths - 1) * (self.branches - 1) + self.branches, 0)
        floors = np.append(0, slopes.cumsum()).astype(np.int64)
        self.arrays, self.stop, self.floors = (stop, floors), <int32_t*>address(stop), <int64_t*>address(floors)

    def __dealloc__(self):
        free(self.moves)

    def bounds(self, blocks, sizes, int depth, Total beta, bint greedy, int64_t work):
        """Search for a total below `beta`, for at most so much `work`, and return the lower and upper
        bounds that are then known. No play may take more than `depth` experiments."""
        cdef Shape shape
        cdef Key key
        cdef Facts facts
        mark = self.arena.top
        self.builder.read(blocks, sizes, &shape, &key)
        self.recall(&shape, &key, depth, &facts)
        self.greedy, self.budget = greedy, self.builder.work + work
        with nogil:
            self.search(&shape, &key, &facts, depth, beta, NULL)
        self.arena.top = mark
        return facts.lower, facts.upper

    def split(self, blocks, sizes, int depth, bint exact):
        """A row of shares for each class: the best experiment, or unless `exact` the best that is
        known, or else a greedy one. None if there is none."""
        cdef Shape shape
        cdef Key key
        cdef Facts facts
        mark = self.arena.top
        order = self.builder.read(blocks, sizes, &shape, &key)
        shares = np.zeros((shape.classes + 1, self.builder.roles), np.int32)
        cdef int32_t* out = <int32_t*>address(shares)
        self.recall(&shape, &key, depth, &facts)
        if facts.move >= 0 and (facts.lower >= facts.upper or not exact):
            memcpy(out, self.moves + facts.move, 4 * shape.classes * self.builder.roles)
        else:
            self.greedy, self.budget, facts.upper = not exact, ENDLESS, NEVER
            with nogil:
                self.search(&shape, &key, &facts, depth, NEVER, out)
        self.arena.top = mark
        return shares[order] if facts.upper < NEVER else None

    cdef inline bint is_stopped(self) noexcept nogil:
        return self.builder.work > self.budget or peek(self.stop)

    cdef void recall(self, const Shape* shape, Key* key, int depth, Facts* facts) noexcept nogil:
        """A depth goes into the key only if it limits anything: every experiment parts some secrets."""
        if depth < shape.secrets - 1:
            key.depth, key.hash = depth + 1, hash_of(key.items, key.length, depth + 1)
        if self.cache.find(key, facts):
            self.hits += 1
        elif least_depth(shape.secrets, self.branches, False) > depth:
            facts[0] = Facts(NEVER, NEVER, -1, 0, 0, 0)
        else:
            facts[0] = Facts(least_total(shape.secrets, self.branches, False), NEVER, -1, 0, 0, 0)

    cdef Total search(self, const Shape* shape, const Key* key, Facts* facts, int depth, Total beta,
                        int32_t* shares) except -1 nogil:
        """Below `beta`, the least total; from there up, a lower bound. If `greedy`, some strategy's
        total. It updates `facts`, and `shares` unless NULL. Once stopped, it returns NEVER."""
        if facts.lower >= min(beta, facts.upper):
            return facts.lower
        if self.greedy and facts.upper < NEVER:
            return facts.upper
        cdef int64_t work = self.builder.work
        cdef Incumbent incumbent
        mark = self.arena.top
        incumbent.best, incumbent.least = min(beta, facts.upper), NEVER
        incumbent.enough = incumbent.best - 1 if self.greedy else facts.lower
        incumbent.shares, incumbent.depth = shares, depth - 1
        if shares == NULL:
            incumbent.shares = <int32_t*>self.arena.take(4 * shape.classes * self.builder.roles)
        self.positions += 1
        self.builder.begin(&incumbent.partial, shape)
        self.extend(&incumbent, -1, NULL)
        if incumbent.best < min(beta, facts.upper):
            facts.upper, facts.move = incumbent.best, self.keep(incumbent.shares, shape.classes)
        self.arena.top = mark
        if not (self.greedy or self.is_stopped()):
            facts.lower = min(facts.upper, max(incumbent.best, incumbent.least))
            if incumbent.best < beta:
                facts.lower = incumbent.best
        facts.effort = effort_of(self.builder.work - work)
        self.cache.learn(key, facts)
        return NEVER if self.is_stopped() else facts.upper if self.greedy else facts.lower

    cdef int32_t keep(self, const int32_t* shares, int classes) noexcept nogil:
        """The place of a copy among the moves; -1 if there is no room."""
        cdef size_t size = classes * self.builder.roles, room = 2 * (self.moves_used + size)
        cdef void* grown
        if self.moves_used + size > self.moves_room:
            grown = realloc(self.moves, 4 * room) if room <= self.most_moves else NULL
            if grown == NULL:
                return -1
            self.moves, self.moves_room = <int32_t*>grown, room
        memcpy(self.moves + self.moves_used, shares, 4 * size)
        self.moves_used += size
        return self.moves_used - size

    cdef inline int64_t evenly(self, int secrets, int parts) noexcept nogil:
        """As `floors`, for so many parts: by convexity, even ones cost least."""
        cdef int size = secrets // parts, larger = secrets % parts
        return (parts - larger) * self.floors[size] + larger * self.floors[size + 1]

    cdef inline int64_t total_of(self, int secrets, int64_t floors) noexcept nogil:
        return secrets + (floors + self.branches - 2) // (self.branches - 1)

    cdef int64_t least_with(self, const Partial* partial) noexcept nogil:
        """A bound for every way to go on: at best the rest fills up the smaller parts."""
        cdef int sizes[LABELS]
        cdef int i, j, parts = self.builder.labels, left = partial.shape.secrets
        cdef int64_t floors = 0
        for i in range(parts):
            j = i
            while j and sizes[j - 1] > partial.parts[i].secrets:
                sizes[j] = sizes[j - 1]
                j -= 1
            sizes[j] = partial.parts[i].secrets
        while <int64_t>sizes[parts - 1] * parts > left:
            parts -= 1
            floors, left = floors + self.floors[sizes[parts]], left - sizes[parts]
        return self.total_of(partial.shape.secrets, floors + self.evenly(left, parts))

    cdef int room(self, Incumbent* incumbent) noexcept nogil:
        """The largest part that an experiment may have, and still beat the best within the depth."""
        cdef int n = incumbent.partial.shape.secrets, low = n // self.branches, high = n - 1, size
        cdef int64_t bound, reach = 1
        for _ in range(incumbent.depth):
            reach *= self.branches
            if reach >= high:
                break
        high = <int>min(<int64_t>high, reach)
        while low < high:
            size = (low + high + 1) // 2
            bound = self.total_of(n, self.floors[size] + self.evenly(n - size, self.branches - 1))
            if bound < incumbent.best:
                low = size
            else:
                high, incumbent.least = size - 1, min(incumbent.least, bound)
        return low

    cdef int extend(self, Incumbent* incumbent, int level, const int32_t* share) except -1 nogil:
        """Give class `level` its share, and go on to the next."""
        cdef Partial* partial = &incumbent.partial
        cdef Option* options
        cdef int i
        mark = self.arena.top
        self.builder.give(partial, level, share)
        cdef int64_t bound = self.least_with(partial)
        if bound >= incumbent.best:
            incumbent.least = min(incumbent.least, bound)
        elif level + 1 == partial.shape.classes:
            self.attempt(incumbent)
        else:
            for i in range(self.builder.options(partial, level + 1, self.room(incumbent), &options)):
                if incumbent.best <= incumbent.enough or self.is_stopped():
                    break
                self.extend(incumbent, level + 1, options[i].share)
        self.builder.take_back(partial, level)
        self.arena.top = mark
        return 0

    cdef int attempt(self, Incumbent* incumbent) except -1 nogil:
        """Raise the bounds of a complete experiment's parts: by counting, by the cache, then by search."""
        cdef const Partial* partial = &incumbent.partial
        cdef const Shape* parts[LABELS]
        cdef Shape shapes[LABELS]
        cdef Key keys[LABELS]
        cdef Facts facts[LABELS]
        cdef int i, j, count = 0
        cdef Total total = partial.shape.secrets
        for i in range(self.builder.labels):
            if partial.parts[i].secrets == partial.shape.secrets:
                return 0  # secrets that name no symbol are not held to any room
            if partial.parts[i].secrets > 1:
                j, count = count, count + 1
                while j and parts[j - 1].secrets > partial.parts[i].secrets:
                    parts[j] = parts[j - 1]
                    j -= 1
                parts[j] = partial.parts + i
                total += least_total(parts[j].secrets, self.branches, False)
        for i in range(count):
            if total < incumbent.best:
                self.builder.normalise(parts[i], shapes + i, keys + i)
                self.recall(shapes + i, keys + i, incumbent.depth, facts + i)
                total = min(NEVER, total + facts[i].lower - least_total(parts[i].secrets, self.branches, False))
        for i in range(count):
            if total < incumbent.best:
                total -= facts[i].lower
                total = min(NEVER, total + self.search(shapes + i, keys + i, facts + i, incumbent.depth,
                                                       incumbent.best - total, NULL))
        if total < incumbent.best:
            incumbent.best = total
            memcpy(incumbent.shares, partial.shares, 4 * partial.shape.classes * self.builder.roles)
        elif self.greedy and incumbent.depth >= partial.shape.secrets:
            incumbent.enough = NEVER  # a part has no strategy, and so neither has the whole
        else:
            incumbent.least = min(incumbent.least, total)
        return 0
