"""Whether the last classes can be shared out so that no part has too many secrets.

Where a position nearly fills its depth, most partial experiments fail only at the very end, by
counting. If the last classes share no block with the others, what they can add to the parts is
the same for all those experiments, and is listed once.
"""

from cobra.kernels.sizes.dominance cimport is_within

cdef enum:
    MOST_WAYS = 2048
    # Listing this many ways takes as long as it does to fail once without the list.
    WAYS_PER_VISIT = 32


cdef Tail* tails_of(Builder builder, const Partial* partial, int64_t room) except NULL nogil:
    """One for each level, from -1."""
    cdef int classes = partial.shape.classes, level, i, size, earliest = classes
    cdef Tail* tails = <Tail*>builder.arena.zeros((classes + 1) * sizeof(Tail)) + 1
    cdef int64_t ways = 1
    for level in range(classes - 1, 0 if builder.labels <= 4 and room < 1 << 13 else classes - 1, -1):
        size = partial.shape.sizes[level]
        if builder.shares_of[size] == NULL:
            builder.fetch_shares(size)
        ways *= builder.share_counts[size]
        if ways > MOST_WAYS:
            break
        for i in range(partial.shape.length):
            if builder.last_class(partial.shape.blocks + i) == level:
                for own in partial.shape.blocks[i].classes[: builder.kinds[partial.shape.blocks[i].kind].places]:
                    earliest = min(earliest, own)
        if earliest >= level:
            tails[level - 1] = Tail(ways, 0, -1, <uint64_t*>builder.arena.take(8 * ways))
    return tails


cdef void list_sizes(Builder builder, Partial* partial, Tail* tail, int level, uint64_t sizes,
                     int64_t room) noexcept nogil:
    """Go on from `sizes` with this class and the later ones."""
    cdef int64_t counts[4]
    cdef int i, role, label, size = partial.shape.sizes[level]
    cdef uint64_t own
    for i in range(builder.share_counts[size]):
        for role in range(builder.roles):
            partial.shares[level * builder.roles + role] = builder.shares_of[size][i * builder.roles + role]
        for label in range(4):
            counts[label] = sizes >> 16 * label & 0xffff
        builder.add_pieces(partial, level, counts)
        if max(counts[0], counts[1], counts[2], counts[3]) > room:
            continue
        own = counts[0] | counts[1] << 16 | counts[2] << 32 | counts[3] << 48
        if level + 1 < partial.shape.classes:
            list_sizes(builder, partial, tail, level + 1, own, room)
        else:
            tail.sizes[tail.count], tail.count = own, tail.count + 1


cdef int can_finish(Builder builder, Partial* partial, Tail* tail, int level, int64_t room) except -1 nogil:
    """False only if no way of sharing out the classes after this level keeps all parts within `room`."""
    tail.asked += 1
    if tail.asked * WAYS_PER_VISIT < tail.ways or not tail.ways:
        return True
    if tail.count < 0:
        tail.count, builder.work = 0, builder.work + tail.ways
        list_sizes(builder, partial, tail, level + 1, 0, room)
    cdef uint64_t free = 0
    cdef int i
    for i in range(builder.labels):
        free |= <uint64_t>max(0, room - partial.parts[i].secrets) << 16 * i
    builder.work += 1 + tail.count // 16
    for i in range(tail.count):
        if is_within(tail.sizes + i, &free, 1):
            return True
    return False
