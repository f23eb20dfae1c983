/* Every vector loop, written once. The includer defines the instruction set: see dispatch.h. */

typedef uint8_t NAMED(Bytes) __attribute__((vector_size(WIDTH), aligned(1), may_alias));
typedef int32_t NAMED(Words) __attribute__((vector_size(WIDTH), aligned(1), may_alias));
#define Bytes NAMED(Bytes)
#define Words NAMED(Words)
#define AT(pointer) (*(Bytes *)(pointer))
/* Rows are read side by side, in more streams than the CPU follows by itself. */
#define FETCH(pointer) (__builtin_prefetch((pointer) + 2 * LINE), AT(pointer))
#define ALL(value) ((Bytes){0} + (uint8_t)(value))
/* A shuffle gives 0 where the top bit of the index is set, as this does for those past 15. */
#define FIRST_SIXTEEN(index) (LEAST(index, ALL(16)) + ALL(0x70))

/* Sixteen entries of the table at a time, unless the CPU can take them all at once. */
TARGET static inline __attribute__((always_inline)) void
NAMED(look_up_bytes)(Bytes *acc, const int vectors, int lanes, const uint8_t *table, int size)
{
#if WIDTH == 64
    if (size > 16 && size <= 128 && __builtin_cpu_supports("avx512vbmi")) {
        const __m512i low = _mm512_maskz_loadu_epi8(FIRST_BITS(size), table);
        const __m512i high = _mm512_maskz_loadu_epi8(FIRST_BITS(size - 64), table + 64);
        EACH_VECTOR __asm__ volatile("vpermi2b %2, %1, %0" : "+v"(acc[v]) : "v"(low), "v"(high));
        return;
    }
#endif
    Bytes values[LONG_STRIP] = {{0}};
    /* An index that has gone below 0 gives 0, so the steps between the rows add up to its entry. */
    Sixteen before = {0}, step;
    for (int start = 0; size <= 128 && start < size; start += 16) {
        step = *(const Sixteen *)(table + start) ^ before;
        before ^= step;
        EACH_VECTOR {
            values[v] ^= SHUFFLE_OR_ZERO((const uint8_t *)&step, acc[v]);
            acc[v] -= 16;
        }
    }
    for (int start = 0; size > 128 && start < size; start += 16) EACH_VECTOR {
        values[v] |= SHUFFLE_OR_ZERO(table + start, FIRST_SIXTEEN(acc[v]));
        acc[v] -= 16;
    }
    EACH_VECTOR acc[v] = values[v];
}

TARGET static inline __attribute__((always_inline)) void
NAMED(look_up_words)(Words *acc, const int vectors, int lanes, const int32_t *table, int size)
{
    int32_t each[LONG_STRIP * WIDTH / 4];
    EACH_VECTOR ((Words *)each)[v] = acc[v];
    for (int i = 0; i < lanes; i++) each[i] = table[WITHIN(each[i], size)];
    EACH_VECTOR acc[v] = ((Words *)each)[v];
}

/* No x86 instruction multiplies bytes, so the even and the odd ones are multiplied as halves. */
TARGET static inline Bytes NAMED(multiply_bytes)(Bytes left, Bytes right)
{
    typedef uint16_t Halves __attribute__((vector_size(WIDTH)));
    const Halves x = (Halves)left, y = (Halves)right;
    return (Bytes)((x * y & 0xff) | (x & 0xff00) * (y >> 8));
}

#define CELL uint8_t
#define CELLS Bytes
#define RUN(part) NAMED(run_bytes##part)
#define LEAST_OF LEAST
#define MOST_OF MOST
#define LOOK_UP NAMED(look_up_bytes)
#define TIMES NAMED(multiply_bytes)
#define PLUS_SAME COUNT_EQUAL
#include "tape_loops.h"

#define CELL int32_t
#define CELLS Words
#define RUN(part) NAMED(run_words##part)
#define LEAST_OF(x, y) ((y) ^ (((x) ^ (y)) & (Words)((x) < (y))))
#define MOST_OF(x, y) ((y) ^ (((x) ^ (y)) & (Words)((x) > (y))))
#define LOOK_UP NAMED(look_up_words)
#define TIMES(x, y) ((x) * (y))
#define PLUS_SAME(sum, x, y) ((sum) + SAME(x, y))
#include "tape_loops.h"

