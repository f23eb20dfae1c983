cimport cython
from libc.stdint cimport int32_t, uint8_t, uint64_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.beliefs.moves cimport Splitter

# A secret at the node in hand. The weights add up to 1.
ctypedef struct Member:
    int group, hidden
    double weight, spread
    int leader  # the first member of its group
    double inverse  # of its group's weight

# Between two edges, the weight below the cut t is `base + slope * t`.
ctypedef struct Ramp:
    double base, slope

# At an edge, the ramp of a group changes by so much.
ctypedef struct Change:
    Ramp by
    double inverse
    int leader, earlier

ctypedef struct Threshold:
    int move
    double bits  # it tells no more than this about the answer


@cython.final
cdef class Thresholds:
    cdef Splitter splitter
    cdef Arena memory
    cdef const int32_t[::1] starts, cuts, way_counts, unknowns  # by type
    cdef const int32_t[::1] places  # by cell: the first cut that takes its only way, if there is one
    cdef Ramp* ramps  # by leader; all 0 between calls
    cdef Change* changes
    cdef int change_count
    cdef bint has_ramps, has_words
    # By cut, and blank between calls.
    cdef int32_t* latest  # its last change, or -1
    cdef double* lone  # the weight of the groups of one member that it is the first to take
    cdef uint64_t* points  # a bit for those that are the first to take some cell's only way
    cdef uint64_t* edges  # and for the edges of the other cells
    cdef Threshold* found

    cdef void change(self, int cut, const Member* member, Ramp by) noexcept nogil
    cdef void place(self, const Member* members, int n, int kind, bint is_grouped) noexcept nogil
    cdef void place_runs(self, const Member* member, int cell, int kind) noexcept nogil
    cdef int sweep(self, const Member* members, int n, int kind, double needed, bint is_grouped) noexcept nogil
    cdef (int, int) interval(self, int kind) noexcept nogil


cdef inline int ways_between(const int32_t* ways, int count, int low, int high) noexcept nogil:
    """How many of these ascending ways are from `low` up to, and without, `high`."""
    cdef int i, found = 0
    if ways[count - 1] - ways[0] == count - 1:
        return max(0, min(high, ways[0] + count) - max(low, ways[0]))
    for i in range(count):
        found += low <= ways[i] < high
    return found
