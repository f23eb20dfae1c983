"""Branch and bound on beliefs, for the worst case, the average, and plays that may stop early.

Every objective is a cost to minimise. A move costs `per_cost` times its own cost, and a play that
stops pays `per_failure` on the weight that it gets wrong. With d moves left, values are counted in
1 / denominator^d of the belief's own weights, so that they stay whole.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport calloc, free, qsort
from libc.string cimport memcmp, memcpy, memset

from cobra.kernels.base.arena cimport Arena, address, out_of_memory
from cobra.kernels.base.sets cimport mix
from cobra.kernels.base.objective cimport BY_MAX, BY_SUM, Objective, compiled, joined
from cobra.kernels.base.totals cimport NEVER, Total
from cobra.kernels.beliefs.chances cimport LAST_MOVES, Ending, LastChances
from cobra.kernels.beliefs.moves cimport NO_DIFFERENCE, OTHER_EFFECTS, OTHER_PARTS, Belief, Part, Splitter, View
from cobra.kernels.beliefs.pairs cimport Pairs, Twig
from cobra.kernels.beliefs.splits cimport LastSplit
from cobra.kernels.beliefs.swaps cimport Swaps
from cobra.kernels.search.bounds cimport huffman

import numpy as np

from cobra.kernels.base.totals import as_totals

cdef enum:
    UNLIMITED = -1
    # As an entry's move: the one with the most parts, which is looked for only if it is needed.
    MOST_PARTS = 1 << 30
    # Past this many moves in one play, a circle is cut even if it costs something.
    LONG_PLAY = 1000
    LEVELS = 1 << 16
    SLAB = 1 << 16
    # So many beliefs are kept to bound similar ones by, at each of so many depths.
    RECENT = 128
    RECENT_DEPTHS = 8
    # What Python takes for a state of draws that last: in memory, and in steps to find it.
    STATE_BYTES = 256
    STATE_STEPS = 1000

NO_DEPTH, LONGEST_PLAY = UNLIMITED, LEVELS

cpdef enum Mode:
    EXACT
    # Tries only the most promising move that works, for a first strategy.
    NARROW
    # A play that is out of moves pays as little as it could. That gives a bound for any depth.
    HOPEFUL

# What is known of a belief with so many moves left. Its weights and hidden values follow it.
ctypedef struct Entry:
    Total lower
    Total upper
    uint64_t hash
    int32_t state, n, depth
    int32_t move  # the first of a strategy that costs `upper`; -1 to stop
    int32_t level  # its place in the play in hand, counted from 1; else 0
    int32_t is_hopeful

# A part, with what can be said of it at a glance.
ctypedef struct Glance:
    Total toll  # what the outcome costs
    Total lower
    Total stop  # what it costs to stop there; NEVER if that is not allowed
    double doubt

# How a belief's weight falls on the answers.
ctypedef struct Tally:
    Total weight
    Total heaviest
    double squares
    int answers
    int most_votes  # the most hidden values of which one answer is right

ctypedef struct Option:
    Total bound
    double doubt
    int move


cdef inline double rounded(Total value) noexcept nogil:
    """A number of 128 bits takes a call to convert."""
    return <double><int64_t>value if value >> 63 == 0 else <double>value


cdef inline void add_answer(Tally* tally, Total weight, int votes, Total* leaves) noexcept nogil:
    if leaves != NULL:
        leaves[tally.answers] = weight
    tally.answers, tally.most_votes = tally.answers + 1, max(tally.most_votes, votes)
    tally.heaviest, tally.squares = max(tally.heaviest, weight), tally.squares + rounded(weight) ** 2


cdef int by_promise(const void* a, const void* b) noexcept nogil:
    cdef const Option* one = <const Option*>a
    cdef const Option* other = <const Option*>b
    if one.bound != other.bound:
        return -1 if one.bound < other.bound else 1
    if one.doubt != other.doubt:
        return -1 if one.doubt < other.doubt else 1
    return one.move - other.move


cdef int descending(const void* a, const void* b) noexcept nogil:
    return ((<const Total*>a)[0] < (<const Total*>b)[0]) - ((<const Total*>a)[0] > (<const Total*>b)[0])


@cython.final
cdef class BeliefSearch:
    cdef Splitter splitter
    cdef Swaps swaps
    cdef Pairs pairs  # None where it does not apply
    cdef LastSplit last_split  # likewise
    cdef LastChances last_chances  # likewise
    cdef Arena arena, kept
    cdef object arrays
    cdef const volatile int32_t* stop
    # The answers that are right of hidden value h are answers[starts[h]:starts[h + 1]].
    cdef const int32_t* starts
    cdef const int32_t* answers
    cdef int32_t* votes  # by answer; all 0 between calls
    cdef Total* shares  # likewise
    cdef Total* leaves  # room for twice the answers; NULL where Huffman's bound does not apply
    cdef const Total* units  # the powers of the denominator; NULL if it is 1
    cdef const Total* spheres  # as `ByBeliefs._spheres` gives them; NULL where they do not apply
    cdef int lies, sphere_depths
    cdef Total per_cost, per_failure, least_cost
    cdef Objective objective
    cdef bint must_finish, consistent, is_goal_fixed, overlap
    cdef bint is_apart  # whether no two hidden values have an answer in common
    cdef int branches, final_branches  # the most outcomes, and final ones, of any move
    cdef bint are_weights_one  # throughout a play; they are then left out
    cdef Entry* recent[RECENT_DEPTHS][RECENT]
    cdef int64_t recent_count[RECENT_DEPTHS]
    cdef uint8_t* present  # by hidden value; all 0 between calls
    cdef Mode mode
    cdef Entry** slots
    cdef size_t room, count, slab_left, most_bytes
    cdef char* slab
    cdef Total* asked  # the bound at each level of the play in hand
    cdef int level
    cdef int circle  # the earliest level that a play has come back to
    cdef int64_t limit
    cdef bint is_stopped
    cdef readonly bint is_full
    cdef readonly int64_t work, positions, hits
    cdef size_t bytes

    def __init__(self, Splitter splitter, starts, answers, units, stop, *, swaps, last_moves, last_chances, lies,
                 spheres, objective, are_weights_one, per_cost, per_failure, least_cost, must_finish, consistent,
                 is_goal_fixed, branches, final_branches, memory):
        """`per_failure` is None where a play may not stop."""
        self.splitter, self.arena, self.kept = splitter, Arena(), Arena()
        self.swaps, self.pairs = swaps, last_moves if isinstance(last_moves, Pairs) else None
        self.last_split, self.last_chances = last_moves if self.pairs is None else None, last_chances
        self.arrays = starts, answers, units and as_totals(units), stop, spheres and as_totals(spheres)
        self.starts, self.answers = <int32_t*>address(starts), <int32_t*>address(answers)
        self.units, self.stop = <Total*>address(self.arrays[2]), <int32_t*>address(stop)
        self.overlap = len(answers) >= len(starts)
        self.is_apart = not self.overlap and len(np.unique(answers)) == len(answers)
        if spheres and not objective.adds and is_goal_fixed and not self.overlap:
            self.spheres, self.lies = <Total*>address(self.arrays[4]), lies
            self.sphere_depths = len(spheres) // (lies + 2)
        self.votes = <int32_t*>self.kept.zeros((int(answers.max()) + 1) * 4)
        self.shares = <Total*>self.kept.zeros((int(answers.max()) + 1) * sizeof(Total))
        self.asked = <Total*>self.kept.take((LEVELS + 1) * sizeof(Total))
        self.are_weights_one, self.present = are_weights_one, <uint8_t*>self.kept.zeros(splitter.hidden_count)
        self.objective, self.per_cost, self.least_cost = compiled(objective, None), per_cost, least_cost
        self.per_failure = NEVER if per_failure is None else per_failure
        self.must_finish, self.consistent, self.is_goal_fixed = must_finish, consistent, is_goal_fixed
        self.branches, self.final_branches, self.most_bytes = branches, final_branches, memory
        if is_goal_fixed and branches > 1 and per_failure is None and objective.adds and not (units or self.overlap):
            self.leaves = <Total*>self.kept.take(2 * (int(answers.max()) + 1) * sizeof(Total))
        self.grow()

    def __dealloc__(self):
        free(self.slots)

    cdef tuple arrays_of(self, position):
        weights = None if self.are_weights_one else position.weights
        return np.array(position.hidden, np.int32), weights and as_totals(weights)

    def bounds(self, position, int depth, Total beta, Mode mode, moves, bint is_forced, int64_t limit):
        """Search below `beta`, until `work` reaches the limit. The first move is one of `moves`,
        unless that is None; if it is forced, the play cannot stop before it.

        Returns whether it came to the end, and a lower and an upper bound.
        """
        hidden, weights = self.arrays_of(position)
        cdef Belief root = Belief(position.public, len(hidden), <int32_t*>address(hidden), <Total*>address(weights))
        cdef int state = self.splitter.standing_for(&root)
        root.state = state
        cdef View view = self.splitter.view(root.state)[0]
        cdef Entry* entry
        cdef Glance glance
        cdef Part part = Part(root, 0, False, -1)
        self.mode, self.limit, self.is_stopped, self.level, self.circle = mode, limit, False, 0, LEVELS
        self.look(&part, depth, &glance, False)
        if moves is not None:
            view.moves, view.count = <int32_t*>address(moves), len(moves)
        if is_forced:
            # Under this key, it is not taken for the same belief later in a play.
            root.state, glance.lower, glance.stop = -1 - root.state, 0, NEVER
        entry = self.entry(&root, depth, &glance)
        root.state = state
        with nogil:
            if depth and entry.lower < min(beta, entry.upper) and not self.is_enough(entry, beta):
                self.expand(&root, view, entry, beta, self.consistent and not is_forced)
        return not self.is_stopped, entry.upper if depth == 0 else entry.lower, entry.upper

    def move(self, position, int depth, bint is_forced):
        """That of the best strategy found from here; -1 to stop."""
        hidden, weights = self.arrays_of(position)
        cdef Belief belief = Belief(position.public, len(hidden), <int32_t*>address(hidden), <Total*>address(weights))
        belief.state = self.splitter.standing_for(&belief)
        belief.state = -1 - belief.state if is_forced else belief.state
        self.mode = EXACT
        if self.is_near_end(&belief, depth):
            return self.last_chances.best(&belief, depth).move
        cdef Entry* entry = self.slot(&belief, depth, self.hash_of(&belief, depth))[0]
        if entry != NULL and entry.move == MOST_PARTS:
            return self.last_split.best_move(&belief)
        if self.last_split is not None and 0 < depth < self.last_split.depth and not is_forced:
            return self.last_split.guesses[belief.hidden[0]]
        return -1 if entry == NULL else entry.move

    cdef Total search(self, const Belief* belief, int depth, Total beta, const Glance* glance) except -1 nogil:
        """Below `beta`, the value of a strategy: the best one, unless any will do. Else a bound."""
        cdef Entry* entry = self.entry(belief, depth, glance)
        cdef Entry* twin = entry
        cdef Belief normal = belief[0]
        # Symmetric beliefs share their lower bounds. Each finds its own strategy.
        if self.swaps.count and entry.lower < min(beta, entry.upper):
            mark = self.arena.top
            self.swaps.normalise(&normal, self.arena)
            twin, self.arena.top = self.entry(&normal, depth, glance), mark
            entry.lower = max(entry.lower, twin.lower)
        cdef bint has_recent = self.pairs is not None and 1 < depth < RECENT_DEPTHS and self.mode == EXACT
        if has_recent:
            self.compare_with_recent(belief, entry, min(beta, entry.upper))
        if entry.lower >= min(beta, entry.upper) or self.is_enough(entry, beta):
            self.hits += 1
            return entry.upper if entry.upper < beta else entry.lower
        # A best play never comes back. In the worst case it is left to the bound to see that, where
        # it can: what is learnt on a circle that is cut holds only for this play.
        if entry.level and (self.objective.join == BY_SUM or self.mode == NARROW or self.level > LONG_PLAY
                            or self.asked[entry.level] == beta):
            self.circle = min(self.circle, entry.level)
            return NEVER
        cdef Total value = self.expand(belief, self.splitter.view(belief.state)[0], entry, beta, self.consistent)
        twin.lower = max(twin.lower, entry.lower)
        if has_recent:
            self.recent[depth][self.recent_count[depth] % RECENT] = entry
            self.recent_count[depth] += 1
        return value

    cdef void compare_with_recent(self, const Belief* belief, Entry* entry, Total beta) noexcept nogil:
        """A strategy for this belief serves another too, and errs there at most on the hidden values
        that this one lacks. So the other's bound, less their number, holds here (as in MurTree)."""
        cdef const Entry* other
        cdef const int32_t* hidden
        cdef int i, k
        cdef int64_t lower
        for i in range(belief.n):
            self.present[belief.hidden[i]] = True
        for k in range(min(<int64_t>RECENT, self.recent_count[entry.depth])):
            other = self.recent[entry.depth][k]
            hidden, lower, i = <const int32_t*>(other + 1), other.lower, 0
            if entry.lower >= beta or lower - max(0, other.n - belief.n) < beta:
                continue
            while i < other.n and lower >= beta:
                lower, i = lower - (not self.present[hidden[i]]), i + 1
            self.work += i
            if lower >= beta:
                entry.lower = lower
        for i in range(belief.n):
            self.present[belief.hidden[i]] = False

    cdef inline bint is_enough(self, const Entry* entry, Total beta) noexcept nogil:
        """Whether any strategy below `beta` will do, and the entry has one."""
        return entry.upper < beta and (self.objective.join == BY_MAX or (self.mode == NARROW and entry.move >= 0))

    cdef Total expand(self, const Belief* belief, View view, Entry* entry, Total beta,
                      bint consistent) except -1 nogil:
        cdef int i, count, level = entry.level, circle = self.circle
        cdef Total least = NEVER, value
        self.is_full |= self.level == LEVELS or self.bytes + <size_t>self.splitter.state_count * STATE_BYTES > self.most_bytes
        self.is_stopped |= self.is_full or self.stop[0] != 0 or self.work >= self.limit
        if self.is_stopped:
            return NEVER
        self.positions += 1
        if self.pairs is not None and entry.depth == 2 and entry.state >= 0:
            return self.settle(belief, entry)
        if self.last_split is not None and entry.depth == self.last_split.depth and entry.state >= 0:
            return self.split_last(belief, entry, min(beta, entry.upper))
        if entry.state >= 0 and self.is_near_end(belief, entry.depth):
            return self.end_by_chance(belief, entry)
        self.level += 1
        entry.level, self.asked[self.level], self.circle = self.level, beta, LEVELS
        mark = self.arena.top
        if self.swaps.count and entry.state >= 0 and (self.pairs is None or entry.depth < 0):
            self.work += self.swaps.count + view.count
            self.swaps.narrow(belief, &view, self.arena)
        cdef Option* options = <Option*>self.arena.take(view.count * sizeof(Option))
        # 1. Bound every move at a glance, which settles those that need no further one.
        if self.pairs is not None and entry.state >= 0 and entry.depth > 0:
            count = self.rate_by_counts(belief, entry, options, &least)
        else:
            count = self.rate(belief, &view, entry, beta, consistent, options, &least)
        # 2. Search the others, the most promising first.
        qsort(options, count, sizeof(Option), by_promise)
        for i in range(count):
            if self.is_stopped or entry.lower >= entry.upper or self.is_enough(entry, beta):
                break
            value = options[i].bound
            if value < min(beta, entry.upper):
                value = self.play(belief, entry.depth, options[i].move, min(beta, entry.upper))
            if value < min(beta, entry.upper) and not self.is_stopped:
                entry.upper, entry.move = value, options[i].move
            least = min(least, value)
            if self.mode == NARROW and entry.upper < NEVER:
                break
        # 3. Keep the lower bound, if all moves were tried and no circle through an earlier belief was cut.
        least = min(least, entry.upper)
        if not (self.is_stopped or self.mode == NARROW or self.circle < self.level or self.is_enough(entry, beta)):
            entry.lower = max(entry.lower, least)
        self.arena.top, entry.level, self.circle = mark, level, min(circle, self.circle)
        self.level -= 1
        return entry.upper if entry.upper < beta else max(beta, least)

    cdef Total settle(self, const Belief* belief, Entry* entry) except -1 nogil:
        """The last two moves."""
        cdef Twig twig = self.pairs.best(belief)
        cdef Part* parts
        cdef Glance glance
        cdef int i, side
        self.work += self.pairs.width * (self.pairs.moves * self.pairs.answer_count + 4 * belief.n) // 8
        if twig.first >= 0:
            mark = self.arena.top
            entry.upper, entry.move = twig.errors[0] + twig.errors[1], twig.first
            for i in range(self.splitter.split(belief, twig.first, &parts, self.arena)):
                side = self.pairs.sides[<size_t>parts[i].belief.hidden[0] * self.pairs.width + twig.column]
                glance.lower = glance.stop = twig.errors[side]
                below = self.entry(&parts[i].belief, 1, &glance)
                below.lower, below.upper, below.move = glance.lower, glance.stop, twig.seconds[side]
            self.arena.top = mark
        entry.lower = entry.upper
        return entry.upper

    cdef inline bint is_near_end(self, const Belief* belief, int depth) noexcept nogil:
        return (self.last_chances is not None and 0 < depth <= LAST_MOVES and self.mode != HOPEFUL
                and belief.state >= 0 and self.last_chances.fits(belief, depth))

    cdef Total end_by_chance(self, const Belief* belief, Entry* entry) noexcept nogil:
        cdef Ending ending = self.last_chances.best(belief, entry.depth)
        cdef int64_t rows = self.last_chances.moves * self.last_chances.branches
        self.work += 16 + belief.n * rows * (rows if entry.depth > 1 else 1) // 8
        entry.lower, entry.upper, entry.move = ending.value, ending.value, ending.move
        return entry.upper

    cdef Total split_last(self, const Belief* belief, Entry* entry, Total beta) noexcept nogil:
        """All but one secret of each part are lost."""
        cdef int least = max(0, belief.n - beta), parts = self.last_split.most_parts(belief, least)
        self.work += 16 + <int64_t>belief.n * self.last_split.moves // 16
        entry.lower = belief.n - parts
        if parts > least:
            entry.upper, entry.move = entry.lower, MOST_PARTS
        return entry.lower

    cdef int rate(self, const Belief* belief, const View* view, Entry* entry, Total beta, bint consistent,
                  Option* options, Total* least) except -1 nogil:
        """Returns how many options are left open."""
        cdef int i, j, likeness, count = 0, kept = 0, depth = entry.depth - (entry.depth > 0)
        cdef bint is_settled, may_end
        cdef Part* parts = NULL
        cdef Glance glance
        cdef Option option
        mark = self.arena.top
        for i in range(view.count):
            if entry.lower >= entry.upper or self.is_enough(entry, beta):
                break
            self.work += 16
            if entry.state >= 0 and not self.must_finish and self.splitter.is_blind(belief, view, view.moves[i]):
                continue
            likeness = self.splitter.reuse(belief, view.moves[i - 1], view.moves[i], parts, count) if i else OTHER_PARTS
            if likeness == NO_DIFFERENCE:
                continue
            if likeness == OTHER_PARTS:
                self.arena.top = mark
                count = self.splitter.split(belief, view.moves[i], &parts, self.arena)
                self.work += 2 * belief.n * self.splitter.ways
            option, is_settled, may_end = Option(0, 0, view.moves[i]), True, False
            for j in range(count):
                self.look(parts + j, depth, &glance, True)
                is_settled &= glance.lower >= glance.stop
                # Where there was no need to split, asking the cache now is cheaper than in `play`.
                if likeness == OTHER_EFFECTS and option.bound < beta and glance.lower < glance.stop:
                    self.recall(&parts[j].belief, depth, &glance)
                option.bound = joined(self.objective, option.bound, glance.toll + glance.lower)
                option.doubt += glance.doubt
                if option.bound >= beta and not is_settled:
                    break
            for j in range(count if consistent else 0):
                may_end |= parts[j].final
            if consistent and not may_end:
                continue
            if entry.state >= 0 and not self.consistent and depth < 0 and self.is_free(belief, view, parts, count):
                options[0], kept = option, 1
                break
            if is_settled and option.bound < entry.upper:
                entry.upper, entry.move = option.bound, option.move
            if is_settled or option.bound >= beta:
                least[0] = min(least[0], option.bound)
            elif entry.state < 0 or not self.is_idle(belief, view, parts, count):
                option.bound = 0 if self.mode == NARROW else option.bound
                options[kept], kept = option, kept + 1
        self.arena.top = mark
        return kept

    cdef int rate_by_counts(self, const Belief* belief, Entry* entry, Option* options, Total* least) noexcept nogil:
        """As `rate`, for all moves at once. It needs `pairs`."""
        cdef int column, side, answer, size, kept = 0
        cdef bint is_settled
        cdef Tally tally
        cdef Glance glance
        cdef Option option
        cdef Part part = Part(belief[0], 0, False, -1)
        self.pairs.count_singles(belief)
        self.work += self.pairs.width * (belief.n // 8 + 16 * self.pairs.answer_count)
        for column in range(self.pairs.moves):
            option, is_settled = Option(0, 0, self.pairs.numbers[column]), True
            for side in range(2):
                tally = Tally(0, 0, 0, 0, 0)
                for answer in range(self.pairs.answer_count):
                    size = self.pairs.singles[answer * self.pairs.width + column]
                    size = size if side else self.pairs.totals[answer] - size
                    if size:
                        tally.weight += size
                        add_answer(&tally, size, size, NULL)
                part.belief.n = tally.weight
                if not 0 < part.belief.n < belief.n:
                    break
                self.judge(&part, tally, entry.depth - 1, &glance, True)
                option.bound, option.doubt = option.bound + glance.lower, option.doubt + glance.doubt
                is_settled &= glance.lower >= glance.stop
            else:
                if is_settled and option.bound < entry.upper:
                    entry.upper, entry.move = option.bound, option.move
                if is_settled:
                    least[0] = min(least[0], option.bound)
                else:
                    option.bound = 0 if self.mode == NARROW else option.bound
                    options[kept], kept = option, kept + 1
        return kept

    cdef inline bint is_idle(self, const Belief* belief, const View* view, const Part* parts, int count) noexcept nogil:
        return (count == 1 and (self.splitter.ways == 1 or self.splitter.types != NULL) and view.nexts == NULL
                and parts[0].belief.state == belief.state)

    cdef inline bint is_free(self, const Belief* belief, const View* view, const Part* parts, int count) noexcept nogil:
        """Whether the move tells something, and costs and changes nothing. Then none is better."""
        cdef int i
        for i in range(count):
            if parts[i].belief.state != belief.state or (parts[i].cost and self.per_cost):
                return False
        return count > 1 and self.splitter.ways == 1 and view.nexts == NULL

    cdef Total play(self, const Belief* belief, int depth, int move, Total beta) except -1 nogil:
        """As `search`, starting with this move."""
        cdef int i, largest
        cdef Total total = 0, value
        cdef Part* parts
        mark = self.arena.top
        cdef int count = self.splitter.split(belief, move, &parts, self.arena)
        cdef Glance* glances = <Glance*>self.arena.take(count * sizeof(Glance))
        depth -= depth > 0
        self.work += 64 + 8 * belief.n * self.splitter.ways
        for i in range(count):
            self.look(parts + i, depth, glances + i, True)
            if glances[i].lower < glances[i].stop:
                if parts[i].narrowed_by >= 0:
                    self.splitter.remember(parts + i, move)
                    self.work += STATE_STEPS
                self.recall(&parts[i].belief, depth, glances + i)
            total = joined(self.objective, total, glances[i].toll + glances[i].lower)
        while total < beta and not self.is_stopped:
            largest = -1
            for i in range(count):
                if glances[i].doubt >= 0 and (largest < 0 or glances[i].doubt > glances[largest].doubt):
                    largest = i
            if largest < 0:
                break
            i, glances[largest].doubt = largest, -1
            if glances[i].lower < glances[i].stop:
                value = total - glances[i].lower if self.objective.join == BY_SUM else glances[i].toll
                value = self.search(&parts[i].belief, depth, NEVER if beta == NEVER else beta - value, glances + i)
                total = joined(self.objective, total, value - glances[i].lower if self.objective.join == BY_SUM else glances[i].toll + value)
                total = NEVER if value == NEVER else total
        self.arena.top = mark
        return total

    cdef inline void recall(self, const Belief* belief, int depth, Glance* glance) noexcept nogil:
        cdef const Entry* known = self.slot(belief, depth, self.hash_of(belief, depth))[0]
        if known != NULL:
            glance.lower = known.lower

    cdef inline Tally tally_votes(self, const Belief* belief) noexcept nogil:
        """As `tally`, if each hidden value has the weight 1 and one answer."""
        cdef Tally found = Tally(belief.n, 0, 0, 0, 0)
        cdef int32_t* votes = self.votes
        cdef int i, answer, left = belief.n
        for i in range(belief.n):
            votes[self.answers[belief.hidden[i]]] += 1
        for i in range(belief.n):
            answer = self.answers[belief.hidden[i]]
            if votes[answer]:
                add_answer(&found, votes[answer], votes[answer], self.leaves)
                left, votes[answer] = left - votes[answer], 0
                if not left:
                    break
        return found

    cdef inline Tally tally(self, const Belief* belief) noexcept nogil:
        """Leaves the weight of each answer in `leaves`."""
        cdef Tally found = Tally(0, 0, 0, 0, 0)
        cdef Total own
        cdef int i, j, answer
        if self.is_apart and belief.weights == NULL and self.leaves == NULL:
            return Tally(belief.n, 1, belief.n, belief.n, 1)
        if belief.weights == NULL and not self.overlap:
            return self.tally_votes(belief)
        for i in range(belief.n):
            own = 1 if belief.weights == NULL else belief.weights[i]
            found.weight += own
            if self.is_apart:
                add_answer(&found, own, 1, self.leaves)
                continue
            for j in range(self.starts[belief.hidden[i]], self.starts[belief.hidden[i] + 1]):
                self.votes[self.answers[j]] += 1
                self.shares[self.answers[j]] += own
        for i in range(0 if self.is_apart else belief.n):
            for j in range(self.starts[belief.hidden[i]], self.starts[belief.hidden[i] + 1]):
                answer = self.answers[j]
                if self.votes[answer]:
                    add_answer(&found, self.shares[answer], self.votes[answer], self.leaves)
                    self.votes[answer], self.shares[answer] = 0, 0
        return found

    cdef inline void look(self, const Part* part, int depth, Glance* glance, bint may_be_over) noexcept nogil:
        self.judge(part, self.tally(&part.belief), depth, glance, may_be_over)

    cdef void judge(self, const Part* part, Tally tally, int depth, Glance* glance, bint may_be_over) noexcept nogil:
        cdef const Belief* belief = &part.belief
        cdef Total weight = tally.weight, heaviest = tally.heaviest, own
        cdef int i, most_votes = tally.most_votes, answers = tally.answers
        cdef double squares = tally.squares
        if self.units != NULL:
            own = self.units[depth]
            weight, heaviest, squares = weight * own, heaviest * own, squares * rounded(own) ** 2
        own = weight * self.per_cost if self.objective.join == BY_SUM else 1
        glance.toll = own * part.cost
        if may_be_over and most_votes == belief.n and (part.final or not self.must_finish):
            glance.lower, glance.stop, glance.doubt = 0, 0, 0
        elif self.per_failure == NEVER:
            # Each answer needs an end of its own. Where they overlap, an end holds few values.
            i = self.moves_for(1 + (belief.n - 1) // most_votes if self.overlap else answers)
            i = i if self.spheres == NULL else self.by_volume(belief, i)
            glance.stop, glance.doubt = NEVER, rounded(weight) * belief.n
            glance.lower = NEVER if 0 <= depth < i and self.mode != HOPEFUL else own * self.least_cost * (1 if self.objective.join == BY_SUM else i)
            # The nearest ends of the answers are leaves of one tree, however often each is reached.
            if self.leaves != NULL and answers > self.branches and glance.lower < NEVER:
                qsort(self.leaves, answers, sizeof(Total), descending)
                glance.lower = self.per_cost * self.least_cost * huffman(self.leaves, answers, self.branches, self.leaves + answers)
        else:
            glance.stop = self.per_failure * (weight if self.must_finish else weight - heaviest)
            glance.doubt = max(0, rounded(weight) - squares / rounded(weight)) if weight else 0
            own = own * self.least_cost + self.per_failure * self.missed(weight, heaviest, depth)
            glance.lower = glance.stop if depth == 0 and self.mode != HOPEFUL else min(glance.stop, own)
        if depth == 0:
            glance.stop = glance.lower
        elif self.splitter.is_dead_end(belief.state):
            glance.lower = glance.stop

    cdef inline int moves_for(self, int ends) noexcept nogil:
        """The fewest with which there can be so many ends; at least one."""
        cdef int moves = 1
        cdef int64_t reach = self.branches
        while reach < ends and self.branches > 1 and self.is_goal_fixed:
            moves, reach = moves + 1, reach * self.branches
        return moves

    cdef int by_volume(self, const Belief* belief, int moves) noexcept nogil:
        """Berlekamp's bound, which is at least `moves`: no row of outcomes may fit two answers.

        Each answer counts with its hidden value that has the fewest lies told.
        """
        cdef int i, answer
        cdef int counts[256]
        cdef Total volume
        cdef const Total* row
        memset(counts, 0, (self.lies + 1) * sizeof(int))
        for i in range(belief.n):
            answer = self.answers[belief.hidden[i]]
            self.votes[answer] = max(self.votes[answer], self.lies + 1 - belief.hidden[i] % (self.lies + 1))
        for i in range(belief.n):
            answer = self.answers[belief.hidden[i]]
            if self.votes[answer]:
                counts[self.lies + 1 - self.votes[answer]] += 1
                self.votes[answer] = 0
        while moves < self.sphere_depths:
            row, volume = self.spheres + moves * (self.lies + 2), 0
            for i in range(self.lies + 1):
                volume += counts[i] * row[i]
            if volume <= row[self.lies + 1]:
                break
            moves += 1
        return moves

    cdef inline Total missed(self, Total weight, Total heaviest, int depth) noexcept nogil:
        """The weight that so few moves must get wrong, since each end names only one answer."""
        cdef Total named = 0 if self.must_finish else heaviest
        if depth < 0 or self.mode == HOPEFUL or not self.is_goal_fixed:
            return 0
        for _ in range(depth):
            if named > weight // self.branches or heaviest > weight // max(1, self.final_branches * self.must_finish):
                return 0
            named = named * self.branches + self.must_finish * self.final_branches * heaviest
        return max(0, weight - named)

    cdef uint64_t hash_of(self, const Belief* belief, int depth) noexcept nogil:
        cdef uint64_t hash = mix(<uint64_t>belief.state << 32 | <uint64_t>(2 * (depth + 1) + (self.mode == HOPEFUL)))
        cdef int i
        cdef uint64_t item
        # The items do not wait for one another.
        for i in range(belief.n):
            item = belief.hidden[i] + 1 + (0 if belief.weights == NULL else <uint64_t>belief.weights[i] << 24)
            hash += mix(item)
        return mix(hash)

    cdef Entry** slot(self, const Belief* belief, int depth, uint64_t hash) noexcept nogil:
        """Where the belief's entry is, or would go."""
        cdef size_t place = hash & (self.room - 1)
        cdef size_t weight_bytes = 0 if belief.weights == NULL else belief.n * sizeof(Total)
        cdef Entry* entry
        while self.slots[place] != NULL:
            entry = self.slots[place]
            if (entry.hash == hash and entry.state == belief.state and entry.n == belief.n
                    and entry.depth == depth and entry.is_hopeful == (self.mode == HOPEFUL)
                    and not (weight_bytes and memcmp(entry + 1, belief.weights, weight_bytes))
                    and not memcmp(<char*>(entry + 1) + weight_bytes, belief.hidden, 4 * belief.n)):
                break
            place = (place + 1) & (self.room - 1)
        return self.slots + place

    cdef Entry* entry(self, const Belief* belief, int depth, const Glance* glance) except NULL nogil:
        """Entries are never dropped: the strategy is read from them."""
        cdef uint64_t hash = self.hash_of(belief, depth)
        cdef Entry** slot = self.slot(belief, depth, hash)
        cdef Entry* entry = slot[0]
        if entry != NULL:
            return entry
        cdef size_t weight_bytes = 0 if belief.weights == NULL else belief.n * sizeof(Total)
        cdef size_t size = (sizeof(Entry) + weight_bytes + 4 * belief.n + 7) // 8 * 8
        if size > self.slab_left:
            self.slab_left = max(size, <size_t>SLAB)
            self.slab = <char*>self.kept.take(self.slab_left)
        entry = slot[0] = <Entry*>self.slab
        self.slab, self.slab_left, self.bytes = self.slab + size, self.slab_left - size, self.bytes + size
        entry[0] = Entry(glance.lower, glance.stop, hash, belief.state, belief.n, depth, -1, 0, self.mode == HOPEFUL)
        if weight_bytes:
            memcpy(entry + 1, belief.weights, weight_bytes)
        memcpy(<char*>(entry + 1) + weight_bytes, belief.hidden, 4 * belief.n)
        self.count += 1
        if 2 * self.count > self.room:
            self.grow()
        return entry

    cdef int grow(self) except -1 nogil:
        cdef size_t old, place, room = max(2 * self.room, <size_t>1024)
        cdef Entry** slots = <Entry**>calloc(room, sizeof(Entry*))
        if slots == NULL:
            out_of_memory()
        for old in range(self.room):
            if self.slots[old] != NULL:
                place = self.slots[old].hash & (room - 1)
                while slots[place] != NULL:
                    place = (place + 1) & (room - 1)
                slots[place] = self.slots[old]
        free(self.slots)
        self.slots, self.bytes, self.room = slots, self.bytes + (room - self.room) * sizeof(Entry*), room
        return 0
