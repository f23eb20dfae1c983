# The bound by lines, which engine/symmetry/symbols/lines.py explains.

from libc.stdint cimport int32_t

from cobra.kernels.sizes.blocks cimport Block, Kind

cdef enum:
    HEIGHTS = 8

# For some heights: how many secrets lie past that height on their lines.
ctypedef struct Excess:
    int32_t past[HEIGHTS]

# For one depth: the heights, and the most excess that can be parted within it.
ctypedef struct Limit:
    int32_t heights[HEIGHTS]
    int32_t most[HEIGHTS]


cdef inline void add_excess(Excess* excess, const Block* block, const Kind* kind, const int32_t* sizes,
                            const Limit* limit, int cuts) noexcept nogil:
    """The least that a block adds, if each of its lines is yet to be cut into so many.

    A block is equal lines along any place whose class no other place has. The longest count.
    """
    cdef int i, j, alike, length = 1, lines
    for j in range(kind.places):
        alike = 0
        for i in range(kind.places):
            alike += block.classes[i] == block.classes[j]
        if alike == 1:
            length = max(length, sizes[block.classes[j]])
    lines = block.count // length
    for i in range(HEIGHTS):
        excess.past[i] += lines * max(0, length - cuts * limit.heights[i])


cdef inline bint fits(const Excess* parts, int count, const Excess* to_come, const Limit* limit) noexcept nogil:
    """Whether no part has too much, and all together have room for what is to come."""
    cdef Excess total = to_come[0]
    cdef int i, part, over = 0
    for part in range(count):
        for i in range(HEIGHTS):
            over |= parts[part].past[i] > limit.most[i]
            total.past[i] += parts[part].past[i]
    for i in range(HEIGHTS):
        over |= total.past[i] > count * limit.most[i]
    return not over
