"""Looks one experiment ahead: which may be played at a node, and a lower bound for each."""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.objective cimport BY_MAX, BY_SUM, joined, weight_of
from cobra.kernels.base.sets cimport contains, group_by_label, sort
from cobra.kernels.base.totals cimport NEVER, SHORT_NEVER, lengthened, shortened
from cobra.kernels.base.vectors cimport BLOCK, LINE, SIZE_AT, SPILL, simd
from cobra.kernels.position.referee cimport Move
from cobra.kernels.search.bounds cimport Leaves, of_cost_and_merit, of_part
from cobra.kernels.search.problem cimport (ASK_REFEREE, EQUAL_COLUMNS, FEW_LABELS, LOPSIDED, ON_ANY_GUESS,
                                           ON_GUESS, PRICES, by_classes, count_cuts, cost_in, experiment_in,
                                           uses)
from cobra.kernels.tables.program cimport pick
from cobra.kernels.tables.table cimport label_at

import numpy as np

cdef enum:
    SLICE = 255  # rows that `add_sizes` takes at once
    GENERATING = 200_000  # the work that a call of `generate` counts as, besides its cells
    WHOLE = 1 << 20  # one experiment, where they are shared out

ctypedef fused Size:
    uint8_t
    uint32_t


cdef inline bint may_wait(Problem problem, const Node* node) noexcept nogil:
    """Whether a lane that only changes the state counts as a move. Below the root, which is never
    come back to, such moves could go round in a circle, and are left to `Searcher.wait`."""
    return problem.referee.cells and node.parent == NULL


cdef inline bint is_counted(Problem problem, const Node* node) noexcept nogil:
    """Whether lanes are measured by their labels alone, which leaves the effects to `refine`."""
    return not problem.refereed or (problem.ending != ASK_REFEREE and node.n > 1 and node.parent != NULL)


cdef inline Candidate by_sizes(Problem problem, const View* view, int lane, const int64_t* bounds,
                               const Size* sizes, size_t step) noexcept nogil:
    """Measure a lane whose part with some label has `sizes[label * step]` secrets. Totals are short."""
    cdef int64_t total = 0, spread = 0
    cdef int label, size, largest = 0
    cdef bint consistent = False, worst = problem.objective.join == BY_MAX
    for label in range(view.labels):
        size = sizes[label * step]
        spread += <int64_t>size * size
        largest = max(largest, size)
        if label < view.finals and size:
            consistent = True
            if size == 1:
                continue
        total = max(total, bounds[size]) if worst else min(SHORT_NEVER, total + bounds[size])
    total += <int64_t>view.weight * cost_in(problem, view, lane)
    return Candidate(lengthened(total), spread - 0.5 * consistent, lane, largest)


cdef inline uint8_t most_shed(const uint8_t* row, const uint8_t* answers, const uint8_t* sheds, int lanes) noexcept nogil:
    cdef uint8_t most = 0, own
    cdef Py_ssize_t lane
    for lane in range(lanes):
        own = sheds[lane] & -<uint8_t>(row[lane] != answers[lane])
        most = own if own > most else most
    return most


cdef bint share_answer(Bounds bounds, const Node* node, const View* view, int lane, int label) noexcept nogil:
    """Whether the secrets with this label do. Neighbours are alike, so it goes in from both ends."""
    cdef size_t word, words = bounds.goal.words
    cdef uint64_t shared
    cdef int i, place
    for word in range(words):
        shared, i = ~<uint64_t>0, 0
        while shared and i < node.n:
            place, i = node.n - 1 - i // 2 if i & 1 else i // 2, i + 1
            if view.rows[place][lane] == label:
                shared &= bounds.goal.answers_of[node.secrets[place] * words + word]
        if shared:
            return True
    return False