#define COUNT_BITS(v) (SHUFFLE(BITS_IN_NIBBLE, (v) & 15) + SHUFFLE(BITS_IN_NIBBLE, (v) >> 4))

/* Up to 16 labels: each becomes one bit of two bytes, and the rows are ORed. */
TARGET static inline Bytes NAMED(parts_of_few_labels)(const uint8_t *const *rows, int n, int lane)
{
    Bytes low = {0}, high = {0};
    for (int i = 0; i < n; i++) {
        const Bytes label = FETCH(rows[i] + lane);
        low |= SHUFFLE(BIT_IF_LOW, label);
        high |= SHUFFLE(BIT_IF_HIGH, label);
    }
    return COUNT_BITS(low) + COUNT_BITS(high);
}

/* Up to 32 labels likewise, in four bytes. */
TARGET static inline Bytes NAMED(parts_of_more_labels)(const uint8_t *const *rows, int n, int lane)
{
    Bytes seen[4] = {{0}};
    for (int i = 0; i < n; i++) {
        const Bytes label = FETCH(rows[i] + lane), halves[2] = {label + 0x70, label - 16};
        for (int p = 0; p < 4; p++)
            seen[p] |= SHUFFLE_OR_ZERO(p % 2 ? BIT_IF_HIGH : BIT_IF_LOW, halves[p / 2]);
    }
    return COUNT_BITS(seen[0]) + COUNT_BITS(seen[1]) + COUNT_BITS(seen[2]) + COUNT_BITS(seen[3]);
}

/* Any number of labels, 32 in each pass over the rows. */
TARGET static inline Bytes NAMED(parts_by_planes)(const uint8_t *const *rows, int n, int lane,
                                                  int labels)
{
    Bytes parts = {0};
    for (int start = 0; start < labels; start += 32) {
        Bytes seen[4] = {{0}};
        for (int i = 0; i < n; i++) {
            const Bytes label = FETCH(rows[i] + lane), plane = label & 0xf8;
            const Bytes bit = SHUFFLE(BIT_IF_LOW, label & 7);
            for (int p = 0; p < 4; p++)
                seen[p] = OR_WHERE_EQUAL(seen[p], bit, plane, ALL(start + 8 * p));
        }
        for (int p = 0; p < 4; p++) parts += COUNT_BITS(seen[p]);
    }
    return parts;
}

/* Few rows and many labels: a row starts a part unless an earlier row equals it. */
TARGET static inline Bytes NAMED(parts_by_pairs)(const uint8_t *const *rows, int n, int lane)
{
    Bytes seen[PAIRWISE_ROWS], repeats = {0};
    seen[0] = AT(rows[0] + lane);
    for (int i = 1; i < n; i++) {
        const Bytes label = seen[i] = FETCH(rows[i] + lane);
        Bytes nearest = label ^ seen[0];
        for (int j = 1; j < i; j++) nearest = LEAST(nearest, label ^ seen[j]);
        repeats = COUNT_EQUAL(repeats, nearest, ALL(0));
    }
    return ALL(n) - repeats;
}

TARGET static inline int NAMED(greatest)(Bytes values)
{
    uint8_t each[WIDTH], greatest = 0;
    AT(each) = values;
    for (int i = 0; i < WIDTH; i++) greatest = GREATER(greatest, each[i]);
    return greatest;
}

TARGET static int NAMED(count_parts)(const uint8_t *const *rows, int n, int lanes, int labels,
                                     uint8_t *parts)
{
    const int pairwise = labels > 32 && n <= PAIRWISE_ROWS && n <= (labels + 31) / 32 * 10;
    Bytes most = {0};
    for (int lane = 0; lane < lanes; lane += WIDTH) {
        Bytes count = labels <= 16   ? NAMED(parts_of_few_labels)(rows, n, lane)
                      : pairwise     ? NAMED(parts_by_pairs)(rows, n, lane)
                      : labels <= 32 ? NAMED(parts_of_more_labels)(rows, n, lane)
                                     : NAMED(parts_by_planes)(rows, n, lane, labels);
        if (lanes - lane < WIDTH) count &= AT(ONES_THEN_ZEROS + LINE - (lanes - lane));
        AT(parts + lane) = count;
        most = MOST(most, count);
    }
    return NAMED(greatest)(most);
}

