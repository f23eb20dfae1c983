"""The variables, alphabet and mappings of a game in the core layer."""

from __future__ import annotations

import re
from collections.abc import Sequence

from cobra.errors import InputError, LimitError
from cobra.language import limits
from cobra.language.core.formulas import FALSE, TRUE
from cobra.model.declaration import show
from cobra.model.game import Game

# The released tool's keywords are not soft.
_RESERVED = re.compile(
    r"(?i:and|or)|AtLeast|AtMost|Exactly|VARIABLES?|CONSTRAINT|ALPHABET|MAPPING|EXPERIMENT"
    r"|PARAMS_DISTINCT|PARAMS_SORTED|OUTCOMEX?"
)


def string(text: str) -> str:
    if "'" in text and '"' in text:
        raise InputError(f"the core layer cannot write a name with both kinds of quote: {text}")
    return f'"{text}"' if "'" in text else f"'{text}'"


class Vocabulary:
    """A Boolean field is one variable, and any other field is one for each of its values."""

    def __init__(self, game: Game) -> None:
        if game.variable_count > limits.CELLS:
            cause = f"the core layer needs {game.variable_count:,} variables for this game"
            raise LimitError(f"{cause}, past the limit of {limits.CELLS:,}")
        self._taken: dict[str, None] = {}
        self.is_boolean = game.boolean_fields
        self.fields = [
            [self._fresh(cell)]
            if d.kind != "value"
            else [self._fresh(f"{cell}_{show(v)}") for v in d.domain]
            for d in game.unknowns
            for cell in d.cell_names()
        ]
        # A mapping leads only to variables, so one to constants needs two that never change.
        self._constants = {TRUE: self._fresh("always"), FALSE: self._fresh("never")}
        self.alphabet: tuple[str, ...] = ()
        self.mappings: dict[tuple[str, ...], str] = {}

    def _fresh(self, wanted: str) -> str:
        stem = re.sub(r"[^A-Za-z0-9_]+", "_", wanted.replace("]", "").replace(")", ""))
        if not re.match("[A-Za-z_]", stem) or _RESERVED.fullmatch(stem):
            stem = "v" + stem
        name = stem
        while name in self._taken:
            stem = name = f"{stem}_{len(self._taken)}"
        self._taken[name] = None
        return name

    def has_value(self, field: int, value: int) -> str:
        names = self.fields[field]
        if self.is_boolean[field]:
            return names[0] if value else "!" + names[0]
        return names[value]

    def mapping(self, formulas: Sequence[str]) -> str | None:
        """The mapping that gives each symbol its formula, if those are variables or constants."""
        if not all(formula in self._taken or formula in self._constants for formula in formulas):
            return None
        targets = tuple(self._constants.get(formula, formula) for formula in formulas)
        return self.mappings.setdefault(targets, f"F{len(self.mappings) + 1}")

    def whole(self, formula: str) -> str:
        """A formula as it stands after a keyword."""
        variable = self.fields[0][0]
        if formula in (TRUE, FALSE):
            return f"{variable} {'|' if formula == TRUE else '&'} !{variable}"
        return formula[1:-1] if formula.startswith("(") else formula

    def lines(self) -> list[str]:
        """The statements that declare all this."""
        lines = []
        plain: list[str] = []
        for names, is_boolean in zip(self.fields, self.is_boolean, strict=True):
            if is_boolean:
                plain += names
                continue
            listed = ", ".join(names)
            lines += [f"VARIABLES {', '.join(plain)}"] * bool(plain)
            lines += [f"VARIABLES {listed}", f"CONSTRAINT Exactly-1({listed})"]
            plain = []
        lines += [f"VARIABLES {', '.join(plain)}"] * bool(plain)
        always, never = self._constants.values()
        if any(always in targets or never in targets for targets in self.mappings):
            lines += [f"VARIABLES {always}, {never}", f"CONSTRAINT {always} & !{never}"]
        if self.alphabet:
            lines.append(f"ALPHABET {', '.join(map(string, self.alphabet))}")
        return lines + [
            f"MAPPING '{n}' {', '.join(targets)}" for targets, n in self.mappings.items()
        ]
