/* Compiles loops.h once for each instruction set, and says which of them this CPU can run. */
#include <string.h>

#include "simd.h"

enum { PAIRWISE_ROWS = 80 };
/* How many vectors a tape computes at a time. A long strip of bytes must fit in a BLOCK. */
enum { SHORT_STRIP = 2, LONG_STRIP = 8 };
#define EACH_VECTOR _Pragma("GCC unroll 8") for (int v = 0; v < vectors; v++)

#define PLUS(x, y) ((x) + (y))
#define LESSER(x, y) ((x) < (y) ? (x) : (y))
#define GREATER(x, y) ((x) > (y) ? (x) : (y))
#define BUT_NOT(x, y) ((x) & ~(y))
/* A lane without an experiment may hold anything, so an index is checked. */
#define WITHIN(index, size) ((uint32_t)(index) < (uint32_t)(size) ? (index) : 0)

static const uint8_t BITS_IN_NIBBLE[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
static const uint8_t BIT_IF_LOW[16] = {1, 2, 4, 8, 16, 32, 64, 128};
static const uint8_t BIT_IF_HIGH[16] = {0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 4, 8, 16, 32, 64, 128};
#define PAIR(p) {[2 * p] = 1, [2 * p + 1] = 16}
static const uint8_t NIBBLE_IF_IN_PAIR[8][16] = {PAIR(0), PAIR(1), PAIR(2), PAIR(3),
                                                 PAIR(4), PAIR(5), PAIR(6), PAIR(7)};
static const uint8_t ONES_THEN_ZEROS[2 * LINE] = {[0 ... LINE - 1] = 255};

/* Any CPU: the compiler's own 16-byte vectors. */
typedef uint8_t Sixteen __attribute__((vector_size(16), aligned(1), may_alias));
#if defined(__aarch64__)
#include <arm_neon.h>
#define SHUFFLE(table, index) ((Bytes)vqtbl1q_u8(vld1q_u8(table), (uint8x16_t)(index)))
#define HAS_SHUFFLE 1
#else
static inline Sixteen shuffle_plainly(const uint8_t *table, Sixteen index)
{
    for (int i = 0; i < 16; i++) index[i] = table[index[i] & 15];
    return index;
}
#define SHUFFLE shuffle_plainly
#define HAS_SHUFFLE 0
#endif
static inline uint64_t mask_plainly(Sixteen x, Sixteen y)
{
    uint64_t mask = 0;
    for (int i = 0; i < 16; i++) mask |= (uint64_t)(x[i] == y[i]) << i;
    return mask;
}
#define NAMED(name) name##_portable
#define TITLE "portable"
#define SHUFFLE_SIXTEEN SHUFFLE
#define SHUFFLE_OR_ZERO(table, index) (SHUFFLE(table, (index) & 15) & (Bytes)((index) < 128))
#define TARGET
#define WIDTH 16
#define LEAST(x, y) ((y) ^ (((x) ^ (y)) & (Bytes)((x) < (y))))
#define MOST(x, y) ((y) ^ (((x) ^ (y)) & (Bytes)((x) > (y))))
#define COUNT_EQUAL(count, x, y) ((count) - (Bytes)((x) == (y)))
#define OR_WHERE_EQUAL(bits, more, x, y) ((bits) | ((more) & (Bytes)((x) == (y))))
#define EQUAL_MASK mask_plainly
#include "loops.h"

#if defined(__x86_64__)
#include <immintrin.h>
#define TABLE(table) _mm_loadu_si128((const __m128i *)(table))
#define SHUFFLE_128(table, index) ((Sixteen)_mm_shuffle_epi8(TABLE(table), (__m128i)(index)))

#define NAMED(name) name##_avx2
#define TITLE "avx2"
#define TARGET __attribute__((target("avx2,bmi")))
#define WIDTH 32
#define HAS_SHUFFLE 1
#define SHUFFLE_SIXTEEN SHUFFLE_128
#define SHUFFLE_OR_ZERO SHUFFLE
#define SHUFFLE(table, index) \
    ((Bytes)_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(TABLE(table)), (__m256i)(index)))
#define LEAST(x, y) ((Bytes)_mm256_min_epu8((__m256i)(x), (__m256i)(y)))
#define MOST(x, y) ((Bytes)_mm256_max_epu8((__m256i)(x), (__m256i)(y)))
#define COUNT_EQUAL(count, x, y) ((count) - (Bytes)((x) == (y)))
#define OR_WHERE_EQUAL(bits, more, x, y) ((bits) | ((more) & (Bytes)((x) == (y))))
#define EQUAL_MASK(x, y) ((uint32_t)_mm256_movemask_epi8((__m256i)((x) == (y))))
#include "loops.h"

#define FIRST_BITS(count) ((count) <= 0 ? 0 : (count) >= 64 ? UINT64_MAX : (1ULL << (count)) - 1)
#define NAMED(name) name##_avx512
#define TITLE "avx512"
#define TARGET __attribute__((target("avx512f,avx512bw,avx512vl,bmi")))
#define WIDTH 64
#define HAS_SHUFFLE 1
#define SHUFFLE_SIXTEEN SHUFFLE_128
#define SHUFFLE_OR_ZERO SHUFFLE
#define SHUFFLE(table, index) \
    ((Bytes)_mm512_shuffle_epi8(_mm512_broadcast_i32x4(TABLE(table)), (__m512i)(index)))
#define LEAST(x, y) ((Bytes)_mm512_min_epu8((__m512i)(x), (__m512i)(y)))
#define MOST(x, y) ((Bytes)_mm512_max_epu8((__m512i)(x), (__m512i)(y)))
#define EQUAL_MASK(x, y) _mm512_cmpeq_epi8_mask((__m512i)(x), (__m512i)(y))
#define COUNT_EQUAL(count, x, y)                                                        \
    ((Bytes)_mm512_mask_sub_epi8((__m512i)(count), EQUAL_MASK(x, y), (__m512i)(count), \
                                 _mm512_set1_epi8(-1)))
#define OR_WHERE_EQUAL(bits, more, x, y) \
    ((bits) | (Bytes)_mm512_maskz_mov_epi8(EQUAL_MASK(x, y), (__m512i)(more)))
#include "loops.h"
#endif

/* Fills `sets` with the instruction sets that run here, best last, and returns their number. */
static int supported_sets(const Simd *sets[3])
{
    int count = 0;
    sets[count++] = &simd_portable;
#if defined(__x86_64__)
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi")) sets[count++] = &simd_avx2;
    if (count == 2 && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
        sets[count++] = &simd_avx512;
#endif
    return count;
}