/* How often each of `2 * pairs` labels from `start` occurs. A byte counts two labels for 15 rows.
   With `alone`, no label is past those. */
TARGET static inline __attribute__((always_inline)) void
NAMED(count_in_pairs)(const uint8_t *const *rows, int n, int lane, int start, const int pairs,
                      const int alone, Bytes *count)
{
    for (int k = 0; k < 2 * pairs; k++) count[k] = ALL(0);
    for (int done = 0; done < n; done += 15) {
        Bytes both[8] = {{0}};
        for (int i = done; i < LESSER(n, done + 15); i++) {
            Bytes index = FETCH(rows[i] + lane);
            if (!alone) index = FIRST_SIXTEEN(index - ALL(start));
            for (int p = 0; p < pairs; p++) both[p] += SHUFFLE_OR_ZERO(NIBBLE_IF_IN_PAIR[p], index);
        }
        for (int p = 0; p < pairs; p++) {
            count[2 * p] += both[p] & 15;
            count[2 * p + 1] += both[p] >> 4;
        }
    }
}

/* Counts up to 16 labels from `start`, by a loop that is compiled for their number. */
TARGET static inline __attribute__((always_inline)) void
NAMED(count_sixteen)(const uint8_t *const *rows, int n, int lane, int start, int labels, Bytes *count)
{
#define UP_TO(pairs)                                                        \
    if (labels <= 2 * pairs)                                                \
        return NAMED(count_in_pairs)(rows, n, lane, 0, pairs, 1, count);    \
    if (start && labels - start <= 2 * pairs)                               \
        return NAMED(count_in_pairs)(rows, n, lane, start, pairs, 0, count);
    UP_TO(2) UP_TO(4) UP_TO(6) UP_TO(7)
#undef UP_TO
    NAMED(count_in_pairs)(rows, n, lane, start, 8, 0, count);
}

TARGET static int NAMED(count_sizes)(const uint8_t *const *rows, int n, int lanes, int labels,
                                     uint8_t *sizes, uint8_t *parts)
{
    Bytes most = {0}, count[16];
    for (int lane = 0; lane < lanes; lane += WIDTH) {
        Bytes empty = {0};
        for (int start = 0; start < labels; start += 16) {
            NAMED(count_sixteen)(rows, n, lane, start, labels, count);
            for (int k = 0; k < LESSER(16, labels - start); k++) {
                AT(sizes + SIZE_AT(lane, start + k, labels)) = count[k];
                empty = COUNT_EQUAL(empty, count[k], ALL(0));
            }
        }
        Bytes found = ALL(labels) - empty;
        if (lanes - lane < WIDTH) found &= AT(ONES_THEN_ZEROS + LINE - (lanes - lane));
        AT(parts + lane) = found;
        most = MOST(most, found);
    }
    return NAMED(greatest)(most);
}

TARGET static int NAMED(charge_excess)(const uint8_t *sizes, int lanes, int labels, int size,
                                       uint8_t *merits)
{
    Bytes most = {0};
    for (int lane = 0; lane < lanes; lane += WIDTH) {
        Bytes excess = {0};
        for (int k = 0; k < labels; k++)
            excess += MOST(AT(sizes + SIZE_AT(lane, k, labels)), ALL(size)) - ALL(size);
        const Bytes merit = AT(merits + lane), raised = merit + ALL(MERIT_OFFSET - 1);
        AT(merits + lane) = (MOST(raised, excess) - excess + 1) & (Bytes)(merit != 0);
        most = MOST(most, AT(merits + lane));
    }
    return NAMED(greatest)(most);
}

TARGET static void NAMED(add_sizes)(const uint8_t *const *rows, int n, int lanes, int labels,
                                    uint32_t *sizes)
{
    for (int lane = 0; lane < lanes; lane += WIDTH)
        for (int start = 0; start < labels; start += 16) {
            Bytes count[16];
            NAMED(count_sixteen)(rows, n, lane, start, labels, count);
            for (int k = 0; k < 16 && start + k < labels; k++) {
                uint8_t each[WIDTH];
                AT(each) = count[k];
                uint32_t *restrict total = sizes + (size_t)(start + k) * BLOCK + lane;
                for (int i = 0; i < WIDTH; i++) total[i] += each[i];
            }
        }
}

