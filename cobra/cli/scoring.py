"""The options that say which strategy is best, for `solve`, `analyze` and `play`."""

from __future__ import annotations

import argparse
import re
from fractions import Fraction
from typing import Any

from cobra.errors import InputError


def _number(text: str) -> Fraction:
    """Exact, so that 0.1 is a tenth."""
    try:
        if len(text) < 100 and not re.search(r"[eE][-+]?\d{3}", text):
            return Fraction(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except (ValueError, ZeroDivisionError):
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a number such as 40 or 0.99")


def add(parser: argparse._ActionsContainer, greedy: bool) -> None:
    parser.add_argument(
        "--objective",
        choices=("average", "worst", "success"),
        help="default: average, or worst with lies or a CHOICE",
    )
    parser.add_argument(
        "--max-depth", type=int, metavar="D", help="allow no play more than D experiments"
    )
    parser.add_argument(
        "--penalty", type=_number, metavar="P", help="let a play stop, and pay P if it is wrong"
    )
    if greedy:
        parser.add_argument(
            "--confidence",
            type=_number,
            metavar="C",
            help="stop greedy play once an answer has this probability",
        )


def given(arguments: argparse.Namespace) -> dict[str, Any]:
    """As the keywords of `cobra.analyze`."""
    return {n: vars(arguments)[n] for n in ("objective", "max_depth", "penalty", "confidence")}


def refuse(arguments: argparse.Namespace, where: str) -> None:
    for name in (name for name, value in given(arguments).items() if value is not None):
        raise InputError(f"--{name.replace('_', '-')} is not supported {where}")
