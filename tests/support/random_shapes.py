"""Small games of the shapes that have a method of their own, and weights and costs for any."""

from dataclasses import replace
from fractions import Fraction
from random import Random

from cobra.model import build
from cobra.model.game import Factor

SECRETS = [
    "SECRET bad : set of 1..{n} CONSTRAINT size(bad) == 2",
    "SECRET bad : set of 1..{n} CONSTRAINT size(bad) <= 2",
    "SECRET bad : set of 1..{n} CONSTRAINT size(bad) == 3",
    "SECRET bad : set of 1..{n} CONSTRAINT size(bad) <= 2 and (1 in bad -> size(bad) == 1)",
    "SECRET bad : set of 1..{n} CONSTRAINT size(bad) == 2 and not (1 in bad and 2 in bad)",
]
POOLS = "EXPERIMENT test(pool : set of 1..{n}) LET found = count(i in bad for i in pool) "
PANS = (
    "EXPERIMENT weigh(left, right : set of 1..{n}) REQUIRE disjoint(left, right) "
    "LET found = count(i in bad for i in left) - count(i in bad for i in right) "
)
EXPERIMENTS = [
    POOLS + "OBSERVE found",
    POOLS + "OBSERVE found > 0",
    POOLS + "REQUIRE size(pool) <= 2 OBSERVE found",
    POOLS + "REQUIRE size(pool) == 2 OBSERVE found > 0 COST 3",
    POOLS + "REQUIRE size(pool) >= 3 OBSERVE found == 1",
    PANS + "REQUIRE size(left) == size(right) OBSERVE found > 0, found < 0",
    PANS + "REQUIRE size(left) == 2 and size(right) == 1 OBSERVE found > 0, found < 0",
    PANS + "REQUIRE size(left) == size(right) OBSERVE found > 0",
    PANS + "REQUIRE size(left) == 1 and size(right) <= 1 OBSERVE found",
]
HEAVY_AND_LIGHT = (
    "SECRET heavy, light : 1..{n} CONSTRAINT heavy != light "
    "EXPERIMENT test(pool : set of 1..{n}) "
    "OBSERVE count(i == heavy for i in pool) - count(i == light for i in pool)"
)

# A declaration, and how it says that rat r tastes bottle b.
SPELLINGS = [
    ("{d}[rats] : set of 1..n", "({b} in {d}[{r}])"),
    ("{d}[n] : set of 1..rats", "({r} in {d}[{b}])"),
    ("{d}[rats][n] : bool", "{d}[{r}][{b}]"),
    ("{d}[n][rats] : 0..1", "({d}[{b}][{r}] == 1)"),
]
REQUIREMENTS = [
    "{size} <= 1",
    "{size} <= 2",
    "{size} != 1",
    "{size} >= 1",
    "{size} <= r",
    "[true, false, true, true, false, true][1 + {size}]",
]
# `idle` says that rat r tastes nothing, in the later experiment if there is one.
EFFECTS = [
    "LATER day({later}) : all(outcome[r] -> {idle} for r in 1..rats)",
    "LATER day({later}) : all(outcome[r] or {idle} for r in 1..rats)",
    "LATER day({later}) : all(outcome[r] -> {later_size} <= 1 for r in 1..rats)",
    "LATER day({later}) : all(not (outcome[r] and {tastes}) for r in 1..rats for b in 1..n)",
    "LATER day({later}) : all({size} > 1 -> {idle} for r in 1..rats)",
    "REQUIRE all(r in alive or {size} == 0 for r in 1..rats)\n"
    "NEXT alive = {{r for r in 1..rats if r in alive and not outcome[r]}}",
    "REQUIRE all(r in alive or {size} == 0 for r in 1..rats)\n"
    "NEXT alive = {{r for r in 1..rats if {size} == 0}}",
    "REQUIRE days > 0\nNEXT days = days - 1",
    "COST 1 + 2 * count(outcome[r] for r in 1..rats)",
    "COST 0.5 + count({size} > 0 for r in 1..rats)",
    "REQUIRE count({size} > 0 for r in 1..rats) <= spare\n"
    "NEXT spare = spare - count(outcome[r] for r in 1..rats)",
]
# These tell the bottles apart, or may cost nothing.
UNSUITED = [
    "LATER day({later}) : all(outcome[r] -> not {tastes} for r in 1..rats for b in 1..1)",
    "LATER day({later}) : all(not ({tastes} and {tasted}) for r in 1..rats for b in 1..n)",
    "COST count(outcome[r] for r in 1..rats)",
]


