"""What the search has learnt about sets of secrets, shared by all threads.

An entry holds its whole set, so a hash only says where to look. When the memory allowed is used
up, the entries that were cheapest to compute are dropped.
"""

cimport cython
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memmove, memset

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.atomics cimport lock, unlock
from cobra.kernels.base.sets cimport mix
from cobra.kernels.base.totals cimport NEVER, SHORT_NEVER, load_total, shortened, store_total

import numpy as np

cdef enum:
    SHARDS = 64
    HEAD = 8  # numbers before the items in an exported entry
    LONG = 256  # in an exported width: the high halves of both bounds come before the items

cdef enum:
    LOWER, UPPER, MISSED, TOTALS

ctypedef struct Entry:
    int32_t move
    uint8_t width
    uint8_t effort
    uint32_t tag
    int32_t secrets
    int32_t length
    int32_t depth
    # The totals follow, and then the items.


cdef uint64_t hash_of(const int32_t* items, int length, int depth) noexcept nogil:
    cdef uint64_t total = depth
    cdef int i
    for i in range(0, length - 1, 2):
        total = (total + items[i] + (<uint64_t>items[i + 1] << 32)) * 0x9E3779B97F4A7C15ULL + (total >> 40)
    return mix(mix(total) + (items[length - 1] if length % 2 else -1))


cdef inline size_t items_at(Cache cache) noexcept nogil:
    return sizeof(Entry) + (TOTALS * 8 << cache.is_long)


cdef inline size_t size_of(Cache cache, int length) noexcept nogil:
    return items_at(cache) + (<size_t>length * cache.item_size + 7) // 8 * 8


cdef inline int32_t item_at(const uint8_t* items, int i, int item_size) noexcept nogil:
    return (<uint16_t*>items)[i] if item_size == 2 else (<int32_t*>items)[i]


cdef inline Facts facts_of(Cache cache, const Entry* entry) noexcept nogil:
    return Facts(load_total(entry + 1, LOWER, cache.is_long), load_total(entry + 1, UPPER, cache.is_long),
                 entry.move, entry.width, entry.effort, load_total(entry + 1, MISSED, cache.is_long))


cdef inline void set_facts(Cache cache, Entry* entry, const Facts* facts) noexcept nogil:
    entry.move, entry.width, entry.effort = facts.move, facts.width, facts.effort
    store_total(entry + 1, LOWER, cache.is_long, facts.lower)
    store_total(entry + 1, UPPER, cache.is_long, facts.upper)
    store_total(entry + 1, MISSED, cache.is_long, facts.missed)


cdef inline Facts merged(Facts old, const Facts* new) noexcept nogil:
    old.lower, old.effort = max(old.lower, new.lower), max(old.effort, new.effort)
    if new.width > old.width:
        old.width, old.missed = new.width, new.missed
    elif new.width == old.width:
        old.missed = max(old.missed, new.missed)
    if new.upper < old.upper:
        old.upper, old.move = new.upper, new.move
    return old


cdef inline int head_size(bint is_long) noexcept nogil:
    return HEAD + 2 * is_long


cdef void write_head(int64_t* out, bint is_long, Facts facts, int depth, int secrets, int length) noexcept nogil:
    out[0], out[1], out[2] = shortened(facts.lower), shortened(facts.upper), facts.move
    # Outside the cache, a width says that nothing was found below `upper`.
    out[3] = facts.width if facts.missed >= facts.upper else 0
    out[4], out[5], out[6], out[7] = facts.effort, depth, secrets, length
    if is_long:
        out[0], out[1], out[3] = <int64_t>facts.lower, <int64_t>facts.upper, out[3] + LONG
        out[8], out[9] = <int64_t>(facts.lower >> 64), <int64_t>(facts.upper >> 64)


cdef inline Total from_halves(Total high, uint64_t low) noexcept nogil:
    return (high << 64) + <Total>low


cdef Facts read_head(const int64_t* head) noexcept nogil:
    """A short lower bound that says "never" is true as a number, even where totals are long."""
    cdef Total lower = head[0], upper = NEVER if head[1] >= SHORT_NEVER else <Total>head[1]
    cdef uint8_t width = head[3] % LONG
    if head[3] >= LONG:
        lower, upper = from_halves(head[8], head[0]), from_halves(head[9], head[1])
    return Facts(lower, upper, head[2], width, head[4], upper if width else 0)


