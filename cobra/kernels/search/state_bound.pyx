"""The states that plays reach, and for each how many plays can end within each depth."""

cimport cython
from libc.stdint cimport int64_t, uint8_t

from cobra.kernels.base.arena cimport Arena, address
from cobra.kernels.base.totals cimport NEVER
from cobra.kernels.position.referee cimport Move, Part, Referee
from cobra.kernels.search.cache cimport Facts, Key, hash_of
from cobra.kernels.tables.table cimport Table

from collections import deque

import numpy as np

cdef enum:
    OUTCOME_STEPS = 64  # an outcome takes as long as so many secrets do
    CELLS = 256

MOST_CELLS = CELLS


cdef inline Key key_of(const int32_t* state, int cells) noexcept nogil:
    return Key(state, cells, cells, 0, hash_of(state, cells, 0))


@cython.final
cdef class StateBound:
    def __init__(self, kept, states, table, bint closed):
        """All are int32. Each state has a row of its `kept` cells, and one of the ends within each depth."""
        cdef Facts facts
        cdef Key key
        self.arrays, self.closed = (kept, table), closed
        self.kept, self.ends = <int32_t*>address(kept), <int32_t*>address(table)
        self.cells, self.depths = states.shape[1], table.shape[1]
        self.numbers = Cache(1 << 32, states.max())
        for number in range(len(states)):
            key = key_of(<int32_t*>address(states) + <size_t>number * self.cells, self.cells)
            facts = Facts(0, NEVER, number, 0, 0, 0)
            self.numbers.learn(&key, &facts)

    cdef const int32_t* of_state(self, const int32_t* state) noexcept nogil:
        """NULL if it is not known."""
        cdef int32_t cells[CELLS]
        cdef Facts facts
        cdef int i
        for i in range(self.cells):
            cells[i] = state[self.kept[i]]
        cdef Key key = key_of(cells, self.cells)
        return self.ends + <size_t>facts.move * self.depths if self.numbers.find(&key, &facts) else NULL


cdef list outcomes_in(Referee referee, bytes state, members, int32_t* tally, Arena arena):
    """For each outcome of each experiment allowed: the experiment, whether the play may end, the
    state afterwards, and the secrets."""
    cdef Table table = referee.table
    cdef const int32_t* cells = <const int32_t*><const char*>state
    cdef const int32_t* secrets = <int32_t*>address(members)
    cdef int experiment, i, n = len(members)
    cdef Move move = Move(0, <int32_t*>arena.take(4 * n), table.finals, 0)
    cdef Part* parts
    found = []
    mark = arena.top
    for experiment in range(table.experiments):
        if referee.allows(cells, experiment, arena):
            move.experiment = experiment
            table.column(secrets, n, experiment, move.labels, arena)
            for i in range(referee.divide(secrets, n, cells, &move, tally, &parts, arena)):
                found.append((experiment, parts[i].final or not referee.must_finish,
                              (<const char*>parts[i].state)[: 4 * referee.cells],
                              (<const char*>parts[i].secrets)[: 4 * parts[i].n]))
        arena.top = mark
    return found


cdef bint take_in(bytearray present, bytes secrets):
    """Mark these secrets; returns whether any is new."""
    cdef uint8_t* flags = present
    cdef const int32_t* secret = <const int32_t*><const char*>secrets
    cdef bint grown = False
    cdef Py_ssize_t i
    for i in range(len(secrets) // 4):
        grown |= not flags[secret[i]]
        flags[secret[i]] = True
    return grown


def explore(Referee referee, start, int64_t most_steps):
    """The states that some secret's play can reach, and a row for each outcome there: the state's
    number, the experiment, the next state's number, and whether the play may end. None if that
    takes too many steps. The rules of LATER are left aside."""
    cdef Arena arena = Arena()
    cdef int32_t* tally = <int32_t*>arena.zeros(8 * referee.table.labels)
    cdef int n = referee.table.secrets
    numbers, secrets, moves = {start.tobytes(): 0}, [bytearray(b"\1" * n)], {}
    pending, waiting = deque(numbers), {0}
    mark = arena.top
    while pending:
        state = pending.popleft()
        number = numbers[state]
        waiting.remove(number)
        members = np.flatnonzero(np.frombuffer(secrets[number], np.uint8)).astype(np.int32)
        most_steps -= (len(members) + OUTCOME_STEPS) * referee.table.experiments + n // 8
        if most_steps < 0:
            return None
        moves[number] = own = []
        for experiment, ends, after, part in outcomes_in(referee, state, members, tally, arena):
            reached = numbers.setdefault(after, len(numbers))
            if reached == len(secrets):
                secrets.append(bytearray(n))
                most_steps -= n // 8
            if take_in(secrets[reached], part) and reached not in waiting:
                pending.append(after)
                waiting.add(reached)
            own += number, experiment, reached, ends
            most_steps -= OUTCOME_STEPS
            if most_steps < 0:
                return None
        arena.top = mark
    states = np.frombuffer(b"".join(numbers), np.int32).reshape(len(numbers), -1)
    return states, np.array([value for own in moves.values() for value in own], np.int32).reshape(-1, 4)
