"""Evaluates terms that read the state, for one experiment and one outcome at a time.

An instruction is its operation, a constant, the number of its arguments, and then a register and
a coefficient for each. What does not read the state has been worked out beforehand, into columns.
"""

cimport cython

from cobra.kernels.base.arena cimport address

import numpy as np

cdef enum:
    COLUMN = -3  # plus the Source
    # As in `cobra.model.formula.Op`.
    CONST = 0
    NOT = 4
    AND = 5
    OR = 6
    SUM = 7
    MUL = 8
    MIN = 9
    MAX = 10
    EQ = 11
    LE = 12
    SELECT = 13
    STATE = 15

BY_LANE, BY_LABEL, BY_SECRET = COLUMN + <int>LANE, COLUMN + <int>LABEL, COLUMN + <int>SECRET


@cython.final
cdef class Script:
    def __init__(self, instructions, columns, outputs, updated):
        code = np.array([number for instruction in instructions for number in instruction], np.int64)
        columns = [np.ascontiguousarray(column, np.int64) for column in columns]
        starts = np.array([<size_t>address(column) for column in columns], np.uintp)
        outputs, updated = np.array(outputs, np.int64), np.array(updated, np.int64)
        reads = sum({1 << (step[0] - COLUMN) for step in instructions if step[0] < 0})
        self.arrays = (code, columns, starts, outputs, updated)
        self.steps = Steps(<int64_t*>address(code), len(instructions),
                           <const int64_t**>address(starts), <int64_t*>address(outputs),
                           <int64_t*>address(updated), len(updated), reads)


@cython.final
cdef class Scripts:
    def __init__(self, scripts, by_lane, by_label):
        """The two int32 arrays add up to a place in `scripts`."""
        self.arrays, self.memory = (scripts, by_lane, by_label), Arena()
        cdef Steps* steps = <Steps*>self.memory.take(len(scripts) * sizeof(Steps))
        self.variants = Variants(steps, <int32_t*>address(by_lane), <int32_t*>address(by_label), 0, len(scripts))
        for place, script in enumerate(scripts):
            steps[place] = (<Script?>script).steps
            self.variants.reads |= steps[place].reads
            self.registers = max(self.registers, steps[place].length)


cdef void run_script(const Steps* steps, const int32_t* places, const int32_t* state,
                     int64_t* registers) noexcept nogil:
    """`places` has an index for each Source."""
    cdef const int64_t* code = steps.code
    cdef const int64_t* args
    cdef int64_t value
    cdef int at, i, op, count
    for at in range(steps.length):
        op, value, count, args = code[0], code[1], code[2], code + 3
        if op < 0:
            value = steps.columns[value][places[op - COLUMN]]
        elif op == STATE:
            value = state[value]
        elif op == SUM:
            for i in range(count):
                value += registers[args[2 * i]] * args[2 * i + 1]
        elif op == NOT:
            value = 1 - registers[args[0]]
        elif op == AND or op == MIN:
            value = registers[args[0]]
            for i in range(1, count):
                value = min(value, registers[args[2 * i]])
        elif op == OR or op == MAX:
            value = registers[args[0]]
            for i in range(1, count):
                value = max(value, registers[args[2 * i]])
        elif op == MUL:
            value = registers[args[0]] * registers[args[2]]
        elif op == EQ:
            value = registers[args[0]] == registers[args[2]]
        elif op == LE:
            value = registers[args[0]] <= registers[args[2]]
        elif op == SELECT:
            value = registers[args[2 + 2 * registers[args[0]]]]
        registers[at] = value
        code = args + 2 * count
