"""The states that idle moves reach, cheapest first, as in Dijkstra's algorithm.

An idle move splits nothing, and is played for the state that it leaves. Free ones may go round in
a circle, so a position is taken only if no other with its state is at least as good.
"""

from libc.string cimport memcmp, memcpy

from cobra.kernels.base.sets cimport contains
from cobra.kernels.search.cache cimport hash_of


cdef bint is_as_good(const IdlePosition* a, const IdlePosition* b, int cells) noexcept nogil:
    cdef int i
    if a.hash != b.hash or a.toll > b.toll or a.node.depth < b.node.depth:
        return False
    for i in range(0 if a.node.ids == b.node.ids else b.node.count):
        if not contains(a.node.ids, a.node.count, b.node.ids[i]):
            return False
    return memcmp(a.node.state, b.node.state, cells * 4) == 0


cdef inline void put_in_bucket(IdleQueue* queue, IdlePosition* idled) noexcept nogil:
    idled.next = queue.buckets[idled.hash & (queue.room - 1)]
    queue.buckets[idled.hash & (queue.room - 1)] = idled


cdef int grow(IdleQueue* queue, Arena arena) except -1 nogil:
    cdef IdlePosition** buckets = queue.buckets
    cdef IdlePosition* idled
    cdef int i, room = queue.room
    queue.room = max(8, 4 * room)
    queue.buckets = <IdlePosition**>arena.zeros(queue.room * sizeof(void*))
    queue.heap = <IdlePosition**>memcpy(arena.take(queue.room * sizeof(void*)), queue.heap,
                                queue.waiting * sizeof(void*))
    for i in range(room):
        while buckets[i] != NULL:
            idled = buckets[i]
            buckets[i] = idled.next
            put_in_bucket(queue, idled)
    return 0


cdef int enqueue(IdleQueue* queue, const IdlePosition* idled, Arena arena) except -1 nogil:
    """Keep a copy, unless it is of no use; returns whether it did."""
    cdef IdlePosition given = idled[0]
    given.hash = hash_of(idled.node.state, queue.cells, 0)
    cdef IdlePosition* other = queue.buckets[given.hash & (queue.room - 1)] if queue.room else NULL
    while other != NULL:
        if is_as_good(other, &given, queue.cells):
            return False
        other = other.next
    if queue.count == queue.room:
        grow(queue, arena)
    cdef IdlePosition* kept = <IdlePosition*>arena.take(sizeof(IdlePosition))
    kept[0] = given
    cdef int at = queue.waiting
    put_in_bucket(queue, kept)
    while at and queue.heap[(at - 1) // 2].toll > kept.toll:
        queue.heap[at] = queue.heap[(at - 1) // 2]
        at = (at - 1) // 2
    queue.heap[at] = kept
    queue.count += 1
    queue.waiting += 1
    return True


cdef IdlePosition* pop_cheapest(IdleQueue* queue) noexcept nogil:
    """Take the cheapest of those that wait, or NULL."""
    if not queue.waiting:
        return NULL
    queue.waiting -= 1
    cdef IdlePosition* nearest = queue.heap[0]
    cdef IdlePosition* last = queue.heap[queue.waiting]
    cdef int at = 0, child = 1
    while child < queue.waiting:
        child += child + 1 < queue.waiting and queue.heap[child + 1].toll < queue.heap[child].toll
        if last.toll <= queue.heap[child].toll:
            break
        queue.heap[at] = queue.heap[child]
        at, child = child, 2 * child + 1
    queue.heap[at] = last
    return nearest
