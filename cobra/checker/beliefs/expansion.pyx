"""The compiled loop for beliefs: what every experiment costs at least, from one position.

A position is passed as a *key*: its depth, the cells of its state and its hidden values, of 4 bytes
each; and then their weights, of 16 bytes, if the board `is_weighted`.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport qsort
from libc.string cimport memcmp, memcpy

from cobra.checker.scan cimport NEVER, Total, address, plus, times

import numpy as np

from cobra import watch
from cobra.checker.scan import as_totals

ctypedef struct Member:
    Total weight  # 1 unless the measure is success
    int32_t hidden

ctypedef struct Belief:
    Member* members  # ascending
    int n
    int depth  # the moves that are left; -1 for any number
    const int32_t* state

ctypedef struct Part:
    Belief belief
    int label
    bint is_over
    Total toll  # what the outcome costs
    Total lower  # the least that the rest of the play adds


@cython.final
cdef class View:
    """What the experiments do in one state."""

    cdef const int32_t[:, :, ::1] labels, nexts  # by hidden value, move and way; -1 if impossible
    cdef const int32_t[::1] moves  # those that are allowed
    cdef const int64_t[:, :] costs  # by move and label
    cdef const int32_t[:, :, ::1] states  # likewise, and by cell
    cdef bint is_moving

    def __init__(self, labels, nexts, moves, costs, states):
        self.labels, self.moves, self.costs, self.states = labels, moves, costs, states
        self.is_moving, self.nexts = nexts is not None, nexts


@cython.final
cdef class Expansion:
    cdef object board, arrays
    cdef dict claims
    cdef bint is_success, is_weighted, must_finish, consistent, may_merge
    cdef int cells, lies, steps, hidden_count, ways, label_count
    cdef Total least_cost
    cdef const uint8_t[::1] finals
    cdef const int64_t[::1] starts
    cdef const int32_t[::1] answers
    cdef const Total* ends
    cdef const Total* volumes
    cdef const int32_t[:, ::1] swaps, swapped_moves
    # These are all 0 between calls: by label, by answer and by hidden value.
    cdef int32_t* sizes
    cdef int32_t* votes
    cdef Total* shares
    cdef Total* marks
    cdef int32_t* rivals  # by the lies told
    # The position in hand comes first. Then there is room for its parts, and for theirs.
    cdef Member* members
    cdef Part* parts

    def __init__(self, board, swaps, dict claims):
        """`claims` has a bound for some keys. It may grow."""
        self.board, self.claims, self.arrays = board, claims, [as_totals(board.ends), as_totals(board.volumes.ravel())]
        self.is_success, self.is_weighted = board.measure == "success", board.is_weighted
        self.must_finish, self.consistent, self.least_cost = board.must_finish, board.consistent, board.least_cost
        self.cells, self.lies, self.steps = len(board.game.start), board.game.lies, len(board.ends)
        self.hidden_count, self.ways, self.label_count = len(board.answers), board.ways, len(board.finals)
        self.finals, self.starts, self.answers = board.finals, board.answers.starts, board.answers.items
        self.ends, self.volumes = <Total*>address(self.arrays[0]), <Total*>address(self.arrays[1])
        self.swaps, self.swapped_moves = swaps
        self.may_merge = self.ways > 1 or board.game.moves_secret
        answer_count = int(board.answers.items.max(initial=0)) + 1
        self.sizes = <int32_t*>self.zeros(self.label_count, 4)
        self.votes = <int32_t*>self.zeros(answer_count, 4)
        self.shares = <Total*>self.zeros(answer_count, sizeof(Total))
        self.marks = <Total*>self.zeros(self.hidden_count, sizeof(Total))
        self.rivals = <int32_t*>self.zeros(self.lies + 1, 4)
        self.members = <Member*>self.zeros((1 + 2 * self.ways) * <size_t>self.hidden_count, sizeof(Member))
        self.parts = <Part*>self.zeros(2 * (self.label_count + 1), sizeof(Part))

    cdef void* zeros(self, size_t count, size_t size) except NULL:
        self.arrays.append(np.zeros(count * size + 1, np.uint8))
        return address(self.arrays[len(self.arrays) - 1])

    def reached(self, bytes key, Total bound, on_short, first=None):
        """How much of `bound` is shown for a position that is not over.

        `on_short` gets each move that falls short, and for each part its key, its toll and its
        bound; the key is None where no claim can help. It must raise an error or add claims.
        If `first` is given, the play must start with one of those moves.
        """
        cdef const int32_t* numbers = <const int32_t*><const char*>key
        cdef int i, n = (len(key) - 4 * (1 + self.cells)) // (20 if self.is_weighted else 4)
        for i in range(n):
            self.members[i] = Member(1, numbers[1 + self.cells + i])
            if self.is_weighted:
                memcpy(&self.members[i].weight, numbers + 1 + self.cells + n + 4 * i, 16)
        cdef Belief belief = Belief(self.members, n, numbers[0], numbers + 1)
        if first is None:
            bound = min(bound, self.counted(&belief, 0))
        return bound if belief.depth == 0 else self.expand(&belief, bound, 0, on_short, first)

    cdef Total expand(self, const Belief* belief, Total bound, int level, on_short, first) except -1:
        """Without `on_short`, it lowers the bound to that of the cheapest move."""
        watch.check()
        cdef View view = self.board.view((<const char*>belief.state)[:4 * self.cells])
        cdef Part* parts = self.parts + level * (self.label_count + 1)
        cdef Member* room = self.members + (1 + level * self.ways) * <size_t>self.hidden_count
        cdef const int32_t[::1] moves = self.tried(belief, view, parts, room) if first is None else first
        cdef int i, j, count
        cdef Total total
        for i in range(moves.shape[0]):
            count = self.split(belief, view, moves[i], parts, room)
            if self.measure(parts, count, bound) or (first is None and self.is_useless(belief, parts, count)):
                continue
            total = self.joined(parts, count)
            for j in range(count):
                if total < bound and belief.depth != 1 and not parts[j].is_over:
                    self.cite(parts + j, bound if not self.is_success else bound - total + parts[j].lower)
                    total = self.joined(parts, count)
            if total < bound and on_short is None:
                bound = total
            elif total < bound:
                on_short(moves[i], [(self.key_of(parts + j), parts[j].toll, parts[j].lower) for j in range(count)])
        return bound

    cdef int cite(self, Part* part, Total wanted) except -1:
        """Raise its bound by a claim. The last move needs none: all experiments are tried."""
        if part.belief.depth != 1:
            part.lower = max(part.lower, <Total>self.claims.get(self.key_of(part), 0))
            return 0
        wanted = min(wanted, self.counted(&part.belief, 0))
        if part.lower < wanted:
            part.lower = max(part.lower, self.expand(&part.belief, wanted, 1, None, None))
        return 0

    cdef inline Total joined(self, const Part* parts, int count) noexcept:
        cdef Total total = 0, own
        for i in range(count):
            own = plus(parts[i].toll, parts[i].lower)
            total = plus(total, own) if self.is_success else max(total, own)
        return total

    cdef object tried(self, const Belief* belief, View view, Part* parts, Member* room):
        """The first free move, if there is one. Else those that no symmetry takes to an earlier one."""
        cdef int i, swap, kept, count = view.moves.shape[0]
        if belief.depth < 0 and self.ways == 1 and not (view.is_moving or self.consistent):
            for i in range(count):
                if self.is_free(belief, parts, self.split(belief, view, view.moves[i], parts, room)):
                    return view.moves.base[i : i + 1]
        if not self.swaps.shape[0]:
            return view.moves.base
        cdef int32_t[::1] moves = view.moves.base.copy()
        self.mark(belief, True)
        for swap in range(self.swaps.shape[0]):
            if self.gain(belief, swap) == 0:
                kept = 0
                for i in range(count):
                    moves[kept] = moves[i]
                    kept += self.swapped_moves[swap, moves[i]] >= moves[i]
                count = kept
        self.mark(belief, False)
        return moves.base[:count]

    cdef bint is_free(self, const Belief* belief, const Part* parts, int count) noexcept:
        """It only tells something. Any strategy can follow it, at no greater cost."""
        for i in range(count):
            if parts[i].toll or memcmp(parts[i].belief.state, belief.state, 4 * self.cells):
                return False
        return count > 1

    cdef bint is_useless(self, const Belief* belief, const Part* parts, int count) noexcept:
        """Whether the move is not consistent and must be, or may leave everything as it is."""
        cdef bint may_end = False
        for i in range(count):
            if not parts[i].is_over and self.is_same(belief, &parts[i].belief):
                return True
            may_end |= self.finals[parts[i].label]
        return self.consistent and not may_end

    cdef inline bint is_same(self, const Belief* one, const Belief* other) noexcept:
        if one.n != other.n or memcmp(one.state, other.state, 4 * self.cells):
            return False
        for i in range(one.n):
            if one.members[i].hidden != other.members[i].hidden or one.members[i].weight != other.members[i].weight:
                return False
        return True

    cdef int split(self, const Belief* belief, View view, int move, Part* parts, Member* room) noexcept:
        """Returns the number of parts. Their members are not yet merged."""
        cdef int i, way, label, hidden, count = 0, depth = belief.depth - (belief.depth > 0)
        cdef Belief* part
        for i in range(belief.n):
            for way in range(self.ways):
                label = view.labels[belief.members[i].hidden, move, way]
                if label >= 0:
                    parts[count].label = label
                    count += self.sizes[label] == 0
                    self.sizes[label] += 1
        # From here on, `sizes` has the place of the label's part.
        for i in range(count):
            label = parts[i].label
            parts[i].belief = Belief(room, 0, depth, &view.states[move, label, 0])
            room, self.sizes[label] = room + self.sizes[label], i
        for i in range(belief.n):
            hidden = belief.members[i].hidden
            for way in range(self.ways):
                label = view.labels[hidden, move, way]
                if label >= 0:
                    part = &parts[self.sizes[label]].belief
                    part.members[part.n].weight = belief.members[i].weight
                    part.members[part.n].hidden = view.nexts[hidden, move, way] if view.is_moving else hidden
                    part.n += 1
        for i in range(count):
            self.sizes[parts[i].label], parts[i].toll = 0, view.costs[move, parts[i].label]
            if parts[i].belief.n > parts[0].belief.n:
                parts[0], parts[i] = parts[i], parts[0]  # the largest is the likeliest to be enough
        return count

    cdef bint measure(self, Part* parts, int count, Total bound) noexcept:
        """Give the parts their counting bounds, until those reach `bound`. Returns whether they do."""
        cdef Belief* part
        cdef Total total = 0
        for i in range(count):
            part = &parts[i].belief
            if self.may_merge:
                self.merge(part)
            parts[i].is_over = (self.finals[parts[i].label] or not self.must_finish) and self.is_known(part)
            parts[i].lower = 0 if parts[i].is_over else self.counted(part, part.depth)
            total = plus(total, parts[i].lower) if self.is_success else plus(parts[i].toll, parts[i].lower)
            if total >= bound:
                return True
        return False

    cdef void merge(self, Belief* belief) noexcept:
        """Sort the members, and join those with one hidden value."""
        cdef int i, kept = 0
        for i in range(1, belief.n):
            if belief.members[i - 1].hidden > belief.members[i].hidden:
                qsort(belief.members, belief.n, sizeof(Member), ascending)
                break
        for i in range(belief.n):
            if kept and belief.members[kept - 1].hidden == belief.members[i].hidden:
                belief.members[kept - 1].weight += belief.members[i].weight if self.is_success else 0
            else:
                belief.members[kept], kept = belief.members[i], kept + 1
        belief.n = kept

    cdef bint is_known(self, const Belief* belief) noexcept:
        """Whether one answer is right of all its members."""
        cdef int i, hidden = belief.members[0].hidden
        cdef int64_t j, k
        for k in range(self.starts[hidden], self.starts[hidden + 1]):
            for i in range(1, belief.n):
                for j in range(self.starts[belief.members[i].hidden], self.starts[belief.members[i].hidden + 1]):
                    if self.answers[j] == self.answers[k]:
                        break
                else:
                    break
            else:
                return True
        return False

    cdef Total counted(self, const Belief* belief, int depth) noexcept:
        """The counting bound of a play that is not over. With no move left, it is exact."""
        if self.is_success:
            return self.missed(belief, depth) if 0 <= depth < self.steps else 0
        cdef int moves = 1 if depth == 0 else self.moves_needed(belief)
        return NEVER if 0 <= depth < moves else times(self.least_cost, moves)

    cdef Total missed(self, const Belief* belief, int depth) noexcept:
        """Each end of a play names one answer, so it is right of no more than the heaviest one."""
        cdef Total weight = 0, heaviest = 0
        cdef int64_t j
        for i in range(belief.n):
            weight += belief.members[i].weight
            for j in range(self.starts[belief.members[i].hidden], self.starts[belief.members[i].hidden + 1]):
                self.shares[self.answers[j]] += belief.members[i].weight
        for i in range(belief.n):
            for j in range(self.starts[belief.members[i].hidden], self.starts[belief.members[i].hidden + 1]):
                heaviest, self.shares[self.answers[j]] = max(heaviest, self.shares[self.answers[j]]), 0
        return max(0, weight - times(self.ends[depth], heaviest))

    cdef int moves_needed(self, const Belief* belief) noexcept:
        """Rivals share no answer, so they share no end. Each takes up as many as its volume."""
        cdef int i, hidden, told, moves = 1
        cdef int64_t j
        cdef Total volume
        for told in range(self.lies + 1):
            self.rivals[told] = 0
        for i in range(belief.n):
            hidden = belief.members[i].hidden
            for j in range(self.starts[hidden], self.starts[hidden + 1]):
                if self.votes[self.answers[j]]:
                    break
            else:
                self.rivals[hidden % (self.lies + 1) if self.lies else 0] += 1
                for j in range(self.starts[hidden], self.starts[hidden + 1]):
                    self.votes[self.answers[j]] = 1
        for i in range(belief.n):
            for j in range(self.starts[belief.members[i].hidden], self.starts[belief.members[i].hidden + 1]):
                self.votes[self.answers[j]] = 0
        while moves < self.steps:
            volume = 0
            for told in range(self.lies + 1):
                volume += self.rivals[told] * self.volumes[moves * (self.lies + 1) + told]
            if volume <= self.ends[moves]:
                break
            moves += 1
        return moves

    cdef void mark(self, const Belief* belief, bint is_set) noexcept:
        for i in range(belief.n):
            self.marks[belief.members[i].hidden] = is_set * (1 + belief.members[i].weight)

    cdef Total gain(self, const Belief* belief, int swap) noexcept:
        """What the swap adds to the first mark that it changes; 0 if it keeps them all."""
        cdef int hidden, image, first = self.hidden_count
        for i in range(belief.n):
            hidden = belief.members[i].hidden
            image = self.swaps[swap, hidden]
            if self.marks[hidden] != self.marks[image]:
                first = min(first, hidden, image)
        return 0 if first == self.hidden_count else self.marks[self.swaps[swap, first]] - self.marks[first]

    cdef bytes key_of(self, Part* part):
        """That of its normal form, which then takes its place."""
        cdef Belief* belief = &part.belief
        cdef int i, swap = 0, unchanged = 0
        if part.is_over or 0 <= belief.depth <= 1:
            return None
        self.mark(belief, True)
        while unchanged < self.swaps.shape[0]:
            if self.gain(belief, swap) > 0:
                self.mark(belief, False)
                for i in range(belief.n):
                    belief.members[i].hidden = self.swaps[swap, belief.members[i].hidden]
                self.mark(belief, True)
                unchanged = 0
            swap, unchanged = (swap + 1) % self.swaps.shape[0], unchanged + 1
        self.mark(belief, False)
        self.merge(belief)
        cdef size_t head = 4 * (1 + self.cells + belief.n)
        cdef bytes key = PyBytes_FromStringAndSize(NULL, head + 16 * belief.n * self.is_weighted)
        cdef int32_t* numbers = <int32_t*><char*>key
        numbers[0] = belief.depth
        memcpy(numbers + 1, belief.state, 4 * self.cells)
        for i in range(belief.n):
            numbers[1 + self.cells + i] = belief.members[i].hidden
            if self.is_weighted:
                memcpy(<char*>numbers + head + 16 * i, &belief.members[i].weight, 16)
        return key


cdef int ascending(const void* one, const void* other) noexcept nogil:
    return (<const Member*>one).hidden - (<const Member*>other).hidden
