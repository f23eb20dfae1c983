cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from cobra.kernels.base.objective cimport Objective
from cobra.kernels.base.totals cimport Total
from cobra.kernels.position.referee cimport Referee
from cobra.kernels.search.cache cimport Cache, Key
from cobra.kernels.search.covers cimport Covers
from cobra.kernels.search.state_bound cimport StateBound
from cobra.kernels.symmetry.forms cimport Forms, Own
from cobra.kernels.symmetry.group cimport Group, Subgroup
from cobra.kernels.symmetry.swaps cimport Swaps
from cobra.kernels.symmetry.traits cimport Point
from cobra.kernels.tables.rules cimport Rules
from cobra.kernels.tables.table cimport Table

cdef extern from *:
    const int64_t ENDLESS "(1LL << 60)"  # as a budget of work

cdef enum:
    UNLIMITED = 1 << 30  # as a depth
    BUSY_SLOTS = 1 << 12
    FEW_LABELS = 64  # so few that it pays to count each by itself

# How much can be told of the end of a play without the referee. From ON_FINAL on, each kind is a
# special case of the one before it, and allows sharper bounds. These hold with a state and with
# costs that vary, since a strategy loses nothing if all is allowed, at the least cost of its type.
cpdef enum Ending:
    ASK_REFEREE  # there is a goal, FINAL reads the state, or an outcome may be free
    WHEN_ALONE  # a play ends once one secret is left
    ON_FINAL  # and the last outcome was final
    ON_GUESS  # no experiment is final for two secrets, and no secret for two experiments
    ON_ANY_GUESS  # every secret can always be guessed, and costs and weights are equal

# The ways to save work that can be switched off, and whose cuts are counted.
cpdef enum Shortcut:
    OWN_GUESSES
    LOOKAHEAD
    LOPSIDED
    SUBSETS
    EQUAL_COLUMNS
    HISTORY_SYMMETRY
    OWN_SYMMETRY
    NORMAL_FORMS
    SHARES
    STATE_COUNTING
    PRICES

cdef enum:
    SHORTCUTS = 11

# One thread's counts.
ctypedef struct Stats:
    int64_t positions  # whose experiments were tried
    int64_t hits  # in the cache
    int64_t cuts[SHORTCUTS]

# The smallest sets for which it pays to use the cache, to break symmetry, and to share the work.
ctypedef struct Thresholds:
    int cached
    int symmetric
    int shared
    int charged  # as a multiple of the branching: past it, every lane is bounded by its sizes

# The labels of all listed experiments, in a row for each secret.
ctypedef struct Sheet:
    const uint8_t** rows
    int labels
    int finals
    bint wide

# A position, and what is known of its value.
cdef struct Node:
    const int32_t* secrets  # ascending, and so the heaviest first
    int n
    const int32_t* state
    int depth  # how many more experiments a play may take
    bint ended  # whether the outcome that led here was final
    bint over  # if `refereed`: whether the play has ended
    int64_t cost  # if `refereed`: of the outcome that led here; otherwise 0
    Total toll  # what that cost adds to the objective
    Total lower
    bint exact  # whether `lower` is the value
    bint asked  # whether it has been searched for its share
    Node* parent
    int32_t played  # the experiment that led here
    int32_t point  # its outcome, as a point of the group
    const Sheet* sheet
    # The rest is worked out only when it is needed.
    const int32_t* ids  # the experiments that LATER has left
    int count  # of `ids`; -1 until then
    Subgroup* group
    bint has_group
    const Own* own  # lasts only while the node's experiments are tried
    bint has_own
    Key key  # `items` is NULL until then
    const Point* keyed_by  # the symmetry that takes the position to its key, or NULL

# The experiments at a node, each in a lane. The state may still forbid some.
ctypedef struct View:
    const uint8_t** rows  # one for each of the node's secrets
    int lanes
    const int32_t* ids  # the experiment in each lane; NULL if it is the lane's own number
    const int64_t* costs  # by experiment; NULL if all are equal
    int labels
    int finals
    bint wide
    bint forced  # whether a lane must be played, whatever it does
    # Filled by `Ranker.scan`.
    uint8_t* merits  # parts, plus one for a lone final; 0 rules a lane out; NULL if wide
    uint8_t* sizes  # of each lane's parts, by SIZE_AT; NULL if they were not counted
    int top  # the greatest merit
    int bottom  # the least that a useful lane can have
    bint charged  # whether merits are less what large parts cost, plus MERIT_OFFSET
    int branches  # no experiment has more parts, on these secrets or on fewer
    Total weight
    Total* heaviest  # the weight of the i heaviest secrets
    const Total* covered  # as `Covers.bounds` gives them; or NULL


@cython.final
cdef class Problem:
    cdef object arrays
    # The game.
    cdef Table table
    cdef Sheet sheet
    cdef const uint8_t* repeats  # whether an earlier experiment does just the same; or NULL
    cdef Referee referee
    cdef Rules rules
    cdef Ending ending
    cdef bint refereed  # whether the referee makes each move: with ASK_REFEREE, or with effects
    cdef const int32_t* start
    cdef const int32_t* all_ids
    cdef const int64_t* costs  # NULL if all are `least_cost`
    cdef int64_t least_cost
    cdef bint costs_vary  # whether an outcome may cost more than `costs` says
    cdef const Total* cost_bounds  # with `costs`: a bound for each number of secrets
    cdef StateBound state_bound  # None unless the state limits how many plays can end
    cdef Covers covers  # None unless it bounds the game better than counting does
    cdef const int32_t* finishers  # each secret's cheapest final experiment, or -1
    cdef const int32_t* guesses  # the same, if no secret has two; otherwise NULL
    cdef const int64_t* finish_costs  # -1 likewise
    # What is asked.
    cdef Objective objective
    cdef bint consistent
    # Symmetry.
    cdef Group group
    cdef const int32_t* outcome_points
    cdef Forms forms
    cdef Swaps swaps
    cdef object generate
    # How to search.
    cdef Cache cache
    cdef Thresholds thresholds
    cdef int switched_off  # a bit for each Shortcut
    cdef int32_t* stop
    cdef int32_t* busy  # how many threads work on what hashes here; NULL with one thread


cdef inline bint uses(Problem problem, Shortcut shortcut) noexcept nogil:
    return not problem.switched_off >> <int>shortcut & 1


cdef inline bint by_classes(Problem problem) noexcept nogil:
    """Whether each node's experiments are generated, and not listed."""
    return problem.generate is not None


cdef inline int32_t experiment_in(const View* view, int lane) noexcept nogil:
    return lane if view.ids == NULL else view.ids[lane]


cdef inline int64_t cost_in(Problem problem, const View* view, int lane) noexcept nogil:
    """If the cost varies, this is only the least."""
    return problem.least_cost if view.costs == NULL else view.costs[experiment_in(view, lane)]


cdef inline void count_cuts(Stats* stats, Shortcut shortcut, int64_t cuts) noexcept nogil:
    stats.cuts[<int>shortcut] += cuts
