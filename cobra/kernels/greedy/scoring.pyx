"""Picks the experiment that a greedy strategy plays on a set of secrets.

It serves where the goal is the whole secret and costs are fixed and positive; see `appraising` for
the rest. The scores are those of cobra.strategies.scores, and less is better.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint32_t

from cobra.kernels.base.arena cimport address
from cobra.kernels.greedy.chooser cimport (
    ENTROPY, FIRST, LARGEST, MEAN_UNFIXED, MOST_UNFIXED, PARTS, SQUARES,
)
from cobra.kernels.greedy.parts cimport x_log_x
from cobra.kernels.base.sets cimport contains, sort
from cobra.kernels.tables.table cimport label_at
from cobra.kernels.base.vectors cimport BLOCK, simd

cdef enum:
    SLICE = 255  # rows that `add_sizes` takes at once
    FEW_LABELS = 96  # beyond this, counting each label across the lanes is slower than lane by lane


@cython.final
cdef class Scorer(Chooser):
    def __init__(self, Parts parts, rule, bint prefer, finishers=None, bint unique_finals=False,
                 bint only=False):
        """`finishers` has each secret's cheapest final experiment, its only one if `unique_finals`."""
        super().__init__(parts.table, rule, prefer and parts.table.finals < parts.table.labels, only)
        self.parts, self.arena, self.arrays = parts, Arena(), finishers
        self.finishers, self.unique_finals = <int32_t*>address(finishers), unique_finals
        for kind in range(self.table.types):
            self.by_cost |= self.rule != FIRST and self.table.costs[kind] != self.table.costs[0]
        self.by_size = self.rule <= ENTROPY and parts.weights == NULL

    cdef int move(self, const Position* position) except -2 nogil:
        if position.n > 1:
            return self.choose(position.secrets, position.n, position.ids, position.count)
        return self.finish(position.secrets[0], position.ids, position.count)

    cdef double score_parts(self) noexcept nogil:
        cdef double score = 0
        cdef const double* weight = self.parts.weight
        cdef int i, count = self.parts.count
        if self.rule == PARTS:
            return -count
        for i in range(count):
            if self.rule == LARGEST:
                score = max(score, weight[i])
            elif self.rule == SQUARES:
                score += weight[i] * weight[i]
            elif self.rule == ENTROPY:
                score += x_log_x(weight[i])
            elif self.rule == MOST_UNFIXED:
                score = max(score, <double>self.parts.unfixed[i])
            elif self.rule == MEAN_UNFIXED:
                score += weight[i] * self.parts.unfixed[i]
        return score

    cdef double ideal(self, int parts) noexcept nogil:
        """No split into this many parts scores less: by convexity, an even split is the best."""
        cdef double size = self.n // parts, larger = self.n % parts
        if self.by_cost:
            return -INFINITY
        if self.rule == PARTS:
            return -parts
        if self.rule == MOST_UNFIXED or self.rule == MEAN_UNFIXED:
            return parts < self.n
        if not self.by_size:
            return 0
        if self.rule == LARGEST:
            return size + (larger > 0)
        if self.rule == SQUARES:
            return (parts - larger) * size * size + larger * (size + 1) * (size + 1)
        return (parts - larger) * x_log_x(size) + larger * x_log_x(size + 1)

    cdef int prepare(self) except -1 nogil:
        cdef const uint8_t** rows = <const uint8_t**>self.arena.take(self.n * sizeof(void*))
        cdef int32_t one_label = 0
        cdef int i
        for i in range(self.n):
            rows[i] = <uint8_t*>&one_label
        self.parts.measure(self.secrets, self.n, rows, 0)
        self.unsplit = self.score_parts()
        # Sums that are equal on paper may differ in their last bits.
        self.tolerance = 1e-13 * self.unsplit if self.rule == ENTROPY or self.unsplit > 2.0**53 else 0
        self.floor = self.ideal(min(self.n, self.table.labels))
        self.best = Choice(INFINITY, False, -1)
        self.ties_settled, self.most_parts = not self.prefer, 1
        return 0

    cdef inline bint is_hopeless(self, double score) noexcept nogil:
        """Whether a later experiment with this score must lose to the best so far."""
        if self.ties_settled or self.best.consistent:
            return score >= self.best.score - self.tolerance
        return score > self.best.score + self.tolerance

    cdef inline void offer(self, double score, bint consistent, int32_t experiment) noexcept nogil:
        if self.only and not consistent:
            return
        if self.by_cost:
            score = (score - self.unsplit) / self.table.costs[self.table.type_of(experiment)]
        if score < self.best.score - self.tolerance or (consistent and not self.is_hopeless(score)):
            self.best = Choice(score, consistent and self.prefer, experiment)

    cdef int choose(self, const int32_t* secrets, int n, const int32_t* ids, int count) except -2 nogil:
        """The best of these ascending experiments that splits the secrets, or -1."""
        mark = self.arena.top
        self.secrets, self.n = secrets, n
        self.prepare()
        if self.prefer and self.unique_finals and (4 * n < count or self.rule == FIRST or self.only):
            self.offer_consistent(ids, count)
            count *= not self.only
        self.scan(ids, count)
        self.arena.top = mark
        return self.best.experiment

    cdef int offer_consistent(self, const int32_t* ids, int count) except -1 nogil:
        """With the consistent experiments seen first, the others must be strictly better."""
        cdef int32_t* listed = <int32_t*>self.arena.take(self.n * 4)
        cdef int i, found = 0, distinct = 0
        for i in range(self.n):
            listed[found] = self.finishers[self.secrets[i]]
            found += contains(ids, count, listed[found])
        sort(listed, found)
        for i in range(found):
            listed[distinct] = listed[i]
            distinct += i == 0 or listed[i] != listed[distinct - 1]
        self.scan(listed, distinct)
        self.ties_settled = True
        return 0

    cdef int scan(self, const int32_t* ids, int count) except -1 nogil:
        cdef bint sliced = (self.by_size and self.n > SLICE and self.table.labels <= FEW_LABELS)
        cdef int done = 0
        cdef Block block
        mark = self.arena.top
        while done < count and not self.is_hopeless(self.floor):
            if sliced:
                block.lanes = self.table.run_length(ids + done, count - done, BLOCK)
                self.scan_sizes(ids + done, block.lanes, NULL)
            else:
                self.parts.take(self.secrets, self.n, ids + done, count - done, &block, self.arena)
                self.scan_block(ids + done, &block)
            self.arena.top = mark
            done += block.lanes
        self.saw_all = done == count and not sliced and not self.only
        return 0

    cdef int scan_block(self, const int32_t* ids, const Block* block) except -1 nogil:
        """Count every lane's parts at once, and measure only those that have enough to win."""
        cdef const uint8_t** rows = block.rows
        cdef uint8_t counts[BLOCK]
        cdef int32_t hopeful[BLOCK]
        cdef int i, lane, most, least, lanes = block.lanes, found = lanes, labels = self.table.labels
        cdef bint counted = not self.table.wide
        if counted:
            least = most = simd().count_parts(rows, self.n, lanes, labels, counts)
            self.most_parts = max(self.most_parts, most)
            if most < 2 or self.is_hopeless(self.ideal(most)):
                return 0
            # Where the count is the score and any lane may be chosen, none with fewer parts wins.
            while least > 2 and (self.rule != PARTS or self.only) and not self.is_hopeless(self.ideal(least - 1)):
                least -= 1
            found = simd().find_between(counts, lanes, least, most, hopeful)
            if self.by_size and labels <= FEW_LABELS and 8 * found * (self.n + 8) > lanes * labels:
                return self.scan_sizes(ids, lanes, rows)
        for i in range(found):
            lane = hopeful[i] if counted else i
            if counted and self.is_hopeless(self.ideal(counts[lane])):
                continue
            self.parts.measure(self.secrets, self.n, rows, lane * block.step)
            self.most_parts = max(self.most_parts, self.parts.count)
            if self.parts.count > 1:
                self.offer(self.score_parts(), self.parts.consistent, ids[lane])
        return 0

    cdef int scan_sizes(self, const int32_t* ids, int lanes, const uint8_t** rows) except -1 nogil:
        """Score every lane from the sizes of its parts, which are counted across the lanes."""
        cdef int labels = self.table.labels, start = 0, height, label, lane
        cdef uint32_t* sizes = <uint32_t*>self.arena.zeros(labels * BLOCK * 4)
        cdef const int32_t* row
        cdef double scores[BLOCK]
        cdef int32_t largest[BLOCK]
        cdef bint consistent
        mark = self.arena.top
        while start < self.n:
            height = min(<int>SLICE, self.n - start)
            simd().add_sizes(
                rows + start if rows != NULL
                else self.table.rows(self.secrets + start, height, ids, lanes, self.arena),
                height, lanes, labels, sizes,
            )
            self.arena.top = mark
            start += height
        for lane in range(lanes):
            scores[lane] = largest[lane] = 0
        for label in range(labels):
            row = <int32_t*>sizes + label * BLOCK
            for lane in range(lanes):
                largest[lane] = max(largest[lane], row[lane])
            if self.rule == SQUARES:
                for lane in range(lanes):
                    scores[lane] += <double>row[lane] * row[lane]
            elif self.rule == ENTROPY:
                for lane in range(lanes):
                    scores[lane] += x_log_x(row[lane])
        for lane in range(lanes):
            if self.rule == LARGEST:
                scores[lane] = largest[lane]
            if largest[lane] < self.n and (self.by_cost or not self.is_hopeless(scores[lane])):
                consistent = False
                for label in range(self.table.finals):
                    consistent |= sizes[label * BLOCK + lane] > 0
                self.offer(scores[lane], consistent, ids[lane])
        return 0

    cdef int finish(self, int32_t secret, const int32_t* ids, int count) except -2 nogil:
        """The first of the cheapest experiments that give the secret a final outcome, or -1."""
        cdef int done = 0, lanes, lane, found = -1
        cdef int64_t cost, least = 0
        cdef const uint8_t* row
        if self.finishers != NULL:
            if contains(ids, count, self.finishers[secret]):
                return self.finishers[secret]
            if self.unique_finals:
                return -1
        mark = self.arena.top
        while done < count:
            lanes = self.table.run_length(ids + done, count - done, BLOCK)
            cost = self.table.costs[self.table.type_of(ids[done])]
            if found < 0 or cost < least:
                row = self.table.rows(&secret, 1, ids + done, lanes, self.arena)[0]
                for lane in range(lanes):
                    if label_at(row, lane, self.table.wide) < self.table.finals:
                        found, least = ids[done + lane], cost
                        break
                self.arena.top = mark
            done += lanes
        return found

    def best_of(self, secrets, ids):
        """The score, the preference and the number of the best experiment; -1 if none splits.

        Last comes the most parts that one of them makes, or 0 if not all were counted.
        """
        cdef const int32_t* members = <int32_t*>address(secrets)
        cdef const int32_t* experiments = <int32_t*>address(ids)
        cdef int n = len(secrets), count = len(ids)
        with nogil:
            self.choose(members, n, experiments, count)
        parts = self.most_parts * self.saw_all
        return self.best.score, self.best.consistent, self.best.experiment, parts

    def finisher(self, int secret, ids):
        return self.finish(secret, <int32_t*>address(ids), len(ids))