@cython.final
cdef class Ranker:
    def __init__(self, Problem problem, Arena arena):
        cdef size_t size = (problem.table.secrets + 1) * 4
        self.problem, self.arena, self.bounds = problem, arena, Bounds(problem, arena)
        self.bounds.stats = &self.stats
        self.tally = <int32_t*>arena.zeros(max(problem.table.labels, 256) * 8)
        self.labels, self.grouped = <int32_t*>arena.take(size), <int32_t*>arena.take(size)
        self.starts, self.names = <int32_t*>arena.take(size), <int32_t*>arena.take(size)

    cdef int look(self, Node* node, View* view) except -1 nogil:
        """Fill in the view. The node's available experiments must be known."""
        cdef int32_t* own
        cdef int i, count = 0, distinct = 0
        view.rows = <const uint8_t**>self.arena.take(node.n * sizeof(void*))
        view.labels, view.finals, view.wide = node.sheet.labels, node.sheet.finals, node.sheet.wide
        view.costs, view.ids, view.lanes, view.forced = self.problem.costs, NULL, node.count, False
        if by_classes(self.problem):
            self.generate(node, view)
        elif self.problem.consistent and self.problem.guesses != NULL:
            own = <int32_t*>self.arena.take(node.n * 4)
            for i in range(node.n):
                own[count] = self.problem.guesses[node.secrets[i]]
                count += contains(node.ids, node.count, own[count])
            sort(own, count)
            for i in range(count):
                own[distinct] = own[i]
                distinct += i == 0 or own[i] != own[distinct - 1]
            self.gather(node, view, own, distinct)
        elif node.count < self.problem.table.experiments:
            self.gather(node, view, node.ids, node.count)
        else:
            for i in range(node.n):
                view.rows[i] = node.sheet.rows[node.secrets[i]]
        return self.scan(node, view)

    cdef int gather(self, const Node* node, View* view, const int32_t* ids, int count) except -1 nogil:
        cdef int i, cell = 4 if view.wide else 1, done = 0
        cdef size_t stride = (count + SPILL + LINE - 1) // LINE * LINE * cell
        cdef uint8_t* block = <uint8_t*>self.arena.take(node.n * stride)
        view.ids, view.lanes = ids, count
        for i in range(node.n):
            view.rows[i] = node.sheet.rows[node.secrets[i]]
        while done < count:
            pick(view.rows, node.n, cell, ids + done, min(<int>BLOCK, count - done), 0, block + done * cell, stride)
            done += BLOCK
        for i in range(node.n):
            view.rows[i] = block + i * stride
        self.work += <int64_t>node.n * count // 4
        return 0

    cdef int generate(self, const Node* node, View* view) except -1 with gil:
        members = np.empty(node.n, np.int32)
        memcpy(address(members), node.secrets, node.n * 4)
        rows, costs = self.problem.generate(members)
        cdef uint8_t* block = <uint8_t*>memcpy(self.arena.take(rows.nbytes), address(rows), rows.nbytes)
        cdef size_t stride = rows.strides[0]
        for i in range(node.n):
            view.rows[i] = block + i * stride
        view.lanes = len(costs)
        view.costs = <int64_t*>memcpy(self.arena.take(costs.nbytes), address(costs), costs.nbytes)
        self.work += GENERATING + rows.size
        return 0

    cdef int scan(self, const Node* node, View* view) except -1 nogil:
        """Count the parts of every lane. The most that any has also bounds every subset."""
        cdef int i
        view.weight = weight_of(self.problem.objective, node.secrets, node.n)
        view.heaviest, view.merits, view.sizes, view.charged, view.covered = NULL, NULL, NULL, False, NULL
        if self.problem.covers is not None:
            view.covered = self.problem.covers.bounds(node.secrets, node.n, self.arena)
            self.work += <int64_t>node.n * (self.problem.table.secrets + 2 * self.problem.table.experiments)
        if self.problem.objective.weights != NULL:
            view.heaviest = <Total*>self.arena.zeros((node.n + 1) * sizeof(Total))
            for i in range(node.n):
                view.heaviest[i + 1] = view.heaviest[i] + self.problem.objective.weights[node.secrets[i]]
        self.work += 16 + <int64_t>node.n * view.lanes // (1 if view.wide else LINE)
        if view.wide:
            view.top = view.branches = min(node.n, view.labels)
        else:
            view.merits = <uint8_t*>self.arena.take(view.lanes)
            if self.may_charge(node, view, view.labels - view.labels // 4):
                view.top = self.count_sizes(node, view, view.merits)
            else:
                view.top = simd().count_parts(view.rows, node.n, view.lanes, view.labels, view.merits)
            view.branches = view.top
        view.bottom = 1 if view.forced else 2
        if self.problem.refereed and (self.problem.referee.splits_labels or may_wait(self.problem, node)
                                      or self.problem.referee.is_known(node.secrets, node.n)):
            view.bottom = 1
        if self.problem.ending == ASK_REFEREE:
            view.branches = view.labels if view.forced else view.branches
            view.branches <<= self.problem.referee.splits_labels
            return 0
        if view.wide:
            return 0
        if self.problem.ending >= ON_GUESS or (self.problem.consistent and not view.forced):
            self.credit_finals(node, view)
        if view.forced:
            view.branches = view.labels
        elif self.may_charge(node, view, view.branches):
            if view.sizes == NULL:
                self.count_sizes(node, view, <uint8_t*>self.arena.take(view.lanes))
            # A part of m secrets costs 2m - 1, and 1 more for each past 1 + branches.
            view.top = simd().charge_excess(view.sizes, view.lanes, view.labels, view.branches + 1,
                                            view.merits)
            view.charged, view.bottom = True, 1
        return 0

    cdef inline bint may_charge(self, const Node* node, const View* view, int branches) noexcept nogil:
        return (self.problem.ending == ON_ANY_GUESS and self.problem.objective.join == BY_SUM and view.labels <= FEW_LABELS
                and self.problem.thresholds.charged * branches < node.n <= SLICE)

    cdef int count_sizes(self, const Node* node, View* view, uint8_t* parts) except -1 nogil:
        """Returns the most parts that a lane has."""
        view.sizes = <uint8_t*>self.arena.take(<size_t>(view.lanes + LINE) * view.labels)
        self.work += <int64_t>node.n * view.lanes * view.labels // (4 * LINE)
        return simd().count_sizes(view.rows, node.n, view.lanes, view.labels, view.sizes, parts)

    cdef int credit_finals(self, const Node* node, View* view) except -1 nogil:
        """Raise the merit of consistent lanes, and rule out the others if they may not be played."""
        cdef int32_t* found = <int32_t*>self.arena.take(max(view.lanes, node.n) * 4)
        cdef uint8_t* merits = view.merits
        cdef uint8_t* flags
        cdef int i, j, count = 0, most = view.top, at_most = 0
        if self.problem.guesses != NULL and view.ids == NULL and not by_classes(self.problem):
            for i in range(node.n):
                found[count] = self.problem.guesses[node.secrets[i]]
                count += found[count] >= 0
        else:
            flags = <uint8_t*>self.arena.zeros(view.lanes)
            for i in range(node.n):
                for j in range(simd().find_between(view.rows[i], view.lanes, 0, view.finals - 1, found)):
                    flags[found[j]] = 1
            count = simd().find_between(flags, view.lanes, 1, 1, found)
            for i in range(view.lanes if self.problem.consistent and not view.forced else 0):
                merits[i] *= flags[i]
        if self.problem.ending < ON_GUESS:
            return 0
        for i in range(count):
            at_most += merits[found[i]] == most
            merits[found[i]] += 1
        if at_most:
            view.top += 1
            # The final part does not branch, unless some other lane has as many parts without it.
            for i in range(count):
                merits[found[i]] -= 2
            view.branches -= not simd().any_equal(merits, view.lanes, most)
            for i in range(count):
                merits[found[i]] += 2
        view.branches = min(view.branches, view.labels - view.finals)
        return 0

    cdef bint is_banded(self, const Node* node, const View* view) noexcept nogil:
        """Whether parts are so small that merit says nearly all: then lanes are taken by merit."""
        if view.merits == NULL or self.problem.ending == ASK_REFEREE or self.goes_by_pairs(node, view):
            return False
        return view.charged or node.n <= (4 if self.problem.ending >= ON_GUESS else 2) * view.branches

    cdef inline bint goes_by_pairs(self, const Node* node, const View* view) noexcept nogil:
        """In the worst case only the largest part counts, and comparing rows finds it quickly."""
        return (self.problem.objective.join == BY_MAX and self.bounds.by_size and view.merits != NULL and not view.forced
                and view.labels > FEW_LABELS and view.top < node.n <= SLICE)

    cdef int divide(self, const Node* node, const View* view, int lane, int n, Part** parts) except -1 nogil:
        """The referee's parts of the node's first n secrets; none if the state forbids the lane."""
        cdef Move move = Move(experiment_in(view, lane), self.labels, view.finals,
                              cost_in(self.problem, view, lane))
        cdef int i
        self.work += 8
        if not self.problem.referee.allows(node.state, move.experiment, self.arena):
            return 0
        for i in range(n):
            self.labels[i] = label_at(view.rows[i], lane, view.wide)
        self.work += 2 * n
        return self.problem.referee.divide(node.secrets, n, node.state, &move, self.tally, parts, self.arena)

    cdef int measure(self, const Node* node, const View* view, int lane, Candidate* out) except -1 nogil:
        """The bound is NEVER for a lane that may not be played, or is of no use."""
        cdef int i, size, parts, largest = 0
        cdef Total total = 0, bound
        cdef double spread = 0
        cdef bint consistent = False
        if not is_counted(self.problem, node):
            return self.measure_by_referee(node, view, lane, out)
        for i in range(node.n):
            self.labels[i] = label_at(view.rows[i], lane, view.wide)
        parts = group_by_label(node.secrets, self.labels, node.n, self.tally, self.grouped,
                               self.starts, self.names)
        for i in range(parts):
            size = self.starts[i + 1] - self.starts[i]
            consistent |= self.names[i] < view.finals
            bound = of_part(self.bounds, self.grouped + self.starts[i], size,
                            self.names[i] < view.finals, view.branches, node.depth - 1)
            total = joined(self.problem.objective, total, bound)
            spread += <double>size * size
            largest = max(largest, size)
        self.work += node.n
        total += view.weight * cost_in(self.problem, view, lane)
        if not view.forced and (parts < 2 or (self.problem.consistent and not consistent)):
            total = NEVER
        out[0] = Candidate(min(NEVER, total), spread - 0.5 * consistent, lane, largest)
        return 0

    cdef int measure_by_referee(self, const Node* node, const View* view, int lane,
                                Candidate* out) except -1 nogil:
        mark = self.arena.top
        cdef Part* parts
        cdef Leaves leaves
        cdef int i, count = self.divide(node, view, lane, node.n, &parts)
        cdef Total total = 0, bound, weight
        cdef double spread = 0
        cdef bint consistent = False
        for i in range(count):
            weight = weight_of(self.problem.objective, parts[i].secrets, parts[i].n)
            bound = weight * parts[i].cost
            if not parts[i].over:
                leaves = self.bounds.leaves(parts[i].secrets, parts[i].n)
                bound += self.bounds.of_position(leaves, weight, view.branches, node.depth - 1, parts[i].state)
                spread += leaves.mixed + parts[i].n
            consistent |= parts[i].final
            total = joined(self.problem.objective, total, bound)
        if count == 0 or (self.problem.consistent and not consistent and not view.forced):
            total = NEVER
        elif count == 1 and not (parts[0].over or view.forced or may_wait(self.problem, node)):
            total = NEVER
        out[0] = Candidate(min(NEVER, total), spread - 0.5 * consistent, lane, 0)
        self.arena.top = mark
        return 0

    cdef inline int refine(self, const Node* node, const View* view, Candidate* candidate,
                           Total beta) except -1 nogil:
        """Add what the state, the true costs and the cover say of a measured lane that may be below `beta`."""
        cdef int largest = candidate.largest
        if self.problem.refereed and candidate.bound < beta and is_counted(self.problem, node):
            if self.problem.state_bound is not None or self.problem.costs_vary:
                self.measure_by_referee(node, view, candidate.lane, candidate)
                candidate.largest = largest
            elif not self.problem.referee.allows(node.state, experiment_in(view, candidate.lane), self.arena):
                candidate.bound = NEVER
        if view.covered != NULL:
            candidate.bound = max(candidate.bound, view.covered[experiment_in(view, candidate.lane)])
        return 0

    cdef int measure_all(self, const Node* node, const View* view, const int32_t* lanes, int count,
                         Candidate* out) except -1 nogil:
        """The lanes must ascend."""
        cdef int i
        cdef bint counted = is_counted(self.problem, node)
        if counted and self.goes_by_pairs(node, view):
            return self.measure_by_pairs(node, view, lanes, count, out)
        if (counted and self.bounds.by_size and not view.wide and not view.forced and view.labels <= FEW_LABELS
                and not self.problem.cache.is_long and (view.sizes != NULL or 400 * count >= view.lanes * view.labels)):
            return self.measure_by_sizes(node, view, lanes, count, out)
        if self.goes_by_groups(node, view, count):
            return self.measure_by_groups(node, view, lanes, count, out)
        for i in range(count):
            self.measure(node, view, lanes[i], out + i)
        return 0

    cdef int measure_by_pairs(self, const Node* node, const View* view, const int32_t* lanes,
                              int count, Candidate* out) except -1 nogil:
        mark = self.arena.top
        cdef uint8_t* largest = <uint8_t*>self.arena.take(view.lanes)
        cdef uint8_t* low = <uint8_t*>self.arena.take(view.lanes)
        cdef uint8_t* high = <uint8_t*>self.arena.take(view.lanes)
        cdef Total bounds[SLICE + 1]
        cdef int i, lane
        for i in range(1, node.n):
            bounds[i] = of_part(self.bounds, node.secrets, i, True, view.branches, node.depth - 1)
        bounds[node.n] = NEVER
        simd().count_pairs(view.rows, node.n, view.lanes, largest, low, high)
        for i in range(count):
            lane = lanes[i]
            out[i] = Candidate(min(NEVER, cost_in(self.problem, view, lane) + bounds[largest[lane]]),
                               node.n + 2 * (low[lane] + 256 * high[lane]), lane, largest[lane])
        self.work += count + <int64_t>node.n * node.n * view.lanes // (4 * LINE)
        self.arena.top = mark
        return 0

    cdef int measure_by_sizes(self, const Node* node, const View* view, const int32_t* lanes,
                              int count, Candidate* out) except -1 nogil:
        """Measure many lanes at once, by counting each label across them."""
        cdef int i, size, start, first, width, done = 0, n = node.n
        mark = self.arena.top
        cdef int64_t* bounds = <int64_t*>self.arena.zeros((n + 1) * 8)
        cdef uint32_t* sizes = <uint32_t*>self.arena.take(view.labels * BLOCK * 4)
        cdef const uint8_t** rows = <const uint8_t**>self.arena.take(SLICE * sizeof(void*))
        for size in range(1, n):
            bounds[size] = shortened(of_part(self.bounds, node.secrets, size, False, view.branches, node.depth - 1))
        bounds[n] = SHORT_NEVER
        while done < count and view.sizes != NULL:
            out[done] = by_sizes(self.problem, view, lanes[done], bounds,
                                 view.sizes + SIZE_AT(lanes[done], 0, view.labels), LINE)
            done += 1
        while done < count:
            first = lanes[done] // LINE * LINE
            width = min(<int>BLOCK, view.lanes - first)
            memset(sizes, 0, view.labels * BLOCK * 4)
            start = 0
            while start < n:
                for i in range(min(<int>SLICE, n - start)):
                    rows[i] = view.rows[start + i] + first
                simd().add_sizes(rows, min(<int>SLICE, n - start), width, view.labels, sizes)
                start += SLICE
            while done < count and lanes[done] < first + width:
                out[done] = by_sizes(self.problem, view, lanes[done], bounds, sizes + lanes[done] - first, BLOCK)
                done += 1
            self.work += <int64_t>width * view.labels * n // LINE
        self.work += <int64_t>count * view.labels
        self.arena.top = mark
        return 0

    cdef bint goes_by_groups(self, const Node* node, const View* view, int count) noexcept nogil:
        """Whether the referee would only count, and the secrets are many for each value of the goal."""
        if (self.bounds.goal is None or self.problem.referee.effects != NULL or self.problem.objective.weights != NULL
                or view.wide or view.forced or 16 * count < view.lanes):
            return False
        return node.n >= self.problem.thresholds.charged * view.labels * (
            1 if self.bounds.goal.words else min(self.bounds.goal.count, self.bounds.leaves(node.secrets, node.n).count))

    cdef uint32_t* sizes_by_group(self, const Node* node, const View* view, int* groups) except NULL nogil:
        """How many secrets there are by lane, label and group. With answers, all are one group."""
        cdef int32_t* starts = self.starts
        cdef int i, group, label, first = 0, width, done, step
        cdef int32_t* places = <int32_t*>self.arena.take(node.n * 4)
        for i in range(node.n):
            places[i], self.labels[i] = i, 0 if self.bounds.goal.words else self.bounds.goal.value_of[node.secrets[i]]
        groups[0] = group_by_label(places, self.labels, node.n, self.bounds.places, self.grouped, starts, self.names)
        cdef uint32_t* sizes = <uint32_t*>self.arena.take(<size_t>view.lanes * view.labels * groups[0] * 4)
        cdef uint32_t* block = <uint32_t*>self.arena.take(view.labels * BLOCK * 4)
        cdef const uint8_t** rows = <const uint8_t**>self.arena.take(SLICE * sizeof(void*))
        while first < view.lanes:
            width = min(<int>BLOCK, view.lanes - first)
            for group in range(groups[0]):
                for label in range(view.labels):
                    memset(block + label * BLOCK, 0, width * 4)
                done = starts[group]
                while done < starts[group + 1]:
                    step = min(<int>SLICE, starts[group + 1] - done)
                    for i in range(step):
                        rows[i] = view.rows[self.grouped[done + i]] + first
                    simd().add_sizes(rows, step, width, view.labels, block)
                    done += step
                for i in range(width):
                    for label in range(view.labels):
                        sizes[(<size_t>(first + i) * view.labels + label) * groups[0] + group] = block[label * BLOCK + i]
            first += width
        self.work += <int64_t>view.lanes * view.labels * (groups[0] + node.n // LINE)
        return sizes

    cdef int measure_by_groups(self, const Node* node, const View* view, const int32_t* lanes,
                               int count, Candidate* out) except -1 nogil:
        """As `measure_by_referee`, for many lanes at once."""
        mark = self.arena.top
        cdef int i, label, groups, parts, n
        cdef const uint32_t* sizes = self.sizes_by_group(node, view, &groups)
        cdef bint is_over, consistent
        cdef Leaves leaves
        cdef Total total, bound, weight
        cdef double spread
        for i in range(count):
            total, spread, parts, consistent, is_over = 0, 0, 0, False, False
            for label in range(view.labels):
                leaves = self.bounds.leaves_of_sizes(sizes + (<size_t>lanes[i] * view.labels + label) * groups, groups, &n)
                if n == 0:
                    continue
                if self.bounds.goal.words and n <= self.bounds.goal.widest and share_answer(self.bounds, node, view, lanes[i], label):
                    leaves.count = 1
                is_over = leaves.count == 1 and (label < view.finals or not self.problem.referee.must_finish)
                weight = n if self.problem.objective.join == BY_SUM else 1
                bound = weight * cost_in(self.problem, view, lanes[i])
                if not is_over:
                    bound += self.bounds.of_leaves(leaves, weight, view.branches, node.depth - 1)
                    spread += leaves.mixed + n
                total, parts, consistent = joined(self.problem.objective, total, bound), parts + 1, consistent | (label < view.finals)
            if (self.problem.consistent and not consistent) or (parts == 1 and not is_over):
                total = NEVER
            out[i] = Candidate(min(NEVER, total), spread - 0.5 * consistent, lanes[i], 0)
        self.arena.top = mark
        return 0

    cdef int sift(self, const Node* node, const View* view, int32_t* lanes, int count, Total beta,
                  Total* least) noexcept nogil:
        """Drop the lanes that repeat an earlier experiment, and those whose cover, or merit and own
        cost, already reach `beta`; returns how many are left."""
        cdef Total bound
        cdef int i, kept = 0
        if self.problem.repeats != NULL and not view.forced:
            for i in range(count):
                lanes[kept] = lanes[i]
                kept += not self.problem.repeats[experiment_in(view, lanes[i])]
            count_cuts(&self.stats, EQUAL_COLUMNS, count - kept)
            count, kept = kept, 0
        if view.covered != NULL:
            for i in range(count):
                lanes[kept], bound = lanes[i], view.covered[experiment_in(view, lanes[i])]
                kept += bound < beta
                least[0] = least[0] if bound < beta else min(least[0], bound)
            count_cuts(&self.stats, PRICES, count - kept)
            count, kept = kept, 0
        if not self.bounds.slope or view.merits == NULL:
            return count
        for i in range(count):
            bound = of_cost_and_merit(self.bounds, node.n, cost_in(self.problem, view, lanes[i]),
                                      view.merits[lanes[i]])
            if bound < beta:
                lanes[kept] = lanes[i]
                kept += 1
            else:
                least[0] = min(least[0], bound)
        self.work += count // 4
        return kept

    cdef int lanes_between(self, const View* view, int lo, int hi, int32_t* lanes) noexcept nogil:
        cdef int lane
        if view.merits != NULL:
            return simd().find_between(view.merits, view.lanes, lo, hi, lanes)
        for lane in range(view.lanes):
            lanes[lane] = lane
        return view.lanes

    cdef Total one_ply(self, const Node* node, const View* view) except -1 nogil:
        """A lower bound for the node: the least over its lanes, if merit does not say enough."""
        cdef Total least = NEVER, bound
        cdef int i, count, largest = node.n
        cdef bint banded = self.is_banded(node, view)
        if banded and self.problem.objective.weights == NULL and self.problem.cost_bounds == NULL and self.problem.objective.join == BY_SUM:
            return self.bounds.of_merit(node, view, view.top)
        mark = self.arena.top
        cdef int32_t* lanes = <int32_t*>self.arena.take(view.lanes * 4)
        cdef Candidate* measured = <Candidate*>self.arena.take(view.lanes * sizeof(Candidate))
        cdef int hi = view.top, lo = hi if banded else view.bottom
        if view.covered != NULL:
            count_cuts(&self.stats, PRICES, 1)
            # A move that only changes the state may come first.
            least = view.covered[self.problem.table.experiments] if self.problem.referee.cells else NEVER
            for i in range(self.lanes_between(view, view.bottom, view.top, lanes)):
                least = min(least, view.covered[experiment_in(view, lanes[i])])
            if least > node.lower:
                self.arena.top = mark
                return least
            least = NEVER
        while hi >= view.bottom and self.bounds.of_merit(node, view, hi) < least:
            count = self.sift(node, view, lanes, self.lanes_between(view, lo, hi, lanes), least, &least)
            self.measure_all(node, view, lanes, count, measured)
            for i in range(count):
                self.refine(node, view, measured + i, least)
                least, largest = min(least, measured[i].bound), min(largest, measured[i].largest)
            hi = lo = lo - 1
        if self.problem.referee.cells:
            # A move that only changes the state leaves the same secrets, at a cost.
            bound = self.bounds.of_leaves(self.bounds.leaves(node.secrets, node.n), view.weight,
                                          view.branches, node.depth - 1)
            least = min(least, bound + view.weight * self.problem.least_cost)
        if self.lopsided(node, view, largest) > least:
            # The bound needs every lane that splits the node, and some were passed over.
            if banded or self.bounds.slope:
                count = self.lanes_between(view, view.bottom, view.top, lanes)
                self.measure_all(node, view, lanes, count, measured)
                for i in range(count):
                    largest = min(largest, measured[i].largest)
            bound = self.lopsided(node, view, largest)
            count_cuts(&self.stats, LOPSIDED, bound > least)
            least = max(least, bound)
        bound = self.of_shedding(node, view)
        count_cuts(&self.stats, LOPSIDED, bound > least)
        least = max(least, bound)
        self.arena.top = mark
        return least

    cdef inline Total lopsided(self, const Node* node, const View* view, int largest) noexcept nogil:
        """The bound if every lane has a part of `largest` secrets or more; 0 if that is not half."""
        if not (node.n < 2 * largest < 2 * node.n and uses(self.problem, LOPSIDED)):
            return 0
        return self.bounds.of_lopsided(node, view.branches, node.n - largest)

    cdef Total of_shedding(self, const Node* node, const View* view) except -1 nogil:
        """For the worst case with a goal. Let each experiment answer with its largest part, and so
        *shed* the other secrets. That play goes on until enough are shed for the goal to be known.

        If the part is one that is not final, it goes on until all are shed.
        """
        cdef bint must_finish = self.problem.referee.must_finish
        if not (self.problem.objective.join == BY_MAX and self.bounds.goal is not None and node.n <= SLICE and not view.wide
                and view.labels <= FEW_LABELS and self.problem.referee.effects == NULL and uses(self.problem, LOPSIDED)):
            return 0
        cdef int32_t* lanes_shedding = <int32_t*>self.arena.zeros((node.n + 1) * 4)
        cdef uint8_t* sizes = <uint8_t*>self.arena.take(<size_t>(view.lanes + LINE) * view.labels)
        cdef uint8_t* answers = <uint8_t*>self.arena.take(view.lanes + LINE)
        cdef uint8_t* sheds = <uint8_t*>self.arena.take(view.lanes)
        cdef int i, lane, label, kept, shed = node.n, moves = 0
        cdef int left = node.n - (0 if must_finish else self.bounds.goal.widest)
        cdef int64_t shares = 0
        simd().count_sizes(view.rows, node.n, view.lanes, view.labels, sizes, answers)
        for lane in range(view.lanes):
            kept, answers[lane] = 0, 255
            for label in range(view.finals * must_finish, view.labels):
                if sizes[SIZE_AT(lane, label, view.labels)] > kept:
                    kept, answers[lane] = sizes[SIZE_AT(lane, label, view.labels)], label
            sheds[lane] = node.n - kept
            lanes_shedding[node.n - kept] += 1
        self.work += view.lanes
        # 1. At best, the experiments that shed the most never shed the same secret.
        while left > 0 and shed:
            if lanes_shedding[shed]:
                lanes_shedding[shed] -= 1
                left, moves = left - shed, moves + 1
            else:
                shed -= 1
        # 2. Each secret takes its share of an experiment, at best of the greatest that sheds it.
        for i in range(node.n if must_finish else 0):
            shares += WHOLE // max(1, most_shed(view.rows[i], answers, sheds, view.lanes))
        moves = max(moves, (shares + WHOLE - 1) // WHOLE)
        return NEVER if left > 0 or moves > node.depth else <Total>self.problem.least_cost * moves
