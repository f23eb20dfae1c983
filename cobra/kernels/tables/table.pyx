"""The outcome table: a label for each secret and experiment, stored or computed on demand.

Labels number a type's outcomes. Those below `finals` are the final ones. They are bytes, unless
the table is `wide`.
"""

cimport cython
from libc.string cimport memcpy

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.vectors cimport BLOCK, LINE, simd
from cobra.kernels.tables.codebook cimport translate
from cobra.kernels.tables.program cimport Program, load, pick, run

import numpy as np

cdef enum:
    TILE_ROWS = 64

ctypedef fused Cell:
    uint8_t
    int32_t


cdef void convert(const uint8_t* source, int cell, uint8_t* target, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        if cell == 1:
            (<int32_t*>target)[i] = source[i]
        else:
            target[i] = (<const int32_t*>source)[i]


cdef inline void transpose(const uint8_t** rows, int height, int lanes, Cell* target,
                           size_t stride) noexcept nogil:
    cdef int i, lane
    for lane in range(lanes):
        for i in range(height):
            target[lane * stride + i] = (<const Cell*>rows[i])[lane]


def blank(secrets, experiments, bint wide):
    """An array of labels whose rows start on a line."""
    cdef size_t cell = 4 if wide else 1
    cdef size_t stride = ((experiments * cell + LINE - 1) // LINE | 1) * LINE
    memory = np.zeros(secrets * stride + 2 * LINE, np.uint8)
    start = -<size_t>address(memory) % LINE
    rows = memory[start : start + secrets * stride].reshape(secrets, stride)
    return rows.view(np.int32) if wide else rows


@cython.final
cdef class Table:
    def __init__(self, programs, costs, int secrets, int labels, int finals):
        """Experiments are numbered through the lanes of the programs, one program to a type."""
        self.programs, self.memory = list(programs), Arena()
        self.secrets, self.labels, self.finals, self.wide = secrets, labels, finals, labels > 254
        self.types = len(self.programs)
        self.codes = <Code*>self.memory.take(self.types * sizeof(Code))
        self.starts = <int32_t*>self.memory.zeros((self.types + 1) * sizeof(int32_t))
        self.costs = <int64_t*>self.memory.take(self.types * sizeof(int64_t))
        for kind, program in enumerate(self.programs):
            self.codes[kind] = (<Program?>program).code
            self.costs[kind] = costs[kind]
            self.starts[kind + 1] = self.starts[kind] + self.codes[kind].lanes
        self.experiments = self.starts[self.types]

    cdef int type_of(self, int experiment) noexcept nogil:
        cdef int low = 0, high = self.types - 1, middle
        while low < high:
            middle = (low + high + 1) // 2
            if self.starts[middle] <= experiment:
                low = middle
            else:
                high = middle - 1
        return low

    cdef int run_length(self, const int32_t* ids, int count, int most) noexcept nogil:
        """How many of these ascending experiments, up to `most`, have the type of the first."""
        cdef int32_t end = self.starts[self.type_of(ids[0]) + 1]
        cdef int length = 1
        count = min(count, most)
        if ids[count - 1] < end:
            return count
        while ids[length] < end:
            length += 1
        return length

    cdef const uint8_t** rows(self, const int32_t* secrets, int n, const int32_t* ids, int count,
                              Arena arena) except NULL nogil:
        """Each secret's labels under at most BLOCK ascending experiments of one type."""
        cdef const uint8_t** rows = <const uint8_t**>arena.take(n * sizeof(void*))
        cdef int i, cell = 4 if self.wide else 1, kind = self.type_of(ids[0])
        if self.stored != NULL and ids[count - 1] - ids[0] == count - 1:
            for i in range(n):
                rows[i] = self.stored + secrets[i] * self.stride + ids[0] * cell
            return rows
        # An odd number of lines to a row spreads a column over the cache.
        cdef size_t stride = ((count + LINE - 1) // LINE * cell | 1) * LINE
        cdef uint8_t* block = <uint8_t*>arena.take(n * stride)
        cdef const uint8_t* row
        if self.stored != NULL:
            for i in range(n):
                rows[i] = self.stored + secrets[i] * self.stride
            pick(rows, n, cell, ids, count, 0, block, stride)
        for i in range(n):
            rows[i] = block + i * stride
        if self.stored != NULL:
            return rows
        cdef const Code* code = &self.codes[kind]
        cdef uint8_t* registers = load(code, ids, count, self.starts[kind], arena)
        cdef int outputs = 1 if code.book == NULL else code.book.digits
        cdef uint8_t* spare = <uint8_t*>arena.take(outputs * BLOCK * code.cell)
        for i in range(n):
            row = code.fixed + secrets[i] * code.row
            if code.cell == cell and code.book == NULL:
                run(code, registers, row, count, block + i * stride, 0)
                continue
            run(code, registers, row, count, spare, BLOCK)
            if code.book == NULL:
                convert(spare, code.cell, block + i * stride, count)
            else:
                translate(code.book, spare, code.cell, count, block + i * stride, self.wide)
        return rows

    cdef const uint8_t** columns(self, const int32_t* secrets, int n, const int32_t* ids, int count,
                                 Arena arena) except NULL nogil:
        """As `rows`, but each experiment's labels lie together: those of a lane are at `lane * n`."""
        cdef int i, start = 0, cell = 4 if self.wide else 1
        cdef const uint8_t** columns = <const uint8_t**>arena.take(n * sizeof(void*))
        cdef uint8_t* block = <uint8_t*>arena.take(<size_t>n * count * cell)
        cdef const uint8_t** rows
        for i in range(n):
            columns[i] = block + i * cell
        mark = arena.top
        while start < n:
            i = min(<int>TILE_ROWS, n - start)
            rows = self.rows(secrets + start, i, ids, count, arena)
            if self.wide:
                transpose(rows, i, count, <int32_t*>block + start, n)
            else:
                transpose(rows, i, count, block + start, n)
            arena.top = mark
            start += i
        return columns

    cdef int column(self, const int32_t* secrets, int n, int32_t experiment, int32_t* labels,
                    Arena arena) except -1 nogil:
        cdef const uint8_t** rows
        cdef int i, start = 0
        mark = arena.top
        while start < n:
            rows = self.rows(secrets + start, min(BLOCK, n - start), &experiment, 1, arena)
            for i in range(min(BLOCK, n - start)):
                labels[start + i] = label_at(rows[i], 0, self.wide)
            arena.top = mark
            start += BLOCK
        return 0

    def labels_of(self, secrets, int experiment):
        """The labels that one experiment gives these secrets."""
        labels = np.empty(len(secrets), np.int32)
        self.column(<int32_t*>address(secrets), len(secrets), experiment,
                    <int32_t*>address(labels), Arena())
        return labels

    def blank(self, secrets, experiments):
        """An array for `write`."""
        return blank(secrets, experiments, self.wide)

    def write(self, secrets, ids, out):
        """Put the labels of these secrets and ascending experiments into the rows of `out`."""
        cdef Sweep sweep = Sweep(self, secrets, ids)
        cdef uint8_t* target = <uint8_t*>address(out)
        cdef size_t stride = out.strides[0], cell = out.itemsize
        cdef int i
        with nogil:
            while sweep.advance():
                for i in range(sweep.n):
                    memcpy(target + (sweep.row + i) * stride + sweep.lane * cell, sweep.rows[i],
                           sweep.lanes * cell)

    def keep(self, storage):
        """From now on, read the labels from an array that holds them all."""
        self.storage, self.stride = storage, storage.strides[0]
        self.stored = <uint8_t*>address(storage)

    def find_finals(self, secrets, ids, cheapest, counts):
        """For each secret, count its final experiments and find the first of the cheapest.

        `cheapest` must start as -1. The table must not be wide.
        """
        cdef Sweep sweep = Sweep(self, secrets, ids)
        cdef int32_t* best = <int32_t*>address(cheapest)
        cdef int32_t* total = <int32_t*>address(counts)
        cdef int32_t found[BLOCK]
        cdef int i, at, hits
        cdef int64_t cost
        with nogil:
            while sweep.advance():
                cost = self.costs[self.type_of(sweep.ids[sweep.lane])]
                for i in range(sweep.n):
                    hits = simd().find_between(sweep.rows[i], sweep.lanes, 0, self.finals - 1, found)
                    if hits:
                        at = sweep.row + i
                        total[at] += hits
                        if best[at] < 0 or cost < self.costs[self.type_of(best[at])]:
                            best[at] = sweep.ids[sweep.lane + found[0]]


@cython.final
cdef class Sweep:
    """Goes through part of a table in tiles that stay in the cache."""

    cdef Table table
    cdef Arena arena
    cdef const int32_t* secrets
    cdef const int32_t* ids
    cdef int height, width, row, n, lane, lanes
    cdef const uint8_t** rows

    def __init__(self, Table table, secrets, ids):
        self.table, self.arena = table, Arena()
        self.secrets, self.height = <int32_t*>address(secrets), len(secrets)
        self.ids, self.width = <int32_t*>address(ids), len(ids)

    cdef int advance(self) except -1 nogil:
        self.lane += self.lanes
        if self.lane == self.width:
            self.row, self.lane = self.row + TILE_ROWS, 0
        if self.row >= self.height or self.width == 0:
            return False
        self.n = min(TILE_ROWS, self.height - self.row)
        self.lanes = self.table.run_length(self.ids + self.lane, self.width - self.lane, BLOCK)
        self.arena.top.chunk = self.arena.top.used = 0
        self.rows = self.table.rows(self.secrets + self.row, self.n, self.ids + self.lane,
                                    self.lanes, self.arena)
        return True
