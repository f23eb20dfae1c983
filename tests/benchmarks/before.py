"""Every row of the other benchmarks, beside another build of COBRA, such as the last release.

The two take turns, and the least time of each counts, so that the machine's drift cancels.
"""

import argparse
import shlex
import sys
import tempfile
from pathlib import Path

from tests.benchmarks import contests, designs, lies, timing
from tests.benchmarks.peers import core_coins

ROWS = [
    "check mastermind",
    "analyze mastermind -p pegs=5 -p colors=8 -s exp-models",
    "analyze thesis/example-10 -s max-models",
    "analyze counterfeit-coin -p coins=39 -s max-models",
    "solve mastermind -p colors=7",
    "solve mastermind -p pegs=5 -p colors=5",
    "solve mastermind -p pegs=3 -p colors=10",
    "solve bulls-and-cows",
    "solve mastermind -p colors=9",
    "solve mastermind -p pegs=5",
    "solve mastermind -p pegs=3 -p colors=16",
    "solve additive-screening -p items=65 --objective worst",
    "analyze coins39.cbg -s max-models",
    "solve coins20.cbg",
    "solve counterfeit-coin -p coins=20",
    *(f"design {game}" for game in designs.OTHERS),
    *(f"solve {game}" for game in lies.CASES + contests.GAMES),
]
ANSWERS = ("upper_bound", "length", "value")


def answer(run):
    totals = [strategy["total"] for strategy in run.json.get("strategies", ())]
    return totals + [run.json.get(key) for key in ANSWERS]


def compare(other, arguments, patience, folder):
    words = [*shlex.split(arguments), "--jobs", "1", "--json"]
    rounds = []
    while len(rounds) < 15 and sum(run.seconds for pair in rounds for run in pair) < patience:
        rounds.append([timing.run_once([build, *words], folder) for build in (other, timing.COBRA)])
    if answer(rounds[0][0]) != answer(rounds[0][1]):
        sys.exit(f"the answers differ: {arguments}")
    before, after = (min(run.seconds for run in runs) for runs in zip(*rounds, strict=True))
    timing.print_row(f"`{arguments}`", f"{before:.2f} s", f"{after:.2f} s", f"{after / before:.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path, help="the other build's `cobra`")
    parser.add_argument("--words", type=Path, help="a folder with answers.txt and guesses.txt")
    parser.add_argument("--only", default="", help="only the rows that contain this")
    parser.add_argument("--patience", type=float, default=6, help="seconds for a row")
    options = parser.parse_args()
    rows = list(ROWS)
    if options.words:
        solve = f"solve {timing.wordle(options.words.resolve())}"
        rows += [f"{solve} --first {word}" for word in ("salet", "crate", "adieu")]
        rows.append(f"{solve} -p hard=true --first salet --max-depth 6")
    timing.print_header("`cobra`", "The other", "This one", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        for coins in (20, 39):
            Path(folder, f"coins{coins}.cbg").write_text(core_coins(coins))
        for arguments in rows:
            if options.only in arguments:
                compare(options.other.resolve(), arguments, options.patience, folder)


if __name__ == "__main__":
    main()
