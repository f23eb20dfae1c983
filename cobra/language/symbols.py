"""Matches what people type against the members of a domain."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import product

from cobra.errors import InputError
from cobra.language.data.letters import Spelling, fold, is_turkish
from cobra.language.text import quoted, suggestion
from cobra.model.declaration import Value, show

# Spaces, commas, round or square brackets and double quotes only separate.
_ATOM = re.compile(r'[{}]|[^\s,()\[\]{}"]+')
_INTEGER = re.compile(r"[-+]?[0-9]{1,20}")


def atoms(text: str) -> list[str]:
    return _ATOM.findall(text) or text.split()


def letters(words: Sequence[str]) -> list[str]:
    """`1122` as `1 1 2 2`."""
    return list("".join(words))


class TypedSymbols:
    """A domain whose members may be typed in any letter case, where that is not ambiguous."""

    def __init__(self, domain: Sequence[Value], aliases: Mapping[str, int] | None = None) -> None:
        self.domain = domain
        self._aliases = aliases or {}
        self._keys = [] if isinstance(domain, range) else list(map(show, domain))
        self._longest = 1
        if not all(map(str.isalnum, self._keys)):
            spaced = list(map(atoms, self._keys))
            self._keys, self._longest = list(map(" ".join, spaced)), max(1, *map(len, spaced))
        self._exact = dict(zip(reversed(self._keys), reversed(range(len(self._keys))), strict=True))

    @cached_property
    def _fold(self) -> Callable[[str], str]:
        return Spelling(turkish=True).of if is_turkish("".join(self._keys)) else fold

    @cached_property
    def _folded(self) -> dict[str, int | None]:
        """None where two members fold alike."""
        positions: dict[str, int | None] = dict(self._aliases)
        for position, folded in enumerate(map(self._fold, self._keys)):
            positions[folded] = None if folded in positions else position
        return positions

    def find(self, text: str) -> int | None:
        if isinstance(self.domain, range):
            known = _INTEGER.fullmatch(text) and int(text) in self.domain
            return self.domain.index(int(text)) if known else None
        position = self._exact[text] if text in self._exact else self._folded.get(self._fold(text))
        if position is None and not text.isascii():
            bare = (self._folded.get(spelling.of(text)) for spelling in self._absent_differences)
            return next((found for found in bare if found is not None), None)
        return position

    @cached_property
    def _absent_differences(self) -> list[Spelling]:
        """`été` means `ete` only where no member has an accent, as after `-p fold=accents`."""
        text = " ".join(self._folded)
        spellings = (Spelling(a, b, c) for a, b, c in product((False, True), repeat=3))
        return [spelling for spelling in spellings if fold(spelling.of(text)) == fold(text)]

    def take(self, pending: list[str], role: str) -> int:
        """Remove one member from the front of `pending`, and give its position."""
        for length in range(min(self._longest, len(pending)), 0, -1):
            position = self.find(" ".join(pending[:length]))
            if position is not None:
                del pending[:length]
                return position
        if not pending:
            raise InputError(f"{role} is missing")
        raise InputError(f"{role} cannot be {quoted(pending[0])}: {self._choices(pending[0])}")

    def _choices(self, word: str) -> str:
        if isinstance(self.domain, range):
            return f"it is one of {self.domain[0]}..{self.domain[-1]}"
        if len(self.domain) <= 12:
            return "it is one of " + ", ".join(map(show, self.domain))
        hint = suggestion(word, dict.fromkeys(self._keys))
        return f"that is not among its {len(self.domain):,} values{hint}"


def symbols_of(domain: Sequence[Value]) -> TypedSymbols:
    """A word list is indexed once, however many guesses are read."""
    return _indexed(domain, show(domain[0]))


@lru_cache(maxsize=16)
def _indexed(domain: Sequence[Value], _first: str) -> TypedSymbols:
    """Python takes `[false, true]` for `[0, 1]`, so the key also has how the first is written."""
    return TypedSymbols(domain)
