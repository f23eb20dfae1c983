"""What the threads of one exact search share."""

cimport cython

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.objective cimport compiled

import numpy as np

NO_WORK_LIMIT = ENDLESS
NO_DEPTH_LIMIT = UNLIMITED


@cython.final
cdef class Problem:
    def __init__(self, Referee referee, Cache cache, stop, *, sheet, repeats, Ending ending, start,
                 weights, costs, int64_t least_cost, bint costs_vary, cost_bounds, StateBound state_bound,
                 Covers covers, finishers, bint unique, finish_costs, objective,
                 bint consistent, Group group, outcome_points, Forms forms, Swaps swaps, generate,
                 thresholds, switched_off, bint shared):
        """Secrets are numbered from the heaviest down. `shared`: several threads search.

        With classes, `generate(secrets)` gives the labels and the costs of their experiments.
        """
        cdef Table table = referee.table
        ids = np.arange(table.experiments, dtype=np.int32)
        rows = np.arange(table.secrets, dtype=np.uintp) * sheet.rows.strides[0] + <size_t>address(sheet.rows)
        busy = np.zeros(BUSY_SLOTS, np.int32) if shared else None
        self.arrays = (stop, start, weights, costs, cost_bounds, finishers, finish_costs, outcome_points,
                       ids, rows, busy, sheet, repeats)
        self.table, self.referee, self.rules, self.ending = table, referee, referee.rules, ending
        self.refereed = ending == ASK_REFEREE or referee.effects != NULL
        self.sheet = Sheet(<const uint8_t**>address(rows), sheet.labels, sheet.finals, sheet.rows.itemsize > 1)
        self.repeats = <uint8_t*>address(repeats)
        self.start, self.all_ids = <int32_t*>address(start), <int32_t*>address(ids)
        self.costs, self.least_cost, self.costs_vary = <int64_t*>address(costs), least_cost, costs_vary
        self.cost_bounds, self.state_bound = <Total*>address(cost_bounds), state_bound
        self.covers, self.finishers = covers, <int32_t*>address(finishers)
        self.guesses = self.finishers if unique else NULL
        self.finish_costs = <int64_t*>address(finish_costs)
        self.objective, self.consistent = compiled(objective, weights), consistent
        self.group, self.outcome_points = group, <int32_t*>address(outcome_points)
        self.forms, self.swaps, self.generate = forms, swaps, generate
        self.cache, self.stop, self.busy = cache, <int32_t*>address(stop), <int32_t*>address(busy)
        self.thresholds = Thresholds(thresholds[0], thresholds[1], thresholds[2], thresholds[3])
        self.switched_off = sum({1 << shortcut for shortcut in switched_off})
