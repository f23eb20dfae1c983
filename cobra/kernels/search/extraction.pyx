"""Reads a strategy out of a search, by searching again with all that the cache knows."""

cimport cython

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.objective cimport BY_MAX, BY_SUM
from cobra.kernels.base.totals cimport NEVER
from cobra.kernels.search.cache cimport Facts
from cobra.kernels.search.problem cimport ENDLESS, by_classes, cost_in, experiment_in
from cobra.kernels.search.ranking cimport Candidate
from cobra.kernels.search.idle_moves cimport IdlePosition

import numpy as np

cdef enum:
    FALLBACK_WIDTH = 2
    HOPEFUL_SECRETS = 128


cdef inline Trail after(Trail trail, int64_t cost, bint idle) noexcept nogil:
    return Trail(trail.steps + 1, trail.idle + 1 if idle else 0, trail.cost + cost, trail.allowed - cost)


@cython.final
cdef class Extractor:
    def __init__(self, Searcher searcher, bint proved):
        self.searcher, self.problem, self.proved = searcher, searcher.problem, proved
        self.rows = np.empty((0, 4), np.int32)
        searcher.width = 0 if proved else <int>FALLBACK_WIDTH
        searcher.budget, searcher.alone = ENDLESS, True
        self.may_hope = (proved and self.problem.objective.join == BY_MAX and self.problem.rules is None
                         and not self.problem.referee.cells and not by_classes(self.problem))

    cdef object read(self, Node* root, const View* view, int lane, Total value):
        steps, costs = np.full(root.n, -1, np.int32), np.zeros(root.n, np.int64)
        self.steps, self.costs = <int32_t*>address(steps), <int64_t*>address(costs)
        with nogil:
            self.follow(root, view, lane, Trail(0, 0, 0, value))
        return steps, costs, self.rows[: self.moved]

    cdef int grow(self) except -1 with gil:
        self.room = 2 * self.room + 1024
        self.rows = np.resize(self.rows, (self.room, 4))
        self.moves = <int32_t*>address(self.rows)
        return 0

    cdef int record(self, const Node* node, int32_t move, int idle) except -1 nogil:
        if self.moved == self.room:
            self.grow()
        cdef int32_t* row = self.moves + 4 * self.moved
        row[0], row[1], row[2], row[3] = node.secrets[0], node.n, move, idle
        self.moved += 1
        return 0

    cdef void end(self, const Node* node, Trail trail) noexcept nogil:
        cdef int i
        self.has_failed |= self.searcher.hopeful and trail.allowed < 0
        for i in range(node.n):
            self.steps[node.secrets[i]], self.costs[node.secrets[i]] = trail.steps, trail.cost

    cdef int finish(self, Node* node, Trail trail) except -1 nogil:
        """End the play on one secret, unless it is refereed."""
        cdef int32_t secret = node.secrets[0], move
        if self.problem.referee.must_finish and not node.ended:
            move = self.problem.finishers[secret]
            if self.problem.rules is not None:
                move = self.searcher.nodes.finish(node)
            self.record(node, move if node.depth > 0 else -1, trail.idle)
            self.has_failed |= self.searcher.hopeful and (move < 0 or node.depth < 1)
            if move < 0:
                return 0
            trail = after(trail, self.problem.finish_costs[secret] if self.problem.rules is None
                          else self.problem.table.costs[self.problem.table.type_of(move)], False)
        self.end(node, trail)
        return 0

    cdef int follow(self, Node* node, const View* view, int lane, Trail trail) except -1 nogil:
        mark = self.searcher.arena.top
        cdef Node* parts
        cdef int i, count = self.searcher.nodes.split(node, view, lane, &parts)
        cdef bint refereed = self.problem.refereed
        cdef Trail below
        for i in range(count):
            if self.has_failed:
                break
            below = after(trail, parts[i].cost if refereed else cost_in(self.problem, view, lane), count == 1)
            if parts[i].over:
                self.end(parts + i, below)
            elif parts[i].n == 1 and not refereed:
                self.finish(parts + i, below)
            elif not self.hope(parts + i, below):
                self.descend(parts + i, below)
        self.searcher.arena.top = mark
        return 0

    cdef int hope(self, Node* node, Trail trail) except -1 nogil:
        """In the worst case, play the most promising move at every node from here down; returns
        whether that settles the node. If it keeps within the cost, a search would find the same."""
        cdef bint is_top = not self.searcher.hopeful
        cdef int moved = self.moved
        cdef Incumbent incumbent = Incumbent(trail.allowed + 1, -1, NEVER, trail.allowed, 0, NULL)
        cdef View view
        if not self.may_hope or node.n > HOPEFUL_SECRETS:
            return False
        mark = self.searcher.arena.top
        self.searcher.hopeful = True
        self.searcher.ranker.look(node, &view)
        self.searcher.compete(node, &view, &incumbent)
        self.has_failed = incumbent.lane < 0
        if not self.has_failed:
            self.record(node, experiment_in(&view, incumbent.lane), trail.idle)
            self.follow(node, &view, incumbent.lane, trail)
        self.searcher.arena.top = mark
        if not is_top:
            return True
        self.searcher.hopeful = False
        if self.has_failed:
            self.has_failed, self.moved = False, moved
            return False
        return True

    cdef int decide(self, Node* node, const View* view, Incumbent* incumbent, Trail* trail) except -1 nogil:
        """Find the node's move. If the value is not proved, it is the best that the cache knows,
        or else the choice of a quick search."""
        cdef Facts facts
        cdef Candidate cached
        cdef int lane
        self.searcher.nodes.recall(node, &facts)
        if self.proved:
            if self.problem.objective.join == BY_SUM:
                trail.allowed = self.searcher.search(node, NEVER)
            incumbent.best, incumbent.enough = trail.allowed + 1, trail.allowed
        elif facts.upper < NEVER:
            # With classes the cache's move is for another, symmetric, set.
            for lane in range(0 if by_classes(self.problem) else view.lanes):
                if self.searcher.nodes.keyed_move(node, experiment_in(view, lane)) == facts.move:
                    self.searcher.ranker.measure(node, view, lane, &cached)
                    self.searcher.ranker.refine(node, view, &cached, NEVER)
                    if cached.bound < NEVER:
                        incumbent.lane = lane
                        return 0
            incumbent.enough = facts.upper
        return self.searcher.compete(node, view, incumbent)

    cdef int descend(self, Node* node, Trail trail) except -1 nogil:
        mark = self.searcher.arena.top
        cdef View view
        cdef Incumbent incumbent = Incumbent(NEVER, -1, NEVER, 0, 0, NULL)
        cdef IdlePosition* idled
        cdef int idle
        self.searcher.nodes.settle_by_guess(node)
        self.searcher.nodes.open(node)
        self.searcher.ranker.look(node, &view)
        self.decide(node, &view, &incumbent, &trail)
        if incumbent.idled != NULL:
            idled = incumbent.idled
            while idled.lane >= 0:
                trail, idled = after(trail, idled.node.cost, True), <IdlePosition*>idled.node.parent
            idled, idle = incumbent.idled, trail.idle
            while idled.lane >= 0:
                idle -= 1
                self.record(node, idled.node.played, idle)
                idled = <IdlePosition*>idled.node.parent
            node = &incumbent.idled.node
            self.searcher.ranker.look(node, &view)
        self.record(node, -1 if incumbent.lane < 0 else experiment_in(&view, incumbent.lane), trail.idle)
        if incumbent.lane >= 0:
            self.follow(node, &view, incumbent.lane, trail)
        self.searcher.arena.top = mark
        return 0
