"""Finds the few thresholds of a measurement that are worth scoring, in one sweep along its values.

The cut t asks whether the value is one of the first t ways. An *edge* is the first cut, or one at
which a run of some secret's ways begins or ends. Between two edges the weights are linear in the
cut, and information is convex in the weights, so the most telling threshold is at an edge.

Let an answer of weight n have the weight a below the cut, and let A = Σ a and S = Σ a² / n. Both
follow the sweep in a few steps for each secret, and they bound the information in two ways: it is
at most h(A) - 4 (A - S), as h(p) ≥ 4p (1 - p); and at most log2(1 + χ²), by Jensen's inequality.
"""

cimport cython
from libc.math cimport INFINITY, exp2, log2
from libc.string cimport memset

from cobra.kernels.base.bits cimport lowest_bit

import numpy as np

# The places of cells that have no single cut.
cdef enum:
    OTHER = -1
    UNKNOWN = 0

# On a side that weighs less, rounding could spoil χ².
cdef double LIGHT = 1e-4
# Of the entropy h at 1/2: it is 2 / ln 2.
cdef double CURVATURE = 2.8853900817779268


cdef inline void mark(uint64_t* cuts, int cut) noexcept nogil:
    cuts[cut >> 6] |= <uint64_t>1 << (cut & 63)


cdef inline double entropy_at_most(double p) noexcept nogil:
    """Of a choice between two, by the first terms of its series round 1/2. All the others are negative."""
    cdef double x = (1 - 2 * p) * (1 - 2 * p), y = x * x
    return 1 - CURVATURE / 4 * x * (1 + x * (1.0 / 6) + y * (1.0 / 15 + x * (1.0 / 28) + y * (
        1.0 / 45 + x * (1.0 / 66) + y * (1.0 / 91 + x * (1.0 / 120)))))


cdef inline double bits_at_most(double below, double squares, double needed, double least_chi) noexcept nogil:
    """From A and S. It gives up, with -1, as soon as that is less than is needed."""
    cdef double bits = INFINITY, chi, overlap = 4 * (below - squares)
    if 1 - CURVATURE * (below - 0.5) * (below - 0.5) - overlap < needed:
        return -1
    if least_chi and LIGHT < below < 1 - LIGHT:
        chi = squares / below + (1 - 2 * below + squares) / (1 - below)
        bits = log2(chi) if chi >= least_chi else -1
    return min(bits, entropy_at_most(below) - overlap)


