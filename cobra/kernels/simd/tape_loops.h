/* The tape interpreter, for vectors CELLS of values CELL. It runs the whole tape on one strip of
   lanes after another, so that the accumulator stays in the CPU's registers. It is faster where
   the switch is compiled to branches: see setup.py. */

#define ACROSS (WIDTH / (int)sizeof(CELL))
#define SPREAD(value) ((CELLS){0} + (CELL)(value))
#define REGISTER(number) ((CELLS *)(regs + (size_t)(number) * BLOCK))

/* Comparing vectors gives -1 where it holds. */
#define SAME(x, y) (-(CELLS)((x) == (y)))
#define AT_MOST(x, y) (-(CELLS)((x) <= (y)))
#define AT_LEAST(x, y) (-(CELLS)((x) >= (y)))
#define BLENDED(x, y) ((y) ^ (((x) ^ (y)) & (CELLS)(REGISTER(b)[v] == 0)))

/* An operation in both forms: its operand `y` is this register, or this shared value. */
#define BOTH_FORMS(op, place, value)                                   \
    case op:                                                           \
        EACH_VECTOR {                                                  \
            const CELLS y = REGISTER(place)[v];                        \
            acc[v] = value;                                            \
        }                                                              \
        break;                                                         \
    case op##_FIXED: {                                                 \
        const CELLS y = SPREAD(shared[place]);                         \
        EACH_VECTOR acc[v] = value;                                    \
        break;                                                         \
    }
#define BINARY(op, combine) BOTH_FORMS(op, a, combine(acc[v], y))
/* The terms of a sum come in a row, and those with a shared operand need not pass the switch.
   The lesser of a byte and 0 adds nothing. */
#define FUSED(op, value)                                               \
    case op:                                                           \
        EACH_VECTOR {                                                  \
            const CELLS x = REGISTER(a)[v], y = REGISTER(b)[v];        \
            acc[v] = value;                                            \
        }                                                              \
        break;                                                         \
    case op##_FIXED:                                                   \
        for (;; code += 3) {                                           \
            const CELL own = shared[code[2]];                          \
            const CELLS *xs = REGISTER(code[1]), y = SPREAD(own);      \
            if (own || op != ADD_MIN || sizeof own > 1) EACH_VECTOR {  \
                const CELLS x = xs[v];                                 \
                acc[v] = value;                                        \
            }                                                          \
            if (code + 3 == end || code[3] != op##_FIXED) break;       \
        }                                                              \
        break;

TARGET static inline __attribute__((always_inline)) void
RUN(_strip)(const Tape *tape, CELL *regs, const CELL *shared, int lanes, CELL *out, size_t stride,
            const int vectors)
{
    CELLS acc[LONG_STRIP] = {{0}};
    const int32_t *code = tape->code, *end = code + 3 * (size_t)tape->length;
    for (; code < end; code += 3) {
        const int32_t a = code[1], b = code[2];
        switch (code[0]) {
            BOTH_FORMS(LOAD, a, y)
            BINARY(ADD, PLUS)
            BINARY(MUL, TIMES)
            BINARY(MIN, LEAST_OF)
            BINARY(MAX, MOST_OF)
            BINARY(EQ, SAME)
            BINARY(LE, AT_MOST)
            BINARY(GE, AT_LEAST)
            BINARY(AND_NOT, BUT_NOT)
            BINARY(BLEND, BLENDED)
            FUSED(ADD_EQ, PLUS_SAME(acc[v], x, y))
            FUSED(ADD_MIN, acc[v] + LEAST_OF(x, y))
            FUSED(ADD_MUL, acc[v] + TIMES(x, y))
            FUSED(MAX_EQ, MOST_OF(acc[v], SAME(x, y)))
        case LOOKUP:
        case LOOKUP_FIXED: {
            const CELL *table = (code[0] == LOOKUP ? (const CELL *)tape->tables : shared) + a;
            LOOK_UP(acc, vectors, lanes, table, b);
            break;
        }
        case GATHER: {
            CELL each[LONG_STRIP * ACROSS];
            EACH_VECTOR ((CELLS *)each)[v] = acc[v];
            for (int i = 0; i < lanes; i++) {
                const int32_t option = tape->options[a + WITHIN(each[i], b)];
                each[i] = option < 0 ? shared[~option] : regs[(size_t)option * BLOCK + i];
            }
            EACH_VECTOR acc[v] = ((CELLS *)each)[v];
            break;
        }
        case PICK: {
            const int32_t option = tape->options[a + shared[b]];
            if (option < 0) {
                EACH_VECTOR acc[v] = SPREAD(shared[~option]);
            } else {
                EACH_VECTOR acc[v] = REGISTER(option)[v];
            }
            break;
        }
        case STORE:
            EACH_VECTOR REGISTER(a)[v] = acc[v];
            break;
        case EMIT:
            EACH_VECTOR if (v * ACROSS < lanes) ((CELLS *)(out + a * stride))[v] = acc[v];
            break;
        default:
            __builtin_unreachable();
        }
    }
}

TARGET static void RUN()(const Tape *tape, void *registers, const void *fixed, int lanes,
                         void *out, size_t stride)
{
    for (int lane = 0; lane < lanes; lane += LONG_STRIP * ACROSS) {
        const int left = LESSER(lanes - lane, LONG_STRIP * ACROSS);
        CELL *regs = (CELL *)registers + lane, *target = (CELL *)out + lane;
        if (left <= SHORT_STRIP * ACROSS)
            RUN(_strip)(tape, regs, fixed, left, target, stride, SHORT_STRIP);
        else
            RUN(_strip)(tape, regs, fixed, left, target, stride, LONG_STRIP);
    }
}

#undef ACROSS
#undef SPREAD
#undef REGISTER
#undef TIMES
#undef PLUS_SAME
#undef SAME
#undef AT_MOST
#undef AT_LEAST
#undef BLENDED
#undef BOTH_FORMS
#undef BINARY
#undef FUSED
#undef CELL
#undef CELLS
#undef RUN
#undef LOOK_UP
#undef LEAST_OF
#undef MOST_OF
