"""Hands sums of weights times costs between Python and the kernels."""

from cobra.kernels.base.arena cimport address

import numpy as np

IMPOSSIBLE = NEVER
GREATEST_TOTAL = NEVER // 2 - 1
GREATEST_SHORT_TOTAL = SHORT_NEVER // 2 - 1


def as_totals(numbers):
    """Python's integers, in an array that a kernel can read as `Total`s."""
    array = np.empty(len(numbers), "V16")
    cdef Total* totals = <Total*>address(array)
    for i, number in enumerate(numbers):
        totals[i] = number
    return array
