# Small operations on ascending lists of secrets or experiments.

from libc.stdint cimport int32_t, uint64_t
from libc.stdlib cimport qsort


cdef inline uint64_t mix(uint64_t value) noexcept nogil:
    value = (value ^ (value >> 31)) * 0x9E3779B97F4A7C15ULL
    value = (value ^ (value >> 29)) * 0xBF58476D1CE4E5B9ULL
    return value ^ (value >> 32)


cdef inline int ascending(const void* a, const void* b) noexcept nogil:
    return (<int32_t*>a)[0] - (<int32_t*>b)[0]


cdef inline void sort(int32_t* ids, int count) noexcept nogil:
    cdef int i
    for i in range(1, count):
        if ids[i] < ids[i - 1]:
            qsort(ids, count, sizeof(int32_t), ascending)
            return


cdef inline bint contains(const int32_t* ids, int count, int32_t wanted) noexcept nogil:
    cdef int half
    if count == 0 or not ids[0] <= wanted <= ids[count - 1]:
        return False
    if ids[count - 1] - ids[0] == count - 1:
        return True
    while count > 1:
        half = count // 2
        ids += half if ids[half] <= wanted else 0
        count -= half
    return ids[0] == wanted


cdef inline int group_by_label(const int32_t* secrets, const int32_t* labels, int n, int32_t* tally,
                               int32_t* grouped, int32_t* starts, int32_t* names) noexcept nogil:
    """Split secrets into parts, in order of first appearance; returns how many there are.

    Part p has the label `names[p]` and is `grouped[starts[p]:starts[p + 1]]`. `tally` has an entry
    for each label, and is all zeros before and after. `starts` has room for n + 1 numbers.
    """
    cdef int i, size, parts = 0, start = 0
    # Each secret's rank in its part is noted first, so that no step waits for the one before it.
    cdef int32_t* ranks = starts
    for i in range(n):
        ranks[i] = tally[labels[i]]
        tally[labels[i]] = ranks[i] + 1
    for i in range(n):
        names[parts] = labels[i]
        parts += ranks[i] == 0
    for i in range(parts):
        size, tally[names[i]] = tally[names[i]], start
        start += size
    for i in range(n):
        grouped[tally[labels[i]] + ranks[i]] = secrets[i]
    for i in range(parts):
        starts[i], tally[names[i]] = tally[names[i]], 0
    starts[parts] = n
    return parts
