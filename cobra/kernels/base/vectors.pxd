from libc.stdint cimport int32_t, uint8_t, uint32_t

cdef extern from "simd/simd.h" nogil:
    enum:
        LINE
        BLOCK
        MERIT_OFFSET
        SPILL

    size_t SIZE_AT(int lane, int label, int labels)

    ctypedef struct Tape:
        const int32_t* code
        const int32_t* options
        const void* tables
        int length

    ctypedef void (*RunTape)(const Tape*, void*, const void*, int, void*, size_t) noexcept nogil

    ctypedef struct Simd:
        const char* name
        RunTape run_bytes
        RunTape run_words
        int (*count_parts)(const uint8_t**, int, int, int, uint8_t*) noexcept nogil
        void (*add_sizes)(const uint8_t**, int, int, int, uint32_t*) noexcept nogil
        int (*find_between)(const uint8_t*, int, int, int, int32_t*) noexcept nogil
        int (*any_equal)(const uint8_t*, int, int) noexcept nogil
        int (*count_sizes)(const uint8_t**, int, int, int, uint8_t*, uint8_t*) noexcept nogil
        int (*charge_excess)(const uint8_t*, int, int, int, uint8_t*) noexcept nogil
        void (*count_pairs)(const uint8_t**, int, int, uint8_t*, uint8_t*, uint8_t*) noexcept nogil
        void (*renumber)(const uint8_t**, int, int, int, uint8_t*, size_t) noexcept nogil
        int (*most_parts)(const uint8_t**, int, int, int, int) noexcept nogil
        void (*pick)(const uint8_t**, int, const int32_t*, int, int32_t, uint8_t*, size_t) noexcept nogil

cdef const Simd* simd() noexcept nogil
