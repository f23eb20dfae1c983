"""Small seeded games, built directly on the model: at most 24 secrets and about 100 experiments.

Every family is called as `family(seed, finals=None, weights=False, costs=False, rules=False)`.
`finals` is one of `FINALS`, or None to leave it to the seed. Every game has a secret, and all but
those of `possibly_ill_formed` are well-formed. Most can be solved.
"""

from dataclasses import replace
from functools import wraps
from itertools import combinations, pairwise
from random import Random

from cobra.model import build as b
from cobra.model.declaration import Declaration, cell_sizes
from cobra.model.experiment import ExperimentType, Observation, Outcome, Rule
from cobra.model.formula import Op, walk
from cobra.model.game import Factor, Game
from tests.support import brute_force

# Which experiments give a secret a final outcome: every one (there is no FINAL), exactly one,
# several, ones that are final for other secrets too, or for one secret none at all.
FINALS = ("none", "unique", "several", "shared", "missing")
MOST_SECRETS = 24


def cells(leaf, declarations):
    """The terms for the cells of these declarations; `leaf` is `field`, `param` or `later`."""
    return [leaf(number, size) for number, size in enumerate(cell_sizes(declarations))]


def array(name, length, size):
    return Declaration(name, "value", range(size), (range(length),))


def is_value(term, value):
    return b.equal(term, b.const(value))


def are_values(terms, values):
    return b.all_of(is_value(term, value) for term, value in zip(terms, values, strict=True))


def differ(left, right):
    return b.negate(b.equal(left, right))


def distinct(terms):
    return b.all_of(differ(left, right) for left, right in combinations(terms, 2))


def ascending(terms):
    return b.all_of(b.at_most(left, right) for left, right in pairwise(terms))


def random_term(rng, leaves, depth):
    """An integer term; its parts may be negative or far above 255."""
    if depth <= 0:
        return rng.choice(leaves) if rng.random() < 0.85 else b.const(rng.randint(-3, 5))
    args = [random_term(rng, leaves, depth - rng.randint(1, 2)) for _ in range(rng.randint(2, 3))]
    match rng.randrange(7):
        case 0:
            return b.total(args)
        case 1:
            factors = [rng.choice((-300, -2, -1, 1, 2, 3, 130)) for _ in args]
            return b.linear(zip(factors, args, strict=True), rng.randint(-4, 4))
        case 2:
            product = b.times(args[0], args[1])
            return product if product.hi - product.lo < 10**6 else args[0]
        case 3:
            return b.minimum(args)
        case 4:
            return b.maximum(args)
        case 5:
            index = rng.choice([*leaves, b.total(rng.choices(leaves, k=2))])
            options = [random_term(rng, leaves, depth - 2) for _ in range(index.hi + 1)]
            return b.select(index, options)
    return random_formula(rng, leaves, depth)


def random_formula(rng, leaves, depth):
    if depth <= 0:
        leaf = rng.choice(leaves)
        return is_value(leaf, rng.randint(leaf.lo, leaf.hi))
    choice = rng.randrange(6)
    if choice < 2:
        compare = (b.equal, b.at_most)[choice]
        return compare(random_term(rng, leaves, depth - 1), random_term(rng, leaves, depth - 2))
    args = [random_formula(rng, leaves, depth - rng.randint(1, 2)) for _ in range(3)]
    if choice == 2:
        return b.negate(args[0])
    if choice == 3:
        return b.select(args[0], args[1:])
    return (b.all_of, b.any_of)[choice - 4](args[: rng.randint(2, 3)])


def _type(rng, name, parameters, requirement, terms, final, listed=None):
    """A type that reports `terms`, as observations or (always if `listed`) as listed outcomes."""
    few = len(terms) == 1 and terms[0].hi - terms[0].lo < 5
    if not few or not (listed or rng.random() < 0.5):
        observations = tuple(map(Observation, terms))
        return ExperimentType(name, parameters, requirement, (), observations, final)
    outcomes = [
        Outcome(f"{value}{mark}", b.all_of((is_value(terms[0], value), when)), when is final)
        for value in range(terms[0].lo, terms[0].hi + 1)
        for mark, when in (("", final), ("x", b.negate(final)))
        if when is not b.FALSE
    ]
    return ExperimentType(name, parameters, requirement, tuple(outcomes))


