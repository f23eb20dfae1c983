"""COBRA beside the specialists and the original tool: whole processes, one thread each.

Each peer is optional, and is given as the path of its executable. It stops if the two sides
report different answers.
"""

import argparse
import re
import sys
import tempfile
from functools import partial
from pathlib import Path

import pytest

from tests.benchmarks import timing

# The most turns for one problem, and the seconds of the peer after which there is no other.
ROUNDS, PATIENCE = 7, 15


def core_coins(coins):
    """The thesis's example 8 at any size, as the original tool reads it."""

    def numbers(first, last):
        return ",".join(map(str, range(first, last + 1)))

    def any_fake(first, last):
        return "(" + "|".join(f"X${slot}" for slot in range(first, last + 1)) + ")"

    fakes = ",".join(f"x{coin}" for coin in range(1, coins + 1))
    lines = [f"VARIABLES {fakes},y", f"CONSTRAINT Exactly-1({fakes})"]
    lines += ["ALPHABET " + ",".join(f"'{coin}'" for coin in range(1, coins + 1))]
    lines += [f"MAPPING 'X' {fakes}"]
    for pan in range(1, coins // 2 + 1):
        left, right = any_fake(1, pan), any_fake(pan + 1, 2 * pan)
        lines += [
            f"EXPERIMENT 'w{pan}' {2 * pan}",
            f"PARAMS_DISTINCT {numbers(1, 2 * pan)}",
            f"PARAMS_SORTED {numbers(1, pan)}",
            f"PARAMS_SORTED {numbers(pan + 1, 2 * pan)}",
            f"PARAMS_SORTED 1,{pan + 1}",
            f"OUTCOME '<' ({left} & !y) | ({right} & y)",
            f"OUTCOME '>' ({left} & y) | ({right} & !y)",
            f"OUTCOME '=' !{any_fake(1, 2 * pan)}",
        ]
    return "\n".join(lines) + "\n"


def total_of(run):
    """The total, or the worst case where that is the objective."""
    result = run.json
    assert result.get("proved", True)
    return result["strategies"][0]["total"] if "strategies" in result else result["upper_bound"]


def compare(peer_name, command, read_total, problems, folder):
    """Time the peer for some ways of giving COBRA the same problem.

    The two take turns, so that the machine's drift cancels.
    """
    theirs, own = [], {title: [] for title in problems}
    while len(theirs) < ROUNDS and sum(run.seconds for run in theirs) < PATIENCE:
        theirs.append(timing.run_once(list(map(str, command)), folder))
        for title, arguments in problems.items():
            own[title].append(timing.cobra(f"{arguments} --jobs 1", repeats=3, patience=2))
    peer = timing.middle(theirs)
    for title, runs in own.items():
        ours = timing.middle(runs)
        if read_total(peer.output) != total_of(ours):
            sys.exit(f"{title}: {peer_name} finds {read_total(peer.output)}, we {total_of(ours)}")
        print_row(title, ours, peer_name, peer)


def print_row(title, ours, peer_name, peer):
    timing.print_row(
        title,
        total_of(ours),
        f"{ours.seconds:.2f} s",
        f"{ours.megabytes:.0f} MB",
        peer_name,
        f"{peer.seconds:.1f} s",
        f"{peer.seconds / ours.seconds:.{1 if peer.seconds > ours.seconds else 2}f}×",
    )


def against_mmstrat(executable, folder):
    def total(output):
        return int(output.splitlines()[-1].split()[1])

    for title, rules, strategy, arguments in [
        (
            "Mastermind 5×8, exp-models",
            "lg",
            "minavg",
            "analyze mastermind -p pegs=5 -p colors=8 -s exp-models",
        ),
        ("Mastermind 4×7, optimal", "p4c7r", "optimal", "solve mastermind -p colors=7"),
        (
            "Mastermind 3×10, optimal",
            "p3c10r",
            "optimal",
            "solve mastermind -p pegs=3 -p colors=10",
        ),
        ("Mastermind 5×5, optimal", "p5c5r", "optimal", "solve mastermind -p pegs=5 -p colors=5"),
        ("Bulls and Cows, optimal", "bc", "optimal", "solve bulls-and-cows"),
    ]:
        command = [executable, "-r", rules, "-s", strategy, "-S"]
        compare("mmstrat", command, total, {title: arguments}, folder)


def against_mikemag(executables):
    """Each is compiled for one size, and reads a file of its own from its folder."""

    def total(secrets, output):
        """It prints four decimals of the average."""
        average = float(re.search(r"Average number of turns was (\S+)", output)[1])
        return pytest.approx(average * secrets, abs=secrets / 10**4)

    sizes = (5, 8, "1 1 2 2 3"), (6, 7, "1 1 2 2 3 4")
    for executable, (pegs, colors, first) in zip(executables, sizes, strict=True):
        game = f"mastermind -p pegs={pegs} -p colors={colors}"
        title = f"Mastermind {pegs}×{colors}, parts, after {first.replace(' ', '')}"
        problems = {title: f"analyze {game} -s parts --first '{first}'"}
        compare("mikemag", [executable], partial(total, colors**pegs), problems, executable.parent)


def against_original(executable, folder):
    def total(output):
        return int(re.search(r"Average-case: \S+ \((\d+)/", output)[1])

    def optimal_total(output):
        return round(40 * float(re.search(r"Optimal number of experiments: (\S+)", output)[1]))

    files = {name: folder / f"{name}.cbg" for name in ("mastermind", "coins39", "coins20")}
    files["mastermind"].write_text(timing.cobra("expand thesis/example-10", repeats=1).json["text"])
    files["coins39"].write_text(core_coins(39))
    files["coins20"].write_text(core_coins(20))
    greedy = [executable, "-m", "a", "-e", "max-models"]
    problems = {
        "The thesis's Mastermind 4×6, max-models": "analyze thesis/example-10 -s max-models"
    }
    compare("the original", [*greedy, files["mastermind"]], total, problems, folder)
    problems = {
        "39 coins, max-models": "analyze counterfeit-coin -p coins=39 -s max-models",
        "39 coins in the core layer, max-models": f"analyze {files['coins39']} -s max-models",
    }
    compare("the original", [*greedy, files["coins39"]], total, problems, folder)
    problems = {
        "20 coins, optimal": "solve counterfeit-coin -p coins=20",
        "20 coins in the core layer, optimal": f"solve {files['coins20']}",
    }
    compare(
        "the original", [executable, "-m", "oa", files["coins20"]], optimal_total, problems, folder
    )


def against_wordle(executable, words, folder):
    def total(output):
        return int(re.search(r"Best first guess score = (\d+)", output)[1])

    peer = [executable, "-a", words / "guesses.txt", "-h", words / "answers.txt"]
    solve = f"solve {timing.wordle(words)}"
    for word in ("salet", "crate", "adieu"):
        problems = {f"Wordle after {word}, optimal": f"{solve} --first {word}"}
        compare("wordle", [*peer, "-w", word], total, problems, folder)
    hard = f"{solve} -p hard=true --first salet --max-depth 6"
    problems = {"Wordle in hard mode after salet, within 6": hard}
    compare("wordle", [*peer, "-H", "-w", "salet"], total, problems, folder)
    every_word = words / "guesses.txt"
    lants = [executable, "-a", every_word, "-h", every_word, "-d", "-n100", "-w", "lants"]
    solve = f"solve wordle -p answers={every_word} --first lants --objective worst --max-depth 6"
    # The peer's narrow search may end without a strategy, which is no answer to compare.
    peer, ours = timing.run(list(map(str, lants)), cwd=folder), timing.cobra(f"{solve} --jobs 1")
    found = "" if total(peer.output) < 10**9 else ", finding none"
    print_row("All 12,972 words after lants, worst case", ours, f"wordle{found}", peer)


def against_radio(executable, folder):
    """One run of the peer settles every number of items up to 66, and is set against each row."""

    def worst(items, output):
        found = re.search(rf"result can('t)? solve Sa\({items}\) in (\d+)", output)
        return int(found[2]) + bool(found[1])

    for items in (65, 66):
        solve = f"solve additive-screening -p items={items} --objective worst"
        problems = {f"Two defectives among {items}, worst case": solve}
        compare("radio", [executable], partial(worst, items), problems, folder)


def threads():
    timing.print_header("Problem", "One thread", "Two threads", "Ratio", "Two separate runs")
    for title, arguments in {
        "Mastermind 5×8, exp-models": "analyze mastermind -p pegs=5 -p colors=8 -s exp-models",
        "Mastermind 4×9, optimal": "solve mastermind -p colors=9",
    }.items():
        one, two, beside = timing.scaling(arguments, repeats=7)
        ratios = f"{one / two:.2f}×", f"{2 * one / beside:.2f}×"
        timing.print_row(title, f"{one:.2f} s", f"{two:.2f} s", *ratios)


def main():
    def path(text):
        return Path(text).resolve()

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mmstrat", type=path, help="of widmaN/mastermind-strategy")
    parser.add_argument("--original", type=path, help="cobra-backend, of myreg/cobra")
    parser.add_argument(
        "--wordle",
        type=path,
        nargs=2,
        metavar=("EXECUTABLE", "WORDS"),
        help="of alex1770/wordle, and a folder with answers.txt and guesses.txt",
    )
    parser.add_argument(
        "--mikemag", type=path, nargs=2, help="of mikemag/Mastermind: most parts on 5×8 and on 6×7"
    )
    parser.add_argument("--radio", type=path, help="of fedork/radio, for 66 items and 8 tests")
    options = parser.parse_args()
    timing.print_header("Problem", "Answer", "COBRA", "Memory", "Peer", "Its time", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        if options.mmstrat:
            against_mmstrat(options.mmstrat, Path(folder))
        if options.mikemag:
            against_mikemag(options.mikemag)
        if options.original:
            against_original(options.original, Path(folder))
        if options.wordle:
            against_wordle(*options.wordle, Path(folder))
        if options.radio:
            against_radio(options.radio, Path(folder))
    print()
    threads()


if __name__ == "__main__":
    main()
