/* The loops that use vector instructions, as a table of functions for each instruction set. */
#ifndef COBRA_SIMD_H
#define COBRA_SIMD_H
#include <stddef.h>
#include <stdint.h>

enum {
    LINE = 64,  /* Rows may be read up to the next multiple of this many cells. */
    BLOCK = 512, /* The most lanes that one run of a tape computes. */
    MERIT_OFFSET = 128,
    SPILL = 16
};

#define SIZE_AT(lane, label, labels) (((size_t)(lane) / LINE * (labels) + (label)) * LINE + (lane) % LINE)

/* A tape drives an accumulator of one value a lane. Operand `a` is a register, or in the _FIXED
   form a value that all lanes share. The fused operations take register `a` and operand `b`. */
enum {
    LOAD, LOAD_FIXED, ADD, ADD_FIXED, MUL, MUL_FIXED, MIN, MIN_FIXED, MAX, MAX_FIXED,
    EQ, EQ_FIXED, LE, LE_FIXED, GE, GE_FIXED, AND_NOT, AND_NOT_FIXED,
    BLEND, BLEND_FIXED, /* take `a` where register `b` is not zero */
    ADD_EQ, ADD_EQ_FIXED, ADD_MIN, ADD_MIN_FIXED, ADD_MUL, ADD_MUL_FIXED, MAX_EQ, MAX_EQ_FIXED,
    LOOKUP, LOOKUP_FIXED, /* entry a + accumulator, of `b`, in the tables or the shared values */
    GATHER, /* the operand options[a + accumulator], of `b`; a shared one is stored as ~index */
    PICK,   /* the operand options[a + shared value b] */
    STORE, EMIT
};

typedef struct {
    const int32_t *code; /* operation, a, b */
    const int32_t *options;
    const void *tables;
    int length;
} Tape;

/* Output `k` goes to `out + k * stride`, in cells. */
typedef void (*RunTape)(const Tape *tape, void *registers, const void *fixed, int lanes,
                        void *out, size_t stride);

typedef struct {
    const char *name;
    RunTape run_bytes, run_words;
    /* For each lane, how many labels occur in the rows. Returns the greatest such count. */
    int (*count_parts)(const uint8_t *const *rows, int n, int lanes, int labels, uint8_t *parts);
    /* Adds to sizes[label * BLOCK + lane] how often the label occurs in at most 255 rows. */
    void (*add_sizes)(const uint8_t *const *rows, int n, int lanes, int labels, uint32_t *sizes);
    /* Lists the lanes whose value is in lo..hi, and returns how many there are. */
    int (*find_between)(const uint8_t *values, int lanes, int lo, int hi, int32_t *found);
    int (*any_equal)(const uint8_t *values, int lanes, int wanted);
    /* As `count_parts`, for at most 255 rows, and writes each part's size at its SIZE_AT. */
    int (*count_sizes)(const uint8_t *const *rows, int n, int lanes, int labels, uint8_t *sizes,
                       uint8_t *parts);
    /* To each merit that is not 0, adds MERIT_OFFSET less the rows by which parts pass `size`,
       but leaves at least 1. Returns the greatest merit. */
    int (*charge_excess)(const uint8_t *sizes, int lanes, int labels, int size, uint8_t *merits);
    /* For each lane, the size of its largest part, and the two bytes of the number of pairs of
       rows with one label. At most 255 rows. */
    void (*count_pairs)(const uint8_t *const *rows, int n, int lanes, uint8_t *largest,
                        uint8_t *low, uint8_t *high);
    /* Writes rows of 32-bit labels below 2^16 as bytes, row i at `out + i * stride`. In each lane,
       equal labels stay equal and others apart. With f the lesser of `finals` and n, labels below
       `finals` go below f, and the rest below f + n, which must fit in a byte. */
    void (*renumber)(const uint8_t *const *rows, int n, int lanes, int finals, uint8_t *out,
                     size_t stride);
    /* The most parts that any lane has, or `most` if that is more. At most 255 rows, of bytes or,
       if `wide`, of 32-bit labels below 2^16. */
    int (*most_parts)(const uint8_t *const *rows, int n, int lanes, int wide, int most);
    /* Writes byte `ids[k] - first` of row i to `out[i * stride + k]`, for at most BLOCK ascending
       ids. It may read and write SPILL bytes past the last; the rows are written in their order. */
    void (*pick)(const uint8_t *const *rows, int n, const int32_t *ids, int count, int32_t first,
                 uint8_t *out, size_t stride);
} Simd;

#endif
