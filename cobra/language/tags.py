"""Counts that players tag with their meaning: `1A2B`, `2 cows 1 bull`."""

from __future__ import annotations

import re
from collections import Counter
from random import Random

from cobra.errors import InputError
from cobra.model.evaluate import evaluate
from cobra.model.experiment import ExperimentType, Reading
from cobra.model.formula import Op, walk

_TAGGED = re.compile(r"([0-9]{1,9})\s*([^\W\d_]+)[\s,]*")
# The tags for the symbols in the right place, and for those in a wrong one. Only a pair has a
# meaning: B alone may be black, bulls, balls or blanc.
_TRADITIONS = (
    ("a", "b"),
    ("b", "c"),
    ("b", "w"),
    ("black", "white"),
    ("bull", "cow"),
    ("strike", "ball"),
)
# On how many pairs of rows the observations are compared with those two counts.
_TRIALS = 64


def tagged(text: str) -> dict[str, int] | None:
    """Each tag with its count; None unless the text is counts with different tags."""
    text = text.casefold()
    pairs = _TAGGED.findall(text)
    counts = {tag if len(tag) == 1 else tag.removesuffix("s"): int(n) for n, tag in pairs}
    return counts if len(counts) == len(pairs) > 0 and not _TAGGED.sub("", text) else None


def untagged(kind: ExperimentType, counts: dict[str, int]) -> Reading:
    """The counts in the order in which the game observes them."""
    place = exact_count(kind)
    for tags in _TRADITIONS if place is not None else ():
        # Where the game has the other order, A may as well mean its first count.
        if set(tags) == set(counts) and not (place and tags == ("a", "b")):
            exact, misplaced = (counts[tag] for tag in tags)
            return (misplaced, exact) if place else (exact, misplaced)
    order = "in the order of the game's OBSERVE"
    if place is not None:
        first, second = ("a wrong", "the right") if place else ("the right", "a wrong")
        order = f"first how many are in {first} place, then how many in {second} one"
    example = ",".join("10"[n > 0] for n in range(len(kind.observations)))
    raise InputError(
        f"what its tags mean in this game is not known; type only the numbers, as in {example}: "
        + order
    )


def exact_count(kind: ExperimentType) -> int | None:
    """Which of two observations counts symbols in the right place, and not in a wrong one.

    None if the type observes anything else. Rows repeat no symbol where they need not, since
    games differ in how they count repeats.
    """
    terms = [observation.term for observation in kind.observations]
    if len(terms) != 2 or any(observation.labels for observation in kind.observations):
        return None
    leaves = sorted(walk(terms), key=lambda term: term.data[:1])
    fields, slots = ([t for t in leaves if t.op is op] for op in (Op.FIELD, Op.PARAM))
    sizes = {leaf.hi + 1 for leaf in (*fields, *slots)}
    if kind.is_wide or len(fields) != len(slots) or len(sizes) != 1:
        return None
    (size,), length, random = sizes, len(fields), Random(0)
    places = {0, 1}
    for _ in range(_TRIALS):
        symbols = random.sample(range(size), min(size, length + 2))
        draw = random.sample if size >= length else random.choices
        code, guess = draw(symbols, k=length), draw(symbols, k=length)
        secret, params = [0] * (fields[-1].data[0] + 1), [0] * len(kind.slot_sizes)
        for field, slot, held, guessed in zip(fields, slots, code, guess, strict=True):
            secret[field.data[0]], params[slot.data[0]] = held, guessed
        exact = sum(a == b for a, b in zip(code, guess, strict=True))
        misplaced = (Counter(code) & Counter(guess)).total() - exact
        values = evaluate(terms, secret, params)
        places = {p for p in places if (values[p], values[1 - p]) == (exact, misplaced)}
        if not places:
            return None
    return min(places)
