"""Makes the nodes of an exact search, and learns what can be learnt of each without searching."""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcmp, memcpy

from cobra.kernels.base.objective cimport BY_SUM, weight_of
from cobra.kernels.base.sets cimport contains, group_by_label, sort
from cobra.kernels.base.totals cimport NEVER
from cobra.kernels.base.vectors cimport LINE, simd
from cobra.kernels.greedy.parts cimport Parts
from cobra.kernels.position.referee cimport Move
from cobra.kernels.search.bounds cimport GUESSED, of_part
from cobra.kernels.search.cache cimport Key, hash_of
from cobra.kernels.search.problem cimport (FEW_LABELS, LOOKAHEAD, LOPSIDED, NORMAL_FORMS, ON_ANY_GUESS,
                                           ON_FINAL, OWN_GUESSES, OWN_SYMMETRY, PRICES, UNLIMITED, Sheet,
                                           by_classes, count_cuts, experiment_in, uses)
from cobra.kernels.tables.table cimport label_at

cdef enum:
    PAIRED = 160  # up to this many rows of bytes, comparing every pair is the quickest count
    FEW_LANES = 512  # so few that reading them all is quicker than moving every secret


cdef inline bint pays_normal_form(Problem problem, int n) noexcept nogil:
    """A tiny set with few experiments is searched sooner than it is brought into its form."""
    return problem.forms is not None and (
        n >= problem.thresholds.symmetric or <int64_t>n * problem.table.experiments >= 4 * problem.forms.points)


