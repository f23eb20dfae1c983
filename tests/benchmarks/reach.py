"""For some families of games, the largest size that is proved in ten seconds on one thread.

Sizes are tried in turn, up to the first that fails. Another build of COBRA, such as the last
release, gets the same game files.
"""

import argparse
import json
import shlex
import subprocess
import tempfile
from pathlib import Path
from random import Random

from tests.benchmarks import timing

SECONDS = 10
LIBRARY = Path(__file__).parents[2] / "games"
RANKS = "PARAM n = 6 SECRET rank[n] : 1..n CONSTRAINT distinct(rank)"
TEXTS = {
    "cluedo": """PARAM n = 6
        SECRET who, what, where : 1..n
        EXPERIMENT suggest(s, w, r : 1..n)
          OBSERVE if s != who then 1 else if w != what then 2 else if r != where then 3 else 0""",
    "weighted": """PARAM n = 100
        SECRET x : 1..n
        WEIGHT x true
        EXPERIMENT guess(g : 1..n) OBSERVE x < g, x > g FINAL x == g""",
    "horses": f"""{RANKS} EXPERIMENT race(field : set of 1..n) REQUIRE size(field) == 3
        LET ahead(h) = count(rank[o] < rank[h] for o in field)
        OBSERVE [if h in field then ahead(h) else -1 for h in 1..n]""",
    "horses-in-order": f"""{RANKS} EXPERIMENT race(field[3] : 1..n) REQUIRE distinct(field)
        OBSERVE [count(rank[o] < rank[h] for o in field) for h in field]""",
}
WORST = " --objective worst"
# The title, the game, its arguments with a place for the size, and the sizes.
FAMILIES = [
    ("Mastermind, 2 pegs: colours", "mastermind", "-p pegs=2 -p colors={}", (10, 15, 40, 80, 120)),
    ("Mastermind, 3 pegs: colours", "mastermind", "-p pegs=3 -p colors={}", range(10, 21)),
    ("Mastermind, 4 pegs: colours", "mastermind", "-p colors={}", range(7, 11)),
    ("Bulls only, 4 pegs: colours", "bulls-only", "-p pegs=4 -p colors={}", range(3, 11)),
    (
        "Mastermind with a peek, at costs 8 and 7: colours",
        "mastermind-peek",
        "-p guess_cost=8 -p peek_cost=7 -p colors={}",
        range(3, 9),
    ),
    ("Cluedo: cards of each kind", "cluedo", "-p n={}", (3, 4, 5, 6, 8, 10, 12, 15, 20)),
    (
        "Higher or lower, weighted: numbers",
        "weighted",
        "-p n={}",
        (20, 50, 100, 500, 2000, 3000, 4000),
    ),
    ("Two eggs: floors", "egg-drop", "-p floors={}", (100, 300, 1000, 3000, 10000)),
    ("Sorting: items", "sorting", "-p n={}", range(5, 11)),
    ("The third smallest, worst case: items", "selection", "-p n={}" + WORST, range(5, 11)),
    ("Races of three, as a set: horses", "horses", "-p n={}", range(5, 11)),
    ("Races of three, as an array: horses", "horses-in-order", "-p n={}", range(5, 11)),
    ("Battleship, two ships: side", "battleship", "-p size={}", range(3, 7)),
    ("Battleship, one ship of two: side", "battleship", "-p longest=2 -p size={}", range(3, 8)),
    ("One false coin: coins", "counterfeit-coin", "-p coins={}", (39, 120, 200, 363, 500, 1000)),
    (
        "Two light coins, worst case: coins",
        "lighter-coins",
        "-p fakes=2 -p coins={}" + WORST,
        (22, 30, 38, 66, 90, 114, 150),
    ),
    (
        "Two defectives, additive: items",
        "additive-screening",
        "-p items={}",
        (14, 20, 27, 33, 39, 50),
    ),
    (
        "Two defectives, additive, worst case: items",
        "additive-screening",
        "-p items={}" + WORST,
        (22, 30, 39, 66, 100, 105, 110),
    ),
]


def is_done(build, words):
    """Whether it ends in time, and with a proof if it looks for one."""
    command = [build, *words, "--jobs", "1", "--json"]
    try:
        run = subprocess.run(command, capture_output=True, timeout=SECONDS, check=False)
    except subprocess.TimeoutExpired:
        return False
    return run.returncode == 0 and json.loads(run.stdout).get("proved", True)


def largest(build, command, sizes):
    reached = ""
    for size in sizes:
        if not is_done(build, shlex.split(command.format(size))):
            return f"{reached}, not {size:,}".removeprefix(", ")
        reached = f"{size:,}"
    return f"{reached} or more"


def families(folder, words, nerdle):
    """Each title, command and sizes. Files that the commands need are written into the folder."""
    for name, text in TEXTS.items():
        Path(folder, f"{name}.cbg").write_text(text)
    for title, name, arguments, sizes in FAMILIES:
        file = Path(folder if name in TEXTS else LIBRARY, f"{name}.cbg")
        yield title, f"solve {shlex.quote(str(file))} {arguments}", sizes
    if words:
        every_word, sizes = (words / "guesses.txt").read_text().split(), (1000, 3000, 6000, 12972)
        for size in sizes:
            Path(folder, f"{size}.txt").write_text("\n".join(Random(0).sample(every_word, size)))
        lists = f"-p answers={folder}/{{}}.txt -p guesses={shlex.quote(str(words))}/guesses.txt"
        command = f"solve wordle {lists} --first lants --max-depth 6{WORST}"
        yield "Wordle after lants, worst case: answers", command, sizes
    if nerdle:
        command = (
            f"analyze wordle -p answers={shlex.quote(str(nerdle))}/nerdle-{{}}.txt -s ent-models"
        )
        yield "Nerdle, greedy: signs", command, (6, 7, 8)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", nargs="*", help="another build's `cobra`")
    parser.add_argument("--words", type=Path, help="a folder with Wordle's guesses.txt")
    parser.add_argument("--nerdle", type=Path, help="a folder with nerdle-6.txt to nerdle-8.txt")
    parser.add_argument("--only", default="", help="only the families whose title contains this")
    options = parser.parse_args()
    builds = [timing.COBRA, *options.other]
    timing.print_header("Family", "Proved", *["By the other"] * len(options.other))
    with tempfile.TemporaryDirectory() as folder:
        for title, command, sizes in families(folder, options.words, options.nerdle):
            if options.only in title:
                timing.print_row(title, *(largest(build, command, sizes) for build in builds))


if __name__ == "__main__":
    main()
