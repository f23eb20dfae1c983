"""Exhaustive search for a design within a budget.

Some experiment must split each clash, so the search branches on the separators of the hardest one.
It looks only at a pool of clashes, which relaxes the problem; a design that satisfies the pool is
checked in full, and clashes that it leaves join the pool.

A branch that fails shows that no design at all holds its experiments. The later branches therefore
leave that experiment out, with its images under the symmetries that fix what was chosen before.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint16_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from cobra.kernels.base.arena cimport Arena, address
from cobra.kernels.base.bits cimport count_bits, lowest_bit
from cobra.kernels.design.confusion cimport Clash, Confusion, Meter
from cobra.kernels.symmetry.group cimport Group, Subgroup
from cobra.kernels.base.sets cimport ascending, group_by_label

import numpy as np

cpdef enum Status:
    REFUTED
    FOUND
    # The work ran out, or the pool is full: nothing is known.
    CUT

cdef enum:
    MOST_CHOSEN = 200
    LEARNT_AT_ONCE = 4
    COMPARED = 24
    SIEVE = 8

LONGEST = MOST_CHOSEN

ctypedef struct Pair:
    int32_t one, other

ctypedef struct Demand:
    int32_t separators  # only to sort by
    int32_t clash
    int32_t lack  # how many more experiments must separate it

ctypedef struct Node:
    int depth
    int64_t budget
    int left  # the most experiments that the budget buys
    uint64_t* allowed
    Demand* demands
    int count
    int pooled  # how many of the pool's clashes it has seen
    Subgroup* group
    # Classes of secrets that the experiments so far leave together, if large enough to matter.
    int32_t* crowded
    int32_t* starts
    int classes


cdef inline bint has(const uint64_t* bits, int i) noexcept nogil:
    return bits[i >> 6] >> (i & 63) & 1


cdef inline void discard(uint64_t* bits, int i) noexcept nogil:
    bits[i >> 6] &= ~(1ULL << (i & 63))


cdef inline bint intersect(uint64_t* bits, const uint64_t* other, int words) noexcept nogil:
    cdef uint64_t rest = 0
    cdef int i
    for i in range(words):
        bits[i] &= other[i]
        rest |= bits[i]
    return rest != 0


cdef inline int common(const uint64_t* bits, const uint64_t* other, int words) noexcept nogil:
    cdef int i, count = 0
    for i in range(words):
        count += count_bits(bits[i] & other[i])
    return count


@cython.final
cdef class Exhaustion:
    """One thread's search. Sets of experiments are rows of bits, in uint64 words."""

    cdef Confusion check
    cdef Meter meter
    cdef Group symmetry
    cdef Arena memory
    cdef object arrays
    cdef const int64_t* costs
    cdef const uint64_t* partners
    cdef int64_t cheapest, dearest, until
    cdef int words, parts, size, shared, length
    cdef readonly int room
    # For each clash in the pool, how many experiments must split it, and which ones do.
    cdef int32_t* needs
    cdef uint64_t* separators
    cdef int32_t* tally
    cdef int32_t* orbit
    cdef uint64_t* sifted
    cdef int32_t chosen[MOST_CHOSEN]

    def __init__(self, table, spare, goal, costs, int parts, Group symmetry, Meter meter):
        """No experiment has more than `parts` outcomes. `symmetry` may be None."""
        self.check = Confusion(table, spare, goal, meter)
        self.meter, self.symmetry = meter, symmetry
        self.memory, self.arrays, self.costs = Arena(), costs, <int64_t*>address(costs)
        self.cheapest, self.dearest, self.parts = costs.min(), costs.max(), parts
        self.words = (len(costs) + 63) // 64
        self.room = min(1 << 14, max(1 << 9, (1 << 22) // self.words))
        self.needs = <int32_t*>self.memory.take(self.room * sizeof(int32_t))
        self.separators = <uint64_t*>self.memory.take(sizeof(uint64_t) * self.room * self.words)
        self.tally = <int32_t*>self.memory.zeros(parts * sizeof(int32_t))
        self.sifted = <uint64_t*>self.memory.take(self.words * sizeof(uint64_t))
        self.orbit = <int32_t*>self.memory.take(len(costs) * sizeof(int32_t))

    cdef inline uint64_t* row(self, int clash) noexcept nogil:
        return self.separators + <size_t>clash * self.words

    cdef void pool(self, Clash clash) noexcept nogil:
        cdef size_t i, count = self.check.experiments
        cdef const uint16_t* one = self.check.table + clash.secrets[0] * count
        cdef const uint16_t* other
        cdef uint64_t* bits = <uint64_t*>memset(self.row(self.size), 0, self.words * 8)
        cdef int k
        for k in range(1, clash.size):
            other = self.check.table + clash.secrets[k] * count
            for i in range(count):
                bits[i >> 6] |= <uint64_t>(one[i] != other[i]) << (i & 63)
        self.needs[self.size] = self.check.lack(clash)
        self.size += 1

    cdef int learn(self, int depth) except -1 nogil:
        """Pool the hardest of some clashes that the chosen experiments leave; False if none is."""
        cdef Clash found[LEARNT_AT_ONCE]
        cdef int i, count, separators, hardest = 0, fewest = self.check.experiments + 1
        self.check.clear()
        for i in range(depth):
            self.check.add(self.chosen[i])
        count = self.check.find(found, LEARNT_AT_ONCE)
        for i in range(count):
            self.pool(found[i])
            self.size -= 1
            separators = common(self.row(self.size), self.row(self.size), self.words)
            if separators < fewest:
                hardest, fewest = i, separators
        if count:
            self.pool(found[hardest])
        self.meter.spend(<int64_t>(count + 1) * self.check.experiments)
        return count > 0

    cdef inline bint demand(self, Node* node, int clash, int lack) noexcept nogil:
        """False if it cannot be met. A clash that needs every experiment left narrows the choice."""
        node.demands[node.count].clash, node.demands[node.count].lack = clash, lack
        node.count += lack > 0
        if lack <= 0 or lack < node.left:
            return True
        return lack == node.left and intersect(node.allowed, self.row(clash), self.words)

    cdef bint catch_up(self, Node* node) noexcept nogil:
        cdef int i, lack
        while node.pooled < self.size:
            lack = self.needs[node.pooled]
            for i in range(node.depth):
                lack -= has(self.row(node.pooled), self.chosen[i])
            node.pooled += 1
            if not self.demand(node, node.pooled - 1, lack):
                return False
        return True

    cdef int begin(self, Node* node, int depth, int64_t budget) except -1 nogil:
        node.depth, node.budget = depth, budget
        node.left = budget if self.cheapest == 1 else budget // self.cheapest
        node.allowed = <uint64_t*>self.memory.take(self.words * sizeof(uint64_t))
        node.demands = <Demand*>self.memory.take((self.room + 1) * sizeof(Demand))
        node.count = node.pooled = node.classes = 0
        node.group = NULL
        return 0

    cdef int refine(self, Node* node, int experiment) except -1 nogil:
        """Split the node's classes by an experiment. Two more could split the small ones."""
        cdef const int32_t* crowded = node.crowded
        cdef const int32_t* starts = node.starts
        cdef int c, i, size, made, classes = node.classes, total = starts[classes]
        cdef int32_t* labels = <int32_t*>self.memory.take(4 * sizeof(int32_t) * (total + 1))
        cdef int32_t* grouped = labels + total + 1
        cdef int32_t* cuts = grouped + total + 1
        node.crowded = <int32_t*>self.memory.take(total * sizeof(int32_t))
        node.starts = <int32_t*>self.memory.take((total + 1) * sizeof(int32_t))
        node.classes = node.starts[0] = 0
        for c in range(classes):
            size = starts[c + 1] - starts[c]
            for i in range(size):
                labels[i] = self.check.table[
                    <size_t>crowded[starts[c] + i] * self.check.experiments + experiment]
            made = group_by_label(crowded + starts[c], labels, size, self.tally, grouped, cuts,
                                  cuts + total + 1)
            for i in range(made):
                size = cuts[i + 1] - cuts[i]
                if size > <int64_t>self.parts * self.parts:
                    memcpy(node.crowded + node.starts[node.classes], grouped + cuts[i], 4 * size)
                    node.starts[node.classes + 1] = node.starts[node.classes] + size
                    node.classes += 1
        return self.meter.spend(8 * total)

    cdef int spread(self, Node* node) except -1 nogil:
        """Order is free, so every later experiment must leave parts that the others can split."""
        cdef int c, i, experiment, largest
        cdef int64_t reach = 1
        cdef const uint16_t* column
        for i in range(node.left - 1):
            reach = min(reach * self.parts, self.check.secrets)
        for c in range(node.classes):
            if node.starts[c + 1] - node.starts[c] <= reach:
                continue
            for experiment in range(self.check.experiments):
                if not has(node.allowed, experiment):
                    continue
                column, largest = self.check.table + experiment, 0
                for i in range(node.starts[c], node.starts[c + 1]):
                    self.tally[column[<size_t>node.crowded[i] * self.check.experiments]] += 1
                for i in range(self.parts):
                    largest, self.tally[i] = max(largest, self.tally[i]), 0
                if largest > reach:
                    discard(node.allowed, experiment)
                self.meter.spend(2 * (node.starts[c + 1] - node.starts[c]) + self.parts)
        return 0

    cdef int hardest(self, Node* node) except -1 nogil:
        """Narrow the choice by the budget and by counting; then the clash to branch on."""
        cdef int i, separators, clash = 0, fewest = self.check.experiments + 1
        if node.budget < self.dearest:
            for i in range(self.check.experiments):
                if self.costs[i] > node.budget:
                    discard(node.allowed, i)
            self.meter.spend(self.check.experiments)
        if node.left > 2:
            self.spread(node)
        for i in range(min(node.count, COMPARED if node.left > 1 else 1)):
            separators = common(node.allowed, self.row(node.demands[i].clash), self.words)
            if separators < fewest:
                clash, fewest = node.demands[i].clash, separators
            self.meter.spend(3 * self.words)
        return clash

    cdef int exclude(self, Node* node, int experiment) noexcept nogil:
        """Disallow an orbit, as far as allowed experiments lead, list it, and return its size."""
        cdef int g, image, done = 0, size = 1
        discard(node.allowed, experiment)
        self.orbit[0] = experiment
        while node.group != NULL and done < size:
            for g in range(node.group.count):
                image = node.group.generators[g][self.orbit[done]]
                if has(node.allowed, image):
                    discard(node.allowed, image)
                    self.orbit[size] = image
                    size += 1
            done += 1
        return size

    cdef bint lacks_last(self, const Node* node, int experiment) noexcept nogil:
        """Whether no one experiment separates all that this one leaves: the search's inner loop."""
        cdef const uint64_t* rows[SIEVE]
        cdef const uint64_t* source = node.allowed
        cdef uint64_t* left = self.sifted
        cdef uint64_t bits, rest
        cdef int word, j, count, i = 0, words = self.words
        while True:
            count = 0
            while count < SIEVE and i < node.count:
                rows[count] = self.row(node.demands[i].clash)
                count += node.demands[i].lack > has(rows[count], experiment)
                i += 1
            if count < SIEVE:
                return False
            rest = 0
            for word in range(words):
                bits = source[word]
                for j in range(SIEVE):
                    bits &= rows[j][word]
                left[word] = bits
                rest |= bits
            self.meter.spent += 20 + words
            if not rest:
                return True
            source = left

    cdef int descend(self, const Node* parent, int experiment) except -1 nogil:
        cdef Node node
        cdef int i, clash
        if parent.left == 2 and self.lacks_last(parent, experiment):
            return REFUTED
        self.chosen[parent.depth] = experiment
        self.begin(&node, parent.depth + 1, parent.budget - self.costs[experiment])
        memcpy(node.allowed, parent.allowed, self.words * sizeof(uint64_t))
        if self.partners != NULL:
            intersect(node.allowed, self.partners + <size_t>experiment * self.words, self.words)
        for i in range(parent.count):
            clash = parent.demands[i].clash
            if not self.demand(&node, clash, parent.demands[i].lack - has(self.row(clash), experiment)):
                self.meter.spend(20 + 4 * i + node.count * self.words // 4)
                return REFUTED
        self.meter.spend(20 + 3 * parent.count + self.words)
        node.pooled = parent.pooled
        if node.left > 2 and parent.classes:
            node.crowded, node.starts, node.classes = parent.crowded, parent.starts, parent.classes
            self.refine(&node, experiment)
        if node.left > 2 and parent.group != NULL:
            node.group = self.symmetry.stabiliser(parent.group, experiment, self.memory)
            self.meter.spend(100 * self.check.experiments)
        return self.visit(&node)

    cdef int settle(self, Node* node) except -1 nogil:
        """FOUND or REFUTED if that needs no branching, and otherwise CUT."""
        if not self.catch_up(node):
            return REFUTED
        if node.count or self.size == self.room:
            return CUT
        if self.learn(node.depth):
            return CUT if self.catch_up(node) else REFUTED
        self.length = node.depth
        return FOUND

    cdef int visit(self, Node* node) except -1 nogil:
        cdef int word, experiment, status = self.settle(node)
        if status != CUT or not node.count:
            return status
        cdef const uint64_t* separators = self.row(self.hardest(node))
        mark = self.memory.top
        for word in range(self.words):
            while node.allowed[word] & separators[word]:
                if self.meter.spent > self.until:
                    return CUT
                experiment = 64 * word + lowest_bit(node.allowed[word] & separators[word])
                status = self.descend(node, experiment)
                self.memory.top = mark
                if status != REFUTED:
                    return status
                self.exclude(node, experiment)
                if node.pooled < self.size and not self.catch_up(node):
                    return REFUTED
        return REFUTED

    cdef int enter(self, Node* node, prefix, allowed, int64_t budget) except -1:
        """The node after `prefix`. Only the shared clashes count, so no earlier call has any effect."""
        cdef int i, secrets = self.check.secrets
        if budget // self.cheapest > MOST_CHOSEN:
            raise ValueError("the budget buys too many experiments")
        self.size, self.check.state = self.shared, 0
        self.begin(node, len(prefix), budget - sum([self.costs[e] for e in prefix]))
        memcpy(node.allowed, address(allowed), self.words * sizeof(uint64_t))
        node.group = NULL if self.symmetry is None else self.symmetry.whole
        node.crowded = <int32_t*>self.memory.take(secrets * sizeof(int32_t))
        node.starts = <int32_t*>self.memory.take(2 * sizeof(int32_t))
        # With a goal, a class need not be split into single secrets, so its size bounds nothing.
        node.starts[0], node.starts[1], node.classes = 0, secrets, self.check.goal is None
        for i in range(secrets):
            node.crowded[i] = i
        for i in range(node.depth):
            self.chosen[i] = prefix[i]
            with nogil:
                self.refine(node, self.chosen[i])
                if node.group != NULL:
                    node.group = self.symmetry.stabiliser(node.group, self.chosen[i], self.memory)
        cdef int status = self.settle(node)
        for i in range(node.count):
            node.demands[i].separators = common(node.allowed, self.row(node.demands[i].clash), self.words)
        qsort(node.demands, node.count, sizeof(Demand), by_hardness)
        self.meter.spend(20_000 + 3 * (self.size * node.depth + <int64_t>node.count * self.words))
        return status

    def share(self, demands):
        """Keep these clashes in the pool for good, each as its need and its row of separators.

        They must fill at most half of its room.
        """
        for need, separators in demands:
            self.needs[self.shared] = need
            memcpy(self.row(self.shared), address(separators), self.words * 8)
            self.shared += 1

    def run(self, prefix, allowed, partners, int64_t budget, int64_t work):
        """Search the designs that add `allowed` experiments to `prefix`.

        `partners`, unless None, has for each experiment those that may join it. Returns the
        status, the design if one is found, and the clashes that were learnt, as for `share`.
        """
        cdef Node node
        cdef int i
        mark = self.memory.top
        self.partners, self.until = <uint64_t*>address(partners), self.meter.spent + work
        cdef int status = self.enter(&node, prefix, allowed, budget)
        if status == CUT:
            with nogil:
                status = self.visit(&node)
        self.memory.top = mark
        learnt = [(self.needs[i], (<char*>self.row(i))[: self.words * 8])
                  for i in range(self.shared, self.size)]
        return status, [self.chosen[i] for i in range(self.length * (status == FOUND))], learnt

    def branches(self, prefix, allowed, int64_t budget):
        """For a node whose run was cut: what is allowed, and an orbit for each branch.

        The branch takes the first experiment of its orbit.
        """
        cdef Node node
        cdef int experiment, size
        mark = self.memory.top
        cdef int count = self.check.experiments * (self.enter(&node, prefix, allowed, budget) == CUT)
        cdef const uint64_t* separators = self.row(self.hardest(&node))
        narrowed, orbits = np.empty_like(allowed), []
        memcpy(address(narrowed), node.allowed, narrowed.nbytes)
        for experiment in range(count):
            if has(node.allowed, experiment) and has(separators, experiment):
                size = self.exclude(&node, experiment)
                orbits.append([self.orbit[i] for i in range(size)])
        self.memory.top = mark
        return narrowed, orbits


cdef int by_hardness(const void* a, const void* b) noexcept nogil:
    return ascending(a, b) or (<Demand*>a).clash - (<Demand*>b).clash


def generators(Group group):
    """The permutations that span a group, as rows."""
    return group.arrays


def order_of(Group group):
    """An upper bound on the order of a group."""
    return 1.0 if group.whole == NULL else group.whole.order


def part_company(uint64_t[:, ::1] partners, const int32_t[:, ::1] moves, int one, int other):
    """Mark two experiments as never in one design, and so all their images under the `moves`."""
    cdef Arena scratch = Arena()
    cdef size_t count = partners.shape[0], size = 1
    cdef Pair* pending = <Pair*>scratch.take((count * count // 2 + count) * sizeof(Pair))
    cdef Py_ssize_t g
    cdef Pair pair
    pending[0] = Pair(one, other)
    discard(&partners[one, 0], other)
    discard(&partners[other, 0], one)
    with nogil:
        while size:
            size -= 1
            pair = pending[size]
            for g in range(moves.shape[0]):
                one, other = moves[g, pair.one], moves[g, pair.other]
                if has(&partners[one, 0], other):
                    discard(&partners[one, 0], other)
                    discard(&partners[other, 0], one)
                    pending[size] = Pair(one, other)
                    size += 1
