from libc.stdint cimport int64_t

cdef extern from * nogil:
    """
    typedef __int128 cobra_total __attribute__((aligned(8)));
    _Static_assert(_Alignof(struct { cobra_total total; }) == 8, "records are aligned to 8 bytes");
    #define COBRA_NEVER ((cobra_total)1 << 124)
    """
    # A sum of weights times costs. It has 128 bits, since a spreadsheet's decimals, as whole
    # numbers of one unit, have some 25 digits. Cython takes it for 64 bits, so cast an unsigned
    # number before mixing the two.
    ctypedef long long Total "cobra_total"
    # The cost of what cannot be done. Every true total is less than half of it.
    const Total NEVER "COBRA_NEVER"
    # In most games every true total is less than half of this, and is then stored in 64 bits.
    const int64_t SHORT_NEVER "(1LL << 60)"


cdef inline int64_t shortened(Total total) noexcept nogil:
    return SHORT_NEVER if total >= SHORT_NEVER else <int64_t>total


cdef inline Total lengthened(int64_t total) noexcept nogil:
    return NEVER if total >= SHORT_NEVER else <Total>total


cdef inline Total load_total(const void* totals, size_t place, bint is_long) noexcept nogil:
    return (<const Total*>totals)[place] if is_long else lengthened((<const int64_t*>totals)[place])


cdef inline void store_total(void* totals, size_t place, bint is_long, Total total) noexcept nogil:
    if is_long:
        (<Total*>totals)[place] = total
    else:
        (<int64_t*>totals)[place] = shortened(total)
