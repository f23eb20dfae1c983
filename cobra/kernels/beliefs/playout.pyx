"""Whole trees of greedy play where draws last, with the scores of `promises`.

Secrets with one cell fare alike under every experiment of its type. So their weights are summed
once for the type, and an experiment then takes a step for each cell, and not for each secret.
"""

cimport cython
from libc.math cimport INFINITY, exp2, log2
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport qsort

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.base.bits cimport lowest_bit
from cobra.kernels.beliefs.moves cimport Splitter
from cobra.kernels.beliefs.thresholds cimport Member, Thresholds, ways_between

from array import array

import numpy as np

cdef enum:
    BITS, WORST, MEAN

cdef enum:
    NO_MOVE = -1
    FEW_MEMBERS = 12

# Scores that are closer than this tie.
cdef double CLOSE = 1e-9

ctypedef struct Cell:
    bint is_met
    int lump  # its last one
    int first, end  # its shares under the move in hand
    double weight, spread

# The members with one answer and one cell.
ctypedef struct Lump:
    int group, cell
    double weight

# The part of a cell's weight that goes to a label.
ctypedef struct Share:
    int label
    int kept, ways
    double size

ctypedef struct Outcome:
    int ways  # of the cell in hand
    int cells
    double share  # of the last cell
    double weight, of_group, group_spread, hidden_spread

ctypedef struct Best:
    int move
    double score, hidden_bits
    double needed  # a move that tells fewer bits about the answer cannot be better


cdef int by_group(const void* a, const void* b) noexcept nogil:
    return (<Member*>a).group - (<Member*>b).group


cdef inline double spread(double weight) noexcept nogil:
    return weight * log2(weight) if weight > 0 and weight != 1 else 0


cdef double most_bits_of_two(const Member* members, int n) noexcept nogil:
    """No question of two answers tells more: the most even split of the members, if they are few."""
    cdef double side = 0, nearest = 0
    cdef int step, member
    for step in range(1, 1 << (n - 1) if n <= FEW_MEMBERS else 0):
        # In Gray's order, each subset differs from the last in one member.
        member = lowest_bit(step)
        side += members[member].weight if (step ^ step >> 1) >> member & 1 else -members[member].weight
        nearest = max(nearest, min(side, 1 - side))
    return 1 if n > FEW_MEMBERS else -spread(nearest) - spread(1 - nearest)


