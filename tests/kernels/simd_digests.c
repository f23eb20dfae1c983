/* Runs every vector loop on seeded inputs, and prints a digest of its results for each
   instruction set. The digests must be the same on every CPU. */
#include <assert.h>
#include <stdio.h>

#include "simd/dispatch.h"

enum { TRIALS = 400, ROWS = 255, REGISTERS = 6, SHARED = 512, OUTPUTS = 8, STEPS = 40, OPTIONS = 8 };

static uint64_t seed, digest;

static uint32_t below(uint32_t limit)
{
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(seed >> 32) % limit;
}

static void absorb(const void *data, size_t size)
{
    for (size_t i = 0; i < size; i++) digest = (digest ^ ((const uint8_t *)data)[i]) * 1099511628211u;
}

static void absorb_number(int number) { absorb(&number, sizeof number); }

static void fill(uint8_t *bytes, size_t size, int limit)
{
    for (size_t i = 0; i < size; i++) bytes[i] = below(limit);
}

static uint8_t cells[ROWS][BLOCK], bytes[BLOCK];
static const uint8_t *rows[ROWS];
static int n, lanes, labels;

static void draw_rows(void)
{
    n = 1 + below(below(2) ? 20 : ROWS);
    lanes = 1 + below(BLOCK);
    labels = 1 + below(below(2) ? 20 : 255);
    for (int i = 0; i < n; i++) {
        fill(cells[i], BLOCK, labels);
        rows[i] = cells[i];
    }
}

static void try_count_parts(const Simd *simd)
{
    absorb_number(simd->count_parts(rows, n, lanes, labels, bytes));
    absorb(bytes, lanes);
}

static void try_add_sizes(const Simd *simd)
{
    static uint32_t sizes[256][BLOCK];
    memset(sizes, 1, sizeof sizes);
    simd->add_sizes(rows, n, lanes, labels, *sizes);
    for (int label = 0; label < labels; label++) absorb(sizes[label], lanes * sizeof(uint32_t));
}

static void try_find_between(const Simd *simd)
{
    int32_t found[BLOCK];
    const int lo = below(labels), hi = below(300);
    absorb(found, simd->find_between(rows[0], lanes, lo, hi, found) * sizeof(int32_t));
}

static void try_any_equal(const Simd *simd)
{
    absorb_number(simd->any_equal(rows[0], lanes, below(256)));
}

static uint8_t part_sizes[256 * BLOCK];

static void try_count_sizes(const Simd *simd)
{
    absorb_number(simd->count_sizes(rows, n, lanes, labels, part_sizes, bytes));
    absorb(bytes, lanes);
    for (int lane = 0; lane < lanes; lane++)
        for (int label = 0; label < labels; label++) absorb(part_sizes + SIZE_AT(lane, label, labels), 1);
}

static void try_charge_excess(const Simd *simd)
{
    simd->count_sizes(rows, n, lanes, labels, part_sizes, bytes);
    memset(bytes, 0, BLOCK);
    fill(bytes, lanes, MERIT_OFFSET - 1);
    absorb_number(simd->charge_excess(part_sizes, lanes, labels, 1 + below(n), bytes));
    absorb(bytes, lanes);
}

static void widen_rows(void)
{
    static int32_t words[ROWS][BLOCK];
    for (int i = 0; i < n; i++) {
        for (int lane = 0; lane < BLOCK; lane++) words[i][lane] = cells[i][lane] + 256 * below(3);
        rows[i] = (const uint8_t *)words[i];
    }
}

static void try_renumber(const Simd *simd)
{
    n = LESSER(n, 127);
    widen_rows();
    simd->renumber(rows, n, lanes, below(below(2) ? 4 : 600), *cells, BLOCK);
    for (int i = 0; i < n; i++) absorb(cells[i], lanes);
}

/* This one is also held to what other loops give. */
static void try_most_parts(const Simd *simd)
{
    const int known = below(n + 1);
    const int most = simd->most_parts(rows, n, lanes, 0, known);
    assert(most == GREATER(known, simd->count_parts(rows, n, lanes, labels, bytes)));
    widen_rows();
    const int widened = simd->most_parts(rows, n, lanes, 1, known);
    simd->renumber(rows, n, lanes, 0, *cells, BLOCK);
    for (int i = 0; i < n; i++) rows[i] = cells[i];
    assert(widened == GREATER(known, simd->count_parts(rows, n, lanes, n, bytes)));
    absorb_number(most + 256 * widened);
}

