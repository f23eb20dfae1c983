"""Lower bounds that need no search. Each says when it applies and why it is sound.

The shortest ones are in bounds.pxd, so that they are inlined.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memset

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.base.bits cimport count_bits
from cobra.kernels.base.objective cimport BY_MAX, BY_SUM
from cobra.kernels.base.vectors cimport MERIT_OFFSET, simd
from cobra.kernels.search.problem cimport ASK_REFEREE, ON_ANY_GUESS, STATE_COUNTING, by_classes, count_cuts
from cobra.kernels.tables.table cimport label_at

cdef enum:
    LIGHT = 256


cdef int heavier(const void* a, const void* b) noexcept nogil:
    return ((<Total*>a)[0] < (<Total*>b)[0]) - ((<Total*>a)[0] > (<Total*>b)[0])


cdef void sort_heaviest_first(Total* weights, int n) noexcept nogil:
    """The groups of a goal mostly weigh little, and are then sorted by counting."""
    cdef int counts[LIGHT]
    cdef Total heaviest = weights[0]
    cdef int i, weight, rises = 0
    for i in range(1, n):
        heaviest, rises = max(heaviest, weights[i]), rises + (weights[i] > weights[i - 1])
    if rises and heaviest >= LIGHT:
        qsort(weights, n, sizeof(Total), heavier)
    elif rises:
        memset(counts, 0, (<int>heaviest + 1) * sizeof(int))
        for i in range(n):
            counts[<int>weights[i]] += 1
        for weight in range(<int>heaviest, -1, -1):
            for i in range(counts[weight]):
                weights[i] = weight
            weights += counts[weight]


cdef Total huffman(const Total* weights, int n, int branches, Total* merged) noexcept nogil:
    """The least weighted depth of the leaves of any tree. Weights descend, and merged nodes come
    out lightest first, as a queue."""
    cdef int take = (n - 2) % (branches - 1) + 2, head = 0, tail = 0, i
    cdef Total total = 0, weight
    if weights[0] == weights[n - 1]:
        return weights[0] * least_total(n, branches, False)
    while n + tail - head > 1:
        weight = 0
        for i in range(take):
            if head == tail or (n and weights[n - 1] <= merged[head]):
                n -= 1
                weight += weights[n]
            else:
                weight += merged[head]
                head += 1
        merged[tail] = weight
        total, tail, take = total + weight, tail + 1, branches
    return total


cdef Total by_levels(const Total* weights, int n, int branches) noexcept nogil:
    """From ON_GUESS on, each node of the tree ends one play: the heaviest take the top levels."""
    cdef Total total = 0
    cdef int64_t level = 1, left = 1
    cdef int i, steps = 1
    for i in range(n):
        if not left:
            left = level = level * branches
            steps += 1
        total, left = total + steps * weights[i], left - 1
    return total


cdef Total by_layers(const Total* weights, int n, const Total* cost_bounds) noexcept nogil:
    """With unequal costs. Weights are a stack of layers, each giving the heaviest i weight 1, and
    no strategy costs less than `cost_bounds[i]` on a layer."""
    cdef Total total = 0, below = 0
    cdef int i
    if cost_bounds[n] == NEVER:
        return cost_bounds[n]
    for i in range(n, 0, -1):
        total += (weights[i - 1] - below) * cost_bounds[i]
        below = weights[i - 1]
    return total


cdef inline int most_parts_in(const uint8_t* square, const uint8_t* places, int n) noexcept nogil:
    """Of the secrets at these places, under their own guesses. It takes four guesses at a time."""
    cdef const uint8_t* rows[4]
    cdef uint64_t seen[4]
    cdef int i, k, done = 0, most = 0
    while done < n and most < n:
        for k in range(4):
            rows[k], seen[k] = square + SQUARE * places[min(done + k, n - 1)], 0
        for i in range(n):
            for k in range(4):
                seen[k] |= <uint64_t>1 << rows[k][places[i]]
        for k in range(4):
            most = max(most, count_bits(seen[k]))
        done += 4
    return most


@cython.final
cdef class Bounds:
    """One thread's, since it has scratch space."""

    def __init__(self, Problem problem, Arena arena):
        cdef int64_t n = problem.table.secrets + 1
        cdef int size
        self.problem, self.goal = problem, problem.referee.goal
        self.weights = <Total*>arena.take(2 * n * sizeof(Total))
        self.merged = self.weights + n
        self.stamps = <int64_t*>arena.zeros(8 * max(problem.table.labels, 256))
        if self.goal is not None:
            self.sizes, self.present = <int32_t*>arena.take(4 * n), <int32_t*>arena.take(4 * n)
            self.places = <int32_t*>arena.zeros(4 * n)
        self.by_size = problem.objective.weights == NULL and problem.ending != ASK_REFEREE
        for size in range(n - 1 if problem.ending >= ON_FINAL else 0):
            self.by_size &= problem.finish_costs[size] == problem.finish_costs[0]
        self.has_own_guesses = problem.ending == ON_ANY_GUESS or (
            problem.ending == ON_GUESS and self.by_size and problem.costs == NULL and problem.objective.join == BY_SUM
            and problem.finish_costs[0] >= 0)
        if self.has_own_guesses and problem.sheet.labels <= 64 and not by_classes(problem):
            self.square, self.square_places = <uint8_t*>arena.take(SQUARE * SQUARE), <uint8_t*>arena.zeros(n)
            memset(self.squared, -1, sizeof(self.squared))
        if (problem.cost_bounds != NULL and problem.ending >= ON_GUESS and problem.objective.weights == NULL
                and problem.objective.join == BY_SUM and n > 2 and problem.cost_bounds[n - 1] < NEVER):
            self.slope = NEVER
            for size in range(2, n):
                self.slope = min(self.slope, (problem.cost_bounds[size] - problem.cost_bounds[1]) // (size - 1))
            self.slope = max(0, self.slope)

    cdef Total of_weighted(self, const int32_t* secrets, int n, int branches) noexcept nogil:
        """For two or more weighted secrets that must all be parted, and can be."""
        cdef Total total
        cdef int i
        for i in range(n):
            self.weights[i] = self.problem.objective.weights[secrets[i]]
        if self.problem.ending >= ON_GUESS:
            total = self.problem.least_cost * by_levels(self.weights, n, branches)
        else:
            total = self.problem.least_cost * huffman(self.weights, n, branches, self.merged)
        if self.problem.cost_bounds == NULL:
            return total
        return max(total, by_layers(self.weights, n, self.problem.cost_bounds))

    cdef Leaves leaves(self, const int32_t* secrets, int n) noexcept nogil:
        """Secrets with two values of the goal never share a leaf. With answers, a leaf holds at
        most `widest` secrets, but which is unknown: the groups are then given no weight."""
        cdef const Total* weights = self.problem.objective.weights
        cdef Leaves found = Leaves(secrets, 0, <double>n * n)
        cdef int i, value, place
        if self.goal is None:
            for i in range(n if self.problem.objective.join == BY_SUM else 0):
                self.weights[i] = 1 if weights == NULL else weights[secrets[i]]
            return Leaves(secrets, n, found.mixed - n)
        if self.goal.words:
            found.count = 1 if self.goal.is_known(secrets, n) else max(2, (n - 1) // self.goal.widest + 1)
            memset(self.weights, 0, found.count * sizeof(Total))
            return found
        for i in range(n):
            value = self.goal.value_of[secrets[i]]
            if not self.places[value]:
                self.present[found.count] = value
                self.weights[found.count] = self.sizes[found.count] = 0
                found.count += 1
                self.places[value] = found.count
            place = self.places[value] - 1
            self.sizes[place] += 1
            self.weights[place] += 1 if weights == NULL else weights[secrets[i]]
        for i in range(found.count):
            self.places[self.present[i]] = 0
            found.mixed -= <double>self.sizes[i] * self.sizes[i]
        return found

    cdef Leaves leaves_of_sizes(self, const uint32_t* sizes, int groups, int* n) noexcept nogil:
        """As `leaves`, for `n` secrets of weight 1 that come counted by the goal's values. With
        answers they are one group, which is taken to have none in common."""
        cdef Leaves found = Leaves(NULL, 0, 0)
        cdef int i
        n[0] = 0
        for i in range(groups):
            self.weights[found.count] = sizes[i]
            found.count += sizes[i] > 0
            found.mixed -= <double>sizes[i] * sizes[i]
            n[0] += sizes[i]
        if self.goal.words:
            found.count, found.mixed = max(2, (n[0] - 1) // self.goal.widest + 1), 0
            memset(self.weights, 0, found.count * sizeof(Total))
        found.mixed += <double>n[0] * n[0]
        return found

    cdef Total of_leaves(self, Leaves leaves, Total weight, int branches, int depth) noexcept nogil:
        """For a refereed play that is not over, on the groups that `leaves` just found.

        Take each group's shallowest leaf: these make a tree with a leaf for each group, in which
        no secret is deeper than it was. Every secret needs one more experiment in any case.
        """
        if self.problem.ending != ASK_REFEREE:
            return of_part(self, leaves.secrets, leaves.count, False, branches, depth)
        cdef const Total* cost_bounds = self.problem.cost_bounds
        cdef int count = leaves.count, needed = max(1, least_depth(count, branches, False))
        cdef Total total = weight
        if needed > depth:
            return NEVER
        if self.problem.objective.join == BY_MAX:
            total = <Total>self.problem.least_cost * needed
            return total if cost_bounds == NULL else max(total, cost_bounds[count])
        if count <= branches and cost_bounds == NULL:
            return self.problem.least_cost * weight
        if self.goal is not None:
            sort_heaviest_first(self.weights, count)
        if count > branches and count > 1:
            total = max(total, huffman(self.weights, count, branches, self.merged))
        total *= self.problem.least_cost
        return total if cost_bounds == NULL else max(total, by_layers(self.weights, count, cost_bounds))

    cdef Total of_position(self, Leaves leaves, Total weight, int branches, int depth,
                             const int32_t* state) noexcept nogil:
        """As `of_leaves`, which holds in any state, but for one."""
        cdef Total least = self.of_leaves(leaves, weight, branches, depth), own
        if self.problem.state_bound is None or least >= NEVER:
            return least
        cdef const int32_t* ends = self.problem.state_bound.of_state(state)
        own = 0 if ends == NULL else self.of_ends(leaves.count, weight, depth, ends)
        count_cuts(self.stats, STATE_COUNTING, own > least)
        return max(least, own)

    cdef Total of_ends(self, int count, Total weight, int depth, const int32_t* ends) noexcept nogil:
        """Within d experiments at most `ends[d]` groups have a leaf, at best the heaviest. The
        secrets of all others need one experiment more."""
        cdef int needed = 1, depths = self.problem.state_bound.depths
        cdef Total total = weight
        while needed < depths and ends[needed] < count:
            needed += 1
        if needed > depth or (needed == depths and self.problem.state_bound.closed):
            return NEVER
        if self.problem.objective.join == BY_MAX:
            return <Total>self.problem.least_cost * needed
        if needed > 1:
            sort_heaviest_first(self.weights, count)
        cdef Total left = 0
        for depth in range(needed - 1, 0, -1):
            while count > ends[depth]:
                count -= 1
                left += self.weights[count]
            total += left if count else weight
        return self.problem.least_cost * total

    cdef Total of_merit(self, const Node* node, const View* view, int merit) noexcept nogil:
        """For every lane with this merit or less.

        From ON_GUESS on, one secret of each part may end with the next experiment, one may end with
        this one, and the others need three. Before it, only a secret alone in its part ends now.
        """
        cdef int parts = min(merit, node.n)
        cdef Total cost = self.problem.least_cost, top
        cdef bint guessed = self.problem.ending >= ON_GUESS
        if view.charged:
            return cost * (3 * node.n - merit + MERIT_OFFSET) if merit else NEVER
        if merit < view.bottom:
            return NEVER
        if node.n == 1 or view.merits == NULL or self.problem.ending == ASK_REFEREE:
            return view.weight * cost
        if self.problem.objective.join == BY_MAX:
            if guessed:
                parts = (node.n - 2) // min(merit, view.branches) + 1 if view.branches else 1
            else:
                parts = (node.n - 1) // max(parts, 1) + 1
            return min(NEVER, cost + of_count(self.problem, parts, view.branches, node.depth - 1))
        if guessed:
            top = merit if view.heaviest == NULL else view.heaviest[merit - 1] + view.heaviest[1]
            return cost * (3 * view.weight - top)
        parts -= parts < node.n
        return cost * (2 * view.weight - (parts if view.heaviest == NULL else view.heaviest[parts]))

    cdef Total of_lopsided(self, const Node* node, int branches, int shed) noexcept nogil:
        """If all secrets must be parted, and every lane keeps all but `shed` of them in one part.

        It then does so on every subset too. So after t experiments some play still has n - t * shed
        secrets, none of which has ended unless it is alone; they are at best the lightest.
        """
        cdef Total total = 0, weight = 0
        cdef int left = node.n, steps = 0, i, needed = 0
        cdef bint guessed = self.problem.ending >= ON_GUESS
        while left > 1:
            needed = max(needed, steps + min(least_depth(left, branches, guessed), <int>UNLIMITED))
            left, steps = left - shed, steps + 1
        if needed > node.depth:
            return NEVER
        if self.problem.objective.join == BY_MAX:
            return <Total>self.problem.least_cost * needed
        for i in range(1, node.n + 1):
            weight += 1 if self.problem.objective.weights == NULL else self.problem.objective.weights[node.secrets[node.n - i]]
            if i > 1 and (node.n - i) % shed == 0:
                total += weight
        return self.problem.least_cost * total

    cdef inline int repeats(self, const Node* node, const uint8_t** rows, int experiment,
                            int enough) noexcept nogil:
        """The node's secrets less the parts that an experiment makes of them, or `enough` if less."""
        cdef int i = 0, label, found = 0, n = node.n
        cdef uint64_t bits = 0
        cdef int64_t* stamps = self.stamps
        cdef bint wide = node.sheet.wide
        if node.sheet.labels <= 64:
            for i in range(n):
                bits |= <uint64_t>1 << rows[i][experiment]
            return min(enough, n - count_bits(bits))
        cdef int64_t stamp = self.stamp + 1
        while i < n and found < enough:
            label = label_at(rows[i], experiment, wide)
            found += stamps[label] == stamp
            stamps[label], i = stamp, i + 1
        self.stamp = stamp
        return found

    cdef inline bint find_in_square(self, const Node* node, uint8_t* places) noexcept nogil:
        """Whether all the node's secrets are there."""
        cdef int i, missing = 0
        for i in range(node.n):
            places[i] = self.square_places[node.secrets[i]]
            missing |= self.squared[places[i]] ^ node.secrets[i]
        return not missing

    cdef void fill_square(self, const Node* node) noexcept nogil:
        """For a node many of whose subsets are about to be bounded by their own guesses."""
        cdef uint8_t places[SQUARE]
        cdef int32_t guesses[SQUARE]
        cdef int i, j, n = node.n
        if self.square == NULL or n > SQUARE or self.find_in_square(node, places):
            return
        memset(self.squared, -1, sizeof(self.squared))
        for i in range(n):
            self.squared[i], self.square_places[node.secrets[i]] = node.secrets[i], i
            guesses[i] = self.problem.guesses[node.secrets[i]]
        cdef uint8_t* square = self.square
        for i in range(n):
            row = self.problem.sheet.rows[node.secrets[i]]
            for j in range(n):
                square[j * SQUARE + i] = row[guesses[j]]

    cdef inline int fewest_own_repeats(self, const Node* node, const uint8_t** rows, int enough) noexcept nogil:
        cdef uint8_t places[GUESSED]
        cdef int i
        if self.square != NULL and node.n <= GUESSED and self.find_in_square(node, places):
            return min(enough, node.n - most_parts_in(self.square, places, node.n))
        for i in range(node.n):
            rows[i] = node.sheet.rows[node.secrets[i]]
        for i in range(node.n):
            enough = self.repeats(node, rows, self.problem.guesses[node.secrets[i]], enough)
            if enough == 0:
                break
        return enough

    cdef Total of_most_parts(self, const Node* node, const uint8_t** rows) noexcept nogil:
        """With ON_ANY_GUESS, what `of_merit` gives on average for the best experiment.

        Only the greatest merit is wanted, so an experiment is given up once it cannot have it.
        `rows` has room for a pointer for each secret.
        """
        cdef int n = node.n, lanes = self.problem.table.experiments, lane
        cdef int fewest = self.fewest_own_repeats(node, rows, n) - 1
        if fewest > 0 and n <= 255 and node.sheet.labels < 1 << 16:
            fewest = n - simd().most_parts(rows, n, lanes, node.sheet.wide, n - fewest)
        elif fewest > 0:
            for lane in range(lanes):
                fewest = self.repeats(node, rows, lane, fewest)
        return <Total>self.problem.least_cost * (2 * n + fewest)

    cdef void of_own_guesses(self, Node* node) noexcept nogil:
        """With `has_own_guesses`, settle a small set if one of its own secrets splits it well enough.

        One secret at most is found at once, so 2n - 1 is the least total; it needs a guess with n
        parts. Failing that, a guess with n - 1 parts leaves one pair, and gives 2n. Under LATER
        rules these guesses may be forbidden, so the total is only a bound.
        """
        cdef const uint8_t* rows[GUESSED]
        cdef int n = node.n, fewest = self.fewest_own_repeats(node, rows, 2)
        if self.problem.objective.join == BY_MAX:
            node.exact = fewest == 0
        else:
            node.lower = max(node.lower, <Total>self.problem.least_cost * (2 * n - (fewest == 0)))
            node.exact = self.problem.ending == ON_ANY_GUESS and (
                fewest == 0 or (fewest == 1 and node.depth >= 3))
