"""Files past the real limits are refused within a cap on memory and time; others read linearly."""

import os
import subprocess
import sys
import time
from random import Random

import pytest

from cobra.errors import InputError
from cobra.language import limits
from cobra.language.data.boards import read_board
from cobra.language.data.words import read_words
from cobra.language.library import library_files
from cobra.language.load import load_game

# Seconds of CPU, which a busy machine does not use up; and bytes of address space.
SECONDS, MEMORY = 60, 2**30
LOAD = """
import sys, cobra
try:
    cobra.load(sys.argv[1])
except cobra.LimitError as error:
    print(error.cause)
"""
DOUBLING = "LET f(n, k) = if n == 0 then k else f(n - 1, 2 * k) + f(n - 1, 2 * k + 1) LIES f(40, 0)"
PAST_LIMITS = {
    "size": ("#" * (limits.FILE_BYTES + 1), "8,000,000 bytes"),
    "an endless word list": ("SECRET w : words('/dev/zero')", "8,000,000 bytes"),
    "tokens": ("VARIABLE a CONSTRAINT " + "a|" * 3_900_000, "3,000,000 names"),
    "brackets": ("LIES " + "(" * 10**6, "limit of 500"),
    "negations": ("VARIABLE a CONSTRAINT " + "!" * 10**6 + "a", "limit of 5,000"),
    "recursion": ("LET f(n) = f(n + 1) LIES f(1)", "limit of 5,000"),
    "lists": ("LET f(a) = f([a, a, a, a, a]) LIES f(1)", "past the limit"),
    "a doubling string": ("LET f(s) = f(s + s) LIES f('a')", "past the limit"),
    "a doubling list": ("LET f(s) = f(s + s) LIES f([1])", "past the limit"),
    "a tower": ("LIES 9 ^ 9 ^ 9 ^ 9", "2^62"),
    "variables": ("SECRET x[10 ^ 6, 10 ^ 6] : bool", "limit of 200,000"),
    "a range": ("LIES sum(n for n in 1..10 ^ 12)", "3,000,000 steps"),
    "pairs": ("SECRET x[9999] : 1..9 CONSTRAINT distinct(x)", "3,000,000 steps"),
    "loops": ("LIES count(true for a in 1..999 for b in 1..999 for c in 1..999)", "3,000,000"),
    "calls": (DOUBLING, "3,000,000 steps"),
}


def cap():
    import resource

    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
    if sys.platform == "linux":  # macOS does not honour it
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))


@pytest.mark.posix
@pytest.mark.parametrize("name", PAST_LIMITS)
def test_a_limit_is_reached_within_the_caps(name, tmp_path):
    text, cause = PAST_LIMITS[name]
    (tmp_path / "game.cbg").write_text(text)
    done = subprocess.run(
        [sys.executable, "-c", LOAD, tmp_path / "game.cbg"],
        capture_output=True,
        text=True,
        preexec_fn=cap,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert cause in done.stdout


def variables(count):
    return "VARIABLES " + ", ".join(f"x{i}" for i in range(count)) + "\n"


def lines(count, form):
    return "".join(form.format(i=i, j=i + 1) + "\n" for i in range(count))


ASK = "EXPERIMENT 'ask' 0 OUTCOME 'yes' x0 OUTCOME 'no' !x0\n"
SHAPES = {
    "constraints": (
        load_game,
        lambda n: variables(n + 1) + lines(n, "CONSTRAINT x{i} | x{j}") + ASK,
    ),
    "one formula": (
        load_game,
        lambda n: variables(n + 1) + "CONSTRAINT " + lines(n, "x{i} & !x{j} |") + "x0 " + ASK,
    ),
    "experiments": (load_game, lambda n: variables(n) + lines(n, "EXPERIMENT e{i} OBSERVE x{i}")),
    "outcomes": (load_game, lambda n: variables(n) + ASK + lines(n, "OUTCOME 'o{i}' x{i}")),
    "words": (read_words, lambda n: "word;count\n" + lines(5 * n, "é{i:06};{j}")),
    "a board": (read_board, lambda n: "name,age,hat\n" + lines(2 * n, "p{i},{j},yes")),
}


def calls(read, path):
    count = 0

    def counted(frame, event, argument):
        nonlocal count
        count += 1

    sys.setprofile(counted)
    try:
        read(path)
    finally:
        sys.setprofile(None)
    return count


def seconds(read, path):
    start = time.thread_time()
    read(path)
    return time.thread_time() - start


@pytest.mark.parametrize("shape", SHAPES)
def test_ten_times_the_file_is_ten_times_the_work(shape, tmp_path):
    read, text = SHAPES[shape]
    usual, large = tmp_path / "usual", tmp_path / "large"
    usual.write_text(text(300), encoding="utf-8")
    large.write_text(text(3000), encoding="utf-8")
    read(usual)  # the parser is loaded once
    assert 8 < calls(read, large) / calls(read, usual) < 11
    # Counting calls misses work inside one. Quadratic time would give a hundred.
    assert any(seconds(read, large) < 40 * seconds(read, usual) for _ in range(5))


@pytest.mark.parametrize(
    ("read", "samples"),
    [
        (
            load_game,
            [library_files()[name] for name in ("mastermind", "counterfeit-coin", "liars-die")],
        ),
        (read_words, [library_files()["wordle"].with_name("wordle-words.txt")]),
        (read_board, [library_files()["guess-who-board"].with_suffix(".csv")]),
    ],
    ids=["games", "words", "boards"],
)
def test_damaged_bytes_are_read_or_refused_with_a_place(read, samples, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "STEPS", 20_000)
    rng, refused = Random(11), 0
    pieces = [*(c.encode() for c in "\"';,#()[]$\n\r\t -0é“\ufeff\0²"), b"\xff\xfe", b"\x81", b""]
    for _ in range(500):
        text = rng.choice(samples).read_text(encoding="utf-8")
        data = bytearray(text.encode(rng.choice(["utf-8", "utf-8", "utf-16"])))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(rng.choice([10, len(data) + 1]))
            data[at : at + rng.choice([0, 1, 5, 10**4])] = rng.choice(pieces)
        (tmp_path / "file").write_bytes(data)
        try:
            read(tmp_path / "file")
        except InputError as error:
            assert error.place is not None and error.cause
            refused += 1
    assert 50 < refused < 490
