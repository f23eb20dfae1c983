"""Settings of `cobra.tuning` under which small games take the paths of large ones."""

from contextlib import contextmanager, nullcontext
from unittest.mock import patch

from cobra.tuning import TUNING

# Symmetry, rows on demand, and greedy play a node at a time.
AS_IF_LARGE = {
    "symmetry_cells": 0,
    "stored_cells": 0,
    "playout_cells": 0,
    "playout_secrets": 2,
    "short_script": 0,
}
BY_CLASSES = {"always_by_classes": True, "few_experiments": 1}
# Exact search does all that it can do.
EAGER_SEARCH = {
    "direct_work": 1,
    "stages": 4,
    "few_stages": 3,
    "widening_ratio": 1,
    "cores_experiments": 0,
    "cores_outcomes": 0,
    "least_cached": 2,
    "least_symmetric": 0,
    "least_shared": 2,
    "sized_multiple": 1,
    "unit_secrets": 3,
    "unit_secrets_by_classes": 3,
}
# Each method soon has to share its time with the next.
IMPATIENT = {
    "intervals_patience": 8,
    "yes_no_patience": 8,
    "cores_patience": 8,
    "class_sizes_patience": 8,
    "capacities_patience": 8,
    "search_patience": 1,
    "priced_cells": 0,
    "first_allowance": 4,
    "part_allowance": 32,
}


@contextmanager
def tuned(**values):
    with patch.multiple(TUNING, **values) if values else nullcontext():
        yield
