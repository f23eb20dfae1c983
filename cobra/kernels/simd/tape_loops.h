/* The tape interpreter, for cells of type CELL. The compiler vectorises each line of 64 lanes. */

#define EACH_LANE(value)                                         \
    for (int line = 0; line < lanes; line += LINE)               \
        for (size_t step = 0; step < LINE; step++) {             \
            const size_t i = (size_t)line + step;                \
            acc[i] = (CELL)(value);                              \
        }
#define BINARY(op, value)                                                          \
    case op: {                                                                     \
        const CELL *restrict operand = regs + (size_t)a * BLOCK;                   \
        EACH_LANE(value(acc[i], operand[i])) break;                                \
    }                                                                              \
    case op##_FIXED: {                                                             \
        const CELL operand = shared[a];                                            \
        EACH_LANE(value(acc[i], operand)) break;                                   \
    }
#define FUSED(op, outer, inner)                                                    \
    case op: {                                                                     \
        const CELL *restrict left = regs + (size_t)a * BLOCK, right = shared[b];   \
        EACH_LANE(outer(acc[i], (CELL)inner(left[i], right))) break;               \
    }

TARGET static void RUN(const Tape *tape, void *registers, const void *fixed, int lanes,
                       void *out, size_t stride)
{
    CELL acc[BLOCK] __attribute__((aligned(LINE)));
    CELL *regs = registers;
    const CELL *shared = fixed;
    const int32_t *code = tape->code, *end = code + 3 * (size_t)tape->length;
    for (; code < end; code += 3) {
        const int32_t a = code[1], b = code[2];
        switch (code[0]) {
            BINARY(LOAD, SECOND)
            BINARY(ADD, PLUS)
            BINARY(MUL, TIMES)
            BINARY(MIN, LESSER)
            BINARY(MAX, GREATER)
            BINARY(EQ, SAME)
            BINARY(LE, AT_MOST)
            BINARY(GE, AT_LEAST)
            BINARY(AND_NOT, BUT_NOT)
            FUSED(ADD_EQ, PLUS, SAME)
            FUSED(ADD_MIN, PLUS, LESSER)
            FUSED(ADD_MUL, PLUS, TIMES)
            FUSED(MAX_EQ, GREATER, SAME)
        case BLEND: {
            const CELL *operand = regs + (size_t)a * BLOCK, *when = regs + (size_t)b * BLOCK;
            EACH_LANE(BLENDED(acc[i], operand[i], when[i])) break;
        }
        case BLEND_FIXED: {
            const CELL operand = shared[a], *when = regs + (size_t)b * BLOCK;
            EACH_LANE(BLENDED(acc[i], operand, when[i])) break;
        }
        case LOOKUP:
            LOOK_UP(acc, lanes, (const CELL *)tape->tables + a, b);
            break;
        case GATHER:
            for (int i = 0; i < lanes; i++) {
                /* Lanes past the last experiment hold anything, so the index is clamped. */
                const int32_t option = tape->options[a + ((uint32_t)acc[i] < (uint32_t)b ? acc[i] : 0)];
                acc[i] = option < 0 ? shared[~option] : regs[(size_t)option * BLOCK + i];
            }
            break;
        case PICK: {
            const int32_t option = tape->options[a + shared[b]];
            if (option < 0) {
                const CELL operand = shared[~option];
                EACH_LANE(operand)
            } else {
                const CELL *restrict operand = regs + (size_t)option * BLOCK;
                EACH_LANE(operand[i])
            }
            break;
        }
        default: {
            CELL *target = code[0] == STORE ? regs + (size_t)a * BLOCK : (CELL *)out + a * stride;
            for (int line = 0; line < lanes; line += LINE)
                memcpy(target + line, acc + line, LINE * sizeof(CELL));
        }
        }
    }
}

#undef EACH_LANE
#undef BINARY
#undef FUSED
#undef CELL
#undef RUN
#undef LOOK_UP
