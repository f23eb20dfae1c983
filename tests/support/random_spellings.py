"""Games of the shapes that exact search recognises, in the ways that people spell them."""

from itertools import combinations
from random import Random

# Each says, as `bad(i)`, whether an item is one of two.
SECRETS = [
    "SECRET two : set of 1..n CONSTRAINT size(two) == 2 LET bad(i) = i in two",
    "SECRET flag[n] : 0..1 CONSTRAINT sum(flag) == 2 LET bad(i) = flag[i] == 1",
    "SECRET a, b : 1..n CONSTRAINT a < b LET bad(i) = i == a or i == b",
    "SECRET two[2] : 1..n CONSTRAINT two[1] > two[2] LET bad(i) = i in two",
    "SECRET two : [(a, b) for a in 1..n for b in a + 1..n] LET bad(i) = i in two",
    "SECRET low, gap : 1..n CONSTRAINT low + gap <= n LET bad(i) = i in (low, low + gap)",
]
# With these, each pair is two secrets or more.
TWINS = [
    "SECRET a, b : 1..n CONSTRAINT a != b LET bad(i) = i in (a, b) GOAL {a, b}",
    "SECRET two[2] : 1..n LET bad(i) = i in two GOAL [bad(i) for i in 1..n]",
    "SECRET a, b : 1..n CONSTRAINT a != b LET bad(i) = i in (a, b) GOAL min(a, b), max(a, b)",
    "SECRET a, b : 1..n CONSTRAINT a != b LET bad(i) = i in (a, b) GOAL a + b",
    "SECRET a, b : 1..n, twin : bool CONSTRAINT a < b LET bad(i) = i in (a, b) GOAL a, b",
    "SECRET a : 1..n, twin : bool LET bad(i) = (i == a) != twin GOAL a",
]
# Each counts them, as `found`.
EXPERIMENTS = [
    "EXPERIMENT test(pool : set of 1..n) LET found = count(bad(i) for i in pool)",
    "EXPERIMENT test(pool[n] : bool) LET found = count(bad(i) and pool[i] for i in 1..n)",
    "EXPERIMENT test(out[n] : 0..1) LET found = sum(bad(i) * (1 - out[i]) for i in 1..n)",
    "EXPERIMENT test(p : set of 1..n) LET found = 2 - count(bad(i) and i not in p for i in 1..n)",
]
WEIGHINGS = [
    "EXPERIMENT weigh(side[n] : -1..1) REQUIRE sum(side) == 0 "
    "LET found = sum(side[i] for i in 1..n if bad(i))",
    "EXPERIMENT weigh(pool : set of 1..n, least : 1..2) "
    "LET found = count(bad(i) for i in pool) >= least",
]
# Most of these spoil the symmetry of some items, and no other.
TWISTS = [
    "",
    "CONSTRAINT not (bad(1) and bad(2))",
    "WEIGHT 3 bad(2)",
    "GOAL bad(1), bad(2)",
    "GOAL i in 1..n : bad(i)",
    "SECRET twin : bool GOAL [bad(i) for i in 1..n]",
    "SECRET sign : bool EXPERIMENT look(pool : set of 1..n) OBSERVE sign and size(pool) >= 0",
    "EXPERIMENT accuse(c : 1..n) OBSERVE bad(c) COST 2",
    "EXPERIMENT accuse(c : 2..n) OBSERVE bad(c)",
    "EXPERIMENT accuse(c, d : 2..n) REQUIRE c < d OBSERVE bad(c) and not bad(d)",
    "EXPERIMENT accuse(c : 2..n) REQUIRE c != 3 OBSERVE bad(c)",
    "EXPERIMENT first OBSERVE bad(1)",
    "EXPERIMENT odd(pool : set of 1..n) OBSERVE any(bad(i) and i != 3 for i in pool)",
]
ENDS = ["OBSERVE found", "OBSERVE found > 0", "OBSERVE found FINAL found == 0"]


def spelled(n, secret, experiment, twist="", end=ENDS[0]):
    return f"PARAM n = {n}\n{secret}\n{twist}\n{experiment}\n{end}"


