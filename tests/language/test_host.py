"""Deep games and long searches need no change to Python's settings, and threads do not clash."""

import inspect
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import cobra
from cobra.api.liar import questions_needed
from cobra.language.load import parse_game
from cobra.model import build

REST = " VARIABLE a EXPERIMENT e OBSERVE a"
COUNT = "LET f(n) = if n == 0 then 0 else 1 + f(n - 1) "
LONG = "SECRET x : 1..2 LIES 65 EXPERIMENT e OBSERVE x == 1"
DEEP = {
    "calls": (lambda: parse_game(COUNT + "LIES f(1600)" + REST).lies, 1600),
    "signs": (lambda: parse_game("LIES " + "-" * 4990 + "1" + REST).lies, 1),
    "brackets": (lambda: parse_game("LIES " + "(1 + " * 500 + "0" + ")" * 500 + REST).lies, 500),
    "bulk": (lambda: parse_game(COUNT + "LIES max(f(k % 300) for k in 1..500)" + REST).lies, 299),
    "counting": (lambda: questions_needed((2,) + (0,) * 40), 81),
    "answers": (lambda: questions_needed((400, 0), answers=400), 3),
    "listed": (lambda: cobra.solve(parse_game(LONG), objective="worst").figures.worst, 131),
}


@pytest.mark.parametrize("name", DEEP)
def test_depth_takes_little_of_pythons_stack(name, monkeypatch):
    work, expected = DEEP[name]
    assert work() == expected  # its imports need room of their own
    monkeypatch.delattr(sys, "setrecursionlimit")

    def descend(levels):
        return descend(levels - 1) if levels else work()

    assert descend(sys.getrecursionlimit() - len(inspect.stack(0)) - 120) == expected


def test_threads_share_their_terms():
    def terms(_):
        return [build.field(10**6 + number) for number in range(5000)]

    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            first, *others = pool.map(terms, range(4))
            games = list(pool.map(cobra.load, ["mastermind"] * 4))
    finally:
        sys.setswitchinterval(usual)
    assert others == [first] * 3 and games == games[:1] * 4
