"""Plain text that is safe to show."""


def printable(text: str) -> str:
    """Names come from a user's file, so they must not be able to drive the terminal."""
    # The joiners are part of words in Persian and in Indian scripts.
    return "".join(
        c if c.isprintable() or c in "\u200c\u200d" else c.encode("unicode_escape").decode()
        for c in text
    )


def number(value: int | None) -> str:
    """With separators; in scientific form if it would not fit on a line."""
    if value is None:
        return "unknown (too large)"
    if value < 10**30:
        return f"{value:,}"
    exponent = int((value.bit_length() - 1) * 0.30102999566398) - 1
    digits = str(value // 10 ** (exponent - 3))
    return f"about {digits[0]}.{digits[1:4]}e{exponent + len(digits) - 4}"


def counted(count: int, noun: str) -> str:
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"