def pools_text(seed):
    rng = Random(seed)
    parts = map(rng.choice, (SECRETS, EXPERIMENTS + WEIGHINGS, TWISTS, ENDS[:1] + ENDS))
    return spelled(rng.randint(3, 4), *parts)


def twins_text(seed):
    rng = Random(seed)
    secret, experiment = TWINS[seed % len(TWINS)], rng.choice(EXPERIMENTS + WEIGHINGS[:1])
    return spelled(rng.randint(3, 4), secret, experiment, end=rng.choice(ENDS[:2]))


def verbose_text(seed):
    """A random table whose every experiment has several names, and outcomes of its own."""
    rng = Random(seed)
    secrets, tests = rng.randint(4, 7), rng.randint(3, 5)
    table = [[rng.randrange(3) for _ in range(tests)] for _ in range(secrets)]
    lines = [f"LET table = {table} SECRET x : 1..{secrets}"]
    lines += rng.choice([[], ["WEIGHT x true"], ["GOAL (x % 3)"]])
    lines += [f"EXPERIMENT ask(t : 1..{tests}, name : 0..2) LET cell = table[x][t]"]
    # The third name sometimes gives another partition, or other final outcomes.
    other = rng.choice(["cell", "cell", "if name == 2 and t == 1 then x % 3 else cell"])
    lines += [f"OBSERVE {rng.choice([3, 40])} * (3 * t + name) + (({other}) + name) % 3"]
    lines += rng.choice([[], ["FINAL cell > 0"], ["FINAL cell != name"]])
    lines += rng.choice([[], [], ["LATER ask(u, n) : n != name or u == t"]])
    if rng.random() < 0.4:
        lines += [f"EXPERIMENT again(t : 1..{tests}) OBSERVE table[x][t] COST {rng.randint(1, 2)}"]
    return "\n".join(lines)


ON_A_LINE = [
    "",
    "  COST 1 + (x < g)",
    "  COST 1 + g % 3",
    "  REQUIRE left > 0\n  NEXT left = left - (x < g)",
    "  LATER ask(h, f) : outcome > 0 or f != e",
]


def line_text(seed):
    """Questions about a number on a line; some games end on a guess, or have a state."""
    rng = Random(seed)
    n, extra = rng.randint(3, 8), rng.choice(ON_A_LINE)
    shuffled = Random(-seed).sample(range(1, n + 1), n)
    lines = [f"SECRET x : {shuffled}" if seed % 3 == 2 else f"SECRET x : 1..{n}"]
    lines += rng.choice([[], [], ["WEIGHT (1 + (x * 7) % 5) true"]])
    lines += rng.choice([[], [], ["GOAL (x / 2)"], [f"GOAL y in 1..{n} : abs(x - y) <= 1"]])
    lines += [f"STATE left : 0..2 = {rng.randint(0, 2)}"] if "left" in extra else []
    lines += [f"EXPERIMENT ask(g : 1..{n}, e : 1..2)"]
    lines += [f"  REQUIRE g != {rng.randint(1, n)}"] if rng.random() < 0.2 else []
    lines += ["  OBSERVE (x >= g) + (x > g)" if rng.random() < 0.5 else "  OBSERVE 2 * (x >= g)"]
    lines += ["  FINAL x == g"] if rng.random() < 0.4 else []
    lines += [extra.replace("(x < g)", "(outcome == 0)")]
    if "left" in extra and rng.random() < 0.6:
        lines += ["EXPERIMENT buy", "  OBSERVE true", f"  COST {rng.randint(0, 2)}"]
        lines += ["  FINAL false"] if "  FINAL x == g" in lines else []
        lines += ["  NEXT left = (left + 1) % 3"]
    return "\n".join(lines)


