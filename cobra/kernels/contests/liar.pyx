"""The inner loops of play against a liar.

A state is a bytes object of 32-bit codes, ascending: a remaining secret times 256, plus the lies
left to it. `rows` has a row of outcome labels for each experiment, and a column for each code.
"""

from libc.stdint cimport int32_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcmp, memset

from cobra.kernels.base.arena cimport Arena, address

import numpy as np

# A bound is applied only when it is passed by far more than rounding could account for.
cdef double MARGIN = 1e-9
# The ways to split so many secrets in two or more.
cdef int[5] SPLITS = [0, 0, 1, 4, 14]


cdef inline const uint32_t* codes_of(bytes state):
    return <const uint32_t*><const char*>state


def counts(bytes state, int lies):
    """Entry i counts the secrets with i lies left."""
    cdef const uint32_t* codes = codes_of(state)
    cdef int[256] tally
    cdef int i
    memset(tally, 0, (lies + 1) * sizeof(int))
    for i in range(len(state) // 4):
        tally[codes[i] & 255] += 1
    return tuple([tally[i] for i in range(lies + 1)])


def told(bytes state, const uint16_t[::1] row, int label):
    """The state after an answer: it costs a lie to each secret whose label is another."""
    return after(state, &row[0], label)


cdef bytes after(bytes state, const uint16_t* row, int label):
    cdef const uint32_t* codes = codes_of(state)
    cdef bytearray buffer = bytearray(len(state))
    cdef uint32_t* kept = <uint32_t*><char*>buffer
    cdef int i, size = 0
    for i in range(len(state) // 4):
        if row[i] == label or codes[i] & 255:
            kept[size] = codes[i] - (row[i] != label)
            size += 1
    return (<char*>kept)[:4 * size]


def outcomes(bytes state, labels):
    """Each label that is true of some secret, with the state that it leaves; the hardest first."""
    cdef const uint32_t* codes = codes_of(state)
    cdef int i, n = len(state) // 4
    cdef const uint16_t* row = <const uint16_t*>address(labels)
    cdef dict loads = {}
    for i in range(n):
        loads[row[i]] = loads.get(row[i], 0.0) - 8.0 ** <double>(codes[i] & 255)
    return [(label, after(state, row, label)) for label in sorted(loads, key=loads.get)]


cdef int name_parts(const uint16_t* row, const int32_t* columns, int n, int finals,
                    int32_t* names, uint16_t* labels, uint32_t* partition) noexcept nogil:
    """Number the parts as they first occur, and return how many there are.

    `names` has a zero for each label, before and after.
    """
    cdef int i, is_new, parts = 0
    cdef uint16_t label
    for i in range(n):
        label = labels[i] = row[columns[i]]
        # No branch, since it would be mispredicted half the time.
        is_new = names[label] == 0
        parts += is_new
        names[label] = partition[i] = names[label] + is_new * (2 * parts + (label < finals))
    for i in range(n):
        names[labels[i]] = 0
    return parts


cdef inline uint64_t digest(const uint32_t* partition, int n) noexcept nogil:
    cdef uint64_t value = 0
    cdef int i
    for i in range(n):
        value = value * 1000003 + partition[i]
    return (value * 0x9E3779B97F4A7C15ULL) >> 32


def sift(bytes state, bytes wider, rows, ids, kinds, int labels, int finals):
    """Keep the first experiment of each kind for each way to split the state in two or more.

    `rows` and `ids` are for the state `wider`, and `kinds` ascends by id. The first `finals` labels
    are told from the others. Returns the rows and the ids that are kept, and the most parts.
    """
    cdef Arena arena = Arena()
    cdef const uint32_t* codes = codes_of(state)
    cdef const uint32_t* among = codes_of(wider)
    cdef Py_ssize_t count = len(ids), width = len(wider) // 4, n = len(state) // 4
    cdef Py_ssize_t e, i, kept = 0, column = 0, mask = 1, slot, other
    cdef int parts, most = 1
    while mask < 2 * count:
        mask = 2 * mask + 1
    new_rows, new_ids = np.empty((count, n), np.uint16), np.empty(count, np.int32)
    if not count:
        return new_rows, new_ids, most
    cdef const uint16_t* old = <uint16_t*>address(rows)
    cdef const int32_t* old_id = <int32_t*>address(ids)
    cdef const int32_t* kind = <int32_t*>address(kinds)
    cdef uint16_t* new = <uint16_t*>address(new_rows)
    cdef int32_t* new_id = <int32_t*>address(new_ids)
    cdef int32_t* columns = <int32_t*>arena.take(n * 4)
    cdef int32_t* names = <int32_t*>arena.zeros(labels * 4)
    cdef int32_t* seen = <int32_t*>arena.zeros((mask + 1) * 4)
    cdef uint32_t* partitions = <uint32_t*>arena.take(count * n * 4)
    cdef Py_ssize_t possible = count if finals or n > 4 else SPLITS[n] * (kind[old_id[count - 1]] + 1)
    with nogil:
        for i in range(n):
            while among[column] >> 8 != codes[i] >> 8:
                column += 1
            columns[i] = column
        for e in range(count):
            parts = name_parts(old + e * width, columns, n, finals, names, new + kept * n,
                               partitions + kept * n)
            if parts < 2:
                continue
            slot = digest(partitions + kept * n, n) & mask
            while seen[slot]:
                other = seen[slot] - 1
                if kind[new_id[other]] == kind[old_id[e]] and not memcmp(
                        partitions + other * n, partitions + kept * n, n * 4):
                    break
                slot = (slot + 1) & mask
            else:
                new_id[kept], seen[slot], most = old_id[e], kept + 1, max(most, parts)
                kept += 1
                if kept == possible:
                    break
    return new_rows[:kept], new_ids[:kept], most


def loads(bytes state, const uint16_t[:, ::1] rows, const double[::1] gains, int labels):
    """For each row and label, the sum of `gains[lies left]` over the secrets with that label."""
    cdef const uint32_t* codes = codes_of(state)
    result = np.zeros((rows.shape[0], labels))
    cdef double[:, ::1] sums = result
    cdef Py_ssize_t e, i
    with nogil:
        for e in range(rows.shape[0]):
            for i in range(rows.shape[1]):
                sums[e, rows[e, i]] += gains[codes[i] & 255]
    return result


cdef inline double weigh(const uint32_t* codes, const uint16_t* row, int n, const double* gains,
                         double* sums, double* squares) noexcept nogil:
    """The greatest load of a label, and the sum of their squares. `sums` stays all zero."""
    cdef double greatest = 0, total = 0, load
    cdef int i
    for i in range(n):
        sums[row[i]] += gains[codes[i] & 255]
    for i in range(n):
        load, sums[row[i]] = sums[row[i]], 0
        greatest, total = max(greatest, load), total + load * load
    squares[0] = total
    return greatest


def promising(bytes state, rows, gains, int labels):
    """The rows that no bound rules out, the most even first.

    Each row of `gains` has a gain for each number of lies left, then a room that the load of no
    label may pass. The last row only measures evenness.
    """
    cdef Arena arena = Arena()
    cdef const uint32_t* codes = codes_of(state)
    cdef Py_ssize_t count = len(rows), n = len(state) // 4, e, m, kept = 0
    cdef Py_ssize_t bounds = len(gains) - 1, width = gains.shape[1]
    cdef const uint16_t* row = <uint16_t*>address(rows)
    cdef const double* gain = <double*>address(gains)
    cdef double* sums = <double*>arena.zeros(labels * 8)
    places, scores = np.empty(count, np.int32), np.empty(count)
    cdef int32_t* place = <int32_t*>address(places)
    cdef double* score = <double*>address(scores)
    with nogil:
        for e in range(count):
            for m in range(bounds):
                if weigh(codes, row + e * n, n, gain + m * width, sums, score + kept) > (
                        gain[m * width + width - 1] + MARGIN):
                    break
            else:
                weigh(codes, row + e * n, n, gain + bounds * width, sums, score + kept)
                place[kept] = e
                kept += 1
    return places[scores[:kept].argsort(kind="stable")]
