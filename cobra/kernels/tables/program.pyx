"""A tape with its operands: one lane for each experiment, one row of values for each secret."""

cimport cython
from libc.string cimport memcpy

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.vectors cimport BLOCK, SPILL, simd
from cobra.kernels.tables.codebook cimport Codebook, note


@cython.final
cdef class Program:
    def __init__(self, code, options, tables, int registers, columns, fixed, Codebook book):
        """`columns` is inputs by lanes and `fixed` is rows by values, both of `tables`' type."""
        assert columns.dtype == fixed.dtype == tables.dtype
        self.arrays = (code, options, tables, columns, fixed, book)
        self.code = Code(
            Tape(<int32_t*>address(code), <int32_t*>address(options), address(tables), len(code)),
            tables.itemsize, registers, columns.shape[0], <uint8_t*>address(columns),
            columns.shape[1], <uint8_t*>address(fixed), fixed.shape[1] * fixed.itemsize, NULL,
        )
        if book is not None:
            self.code.book = &book.book

    def evaluate(self, out, size_t start, size_t stop):
        """Write the outputs for these lanes and the first row into `out`, outputs by lanes."""
        cdef Arena arena = Arena()
        cdef const Code* code = &self.code
        cdef size_t outputs = out.shape[0], cell = code.cell, count, k
        cdef uint8_t* target = <uint8_t*>address(out)
        cdef uint8_t* block = <uint8_t*>arena.take(outputs * BLOCK * cell)
        mark = arena.top
        with nogil:
            while start < stop:
                count = min(<size_t>BLOCK, stop - start)
                run(code, load(code, NULL, count, start, arena), code.fixed, count, block, BLOCK)
                for k in range(outputs):
                    memcpy(target + (k * code.lanes + start) * cell, block + k * BLOCK * cell,
                           count * cell)
                arena.top = mark
                start += count

    def survey(self, secrets, ids, Codebook found):
        """Add the outputs for these rows and ascending lanes to `found`, until that is full."""
        cdef Arena arena = Arena()
        cdef const Code* code = &self.code
        cdef const int32_t* rows = <int32_t*>address(secrets)
        cdef const int32_t* lanes = <int32_t*>address(ids)
        cdef int height = len(secrets), width = len(ids), done = 0, count, i
        cdef uint8_t* digits = <uint8_t*>arena.take(found.book.digits * BLOCK * code.cell)
        cdef uint8_t* registers
        mark = arena.top
        with nogil:
            while done < width:
                count = min(<int>BLOCK, width - done)
                registers = load(code, lanes + done, count, 0, arena)
                for i in range(height):
                    if found.book.count > found.book.most:
                        break
                    run(code, registers, code.fixed + rows[i] * code.row, count, digits, BLOCK)
                    note(&found.book, digits, code.cell, count)
                arena.top = mark
                done += count


cdef void pick(const uint8_t** rows, int n, int cell, const int32_t* ids, int count, int32_t first,
               uint8_t* out, size_t stride) noexcept nogil:
    """As `pick` of the vector loops, for cells of either size."""
    cdef int i, k
    if cell == 1:
        simd().pick(rows, n, ids, count, first, out, stride)
        return
    for i in range(n):
        for k in range(count):
            (<int32_t*>(out + i * stride))[k] = (<const int32_t*>rows[i])[ids[k] - first]


cdef uint8_t* load(const Code* code, const int32_t* lanes, int count, int32_t first,
                   Arena arena) except NULL nogil:
    """Registers with the inputs of `lanes[i] - first` (ascending), or else from `first` on."""
    cdef size_t cell = code.cell, k
    cdef uint8_t* registers = <uint8_t*>arena.take(code.registers * BLOCK * cell)
    cdef int i, safe = count
    cdef const uint8_t** columns = <const uint8_t**>arena.take(code.inputs * sizeof(void*))
    if lanes != NULL and lanes[count - 1] - lanes[0] == count - 1:
        lanes, first = NULL, lanes[0] - first
    for k in range(<size_t>code.inputs):
        columns[k] = code.columns + k * code.lanes * cell
        if lanes == NULL:
            memcpy(registers + k * BLOCK * cell, columns[k] + first * cell, count * cell)
    if lanes == NULL:
        return registers
    # Nothing may be read past the last column.
    while cell == 1 and safe and <size_t>(lanes[safe - 1] - first + SPILL) > code.lanes:
        safe -= 1
    pick(columns, code.inputs, cell, lanes, safe, first, registers, BLOCK * cell)
    for k in range(<size_t>code.inputs):
        for i in range(safe, count):
            registers[k * BLOCK + i] = columns[k][lanes[i] - first]
    return registers


cdef void run(const Code* code, uint8_t* registers, const uint8_t* fixed, int count, void* out,
              size_t stride) noexcept nogil:
    if code.cell == 1:
        simd().run_bytes(&code.tape, registers, fixed, count, out, stride)
    else:
        simd().run_words(&code.tape, registers, fixed, count, out, stride)
