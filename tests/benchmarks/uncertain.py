"""Uncertain answers beside a page of memoised Python, and the fewest errors beside pystreed.

    python -m tests.benchmarks.uncertain [--pystreed PYTHON TABLE.csv:GOAL ...]

A peer is timed inside a running process, and COBRA as a whole process on one thread. Beside
pystreed's fit, only COBRA's search is timed.
"""

import argparse
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from itertools import combinations, count, product
from math import isclose
from pathlib import Path

import numpy as np

import cobra
from tests.benchmarks import timing
from tests.benchmarks.tables import as_features

PYSTREED = """
import json, sys, time, numpy, pystreed
table, tree = numpy.load(sys.argv[1]), pystreed.STreeDClassifier(max_depth=int(sys.argv[2]))
start = time.perf_counter()
tree.fit(table[:, 1:], table[:, 0])
seconds = time.perf_counter() - start
print(json.dumps({"seconds": seconds, "right": (tree.predict(table[:, 1:]) == table[:, 0]).mean()}))
"""


def worst(secrets, moves, results, is_over):
    """`results(secret, move)` lists each outcome that is possible, with the secret afterwards."""
    results = cache(results)

    @cache
    def fits(belief, depth):
        for move in moves if depth else ():
            parts = defaultdict(set)
            for secret in belief:
                for outcome, after in results(secret, move):
                    parts[outcome].add(after)
            if all(is_over(o, p) or fits(frozenset(p), depth - 1) for o, p in parts.items()):
                return True
        return False

    return next(depth for depth in count() if fits(frozenset(secrets), depth))


def success(size, moves, odds, whole, depth):
    """`odds(secret, move)` is the chance of a yes, in `whole` parts."""
    rows = [[odds(secret, move) for secret in range(size)] for move in moves]
    rows = [(row, [whole - own for own in row]) for row in rows]

    @cache
    def best(weights, left):
        if not left:
            return max(weights)
        return max(
            sum(best(tuple(map(int.__mul__, weights, row)), left - 1) for row in pair)
            for pair in rows
        )

    return best((1,) * size, depth) / size / whole**depth