static void try_count_pairs(const Simd *simd)
{
    static uint8_t out[3][BLOCK];
    simd->count_pairs(rows, n, lanes, out[0], out[1], out[2]);
    for (int k = 0; k < 3; k++) absorb(out[k], lanes);
}

static void try_pick(const Simd *simd)
{
    static uint8_t out[ROWS + 1][BLOCK];
    const int first = below(100), rarity = 1 + below(20);
    int32_t ids[BLOCK];
    int count = 0;
    for (int lane = 0; lane < lanes; lane++)
        if (!below(rarity)) ids[count++] = first + lane;
    simd->pick(rows, n, ids, count, first, *out, BLOCK);
    for (int i = 0; i < n; i++) {
        for (int k = 0; k < count; k++) assert(out[i][k] == rows[i][ids[k] - first]);
        absorb(out[i], count);
    }
}

static int32_t *write_step(int32_t *code, int operation, int a, int b)
{
    code[0] = operation, code[1] = a, code[2] = b;
    return code + 3;
}

/* Any operation. Shared values 0 and 1 are 0 and `size - 1`, and keep an index in its table. */
static int32_t *draw_step(int32_t *code, int size)
{
    const int operation = below(EMIT), a = below(REGISTERS), b = below(REGISTERS);
    if (operation == PICK) return write_step(code, PICK, a, 0);
    if (operation != LOOKUP && operation != LOOKUP_FIXED && operation != GATHER)
        return write_step(code, operation, a, b);
    code = write_step(write_step(code, MAX_FIXED, 0, 0), MIN_FIXED, 1, 0);
    return write_step(code, operation, a, operation == GATHER ? OPTIONS : size);
}

static void try_tape(RunTape run, size_t cell)
{
    static int32_t registers[REGISTERS * BLOCK], shared[SHARED], tables[SHARED], out[OUTPUTS * BLOCK];
    int32_t code[3 * (3 * STEPS + OUTPUTS + 1)], options[REGISTERS + OPTIONS];
    const int size = 1 + below(256), limit = below(2) ? 3 : 256, last = size - 1;
    fill((uint8_t *)registers, sizeof registers, limit);
    fill((uint8_t *)shared, sizeof shared, limit);
    fill((uint8_t *)tables, sizeof tables, 256);
    memset(shared, 0, cell);
    memcpy((uint8_t *)shared + cell, &last, cell);
    for (int i = 0; i < REGISTERS + OPTIONS; i++) options[i] = (int)below(2 * REGISTERS) - REGISTERS;
    int32_t *end = write_step(code, LOAD, 0, 0);
    for (int output = 0; output < OUTPUTS; output++) {
        for (int step = 0; step < STEPS / OUTPUTS; step++) end = draw_step(end, size);
        end = write_step(end, EMIT, output, 0);
    }
    const Tape tape = {code, options, tables, (end - code) / 3};
    run(&tape, registers, shared, lanes, out, BLOCK);
    for (int k = 0; k < OUTPUTS; k++) absorb((uint8_t *)out + k * BLOCK * cell, lanes * cell);
}

static void try_run_bytes(const Simd *simd) { try_tape(simd->run_bytes, 1); }
static void try_run_words(const Simd *simd) { try_tape(simd->run_words, 4); }

static void report(const Simd *simd, const char *loop, void (*trial)(const Simd *))
{
    seed = digest = 1;
    for (int i = 0; i < TRIALS; i++) {
        draw_rows();
        trial(simd);
    }
    printf("%s %s %016llx\n", simd->name, loop, (unsigned long long)digest);
}

#define REPORT(loop) report(sets[i], #loop, try_##loop)

int main(void)
{
    const Simd *sets[3];
    const int count = supported_sets(sets);
    for (int i = 0; i < count; i++) {
        REPORT(run_bytes);
        REPORT(run_words);
        REPORT(count_parts);
        REPORT(add_sizes);
        REPORT(find_between);
        REPORT(any_equal);
        REPORT(count_sizes);
        REPORT(charge_excess);
        REPORT(renumber);
        REPORT(most_parts);
        REPORT(count_pairs);
        REPORT(pick);
    }
    return 0;
}