@cython.final
cdef class Nodes:
    def __init__(self, Ranker ranker):
        self.ranker, self.problem, self.arena = ranker, ranker.problem, ranker.arena
        self.refuted = Refuted(self.problem)
        if self.problem.forms is not None:
            self.mirrors, self.recent = Mirrors(self.problem.forms), RecentForms(self.problem.forms)
        self.finisher = Scorer(Parts(self.problem.table), "first", True)

    cdef int open(self, Node* node) except -1 nogil:
        """Work out which experiments are left, and the key for the cache."""
        if node.count < 0:
            self.restrict(node)
        if node.key.items == NULL and self.is_cached(node):
            self.make_key(node)
        return 0

    cdef int restrict(self, Node* node) except -1 nogil:
        cdef int32_t* ids = <int32_t*>self.arena.take((node.parent.count + 1) * 4)
        node.ids = ids
        node.count = self.problem.rules.restrict(node.played, node.secrets[0], node.parent.ids,
                                                 node.parent.count, ids, self.arena)
        self.ranker.work += node.parent.count
        return 0

    cdef int make_key(self, Node* node) except -1 nogil:
        """The secrets, then the experiments that LATER has left, then the cells of the state.

        Symmetric positions have one value, so a normal form may stand for them all.
        """
        cdef int i, n = node.n, left = 0 if self.problem.rules is None else node.count
        cdef int cells = self.problem.referee.cells
        cdef bint normal = uses(self.problem, NORMAL_FORMS) and (
            by_classes(self.problem) or pays_normal_form(self.problem, n))
        cdef int32_t* items = <int32_t*>node.secrets
        node.keyed_by = NULL
        if normal or left or cells:
            items = <int32_t*>self.arena.take((n + left + cells) * 4)
            if not normal:
                memcpy(items, node.secrets, n * 4)
            elif by_classes(self.problem):
                memcpy(items, self.problem.swaps.normal_form(node.secrets, n, NULL, self.arena), n * 4)
                self.ranker.work += 4 * n * self.problem.swaps.symbols
            else:
                node.keyed_by = self.recent.normal_form(node.secrets, n, items, self.arena)
                self.ranker.work += 8 * (n + self.problem.forms.points)
            memcpy(items + n + left, node.state, cells * 4)
            if node.keyed_by == NULL:
                memcpy(items + n, node.ids, left * 4)
            else:
                for i in range(left):
                    items[n + i] = self.keyed_move(node, node.ids[i])
                sort(items + n, left)
                self.problem.forms.move_state(node.keyed_by, node.state, items + n + left)
            count_cuts(&self.ranker.stats, NORMAL_FORMS, normal and memcmp(items, node.secrets, n * 4) != 0)
        node.key = Key(items, n, n + left + cells, node.depth, 0)
        # Without a state to change, no play needs more experiments than there are secrets.
        if node.depth >= node.n and not cells:
            node.key.depth = UNLIMITED
        node.key.hash = hash_of(node.key.items, node.key.length, node.key.depth)
        return 0

    cdef int32_t keyed_move(self, const Node* node, int32_t experiment) noexcept nogil:
        """An experiment of the node, as the cache knows it."""
        if node.keyed_by == NULL:
            return experiment
        return self.problem.forms.experiment_under(node.keyed_by, experiment)

    cdef int is_allowed(self, const Node* node, int32_t experiment) except -1 nogil:
        """Whether the rules leave one experiment, without working out all that they leave."""
        cdef int32_t kept[2]
        return contains(node.parent.ids, node.parent.count, experiment) and self.problem.rules.restrict(
            node.played, node.secrets[0], &experiment, 1, kept, self.arena)

    cdef int follows(self, int32_t secret, int32_t experiment, const int32_t** state) except -1 nogil:
        """Whether the state allows an experiment, at the least cost of its type; then moves it on."""
        cdef int32_t label = label_at(self.problem.sheet.rows[secret], experiment, self.problem.sheet.wide)
        cdef Move move = Move(experiment, &label, self.problem.sheet.finals,
                              self.problem.table.costs[self.problem.table.type_of(experiment)])
        cdef Part* outcome
        if not self.problem.referee.allows(state[0], experiment, self.arena):
            return False
        self.problem.referee.divide(&secret, 1, state[0], &move, self.ranker.tally, &outcome, self.arena)
        state[0] = outcome.state
        return outcome.cost == move.cost

    cdef int is_guessed(self, const Node* node, int first) except -1 nogil:
        """Whether the finisher of one secret may be played, and then each other's, at no extra cost."""
        cdef int32_t opening = self.problem.finishers[node.secrets[first]], secret, own
        cdef const int32_t* state
        cdef int32_t kept[2]
        cdef int i
        self.ranker.work += 16 * node.n
        for i in range(0 if self.problem.rules is None else node.n):
            secret, own = node.secrets[i], self.problem.finishers[node.secrets[i]]
            if not self.is_allowed(node, own) or (
                    i != first and not self.problem.rules.restrict(opening, secret, &own, 1, kept, self.arena)):
                return False
        for i in range(node.n if self.problem.refereed else 0):
            secret, own, state = node.secrets[i], self.problem.finishers[node.secrets[i]], node.state
            if not self.follows(secret, opening, &state) or (i != first and not self.follows(secret, own, &state)):
                return False
        return True

    cdef int settle_by_guess(self, Node* node) except -1 nogil:
        """Settle a node whose moves are in doubt, if the rules and the state allow a guess of its
        own that parts all its secrets, and then each other guess. No strategy does better."""
        cdef const uint8_t* rows[GUESSED]
        cdef int i, first = 0
        if not ((node.count < 0 or self.problem.refereed) and self.problem.ending >= ON_FINAL
                and node.lower < NEVER and uses(self.problem, OWN_GUESSES)):
            return False
        if node.n > 1:
            if not (self.ranker.bounds.has_own_guesses and node.n <= GUESSED
                    and node.lower == <Total>self.problem.least_cost * (2 * node.n - 1)):
                return False
            for i in range(node.n):
                rows[i] = node.sheet.rows[node.secrets[i]]
            while self.ranker.bounds.repeats(node, rows, self.problem.guesses[node.secrets[first]], 1):
                first += 1
                if first == node.n:
                    return False
        mark = self.arena.top
        node.exact = self.is_guessed(node, first)
        self.arena.top = mark
        count_cuts(&self.ranker.stats, OWN_GUESSES, node.exact)
        return node.exact

    cdef int finish(self, Node* node) except -2 nogil:
        """Under rules, the experiment that ends the play on the node's one secret, or -1."""
        cdef int32_t secret = node.secrets[0], usual = self.problem.finishers[secret]
        if node.count < 0 and self.is_allowed(node, usual):
            return usual
        if node.count < 0 and self.problem.guesses != NULL:
            return -1
        if node.count < 0:
            self.restrict(node)
        return self.finisher.finish(secret, node.ids, node.count)

    cdef Subgroup* group_of(self, Node* node) except? NULL nogil:
        """The symmetries that fix every experiment and outcome on the way here."""
        if not node.has_group:
            node.group, node.has_group = self.group_of(node.parent), True
            if node.group != NULL:
                node.group = self.problem.group.stabiliser(node.group, node.played, self.arena)
                node.group = self.problem.group.stabiliser(node.group, node.point, self.arena)
        return node.group

    cdef const Own* own_of(self, Node* node) except? NULL nogil:
        if self.problem.forms is None or not uses(self.problem, OWN_SYMMETRY):
            return NULL
        if not node.has_own:
            node.has_own, node.own = True, self.own_symmetry(node)
            self.ranker.work += 16 * (node.n + self.problem.forms.points)
        return node.own

    cdef int drop_mirrored(self, Node* node, const View* view, int32_t* lanes, int count) except -1 nogil:
        """Drop most of the lanes that `is_mirrored` would; returns how many are left."""
        if count < self.problem.thresholds.symmetric or self.own_of(node) == NULL:
            return count
        cdef const uint64_t* lowered = self.mirrors.lowered(node.own, count)
        cdef int i, experiment, kept = 0
        for i in range(count):
            lanes[kept], experiment = lanes[i], experiment_in(view, lanes[i])
            kept += not lowered[experiment >> 6] >> (experiment & 63) & 1
        count_cuts(&self.ranker.stats, OWN_SYMMETRY, count - kept)
        return kept

    cdef int is_mirrored(self, Node* node, int32_t experiment) except -1 nogil:
        """Whether a symmetry that keeps the position maps the experiment to an earlier one."""
        if self.own_of(node) == NULL or self.problem.forms.is_first(node.own, experiment):
            return False
        count_cuts(&self.ranker.stats, OWN_SYMMETRY, 1)
        return True

    cdef const Own* own_symmetry(self, const Node* node) except? NULL nogil:
        """A position holds all secrets that agree with it on the experiments that do not split it.
        So a symmetry keeps it if it keeps those experiments, and one secret stays within it."""
        cdef int i, lanes = self.problem.table.experiments, count = node.count, checked = node.n
        cdef const int32_t* ids = node.ids
        cdef const uint8_t** rows
        cdef uint8_t* parts
        if self.problem.rules is None:
            ids = NULL
        if (ids == NULL and node.n > min(lanes, self.problem.thresholds.symmetric) and lanes <= FEW_LANES
                and not (node.sheet.wide or self.problem.referee.splits_labels)):
            rows, parts = <const uint8_t**>self.arena.take(node.n * sizeof(void*)), <uint8_t*>self.arena.take(lanes + LINE)
            for i in range(node.n):
                rows[i] = node.sheet.rows[node.secrets[i]]
            simd().count_parts(rows, node.n, lanes, node.sheet.labels, parts)
            ids, checked = <int32_t*>self.arena.take(4 * lanes), 1
            count = simd().find_between(parts, lanes, 1, 1, <int32_t*>ids)
        return self.problem.forms.own_symmetry(node.secrets, node.n, checked, node.state, ids, count, self.arena)

    cdef int narrow_sheet(self, Node* node) except -1 nogil:
        """If the secrets are few, renumber each experiment's outcomes on them, to fit in bytes."""
        cdef const Sheet* wide = node.sheet
        cdef int i, lanes = self.problem.table.experiments, finals = min(wide.finals, node.n)
        if (finals + node.n > 254 or wide.labels >= 1 << 16 or by_classes(self.problem)
                or self.problem.referee.effects != NULL):
            return 0
        cdef size_t stride = ((lanes + LINE - 1) // LINE | 1) * LINE
        cdef Sheet* sheet = <Sheet*>self.arena.take(sizeof(Sheet))
        cdef uint8_t* block = <uint8_t*>self.arena.take(node.n * stride)
        cdef const uint8_t** rows = <const uint8_t**>self.arena.take(node.n * sizeof(void*))
        sheet[0] = Sheet(<const uint8_t**>self.arena.take(self.problem.table.secrets * sizeof(void*)),
                         finals + node.n, finals, False)
        for i in range(node.n):
            rows[i], sheet.rows[node.secrets[i]] = wide.rows[node.secrets[i]], block + i * stride
        simd().renumber(rows, node.n, lanes, wide.finals, block, stride)
        node.sheet, node.group, node.has_group = sheet, NULL, True
        self.ranker.work += <int64_t>node.n * (8 + node.n) * lanes // LINE
        return 0

    cdef bint is_cached(self, const Node* node) noexcept nogil:
        return (node.n >= self.problem.thresholds.cached or self.problem.ending != ON_ANY_GUESS
                or node.sheet.labels > 32)

    cdef bint recall(self, Node* node, Facts* facts) noexcept nogil:
        if not self.is_cached(node) or not self.problem.cache.find(&node.key, facts):
            facts[0] = Facts(0, NEVER, -1, 0, 0, 0)
            return False
        self.ranker.stats.hits += 1
        node.lower = max(node.lower, facts.lower)
        node.exact |= node.lower >= facts.upper
        return True

    cdef int probe(self, Node* node) except -1 nogil:
        """Raise the node's bound by what is cheap: the cache, or a look one experiment ahead."""
        cdef Facts facts
        if node.n == 1 and not self.problem.refereed:
            node.played = self.finish(node)
            node.exact, node.lower = True, NEVER
            if node.played >= 0:
                node.lower = weight_of(self.problem.objective, node.secrets, 1) * self.problem.table.costs[
                    self.problem.table.type_of(node.played)]
            return 0
        if self.settle_by_guess(node):
            return 0
        self.open(node)
        if self.recall(node, &facts) or by_classes(self.problem) or not uses(self.problem, LOOKAHEAD):
            return 0
        cdef const int64_t* cuts = self.ranker.stats.cuts
        mark, beyond_counting = self.arena.top, cuts[<int>LOPSIDED] + cuts[<int>PRICES]
        facts.lower = max(node.lower, self.look_ahead(node[0]))
        # An effort of 0 tells a tracer that plain counting shows the bound.
        facts.effort = cuts[<int>LOPSIDED] + cuts[<int>PRICES] > beyond_counting
        self.arena.top = mark
        count_cuts(&self.ranker.stats, LOOKAHEAD, facts.lower > node.lower)
        node.lower = facts.lower
        if self.is_cached(node):
            self.problem.cache.learn(&node.key, &facts)
        return 0

    cdef Total look_ahead(self, Node node) except -1 nogil:
        cdef View view
        cdef int64_t cells = <int64_t>node.n * node.count
        if (self.problem.ending == ON_ANY_GUESS and self.problem.objective.join == BY_SUM and not self.problem.consistent
                and self.problem.sheet.labels > FEW_LABELS and (node.sheet.wide or node.n <= PAIRED)):
            # With many outcomes, parts are small, and their number says nearly all.
            self.ranker.work += cells * min(8 + node.n // 4, <int>LINE) // LINE
            return self.ranker.bounds.of_most_parts(&node, <const uint8_t**>self.arena.take(node.n * sizeof(void*)))
        if node.sheet.wide:
            self.narrow_sheet(&node)
        if node.sheet.wide:
            return 0
        self.ranker.look(&node, &view)
        return self.ranker.one_ply(&node, &view)

    cdef inline void link(self, Node* part, Node* node, int32_t experiment, int32_t label) noexcept nogil:
        """Fill in what a part has from its parent."""
        part.parent, part.played, part.sheet, part.point = node, experiment, node.sheet, -1
        if self.problem.outcome_points != NULL and node.sheet == &self.problem.sheet:
            part.point = self.problem.outcome_points[
                self.problem.table.type_of(experiment) * node.sheet.labels + label]
        part.depth = node.depth - (node.depth < UNLIMITED)
        part.ids, part.count = node.ids, node.count if self.problem.rules is None else -1
        part.asked = part.has_group = False
        part.key.items, part.keyed_by = NULL, NULL

    cdef int split(self, Node* node, const View* view, int lane, Node** parts) except -1 nogil:
        """Make a node of each part, with the bound that counting gives; returns how many."""
        if self.problem.refereed:
            return self.split_by_referee(node, view, lane, parts)
        cdef int i, count, n = node.n
        cdef int32_t* grouped = <int32_t*>self.arena.take(n * 4)
        cdef const int32_t* starts = self.ranker.starts
        cdef int32_t experiment = experiment_in(view, lane)
        cdef Node* part
        for i in range(n):
            self.ranker.labels[i] = label_at(view.rows[i], lane, view.wide)
        count = group_by_label(node.secrets, self.ranker.labels, n, self.ranker.tally, grouped,
                               self.ranker.starts, self.ranker.names)
        parts[0] = <Node*>self.arena.take(count * sizeof(Node))
        for i in range(count):
            part = parts[0] + i
            self.link(part, node, experiment, self.ranker.names[i])
            self.count(part, grouped + starts[i], starts[i + 1] - starts[i], self.ranker.names[i] < view.finals,
                       view.branches)
        self.ranker.work += n
        return count

    cdef inline void count(self, Node* part, const int32_t* secrets, int n, bint ended,
                           int branches) noexcept nogil:
        """Fill in a linked part where there is no referee."""
        part.secrets, part.n, part.ended = secrets, n, ended
        part.state, part.cost, part.toll, part.over = NULL, 0, 0, False
        part.lower = of_part(self.ranker.bounds, secrets, n, ended, branches, part.depth)
        if n == 1:
            part.exact = self.problem.rules is None or ended or not self.problem.referee.must_finish
        else:
            part.exact = n == 2 and self.problem.ending == ON_ANY_GUESS

    cdef void take_over(self, Node* part, const Part* outcome, int branches) noexcept nogil:
        """Fill in what the referee has said of a linked part."""
        cdef Total weight = weight_of(self.problem.objective, outcome.secrets, outcome.n)
        part.secrets, part.n, part.state = outcome.secrets, outcome.n, outcome.state
        part.ended, part.over, part.exact = outcome.final, outcome.over, outcome.over
        part.cost, part.toll, part.lower = outcome.cost, outcome.cost * weight, 0
        if not part.over:
            part.lower = self.ranker.bounds.of_position(
                self.ranker.bounds.leaves(part.secrets, part.n), weight, branches, part.depth, part.state)

    cdef int split_by_referee(self, Node* node, const View* view, int lane, Node** parts) except -1 nogil:
        cdef Part* outcomes
        cdef int i, count = self.ranker.divide(node, view, lane, node.n, &outcomes)
        parts[0] = <Node*>self.arena.take(count * sizeof(Node))
        for i in range(count):
            self.link(parts[0] + i, node, experiment_in(view, lane), outcomes[i].label)
            self.take_over(parts[0] + i, outcomes + i, view.branches)
        return count

    cdef int idle(self, Node* node, const View* view, int lane, Node* after) except -1 nogil:
        """Whether a lane changes the state and nothing else. If so, `after` is the node after it,
        with no bound."""
        cdef Part* outcome
        cdef bint whole = view.merits == NULL or self.problem.referee.splits_labels
        # If the label is the same for all secrets, one of them tells the rest.
        if self.ranker.divide(node, view, lane, node.n if whole else 1, &outcome) != 1:
            return False
        if memcmp(outcome.state, node.state, self.problem.referee.cells * 4) == 0:
            return False
        if self.problem.consistent and not outcome.final:
            return False
        if self.problem.referee.is_over(node.secrets, node.n, outcome.final):
            return False
        self.link(after, node, experiment_in(view, lane), outcome.label)
        after.secrets, after.n, after.state = node.secrets, node.n, outcome.state
        after.ended, after.over, after.exact, after.lower = outcome.final, False, False, 0
        after.cost, after.toll = outcome.cost, outcome.cost * view.weight
        if after.count < 0:
            self.restrict(after)
        return True
