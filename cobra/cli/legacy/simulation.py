"""The original's simulation mode: one play, with numbered menus for a player who is a person."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from cobra.cli.legacy.modes import TIES_TO_FIRST
from cobra.engine.interface import Knowledge, Options
from cobra.engine.start import start
from cobra.errors import InputError
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game, Secret
from cobra.report.text import counted, printable
from cobra.strategies.greedy import by_ranking
from cobra.strategies.plan import Chooser
from cobra.strategies.play import codemakers
from cobra.strategies.play.simulation import by_chance, simulate
from cobra.strategies.scores import RANKINGS

MOST_LISTED = 200
_CODEMAKERS = {"models": "most-models", "fixed": "fewest-fixed", "random": "random"}
_Item = TypeVar("_Item")


def _say(line: str) -> None:
    print(printable(line))


class Menus:
    """Asks a person. Like the original, it reads words, so one line may hold several answers."""

    def __init__(self) -> None:
        self._words: list[str] = []

    def _pick(self, items: Mapping[int, _Item]) -> _Item:
        while True:
            print("> ", end="", flush=True)
            while not self._words:
                line = sys.stdin.readline()
                if not line:
                    raise EOFError
                self._words = line.split()[::-1]
            word = self._words.pop()
            if word.isdecimal() and len(word) < 10 and int(word) in items:
                print(end="" if sys.stdin.isatty() else word + "\n")
                return items[int(word)]
            print("Type one of the numbers above.")

    def experiment(self, known: Knowledge) -> Experiment | None:
        found = known.partitions()
        useful = np.count_nonzero(found.weights, axis=1) > 1
        firsts = known.representatives()
        if firsts is not None and not known.game.has_rules:
            useful &= np.isin(found.ids, firsts)
        ids = found.ids[useful].tolist()
        if not ids:
            return None
        print("Select an experiment: ")
        for place, number in enumerate(ids[:MOST_LISTED]):
            experiment = found.batch[number]
            name = experiment.type.name
            parts = [part for _, part in known.split(experiment)]
            models = " ".join(str(part.count) for part in parts)
            fixed = " ".join(str(known.game.variable_count - part.unfixed()) for part in parts)
            _say(f"{place}) {name} [{str(experiment)[len(name) :]} ]  - M: {models} F: {fixed}")
        if len(ids) > MOST_LISTED:
            print(f"... and {len(ids) - MOST_LISTED:,} more; `cobra play` takes them by name")
        return found.batch[self._pick(dict(enumerate(ids)))]

    def outcome(self, experiment: Experiment, parts: codemakers.Parts) -> Reading:
        kind, possible = experiment.type, [reading for reading, _ in parts]
        readings = [(place,) for place in range(len(kind.outcomes))] or possible
        offered = {n: reading for n, reading in enumerate(readings) if reading in possible}
        print("Select an outcome: ")
        for place, reading in enumerate(readings):
            name = kind.outcome_name(reading)
            _say(f"{place}) {name}" if place in offered else f"-) {name} (unsatisfiable)")
        return self._pick(offered)


def _codebreaker(name: str, menus: Menus) -> Chooser:
    if name in ("interactive", "random"):
        return menus.experiment if name == "interactive" else by_chance()
    return by_ranking(RANKINGS[name], name not in TIES_TO_FIRST)


def _print_model(game: Game, secret: Secret) -> None:
    if not all(game.boolean_fields):
        return _say(f"CODE: {game.describe(secret)}")
    names = [name for declaration in game.unknowns for name in declaration.cell_names()]
    for title, truth in (("TRUE", 1), ("FALSE", 0)):
        _say(f"{title}: " + " ".join(n for n, v in zip(names, secret, strict=True) if v == truth))


def simulation(game: Game, breaker: str, maker: str, options: Options) -> None:
    if game.lies:
        raise InputError("the original's simulation knows no lies; use `cobra play`")
    menus = Menus()
    reply = menus.outcome if maker == "interactive" else codemakers.codemaker(_CODEMAKERS[maker])

    def answer(experiment: Experiment, parts: codemakers.Parts) -> Reading:
        _say(f"EXPERIMENT: {experiment}")
        return reply(experiment, parts)

    known, played = start(game, options), 0
    turns = simulate(known, _codebreaker(breaker, menus), answer)
    try:
        # The original stops as soon as the code is known.
        while known.count > 1:
            experiment, reading, known = next(turns)
            played += 1
            _say(f"OUTCOME: {experiment.type.outcome_name(reading)}")
            print(f"  ->   {counted(known.count, 'code')} left\n")
    except EOFError:
        return print("\n(end of input)")
    print(f"SOLVED in {played} experiments!")
    if not known.over:
        print("Note: the code is known, but the last outcome was not a final one.")
    _print_model(game, known.secrets(1)[0])
