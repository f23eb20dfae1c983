"""The limits past which a file is refused. docs/language.md states them."""

from __future__ import annotations

from fractions import Fraction

from cobra import watch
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
DIGITS = 1_000  # of a decimal's numerator, and of its denominator
_STEPS_PER_LOOK = 20_000  # at the clock
_PHASE = "reading the game"


class Budget:
    """The steps left for expanding one game. Work is paid for before it is done."""

    def __init__(self) -> None:
        self.left = STEPS
        self._left_in_bulk = STEPS
        self._refundable = STEPS
        self._next_look = STEPS - _STEPS_PER_LOOK

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < self._next_look:
            if self.left < 0:
                raise LimitError(f"the game expands past the limit of {STEPS:,} steps")
            self._next_look = max(0, self.left - _STEPS_PER_LOOK)
            watch.step(_PHASE)

    def refund(self, left: int) -> None:
        """Gives back the steps of work that was given up, but not without end."""
        steps = min(left - self.left, self._refundable)
        self._refundable -= steps
        self.left += steps
        self._next_look = max(0, self.left - _STEPS_PER_LOOK)

    def afford_in_bulk(self, steps: int) -> bool:
        """Work in bulk has steps of its own, since it may be given up and done the plain way."""
        self._left_in_bulk -= steps
        if self._left_in_bulk % _STEPS_PER_LOOK < steps:
            watch.step(_PHASE)
        return self._left_in_bulk >= 0


def checked(number: int) -> int:
    if abs(number) > CONSTANT:
        raise LimitError("this number is past the limit of 2^62")
    return number


def whole_number(digits: str) -> int:
    """Python refuses to convert very long numerals, and they are past the limit anyway."""
    return checked(int(digits.lstrip("0")[:20] or "0"))


def check_digits(bits: int) -> None:
    if 3 * bits > 10 * DIGITS:
        raise LimitError(f"this decimal is past the limit of {DIGITS:,} digits")


def bits(number: Fraction) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def decimal(text: str) -> Fraction:
    """`0.05` or `5e-2`, exactly. Its size is checked first: 1e999999999 would take minutes."""
    digits, _, exponent = text.lower().partition("e")
    shift = whole_number(exponent.lstrip("+-"))
    check_digits(10 * (len(digits) + shift) // 3)
    return Fraction(digits) * Fraction(10) ** (-shift if "-" in exponent else shift)
