cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t

cdef extern from *:
    """
    typedef __int128 checker_total __attribute__((aligned(8)));
    """
    ctypedef long long Total "checker_total"  # of weights times costs, in 128 bits
    const Total NEVER "((checker_total)1 << 125)"  # no bound is greater; sums and products stop here
    bint overflows "__builtin_mul_overflow"(Total, Total, Total*) nogil

ctypedef struct Part:
    const int32_t* secrets
    int n
    int label
    bint over
    Total own  # what the experiment itself adds to the objective
    Total lower  # the least that the rest of the play adds


@cython.final
cdef class Rivals:
    cdef const int64_t[:, ::1] costs  # the least, by secret and lane
    cdef const int64_t[::1] firsts  # by secret: where its rivals start
    cdef const int32_t[::1] rivals
    cdef const int64_t[::1] starts  # for each of those: where the lanes that separate the two start
    cdef const int32_t[::1] lanes

    cdef Total price(self, int secret, const uint8_t* present, int64_t* left) noexcept nogil


@cython.final
cdef class Rules:
    cdef object arrays
    cdef Rivals rivals  # None unless positions are priced
    cdef bint worst, must_finish, consistent, finals_vary, finals_split
    cdef Total least_cost
    cdef const Total* weights  # NULL if all are 1, and in the worst case
    cdef const int32_t* groups  # a row for each secret, padded with -1; NULL if each is alone
    cdef int width, group_count
    cdef const int32_t* finishers  # NULL unless no secret has two final experiments


@cython.final
cdef class Sheet:
    cdef object arrays
    cdef const uint8_t* table
    cdef size_t stride
    cdef bint wide
    cdef readonly int lanes, labels, finals
    cdef const int64_t* costs  # by lane; and by label too if `varied`
    cdef bint varied
    cdef const uint8_t* stays  # by lane and label; NULL without state
    cdef const int32_t* after  # likewise: the row of `ends`, or -1; NULL without them
    cdef const int32_t* ends
    cdef int depths


@cython.final
cdef class Scan:
    cdef Rules rules
    cdef Sheet sheet
    cdef void* memory
    cdef const int32_t* secrets
    cdef int n, depth, padded, branches, most_parts, count
    cdef bint forced, lone, by_size
    cdef const uint8_t** rows
    cdef uint16_t* parts_in  # by lane, as in count.h
    cdef uint16_t* ends_in
    cdef uint16_t* sizes  # NULL unless they were counted
    cdef Total* bound_of_size  # by size, or -1; they hold only `by_size`
    cdef Total* rough  # by the number of parts, and by whether one is final
    cdef Total* priced  # by lane; NULL without `rules.rivals`
    cdef object prices
    cdef int32_t* tally  # by label; zeros between calls
    cdef int32_t* marks  # by group; likewise
    cdef int32_t* grouped
    cdef Total* rivals
    cdef Total* merged
    cdef Part* parts

    cdef int load(self, const int32_t* secrets, int n, int depth, bint forced) except -1
    cdef int price(self) except -1
    cdef void count_parts(self) noexcept nogil
    cdef void bound_roughly(self) noexcept nogil
    cdef bint is_over(self, const int32_t* secrets, int n, bint final) noexcept nogil
    cdef int find_rivals(self, const int32_t* secrets, int n) noexcept nogil
    cdef Total lower(self, const int32_t* secrets, int n) noexcept nogil
    cdef Total by_ends(self, const Part* part, const int32_t* ends) noexcept nogil
    cdef Total huffman(self, int n) noexcept nogil
    cdef int guess(self, Part* part) noexcept nogil
    cdef bint split(self, int lane) noexcept nogil
    cdef Total total(self) noexcept nogil
    cdef Total measure(self, int lane) noexcept nogil


cdef inline Total plus(Total a, Total b) noexcept nogil:
    return min(a + b, NEVER)


cdef inline Total times(Total a, Total b) noexcept nogil:
    cdef Total product
    return NEVER if overflows(a, b, &product) else min(product, NEVER)


cdef inline int label_at(Sheet sheet, const uint8_t* row, int lane) noexcept nogil:
    return (<const uint16_t*>row)[lane] if sheet.wide else row[lane]


cdef inline Total rough_bound(Scan scan, int lane) noexcept nogil:
    cdef Total rough = scan.rough[2 * scan.parts_in[lane] + (scan.ends_in[lane] > 0)]
    return rough if scan.priced == NULL else max(rough, scan.priced[lane])


cdef void* address(array) except? NULL
