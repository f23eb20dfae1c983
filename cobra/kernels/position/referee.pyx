"""The rules of play on the outcome table. Greedy play and exact search both ask them here.

A position is the secrets that remain and the public state: the cells of STATE, and the experiments
that LATER has left (`rules.restrict`).
"""

cimport cython
from libc.string cimport memcpy

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.sets cimport group_by_label
from cobra.kernels.position.script cimport LABEL, LANE, SECRET, Scripts, Steps, run_script, variant

import numpy as np


@cython.final
cdef class Referee:
    def __init__(self, Table table, Rules rules, Goal goal, bint must_finish, sizes, effects, blame):
        """`sizes` are those of the state's cells. `effects` is empty, or has the fields of an
        `Effects` for each type. `blame(state, experiment, secret)` raises the game's fault."""
        self.table, self.rules, self.goal, self.must_finish = table, rules, goal, must_finish
        self.memory, self.arrays, self.blame = Arena(), (sizes, effects), blame
        self.cells, self.sizes = len(sizes), <int32_t*>address(sizes)
        if effects:
            self.effects = <Effects*>self.memory.take(len(effects) * sizeof(Effects))
        for kind, (guard, outcome, final_by_state, splits_labels) in enumerate(effects):
            self.effects[kind] = Effects((<Scripts?>guard).variants, (<Scripts?>outcome).variants,
                                         final_by_state, splits_labels)
            self.splits_labels |= splits_labels
            self.registers = max(self.registers, (<Scripts>guard).registers, (<Scripts>outcome).registers)

    @property
    def has_effects(self):
        return self.effects != NULL

    cdef bint is_known(self, const int32_t* secrets, int n) noexcept nogil:
        return n == 1 or (self.goal is not None and self.goal.is_known(secrets, n))

    cdef bint is_over(self, const int32_t* secrets, int n, bint final) noexcept nogil:
        return (final or not self.must_finish) and self.is_known(secrets, n)

    cdef int allows(self, const int32_t* state, int32_t experiment, Arena arena) except -1 nogil:
        """Whether the state's cells allow an experiment."""
        if not self.cells:
            return True
        cdef int kind = self.table.type_of(experiment)
        cdef int32_t lane = experiment - self.table.starts[kind]
        cdef const Steps* guard = variant(&self.effects[kind].guard, lane, 0)
        mark = arena.top
        cdef int64_t* registers = <int64_t*>arena.take(guard.length * 8)
        run_script(guard, &lane, state, registers)
        arena.top = mark
        return registers[guard.outputs[0]]

    cdef int allowed(self, const int32_t* state, const int32_t* ids, int count, int32_t* out,
                     Arena arena) except -1 nogil:
        """Write those of the ascending `ids` that the state's cells allow; returns how many."""
        cdef int i, kind, run, done = 0, kept = 0
        while done < count:
            kind, run = self.table.type_of(ids[done]), self.table.run_length(ids + done, count - done, count)
            if self.effects[kind].guard.count > 1 or self.effects[kind].guard.reads >> <int>LANE & 1:
                for i in range(done, done + run):
                    out[kept] = ids[i]
                    kept += self.allows(state, ids[i], arena)
            elif self.allows(state, ids[done], arena):
                memcpy(out + kept, ids + done, run * 4)
                kept += run
            done += run
        return kept

    cdef bint have_same_effects(self, int32_t a, int32_t b) noexcept nogil:
        """Whether, label for label, two experiments are sure to leave the same public state, and
        to differ in cost only as their types do."""
        if self.rules is not None:
            return False
        if self.effects == NULL:
            return True
        cdef int kind = self.table.type_of(a), start = self.table.starts[kind]
        cdef const Variants* outcome = &self.effects[kind].outcome
        return (kind == self.table.type_of(b) and not outcome.reads >> <int>LANE & 1
                and outcome.by_lane[a - start] == outcome.by_lane[b - start])

    cdef int divide(self, const int32_t* secrets, int n, const int32_t* state, const Move* move,
                    int32_t* tally, Part** parts, Arena arena) except -1 nogil:
        """The outcomes of a move, in order of first appearance; returns how many there are.

        `tally` has two zeros for each label, before and after. If the game has effects, the labels
        must be the table's own.
        """
        cdef const Effects* effects = NULL
        cdef const Steps* steps
        cdef int i, count, doubled = 0
        cdef int32_t places[3]
        cdef int64_t* registers = <int64_t*>arena.take(self.registers * 8 + (3 * n + 1) * 4)
        cdef int32_t* grouped = <int32_t*>(registers + self.registers)
        cdef int32_t* names = grouped + n
        cdef int32_t* starts = names + n
        cdef Part* part
        if self.effects != NULL:
            i = self.table.type_of(move.experiment)
            effects, places[<int>LANE] = self.effects + i, move.experiment - self.table.starts[i]
            doubled = effects.splits_labels
        for i in range(n if doubled else 0):
            places[<int>LABEL], places[<int>SECRET] = move.labels[i], secrets[i]
            steps = variant(&effects.outcome, places[<int>LANE], move.labels[i])
            run_script(steps, places, state, registers)
            move.labels[i] = 2 * move.labels[i] + registers[steps.outputs[0]]
        count = group_by_label(secrets, move.labels, n, tally, grouped, starts, names)
        parts[0] = <Part*>arena.take(count * (sizeof(Part) + self.cells * 4))
        for i in range(count):
            part = parts[0] + i
            part[0] = Part(grouped + starts[i], starts[i + 1] - starts[i], names[i] >> doubled,
                           names[i] >> doubled < move.finals, False, move.cost, state)
            if effects != NULL:
                self.settle(state, move.experiment, part, registers,
                            <int32_t*>(parts[0] + count) + i * self.cells)
            part.over = self.is_over(part.secrets, part.n, part.final)
        return count

    cdef int settle(self, const int32_t* state, int32_t experiment, Part* part, int64_t* registers,
                    int32_t* after) except -1 nogil:
        """Fill in the part's cost, its state, and whether the state makes it final."""
        cdef int i, kind = self.table.type_of(experiment)
        cdef const Effects* effects = self.effects + kind
        cdef int32_t places[3]
        cdef int64_t value
        places[<int>LANE] = experiment - self.table.starts[kind]
        places[<int>LABEL], places[<int>SECRET] = part.label, part.secrets[0]
        cdef const Steps* steps = variant(&effects.outcome, places[<int>LANE], part.label)
        cdef const int64_t* outputs = steps.outputs
        run_script(steps, places, state, registers)
        if effects.final_by_state:
            part.final = registers[outputs[0]]
        part.cost = registers[outputs[1]]
        if part.cost < 0:
            self.fault(state, experiment, part.secrets[0])
        if steps.updates:
            part.state = <int32_t*>memcpy(after, state, self.cells * 4)
        for i in range(steps.updates):
            value = registers[outputs[2 + i]]
            if not 0 <= value < self.sizes[steps.updated[i]]:
                self.fault(state, experiment, part.secrets[0])
            after[steps.updated[i]] = value
        return 0

    cdef int fault(self, const int32_t* state, int32_t experiment, int32_t secret) except -1 with gil:
        self.blame(tuple([state[cell] for cell in range(self.cells)]), experiment, secret)
        raise AssertionError("the referee found a fault that the plain evaluator does not")

    def over(self, secrets, bint final):
        return self.is_over(<int32_t*>address(secrets), len(secrets), final)

    def available(self, state, ids):
        """Those of `ids` that the state's cells allow."""
        if not self.cells:
            return ids
        cells, kept = np.array(state, np.int32), np.empty(len(ids), np.int32)
        return kept[: self.allowed(<int32_t*>address(cells), <int32_t*>address(ids), len(ids),
                                   <int32_t*>address(kept), Arena())]

    def outcomes(self, secrets, state, int experiment):
        """For each part: its secrets, label, whether it is final and over, its cost and state."""
        cells, labels = np.array(state, np.int32), self.table.labels_of(secrets, experiment)
        cdef Arena arena = Arena()
        cdef Move move = Move(experiment, <int32_t*>address(labels), self.table.finals,
                              self.table.costs[self.table.type_of(experiment)])
        cdef Part* parts
        cdef int count = self.divide(<int32_t*>address(secrets), len(secrets),
                                     <int32_t*>address(cells), &move,
                                     <int32_t*>arena.zeros(8 * self.table.labels), &parts, arena)
        found = []
        for part in parts[:count]:
            members = np.empty(part.n, np.int32)
            memcpy(address(members), part.secrets, part.n * 4)
            after = tuple([part.state[cell] for cell in range(self.cells)])
            found.append((members, part.label, part.final, part.over, part.cost, after))
        return found