def tasting(rng, n, rats, clauses, spelling=None):
    declared, cell = spelling or rng.choice(SPELLINGS)
    now, then = (cell.format(d=d, r="r", b="b") for d in "de")
    words = {
        "later": "e",
        "tasted": now,
        "tastes": then,
        "size": f"count({now} for b in 1..n)",
        "later_size": f"count({then} for b in 1..n)",
        "idle": rng.choice(["count({} for b in 1..n) == 0", "not any({} for b in 1..n)"]).format(
            then
        ),
    }
    text = "\n".join(clauses).format(**words)
    return "\n".join(
        [
            f"PARAM n = {n}\nPARAM rats = {rats}\nSECRET x : 1..n",
            "STATE alive : set of 1..rats = 1..rats" * ("alive" in text),
            "STATE spare : 0..rats = rats" * ("spare" in text),
            f"STATE days : 0..3 = {rng.randint(1, 3)}" * ("days" in text),
            f"EXPERIMENT day({declared.format(d='d')})",
            f"OBSERVE [{cell.format(d='d', r='r', b='x')} for r in 1..rats]",
            text,
        ]
    )


def tasting_text(seed):
    rng = Random(seed)
    n, rats = rng.choice([(3, 1), (4, 1), (5, 1), (5, 1), (2, 2), (3, 2), (3, 2)])
    effects = rng.sample(EFFECTS, rng.randint(1, 2)) + rng.sample(UNSUITED, rng.random() < 0.15)
    # A type has one COST, and one NEXT for each name.
    clauses = list({"alive" if "alive" in e else "COST" in e or e: e for e in effects}.values())
    if rng.random() < 0.4:
        clauses.append(f"REQUIRE all({rng.choice(REQUIREMENTS)} for r in 1..rats)")
    text = tasting(rng, n, rats, clauses)
    head = rng.choice(["", "", "CONSTRAINT x != 2", "WEIGHT x true"])
    text = text.replace("SECRET x : 1..n", f"SECRET x : 1..n\n{head}")
    if "alive" in text and rng.random() < 0.5:
        text += "\nEXPERIMENT buy(r : 1..rats)\nOBSERVE true\nNEXT alive = alive + {r}"
    if rats == 1 and rng.random() < 0.3:
        text += "\nEXPERIMENT lab(s : set of 1..n, twice : bool)\nREQUIRE size(s) == 1 + twice"
        text += '\nOUTCOME "yes" x in s\nOUTCOME "no" not (x in s)\nCOST 2 + twice'
    return text


def pooling_text(seed):
    """For `class-sizes`."""
    rng = Random(seed)
    text = f"{rng.choice(SECRETS)}\n{rng.choice(EXPERIMENTS[:5] + EXPERIMENTS)}"
    return (HEAVY_AND_LIGHT if seed % 20 == 0 else text).format(n=rng.choice((4, 4, 5)))


def pairs_text(seed):
    """Large enough for the cuts within `class-sizes`, `lines` and `dominance`."""
    chosen = [
        (5, 0, 4),
        (5, 1, 0),
        (5, 0, 5),
        (6, 0, 0),
        (6, 0, 2),
        (6, 3, 0),
        (6, 4, 0),
        (6, 4, 2),
    ]
    n, secret, experiment = chosen[seed % len(chosen)]
    return f"{SECRETS[secret]}\n{EXPERIMENTS[experiment]}".format(n=n)