SHOTS = [
    "STATE hit : set of 1..n = {} EXPERIMENT shoot(c : 1..n) REQUIRE c not in hit "
    "OBSERVE c in ship NEXT hit = hit + {c} if outcome FINAL outcome and size(hit) == 1",
    "STATE shot[n] : bool = false, hits : 0..2 = 0 EXPERIMENT shoot(c : 1..n) "
    "REQUIRE not shot[c] and hits < 2 OBSERVE c in ship NEXT shot[c] = true "
    "NEXT hits = hits + outcome FINAL outcome and hits == 1",
    "STATE hits : 0..2 = 0 EXPERIMENT shoot(c : 1..n) REQUIRE hits < 2 OBSERVE c in ship "
    "NEXT hits = hits + outcome FINAL outcome and hits == 1 LATER shoot(d) : d != c",
    "STATE shot : set of 1..n = {} EXPERIMENT shoot(c : 1..n) OBSERVE c in ship "
    "NEXT shot = shot + {c} FINAL all(d in shot or d == c for d in ship)",
    "STATE misses : 0..3 = 0 EXPERIMENT shoot(c : 1..n) REQUIRE misses < 3 OBSERVE c in ship "
    "NEXT misses = misses + (not outcome)",
]


def ships_text(seed):
    """A ship lies on two of a few cells. The state ends the play, or limits it."""
    rng = Random(seed)
    n = rng.randint(4, 5)
    ships = rng.sample(list(combinations(range(1, n + 1), 2)), rng.randint(3, 6))
    stakes = ["", "", "WEIGHT (ship[1]) true", "GOAL ship[1]", "GOAL c in 1..n : c in ship"]
    cost = rng.choice(["", "", "COST 2", "COST 1 + c % 2"])
    return f"PARAM n = {n} SECRET ship : {ships}\n{rng.choice(stakes)}\n{rng.choice(SHOTS)}\n{cost}"


# Tables with symmetries that their formulas hide. The cells are 0..n - 1.
BOARDS = [
    "SECRET x : 0..n - 1 EXPERIMENT look(c : 0..n - 1) OBSERVE (c - x + n) % n < 2",
    "SECRET x : 0..n - 1 EXPERIMENT look(c : 0..n - 1) OBSERVE abs(c - x) < 1",
    "SECRET x : 0..n - 1 EXPERIMENT look(c : 0..n - 1) OBSERVE abs(c - x)",
    "SECRET a, b : 0..n - 1 CONSTRAINT a < b EXPERIMENT look(c : 0..n - 1) OBSERVE c in (a, b)",
]
# A state, and what looking does. Each keeps some of those symmetries, and not all.
SEQUELS = [
    ("STATE seen : set of 0..n - 1 = {}", "REQUIRE c not in seen NEXT seen = seen + {c}"),
    ("STATE seen : set of 0..n - 1 = {}", "COST size(seen) NEXT seen = seen + {c} if outcome > 0"),
    ("STATE seen : set of 0..n - 1 = {1}", "COST 1 + 2 * (c in seen) NEXT seen = {c}"),
    ("STATE seen : set of 0..n - 1 = {}", "COST 1 + ((c + 1) % n in seen) NEXT seen = seen + {c}"),
    ("STATE seen : set of 0..n - 1 = {}", "COST 1 + 3 * (0 in seen) NEXT seen = seen + {c}"),
    ("STATE on[0..n - 1] : bool = true", "COST 1 + on[n - 1 - c] NEXT on[c] = not on[c]"),
    ("STATE last : 0..n = n", "REQUIRE last == n or (c - last) % 2 == 1 NEXT last = c"),
    ("STATE last : 0..n = n", "COST if last == n then 1 else abs(c - last) NEXT last = c"),
    ("STATE last : 0..n - 1 = 0", "COST (c - last + n) % n NEXT last = c"),
    ("STATE last : 0..n = n", "COST 1 + 2 * (c < last) NEXT last = c if outcome > 0"),
    ("STATE left : 0..2 = 2", "REQUIRE left > 0 NEXT left = left - (outcome > 0)"),
    ("STATE left : 0..99 = 3", "REQUIRE left > c % 2 NEXT left = left - 1"),
    ("STATE hits : 0..1 = 0", "NEXT hits = 1 if outcome > 0 FINAL hits == 1"),
    ("", "COST outcome"),
    ("", "COST 1 + c % 2 * outcome"),
    ("", "LATER look(d) : d != c"),
    ("", "LATER look(d) : d != (c + 1) % n or outcome > 0"),
    ("", "LATER look(d) : d > c or outcome == 0"),
]


