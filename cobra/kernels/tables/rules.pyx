"""Which experiments stay available after an outcome."""

cimport cython
from libc.string cimport memcpy

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.vectors cimport BLOCK, LINE, simd
from cobra.kernels.tables.program cimport Program, load, run
from cobra.kernels.tables.table cimport convert, label_at

import numpy as np


@cython.final
cdef class Rules:
    def __init__(self, Table table, restrictions):
        """Each is (played type, target type, and the fields of a `RuleProgram`)."""
        self.table, self.arrays, self.memory = table, list(restrictions), Arena()
        self.count = len(self.arrays)
        self.restrictions = <Restriction*>self.memory.take(self.count * sizeof(Restriction))
        for i, (played, target, prelude, outputs, program, rows) in enumerate(self.arrays):
            self.restrictions[i] = Restriction(played, target, (<Program?>prelude).code, outputs,
                                               (<Program?>program).code, <uint8_t*>address(rows),
                                               rows.shape[1] * rows.itemsize)

    cdef const uint8_t* shared_by(self, const Restriction* rule, int32_t experiment, int32_t secret,
                                  Arena arena) except NULL nogil:
        """What the rule reads of a play, and so is the same for all later experiments."""
        cdef const Code* prelude = &rule.prelude
        cdef uint8_t* shared = <uint8_t*>arena.take(rule.outputs * 4)
        cdef uint8_t* given = <uint8_t*>arena.take(prelude.row + rule.played_row)
        cdef uint8_t* lines = <uint8_t*>arena.take(rule.outputs * LINE)
        cdef int32_t k, value
        memcpy(given, prelude.fixed + secret * prelude.row, prelude.row)
        memcpy(given + prelude.row,
               rule.played_rows + (experiment - self.table.starts[rule.played]) * rule.played_row,
               rule.played_row)
        run(prelude, load(prelude, NULL, 1, 0, arena), given, 1, lines, LINE // prelude.cell)
        for k in range(rule.outputs):
            value = label_at(lines + k * LINE, 0, prelude.cell > 1)
            if rule.code.cell == 1:
                shared[k] = value
            else:
                (<int32_t*>shared)[k] = value
        return shared

    cdef int restrict(self, int32_t experiment, int32_t secret, const int32_t* ids, int count,
                      int32_t* out, Arena arena) except -1 nogil:
        """Keep the `ids` allowed once `experiment` had the outcome that it has for `secret`."""
        cdef int played = self.table.type_of(experiment), done = 0, kept = 0, lanes, target, i
        cdef const Restriction* rule
        cdef const Restriction* prepared = NULL
        cdef const uint8_t* fixed = NULL
        cdef int32_t holds[BLOCK]
        cdef int32_t places[BLOCK]
        start = arena.top
        while done < count:
            lanes = self.table.run_length(ids + done, count - done, BLOCK)
            target, rule = self.table.type_of(ids[done]), NULL
            for i in range(self.count):
                if self.restrictions[i].played == played and self.restrictions[i].target == target:
                    rule = &self.restrictions[i]
            if rule == NULL:
                memcpy(out + kept, ids + done, lanes * sizeof(int32_t))
                kept, done = kept + lanes, done + lanes
                continue
            if rule != prepared:
                prepared, fixed = rule, self.shared_by(rule, experiment, secret, arena)
            mark = arena.top
            run(&rule.code, load(&rule.code, ids + done, lanes, self.table.starts[target], arena),
                fixed, lanes, holds, 0)
            if rule.code.cell > 1:
                convert(<uint8_t*>holds, rule.code.cell, <uint8_t*>holds, lanes)
            for i in range(simd().find_between(<uint8_t*>holds, lanes, 1, 1, places)):
                out[kept] = ids[done + places[i]]
                kept += 1
            arena.top = mark
            done += lanes
        arena.top = start
        return kept

    def available(self, int experiment, int secret, ids):
        out = np.empty(len(ids) + 1, np.int32)
        return out[: self.restrict(experiment, secret, <int32_t*>address(ids), len(ids),
                                   <int32_t*>address(out), Arena())]
