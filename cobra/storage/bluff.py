"""Reads saved bluffs. docs/formats.md describes the format."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

from cobra.storage.contest import number_below, numbered, numbers_below, pairs, probability
from cobra.storage.document import Document, DocumentError, member

# How far from 1 a mix in floats may add up. It is scaled to 1 as it is read.
SLACK = 1e-9
Mix = dict[int, Any]


class SavedRound(NamedTuple):
    options: Mix
    # For each hand, its mix of claims.
    claims: dict[int, Mix]
    # For each thing that the caller may be shown, a probability for each claim from the lowest.
    challenges: list[list[Any]]


class SavedBluff(NamedTuple):
    claims: list[object]
    interchangeable: list[tuple[int, ...]]
    # Each roll as text, with its hand.
    rolls: list[tuple[str, int]]
    position_of: list[int]
    # For each option, the chance of each hand.
    options: list[dict[int, Fraction]]
    positions: list[tuple[int, ...]]
    # By position and lowest claim.
    rounds: dict[tuple[int, int], SavedRound]


def saved_bluff(document: Document, fields: int, exact: bool) -> SavedBluff:
    """Probabilities are all fractions if `exact`, and otherwise floats."""
    body = document.body
    names = ("claims", "hands", "options", "positions")
    claims, hands, options, positions = (len(member(body, name, list)) for name in names)
    groups = member(body, "interchangeable", list)
    saved = SavedBluff(
        body["claims"],
        [numbers_below(group, fields, "'interchangeable'") for group in groups],
        [
            (
                member(record, "roll", str, "a roll"),
                number_below(record.get("hand"), hands, "a roll"),
            )
            for record in member(body, "rolls", list)
        ],
        [number_below(r.get("position"), positions, at) for r, at in numbered(document, "hand")],
        [_chances(r.get("gives"), hands, at) for r, at in numbered(document, "option")],
        [numbers_below(r.get("options"), options, at) for r, at in numbered(document, "position")],
        {},
    )
    for number, record in enumerate(member(body, "rounds", list)):
        where = f"round {number}"
        position = number_below(member(record, "position", int, where), positions, where)
        lowest = number_below(record.get("lowest"), claims, where)
        heard = member(record, "challenge", list, where)
        if not all(type(row) is list and len(row) == claims - lowest for row in heard):
            raise DocumentError(f"{where} must give a challenge for each of its claims")
        if (position, lowest) in saved.rounds:
            raise DocumentError(f"{where} repeats an earlier round")
        saved.rounds[position, lowest] = SavedRound(
            _mix(record.get("option"), options, exact, where),
            {
                number_below(hand, hands, where): _mix(mix, claims, exact, where)
                for hand, mix in pairs(record.get("claim"), where)
            },
            [[_probability(item, exact, where) for item in row] for row in heard],
        )
    return saved


def _chances(items: object, hands: int, where: str) -> dict[int, Fraction]:
    weights = {number_below(hand, hands, where): weight for hand, weight in pairs(items, where)}
    if not all(type(weight) is int and weight > 0 for weight in weights.values()):
        raise DocumentError(f"{where}: a weight must be a positive whole number")
    total = sum(weights.values())
    return {hand: Fraction(weight, total) for hand, weight in weights.items()}


def _probability(item: object, exact: bool, where: str) -> Fraction | float:
    chance = probability(item, where)
    return Fraction(chance) if exact else float(chance)


def _mix(item: object, limit: int, exact: bool, where: str) -> Mix:
    if type(item) is int:
        return {number_below(item, limit, where): 1}
    mix = {
        number_below(c, limit, where): _probability(p, exact, where) for c, p in pairs(item, where)
    }
    total: Any = sum(mix.values())
    if abs(total - 1) > (0 if exact else SLACK):
        raise DocumentError(f"{where}: the probabilities of a mix add up to {float(total)}, not 1")
    return {choice: chance / total for choice, chance in mix.items()}
