"""The report on a game of two players: a race's table of moves, or a bluff's mixed strategies."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, Any

from cobra.errors import GameError, LimitError
from cobra.report.blocks import Block, Cell, Report, Row, Shaded, TableBlock, Tabs
from cobra.strategies.contest import chance_text

if TYPE_CHECKING:
    from cobra import ContestSolution
    from cobra.strategies.bluff.strategy import BluffRound, BluffStrategy
    from cobra.strategies.race.strategy import RaceStrategy

MOST_SQUARES, MOST_ROUNDS, MOST_ROWS = 40, 300, 1_000_000
# In floats, a smaller probability is only noise.
NOISE = 1e-9


def _share(chance: Fraction | float) -> Shaded:
    return Shaded(chance_text(chance), float(chance), f"{float(chance):.6f}")


class ContestReport(Report):
    def __init__(self, solution: ContestSolution) -> None:
        self.solution = solution
        self.title, self.subtitle = solution.game.name, f"a {solution.kind} for two players"

    def facts(self) -> list[tuple[str, str]]:
        solution = self.solution
        if solution.value_float is None:
            return [("result", "not proved: the time ran out")]
        facts = [("first player wins", f"{solution.value_float:.6f}")]
        if solution.value is not None and solution.value.denominator < 10**30:
            facts.append(("exactly", str(solution.value)))
        if solution.race:
            facts.append(("optimal first moves", solution.race.moves_text(*solution.race.start)))
        return facts

    def blocks(self, brief: bool) -> list[Block]:
        solution = self.solution
        blocks: list[Block] = []
        if solution.race:
            blocks += [_squares(solution.race)] if solution.race.answers else []
            tables = solution.race.tables()
            blocks += [TableBlock(*table) for table in (tables[:1] if brief else tables)]
        if solution.bluff:
            blocks += _rounds(solution.bluff, 1 if brief else MOST_ROUNDS)
        return blocks

    def rows(self) -> Iterator[Row]:
        race, bluff = self.solution.race, self.solution.bluff
        rows = _race_rows(race) if race else _bluff_rows(bluff) if bluff else None
        if rows is None:
            raise GameError("there is no strategy to write")
        yield from islice(rows, MOST_ROWS + 1)
        if next(rows, None):
            raise LimitError(f"the strategy has more rows than the limit of {MOST_ROWS:,} for CSV")


def _squares(race: RaceStrategy[Any]) -> TableBlock:
    counts = range(1, min(max(race.start), MOST_SQUARES) + 1)

    def square(mine: int, theirs: int) -> Cell:
        is_won = theirs == 1 and not race.game.until_final
        if is_won or min(mine, theirs) > min(race.start):
            return ""
        chance, parts = race.chance(mine, theirs), next(race.moves(mine, theirs)).parts
        text = (
            "!" if not parts else str(min(parts)) if len(parts) == 2 else "/".join(map(str, parts))
        )
        hint = f"{mine} against {theirs}: wins {chance}; {race.moves_text(mine, theirs)}"
        return Shaded(text, float(chance), hint)

    note = (
        "Down: what the mover has left. Across: what the other has. A number is how many to ask "
        "about, and ! is a guess. The stronger the colour, the likelier the mover is to win."
    )
    if len(counts) < max(race.start):
        note += f" It stops at {MOST_SQUARES}."
    rows = ([str(mine), *(square(mine, theirs) for theirs in counts)] for mine in counts)
    return TableBlock("Table of moves", ["", *map(str, counts)], rows, note=note, grid=True)


def _race_rows(race: RaceStrategy[Any]) -> Iterator[Row]:
    yield ["mover has", "other has", "mover wins", "exactly", "optimal moves"]
    for state in race.states():
        chance = race.chance(*state)
        yield [*map(race.describe, state), float(chance), str(chance), race.moves_text(*state)]


def _keeps(bluff: BluffStrategy, round_: BluffRound) -> list[tuple[str, Fraction | float]]:
    last = round_.last_roll
    mix = [(kept, chance) for kept, chance in round_.keeps().items() if chance > NOISE]
    return [(bluff.describe(last, kept) if last and kept else "nothing", p) for kept, p in mix]


def _rounds(bluff: BluffStrategy, most: int) -> list[Block]:
    rounds = list(islice(bluff.rounds(), most + 1))
    options = [(_round_name(bluff, round_), _round(bluff, round_)) for round_ in rounds[:most]]
    more = "The first round is shown." if most == 1 else f"The first {most} rounds are shown."
    return [Tabs("Mixed strategies", "Round", options), *[more] * (len(rounds) > most)]


def _round_name(bluff: BluffStrategy, round_: BluffRound) -> str:
    if round_.last_roll is None:
        return "the first"
    return f"after the claim {round_.last_claim}, with the roll {bluff.describe(round_.last_roll)}"


def _round(bluff: BluffStrategy, round_: BluffRound) -> list[Block]:
    claims: list[list[Cell]] = []
    for play in round_.hands():
        lead: list[Cell] = [
            bluff.describe(play.example),
            play.truth or "",
            chance_text(play.chance),
        ]
        for claim, chance in play.claims.items():
            if chance > NOISE:
                claims.append([*lead, claim, _share(chance)])
    keeps = [(kept, _share(chance)) for kept, chance in _keeps(bluff, round_)]
    challenges = [(claim, _share(chance)) for claim, chance in round_.challenges().items()]
    wins = f"The roller of this round wins with probability {chance_text(round_.value)}."
    blocks: list[Block] = [
        TableBlock("The roller keeps", ["keeps", "how often"], keeps),
        TableBlock(
            "The roller claims",
            ["a roll like", "is truly", "comes up", "claims", "how often"],
            claims,
            note=wins,
        ),
        TableBlock("The caller challenges", ["on hearing", "how often"], challenges),
    ]
    return blocks if any(round_.keeps()) else blocks[1:]


def _bluff_rows(bluff: BluffStrategy) -> Iterator[Row]:
    yield ["last claim", "last roll", "player", "sees", "does", "what", "probability", "exactly"]
    for round_ in bluff.rounds():
        last = "" if round_.last_roll is None else bluff.describe(round_.last_roll)
        moves = [("roller", "", "keep", *keep) for keep in _keeps(bluff, round_)]
        for play in round_.hands():
            roll = bluff.describe(play.example)
            moves += [("roller", roll, "claim", c, p) for c, p in play.claims.items() if p > NOISE]
        moves += [("caller", c, "challenge", "", p) for c, p in round_.challenges().items()]
        for *move, chance in moves:
            exactly = str(chance) if isinstance(chance, Fraction) else ""
            yield [round_.last_claim or "", last, *map(str, move), float(chance), exactly]
