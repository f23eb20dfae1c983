"""The same game in several spellings: none should take more than twice as long as another.

They take turns, and the least time of each counts, so that the machine's drift cancels.
"""

import argparse
import sys
import tempfile
import tomllib
from pathlib import Path

from tests.benchmarks import timing

ROUNDS = 3
SECONDS = 10


def least_times(title, texts, folder):
    """For each spelling; None if it is not proved in time."""
    objective = "worst" if title.endswith("worst case") else "average"
    arguments = f"solve game.cbg --objective {objective} --jobs 1 --time-limit {SECONDS}"
    times, optima = dict.fromkeys(texts, SECONDS), set()
    for _ in range(ROUNDS):
        for name in [name for name, least in times.items() if least]:
            Path(folder, "game.cbg").write_text(texts[name])
            run = timing.cobra(arguments, cwd=folder, repeats=1)
            times[name] = min(times[name], run.seconds) if run.json["proved"] else None
            optima |= {run.json["upper_bound"]} if run.json["proved"] else set()
    if len(optima) != 1:
        sys.exit(f"{title}: the optima are {optima}")
    return times


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", default="", help="only the families whose title contains this")
    only = parser.parse_args().only
    families = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    timing.print_header("Game", "Spellings", "Quickest", "Slowest", "Ratio", "The slowest")
    with tempfile.TemporaryDirectory() as folder:
        for title in (title for title in families if only in title):
            times = least_times(title, families[title], folder)
            proved = {name: seconds for name, seconds in times.items() if seconds}
            slowest = max(proved, key=proved.get)
            least, most = min(proved.values()), proved[slowest]
            missed = "".join(f"; not proved: {name}" for name in times if name not in proved)
            figures = f"{least:.2f} s", f"{most:.2f} s", f"{most / least:.1f}×"
            timing.print_row(title, len(times), *figures, slowest + missed)


if __name__ == "__main__":
    main()
