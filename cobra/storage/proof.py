"""The `proof` of a saved result: arrays of whole numbers, packed. docs/proofs.md has the format."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from cobra.model.game import Game
from cobra.storage.document import DocumentError, member

# Version 2 adds beliefs, covers, prices and bounds past 2^61. Other proofs have version 1.
VERSION = 2
# The kind of a saved result that has a proof and no strategy.
KIND = "bound"
# "existence" takes every cost as 0, so that a bound of 1 says that there is no strategy.
# "success" bounds the weight on which plays fail.
Measure = Literal["average", "worst", "success", "existence"]
# So that memory is in proportion to the file, an array has at most this many numbers for each
# character of its text, beyond the first few.
DENSEST, FEW = 16, 2**18
LONGEST_WORD = 2**12
_ASCENDING, _WIDE = ("members", "available"), ("bounds", "weights")

Numbers = NDArray[Any]


class Lists:
    """Lists of numbers, end to end."""

    def __init__(self, lengths: Numbers, items: Numbers) -> None:
        self.lengths, self.items = lengths.astype(np.int64), items
        self.starts = np.concatenate([[0], np.cumsum(self.lengths)])

    @classmethod
    def of(cls, lists: Iterable[Sequence[int] | Numbers]) -> Lists:
        rows = [np.asarray(row, np.int32) for row in lists]
        return cls(np.array(list(map(len, rows))), np.concatenate([np.empty(0, np.int32), *rows]))

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, number: int) -> Numbers:
        return self.items[self.starts[number] : self.starts[number + 1]]


@dataclass(frozen=True)
class Covers:
    """For each of some secrets, a tree of cases in preorder."""

    secrets: Numbers
    # For each case: 0 for a leaf, or 1 more than the experiment that divides it.
    splits: Numbers
    fineness: Numbers
    rivals: Lists
    # For each item of `rivals`.
    prices: Numbers

    def check_ranges(self, secrets: int, lanes: int) -> None:
        cases = {len(self.splits), len(self.fineness), len(self.rivals)}
        if len(cases) > 1 or len(self.prices) != len(self.rivals.items) or not self.fineness.all():
            raise DocumentError("the arrays of the covers do not fit each other")
        _check_limits(
            secrets=(self.secrets, secrets),
            rivals=(self.rivals.items, secrets),
            splits=(self.splits, lanes + 1),
        )


@dataclass(frozen=True)
class Proof:
    measure: Measure
    by_classes: bool
    by_state: bool
    # For each generator, and then for each further symmetry.
    secret_images: Lists
    point_images: Lists
    products: Lists
    words: Lists
    # For each situation.
    depths: Numbers
    states: Numbers
    available: Lists
    # For each claim.
    bounds: Numbers
    situations: Numbers
    members: Lists
    kept: Lists
    lanes: Lists
    # For each item of `lanes`: the claim that is cited, and the word that moves it.
    cited: Numbers
    by: Numbers
    covers: Covers | None = None
    by_prices: bool = False

    def check_ranges(self, secrets: int, lanes: int, cells: Sequence[int], greatest: int) -> None:
        """Raises `DocumentError` unless every number names something that exists."""
        claims, situations = len(self.bounds), len(self.depths)
        symmetries = len(self.secret_images) + len(self.products)
        if (
            {len(self.situations), len(self.members), len(self.kept), len(self.lanes)} != {claims}
            or len(self.available) != situations
            or not len(self.cited) == len(self.by) == len(self.lanes.items)
            or len(self.states) != situations * len(cells)
        ):
            raise DocumentError("the arrays of the proof do not fit each other, or the game")
        _check_limits(
            bounds=(self.bounds, greatest + 1),
            situations=(self.situations, situations),
            members=(self.members.items, secrets),
            kept=(self.kept.items, symmetries),
            cited=(self.cited, claims),
            by=(self.by, len(self.words)),
            words=(self.words.items, symmetries),
            lanes=(self.lanes.items, 2**31),
            depths=(self.depths, 2**31),
            states=(self.states.reshape(situations, len(cells)), np.array(cells, np.uint64)),
            available=(self.available.items, lanes),
        )
        if self.members.lengths.min() < 1 or self.kept.lengths.max() > symmetries:
            raise DocumentError("a claim of the proof has no secret, or a symmetry twice")


@dataclass(frozen=True)
class BeliefProof:
    measure: Measure
    # That of the start.
    bound: int
    # For each secret and field.
    secrets: Numbers
    symmetries: Lists
    # For each claim; `states` for each cell too, and `weights` for each member or for none.
    bounds: Numbers
    depths: Numbers
    states: Numbers
    members: Lists
    weights: Numbers

    def check_ranges(self, game: Game, greatest: int) -> None:
        claims, sizes, cells = len(self.bounds), game.field_sizes, game.state_sizes
        secrets = len(self.secrets) // len(sizes)
        if (
            {len(self.depths), len(self.members)} != {claims}
            or len(self.states) != claims * len(cells)
            or len(self.secrets) != max(secrets, 1) * len(sizes)
            or not (0 <= self.bound <= greatest and self.members.lengths.all())
        ):
            raise DocumentError("the arrays of the proof do not fit each other, or the game")
        _check_limits(
            secrets=(self.secrets.reshape(secrets, len(sizes)), np.array(sizes, np.uint64)),
            bounds=(self.bounds, greatest + 1),
            depths=(self.depths, 2**31),
            states=(self.states.reshape(claims, len(cells)), np.array(cells, np.uint64)),
            members=(self.members.items, secrets * (game.lies + 1)),
            weights=(self.weights, greatest),
        )


def _check_limits(**limits: tuple[Numbers, int | Numbers]) -> None:
    for name, (numbers, limit) in limits.items():
        if (numbers >= limit).any():
            raise DocumentError(f"{name!r} of the proof has a number that is too large")


def proof_record(proof: Proof | BeliefProof) -> dict[str, Any]:
    if isinstance(proof, BeliefProof):
        return {"version": VERSION, "about": "beliefs", **_record(proof)}
    is_long = int(proof.bounds.max(initial=0)) > 2**61
    is_new = is_long or proof.by_prices or proof.covers is not None
    return {"version": VERSION if is_new else 1, **_record(proof)}


def _record(whole: object) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for name, value in vars(whole).items():
        if isinstance(value, Lists):
            items = _gaps(value) if name in _ASCENDING else value.items
            record[name] = {"lengths": _packed(value.lengths), "items": _packed(items)}
        elif isinstance(value, Covers):
            record[name] = _record(value)
        elif value is not None:
            record[name] = _packed(value) if isinstance(value, np.ndarray) else value
    return record


def proof_of(record: Any) -> Proof | BeliefProof:
    version = member(record, "version", int, "the proof")
    if not 1 <= version <= VERSION:
        raise DocumentError(
            f"the proof has version {version}, and this release reads up to {VERSION}"
        )
    on_beliefs = record.get("about") == "beliefs"
    values: dict[str, Any] = {"measure": member(record, "measure", str, "the proof")}
    own = "success" if on_beliefs else "average"
    if values["measure"] not in (own, "worst", "existence"):
        raise DocumentError(f"the 'measure' of this proof is {own!r}, 'worst' or 'existence'")
    if on_beliefs:
        values["bound"] = member(record, "bound", int, "the proof")
        return BeliefProof(**values, **_arrays(record, BeliefProof))
    values["by_classes"] = member(record, "by_classes", bool, "the proof")
    for name in ("by_state", "by_prices"):
        values[name] = name in record and member(record, name, bool, "the proof")
    if "covers" in record:
        values["covers"] = Covers(**_arrays(member(record, "covers", dict, "the proof"), Covers))
    proof = Proof(**values, **_arrays(record, Proof))
    if max(own.lengths.max(initial=0) for own in (proof.words, proof.products)) > LONGEST_WORD:
        raise DocumentError(f"the proof multiplies more than {LONGEST_WORD:,} symmetries at once")
    return proof


def _arrays(record: object, kind: type[Proof | BeliefProof | Covers]) -> dict[str, Any]:
    arrays: dict[str, Any] = {}
    for name, form in ((f.name, f.type) for f in fields(kind) if f.type in ("Lists", "Numbers")):
        own, where = member(record, name, dict, "the proof"), f"{name!r} of the proof"
        if form == "Numbers":
            arrays[name] = _unpacked(own, where, 16 if name in _WIDE else 8)
        elif name in _ASCENDING:
            arrays[name] = _summed(_lists(own, where), name)
        else:
            arrays[name] = _lists(own, where)
    return arrays


def _gaps(lists: Lists) -> Numbers:
    """How many numbers are skipped before each item, which packs far better than the items."""
    gaps, heads = np.diff(lists.items, prepend=0) - 1, lists.starts[:-1][lists.lengths > 0]
    gaps[heads] = lists.items[heads]
    return gaps


def _summed(gaps: Lists, name: str) -> Lists:
    if gaps.items.max(initial=0) < 2**24:
        sums = np.concatenate([[0], np.cumsum(gaps.items.astype(np.int64) + 1)])
        items = sums[1:] - np.repeat(sums[gaps.starts[:-1]] + 1, gaps.lengths)
        if items.max(initial=0) < 2**24:
            return Lists(gaps.lengths, items.astype(np.int32))
    raise DocumentError(f"{name!r} of the proof has a number that is too large")


def _packed(numbers: Numbers) -> dict[str, Any]:
    if numbers.dtype == object:
        width, raw = 16, b"".join(number.to_bytes(16, "little") for number in numbers)
    else:
        width = np.min_scalar_type(int(numbers.max(initial=0))).itemsize
        raw = numbers.astype(f"<u{width}").tobytes()
    planes = np.frombuffer(raw, np.uint8).reshape(-1, width).T.tobytes()
    data = zlib.compress(planes, 2)
    if len(numbers) > FEW + DENSEST * len(data):
        packer = zlib.compressobj(strategy=zlib.Z_HUFFMAN_ONLY)
        data = packer.compress(planes) + packer.flush()
    return {"count": len(numbers), "width": width, "data": base64.b64encode(data).decode()}


def _unpacked(record: object, where: str, widest: int = 8) -> Numbers:
    count, width = (member(record, key, int, where) for key in ("count", "width"))
    text = member(record, "data", str, where)
    if width not in (1, 2, 4, 8, widest) or not 0 <= count <= FEW + DENSEST * len(text):
        raise DocumentError(f"{where} is oversized: {count:,} numbers of {width} bytes")
    unpacker = zlib.decompressobj()
    try:
        planes = unpacker.decompress(base64.b64decode(text, validate=True), count * width + 1)
    except (ValueError, zlib.error):
        raise DocumentError(f"{where} is damaged") from None
    if len(planes) != count * width or not unpacker.eof or unpacker.unused_data:
        raise DocumentError(f"{where} does not hold the {count:,} numbers that it announces")
    rows = np.frombuffer(planes, np.uint8).reshape(width, count).T
    if width == 16:
        return np.array([int.from_bytes(row.tobytes(), "little") for row in rows], object)
    return np.ascontiguousarray(rows).view(f"<u{width}").ravel()


def _lists(record: object, where: str) -> Lists:
    lengths, items = (
        _unpacked(member(record, k, dict, where), where) for k in ("lengths", "items")
    )
    if int(lengths.max(initial=0)) > len(items) or lengths.sum(dtype=np.float64) != len(items):
        raise DocumentError(f"the lengths in {where} do not add up")
    return Lists(lengths, items)
