"""The root of an exact search, as Python drives it."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.totals cimport NEVER, Total
from cobra.kernels.search.extraction cimport Extractor
from cobra.kernels.search.opening cimport Opening
from cobra.kernels.search.problem cimport ENDLESS, SHORTCUTS, Node, Problem, View
from cobra.kernels.search.ranking cimport Candidate
from cobra.kernels.search.search cimport Incumbent, Searcher
from cobra.kernels.search.units cimport Courier, facts_about


@cython.final
cdef class Root:
    """One thread's hold on the root. The root's experiments are given, each in a lane."""

    cdef Searcher searcher
    cdef Problem problem
    cdef object arrays
    cdef Node root
    cdef View view
    cdef Incumbent incumbent

    def __init__(self, Problem problem, secrets, int depth, rows, ids, costs, bint forced, Opening opening):
        """`rows` has the lanes' labels; `ids` their experiments, which index `costs`."""
        self.problem, self.searcher = problem, Searcher(problem, opening)
        self.arrays = (secrets, rows, ids, costs)
        self.root.secrets, self.root.n, self.root.depth = <int32_t*>address(secrets), len(secrets), depth
        self.root.sheet, self.root.ids, self.root.state = &problem.sheet, problem.all_ids, problem.start
        self.root.count, self.root.has_group = problem.table.experiments, True
        self.root.group = NULL if problem.group is None else problem.group.whole
        self.view.rows = <const uint8_t**>self.searcher.arena.take(len(secrets) * sizeof(void*))
        for i in range(len(secrets)):
            self.view.rows[i] = <uint8_t*>address(rows) + <size_t>i * <size_t>rows.strides[0]
        self.view.lanes, self.view.ids = len(ids), <int32_t*>address(ids)
        self.view.costs, self.view.forced = <int64_t*>address(costs), forced
        self.view.labels, self.view.finals = problem.sheet.labels, problem.sheet.finals
        self.view.wide = problem.sheet.wide
        self.incumbent.lane = -1
        self.searcher.ranker.scan(&self.root, &self.view)

    @property
    def work(self):
        return self.searcher.work

    @property
    def stats(self):
        """The positions searched, the hits in the cache, and the cuts of each Shortcut."""
        stats = &self.searcher.ranker.stats
        return [stats.positions, stats.hits] + [stats.cuts[i] for i in range(SHORTCUTS)]

    @property
    def found(self):
        """The cost and the lane of the best strategy of the last run, even while it runs."""
        return None if self.incumbent.lane < 0 else (self.incumbent.best, self.incumbent.lane)

    def send_units(self, Courier courier):
        self.searcher.courier = courier

    def work_on(self, unit, Total beta):
        """Do a unit that a `Courier` sent: its value, what is now known of its parts, and its steps."""
        points, secrets, state, ids, depth, lane = unit
        cdef Searcher searcher = self.searcher
        cdef Node below = self.root
        cdef Node* node = &below if points else &self.root
        cdef Node* parts
        cdef View view = self.view
        cdef int i, count, chosen = lane
        cdef int64_t work = self.searcher.ranker.work
        cdef Total value
        mark = searcher.arena.top
        searcher.width, searcher.budget, searcher.alone = 0, ENDLESS, False
        if points:
            node.secrets, node.n, node.depth = <int32_t*>address(secrets), len(secrets), depth
            node.parent, node.state = &self.root, <int32_t*>address(state)
            if ids is not None:
                node.ids, node.count = <int32_t*>address(ids), len(ids)
            for point in points if self.problem.group is not None else ():
                node.group = self.problem.group.stabiliser(node.group, point, searcher.arena)
        with nogil:
            if node == &below:
                searcher.ranker.look(node, &view)
            value = searcher.evaluate(node, &view, chosen, beta)
            count = searcher.nodes.split(node, &view, chosen, &parts)
            for i in range(count):
                if parts[i].n > 1 and not parts[i].over:
                    searcher.nodes.open(parts + i)
        facts = facts_about(self.problem.cache, parts, count)
        searcher.arena.top = mark
        return None if searcher.is_stopped() else (value, facts, searcher.ranker.work - work)

    def bound_lanes(self):
        """Start the opening off with the bounds that counting gives."""
        cdef int i, lane, done = 0
        mark = self.searcher.arena.top
        cdef int32_t* lanes = <int32_t*>self.searcher.arena.take(self.view.lanes * 4)
        cdef Candidate* measured = <Candidate*>self.searcher.arena.take(
            self.view.lanes * sizeof(Candidate))
        cdef int count = self.searcher.ranker.lanes_between(&self.view, self.view.bottom, 255, lanes)
        with nogil:
            self.searcher.ranker.measure_all(&self.root, &self.view, lanes, count, measured)
        for i in range(count if self.view.covered != NULL else 0):
            measured[i].bound = max(measured[i].bound, self.view.covered[self.view.ids[lanes[i]]])
        for lane in range(self.view.lanes):
            is_useful = done < count and lanes[done] == lane
            self.searcher.opening.raise_lower(lane, measured[done].bound if is_useful else NEVER)
            done += is_useful
        self.searcher.arena.top = mark

    def run(self, Total beta, Total enough, int width, int64_t budget, Total horizon):
        """Look for a strategy below `beta`, and for better ones until one costs `enough`.

        `width`, unless 0, is the most experiments to try at a node. `horizon` is the greatest `beta`
        that later stages will have, or 0. Returns None if it was stopped, or its work passed
        `budget`; otherwise whether the search was exhaustive.
        """
        self.incumbent = Incumbent(beta, -1, NEVER, enough, 0, NULL)
        self.searcher.width, self.searcher.cuts, self.searcher.budget = width, 0, budget
        self.searcher.alone = self.searcher.sends_ahead = False
        self.searcher.horizon = horizon
        mark = self.searcher.arena.top
        with nogil:
            self.searcher.choose(&self.root, &self.view, &self.incumbent)
        self.searcher.arena.top, self.searcher.horizon = mark, 0
        return None if self.searcher.is_stopped() else self.searcher.cuts == 0

    def first_lane(self, Total value):
        """The first lane, in the search's order, that achieves the optimal `value`."""
        cdef Incumbent incumbent = Incumbent(value + 1, -1, NEVER, value, 0, NULL)
        self.searcher.width, self.searcher.budget, self.searcher.alone = 0, ENDLESS, True
        mark = self.searcher.arena.top
        with nogil:
            self.searcher.choose(&self.root, &self.view, &incumbent)
        self.searcher.arena.top = mark
        return incumbent.lane

    def extract(self, int lane, Total value, bint proved):
        """Each secret's steps and cost, and the moves below the root, as a greedy playout has them.

        If `value` is proved, so is every move. Otherwise a move is the best that the cache knows,
        or the choice of a quick search, and a set where that fails has the move -1.
        """
        return Extractor(self.searcher, proved).read(&self.root, &self.view, lane, value)
