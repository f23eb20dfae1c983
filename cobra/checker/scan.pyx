"""The checker's one compiled loop: a lower bound for every experiment at one position.

An experiment is a *lane* of a sheet, and an outcome a *label*. Secrets come heaviest first.
"""

cimport cython
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

import numpy as np

cdef extern from "count.h" nogil:
    void count_by_label(const uint8_t**, int, int, int, int, uint16_t*, uint16_t*, uint16_t*)
    void count_by_pairs(const uint8_t**, int, int, int, uint16_t*, uint16_t*)
    void count_by_wide_pairs(const uint8_t**, int, int, int, uint16_t*, uint16_t*)

cdef enum:
    SIDE_BY_SIDE = 16  # lanes: going down one lane of many rows would miss the cache in each

GREATEST_BOUND = NEVER


cdef void* address(array) except? NULL:
    return NULL if array is None else <void*><size_t>array.ctypes.data


def as_totals(numbers):
    array = np.empty(len(numbers), "V16")
    cdef Total* totals = <Total*>address(array)
    for i, number in enumerate(numbers.tolist()):
        totals[i] = number
    return array


@cython.final
cdef class Rivals:
    """For the cover bound at any position. `covers.py` says why it holds."""

    def __init__(self, costs, rivals, separating):
        self.costs, self.firsts, self.rivals = costs, rivals.starts, rivals.items
        self.starts, self.lanes = separating.starts, separating.items

    cdef Total price(self, int secret, const uint8_t* present, int64_t* left) noexcept nogil:
        """Each rival in turn gets the least that is `left` of a lane that separates it. Returns the sum."""
        cdef Total total = 0
        cdef int64_t i, j, price
        memcpy(left, &self.costs[secret, 0], 8 * self.costs.shape[1])
        for i in range(self.firsts[secret], self.firsts[secret + 1]):
            price = left[self.lanes[self.starts[i]]] if present[self.rivals[i]] else 0
            for j in range(self.starts[i], self.starts[i + 1]):
                if price == 0:
                    break
                price = min(price, left[self.lanes[j]])
            for j in range(self.starts[i], self.starts[i + 1] if price else 0):
                left[self.lanes[j]] -= price
            total += price
        return total


@cython.final
cdef class Rules:
    def __init__(self, *, worst, must_finish, consistent, finals_vary, finals_split, least_cost,
                 weights, groups, finishers, rivals):
        self.rivals = rivals
        self.worst, self.must_finish, self.consistent = worst, must_finish, consistent
        self.finals_vary, self.finals_split, self.least_cost = finals_vary, finals_split, least_cost
        weights = None if weights is None else as_totals(weights)
        self.arrays = (weights, groups, finishers)
        self.weights, self.groups = <Total*>address(weights), <int32_t*>address(groups)
        self.finishers = <int32_t*>address(finishers)
        if groups is not None:
            self.width, self.group_count = groups.shape[1], max(0, groups.max()) + 1


@cython.final
cdef class Sheet:
    def __init__(self, table, labels, finals, costs, stays):
        self.arrays = (table, labels, finals, costs, stays)
        self.table = <uint8_t*>address(table)
        self.stride, self.wide = table.shape[1] * table.itemsize, table.itemsize > 1
        self.lanes, self.labels, self.finals = len(costs), labels, finals
        self.costs, self.varied = <int64_t*>address(costs), costs.ndim > 1
        self.stays = <uint8_t*>address(stays)

    def with_ends(self, after, ends):
        cdef Sheet sheet = Sheet(*self.arrays)
        sheet.arrays += (after, ends)
        sheet.after, sheet.ends, sheet.depths = <int32_t*>address(after), <int32_t*>address(ends), ends.shape[1]
        return sheet


