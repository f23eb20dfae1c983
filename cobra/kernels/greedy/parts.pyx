"""Measures the parts of one experiment at a time: their sizes, weights and unfixed variables."""

cimport cython
from libc.string cimport memset

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.bits cimport count_bits
from cobra.kernels.tables.table cimport label_at
from cobra.kernels.base.vectors cimport BLOCK, LINE, simd

cdef enum:
    # With more rows of a wide table, a lane's labels are put side by side to stay in the cache.
    CACHED_ROWS = 128
    # The most cells that are held at once, where that still leaves a line of lanes.
    HELD_CELLS = 1 << 23

cdef int _size
for _size in range(1, TABLED):
    X_LOG_X[_size] = _size * log(_size)


cdef int lanes_for(int n) noexcept nogil:
    """How many experiments to evaluate at once, if all the rows must be held."""
    if n <= 2048:
        return BLOCK
    # Tapes are much faster on long strips.
    return BLOCK // 2 if n <= HELD_CELLS // (BLOCK // 2) else <int>LINE


@cython.final
cdef class Parts:
    def __init__(self, Table table, weights=None, variables=None, int keys=0):
        """`variables` has a row of bits for each secret, and is given only to count unfixed ones.

        It leaves out `keys` fields in which all secrets differ: a part's size tells as much.
        """
        cdef size_t most = min(table.labels, table.secrets) + 1
        self.table, self.memory, self.arrays = table, Arena(), (weights, variables)
        self.weights = <double*>address(weights)
        self.variables = <uint64_t*>address(variables)
        self.words, self.keys = 0 if variables is None else variables.shape[1], keys
        self.place = <int32_t*>self.memory.zeros(table.labels * 4)
        self.names = <int32_t*>self.memory.take(most * 4)
        self.first = <int32_t*>self.memory.take(most * 4)
        self.sizes = <int32_t*>self.memory.take(most * 4)
        self.unfixed = <int32_t*>self.memory.zeros(most * 4)
        self.weight = <double*>self.memory.take(most * 8)
        self.varying = <uint64_t*>self.memory.take(most * 8 * self.words)

    cdef int take(self, const int32_t* secrets, int n, const int32_t* ids, int count, Block* block,
                  Arena arena) except -1 nogil:
        """The labels of the first few of these experiments. A narrow table's are always in rows."""
        block.lanes = self.table.run_length(ids, count, lanes_for(n))
        if self.table.wide and n > CACHED_ROWS:
            block.rows, block.step = self.table.columns(secrets, n, ids, block.lanes, arena), n
        else:
            block.rows, block.step = self.table.rows(secrets, n, ids, block.lanes, arena), 1
        return 0

    cdef void measure(self, const int32_t* secrets, int n, const uint8_t** rows,
                      int lane) noexcept nogil:
        cdef int32_t* place = self.place
        cdef int32_t* names = self.names
        cdef int32_t label
        cdef int i, count = 0
        cdef bint wide = self.table.wide
        for i in range(n):
            label = label_at(rows[i], lane, wide)
            names[count] = label
            count += place[label] == 0
            place[label] += 1
        self.count, self.consistent = count, False
        for i in range(count):
            self.weight[i] = self.sizes[i] = place[names[i]]
            self.consistent |= names[i] < self.table.finals
            place[names[i]] = i
        if self.weights != NULL:
            memset(self.weight, 0, count * sizeof(double))
            for i in range(n):
                self.weight[place[label_at(rows[i], lane, wide)]] += self.weights[secrets[i]]
        if self.variables != NULL:
            self.measure_unfixed(secrets, n, rows, lane)
        for i in range(count):
            place[names[i]] = 0

    cdef void measure_unfixed(self, const int32_t* secrets, int n, const uint8_t** rows,
                              int lane) noexcept nogil:
        """A variable is unfixed in a part if some secret there differs in it from the first."""
        cdef size_t words = self.words, word, part
        cdef int i, seen = 0
        cdef bint wide = self.table.wide
        cdef uint64_t* varying = self.varying
        cdef int32_t* first = self.first
        cdef const uint64_t* variables = self.variables
        memset(varying, 0, self.count * words * 8)
        for i in range(n if words else 0):
            part = self.place[label_at(rows[i], lane, wide)]
            first[seen] = secrets[i]
            seen += part == <size_t>seen
            for word in range(words):
                varying[part * words + word] |= (
                    variables[secrets[i] * words + word] ^ variables[first[part] * words + word]
                )
        for i in range(self.count):
            self.unfixed[i] = self.keys * self.sizes[i] if self.sizes[i] > 1 else 0
            for word in range(words):
                self.unfixed[i] += count_bits(varying[i * words + word])

    cdef int unfixed_in(self, const int32_t* secrets, int n) noexcept nogil:
        cdef size_t words = self.words, word
        cdef int i, unfixed = self.keys * n if n > 1 else 0
        cdef uint64_t varying
        for word in range(words):
            varying = 0
            for i in range(1, n):
                varying |= (self.variables[secrets[i] * words + word]
                            ^ self.variables[secrets[0] * words + word])
            unfixed += count_bits(varying)
        return unfixed

    def most_parts(self, secrets, ids):
        """The most labels that one of these ascending experiments gives the secrets."""
        cdef const int32_t* members = <int32_t*>address(secrets)
        cdef const int32_t* experiments = <int32_t*>address(ids)
        cdef int n = len(secrets), count = len(ids), done = 0, most = 1, lane
        cdef Block block
        cdef uint8_t counts[BLOCK]
        mark = self.memory.top
        with nogil:
            while done < count and most < min(n, self.table.labels):
                self.take(members, n, experiments + done, count - done, &block, self.memory)
                if not self.table.wide:
                    most = max(most, simd().count_parts(block.rows, n, block.lanes,
                                                        self.table.labels, counts))
                for lane in range(block.lanes if self.table.wide else 0):
                    self.measure(members, n, block.rows, lane * block.step)
                    most = max(most, self.count)
                self.memory.top, done = mark, done + block.lanes
        return most

    def describe(self, secrets, ids, weights, unfixed, consistent):
        """Fill a row of each array for each experiment. Rows must start as zeros."""
        cdef const int32_t* members = <int32_t*>address(secrets)
        cdef const int32_t* experiments = <int32_t*>address(ids)
        cdef double* weight_rows = <double*>address(weights)
        cdef int32_t* unfixed_rows = <int32_t*>address(unfixed)
        cdef uint8_t* flags = <uint8_t*>address(consistent)
        cdef int n = len(secrets), count = len(ids), done = 0, lane, i
        cdef size_t width = weights.shape[1]
        cdef Block block
        mark = self.memory.top
        with nogil:
            while done < count:
                self.take(members, n, experiments + done, count - done, &block, self.memory)
                for lane in range(block.lanes):
                    self.measure(members, n, block.rows, lane * block.step)
                    flags[done] = self.consistent
                    for i in range(self.count):
                        weight_rows[done * width + i] = self.weight[i]
                        if unfixed_rows != NULL:
                            unfixed_rows[done * width + i] = self.unfixed[i]
                    done += 1
                self.memory.top = mark
