"""Whether some experiments in a row tell all secrets of a set apart, where outcomes are many.

As in yes_no.pyx, a failure comes with a core, and an experiment that keeps a core of the depth below
together is ruled out unseen. Here experiments are so many that it pays to shrink each core until no
secret can go, and to keep them all. Every two secrets must be told apart by some experiment.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memmove, memset

from cobra.kernels.base.arena cimport Arena, address
from cobra.kernels.base.atomics cimport peek
from cobra.kernels.base.sets cimport group_by_label
from cobra.kernels.base.vectors cimport LINE, simd
from cobra.kernels.search.cache cimport Cache, Facts, Key, hash_of

cdef enum:
    STOPPED, FAILS, FITS

cdef enum:
    SAMPLE = 160  # the most secrets by which experiments are scored
    FEW = 16  # from so few secrets, one is taken at a time
    SHRUNK = 32  # a core is left as it is once this many of its secrets have proved needed
    CLOSED = 0xFFFF  # the score of an experiment that is ruled out

ctypedef struct Secrets:
    int32_t* items  # ascending
    int n

# A core, on the shelf of its depth and its least active secret. The secrets follow.
cdef struct Kept:
    Kept* next
    int n


cdef inline void assign(Secrets* target, const int32_t* items, int n) noexcept nogil:
    target.n = n
    memmove(target.items, items, n * 4)


cdef int less_active(const void* a, const void* b) noexcept nogil:
    return ((<int64_t*>a)[0] > (<int64_t*>b)[0]) - ((<int64_t*>a)[0] < (<int64_t*>b)[0])


cdef int best_open(const uint16_t* scores, int lanes) noexcept nogil:
    """The first lane of least score, or -1 if all are closed."""
    cdef uint16_t least = CLOSED, own
    cdef int lane, start = 0, found = 0
    while start < lanes:
        own = CLOSED
        for lane in range(4 * LINE):
            own = min(own, scores[<size_t>start + lane])
        if own < least:
            least, found = own, start
        start += 4 * LINE
    while scores[found] != least:
        found += 1
    return -1 if least == CLOSED else found


@cython.final
cdef class CoreSearch:
    cdef object arrays
    cdef const uint8_t* table
    cdef size_t stride, room
    cdef int secrets, lanes, labels
    cdef const int32_t* guesses
    cdef const int32_t* stop
    cdef Arena arena, store
    cdef Cache fitting
    cdef Kept** shelves
    cdef int64_t* activity  # of each secret: how much it has been in cores
    cdef uint8_t* marked
    cdef int32_t* tally
    cdef int64_t budget
    cdef readonly int64_t work
    cdef readonly int experiment

    def __init__(self, table, int lanes, int labels, guesses, int deepest, size_t memory, stop):
        """`table` has a padded row of bytes for each secret. `guesses` is None, or has an experiment
        for each secret that wins ties. Nonzero `stop[0]` ends a search."""
        self.arrays, self.secrets, self.lanes, self.labels = (table, guesses, stop), len(table), lanes, labels
        self.table, self.stride = <uint8_t*>address(table), table.strides[0]
        self.guesses, self.stop = <int32_t*>address(guesses), <int32_t*>address(stop)
        self.arena, self.store, self.room = Arena(), Arena(), memory // 2
        self.fitting = Cache(memory // 2, self.secrets)
        self.shelves = <Kept**>self.store.zeros(<size_t>(deepest + 1) * self.secrets * sizeof(void*))
        self.activity = <int64_t*>self.store.zeros(self.secrets * 8)
        self.marked, self.tally = <uint8_t*>self.store.zeros(self.secrets), <int32_t*>self.store.zeros(256 * 4)

    def fits(self, members, int depth, int64_t budget):
        """For two or more secrets. None if it was stopped, or `work` passed the budget. If true,
        `experiment` comes first."""
        cdef Secrets secrets = Secrets(<int32_t*>address(members), len(members))
        cdef int result = FAILS
        mark = self.arena.top
        cdef Secrets core = self.blank(secrets.n)
        self.budget = budget
        if depth > 0:
            with nogil:
                result = self.search(secrets, depth, &core, True)
        self.arena.top = mark
        return None if result == STOPPED else result == FITS

    cdef inline Secrets blank(self, int n) except * nogil:
        return Secrets(<int32_t*>self.arena.take(n * 4), 0)

    cdef const uint8_t** rows_of(self, Secrets secrets) except NULL nogil:
        cdef const uint8_t** rows = <const uint8_t**>self.arena.take(secrets.n * sizeof(void*))
        cdef int i
        for i in range(secrets.n):
            rows[i] = self.table + secrets.items[i] * self.stride
        return rows

    cdef int search(self, Secrets secrets, int depth, Secrets* core, bint top) except -1 nogil:
        """After FAILS, `core` is a subset that fails. With `top`, FITS also sets `experiment`."""
        cdef Facts facts
        cdef int result
        if secrets.n <= depth + 1 and not top:
            return FITS
        cdef Key key = Key(secrets.items, secrets.n, secrets.n, depth, hash_of(secrets.items, secrets.n, depth))
        if self.fitting.find(&key, &facts) and (facts.move >= 0 or not top):
            self.experiment = facts.move
            return FITS
        if self.recall(secrets, depth, core):
            return FAILS
        if self.work > self.budget or peek(self.stop):
            return STOPPED
        mark = self.arena.top
        if depth > 1 or top:
            result = self.try_experiments(secrets, depth, core)
        else:
            result = self.search_last(secrets, core)
        self.arena.top = mark
        if result == FITS:
            # Only the least cost has its move kept, and a move beats none.
            facts = Facts(0, self.experiment < 0, self.experiment, 0, min(4 * depth, 60), 0)
            self.fitting.learn(&key, &facts)
        return result

    cdef int search_last(self, Secrets secrets, Secrets* core) except -1 nogil:
        """One experiment must give each secret an outcome of its own."""
        cdef int n = min(secrets.n, self.labels + 1)
        self.experiment = -1
        self.work += 4 * self.lanes // LINE
        assign(core, secrets.items, n)
        if n > self.labels or simd().most_parts(self.rows_of(secrets), n, self.lanes, False, n - 1) < n:
            return FAILS
        return FITS

    cdef int try_experiments(self, Secrets secrets, int depth, Secrets* core) except -1 nogil:
        """The cores that rule out every experiment are together a core of this depth."""
        cdef const uint8_t** rows = self.rows_of(secrets)
        cdef uint16_t* scores = self.score(secrets, rows)
        cdef uint8_t* needed = <uint8_t*>self.arena.zeros(secrets.n)
        cdef Secrets below = self.blank(secrets.n)
        cdef int i, j, result, lane = best_open(scores, self.lanes)
        while lane >= 0:
            mark = self.arena.top
            result = self.search_parts(secrets, rows, lane, depth - 1, &below)
            if result != FAILS:
                self.experiment = lane
                return result
            self.rule_out(below, scores)
            self.arena.top = mark
            j = 0
            for i in range(below.n):
                while secrets.items[j] != below.items[i]:
                    j += 1
                needed[j] = True
            lane = best_open(scores, self.lanes)
        core.n = 0
        for i in range(secrets.n):
            core.items[core.n] = secrets.items[i]
            core.n += needed[i]
        return FAILS

    cdef uint16_t* score(self, Secrets secrets, const uint8_t** rows) except NULL nogil:
        """By the pairs that each experiment keeps together, in a sample if the set is large.

        One that keeps all is of no use on any subset either, and so is closed without a core.
        """
        cdef int i, n = secrets.n, taken = min(n, <int>SAMPLE), lanes = self.lanes
        cdef size_t lane, size = 2 * (lanes + 4 * LINE)
        cdef const uint8_t* sample[SAMPLE]
        cdef uint16_t* scores = <uint16_t*>memset(self.arena.take(size), 255, size)
        cdef uint8_t* largest = <uint8_t*>self.arena.take(lanes)
        cdef uint8_t* low = <uint8_t*>self.arena.take(lanes)
        cdef uint8_t* high = <uint8_t*>self.arena.take(lanes)
        cdef uint8_t whole = n if n == taken else 0
        for i in range(taken):
            sample[i] = rows[<int64_t>i * n // taken]
        simd().count_pairs(sample, taken, lanes, largest, low, high)
        for lane in range(<size_t>lanes):
            scores[lane] = (2 * (low[lane] + 256 * high[lane]) + 1) | -(largest[lane] == whole)
        if n > taken:
            self.rule_out(secrets, scores)
        for i in range(0 if self.guesses == NULL else n):
            scores[self.guesses[secrets.items[i]]] &= CLOSED - (scores[self.guesses[secrets.items[i]]] != CLOSED)
        self.work += (4 + taken * taken // 6) * <int64_t>lanes // LINE
        return scores

    cdef int search_parts(self, Secrets secrets, const uint8_t** rows, int lane, int depth,
                          Secrets* core) except -1 nogil:
        """Look for a part that fails: among the known cores, and then the largest part first."""
        cdef int i, j, count, result, listed = 0, n = secrets.n
        cdef int32_t* labels = <int32_t*>self.arena.take((4 * n + 1) * 4)
        cdef int32_t* starts = labels + 3 * n
        cdef Secrets part
        for i in range(n):
            labels[i] = rows[i][lane]
        count = group_by_label(secrets.items, labels, n, self.tally, labels + n, starts, labels + 2 * n)
        cdef Secrets* parts = <Secrets*>self.arena.take(count * sizeof(Secrets))
        for i in range(count):
            part = Secrets(labels + n + starts[i], starts[i + 1] - starts[i])
            if part.n > depth + 1:
                j = listed
                while j and parts[j - 1].n < part.n:
                    parts[j] = parts[j - 1]
                    j -= 1
                parts[j], listed = part, listed + 1
        if listed and depth == 0:
            assign(core, parts[0].items, 2)
            return FAILS
        for i in range(listed):
            if self.recall(parts[i], depth, core):
                return FAILS
        for i in range(listed):
            result = self.search(parts[i], depth, core, False)
            if result == FAILS:
                self.shrink(core, depth)
                self.keep(core[0], depth)
            if result != FITS:
                return result
        return FITS

    cdef int shrink(self, Secrets* core, int depth) except -1 nogil:
        """Try the core without its least active secrets: many at once while that works, and then
        each alone. The most active stay, as few experiments part them."""
        cdef int i, n = core.n, done = 0, stayed = 0, step = n // 2 if n > FEW else 1
        cdef int64_t* order = <int64_t*>self.arena.take(n * 8)
        cdef Secrets rest = self.blank(n), smaller = self.blank(n)
        for i in range(n):
            order[i] = self.activity[core.items[i]] * self.secrets + core.items[i]
        qsort(order, n, 8, less_active)
        while done < n and stayed < SHRUNK:
            step = min(step, n - done)
            for i in range(done, done + step):
                self.marked[order[i] % self.secrets] = True
            rest.n = 0
            for i in range(core.n):
                rest.items[rest.n] = core.items[i]
                rest.n += not self.marked[core.items[i]]
            for i in range(done, done + step):
                self.marked[order[i] % self.secrets] = False
            if rest.n == core.n:
                done += step
            elif self.search(rest, depth, &smaller, False) == FAILS:
                assign(core, smaller.items, smaller.n)
                done, step = done + step, max(1, min(step, core.n // 2 if core.n > FEW else 1))
            elif step > 1:
                step //= 2
            else:
                done, stayed = done + 1, stayed + 1
        return 0

    cdef int rule_out(self, Secrets core, uint16_t* scores) except -1 nogil:
        """Close the experiments that keep a core together."""
        cdef const uint8_t** rows = self.rows_of(core)
        cdef size_t lane, lanes = self.lanes
        cdef uint8_t* apart = <uint8_t*>self.arena.zeros(lanes)
        cdef const uint8_t* first = rows[0]
        cdef const uint8_t* row
        cdef int i
        for i in range(1, core.n):
            row = rows[i]
            for lane in range(lanes):
                apart[lane] |= first[lane] ^ row[lane]
        for lane in range(lanes):
            scores[lane] |= -(apart[lane] == 0)
        self.work += (2 + core.n // 2) * <int64_t>self.lanes // LINE
        return 0

    cdef int keep(self, Secrets core, int depth) except -1 nogil:
        """If there is no room, it is simply not remembered."""
        cdef size_t size = sizeof(Kept) + 4 * core.n
        cdef int i, rarest = core.items[0]
        for i in range(core.n):
            self.activity[core.items[i]] += depth
            if self.activity[core.items[i]] < self.activity[rarest]:
                rarest = core.items[i]
        if self.room < size + 2 * LINE:
            return 0
        self.room -= size + 2 * LINE
        cdef Kept** shelf = self.shelves + <size_t>depth * self.secrets + rarest
        cdef Kept* kept = <Kept*>self.store.take(size)
        kept[0] = Kept(shelf[0], core.n)
        memcpy(kept + 1, core.items, 4 * core.n)
        shelf[0] = kept
        return 0

    cdef bint recall(self, Secrets secrets, int depth, Secrets* core) noexcept nogil:
        """Whether the set holds a known core. That moves to the front of its shelf."""
        cdef Kept** shelf
        cdef Kept** link
        cdef Kept* found = NULL
        cdef int i, j
        for i in range(secrets.n):
            self.marked[secrets.items[i]] = True
        for i in range(secrets.n):
            link = shelf = self.shelves + <size_t>depth * self.secrets + secrets.items[i]
            while link[0] != NULL and found == NULL:
                j = 0
                while j < link[0].n and self.marked[(<int32_t*>(link[0] + 1))[j]]:
                    j += 1
                self.work += 2
                if j < link[0].n:
                    link = &link[0].next
                    continue
                found, link[0] = link[0], link[0].next
                found.next, shelf[0] = shelf[0], found
                assign(core, <int32_t*>(found + 1), found.n)
        for i in range(secrets.n):
            self.marked[secrets.items[i]] = False
        return found != NULL