cdef inline void index(Shard* shard, uint32_t tag, size_t offset) noexcept nogil:
    cdef uint32_t at = tag & shard.mask
    while shard.slots[at].place:
        at = (at + 1) & shard.mask
    shard.slots[at] = Slot(tag, offset // 8 + 1)
    shard.count += 1


@cython.final
cdef class Cache:
    def __init__(self, size_t memory, int largest_item, bint is_long=False):
        self.item_size, self.is_long = 2 if largest_item < 65536 else 4, is_long
        self.allowance = min(memory // SHARDS, <size_t>1 << 34)
        self.shards = <Shard*>calloc(SHARDS, sizeof(Shard))
        if self.shards == NULL:
            raise MemoryError

    def __dealloc__(self):
        for i in range(<int>SHARDS if self.shards != NULL else 0):
            free(self.shards[i].slots)
            free(self.shards[i].pool)
        free(self.shards)

    cdef inline void* locate(self, Shard* shard, const Key* key) noexcept nogil:
        cdef uint32_t tag = <uint32_t>key.hash, at = tag & shard.mask
        cdef Entry* entry
        cdef int32_t differs
        cdef int i
        while shard.count and shard.slots[at].place:
            if shard.slots[at].tag == tag:
                entry = <Entry*>(shard.pool + (<size_t>shard.slots[at].place - 1) * 8)
                differs = (entry.secrets ^ key.secrets) | (entry.length ^ key.length)
                differs |= entry.depth ^ key.depth
                for i in range(0 if differs else key.length):
                    differs |= item_at(<uint8_t*>entry + items_at(self), i, self.item_size) ^ key.items[i]
                if not differs:
                    return entry
            at = (at + 1) & shard.mask
        return NULL

    cdef bint find(self, const Key* key, Facts* facts) noexcept nogil:
        cdef Shard* shard = &self.shards[(key.hash >> 32) % SHARDS]
        lock(&shard.lock)
        cdef Entry* entry = <Entry*>self.locate(shard, key)
        if entry != NULL:
            facts[0] = facts_of(self, entry)
        unlock(&shard.lock)
        return entry != NULL

    cdef void learn(self, const Key* key, const Facts* facts) noexcept nogil:
        """Add to what is known. If there is no room, it is simply not remembered."""
        cdef Shard* shard = &self.shards[(key.hash >> 32) % SHARDS]
        cdef size_t size = size_of(self, key.length)
        cdef uint8_t* items
        cdef Facts known
        cdef int i
        lock(&shard.lock)
        cdef Entry* entry = <Entry*>self.locate(shard, key)
        if entry != NULL:
            known = merged(facts_of(self, entry), facts)
            set_facts(self, entry, &known)
        elif self.make_room(shard, size):
            entry = <Entry*>(shard.pool + shard.used)
            entry[0] = Entry(0, 0, 0, <uint32_t>key.hash, key.secrets, key.length, key.depth)
            set_facts(self, entry, facts)
            items = <uint8_t*>entry + items_at(self)
            for i in range(key.length):
                if self.item_size == 2:
                    (<uint16_t*>items)[i] = key.items[i]
                else:
                    (<int32_t*>items)[i] = key.items[i]
            index(shard, entry.tag, shard.used)
            shard.used += size
        unlock(&shard.lock)

    cdef bint make_room(self, Shard* shard, size_t size) noexcept nogil:
        # Two thirds of the allowance go to the entries, and the rest to their index.
        cdef size_t most = self.allowance // 3 * 2, slots = <size_t>shard.mask + 1, room, at
        cdef bint crowded = 3 * (<size_t>shard.count + 1) > 2 * slots
        cdef void* grown
        cdef Slot* old = shard.slots
        if 2 * size > most or self.allowance < 256:
            return False
        if shard.used + size > most or (crowded and 6 * slots * sizeof(Slot) > self.allowance):
            self.evict(shard)
        elif crowded:
            grown = calloc(max(2 * slots, <size_t>4), sizeof(Slot))
            if grown == NULL:
                return False
            shard.slots, shard.mask, shard.count = <Slot*>grown, max(2 * slots, <size_t>4) - 1, 0
            for at in range(slots if old != NULL else 0):
                if old[at].place:
                    index(shard, old[at].tag, (<size_t>old[at].place - 1) * 8)
            free(old)
        if shard.used + size > shard.room:
            room = min(most, max(4 * shard.room, 2 * (shard.used + size)))
            grown = realloc(shard.pool, room)
            if grown == NULL:
                return False
            shard.pool, shard.room = <uint8_t*>grown, room
        return shard.used + size <= shard.room and shard.slots != NULL

    cdef void evict(self, Shard* shard) noexcept nogil:
        """Keep at most half of the entries and of their bytes: those that took the most work."""
        cdef size_t bytes_at[256]
        cdef size_t count_at[256]
        cdef size_t offset = 0, kept = 0, size, spare = shard.used // 2, spare_count = shard.count // 2
        cdef Entry* entry
        cdef int least = 255
        memset(bytes_at, 0, sizeof(bytes_at))
        memset(count_at, 0, sizeof(count_at))
        while offset < shard.used:
            entry = <Entry*>(shard.pool + offset)
            size = size_of(self, entry.length)
            bytes_at[entry.effort] += size
            count_at[entry.effort] += 1
            offset += size
        while least >= 0 and bytes_at[least] <= spare and count_at[least] <= spare_count:
            spare, spare_count = spare - bytes_at[least], spare_count - count_at[least]
            least -= 1
        if shard.slots != NULL:
            memset(shard.slots, 0, (<size_t>shard.mask + 1) * sizeof(Slot))
        shard.count = offset = 0
        while offset < shard.used:
            entry = <Entry*>(shard.pool + offset)
            size = size_of(self, entry.length)
            if entry.effort > least:
                index(shard, entry.tag, kept)
                memmove(shard.pool + kept, entry, size)
                kept += size
            offset += size
        shard.used = kept

    def bytes_used(self):
        return sum(
            self.shards[i].room + (self.shards[i].mask + 1) * sizeof(Slot) * (self.shards[i].mask > 0)
            for i in range(SHARDS)
        )

    def export(self, int least_effort, size_t most):
        """The entries that took this much work, as one int64 array; None if it passes `most`.

        Each is lower, upper, move, width, effort, depth, the numbers of secrets and of items, and
        the items.
        """
        result = np.empty(most, np.int64)
        cdef int64_t* out = <int64_t*>address(result)
        cdef size_t used = 0, offset
        cdef Shard* shard
        cdef Entry* entry
        cdef int i, number, head = head_size(self.is_long)
        with nogil:
            for number in range(SHARDS):
                shard, offset = &self.shards[number], 0
                lock(&shard.lock)
                while offset < shard.used and used <= most:
                    entry = <Entry*>(shard.pool + offset)
                    offset += size_of(self, entry.length)
                    if entry.effort < least_effort:
                        continue
                    if used + head + entry.length <= most:
                        write_head(out + used, self.is_long, facts_of(self, entry), entry.depth, entry.secrets,
                                   entry.length)
                        for i in range(entry.length):
                            out[used + head + i] = item_at(<uint8_t*>entry + items_at(self), i, self.item_size)
                    used += head + entry.length
                unlock(&shard.lock)
        return result[:used].copy() if used <= most else None

    cdef object entry(self, const Key* key):
        """One entry as `export` would give it, or nothing."""
        cdef Facts facts
        if not self.find(key, &facts):
            return np.empty(0, np.int64)
        cdef int head = head_size(self.is_long)
        result = np.empty(head + key.length, np.int64)
        cdef int64_t* out = <int64_t*>address(result)
        write_head(out, self.is_long, facts, key.depth, key.secrets, key.length)
        for i in range(key.length):
            out[head + i] = key.items[i]
        return result

    def absorb(self, exported):
        """Learn what `export` gave. Raises ValueError if the numbers are not such entries."""
        items = exported.astype(np.int32)
        cdef const int64_t* numbers = <int64_t*>address(exported)
        cdef const int64_t* head
        cdef int64_t at = 0, total = len(exported)
        cdef Key key
        cdef Facts facts
        while at < total:
            head = numbers + at
            at += head_size(at + HEAD <= total and head[3] >= LONG)
            if at > total or not 0 < head[6] <= head[7] <= total - at:
                raise ValueError("the entries are cut short")
            key = Key(<int32_t*>address(items) + at, head[6], head[7], head[5], 0)
            key.hash = hash_of(key.items, key.length, key.depth)
            facts = read_head(head)
            self.learn(&key, &facts)
            at += key.length
