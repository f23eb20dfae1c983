"""The limits past which a file is refused. docs/language.md states them."""

from __future__ import annotations

from cobra.errors import LimitError

FILE_BYTES = 8_000_000
TOKENS = 3_000_000  # names, numbers, strings and signs
BRACKETS = 500  # open at once
DEPTH = 5_000  # expressions being evaluated at once, through all the calls of functions
LIST_DEPTH = 20  # lists within lists
CELLS = 200_000  # fields of the secret, or slots of one experiment
STEPS = 3_000_000  # about one for each expression evaluated, item listed and operand stored
TERM_VALUE = 2**31 - 1  # the kernels compute in 32 bits
CONSTANT = 2**62  # the length of a range must fit a machine word


class Budget:
    """The steps left for expanding one game. Work is paid for before it is done."""

    def __init__(self) -> None:
        self.left = STEPS

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise LimitError(f"the game expands past the limit of {STEPS:,} steps")


def checked(number: int) -> int:
    if abs(number) > CONSTANT:
        raise LimitError("this number is past the limit of 2^62")
    return number


def whole_number(digits: str) -> int:
    """Python refuses to convert very long numerals, and they are past the limit anyway."""
    return checked(int(digits.lstrip("0")[:20] or "0"))
