"""COBRA beside a page of plain Python with memoisation, written for one game each.

The recurrence is timed inside this process, and COBRA as a whole process.
"""

import sys
import tempfile
import time
from functools import cache
from itertools import accumulate, product
from pathlib import Path

from tests.benchmarks import timing
from tests.benchmarks.reach import TEXTS


def eggs(floors):
    @cache
    def total(n, left):
        if n == 1 or not left:
            return 0 if n == 1 else float("inf")
        return n + min(total(k, left - 1) + total(n - k, left) for k in range(1, n))

    return total(floors + 1, 2)


def weighted(n):
    below = [0, *accumulate(range(1, n + 1))]

    @cache
    def total(lo, hi):
        splits = (total(lo, guess) + total(guess + 1, hi) for guess in range(lo, hi))
        return below[hi] - below[lo] + min(splits, default=0)

    return total(0, n)


def light_coin(coins):
    @cache
    def total(n):
        pans = range(1, n // 2 + 1)
        return n + min(2 * total(k) + total(n - 2 * k) for k in pans) if n > 1 else 0

    return total(coins)


def false_coin(coins):
    """Once a weighing is made, there are enough genuine coins to even out the pans."""

    @cache
    def signed(n):
        """Of so many coins, it is known of each which way it would be off."""
        sizes = ((a, b) for a in range(1, n // 2 + 1) for b in range(a + 1) if a + b < n + (b > 0))
        return n + min(signed(a) + signed(b) + signed(n - a - b) for a, b in sizes) if n > 1 else 0

    @cache
    def unknown(n, step):
        weighed = range(step, n + 1, step)
        return 2 * n + min(2 * signed(k) + unknown(n - k, 1) for k in weighed) if n else 0

    return unknown(coins, 2)


def cluedo(n):
    @cache
    def total(a, b, c):
        if a * b * c < 2:
            return 0
        # A card that is shown is ruled out, and those named before it are then known.
        return a * b * c + total(a - 1, b, c) + total(1, b - 1, c) + total(1, 1, c - 1)

    return total(n, n, n)


def mastermind(colors):
    codes = list(product(range(colors), repeat=2))

    def marks(code, guess):
        black = sum(a == b for a, b in zip(code, guess, strict=True))
        return black, sum(min(code.count(c), guess.count(c)) for c in set(guess))

    table = {guess: {code: marks(code, guess) for code in codes} for guess in codes}

    @cache
    def total(left):
        best = float("inf")
        for guess, row in table.items():
            parts = {}
            for code in left:
                parts.setdefault(row[code], []).append(code)
            if len(parts) > 1 or guess in left:
                best = min(best, sum(total(tuple(p)) for p in parts.values() if p != [guess]))
        return len(left) + best

    return total(tuple(codes))


ROWS = [
    ("Two eggs, {} floors", eggs, "egg-drop -p floors={}", 3000),
    ("{} weighted numbers", weighted, "weighted.cbg -p n={}", 500),
    ("One light coin among {}", light_coin, "lighter-coins -p coins={}", 500),
    ("One false coin among {}", false_coin, "counterfeit-coin -p coins={}", 363),
    ("Cluedo, {} cards of each kind", cluedo, "cluedo.cbg -p n={}", 10),
    ("Mastermind 2×{}", mastermind, "mastermind -p pegs=2 -p colors={}", 7),
]


def main():
    sys.setrecursionlimit(100_000)
    timing.print_header("Problem", "Total", "COBRA", "Less start-up", "Plain Python")
    with tempfile.TemporaryDirectory() as folder:
        for name, text in TEXTS.items():
            Path(folder, f"{name}.cbg").write_text(text)
        for title, recurrence, arguments, size in ROWS:
            start = time.perf_counter()
            total = recurrence(size)
            seconds = time.perf_counter() - start
            ours = timing.cobra(f"solve {arguments.format(size)} --jobs 1", cwd=folder)
            if ours.json["upper_bound"] != total:
                sys.exit(f"{title}: the recurrence gives {total}, we {ours.json['upper_bound']}")
            past = ours.seconds - timing.cobra("check mastermind --jobs 1").seconds
            times = (f"{each:.2f} s" for each in (ours.seconds, max(past, 0), seconds))
            timing.print_row(title.format(size), total, *times)


if __name__ == "__main__":
    main()