TARGET static void NAMED(count_pairs)(const uint8_t *const *rows, int n, int lanes,
                                      uint8_t *largest, uint8_t *low, uint8_t *high)
{
    Bytes seen[255];
    for (int lane = 0; lane < lanes; lane += WIDTH) {
        Bytes most = {0}, units = {0}, carries = {0};
        for (int i = 0; i < n; i++) {
            const Bytes label = seen[i] = FETCH(rows[i] + lane);
            Bytes earlier = {0};
            for (int j = 0; j < i; j++) earlier = COUNT_EQUAL(earlier, label, seen[j]);
            most = MOST(most, earlier);
            units += earlier;
            carries -= (Bytes)(units < earlier);
        }
        AT(largest + lane) = most + 1;
        AT(low + lane) = units;
        AT(high + lane) = carries;
    }
}

/* The two low bytes of a vector's worth of 32-bit labels. */
TARGET static inline __attribute__((always_inline)) void
NAMED(two_bytes)(const uint8_t *row, int lane, Bytes *low, Bytes *high)
{
    const int32_t *labels = (const int32_t *)row + lane;
    uint8_t lows[WIDTH], highs[WIDTH];
    for (int k = 0; k < WIDTH; k += LINE / 4) __builtin_prefetch(labels + k + 2 * WIDTH);
    for (int k = 0; k < WIDTH; k++) lows[k] = labels[k], highs[k] = labels[k] >> 8;
    *low = AT(lows), *high = AT(highs);
}

/* Rows go four at a time, and a vector of lanes is given up once each has too many repeats. */
TARGET static inline __attribute__((always_inline)) int
NAMED(most_parts_by_pairs)(const uint8_t *const *rows, int n, int lanes, const int wide, int most)
{
    Bytes low[256], high[256];
#define APART(i, j) (wide ? (Bytes)((low[i] ^ low[j]) | (high[i] ^ high[j])) : (Bytes)(low[i] ^ low[j]))
    for (int lane = 0; lane < lanes && most < n; lane += WIDTH) {
        Bytes repeats = {0}, room = ALL(n - most);
        if (lanes - lane < WIDTH) room &= AT(ONES_THEN_ZEROS + LINE - (lanes - lane));
        int done = 0;
        for (int step = (n - 1) % 4 + 1; done < n; done += step, step = 4) {
            Bytes nearest[4] = {ALL(1), ALL(1), ALL(1), ALL(1)};
            for (int i = done; i < done + step; i++)
                if (wide)
                    NAMED(two_bytes)(rows[i], lane, low + i, high + i);
                else
                    low[i] = FETCH(rows[i] + lane);
            for (int j = 0; j < done; j++)
                for (int k = 0; k < 4; k++) nearest[k] = LEAST(nearest[k], APART(done + k, j));
            for (int k = 0; k < 4; k++) {
                for (int j = 0; j < k && k < step; j++) nearest[k] = LEAST(nearest[k], APART(done + k, done + j));
                repeats = COUNT_EQUAL(repeats, nearest[k], ALL(0));
            }
            if (EQUAL_MASK(LEAST(repeats, room), room) == UINT64_MAX >> (64 - WIDTH)) break;
        }
        if (done == n) most += NAMED(greatest)(room - LEAST(repeats, room));
    }
#undef APART
    return most;
}

TARGET static int NAMED(most_parts)(const uint8_t *const *rows, int n, int lanes, int wide, int most)
{
    return wide ? NAMED(most_parts_by_pairs)(rows, n, lanes, 1, most)
                : NAMED(most_parts_by_pairs)(rows, n, lanes, 0, most);
}

