"""The values that decide how exact search and the outcome table go about their work.

None changes an answer. Tests lower them, so that small games take the paths of large ones. Work is
counted in steps of a few nanoseconds, and a cell is one secret under one experiment.
"""

from __future__ import annotations


class Tuning:
    # A table of up to this many cells is stored at once; a larger one is computed as it is needed.
    stored_cells: int = 2**25
    # On a table of more cells, symmetry saves greedy play more time than finding it takes.
    symmetry_cells: int = 2**23
    # In greedy play, one thread plays a set out to the end if it has this few cells, or secrets.
    playout_cells: int = 2**23
    playout_secrets: int = 128
    # In a rollout, a position of more cells that is seldom reached is counted, not played out.
    rollout_cells: int = 2**16
    # Where answers are uncertain, advice on a larger table looks at a few experiments at a time:
    # as many as have so many cells.
    advice_cells: int = 2**24
    window_cells: int = 2**18
    # With more terms than this, it pays the referee to have a script for each variant.
    short_script: int = 16
    # With fewer experiments, trying them all costs less than working out the classes of every set.
    few_experiments: int = 1024
    few_for_each_secret: int = 16
    # Whether they come by classes wherever symbols are interchangeable, however few they are.
    always_by_classes: bool = False

    # The work that a method gets before the next one has turns too.
    intervals_patience: int = 2**31
    yes_no_patience: int = 2**30
    cores_patience: int = 2**29
    class_sizes_patience: int = 2**28
    capacities_patience: int = 2**26
    search_patience: int = 2**26
    # A design search tries the cover of all pairs once its rounds are this long.
    covering_round: int = 2**24
    # The work for each question about the worst case. It doubles until one is answered.
    first_allowance: int = 2**19
    # By class sizes: the steps for each part of an experiment, in the first pass over a position.
    part_allowance: int = 2**15
    # With fewer experiments a core rules out too few. With fewer outcomes, counting bounds better.
    cores_experiments: int = 256
    cores_outcomes: int = 8
    # Past this many experiments for each that differs up to symmetry, cores are not used.
    cores_symmetry: int = 8

    # Branch and bound: how many experiments each narrow pass tries at a position.
    widths: tuple[int, ...] = (2, 8, 16, 32, 64, 128, 255)
    # After a pass of less work than this, the full search is quicker than wider passes.
    widening_work: int = 400_000_000
    # Between stages, a wider pass is due when all work is this many times that of narrow ones.
    widening_ratio: int = 32
    # A full search of more work than this goes in stages, each of which raises the lower bound.
    direct_work: int = 500_000_000
    stages: int = 24
    # For a search that runs to its end, and on a cluster, where a stage sends every unit again.
    few_stages: int = 6
    # The smallest sets that are worth a place in the cache, a search for symmetry, and threads.
    least_cached: int = 10
    least_symmetric: int = 30
    least_shared: int = 30
    # Pairs of secrets times experiments, up to which every position can have a cover bound.
    priced_cells: int = 2**24
    # Past this multiple of the branching, every experiment is bounded by the sizes of its parts.
    sized_multiple: int = 3

    # A cluster cuts sets of this many secrets into units, and a root with this many experiments.
    unit_secrets: int = 121
    unit_secrets_by_classes: int = 16
    unit_firsts: int = 64


TUNING = Tuning()
