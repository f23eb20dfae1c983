"""Non-adaptive designs: O'Geran's table 1, and games whose experiments cannot be listed.

With `--long` it also runs the two open-ended cases of table 1 for the default amount of work.
"""

import sys

from tests.benchmarks import timing

# Pegs, digits, the paper's length, and a time limit where the proof takes longer than the design.
TABLE_1 = [
    (3, 4, 3, None),
    (3, 6, 4, None),
    (3, 8, 6, None),
    (3, 10, 7, None),
    (4, 4, 4, None),
    (4, 6, 6, None),
    (4, 8, 8, 1),
    (4, 10, 10, 2),
]
OTHERS = [
    "counterfeit-coin -p coins=39",
    "counterfeit-coin -p coins=120",
    "counterfeit-coin -p coins=363",
    "counterfeit-coin --lies 1",
    "group-testing -p items=12",
    "bulls-only -p pegs=10 -p colors=2",
    "mastermind",
]
TITLES = ("Found", "Lower bound", "Proved", "Seconds", "MB")


def measure(arguments, *lead):
    run = timing.cobra(f"design {arguments}", repeats=3, patience=2)
    found = run.json
    figures = found["length"], found["lower_bound"], "yes" if found["proved"] else "no"
    cells = f"`{arguments}`", *lead, *figures, f"{run.seconds:.2f}", f"{run.megabytes:.0f}"
    timing.print_row(*cells)
    return run.seconds


def main():
    timing.print_header("`cobra design`", "Paper", *TITLES)
    total = 0
    for pegs, digits, printed, limit in TABLE_1:
        game = f"bulls-and-cows -p pegs={pegs} -p digits={digits}"
        total += measure(game + (f" --time-limit {limit}" if limit else ""), printed)
    print(f"\nAll eight took {total:.1f} s.\n")
    timing.print_header("`cobra design`", *TITLES)
    long = ["bulls-and-cows -p digits=8", "bulls-and-cows"] if "--long" in sys.argv[1:] else []
    for arguments in OTHERS + long:
        measure(arguments)


if __name__ == "__main__":
    main()