TARGET static void NAMED(renumber)(const uint8_t *const *rows, int n, int lanes, int finals,
                                   uint8_t *out, size_t stride)
{
    Bytes low[255], high[255], named[255];
    for (int lane = 0; lane < lanes; lane += WIDTH)
        for (int i = 0; i < n; i++) {
            NAMED(two_bytes)(rows[i], lane, low + i, high + i);
            const Bytes x = low[i], y = high[i];
            /* Here names count from 1, and all earlier rows with this label have the same. */
            Bytes name = {0};
            for (int j = 0; j < i; j++)
                name = OR_WHERE_EQUAL(name, named[j], (x ^ low[j]) | (y ^ high[j]), ALL(0));
            name = named[i] = OR_WHERE_EQUAL(name, ALL(i + 1), name, ALL(0));
            const Bytes final = (Bytes)((y < ALL(finals >> 8)) | ((y == ALL(finals >> 8)) & (x < ALL(finals))));
            Bytes if_final = x;
            if (finals > n) if_final = name - 1;
            AT(out + i * stride + lane) = (if_final & final) | ((name + ALL(LESSER(finals, n) - 1)) & ~final);
        }
}

TARGET static int NAMED(find_between)(const uint8_t *values, int lanes, int lo, int hi,
                                      int32_t *found)
{
    int count = 0;
    if (lo < 0) lo = 0;
    if (hi > 255) hi = 255;
    if (lo > hi) return 0;
    for (int lane = 0; lane < lanes; lane += WIDTH) {
        const Bytes above = AT(values + lane) - ALL(lo);
        uint64_t hits = EQUAL_MASK(LEAST(above, ALL(hi - lo)), above);
        if (lanes - lane < WIDTH) hits &= ((uint64_t)1 << (lanes - lane)) - 1;
        for (; hits; hits &= hits - 1) found[count++] = lane + __builtin_ctzll(hits);
    }
    return count;
}

TARGET static int NAMED(any_equal)(const uint8_t *values, int lanes, int wanted)
{
    for (int lane = 0; lane < lanes; lane += WIDTH) {
        const uint64_t hits = EQUAL_MASK(AT(values + lane), ALL(wanted));
        if (hits) return lane + __builtin_ctzll(hits) < lanes;
    }
    return 0;
}

/* The ids in each sixteen bytes of a row are one shuffle, which is planned once for all rows. */
TARGET static void NAMED(pick)(const uint8_t *const *rows, int n, const int32_t *ids, int count,
                               int32_t first, uint8_t *out, size_t stride)
{
    uint8_t places[BLOCK + SPILL];
    int32_t sources[BLOCK + 1], targets[BLOCK + 1];
    int shuffles = 0;
    if (!HAS_SHUFFLE || n < 3 || count < 1 || ids[count - 1] - ids[0] > 12 * count) {
        for (int i = 0; i < n; i++, out += stride) {
            const uint8_t *row = rows[i];
            for (int k = 0; k < count; k++) out[k] = row[ids[k] - first];
        }
        return;
    }
    for (int k = 0; k < count; k++) places[k] = (ids[k] - first) & 15;
    memset(places + count, 0, SPILL);
    for (int k = 0, last = -1; k < count; k++) {
        const int32_t source = (ids[k] - first) & ~15;
        sources[shuffles] = source, targets[shuffles] = k;
        shuffles += source != last;
        last = source;
    }
    for (int i = 0; i < n; i++, out += stride) {
        const uint8_t *row = rows[i], *next = rows[i + (i + 1 < n)];
        for (int s = 0; s < shuffles; s++) {
            __builtin_prefetch(next + sources[s]);
            *(Sixteen *)(out + targets[s]) = SHUFFLE_SIXTEEN(row + sources[s], *(Sixteen *)(places + targets[s]));
        }
    }
}

static const Simd NAMED(simd) = {
    TITLE, NAMED(run_bytes), NAMED(run_words), NAMED(count_parts), NAMED(add_sizes),
    NAMED(find_between), NAMED(any_equal), NAMED(count_sizes), NAMED(charge_excess),
    NAMED(count_pairs), NAMED(renumber), NAMED(most_parts), NAMED(pick),
};

#undef Bytes
#undef Words
#undef AT
#undef FETCH
#undef ALL
#undef FIRST_SIXTEEN
#undef COUNT_BITS
#undef NAMED
#undef TITLE
#undef TARGET
#undef WIDTH
#undef SHUFFLE
#undef SHUFFLE_OR_ZERO
#undef SHUFFLE_SIXTEEN
#undef HAS_SHUFFLE
#undef LEAST
#undef MOST
#undef COUNT_EQUAL
#undef OR_WHERE_EQUAL
#undef EQUAL_MASK