def board_text(seed):
    rng = Random(seed)
    state, sequel = SEQUELS[seed % len(SEQUELS)]
    stakes = rng.choice(["", "", "", "WEIGHT 2 x % 2 == 0", "GOAL (x / 2)"])
    board = rng.choice(BOARDS[:3] if stakes else BOARDS).replace("EXP", f"{stakes} EXP")
    rule = rng.choice([later for _, later in SEQUELS[-3:]] + [""] * 9) if state else ""
    return f"PARAM n = {rng.randint(3, 4)}\n{state}\n{board}\n{sequel}\n{rule}"


# A state, and what guessing does.
TURNS = [
    ("STATE left : 0..4 = {k}", "REQUIRE left > 0 NEXT left = left - 1"),
    ("STATE left : 0..4 = {k}", "REQUIRE left > 0 NEXT left = left - (0 < outcome < 2)"),
    ("STATE left : 0..4 = {k}", "REQUIRE left > 0 or g % 2 == 0 NEXT left = max(left - 1, 0)"),
    ("STATE side : 0..1 = 0", "REQUIRE g % 2 == side or g == 1 NEXT side = 1 - side"),
    ("STATE last : 0..n = 0", "REQUIRE abs(g - last) <= {k} NEXT last = g"),
    ("STATE last : 0..n = 0", "COST 1 + 2 * (g < last) NEXT last = g"),
    ("STATE turn : 1..3 = 1", "COST turn NEXT turn = min(turn + 1, 3)"),
    ("", "COST 1 + g % {k}"),
    ("", "COST 1 + (outcome == 0)"),
    ("", "COST 2 - (outcome == 0)"),
]
HINTS = [
    "",
    "",
    "EXPERIMENT hint(m : 2..3) OBSERVE x % m FINAL false",
    "STATE hints : 0..1 = 1 EXPERIMENT hint(m : 2..4) REQUIRE hints > 0 OBSERVE x % m FINAL false "
    "NEXT hints = 0",
    "STATE key : bool = false EXPERIMENT buy OBSERVE 0 FINAL false NEXT key = true "
    "EXPERIMENT hint REQUIRE key OBSERVE x FINAL false NEXT key = false",
]


def guess_text(seed):
    """A random table in which each secret has its guess, with a state or costs that vary."""
    rng = Random(seed)
    n, k = rng.randint(3, 7), rng.randint(2, 4)
    table = [[rng.randint(1, k) * (x != g) for g in range(n)] for x in range(n)]
    state, turn = (text.format(k=rng.randint(2, 4)) for text in TURNS[seed % len(TURNS)])
    lines = [f"PARAM n = {n} LET table = {table} SECRET x : 1..n", state]
    lines += [rng.choice(["", "", "", "WEIGHT x true"]), rng.choice(HINTS)]
    lines += ["EXPERIMENT guess(g : 1..n) OBSERVE table[x][g]", turn]
    lines += [rng.choice(["FINAL outcome == 0"] * 4 + ["FINAL outcome < 2"])]
    lines += [rng.choice([""] * 4 + ["LATER guess(h) : table[h][g] == outcome or h == 1"])]
    return "\n".join(lines)


def fields_text(seed):
    """The values of each field can be renamed by themselves, unless a twist ties them."""
    rng = Random(seed)
    twist = rng.choice(["", "", "WEIGHT 2 x[1] == 1", "GOAL x[1]", "CONSTRAINT x[1] != x[2]"])
    told = rng.choice(["count(x[i] == g[i] for i in 1..2)", "x[1] == g[1], x[2] == g[2]"])
    turn = rng.choice(["", "", "COST 1 + (g[1] == g[2])", "REQUIRE left > 0 NEXT left = left - 1"])
    lines = [f"PARAM n = {rng.randint(2, 3)} SECRET x[2] : 1..n {twist}"]
    lines += [f"STATE left : 0..5 = {rng.randint(2, 5)}"] if "left" in turn else []
    lines += [f"EXPERIMENT guess(g[2] : 1..n) OBSERVE {told} {turn}"]
    return "\n".join(lines + rng.choice([[], ["FINAL x == g"]]))


def spelled_text(seed):
    makers = (
        pools_text,
        verbose_text,
        line_text,
        ships_text,
        board_text,
        guess_text,
        fields_text,
        twins_text,
    )
    return makers[seed % len(makers)](seed // len(makers))
