from libc.stdint cimport uint64_t

cdef extern from * nogil:
    """
    /* The instruction is not in x86's base set, and the compiler's stand-in is a slow call. A call
       through `simd()` would cost as much, so the choice is a branch that always goes one way. */
    static inline int count_bits(uint64_t bits)
    {
    #if defined(__x86_64__)
        if (__builtin_expect(__builtin_cpu_supports("popcnt") != 0, 1)) {
            __asm__ volatile("popcnt %0, %0" : "+r"(bits) : : "cc");
            return (int)bits;
        }
    #endif
        return __builtin_popcountll(bits);
    }
    """
    int count_bits(uint64_t bits)
    int lowest_bit "__builtin_ctzll"(uint64_t bits)  # its place; `bits` is not 0
