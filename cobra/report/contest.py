"""Races and bluffs, as text for people and as JSON for programs."""

from __future__ import annotations

from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, Any

from cobra.model.contest import Bluff
from cobra.report import documents, terminal
from cobra.report.documents import Document
from cobra.report.text import number, printable

if TYPE_CHECKING:
    from cobra import ContestSolution, Overview
    from cobra.strategies.bluff.strategy import BluffRound, BluffStrategy
    from cobra.strategies.contest import TextTable
    from cobra.strategies.race.strategy import RaceStrategy

# Longer lists are cut, and say so. The Python API has no such limits.
SOLVE_ROWS, ANALYZE_ROWS = 120, 1000
MOST_STATES, MOST_MOVES, MOST_ROUNDS = 10_000, 100, 200
LONGEST_FRACTION = 60

Halving = tuple[Fraction, Fraction]


def _chance(name: str, chance: Fraction | float) -> Document:
    exact = str(chance) if isinstance(chance, Fraction) else None
    return {name: exact, f"{name}_float": float(chance)}


def _moves(race: RaceStrategy[Any], mine: Any, theirs: Any) -> Document:
    moves = list(islice(race.moves(mine, theirs), MOST_MOVES + 1))
    records = [{"move": move.text, "parts": list(move.parts)} for move in moves[:MOST_MOVES]]
    return {"moves": records, "moves_complete": len(moves) <= MOST_MOVES}


def _state(race: RaceStrategy[Any], mine: Any, theirs: Any) -> Document:
    def side(left: Any) -> object:
        return left if race.answers else [race.game.describe(secret) for secret in sorted(left)]

    chance = _chance("value", race.chance(mine, theirs))
    return {"mine": side(mine), "theirs": side(theirs), **chance, **_moves(race, mine, theirs)}


def _mix(key: str, mix: dict[Any, Fraction | float]) -> list[Document]:
    return [{key: choice, **_chance("chance", chance)} for choice, chance in mix.items()]


def _round(bluff: BluffStrategy, round_: BluffRound) -> Document:
    last = round_.last_roll
    keeps = {bluff.describe(last, k) if last and k else None: p for k, p in round_.keeps().items()}
    return {
        "last_claim": round_.last_claim,
        "last_roll": last and bluff.describe(last),
        **_chance("value", round_.value),
        "keeps": _mix("keep", keeps),
        "roller": [
            {
                "roll": bluff.describe(play.example),
                "true": play.truth,
                **_chance("chance", play.chance),
                "claims": _mix("claim", play.claims),
            }
            for play in round_.hands()
        ],
        "challenges": _mix("claim", round_.challenges()),
    }


def solution_document(solution: ContestSolution) -> Document:
    document: Document = {
        "game": solution.game.name,
        "kind": solution.kind,
        "proved": solution.proved,
        "value": None if solution.value is None else str(solution.value),
        "value_float": solution.value_float,
        "error_bound": solution.error_bound,
    }
    if not solution.proved:
        document["phase"] = solution.phase
    if solution.race:
        document.update(_moves(solution.race, *solution.race.start))
    if solution.bluff:
        document["first_round"] = _round(solution.bluff, solution.bluff.round())
    return document


def _halving_rows(value: Fraction, halving: Halving) -> list[tuple[str, Fraction, Fraction]]:
    return [("first", value, halving[0]), ("second", 1 - value, halving[1])]


def analysis_document(solution: ContestSolution, halving: Halving | None) -> Document:
    document = solution_document(solution)
    if solution.value is not None and halving is not None:
        document["halving"] = {
            seat: {**_chance("value", halved), **_chance("loss", best - halved)}
            for seat, best, halved in _halving_rows(solution.value, halving)
        }
    if solution.race:
        states = list(islice(solution.race.states(), MOST_STATES + 1))
        document["states"] = [_state(solution.race, *state) for state in states[:MOST_STATES]]
        document["states_complete"] = len(states) <= MOST_STATES
    if solution.bluff:
        rounds = list(islice(solution.bluff.rounds(), MOST_ROUNDS + 1))
        document["rounds"] = [_round(solution.bluff, round_) for round_ in rounds[:MOST_ROUNDS]]
        document["rounds_complete"] = len(rounds) <= MOST_ROUNDS
    return document


def overview_document(overview: Overview) -> Document:
    contest = overview.game.contest
    claims = {"claims": len(contest.claims)} if isinstance(contest, Bluff) else {}
    kind = "bluff" if claims else "race"
    return {**documents.overview_document(overview), "kind": kind, **claims}


def print_overview(overview: Overview) -> None:
    contest = overview.game.contest
    if not isinstance(contest, Bluff):
        return terminal.print_overview(overview)
    rule = "by a condition" if contest.reroll == "condition" else contest.reroll
    terminal.print_facts(
        [
            ("game", f"{overview.game.name}, a bluff"),
            ("rolls", number(overview.secrets)),
            ("hands", f"{number(overview.classes)} that play tells apart"),
            ("claims", f"{len(contest.claims):,}, in rising order"),
            ("reroll", rule),
        ]
    )


def _exactly(chance: Fraction) -> str:
    text = str(chance)
    if len(text) > LONGEST_FRACTION:
        return f"{float(chance):.9f} (--json gives the exact fraction)"
    return text if chance.denominator == 1 else f"{text} = {float(chance):.6f}"


def _print_value(solution: ContestSolution) -> None:
    facts = [("game", f"{solution.game.name}, a {solution.kind}")]
    if solution.value is not None:
        facts.append(("first player wins", _exactly(solution.value)))
    elif solution.proved:
        bound = f"within {1.05 * (solution.error_bound or 0) + 5e-13:.1e}"
        facts.append(("first player wins", f"{solution.value_float:.12f}, {bound}"))
    else:
        facts.append(("result", f"not proved: the time ran out, at: {solution.phase}"))
    if solution.race:
        facts.append(("optimal first moves", solution.race.moves_text(*solution.race.start)))
    terminal.print_facts(facts)


def _print_table(table: TextTable, most: int, skip: int = 0) -> None:
    rows = [row[skip:] for row in islice(table.rows, most + 1)]
    print(f"\n{printable(table.title)}")
    terminal.print_table(table.header[skip:], rows[:most], left=len(table.header))
    if len(rows) > most:
        print(f"... only the first {most:,} rows are shown; --save writes the whole strategy")


def print_solution(solution: ContestSolution) -> None:
    _print_value(solution)
    if solution.race:
        _print_table(solution.race.summary(), SOLVE_ROWS)
    if solution.bluff:
        for table in solution.bluff.tables([solution.bluff.round()])[1:]:
            titled = table._replace(title=f"{table.title}, in the first round")
            _print_table(titled, SOLVE_ROWS, skip=2)


def print_analysis(solution: ContestSolution, halving: Halving | None) -> None:
    _print_value(solution)
    if solution.value is not None and halving is not None:
        rows = [
            (seat, *map(_exactly, (best, halved, best - halved)))
            for seat, best, halved in _halving_rows(solution.value, halving)
        ]
        print("\nAlways halving, against the best reply")
        terminal.print_table(("player", "optimal play wins", "halving wins", "loss"), rows, left=4)
    for table in solution.tables()[1 if solution.race else 0 :]:
        _print_table(table, ANALYZE_ROWS)
