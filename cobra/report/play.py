"""What `cobra play` says: lines for people, and the fields of its JSON records."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from cobra.model.experiment import Experiment
from cobra.model.game import Game, Secret
from cobra.model.numbers import percent, to_json
from cobra.report.text import counted, number
from cobra.strategies.contest import chance_text
from cobra.strategies.play.situation import Answer, History, Prospects, cost_of, false_answers

if TYPE_CHECKING:
    from cobra.strategies.play.conflicts import Conflict

# Longer experiments are cut in the table of suggestions; the first is always written in full.
WIDEST = 48
# Corrections of one answer that are shown to people.
MOST_OFFERED = 10
_HEADINGS = {
    "outcomes": "outcomes",
    "largest": "worst left",
    "expected": "mean left",
    "largest_share": "worst left",
    "expected_share": "mean left",
    "entropy": "bits",
    "volume": "volume left",
    "consistent": "can win",
    "cost": "cost",
}
_INVITATIONS = {
    "adviser": "Type each outcome, or EXPERIMENT = OUTCOME if you played something else.",
    "codebreaker": "I have a secret. Type your experiments.",
    "codemaker": "Think of a secret, and type the outcome of each of my experiments.",
}
_HELP = "`help` lists the commands."


def opening(game: Game, count: int | None, role: str) -> list[str]:
    secrets = "too many secrets to count" if count is None else counted(count, "secret")
    lies = f", and up to {counted(game.lies, 'lie')}" if game.lies else ""
    invitation = [_INVITATIONS[role], _HELP] if role in _INVITATIONS else []
    return [f"{game.name}: {secrets}{lies}", *invitation]


def contest_opening(
    game: Game, value: Fraction | float, role: str, more: Sequence[str]
) -> list[str]:
    lines = [f"{game.name}: with best play, the first player's chance is {chance(value)}"]
    if role == "adviser":
        lines.append("Type the moves of both players.")
    return [*lines, *more] + [_HELP] * (role != "spectator")


def chance(value: Fraction | float) -> str:
    text = chance_text(value)
    return f"{text} ({float(value):.1%})" if "/" in text else f"{float(value):.1%}"


def mix_line(decision: str, shares: Mapping[str, Fraction | float], drawn: str) -> str:
    if len(shares) == 1:
        return f"Best {decision}: {drawn}"
    mix = ", ".join(f"{name} with chance {chance_text(share)}" for name, share in shares.items())
    return f"Best {decision}: {mix}; drawn for you: {drawn}"


def outcome_text(answer: Answer) -> str:
    return answer[0].type.outcome_name(answer[1])


def shown(outcome: str) -> str:
    """A sign such as `=` is quoted; it may be typed either way."""
    return outcome if any(map(str.isalnum, outcome)) else f'"{outcome}"'


def answer_line(place: int, answer: Answer) -> str:
    return f"{place + 1:>3}. {answer[0]} = {shown(outcome_text(answer))}"


def answer_fields(place: int, answer: Answer) -> dict[str, Any]:
    return {"move": place + 1, "experiment": str(answer[0]), "outcome": outcome_text(answer)}


def move_line(place: int, answer: Answer, count: int | None, state: str = "") -> str:
    left = "many secrets" if count is None else counted(count, "secret") if count else "no secret"
    return f"{answer_line(place, answer)}  ({left} left{state and '; '}{state})"


def _cell(name: str, figures: Prospects) -> str:
    value = figures[name]
    if value is None:
        return f"{figures['outcomes_found']:,}+" if name == "outcomes" else "?"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if name == "volume" or name.endswith("share"):
        return "<0.1%" if 0 < value < 0.0005 else f"{value:.1%}"
    return (
        number(value)
        if isinstance(value, int)
        else f"{value:,.{2 if name in ('entropy', 'cost') else 1}f}"
    )


def advice_lines(rows: Sequence[tuple[Experiment, Prospects]], estimated: bool) -> list[str]:
    names = [name for name in rows[0][1] if name in _HEADINGS]
    table = [["", "estimated" if estimated else "", *(_HEADINGS[name] for name in names)]]
    for place, (experiment, figures) in enumerate(rows, 1):
        text = str(experiment)
        text = text if len(text) <= WIDEST else text[: WIDEST - 3] + "..."
        table.append([f"#{place}", text, *(_cell(name, figures) for name in names)])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = [
        "  " + "  ".join(f"{c:{'<' if i < 2 else '>'}{widths[i]}}" for i, c in enumerate(row))
        for row in table
    ]
    return ["", *lines, f"Play {rows[0][0]}"]


def help_lines(rows: Sequence[tuple[str, str]], example: Answer | None) -> list[str]:
    width = max(len(name) for name, _ in rows)
    lines = [f"  {name:<{width}}  {about}" for name, about in rows]
    if example is not None:
        lines.append(
            f"An experiment looks like `{example[0]}`, an outcome `{outcome_text(example)}`."
        )
    return lines


def secrets_lines(names: Sequence[str], count: int | None, complete: bool) -> list[str]:
    whole = "too many to count" if count is None else f"{number(count)} in all"
    lines = [f"  {name}" for name in names] or ["No secret remains."]
    return lines if complete and count is not None else [*lines, f"  ... ({whole})"]


def possible_lines(chances: Sequence[tuple[str, float]], count: int) -> list[str]:
    lines = [f"  {share:6.1%}  {name}" for name, share in chances[:MOST_OFFERED]]
    more = [f"  ... ({number(count)} in all)"] if count > len(lines) else []
    return ["Still possible:", *lines, *more]


def _places(history: History, numbers: Sequence[int] | None) -> Sequence[int]:
    return range(len(history)) if numbers is None else [number - 1 for number in numbers]


def conflict_lines(
    game: Game, history: History, conflict: Conflict, numbers: Sequence[int] | None = None
) -> list[str]:
    """`numbers` are those of the moves, where they do not simply count the answers."""
    places = _places(history, numbers)
    lead = "These answers cannot all be right:"
    if game.lies:
        lead = f"These answers need more than {counted(game.lies, 'lie')}:"
    elif len(conflict.core) == 1:
        lead = "No secret gives this answer:"
    lines = [lead, *(answer_line(places[place], history[place]) for place in conflict.core)]
    if not conflict.corrections:
        return [*lines, "No single correction fits: more than one answer is wrong."]
    lines.append("Any one of these corrections would fit:")
    for place in dict(conflict.corrections):
        experiment = history[place][0]
        names = [outcome_text((experiment, r)) for own, r in conflict.corrections if own == place]
        more = [f"{len(names) - MOST_OFFERED} more"] if len(names) > MOST_OFFERED else []
        offered = "  or  ".join([*map(shown, names[:MOST_OFFERED]), *more])
        lines.append(f"{places[place] + 1:>3}. {experiment} = {offered}")
    return lines


def conflict_fields(
    history: History, conflict: Conflict, numbers: Sequence[int] | None = None
) -> dict[str, Any]:
    places = _places(history, numbers)
    return {
        "core": [answer_fields(places[place], history[place]) for place in conflict.core],
        "corrections": [
            answer_fields(places[place], (history[place][0], reading))
            for place, reading in conflict.corrections
        ],
    }


def unlisted_lines(names: Sequence[str]) -> list[str]:
    lead = "No listed answer fits, but of the words that may be guessed, these do:"
    return [lead, *secrets_lines(names[:MOST_OFFERED], len(names), len(names) <= MOST_OFFERED)]


def end_fields(game: Game, history: History, secret: Secret | None) -> dict[str, Any]:
    false = None if secret is None or game.is_uncertain else false_answers(game, secret, history)
    return {
        "moves": len(history),
        "cost": to_json(cost_of(game, history)),
        "secret": None if secret is None else game.describe(secret),
        "lies": None if false is None else [place + 1 for place in false],
    }


def end_lines(result: str, fields: Mapping[str, Any]) -> list[str]:
    moves, secret, lies = counted(fields["moves"], "experiment"), fields["secret"], fields["lies"]
    if fields["cost"] != fields["moves"]:
        moves += f", at a cost of {fields['cost']:,}"
    if result == "contradiction":
        return ["The answers contradict each other."]
    found = fields["answer"] or (secret if fields["remaining"] == 1 else None)
    if fields.get("probability") is not None:
        lines = [f"Likeliest after {moves}: {found} ({percent(fields['probability'])})"]
        return lines + [f"The secret was {secret}"] * bool(secret)
    if result == "solved" and found:
        lines = [f"Solved in {moves}: {found}"]
    elif result == "solved":
        left = counted(fields["remaining"], "secret")
        lines = [f"Ended after {moves}: no experiment separates the {left} that remain."]
    else:
        lines = [f"Stopped after {moves}." + (f" The secret was {secret}" if secret else "")]
    if result == "solved" and secret and secret != found:
        lines.append(f"The secret was {secret}")
    if lies:
        told = "The lie was answer" if len(lies) == 1 else "The lies were answers"
        lines.append(f"{told} {', '.join(map(str, lies))}.")
    return lines