@cython.final
cdef class Thresholds:
    def __init__(self, Splitter splitter):
        lasting, room = splitter.lasting, splitter.ways + 16
        self.splitter, self.memory = splitter, Arena()
        self.starts = np.array(splitter.tables.batch.starts, np.int32)
        self.cuts, self.way_counts = lasting.cuts, lasting.way_counts
        places, unknowns = np.full(len(lasting.ways), OTHER, np.int32), np.zeros_like(lasting.cuts)
        for cell, (kind, ways) in enumerate(zip(lasting.cell_types, lasting.ways)):
            if len(ways) == self.way_counts[kind]:
                places[cell], unknowns[kind] = UNKNOWN, cell
            elif len(ways) == 1 and ways[0] < self.cuts[kind]:
                places[cell] = ways[0] + 1
        self.places, self.unknowns = places, unknowns
        runs = np.array([np.count_nonzero(np.diff(ways) > 1) + 1 if len(ways) > 1 else 1 for ways in lasting.ways])
        self.changes = <Change*>self.memory.take(2 * runs[lasting.cells].sum(axis=0).max() * sizeof(Change))
        self.ramps = <Ramp*>self.memory.zeros((splitter.hidden_count + 1) * sizeof(Ramp))
        self.latest = <int32_t*>memset(self.memory.take(4 * room), -1, 4 * room)
        self.lone = <double*>self.memory.zeros(8 * room)
        self.edges, self.points = <uint64_t*>self.memory.zeros(room), <uint64_t*>self.memory.zeros(room)
        self.found = <Threshold*>self.memory.take(room * sizeof(Threshold))

    cdef (int, int) interval(self, int kind) noexcept nogil:
        """The start and the end of the ways that are left. Thresholds leave no gap between them."""
        cdef const uint8_t* left = self.splitter.left[kind]
        cdef int low = 0, high = self.way_counts[kind]
        while left != NULL and not left[low]:
            low += 1
        while left != NULL and not left[high - 1]:
            high -= 1
        return low, high

    cdef inline void change(self, int cut, const Member* member, Ramp by) noexcept nogil:
        self.changes[self.change_count] = Change(by, member.inverse, member.leader, self.latest[cut])
        self.latest[cut], self.change_count = self.change_count, self.change_count + 1

    cdef void place(self, const Member* members, int n, int kind, bint is_grouped) noexcept nogil:
        """Mark the edges, with what changes there."""
        cdef const int32_t* places = &self.places[0]
        cdef const int32_t* cells = self.splitter.cells + kind
        cdef uint64_t* points = self.points
        cdef double* lone = self.lone
        cdef size_t types = self.splitter.type_count
        cdef int i, cell, cut
        self.change_count, self.has_ramps, self.has_words = 0, False, False
        for i in range(n):
            cell = cells[members[i].hidden * types]
            cut = places[cell]
            if cut == OTHER or (is_grouped and cut == UNKNOWN):
                self.place_runs(members + i, cell, kind)
                continue
            mark(points, cut)
            if is_grouped:
                self.change(cut, members + i, Ramp(members[i].weight, 0))
            else:
                lone[cut] += members[i].weight
        # Groups of one member with the same cell add to A and to S as one group does.
        cdef Member unknown = Member(0, 0, lone[UNKNOWN], 0, n, 1 / lone[UNKNOWN] if lone[UNKNOWN] else 0)
        if points[0] >> UNKNOWN & 1:
            self.place_runs(&unknown, self.unknowns[kind], kind)
        lone[UNKNOWN] = 0
        mark(self.edges, 1)

    cdef void place_runs(self, const Member* member, int cell, int kind) noexcept nogil:
        cdef const int32_t* ways = self.splitter.cell_ways + self.splitter.way_starts[cell]
        cdef const int32_t* last_way = self.splitter.cell_ways + self.splitter.way_starts[cell + 1] - 1
        cdef int low, high, start, end, last = self.cuts[kind]
        low, high = self.interval(kind)
        cdef double slope = member.weight / ways_between(ways, last_way + 1 - ways, low, high)
        while ways <= last_way:
            start = ways[0]
            ways = last_way if last_way[0] - start == last_way - ways else ways
            while ways < last_way and ways[1] == ways[0] + 1:
                ways += 1
            start, end, ways = max(low, start), min(high, ways[0] + 1), ways + 1
            if start >= end:
                continue
            self.has_ramps, self.has_words = True, self.has_words or end > last + 1
            mark(self.edges, min(max(start, 1), last))
            mark(self.edges, min(end, last))
            if start < last:
                self.change(max(start, 1), member, Ramp(-slope * start, slope))
            if end <= last:
                self.change(end, member, Ramp(slope * end, -slope))

    cdef int sweep(self, const Member* members, int n, int kind, double needed, bint is_grouped) noexcept nogil:
        """Fill `found` with the edges that may tell so many bits, in order; returns how many."""
        self.place(members, n, kind, is_grouped)
        cdef double least_chi = exp2(needed) if is_grouped else 0, bits
        cdef double s0 = 0, s1 = 0, s2 = 0  # S = s0 + 2 s1 t + s2 t²
        cdef Ramp whole = Ramp(0, 0)
        cdef Change own
        cdef Ramp* ramp
        cdef int word, cut, at, count = 0
        cdef uint64_t edges
        for word in range(self.cuts[kind] // 64 + 1):
            edges = self.edges[word] | self.points[word]
            # With no ramp, the cut just before a point splits as an earlier edge does.
            if self.has_ramps:
                edges |= self.points[word] >> 1 | self.points[word + 1] << 63
            edges &= ~<uint64_t>(word == 0)
            self.edges[word] = self.points[word] = 0
            while edges:
                cut, edges = 64 * word + lowest_bit(edges), edges & (edges - 1)
                whole.base, s0, self.lone[cut] = whole.base + self.lone[cut], s0 + self.lone[cut], 0
                at, self.latest[cut] = self.latest[cut], -1
                while at >= 0:
                    own = self.changes[at]
                    ramp, at = self.ramps + own.leader, own.earlier
                    s0 += (2 * ramp.base + own.by.base) * own.by.base * own.inverse
                    s1 += (ramp.base * own.by.slope + (ramp.slope + own.by.slope) * own.by.base) * own.inverse
                    s2 += (2 * ramp.slope + own.by.slope) * own.by.slope * own.inverse
                    ramp[0] = Ramp(ramp.base + own.by.base, ramp.slope + own.by.slope)
                    whole = Ramp(whole.base + own.by.base, whole.slope + own.by.slope)
                bits = INFINITY if self.has_words else bits_at_most(
                    whole.base + whole.slope * cut, s0 + (2 * s1 + s2 * cut) * cut, needed, least_chi)
                if bits >= needed:
                    self.found[count], count = Threshold(self.starts[kind] + cut - 1, bits), count + 1
        for at in range(self.change_count):
            self.ramps[self.changes[at].leader] = Ramp(0, 0)
        return count