@cython.final
cdef class Scan:
    def __cinit__(self, Rules rules, Sheet sheet):
        self.rules, self.sheet = rules, sheet

    def __dealloc__(self):
        free(self.memory)

    def first_short(self, const int32_t[::1] secrets, int depth, bint forced, Total bound,
                    const uint8_t[::1] tried, const int64_t[:, ::1] cited, bounds):
        """The first of the `tried` lanes that may cost less than `bound`, and what it does reach.

        A row of `cited` is a lane, a label and the claim that bounds that part, in the order of the
        lanes. `bounds` has those of all claims, from `as_totals`.
        """
        cdef int lane, i, short = -1
        cdef Py_ssize_t row = 0
        cdef const Total* claimed = <Total*>address(bounds)
        self.load(&secrets[0], len(secrets), depth, forced)
        with nogil:
            for lane in range(self.sheet.lanes):
                if not tried[lane] or rough_bound(self, lane) >= bound:
                    continue
                if self.measure(lane) >= bound or not self.split(lane):
                    continue
                while row < cited.shape[0] and cited[row, 0] <= lane:
                    for i in range(self.count if cited[row, 0] == lane else 0):
                        if self.parts[i].label == cited[row, 1]:
                            self.parts[i].lower = max(self.parts[i].lower, claimed[cited[row, 2]])
                    row += 1
                for i in range(self.count):
                    self.guess(self.parts + i)
                if self.total() < bound:
                    short = lane
                    break
        return None if short < 0 else (short, self.total())

    cdef int load(self, const int32_t* secrets, int n, int depth, bint forced) except -1:
        """`depth` is the most experiments that a play may take from here, or 0 for any number."""
        cdef Sheet sheet = self.sheet
        cdef size_t lanes = (sheet.lanes + 63) // 64 * 64, room = n + 2
        cdef size_t marks = self.rules.group_count + sheet.labels * (1 if n < 256 else <int>SIDE_BY_SIDE)
        cdef bint sized = not sheet.wide and sheet.labels <= min(48, n // 2) and n < 65536
        self.secrets, self.n, self.depth, self.forced, self.padded = secrets, n, depth, forced, lanes
        self.memory = malloc(room * (sizeof(Part) + 5 * sizeof(Total) + 12) + 4 * marks
                             + 2 * lanes * (2 + sized * sheet.labels))
        if self.memory == NULL:
            raise MemoryError
        self.parts = <Part*>self.memory
        self.bound_of_size = <Total*>(self.parts + room)
        self.rivals, self.merged = self.bound_of_size + room, self.bound_of_size + 2 * room
        self.rough, self.rows = self.bound_of_size + 3 * room, <const uint8_t**>(self.bound_of_size + 5 * room)
        self.grouped = <int32_t*>(self.rows + room)
        self.marks, self.tally = self.grouped + room, self.grouped + room + self.rules.group_count
        self.parts_in = <uint16_t*>(self.marks + marks)
        self.ends_in, self.sizes = self.parts_in + lanes, self.parts_in + 2 * lanes if sized else NULL
        memset(self.marks, 0, 4 * marks)
        memset(self.bound_of_size, -1, sizeof(Total) * room)
        self.by_size = self.rules.weights == NULL and self.rules.groups == NULL
        for i in range(n):
            self.rows[i] = sheet.table + secrets[i] * sheet.stride
        with nogil:
            self.count_parts()
            self.bound_roughly()
        return 0 if self.rules.rivals is None else self.price()

    cdef int price(self) except -1:
        """A play that starts with a lane costs the prices of its rivals, and what is left of that lane."""
        cdef Rivals rivals = self.rules.rivals
        cdef uint8_t[::1] present = np.zeros(rivals.costs.shape[0], np.uint8)
        cdef int64_t[::1] left = np.empty(self.sheet.lanes + 1, np.int64)
        cdef Total paid, own, weight
        cdef int i, lane
        self.prices = np.zeros(self.sheet.lanes + 1, "V16")
        self.priced = <Total*>address(self.prices)
        with nogil:
            for i in range(self.n):
                present[self.secrets[i]] = True
            for i in range(self.n):
                paid = rivals.price(self.secrets[i], &present[0], &left[0])
                weight = 1 if self.rules.weights == NULL else self.rules.weights[self.secrets[i]]
                for lane in range(self.sheet.lanes):
                    own = times(weight, paid + left[lane])
                    self.priced[lane] = max(self.priced[lane], own) if self.rules.worst else plus(self.priced[lane], own)
        return 0

    cdef void count_parts(self) noexcept nogil:
        """Find `branches` and `lone`. What holds for these secrets holds for every subset too.

        No experiment makes more than `branches` parts. `lone`: every play ends on a final outcome,
        and no experiment gives one to two secrets; then `branches` leaves that part out.
        """
        cdef int lane, i, block, label, finals = self.sheet.finals, lanes = self.sheet.lanes
        cdef int width = SIDE_BY_SIDE
        cdef int32_t* seen
        cdef uint16_t most_parts = 0, most_ends = 0, most_others = 0
        if self.sizes != NULL:
            count_by_label(self.rows, self.n, self.padded, self.sheet.labels, finals,
                           self.parts_in, self.ends_in, self.sizes)
        elif not self.sheet.wide and self.n < 256:
            count_by_pairs(self.rows, self.n, self.padded, finals, self.parts_in, self.ends_in)
        elif self.n < 256:
            count_by_wide_pairs(self.rows, self.n, self.padded, finals, self.parts_in, self.ends_in)
        else:
            memset(self.parts_in, 0, 4 * self.padded)
            for block in range(self.padded // width):
                for i in range(self.n):
                    for lane in range(block * width, block * width + width):
                        label = label_at(self.sheet, self.rows[i], lane)
                        seen = self.tally + label * width + lane - block * width
                        self.parts_in[lane] += seen[0] != block + 1
                        self.ends_in[lane] += label < finals and self.ends_in[lane] < 2
                        seen[0] = block + 1
            memset(self.tally, 0, 4 * width * self.sheet.labels)
        for lane in range(lanes):
            most_parts = max(most_parts, self.parts_in[lane])
            most_ends = max(most_ends, self.ends_in[lane])
            most_others = max(most_others, <uint16_t>(self.parts_in[lane] - self.ends_in[lane]))
        self.most_parts = most_parts
        self.lone = self.rules.must_finish and most_ends <= 1 and not self.rules.finals_vary
        # In another state, FINAL may cut each part in two.
        self.branches = most_others if self.lone else most_parts * (1 + self.rules.finals_split)

    cdef void bound_roughly(self) noexcept nogil:
        """What `split` and `total` would give at least, from a lane's number of parts alone."""
        cdef const Total* weights = self.rules.weights
        cdef Total weight = 0, top = 0, cost = self.rules.least_cost, bound
        cdef Total heaviest = 1 if weights == NULL else weights[self.secrets[0]]
        cdef int parts, ends, size, n = self.n
        for i in range(n):
            weight += 1 if weights == NULL else weights[self.secrets[i]]
        for parts in range(1, self.most_parts + 1):
            top += 1 if weights == NULL else weights[self.secrets[parts - 1]]
            for ends in range(2):
                if self.rules.groups != NULL:
                    bound = 0
                elif self.rules.worst:
                    # Some part has at least its share of the secrets that do not end alone.
                    size = (n - 1 - ends * self.lone) // max(1, parts - ends * self.lone) + 1
                    bound = plus(cost, self.lower(self.secrets, size) if 1 < size <= n else 0)
                elif self.lone:
                    # One secret may end now, one of each part next, and the others need three.
                    bound = times(cost, 3 * weight - top - ends * heaviest)
                else:
                    # Only a secret that is alone in its part may end now.
                    bound = times(cost, 2 * weight - top)
                barred = self.rules.consistent and not ends and not self.forced
                self.rough[2 * parts + ends] = NEVER if barred else bound

    cdef bint is_over(self, const int32_t* secrets, int n, bint final) noexcept nogil:
        """Whether one group holds all these secrets, and the outcome is final if it must be."""
        cdef const int32_t* groups = self.rules.groups
        cdef int i, j, k, group, width = self.rules.width
        if self.rules.must_finish and not final:
            return False
        for k in range(width):
            group = groups[<size_t>secrets[0] * width + k]
            for i in range(n if group >= 0 else 0):
                for j in range(width):
                    if groups[<size_t>secrets[i] * width + j] == group:
                        break
                else:
                    break
                if i == n - 1:
                    return True
        return n == 1 and groups == NULL

    cdef int find_rivals(self, const int32_t* secrets, int n) noexcept nogil:
        """Weigh some secrets of which no two share a group, so that each needs a leaf of its own.

        If groups do not overlap, a rival takes the weight of its whole group: a tree is no cheaper
        than if each group ended wholly at its shallowest leaf.
        """
        cdef int i, j, k, count = 0, width = self.rules.width
        cdef const int32_t* own
        cdef Total weight
        for i in range(n):
            weight = 1 if self.rules.weights == NULL else self.rules.weights[secrets[i]]
            own = self.rules.groups + <size_t>secrets[i] * width
            for k in range(width):
                if own[k] >= 0 and self.marks[own[k]]:
                    self.rivals[self.marks[own[k]] - 1] += weight * (width == 1)
                    break
            else:
                self.rivals[count], count = weight, count + 1
                for k in range(width):
                    if own[k] >= 0:
                        self.marks[own[k]] = count
        for i in range(n):
            for k in range(width):
                self.marks[max(0, self.rules.groups[<size_t>secrets[i] * width + k])] = 0
        for i in range(1, count):
            j, weight = i, self.rivals[i]
            while j and self.rivals[j - 1] < weight:
                self.rivals[j], j = self.rivals[j - 1], j - 1
            self.rivals[j] = weight
        return count

    cdef Total lower(self, const int32_t* secrets, int n) noexcept nogil:
        """The counting bound for a part whose play is not over."""
        if self.by_size and self.bound_of_size[n] >= 0:
            return self.bound_of_size[n]
        cdef int i, rivals = self.find_rivals(secrets, n), steps = 1
        cdef Total weight = 0, total = 0
        cdef int64_t level = 1 if self.lone else self.branches
        cdef int64_t reach = level  # how many plays can end within `steps` experiments
        for i in range(rivals):
            while i >= reach and self.branches > 1 - self.lone:
                level, steps = level * self.branches, steps + 1
                reach = reach + level if self.lone else level
            # With `lone`, each node ends one play at most: at best the heaviest end first.
            total = plus(total, times(steps, self.rivals[i]))
        for i in range(n):
            weight += 1 if self.rules.weights == NULL else self.rules.weights[secrets[i]]
        if rivals > reach or 0 < self.depth <= steps:
            total = NEVER
        elif self.rules.worst:
            total = times(self.rules.least_cost, steps)
        else:
            total = times(self.rules.least_cost, max(weight, total if self.lone else self.huffman(rivals)))
        self.bound_of_size[n] = total
        return total

    cdef Total by_ends(self, const Part* part, const int32_t* ends) noexcept nogil:
        """As `lower`, if at most `ends[d - 1]` plays can end within d experiments."""
        cdef int i, steps = 1
        cdef Total total = 0
        for i in range(self.find_rivals(part.secrets, part.n)):
            while i >= ends[steps - 1]:
                steps += 1
                if steps > self.sheet.depths:
                    return NEVER
            total = plus(total, times(steps, self.rivals[i]))
        if 0 < self.depth <= steps:
            return NEVER
        return times(self.rules.least_cost, steps if self.rules.worst else total)

    cdef Total huffman(self, int n) noexcept nogil:
        """The least weighted depth of any tree on the rivals. Merged nodes queue up by weight."""
        cdef int take = (n - 2) % (self.branches - 1) + 2 if n > 1 else 0, head = 0, tail = 0, i
        cdef Total total = 0, weight
        while n + tail - head > 1:
            weight = 0
            for i in range(take):
                if head == tail or (n and self.rivals[n - 1] <= self.merged[head]):
                    weight, n = weight + self.rivals[n - 1], n - 1
                else:
                    weight, head = weight + self.merged[head], head + 1
            self.merged[tail] = weight
            total, tail, take = plus(total, weight), tail + 1, self.branches
        return total

    cdef int guess(self, Part* part) noexcept nogil:
        """Raise the lower bound of a part that none of its own final experiments splits into singles.

        With `lone`, a total of 2n - 1 experiments needs such a one. Returns the fewest secrets
        that repeat a label, up to 2; or -1 if this rule does not apply.
        """
        cdef int i, j, lane, label, repeats, fewest = 2, n = part.n
        if not (self.lone and self.by_size and self.rules.finishers != NULL
                and 2 < n <= self.branches + 2):
            return -1
        for i in range(n):
            lane, repeats = self.rules.finishers[part.secrets[i]], 0
            if lane < 0:
                continue
            for j in range(n):
                label = label_at(self.sheet, self.sheet.table + part.secrets[j] * self.sheet.stride, lane)
                repeats += self.tally[label] == i + 1
                self.tally[label] = i + 1
                if repeats >= fewest:
                    break
            fewest = min(fewest, repeats)
            if fewest == 0:
                break
        memset(self.tally, 0, 4 * self.sheet.labels)
        if fewest and not self.rules.worst:
            part.lower = max(part.lower, times(self.rules.least_cost, 2 * n))
        return fewest

    cdef bint split(self, int lane) noexcept nogil:
        """Fill `parts`. False if the lane only leads back to this position, at no gain."""
        cdef int i, j, label, start = 0, count = 0
        cdef Total weight
        cdef size_t cell = 0
        cdef Part* part
        for i in range(self.n):
            label = label_at(self.sheet, self.rows[i], lane)
            self.parts[count].label = label
            count += self.tally[label] == 0
            self.tally[label] += 1
        for i in range(count):
            part = self.parts + i
            part.secrets, part.n = self.grouped + start, self.tally[part.label]
            self.tally[part.label], start = start, start + part.n
        for i in range(self.n):
            label = label_at(self.sheet, self.rows[i], lane)
            self.grouped[self.tally[label]] = self.secrets[i]
            self.tally[label] += 1
        for i in range(count):
            part = self.parts + i
            self.tally[part.label], cell = 0, <size_t>lane * self.sheet.labels + part.label
            weight = 1 if self.rules.worst else part.n if self.rules.weights == NULL else 0
            for j in range(0 if self.rules.weights == NULL else part.n):
                weight += self.rules.weights[part.secrets[j]]
            part.own = times(self.sheet.costs[cell if self.sheet.varied else lane], weight)
            part.over = self.is_over(part.secrets, part.n, part.label < self.sheet.finals)
            part.lower = 0 if part.over else self.lower(part.secrets, part.n)
            if self.sheet.after != NULL and self.sheet.after[cell] >= 0 and not part.over:
                ends = self.sheet.ends + <size_t>self.sheet.after[cell] * self.sheet.depths
                part.lower = max(part.lower, self.by_ends(part, ends))
        self.count = count
        return (count > 1 or self.parts.over or self.forced
                or not (self.sheet.stays == NULL or self.sheet.stays[cell]))

    cdef Total total(self) noexcept nogil:
        cdef Total total = 0, cost
        for i in range(self.count):
            cost = plus(self.parts[i].own, self.parts[i].lower)
            total = max(total, cost) if self.rules.worst else plus(total, cost)
        return total

    cdef Total measure(self, int lane) noexcept nogil:
        """As `split` and `total`, but from the sizes of the parts where those say all."""
        if (self.sizes == NULL or not self.by_size or self.sheet.varied or self.sheet.after != NULL
                or self.parts_in[lane] < 2):
            return self.total() if self.split(lane) else NEVER
        cdef int label, size
        cdef Total total = 0, cost
        for label in range(self.sheet.labels):
            size = self.sizes[<size_t>label * self.padded + lane]
            if size > (label < self.sheet.finals or not self.rules.must_finish):
                cost = self.bound_of_size[size] if self.bound_of_size[size] >= 0 else self.lower(self.secrets, size)
                total = max(total, cost) if self.rules.worst else plus(total, cost)
        return plus(total, times(self.sheet.costs[lane], 1 if self.rules.worst else self.n))
