"""Seeded game files of up to 50 secrets, with few enough positions for brute force.

They reach what tiny games do not: intervals, hard cores of similar words, and lopsided splits.
"""

from random import Random


def _some(rng, chance, *lines):
    """One of the lines, or none."""
    return [rng.choice(lines)] if rng.random() < chance else []


def _line(rng):
    """Every outcome is an interval, unless one experiment spoils that."""
    size, odd = rng.randint(6, 16), rng.randint(1, 6)
    lines = [f"SECRET x : 1..{size}", *_some(rng, 0.15, f"CONSTRAINT x != {odd}")]
    lines += _some(rng, 0.3, "WEIGHT (x) true", f"WEIGHT 9 x == {odd}", "WEIGHT 0 x % 3 == 0")
    lines += _some(rng, 0.3, "GOAL x / 3", f"GOAL y in 1..{size} : abs(x - y) <= 1", "GOAL x % 2")
    eggs = rng.random() < 0.4
    lines += [f"STATE left : 0..3 = {rng.randint(1, 3)}"] * eggs
    lines.append(f"EXPERIMENT guess(g : {rng.randint(0, 2)}..{size - rng.randint(0, 1)})")
    if rng.random() < 0.5:
        lines += ["OBSERVE (x < g) - (x > g)", *_some(rng, 0.7, "FINAL x == g", "FINAL x >= g")]
    else:
        lines += ["OBSERVE 0 + (x < g)", *_some(rng, 0.15, "FINAL x < g")]
    lines += _some(rng, 0.15, f"REQUIRE g != {odd}", "REQUIRE g % 2 == 0")
    lines += _some(
        rng, 0.4, "COST g", "COST 1 + 2 * (outcome == 1)", f"COST g != {odd}", "COST 0.5"
    )
    lines += _some(
        rng, 0.1, "LATER guess(h) : outcome == 1 -> h < g", f"LATER guess(h) : g != {odd} or h > 2"
    )
    if eggs:
        lines += ["REQUIRE left > 0", "NEXT left = left - (outcome == 1)"]
        lines += _some(rng, 0.4, f"EXPERIMENT buy OBSERVE 0 NEXT left = 1 COST {rng.randint(0, 3)}")
    other = ("EXPERIMENT even OBSERVE x % 2", f"EXPERIMENT third OBSERVE x / {odd + 1} COST 2")
    return lines + _some(rng, 0.25, *other)


def _table(rng):
    """Tests with a few outcomes each, often lopsided, on rows that differ."""
    tests, odds = rng.randint(5, 8), rng.choice(((1, 1), (4, 1), (1, 1, 1), (6, 2, 1, 1)))
    drawn = (
        tuple(rng.choices(range(len(odds)), odds, k=tests)) for _ in range(rng.randint(15, 50))
    )
    rows = [list(row) for row in dict.fromkeys(drawn)]

    def column(values, length=None):
        return rng.choices(values, k=length or len(rows))

    lines = [f"LET cell = {rows}", f"SECRET x : 1..{len(rows)}"]
    lines += _some(
        rng,
        0.4,
        f"WEIGHT ({column((1, 1, 2, 50))}[x]) true",
        f"WEIGHT ({column((0.0, 0.1, 2.5))}[x]) true",
    )
    lines += _some(
        rng,
        0.5,
        f"GOAL {column(range(rng.randint(2, 8)))}[x]",
        f"GOAL y in 0..4 : ({column(range(5))}[x] + y) % 5 < 2",
    )
    # These do not fit the search's whole weights, and are rounded.
    lines += _some(
        rng, 0.25, *(f"WEIGHT ({base} ^ {column(range(9))}[x]) true" for base in (0.0123, 997.0))
    )
    lines += [f"EXPERIMENT test(t : 1..{tests})", "OBSERVE cell[x][t]"]
    return lines + _some(
        rng, 0.5, f"COST {column((0, 1, 2, 7), tests)}[t]", "COST 1 + outcome", "COST outcome == 0"
    )


def _words(rng):
    """Guessing words, many of which differ in one letter only."""
    words = {"".join(rng.choices("abcde", k=3)) for _ in range(rng.randint(4, 10))}
    for stem in rng.sample(sorted(words), 2):
        words |= {letter + stem[1:] for letter in rng.sample("abcdefgh", rng.randint(3, 6))}
    more = {"".join(rng.choices("abcdefgh", k=3)) for _ in range(rng.randint(0, 5))}
    lines = [f"SECRET w : {sorted(words)}", *_some(rng, 0.25, "WEIGHT 5 'a' in w")]
    lines += _some(rng, 0.15, "GOAL w[1]", "GOAL c in ['a', 'b', 'c', 'd', 'e'] : c in w")
    marks = "[if w[i] == g[i] then 'g' else if g[i] in w then 'y' else 'b' for i in 1..3]"
    lines += [f"EXPERIMENT guess(g : {sorted(words | more)})", f"OBSERVE {marks}"]
    lines += _some(rng, 0.8, "FINAL w == g")
    return lines + _some(
        rng, 0.25, "LATER guess(h) : all(outcome[i] == 'g' -> h[i] == g[i] for i in 1..3)"
    )


def _pegs(rng):
    pegs, colors = rng.choice(((3, 3), (2, 5), (4, 2), (2, 4)))
    lines = [f"SECRET code[{pegs}] : 1..{colors}"]
    lines += _some(rng, 0.3, "CONSTRAINT code[1] <= code[2]", "CONSTRAINT sum(code) != 5")
    lines += _some(rng, 0.3, "WEIGHT 3 code[1] == code[2]", "WEIGHT 0.5 code[1] == 1")
    lines += _some(rng, 0.3, "GOAL code[1]", f"GOAL c in 1..{colors} : c in code", "GOAL sum(code)")
    lines += [
        f"EXPERIMENT guess(g[{pegs}] : 1..{colors})",
        f"LET black = count(code[i] == g[i] for i in 1..{pegs})",
        f"OBSERVE black, count(c in code and c in g for c in 1..{colors})",
        *_some(rng, 0.7, f"FINAL black == {pegs}"),
    ]
    return lines + _some(rng, 0.3, "COST size({c for c in g})", "COST 1 + (g[1] == 2)")


def _sorting(rng):
    lines = ["SECRET place[4] : 1..4", "CONSTRAINT distinct(place)"]
    lines += _some(rng, 0.2, "CONSTRAINT place[1] < place[3]", "WEIGHT 4 place[2] == 1")
    lines += _some(
        rng,
        0.6,
        "GOAL i in 1..4 : place[i] == 2",
        "GOAL i in 1..4 : place[i] <= 2",
        "GOAL place[1]",
    )
    lines += ["EXPERIMENT compare(i, j : 1..4)", rng.choice(("REQUIRE i < j", "REQUIRE i != j"))]
    lines += ["OBSERVE place[i] < place[j]"]
    return lines + _some(rng, 0.4, "COST 1 + outcome", "COST abs(i - j)", "COST outcome")


def larger_text(seed):
    rng = Random(f"larger {seed}")
    write = rng.choice((_line, _line, _line, _table, _table, _words, _words, _pegs, _sorting))
    return "\n".join(write(rng)) + "\n"
