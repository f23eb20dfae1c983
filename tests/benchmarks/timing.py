"""Times whole processes. Benchmarks are scripts, never tests: see docs/benchmarks.md."""

import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median

COBRA = str(Path(sys.executable).with_name("cobra"))


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str

    @property
    def json(self):
        return json.loads(self.output)


def run_once(command, cwd=None):
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL, cwd=cwd)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"status {process.returncode} from: {shlex.join(map(str, command))}")
        output.seek(0)
        peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Run(seconds, peak, output.read())


def run(command, cwd=None, repeats=5, patience=10.0):
    """The median of some runs; fewer of them once they have taken `patience` seconds."""
    runs = [run_once(command, cwd)]
    while len(runs) < repeats and sum(r.seconds for r in runs) < patience:
        runs.append(run_once(command, cwd))
    return middle(runs)


def middle(runs):
    return sorted(runs, key=lambda r: r.seconds)[(len(runs) - 1) // 2]


def cobra(arguments, **options):
    """Time `cobra ARGUMENTS --json`."""
    return run([COBRA, *shlex.split(arguments), "--json"], **options)


def wordle(words, answers="answers.txt"):
    """The game, on the lists in this folder."""
    lists = {"answers": words / answers, "guesses": words / "guesses.txt"}
    return "wordle " + " ".join(f"-p {name}={shlex.quote(str(own))}" for name, own in lists.items())


def scaling(arguments, repeats):
    """Median seconds on one thread, on two, and for two one-thread runs side by side.

    The last shows what the machine gives when nothing is shared. Taking turns evens out any drift.
    """

    def seconds(jobs):
        return cobra(f"{arguments} --jobs {jobs}", repeats=1).seconds

    with ThreadPoolExecutor(2) as pool:
        rounds = [(seconds(1), seconds(2), mean(pool.map(seconds, (1, 1)))) for _ in range(repeats)]
    return [median(times) for times in zip(*rounds, strict=True)]


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*titles):
    print_row(*titles)
    print("|" + "---|" * len(titles))
