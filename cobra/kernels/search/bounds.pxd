cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

from cobra.kernels.base.objective cimport BY_SUM
from cobra.kernels.base.totals cimport NEVER, Total
from cobra.kernels.position.goal cimport Goal
from cobra.kernels.search.problem cimport ON_FINAL, ON_GUESS, UNLIMITED, Node, Problem, Stats, View

cdef enum:
    GUESSED = 64  # the most secrets that `of_own_guesses` takes
    SQUARE = 256  # and that `Bounds.square` holds

# The groups of secrets that a strategy must part, whose weights are then in `Bounds.weights`.
ctypedef struct Leaves:
    const int32_t* secrets
    int count
    double mixed  # the ordered pairs of secrets that lie in two groups


@cython.final
cdef class Bounds:
    cdef Problem problem
    cdef Goal goal
    cdef Stats* stats
    cdef bint by_size  # whether `of_part` depends on nothing but a part's size and being final
    cdef bint has_own_guesses  # whether costs and weights are equal, and each secret has its guess
    cdef Total slope
    cdef Total* weights
    cdef Total* merged
    cdef int32_t* sizes
    cdef int32_t* places
    cdef int32_t* present
    cdef int64_t* stamps  # by label: the number of the last guess that gave it
    cdef int64_t stamp
    # The labels of some secrets under each other's guesses. Unlike the table, it stays in the
    # CPU's cache. A secret has a place in it only if `squared` has that secret there.
    cdef uint8_t* square
    cdef uint8_t* square_places
    cdef int32_t squared[SQUARE]

    cdef Total of_weighted(self, const int32_t* secrets, int n, int branches) noexcept nogil
    cdef Leaves leaves(self, const int32_t* secrets, int n) noexcept nogil
    cdef Leaves leaves_of_sizes(self, const uint32_t* sizes, int groups, int* n) noexcept nogil
    cdef Total of_leaves(self, Leaves leaves, Total weight, int branches, int depth) noexcept nogil
    cdef Total of_position(self, Leaves leaves, Total weight, int branches, int depth,
                             const int32_t* state) noexcept nogil
    cdef Total of_ends(self, int count, Total weight, int depth, const int32_t* ends) noexcept nogil
    cdef Total of_merit(self, const Node* node, const View* view, int merit) noexcept nogil
    cdef Total of_lopsided(self, const Node* node, int branches, int shed) noexcept nogil
    cdef int repeats(self, const Node* node, const uint8_t** rows, int experiment, int enough) noexcept nogil
    cdef bint find_in_square(self, const Node* node, uint8_t* places) noexcept nogil
    cdef void fill_square(self, const Node* node) noexcept nogil
    cdef int fewest_own_repeats(self, const Node* node, const uint8_t** rows, int enough) noexcept nogil
    cdef Total of_most_parts(self, const Node* node, const uint8_t** rows) noexcept nogil
    cdef void of_own_guesses(self, Node* node) noexcept nogil


cdef inline int least_depth(int n, int branches, bint guessed) noexcept nogil:
    """Lemma 14. If `guessed`, each experiment ends one play at most, and every play needs one."""
    cdef int64_t level = 1, reach = 1
    cdef int depth = guessed
    if branches < 2 - guessed and n > 1:
        return UNLIMITED + 1
    while reach < n:
        level *= branches
        reach = reach + level if guessed else level
        depth += 1
    return depth


cdef inline int64_t least_total(int64_t n, int branches, bint guessed) noexcept nogil:
    """The sum of the depths in the shallowest tree: all its upper levels are full."""
    cdef int64_t level = 1, total = 0
    if guessed:
        while n > 0:
            total, n, level = total + n, n - level, level * branches
        return total
    while level < n:
        total, level = total + n, level * branches
    return total - (level - n) // (branches - 1)


cdef inline Total of_count(Problem problem, int n, int branches, int depth) noexcept nogil:
    """For n secrets of weight 1 that must all be parted: no tree is shallower than a full one.

    From ON_GUESS on, a part that ends the play is not counted among the `branches`.
    """
    cdef bint guessed = problem.ending >= ON_GUESS
    cdef int needed = least_depth(n, branches, guessed)
    if needed > depth:
        return NEVER
    return <Total>problem.least_cost * (least_total(n, branches, guessed) if problem.objective.join == BY_SUM else needed)


cdef inline Total of_one_secret(Problem problem, const int32_t* secret, bint ended,
                                  int depth) noexcept nogil:
    """A known secret costs its cheapest final experiment, if it needs one. LATER may forbid it."""
    if ended or problem.ending < ON_FINAL:
        return 0
    if depth < 1 or problem.finish_costs[secret[0]] < 0:
        return NEVER
    cdef Total cost = problem.finish_costs[secret[0]]
    return cost if problem.objective.weights == NULL else cost * problem.objective.weights[secret[0]]


cdef inline Total of_part(Bounds bounds, const int32_t* secrets, int n, bint ended, int branches,
                            int depth) noexcept nogil:
    """The best of the counting bounds for a set, unless the ending is ASK_REFEREE."""
    if n == 1:
        return of_one_secret(bounds.problem, secrets, ended, depth)
    cdef Total total = of_count(bounds.problem, n, branches, depth)
    if bounds.problem.objective.weights != NULL and total < NEVER:
        return bounds.of_weighted(secrets, n, branches)
    return total if bounds.problem.cost_bounds == NULL else max(total, bounds.problem.cost_bounds[n])


cdef inline Total of_cost_and_merit(Bounds bounds, int n, Total cost, int merit) noexcept nogil:
    """For a lane, if there is a `slope`: m secrets then cost at least cost_bounds[1] + (m - 1) * slope.

    Were every secret to cost `slope` more after this experiment, each part would save at most
    `slope - cost_bounds[1]` of that, and a final one, which has 2 of merit, all of its `slope`.
    """
    cdef Total slope = bounds.slope
    return (cost + slope) * n - merit * max(slope - bounds.problem.cost_bounds[1], (slope + 1) // 2)
cdef Total huffman(const Total* weights, int n, int branches, Total* merged) noexcept nogil
