"""Estimates the CPU time that the search for a game's optimal total needs, from its first stages.

The time to reach a lower bound grows about exponentially with the bound. So a line is fitted to the
logarithm of the time over the latest stages, and followed up to the best total that is known.
If the search ends, the last row has the real time.
"""

import argparse
import time
from math import exp, log
from statistics import linear_regression

import cobra
from cobra.tuning import TUNING
from tests.benchmarks import timing
from tests.support.searches import general_search

# The fit goes back to the stage that took this share of the time so far.
SPAN = 1 / 10


def estimate(stages, best):
    """`stages` has each bound, with the seconds until it was reached."""
    early = [i for i, (_, seconds) in enumerate(stages) if seconds <= SPAN * stages[-1][1]]
    if not early:
        return None
    bounds, times = zip(*stages[early[-1] :], strict=True)
    slope, _ = linear_regression(bounds, [log(seconds) for seconds in times])
    return times[-1] * exp(slope * (best - bounds[-1]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("game")
    parser.add_argument("parameters", nargs="*", metavar="NAME=VALUE")
    parser.add_argument("--best", type=int, required=True, help="the least total that is known")
    parser.add_argument("--seconds", type=float, default=600)
    options = parser.parse_args()
    game = cobra.load(options.game, dict(text.split("=") for text in options.parameters))
    search = general_search(game, memory=2**32, seconds=options.seconds)
    timing.print_header("Lower bound", "CPU seconds", "Estimate")
    stages, start = [], time.process_time()
    for bound in search.stages(options.best + 1, TUNING.stages):
        stages.append((bound, time.process_time() - start))
        seconds = estimate(stages, options.best)
        timing.print_row(f"{bound:,}", f"{stages[-1][1]:.2f}", f"{seconds:,.0f}" if seconds else "")


if __name__ == "__main__":
    main()
