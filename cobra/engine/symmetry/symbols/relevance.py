"""For which secrets the role of a symbol may change the outcome."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.secrets import Secrets
from cobra.engine.symmetry.invariants import answers
from cobra.engine.symmetry.symbols.roles import RoleLayout
from cobra.model import build
from cobra.model.formula import PARAMS, Formula, Op, Term, walk


def _conditions(term: Term) -> Iterator[Formula]:
    """For each argument, a formula on the secret without which the term ignores it."""
    known = [arg for arg in term.args if not arg.reads & PARAMS]
    condition = build.TRUE
    if term.op is Op.SELECT and known and known[0] is term.args[0]:
        yield from (build.equal(known[0], build.const(p)) for p in range(-1, len(term.args) - 1))
        return
    if term.op is Op.SELECT and len(known) == len(term.args) - 1:
        options = dict.fromkeys(known)
        condition = build.negate(build.all_of(build.equal(known[0], other) for other in options))
    elif term.op is Op.AND:
        condition = build.all_of(known)
    elif term.op is Op.OR:
        condition = build.negate(build.any_of(known))
    elif term.op is Op.MUL and known:
        condition = build.negate(build.equal(known[0], build.FALSE))
    yield from (condition for _ in term.args)


def matters(layout: RoleLayout, secrets: Secrets) -> Array:
    """A row for each secret and a column for each symbol; false only if its role is ignored."""
    kind, roots = layout.kind, answers(layout.kind)
    edges = [
        (term, arg, condition)
        for term in reversed(walk(roots))
        if term.reads & PARAMS
        for arg, condition in zip(term.args, _conditions(term), strict=False)
        if arg.reads & PARAMS
    ]
    conditions = list({condition: None for _, _, condition in edges})
    # A set of secrets is the bits of one number.
    holds = dict(zip(conditions, map(_as_bits, secrets.values(conditions)), strict=True))
    read: dict[Term, int] = defaultdict(int, dict.fromkeys(roots, 2 ** len(secrets) - 1))
    for term, arg, condition in edges:
        read[arg] |= read[term] & holds[condition]
    found = np.zeros((len(secrets), layout.slots.shape[1]), bool)
    for (_, symbol), slot in np.ndenumerate(layout.slots):
        leaf = build.param(int(slot), kind.slot_sizes[slot])
        found[:, symbol] |= _as_flags(read[leaf], len(secrets))
    return found


def _as_bits(flags: Array) -> int:
    return int.from_bytes(np.packbits(flags != 0, bitorder="little").tobytes(), "little")


def _as_flags(bits: int, count: int) -> Array:
    packed = np.frombuffer(bits.to_bytes(count // 8 + 1, "little"), np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little").astype(bool)
