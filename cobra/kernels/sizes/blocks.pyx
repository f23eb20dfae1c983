"""The normal form of a position that is given by blocks."""

from libc.string cimport memset

from cobra.kernels.base.sets cimport mix


cdef inline uint64_t place_mark(const Block* block, const Kind* kind, int place) noexcept nogil:
    while kind.unordered >> place & 1:
        place -= 1
    return (<uint64_t>block.count * 1021 + block.kind) * PLACES + place + 1


cdef inline void sort_unordered(Block* block, const Kind* kind, const uint64_t* ranks) noexcept nogil:
    """By descending rank, or with no ranks by ascending class."""
    cdef int32_t* classes = block.classes
    cdef int i, j
    for i in range(1, kind.places):
        j = i
        while kind.unordered >> j & 1 and (
                classes[j - 1] > classes[j] if ranks == NULL else ranks[classes[j - 1]] < ranks[classes[j]]):
            classes[j - 1], classes[j] = classes[j], classes[j - 1]
            j -= 1


cdef int32_t* renumber(const Shape* shape, const Kind* kinds, Shape* out, Arena arena) except NULL nogil:
    """Write the same position with its largest blocks first, and its classes numbered as they come
    up. Returns each class's new number, or -1. Ties may fall anyhow."""
    cdef size_t classes = shape.classes, length = shape.length
    cdef uint64_t* ranks = <uint64_t*>arena.take(16 * classes + (8 + sizeof(Block)) * length)
    cdef uint64_t* weights = ranks + classes
    cdef int32_t* numbers = <int32_t*>(weights + length)
    cdef const Kind* kind
    cdef Block* block
    cdef uint64_t weight
    cdef int i, j, own
    out[0] = Shape(<Block*>(numbers + 2 * classes), length, numbers + classes, 0, shape.secrets)
    memset(ranks, 0, 8 * classes)
    memset(numbers, 255, 4 * classes)
    for i in range(shape.length):
        block, kind = shape.blocks + i, kinds + shape.blocks[i].kind
        for j in range(kind.places):
            own = block.classes[j]
            ranks[own] += mix(place_mark(block, kind, j)) >> 40
            ranks[own] |= <uint64_t>shape.sizes[own] << 48
    for i in range(shape.length):
        block, kind, weight = shape.blocks + i, kinds + shape.blocks[i].kind, 0
        for j in range(kind.places):
            weight += mix(ranks[block.classes[j]] + place_mark(block, kind, j))
        weight, j = <uint64_t>block.count << 40 | weight >> 24, i
        while j and weights[j - 1] < weight:
            weights[j], out.blocks[j] = weights[j - 1], out.blocks[j - 1]
            j -= 1
        weights[j], out.blocks[j] = weight, block[0]
    for i in range(shape.length):
        block, kind = out.blocks + i, kinds + out.blocks[i].kind
        sort_unordered(block, kind, ranks)
        for j in range(kind.places):
            own = block.classes[j]
            if numbers[own] < 0:
                numbers[own], out.sizes[out.classes] = out.classes, shape.sizes[own]
                out.classes += 1
            block.classes[j] = numbers[own]
        sort_unordered(block, kind, NULL)
    return numbers