def spies(n):
    secrets = [own for k in range((n + 1) // 2) for own in combinations(range(n), k)]

    def results(own, move):
        return [(said, own) for said in ((0, 1) if move[0] in own else (move[1] in own,))]

    moves = [(i, j) for i, j in product(range(n), repeat=2) if i != j]
    return worst(secrets, moves, results, lambda _, part: len(part) == 1)


def rabbit(n):
    def results(hole, look):
        return [(hole == look, own) for own in (hole - 1, hole + 1) if 0 <= own < n]

    return worst(range(n), range(n), results, lambda is_caught, _: is_caught)


def half_lie(n):
    def results(secret, mask):
        x, told = secret
        return [(mask >> x & 1, secret)] + [(0, (x, 1))] * (mask >> x & 1 > told)

    secrets = [(x, 0) for x in range(n)]
    return worst(secrets, range(2**n), results, lambda _, part: len(dict(part)) == 1)


def fibble(n):
    words = cobra.load("fibble", {"most": n}).unknowns[0].domain

    def results(word, guess):
        left = [a for a, b in zip(word, guess, strict=True) if a != b]
        marks = [2 * (a == b) for a, b in zip(word, guess, strict=True)]
        for place, letter in enumerate(guess):
            if not marks[place] and letter in left:
                marks[place] = 1
                left.remove(letter)
        rows = ([*marks[:i], (marks[i] + s) % 3, *marks[i + 1 :]] for i in range(5) for s in (1, 2))
        return [((word == guess, *row), word) for row in rows]

    return worst(words, words, results, lambda outcome, _: outcome[0])


def noisy(depth):
    return success(8, range(7), lambda x, limit: 9 if x <= limit else 1, 10, depth)


def flaky(depth):
    return success(8, range(8), lambda bad, commit: int(bad <= commit), 2, depth)


def minesweeper(mines):
    cells = list(product(range(4), repeat=2))

    @cache
    def seen(layout, cell):
        near = (max(abs(a - b) for a, b in zip(cell, own, strict=True)) <= 1 for own in layout)
        return None if cell in layout else sum(near)

    @cache
    def wins(layouts):
        most = 1
        for cell in cells if len(layouts) > 1 else ():
            parts = defaultdict(list)
            for layout in layouts:
                parts[seen(layout, cell)].append(layout)
            is_safe = parts.pop(None, None) is None
            if len(parts) > is_safe:
                own = sum(wins(tuple(part)) for part in parts.values())
                if is_safe:
                    return own
                most = max(most, own)
        return most

    layouts = tuple(combinations(cells, mines))
    return wins(layouts) / len(layouts)


ONE_THREAD = cobra.Options(jobs=1)
BEST = "--objective success"
ROWS = [
    (spies, "knights-and-spies -p people={}", 6),
    (rabbit, "rabbit -p holes={}", 30),
    (half_lie, "half-lie -p n={}", 8),
    (fibble, "fibble -p most={}", 50),
    (noisy, f"noisy-search {BEST} --max-depth {{}}", 11),
    (flaky, f"flaky-bisect -p commits=8 {BEST} --max-depth {{}}", 15),
    (minesweeper, f"minesweeper -p rows=4 -p columns=4 -p mines={{}} {BEST}", 5),
]


def timed(peer, size):
    start = time.perf_counter()
    return peer(size), time.perf_counter() - start


def print_row(title, arguments, value, seconds):
    ours = timing.cobra(f"solve {arguments} --jobs 1", repeats=3, patience=3)
    if not (ours.json["proved"] and isclose(ours.json["upper_bound"], value)):
        sys.exit(f"{title}: the peer gives {value}, we {ours.json['upper_bound']}")
    times = f"{ours.seconds:.2f} s", f"{ours.megabytes:.0f} MB", f"{seconds:.2f} s"
    timing.print_row(title, f"{value:.4g}", *times, f"{seconds / ours.seconds:.1f}×")


def beside_pystreed(python, table, goal, folder):
    game = cobra.load(table, {"goal": goal, "ask": "yes-no"})
    np.save(folder / "table.npy", as_features(game))
    for depth in (4, 5):
        command, theirs, ours = [python, "-c", PYSTREED, folder / "table.npy", str(depth)], [], []
        search = partial(cobra.solve, objective="success", max_depth=depth, options=ONE_THREAD)
        for _ in range(3):
            theirs.append(timing.run_once(command).json)
            ours.append(timed(search, game))
        right, peer = theirs[0]["right"], min(fit["seconds"] for fit in theirs)
        solution, seconds = ours[0][0], min(seconds for _, seconds in ours)
        if not (solution.proved and isclose(solution.upper_bound, right)):
            sys.exit(f"{table}: the peer gives {right}, we {solution.upper_bound}")
        times = f"{seconds:.2f} s", "", f"{peer:.2f} s", f"{peer / seconds:.1f}×"
        timing.print_row(f"{Path(table).stem}, depth {depth}", f"{right:.4g}", *times)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--pystreed",
        nargs="+",
        help="an interpreter that has it, and tables to run in place of games",
    )
    python, *tables = parser.parse_args().pystreed or [None]
    timing.print_header("Problem", "Answer", "COBRA", "Memory", "Peer", "Ratio")
    for peer, arguments, size in () if tables else ROWS:
        # In this process, the peer's memory would count as that of the commands it starts.
        with ProcessPoolExecutor(1) as pool:
            value, seconds = pool.submit(timed, peer, size).result()
        print_row(f"`{arguments.format(size)}`", arguments.format(size), value, seconds)
    with tempfile.TemporaryDirectory() as folder:
        for entry in tables:
            beside_pystreed(python, *entry.rsplit(":", 1), Path(folder))


if __name__ == "__main__":
    main()
