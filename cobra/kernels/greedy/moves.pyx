"""Goes through the moves of a position, each with the outcomes that the referee gives it."""

cimport cython

from cobra.kernels.greedy.parts cimport lanes_for
from cobra.kernels.position.referee cimport Move
from cobra.kernels.tables.table cimport label_at


@cython.final
cdef class Moves:
    def __init__(self, Table table, Referee referee, bint consistent_only):
        self.table, self.referee, self.arena = table, referee, Arena()
        self.consistent_only = consistent_only
        self.tally = <int32_t*>self.arena.zeros(2 * table.labels * 4)
        self.empty = self.arena.top

    cdef int start(self, const Position* position, bint splitting) except -1 nogil:
        """With `splitting`, moves that have only one outcome are passed over."""
        cdef int32_t* allowed
        self.arena.top = self.empty
        self.position, self.splitting = position[0], splitting
        self.labels = <int32_t*>self.arena.take(position.n * 4)
        if self.referee.cells:
            allowed = <int32_t*>self.arena.take((position.count + 1) * 4)
            self.position.ids = allowed
            self.position.count = self.referee.allowed(position.state, position.ids, position.count,
                                                       allowed, self.arena)
        self.listed = self.arena.top
        self.done = self.lane = self.lanes = 0
        return 0

    cdef int advance(self) except -1 nogil:
        """False once there is no further move."""
        cdef Move move
        cdef int i
        while self.fetch():
            if self.splitting and not self.may_split():
                continue
            move = Move(self.experiment, self.labels, self.table.finals,
                        self.table.costs[self.table.type_of(self.experiment)])
            self.count = self.referee.divide(self.position.secrets, self.position.n, self.position.state,
                                             &move, self.tally, &self.parts, self.arena)
            self.consistent, self.ends = False, True
            for i in range(self.count):
                self.consistent |= self.parts[i].final
                self.ends &= self.parts[i].over
            if self.count > self.splitting and self.consistent >= self.consistent_only:
                return True
        return False

    cdef int fetch(self) except -1 nogil:
        """Read the labels of the next experiment; False if there is none."""
        cdef const int32_t* ids = self.position.ids + self.done
        cdef int i, n = self.position.n
        if self.done == self.position.count:
            return False
        if self.lane == self.lanes:
            self.arena.top = self.listed
            self.lane = 0
            self.lanes = self.table.run_length(ids, self.position.count - self.done, lanes_for(n))
            self.rows = self.table.rows(self.position.secrets, n, ids, self.lanes, self.arena)
            self.fetched = self.arena.top
        cdef const uint8_t** rows = self.rows
        cdef int32_t* labels = self.labels
        cdef int lane = self.lane
        cdef bint wide = self.table.wide
        for i in range(n):
            labels[i] = label_at(rows[i], lane, wide)
        self.arena.top, self.experiment = self.fetched, ids[0]
        self.done, self.lane = self.done + 1, lane + 1
        return True

    cdef bint may_split(self) noexcept nogil:
        cdef int i
        for i in range(1, self.position.n):
            if self.labels[i] != self.labels[0]:
                return True
        return (self.referee.effects != NULL
                and self.referee.effects[self.table.type_of(self.experiment)].splits_labels)