def _restrict_finals(kind, condition):
    """The same type, but an outcome is final only where `condition` holds too."""
    if not kind.outcomes:
        return replace(kind, final_when=b.all_of((kind.final_when, condition)))
    outcomes = [outcome for outcome in kind.outcomes if not outcome.final]
    for outcome in kind.outcomes:
        if outcome.final:
            kept, lost = (b.all_of((outcome.formula, c)) for c in (condition, b.negate(condition)))
            outcomes += [Outcome(outcome.name, kept), Outcome(outcome.name + "-", lost, False)]
    return replace(kind, outcomes=tuple(outcomes))


def _other_than_a_secret(rng, game):
    secret = rng.choice(brute_force.secrets(game))
    return b.negate(are_values(cells(b.field, game.unknowns), secret))


def _random_weight(rng, game):
    fields = cells(b.field, game.unknowns)
    if rng.random() < 0.5:  # keeps the symmetries that permute fields
        return b.total([is_value(field, 1) for field in fields], 1)
    return b.select(random_formula(rng, fields, 1), (b.TRUE, b.const(rng.randint(2, 7))))


def _with_rule(rng, kind, types):
    target = kind if rng.random() < 0.7 else rng.choice(types)
    played, later = cells(b.param, kind.parameters), cells(b.later, target.parameters)
    heard = b.total([kind.heard(0)], -kind.observed[0].lo)
    agreed = b.total(b.equal(p, q) for p, q in zip(played, later, strict=False))
    choices = [b.negate(is_value(heard, 0))] if len(types) > 1 else []
    if played and later:
        choices += [
            b.at_most(b.minimum((heard, b.const(len(later) - 1))), agreed),  # like a hard mode
            b.implies(is_value(heard, 0), b.at_most(agreed, b.const(len(later) // 2))),
            b.implies(is_value(heard, 1), differ(later[-1], played[0])),
            b.any_of(random_formula(rng, [b.minimum((heard, b.TRUE)), *later], 1) for _ in "ab"),
        ]
    return replace(kind, rules=(Rule(target.name, rng.choice(choices or [b.TRUE])),))


def _family(make):
    """Turns `make(rng, finals) -> Game` into a family with the common options."""

    @wraps(make)
    def family(seed, *, finals=None, weights=False, costs=False, rules=False):
        rng = Random(f"{make.__name__} {seed}")
        finals = finals or rng.choices(FINALS, (8, 5, 3, 3, 1))[0]
        game = make(rng, finals)
        types = game.types
        if finals == "missing":
            others = _other_than_a_secret(rng, game)
            types = [_restrict_finals(kind, others) for kind in types]
        if costs:
            types = [replace(kind, cost=rng.randint(1, 4)) for kind in types]
        if weights:
            extra = [_random_weight(rng, game) for _ in range(rng.randint(1, 2))]
            game = replace(game, factors=(*game.factors, *map(Factor.whole, extra)))
        if rules:
            types = [_with_rule(rng, kind, types) for kind in types]
        return replace(game, name=f"{make.__name__}-{seed}", types=tuple(types))

    return family


@_family
def formulas(rng, finals):
    """No structure at all: random terms over Boolean and valued fields."""
    sizes = rng.choice(
        ((2, 2, 2), (2, 2, 2, 2), (3, 4), (2, 3, 3), (2, 5), (2, 2, 3), (7,), (1, 6))
    )
    unknowns = tuple(
        Declaration(f"x{i}") if size == 2 else Declaration(f"x{i}", "value", range(1, size + 1))
        for i, size in enumerate(sizes)
    )
    fields = cells(b.field, unknowns)
    game = Game("", unknowns, b.any_of(random_formula(rng, fields, 2) for _ in "ab"), ())
    if len(brute_force.secrets(game)) < 3:
        game = replace(game, constraint=b.TRUE)
    plain = b.TRUE if finals == "none" else b.FALSE
    types = [_random_type(rng, f"ask{i}", fields, plain) for i in range(rng.randint(1, 3))]
    secrets = brute_force.secrets(game)
    if finals != "none" or brute_force.classes(replace(game, types=tuple(types))) < len(secrets):
        types.insert(rng.randint(0, len(types)), _claim(rng, fields, secrets, finals))
    return replace(game, types=tuple(types))


def _random_type(rng, name, fields, final):
    parameters = tuple(
        Declaration(f"p{i}", "value", "abcd"[: rng.randint(2, 4)]) for i in range(rng.randint(0, 2))
    )
    slots = cells(b.param, parameters)
    requirement = b.TRUE
    if slots and rng.random() < 0.5:
        requirement = b.any_of((is_value(slots[0], 1), random_formula(rng, slots, 2)))
    leaves = fields + slots
    match rng.randrange(4):
        case 0:
            terms = [random_formula(rng, leaves, 3)]
        case 1:
            terms = [b.total(random_formula(rng, leaves, 2) for _ in range(3))]
        case 2:
            terms = [random_term(rng, leaves, 3)]
        case _:  # more than 256 outcome codes
            wide = b.linear([(300, random_formula(rng, leaves, 2))], -7)
            terms = [wide, random_term(rng, leaves, 1)]
    return _type(rng, name, parameters, requirement, terms, final)


def _claim(rng, fields, secrets, finals):
    """Names a secret from a table, as a word list does."""
    rows = secrets + (rng.choices(secrets, k=3) if finals == "several" else [])
    rng.shuffle(rows)
    row = b.param(0, len(rows))
    same = [b.equal(f, b.select(row, [b.const(r[i]) for r in rows])) for i, f in enumerate(fields)]
    hit = b.all_of(same)
    final = {"none": b.TRUE, "shared": same[-1]}.get(finals, hit)
    parameters = (Declaration("row", "value", range(len(rows))),)
    # Bare yes-or-no answers reach every subset of the secrets: too many for brute force.
    told = hit if len(secrets) <= 8 and rng.random() < 0.6 else b.total(same)
    return _type(rng, "claim", parameters, b.TRUE, [told], final)


@_family
def core(rng, finals):
    """The core layer: Boolean variables, a mapping, and distinct or sorted parameters."""
    style = rng.choice(("coins", "coins", "ordered", "counted"))
    count = rng.choice((3, 4, 4, 4, 5) if style == "coins" else (3, 4, 5))
    symbols = "ABCDE"[:count]
    names = [f"x{i}" for i in range(count)] + ["y"] * (style == "coins")
    unknowns = tuple(map(Declaration, names))
    fields = cells(b.field, unknowns)
    marked = 1 if style == "coins" else rng.randint(1, 2)
    compare = b.at_most if style != "coins" and rng.random() < 0.3 else b.equal
    constraint = compare(b.total(fields[:count]), b.const(marked))
    plain = b.TRUE if finals == "none" else b.FALSE

    def mapped(length):
        parameters = (Declaration("p", "value", symbols, (range(length),)),)
        slots = cells(b.param, parameters)
        return parameters, slots, [b.select(slot, fields[:count]) for slot in slots]

    types = []
    for m in range(1, count // 2 + 1 if style == "coins" else 3):
        parameters, slots, x = mapped(2 * m if style == "coins" else m + 1)
        demands = [distinct(slots)] if style == "coins" or rng.random() < 0.6 else []
        if style == "coins":  # each pan is commutative, and the pans can be exchanged
            demands += [ascending(slots[:m]), ascending(slots[m:])]
            demands += [ascending([slots[0], slots[m]])] * (rng.random() < 0.7)
            left, right, heavy = b.any_of(x[:m]), b.any_of(x[m:]), fields[-1]
            tips = [b.select(heavy, pans) for pans in ((left, right), (right, left))]
            outcomes = zip("<>=", (*tips, b.negate(b.any_of(x))), strict=True)
            listed = tuple(Outcome(name, formula, finals == "none") for name, formula in outcomes)
            types.append(ExperimentType(f"weigh{m}", parameters, b.all_of(demands), listed))
            continue
        # In the "ordered" style the first parameter is special, so sorting loses experiments.
        term = b.total([*x, x[0]] if style == "ordered" else x)
        demands.append(ascending(slots if rng.random() < 0.7 else slots[1:]))
        types.append(_type(rng, f"test{m}", parameters, b.all_of(demands), [term], plain, True))
    if finals != "none":
        parameters, slots, x = mapped(marked)
        hit = b.all_of(x) if finals != "shared" else b.any_of(x)
        if compare is b.at_most:
            hit = b.any_of((hit, b.negate(b.any_of(fields))))
        order = b.TRUE if finals == "several" else ascending(slots)
        exact = style == "coins" and finals != "shared"
        for sign in (fields[-1], b.negate(fields[-1])) if exact else (b.TRUE,):
            named = b.all_of((hit, sign))
            demand = order if compare is b.at_most else b.all_of((order, distinct(slots)))
            types.append(_type(rng, f"name{len(types)}", parameters, demand, [named], named, True))
        if finals == "several" and marked == 1:
            types.append(replace(types[-1], name="again"))
    return Game("", unknowns, constraint, tuple(types))


def pegs_game(pegs, colors):
    """Mastermind itself, at any size."""
    unknowns, parameters = (array("code", pegs, colors),), (array("g", pegs, colors),)
    code, guess = cells(b.field, unknowns), cells(b.param, parameters)
    black = b.total(map(b.equal, code, guess))
    shared = b.total(
        b.minimum(b.total(is_value(peg, color) for peg in row) for row in (code, guess))
        for color in range(colors)
    )
    white = b.linear([(1, shared), (-1, black)])
    observations = (Observation(black), Observation(white))
    kind = ExperimentType("guess", parameters, b.TRUE, (), observations, is_value(black, pegs))
    return Game(f"pegs-{pegs}x{colors}", unknowns, b.TRUE, (kind,))


@_family
def pegs(rng, finals):
    """Like Mastermind: valued fields compared with parameters."""
    length, colors = rng.choice(((2, 2), (2, 3), (2, 4), (3, 2), (4, 2), (1, 5), (3, 3), (2, 5)))
    game = pegs_game(length, colors)
    (kind,) = game.types
    code, guess = cells(b.field, game.unknowns), cells(b.param, kind.parameters)
    repeats = colors**length <= MOST_SECRETS and (colors <= length or rng.random() < 0.7)
    requirement = b.TRUE if repeats or rng.random() < 0.5 else distinct(guess)
    terms = [observation.term for observation in kind.observations][: rng.randint(1, 2)]
    reverse = b.all_of(map(b.equal, code, reversed(guess)))
    final = {
        "none": b.TRUE,
        "shared": b.at_most(b.const(max(1, length - 1)), terms[0]),
        "several": b.any_of((kind.final, reverse)),
    }.get(finals, kind.final)
    types = [_type(rng, "guess", kind.parameters, requirement, terms, final)]
    if length > 1 and rng.random() < 0.3:
        place = (Declaration("place", "value", range(length)),)
        seen = b.select(b.param(0, length), code)
        types.append(_type(rng, "peek", place, b.TRUE, [seen], b.const(finals == "none")))
    return Game("", game.unknowns, b.TRUE if repeats else distinct(code), tuple(types))


@_family
def subsets(rng, finals):
    """Parameters that are sets, or arrays of small counts."""
    style = rng.choice(("balance", "balance", "pool", "member", "counts"))
    return {"balance": _balance, "counts": _counts}.get(style, _pool)(rng, finals, style)


def _balance(rng, finals, _style):
    coins, spare = rng.choice(((3, 0), (4, 0), (5, 0), (2, 1), (3, 1), (4, 1), (3, 2)))
    fake = Declaration("fake", "value", range(coins))
    unknowns = (fake, Declaration("heavy")) if rng.random() < 0.6 else (fake,)
    index, heavy = [*cells(b.field, unknowns), b.FALSE][:2]
    parameters = tuple(Declaration(pan, "set", range(coins + spare)) for pan in ("left", "right"))
    slots = cells(b.param, parameters)
    left, right = slots[: coins + spare], slots[coins + spare :]
    demands = [b.negate(b.all_of(pair)) for pair in zip(left, right, strict=True)]
    demands.append(b.equal(b.total(left), b.total(right)))
    if rng.random() < 0.3:
        demands.append(b.at_most(b.total(left), b.TRUE))
    pans = b.select(index, left), b.select(index, right)
    tilt = b.linear([(1, b.select(heavy, pans)), (-1, b.select(heavy, pans[::-1]))])
    alone = b.all_of((pans[0], is_value(b.total(left), 1)))
    final = {"none": b.TRUE, "several": alone, "shared": pans[0]}.get(finals, b.FALSE)
    types = [_type(rng, "weigh", parameters, b.all_of(demands), [tilt], final)]
    if final is b.FALSE:
        hit = b.all_of(map(b.equal, cells(b.field, unknowns), cells(b.param, unknowns)))
        types.append(_type(rng, "name", unknowns, b.TRUE, [hit], hit))
    return Game("", unknowns, b.TRUE, tuple(types))


def _pool(rng, finals, style):
    items = rng.randint(3, 5)
    parameters = (Declaration("pool", "set", range(items + (rng.random() < 0.3))),)
    pool = cells(b.param, parameters)
    if style == "member":
        unknowns, constraint = (Declaration("x", "value", range(items)),), b.TRUE
        found, size = b.select(b.field(0, items), pool), b.TRUE
    else:
        unknowns = (Declaration("bad", "set", range(items)),)
        bad = cells(b.field, unknowns)
        size = b.total(bad)
        constraint = rng.choice((b.equal, b.at_most))(size, b.const(rng.randint(1, 2)))
        found = b.total(b.all_of(pair) for pair in zip(bad, pool, strict=False))
    covered = b.equal(found, size)
    final = {
        "none": b.TRUE,
        "shared": covered,
        "several": b.all_of((covered, b.at_most(b.total(pool), b.total([size], 1)))),
    }.get(finals, b.all_of((covered, b.equal(b.total(pool), size))))
    requirement = b.at_most(b.total(pool), b.const(rng.randint(2, len(pool))))
    term = rng.choice((found, b.minimum((found, b.TRUE))))
    kind = _type(rng, "test", parameters, requirement, [term], final)
    return Game("", unknowns, constraint, (kind,))


def _counts(rng, finals, _style):
    bags, most = rng.choice(((2, 3), (3, 2), (3, 3), (4, 2), (4, 3)))
    unknowns = (Declaration("fake", "bool", shape=(range(bags),)),)
    parameters = (array("take", bags, most + 1),)
    fake, take = cells(b.field, unknowns), cells(b.param, parameters)
    found = b.total(map(b.times, fake, take))
    all_fake = b.equal(found, b.total(take))
    capacity = most if finals in ("none", "shared") else max(most, bags)
    final = {
        "none": b.TRUE,
        "shared": all_fake,
        "several": b.all_of(map(b.equal, fake, (b.minimum((t, b.TRUE)) for t in take))),
    }.get(finals, b.all_of(map(b.equal, fake, take)))
    requirement = b.at_most(b.total(take), b.const(capacity))
    return Game(
        "", unknowns, b.TRUE, (_type(rng, "weigh", parameters, requirement, [found], final),)
    )


@_family
def nearly_symmetric(rng, finals):
    """A symmetric game with one small flaw, which a symmetry detector must not overlook."""
    family = rng.choice((core, pegs, subsets))
    game = family(rng.getrandbits(32), finals="unique" if finals == "missing" else finals)
    flaw = rng.choice(("secret", "experiment", "formula", "final", "weight", "cost"))
    if flaw == "secret":
        return replace(
            game, constraint=b.all_of((game.constraint, _other_than_a_secret(rng, game)))
        )
    if flaw == "weight":
        weight = b.select(_other_than_a_secret(rng, game), (b.const(rng.randint(2, 9)), b.TRUE))
        return replace(game, factors=(Factor.whole(weight),))
    # An early experiment is likely to be the representative of its class.
    experiments = brute_force.experiments(game)
    experiment = rng.choice(experiments[: rng.choice((4, len(experiments)))])
    kind = experiment.type
    slots = cells(b.param, kind.parameters)
    slot = rng.randrange(len(slots))
    special = is_value(slots[slot], experiment.params[slot])

    def only(condition):
        return replace(kind, requirement=b.all_of((kind.requirement, condition)))

    if flaw == "experiment":
        changed = [only(b.negate(are_values(slots, experiment.params)))]
    elif flaw == "cost":
        changed = [replace(only(special), name="dear", cost=2), only(b.negate(special))]
    elif flaw == "final" and finals in ("several", "shared"):
        changed = [_restrict_finals(kind, b.negate(special))]
    elif flaw == "final" and finals != "none":
        changed = [_widen_finals(kind, special)]
    else:
        changed = [_misread(rng, kind, special)]
    place = game.types.index(kind)
    return replace(game, types=(*game.types[:place], *changed, *game.types[place + 1 :]))


def _widen_finals(kind, special):
    observations = kind.observations or (Observation(kind.observed[0]),)
    final = b.any_of((kind.final, special))
    return replace(kind, outcomes=(), observations=observations, final_when=final)


def _misread(rng, kind, special):
    """With the special symbol, one field reads as 0. All formulas agree, so one outcome holds."""
    old = [o.formula for o in kind.outcomes] or [o.term for o in kind.observations]
    field = rng.choice([term for term in walk(old) if term.op is Op.FIELD])
    new = b.substitute(old, {field: b.select(special, (field, b.FALSE))})
    if not kind.outcomes:
        return replace(kind, observations=tuple(map(Observation, new)))
    outcomes = (replace(o, formula=f) for o, f in zip(kind.outcomes, new, strict=True))
    return replace(kind, outcomes=tuple(outcomes))


FAMILIES = (formulas, core, pegs, subsets, nearly_symmetric)


def random_game(seed, **options):
    """A game of any family; a third of them are nearly symmetric."""
    mix = (*FAMILIES, nearly_symmetric)
    return mix[seed % len(mix)](seed, **options)


def possibly_ill_formed(seed):
    """A game with one listed outcome widened or narrowed, perhaps only where it cannot matter."""
    rng = Random(f"ill-formed {seed}")
    game = random_game(rng.getrandbits(32))
    while not any(kind.outcomes for kind in game.types):
        game = random_game(rng.getrandbits(32))
    kind = rng.choice([kind for kind in game.types if kind.outcomes])
    leaves = cells(b.field, game.unknowns) + cells(b.param, kind.parameters)
    rare = b.all_of(random_formula(rng, leaves, 0) for _ in range(rng.randint(1, 4)))
    victim = rng.choice(kind.outcomes)
    formula = rng.choice(
        (b.any_of((victim.formula, rare)), b.all_of((victim.formula, b.negate(rare))))
    )
    outcomes = tuple(replace(o, formula=formula) if o is victim else o for o in kind.outcomes)
    types = tuple(replace(k, outcomes=outcomes) if k is kind else k for k in game.types)
    return replace(game, name=f"possibly-ill-formed-{seed}", types=types)
