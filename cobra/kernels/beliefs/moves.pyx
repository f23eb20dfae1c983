"""Splits a belief by an experiment, as `Beliefs.split` does. Parts may overlap."""

cimport cython
from libc.stdlib cimport qsort
from libc.string cimport memcmp, memcpy, memset

from cobra.kernels.base.arena cimport address

import numpy as np

from cobra.kernels.base.totals import as_totals

cdef enum:
    IMPOSSIBLE = -1


cdef int ascending(const void* a, const void* b) noexcept nogil:
    return (<int32_t*>a)[0] - (<int32_t*>b)[0]


@cython.final
cdef class Splitter:
    def __init__(self, tables):
        self.tables, self.memory = tables, Arena()
        self.hidden_count, self.ways = tables.hidden_count, tables.ways
        self.label_count, self.tells_whole_state = len(tables.readings), tables.tells_whole_state
        self.arrays = [as_totals(tables.chances), tables.batch.costs, tables.finals]
        self.chances, self.costs = <Total*>address(self.arrays[0]), <int64_t*>address(self.arrays[1])
        self.finals = <uint8_t*>address(tables.finals)
        self.sizes = <int32_t*>self.memory.zeros(self.label_count * 4)
        self.met = <int32_t*>self.memory.take((self.label_count + 1) * 4)
        self.sums = <Total*>self.memory.take(self.hidden_count * sizeof(Total))
        memset(self.sums, -1, self.hidden_count * sizeof(Total))
        self.lasting = tables.lasting
        if self.lasting is not None:
            self.types, self.type_count = <int32_t*>address(self.lasting.types), len(tables.game.types)
            self.cells, ways = <int32_t*>address(self.lasting.cells), self.lasting.ways
            self.arrays.append(np.cumsum([0, *map(len, ways)], dtype=np.int32))
            self.arrays.append(np.array([way for own in ways for way in own], np.int32))
            self.way_starts, self.cell_ways = <int32_t*>address(self.arrays[3]), <int32_t*>address(self.arrays[4])
            self.left = <const uint8_t**>self.memory.zeros(self.type_count * sizeof(uint8_t*))

    cdef const View* view(self, int state) except NULL nogil:
        state = state if self.types == NULL else 0
        if state >= self.view_room or self.views[state] == NULL:
            self.load(state)
        return self.views[state]

    cdef bint is_dead_end(self, int state) noexcept nogil:
        """Whether it is known by now that the state allows no move."""
        return state < self.view_room and self.views[state] != NULL and self.views[state].count == 0

    cdef int load(self, int state) except -1 with gil:
        """The tables keep the arrays alive."""
        cdef View** views = self.views
        if state >= self.view_room:
            self.views = <View**>self.memory.zeros(2 * (state + 1) * sizeof(View*))
            memcpy(self.views, views, self.view_room * sizeof(View*))
            self.view_room = 2 * (state + 1)
        (labels, nexts, odds), moves, costs, after = self.tables.view(state)
        self.views[state] = <View*>self.memory.take(sizeof(View))
        self.views[state][0] = View(
            <int32_t*>address(labels), <int32_t*>address(nexts), <int32_t*>address(odds),
            <int32_t*>address(moves), len(moves), <int64_t*>address(costs), <int32_t*>address(after),
            <int32_t*>address(self.tables.earliest_alike(state)))
        return 0

    cdef int find_left(self, int state) except -1 with gil:
        cdef int kind
        cdef bytes ways
        memset(self.left, 0, self.type_count * sizeof(uint8_t*))
        for kind, ways in self.lasting.states[state]:
            self.left[kind] = ways
        self.left_in = state
        return 0

    cdef int remember(self, Part* part, int move) except -1 with gil:
        """It is apart from `split`, since most parts are only glanced at."""
        part.belief.state = self.lasting.after(part.belief.state, move, part.narrowed_by)
        self.state_count = max(self.state_count, part.belief.state)
        return 0

    cdef int split(self, const Belief* belief, int move, Part** parts, Arena arena) except -1 nogil:
        """Returns the number of parts, which stay in the arena."""
        cdef const View* view = self.view(belief.state)
        cdef size_t cell
        cdef int i, label, entries = 0
        cdef Part* part
        # 1. Count the entries of each outcome.
        cdef int count = (self.count_entries(belief, view, move, &entries) if self.types == NULL
                          else self.count_shares(belief, move, &entries))
        # 2. Give each its room. From here on, `sizes` has the place of the label's part.
        cdef bint weighted = belief.weights != NULL
        parts[0] = <Part*>arena.take(count * sizeof(Part) + entries * (4 + weighted * sizeof(Total)))
        cdef Total* weights = <Total*>(parts[0] + count)
        cdef int32_t* hidden = <int32_t*>(weights + weighted * entries)
        for i in range(count):
            label, part = self.met[i], parts[0] + i
            cell = <size_t>move * self.label_count + label
            part.belief = Belief(belief.state if view.after == NULL else view.after[cell], 0, hidden, NULL)
            if weighted:
                part.belief.weights = weights
            part.cost = self.costs[move] if view.costs == NULL else view.costs[cell]
            part.final, part.narrowed_by = self.finals[label], -1
            hidden, weights = hidden + self.sizes[label], weights + weighted * self.sizes[label]
            self.sizes[label] = i
        # 3. Fill them in.
        if self.types == NULL:
            self.fill(belief, view[0], move, parts[0])
        else:
            self.share_out(belief, move, parts[0])
        for i in range(count):
            self.sizes[self.met[i]] = 0
            if view.nexts != NULL:
                self.merge(&parts[0][i].belief)
            parts[0][i].belief.state = self.standing_for(&parts[0][i].belief)
        return count

    cdef inline int count_entries(self, const Belief* belief, const View* view, int move, int* entries) except -1 nogil:
        """Returns the number of outcomes."""
        cdef size_t i, way, ways = self.ways, n = belief.n
        cdef const int32_t* labels = view.labels + <size_t>move * self.hidden_count * ways
        cdef const int64_t* costs = view.costs
        cdef const int32_t* hidden = belief.hidden
        cdef int32_t* sizes = self.sizes
        cdef int32_t* met = self.met
        cdef int label, size, count = 0
        for i in range(n):
            for way in range(ways):
                label = labels[hidden[i] * ways + way]
                if label == IMPOSSIBLE:
                    continue
                if label < 0 or (costs != NULL and costs[<size_t>move * self.label_count + label] < 0):
                    self.fault(belief.state, move, hidden[i], label)
                size = sizes[label]
                met[count], sizes[label] = label, size + 1
                count += size == 0
        for label in met[:count]:
            entries[0] += sizes[label]
        return count

    cdef inline void fill(self, const Belief* belief, View view, int move, Part* parts) noexcept nogil:
        """Where hidden values stay, the ways of each follow one another, and are joined at once."""
        cdef size_t i, cell, ways = self.ways, first = <size_t>move * self.hidden_count * ways
        cdef const int32_t* places = self.sizes
        cdef Belief own = belief[0]
        cdef Belief* part
        cdef Total weight = 0
        cdef int label, n, after
        for i in range(<size_t>own.n):
            for cell in range(first + own.hidden[i] * ways, first + (own.hidden[i] + 1) * ways):
                label = view.labels[cell]
                if label == IMPOSSIBLE:
                    continue
                part, after = &parts[places[label]].belief, own.hidden[i] if view.nexts == NULL else view.nexts[cell]
                n = part.n
                if own.weights != NULL:
                    weight = own.weights[i] if view.odds == NULL else own.weights[i] * self.chances[view.odds[cell]]
                if ways > 1 and n and part.hidden[n - 1] == after:
                    if own.weights != NULL:
                        part.weights[n - 1] += weight
                    continue
                if own.weights != NULL:
                    part.weights[n] = weight
                part.hidden[n], part.n = after, n + 1

    cdef int count_shares(self, const Belief* belief, int move, int* entries) except -1 nogil:
        """The first step of `split` where draws last. Returns the number of outcomes."""
        if belief.state != self.left_in:
            self.find_left(belief.state)
        cdef const int32_t* labels = self.views[0].labels + <size_t>move * self.ways
        cdef const uint8_t* left = self.left[self.types[move]]
        cdef int i, k, cell, way, count = 0
        for i in range(belief.n):
            cell = self.cell(belief.hidden[i], self.types[move])
            for k in range(self.way_starts[cell], self.way_starts[cell + 1]):
                way = self.cell_ways[k]
                if left == NULL or left[way]:
                    if not self.sizes[labels[way]]:
                        self.met[count], count = labels[way], count + 1
                    if self.sizes[labels[way]] < belief.n:
                        self.sizes[labels[way]] += 1
                        entries[0] += 1
        return count

    cdef void share_out(self, const Belief* belief, int move, Part* parts) noexcept nogil:
        """Where draws last, a weight is shared equally among the ways that are left."""
        cdef const int32_t* labels = self.views[0].labels + <size_t>move * self.ways
        cdef const uint8_t* left = self.left[self.types[move]]
        cdef int i, k, cell, way, ways, label = 0
        cdef bint is_divided
        cdef Total share = 0
        cdef Part* part
        for i in range(belief.n):
            cell, ways, is_divided = self.cell(belief.hidden[i], self.types[move]), 0, False
            for k in range(self.way_starts[cell], self.way_starts[cell + 1]):
                way = self.cell_ways[k]
                if left == NULL or left[way]:
                    is_divided |= ways > 0 and labels[way] != label
                    label, ways = labels[way], ways + 1
            if belief.weights != NULL:
                share = belief.weights[i] if ways == 1 else (belief.weights[i] + ways - 1) // ways
            for k in range(self.way_starts[cell], self.way_starts[cell + 1]):
                way = self.cell_ways[k]
                if left != NULL and not left[way]:
                    continue
                part = parts + self.sizes[labels[way]]
                if is_divided:
                    part.narrowed_by = labels[way]
                if part.belief.n == 0 or part.belief.hidden[part.belief.n - 1] != belief.hidden[i]:
                    part.belief.hidden[part.belief.n] = belief.hidden[i]
                    if belief.weights != NULL:
                        part.belief.weights[part.belief.n] = 0
                    part.belief.n += 1
                if belief.weights != NULL:
                    part.belief.weights[part.belief.n - 1] += share

    cdef void merge(self, Belief* belief) noexcept nogil:
        """Join the entries of one hidden value, and sort them."""
        cdef int i, own, kept = 0
        cdef bint is_sorted = True
        for i in range(belief.n):
            own = belief.hidden[i]
            if self.sums[own] < 0:
                is_sorted &= kept == 0 or belief.hidden[kept - 1] < own
                self.sums[own], belief.hidden[kept], kept = 0, own, kept + 1
            if belief.weights != NULL:
                self.sums[own] += belief.weights[i]
        belief.n = kept
        if not is_sorted and self.hidden_count < 16 * kept:
            i = 0
            for own in range(self.hidden_count):
                if self.sums[own] >= 0:
                    belief.hidden[i], i = own, i + 1
        elif not is_sorted:
            qsort(belief.hidden, kept, 4, ascending)
        for i in range(kept):
            if belief.weights != NULL:
                belief.weights[i] = self.sums[belief.hidden[i]]
            self.sums[belief.hidden[i]] = -1

    cdef inline int standing_for(self, const Belief* belief) except -1 nogil:
        """States that differ only in what they do to other hidden values are one to this belief."""
        if not self.tells_whole_state:
            return belief.state
        cdef const int32_t* earliest = self.view(belief.state).earliest_alike
        cdef int i, state = 0
        for i in range(belief.n):
            state = max(state, earliest[belief.hidden[i]])
        return state

    cdef bint is_blind(self, const Belief* belief, const View* view, int move) noexcept nogil:
        """Whether the move's draws alone decide its outcome, and it changes nothing."""
        if self.ways == 1 or self.types != NULL or view.after != NULL or view.nexts != NULL:
            return False
        cdef size_t way, cell, ways = self.ways, row = <size_t>move * self.hidden_count
        cdef size_t first = (row + belief.hidden[0]) * ways
        cdef int i
        for i in range(belief.n - 1, -1, -1):
            cell = (row + belief.hidden[i]) * ways
            for way in range(ways):
                if view.labels[cell + way] != view.labels[first + way] or view.labels[cell + way] < IMPOSSIBLE:
                    return False
                if view.odds != NULL and view.odds[cell + way] != view.odds[first + way]:
                    return False
        return True

    cdef int reuse(self, const Belief* belief, int last, int move, Part* parts, int count) except -1 nogil:
        """Compares a move with the last one. Unless it makes other parts, it takes these over."""
        cdef const View* view = self.view(belief.state)
        if view.after == NULL or self.ways > 1 or view.nexts != NULL:
            return OTHER_PARTS
        cdef const int32_t* labels = view.labels + <size_t>move * self.hidden_count
        cdef size_t cell, first = belief.hidden[0], span = belief.hidden[belief.n - 1] + 1 - first
        cdef int i, state, found = NO_DIFFERENCE
        if memcmp(labels + first, view.labels + <size_t>last * self.hidden_count + first, 4 * span):
            return OTHER_PARTS
        for i in range(count):
            cell = <size_t>move * self.label_count + labels[parts[i].belief.hidden[0]]
            if view.costs[cell] < 0:
                return OTHER_PARTS
            state, parts[i].belief.state = parts[i].belief.state, view.after[cell]
            parts[i].belief.state = self.standing_for(&parts[i].belief)
            if parts[i].belief.state != state or parts[i].cost != view.costs[cell]:
                parts[i].cost, found = view.costs[cell], OTHER_EFFECTS
        return found

    cdef int fault(self, int state, int move, int hidden, int label) except -1 with gil:
        self.tables.blame(state, move, hidden, label)
        return 0