def table_text(seed):
    """Lopsided tests make small sets hard. With a goal it suits `yes-no`, and else `cores`."""
    rng = Random(seed)
    has_goal, guessed = seed % 3 == 0, seed % 3 == 1
    n, answers, rate = rng.randint(6, 11), 2 if has_goal else rng.randint(2, 4), rng.random()
    tests = n if guessed else rng.randint(n - 2, n + 3)

    def cell(x, g):
        if x == g and not has_goal:
            return answers
        return rng.randrange(answers) if rng.random() < rate or x == g else 0

    table = [[cell(x, g) for g in range(tests)] for x in range(n)]
    kinds = [rng.randrange(3) for _ in range(n)]
    lines = [f"LET table = {table}", f"LET kinds = {kinds}", f"SECRET x : 1..{n}"]
    lines += ["GOAL kinds[x]"] * has_goal
    lines += [f"EXPERIMENT ask(g : 1..{tests})", "OBSERVE table[x][g]"]
    return "\n".join(lines + ["FINAL x == g"] * guessed)


def subsets_text(seed):
    """For `counting`."""
    rng = Random(seed)
    n, lies = rng.choice([(2, 2), (3, 1), (3, 2), (4, 1), (4, 1), (5, 1)])
    lines = [f"SECRET x : 1..{n}", f"EXPERIMENT ask(s : set of 1..{n})", "OBSERVE x in s"]
    return "\n".join([*lines, f"COST {rng.randint(1, 3)}", f"LIES {lies}"])


def far_apart(game, rng):
    """Weights over twelve orders of magnitude or more, and costs over the nine that are allowed."""
    if rng.random() < 0.8 and not game.lies:
        place = rng.randrange(len(game.field_sizes))
        size, digits = game.field_sizes[place], rng.choice((1, 6, 15))
        values = tuple(
            Fraction(rng.randrange(1, 10**digits), 10**digits) * Fraction(10) ** rng.randint(-9, 3)
            for _ in range(size)
        )
        game = replace(game, factors=(*game.factors, Factor(build.field(place, size), values)))
    if rng.random() < 0.3:
        return game
    types = tuple(
        replace(kind, cost=rng.randint(1, 20) * 10 ** rng.choice((0, 0, 2, 4, 6, 8, 8)))
        if kind.charge is None and kind.cost
        else kind
        for kind in game.types
    )
    return replace(game, types=types)


def probes_text(seed):
    """Each test singles out one or two secrets, at a cost of its own. Counting says little here."""
    rng = Random(f"probes {seed}")
    count = rng.randint(5, 6)
    others = [rng.choice((t, rng.randint(1, count))) for t in range(1, count + 1)]
    costs = [rng.choice((1, 9, 40, 300)) for _ in others]
    return f"""SECRET x : 1..{count}
EXPERIMENT probe(t : 1..{count})
  OBSERVE x == t or x == {others}[t]
  COST {costs}[t]
"""


def goals_text(seed):
    """Many secrets for each value of the goal, and questions of which few secrets say yes."""
    rng = Random(f"goals {seed}")
    count, asked = rng.randint(8, 12), rng.randint(6, 8)
    cells = [rng.choice((0, 0, 0, 1, 1, 2 * (seed % 2))) for _ in range(count * asked)]
    values = [rng.randrange(3) for _ in range(count)]
    goal = rng.choice((f"{values}[x]", f"i in 0..2 : {values}[x] != i", "true"))
    final = "FINAL outcome == 1" if goal == "true" or rng.random() < 0.3 else ""
    return f"""SECRET x : 1..{count}
GOAL {goal}
EXPERIMENT ask(t : 0..{asked - 1})
  OBSERVE {cells}[{count} * t + x]
  {final}
"""
