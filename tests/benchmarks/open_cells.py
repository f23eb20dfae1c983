"""`check` and a greedy tree on large random tables, with a tenth of the cells unknown.

python -m tests.benchmarks.open_cells [--rows 10000 100000]
"""

import argparse
import shlex
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks import timing

COLUMNS, UNKNOWN_SHARE, CLASSES = 200, 0.1, 10
# The values of a column, and the options. Measurements have one decimal, and some 250 values.
KINDS = {
    "2 values; find the row": (2, "-p ignore=class"),
    "2 values; find one of 10 classes": (2, "-p goal=class"),
    "4 values; find the row": (4, "-p ignore=class"),
    "10 values; find the row": (10, "-p ignore=class"),
    "Measurements; find the row": (None, "-p ignore=class"),
    "Measurements; find one of 10 classes": (None, "-p goal=class"),
}


def write_table(path, rows, values):
    rng = np.random.default_rng(1)
    with path.open("w") as file:
        print("name", "class", *(f"t{n}" for n in range(COLUMNS)), sep=",", file=file)
        for row in range(rows):
            own = (
                rng.integers(values, size=COLUMNS)
                if values
                else rng.normal(20, 3, COLUMNS).round(1)
            )
            cells = np.where(rng.random(COLUMNS) < UNKNOWN_SHARE, "?", own.astype(str)).tolist()
            print(f"r{row},c{rng.integers(CLASSES)},{','.join(cells)}", file=file)


def measured(arguments):
    run = timing.cobra(arguments, repeats=1)
    return f"{run.seconds:.1f} s, {run.megabytes:,.0f} MB"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, nargs="+", default=[10_000, 100_000])
    arguments = parser.parse_args()
    timing.print_header("Table", "Rows", "`check`", "`analyze -s ent-models`")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for title, (values, options) in KINDS.items():
            for rows in arguments.rows:
                write_table(path, rows, values)
                game = f"{shlex.quote(str(path))} {options}"
                commands = f"check {game}", f"analyze {game} -s ent-models"
                timing.print_row(title, f"{rows:,}", *map(measured, commands))


if __name__ == "__main__":
    main()