@cython.final
cdef class Playout:
    # Five numbers for each node, parents first: its parent, the label that leads to it, its move,
    # its number of secrets, and one of them.
    cdef readonly object nodes
    # By node, the beliefs at which a play ends before it is sure.
    cdef readonly dict unsure
    # The cost, summed over the weights; and for each secret, its longest play and its dearest.
    cdef readonly object spent, longest, dearest

    cdef Splitter splitter
    cdef Arena memory
    cdef const int32_t[::1] groups
    cdef int column
    cdef bint is_grouped, is_weighted
    cdef Member* members
    cdef Cell* cells
    cdef Lump* lumps
    cdef Share* shares
    cdef Outcome* outcomes  # by label; all 0 between moves
    cdef Thresholds thresholds
    cdef double bits  # the entropy of the answer at the node in hand
    cdef int32_t* met_cells
    cdef int32_t* met_labels
    cdef int member_count, cell_count, lump_count, label_count

    def __init__(self, Splitter splitter, const int32_t[::1] groups, int group_count, int column):
        """`column` is the score's in `promises`."""
        self.splitter, self.groups, self.column, self.memory = splitter, groups, column, Arena()
        splitter.view(0)
        self.is_grouped = group_count < len(groups)
        cdef int cells = len(splitter.lasting.ways)
        self.members = <Member*>self.memory.take(len(groups) * sizeof(Member))
        self.lumps = <Lump*>self.memory.take(len(groups) * sizeof(Lump))
        self.cells = <Cell*>self.memory.zeros(cells * sizeof(Cell))
        self.met_cells = <int32_t*>self.memory.take(cells * sizeof(int32_t))
        self.shares = <Share*>self.memory.take(splitter.way_starts[cells] * sizeof(Share))
        self.outcomes = <Outcome*>self.memory.zeros(splitter.label_count * sizeof(Outcome))
        self.met_labels = <int32_t*>self.memory.take(splitter.label_count * sizeof(int32_t))
        self.thresholds = Thresholds(splitter)

    def run(self, root, first, depth, stops, report):
        """`stops` may end a play at a belief. `report` hears of the nodes, and of each unsure end."""
        cdef int64_t[::1] longest, dearest
        cdef int64_t paid, work = 0
        cdef int i, node, move, made, parent, label
        cdef bint is_over
        self.nodes, self.unsure, self.spent = array("i"), {}, 0
        longest = self.longest = np.zeros(len(self.groups), np.int64)
        dearest = self.dearest = np.zeros(len(self.groups), np.int64)
        as_belief = lambda: type(root)(public, tuple(secrets), weights and tuple(weights), False)
        pending = [(root.public, list(root.hidden), root.weights and list(root.weights), 0, 0, 0, 0)]
        while pending:
            public, secrets, weights, made, paid, parent, label = pending.pop()
            node, move, is_over = len(self.nodes) // 5, NO_MOVE, self.is_over(secrets)
            if not is_over and made != depth:
                self.load(public, secrets, weights)
                if made == 0 and first is not None:
                    move = first
                elif stops is None or not stops(as_belief()):
                    move = self.best()
            self.nodes.extend((parent, label, move, len(secrets), secrets[0]))
            if move != NO_MOVE:
                parts = self.split(public, secrets, weights, move)
                # The first reading is to be taken first.
                for label in sorted(parts, key=self.splitter.tables.readings.__getitem__, reverse=True):
                    pending.append((*parts[label], made + 1, paid + self.splitter.costs[move], node, label))
                work += len(secrets)
            else:
                self.spent += sum(weights or ()) * <object>paid
                for i in secrets:
                    longest[i], dearest[i] = max(longest[i], made), max(dearest[i], paid)
            if move == NO_MOVE and not is_over:
                self.unsure[node] = as_belief()
                report(node, True)
            elif work > 1000:
                work = 0
                report(node, False)

    cdef bint is_over(self, list secrets) except -1:
        cdef int hidden, group = self.groups[<int>secrets[0]]
        for hidden in secrets:
            if self.groups[hidden] != group:
                return False
        return True

    cdef dict split(self, public, list secrets, list weights, int move):
        """As `Lasting.split` does, for the members that were loaded."""
        cdef int i, k, kind = self.splitter.types[move]
        cdef Cell* cell
        cdef Share share
        cdef double score
        cdef list part
        self.tally(kind)
        self.share_out(move, self.splitter.left[kind])
        self.rate(&score, &score)
        parts = {self.met_labels[k]: [public, [], weights and []] for k in range(self.label_count)}
        for i in range(len(secrets)):
            cell = self.cells + self.splitter.cell(secrets[i], kind)
            for k in range(cell.first, cell.end):
                share = self.shares[k]
                part = parts[share.label]
                part[1].append(secrets[i])
                if weights is not None:
                    part[2].append(weights[i] if share.kept == share.ways else weights[i] // share.ways * share.kept)
                if share.kept < share.ways and part[0] == public:
                    part[0] = self.splitter.lasting.after(public, move, share.label)
        return parts

    cdef int best(self) noexcept nogil:
        """The first move with the best score among those that change the belief.

        Of a measurement's thresholds it takes only the edges, whichever the score.
        """
        cdef Best best = Best(NO_MOVE, INFINITY, INFINITY, -INFINITY)
        cdef int kind, i, count
        cdef bint is_series
        cdef double most_bits = most_bits_of_two(self.members, self.member_count)
        for kind in range(self.splitter.type_count):
            is_series = self.thresholds.cuts[kind]
            if is_series and best.needed > most_bits and self.is_yes_or_no(kind):
                continue
            if is_series:
                count = self.thresholds.sweep(self.members, self.member_count, kind, best.needed, self.is_grouped)
            else:
                count = self.thresholds.starts[kind + 1] - self.thresholds.starts[kind]
            if count:
                self.tally(kind)
            for i in range(count if self.cell_count > 1 else 0):
                if not is_series:
                    self.consider(self.thresholds.starts[kind] + i, &best)
                elif self.thresholds.found[i].bits >= best.needed:
                    self.consider(self.thresholds.found[i].move, &best)
                if best.hidden_bits < CLOSE:
                    return best.move
        return best.move

    cdef inline bint is_yes_or_no(self, int kind) noexcept nogil:
        return self.thresholds.way_counts[kind] == self.thresholds.cuts[kind] + 1

    cdef inline void consider(self, int move, Best* best) noexcept nogil:
        cdef double score, hidden_bits
        cdef bint helps = self.share_out(move, self.splitter.left[self.splitter.types[move]])
        if self.is_grouped and helps:
            self.spread_groups()
        self.rate(&score, &hidden_bits)
        if not helps or not (score < best.score - CLOSE
                             or (score < best.score + CLOSE and hidden_bits < best.hidden_bits - CLOSE)):
            return
        best[0] = Best(move, score, hidden_bits, -INFINITY)
        if self.is_weighted:
            # The other two scores are at least 2 to the bits that are left. A tie can be won only
            # where the score is not `hidden_bits` itself.
            best.needed = self.bits - (score if self.column == BITS else log2(score))
            best.needed += CLOSE / 2 if self.column == BITS and not self.is_grouped else -2 * CLOSE

    cdef int load(self, int public, list secrets, list weights) except -1:
        cdef int i, hidden
        cdef double weight
        whole = sum(weights or ())
        self.member_count, self.is_weighted = len(secrets), whole > 0
        for i, hidden in enumerate(secrets):
            weight = weights[i] / whole if self.is_weighted else 1
            self.members[i] = Member(self.groups[hidden], hidden, weight, spread(weight), 0, 0)
        if self.is_grouped:
            qsort(self.members, self.member_count, sizeof(Member), by_group)
        self.weigh_groups()
        return self.splitter.find_left(public)

    cdef void weigh_groups(self) noexcept nogil:
        cdef int i, first, end = 0
        cdef double weight
        self.bits = 0
        while end < self.member_count:
            first, weight = end, 0
            while end < self.member_count and self.members[end].group == self.members[first].group:
                weight, end = weight + self.members[end].weight, end + 1
            for i in range(first, end):
                self.members[i].leader, self.members[i].inverse = first, 1 / weight if weight > 0 else 0
            self.bits -= spread(weight)

    cdef void tally(self, int kind) noexcept nogil:
        """Sum the members by their cells in one type."""
        cdef int i, number, cells = 0, lumps = 0
        cdef const Member* member
        cdef Cell* cell
        for i in range(self.cell_count):
            self.cells[self.met_cells[i]].is_met = False
        for i in range(self.member_count):
            member = self.members + i
            number = self.splitter.cell(member.hidden, kind)
            cell = self.cells + number
            if not cell.is_met:
                cell[0] = Cell(True, -1, 0, 0, 0, 0)
                self.met_cells[cells], cells = number, cells + 1
            cell.weight += member.weight
            cell.spread += member.spread
            if self.is_grouped:
                if cell.lump < 0 or self.lumps[cell.lump].group != member.group:
                    self.lumps[lumps], cell.lump, lumps = Lump(member.group, number, 0), lumps, lumps + 1
                self.lumps[cell.lump].weight += member.weight
        self.cell_count, self.lump_count = cells, lumps

    cdef bint share_out(self, int move, const uint8_t* left) noexcept nogil:
        """Sum the cells by outcome. Returns whether they do not all fare alike."""
        cdef const int32_t* labels = self.splitter.views[0].labels + <size_t>move * self.splitter.ways
        cdef int i, k, number, ways, count = 0, kind = self.splitter.types[move], low = 0, high = 0
        cdef int cut = move + 1 - self.thresholds.starts[kind]
        cdef const int32_t* own
        cdef bint helps = False
        cdef double size, last_size = 0.5, last_spread = -0.5
        cdef Cell* cell
        cdef Outcome* outcome
        self.label_count = 0
        if self.thresholds.cuts[kind] and self.is_yes_or_no(kind):
            low, high = self.thresholds.interval(kind)
        for i in range(self.cell_count):
            number = self.met_cells[i]
            cell, own = self.cells + number, self.splitter.cell_ways + self.splitter.way_starts[number]
            cell.first, ways = count, 0
            number = self.splitter.way_starts[number + 1] - self.splitter.way_starts[number]
            if high and number > 1:
                ways = self.share(labels[0], ways_between(own, number, low, min(cut, high)), &count)
                ways += self.share(labels[cut], ways_between(own, number, max(cut, low), high), &count)
            else:
                for k in range(number):
                    ways += self.share(labels[own[k]], left == NULL or left[own[k]], &count)
            cell.end = count
            for k in range(cell.first, count):
                outcome = self.outcomes + self.shares[k].label
                self.shares[k].kept, self.shares[k].ways = outcome.ways, ways
                size = self.shares[k].size = <double>outcome.ways / ways if self.is_weighted else 1
                if outcome.cells == 0:
                    self.met_labels[self.label_count] = self.shares[k].label
                    self.label_count += 1
                helps |= outcome.cells > 0 and outcome.share != size
                outcome.ways, outcome.cells, outcome.share = 0, outcome.cells + 1, size
                outcome.weight += size * cell.weight
                if size != last_size and size != 1:
                    last_size, last_spread = size, spread(size)
                outcome.hidden_spread += size * cell.spread + (size != 1) * last_spread * cell.weight
        return helps or count < self.cell_count * self.label_count

    cdef inline int share(self, int label, int ways, int* count) noexcept nogil:
        """So many more ways of the cell in hand give this label."""
        if ways and self.outcomes[label].ways == 0:
            self.shares[count[0]].label = label
            count[0] += 1
        self.outcomes[label].ways += ways
        return ways

    cdef void spread_groups(self) noexcept nogil:
        """The lumps of one group lie side by side."""
        cdef int i, k, first = 0, end = 0
        cdef Outcome* outcome
        while end < self.lump_count:
            first = end
            while end < self.lump_count and self.lumps[end].group == self.lumps[first].group:
                for k in range(self.cells[self.lumps[end].cell].first, self.cells[self.lumps[end].cell].end):
                    self.outcomes[self.shares[k].label].of_group += self.shares[k].size * self.lumps[end].weight
                end += 1
            for i in range(first, end):
                for k in range(self.cells[self.lumps[i].cell].first, self.cells[self.lumps[i].cell].end):
                    outcome = self.outcomes + self.shares[k].label
                    outcome.group_spread += spread(outcome.of_group)
                    outcome.of_group = 0

    cdef void rate(self, double* score, double* hidden_bits) noexcept nogil:
        """Also clears the outcomes."""
        cdef int i
        cdef double own, bits, whole = 0
        cdef Outcome* outcome
        score[0] = hidden_bits[0] = 0
        for i in range(self.label_count):
            outcome = self.outcomes + self.met_labels[i]
            if outcome.weight > 0:
                own = spread(outcome.weight)
                bits = own - (outcome.group_spread if self.is_grouped else outcome.hidden_spread)
                if self.column == WORST:
                    score[0] = max(score[0], exp2(bits / outcome.weight))
                else:
                    score[0] += bits if self.column == BITS else outcome.weight * exp2(bits / outcome.weight)
                hidden_bits[0] += own - outcome.hidden_spread
                whole += outcome.weight
            outcome[0] = Outcome(0, 0, 0, 0, 0, 0, 0)
        hidden_bits[0] /= whole
        if self.column != WORST:
            score[0] /= whole
