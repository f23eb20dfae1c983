"""Writes proofs, and verifies saved results with or without one."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cobra import watch
from cobra.errors import GameError, InputError
from cobra.model.game import Game
from cobra.storage.document import DocumentError, read_document
from cobra.verify.replay import InvalidError
from cobra.verify.verdict import Verdict, rejected, verify_document

if TYPE_CHECKING:
    from cobra.engine.interface import Options
    from cobra.strategies.solution import Solution


def prove(
    solution: Solution,
    path: str | Path,
    setting: Mapping[str, Any] | None = None,
    *,
    check: bool = False,
    time_limit: float | None = None,
    checkpoint: str | Path | None = None,
    memory: int | None = None,
    options: Options | None = None,
) -> Solution:
    """Write the strategy with a proof of its lower bound; returns the solution with its `proof`.

    After `time_limit` seconds, or Ctrl-C, the file has the bound that was shown by then; if there
    is none yet, there is no file and no `proof`. With `check`, the file is verified too.
    `checkpoint` and `memory` are as for `solve`.
    """
    from cobra.engine.interface import Options
    from cobra.proofs.writing import write_proof
    from cobra.strategies.task import Limits

    for name, value in (("time limit", time_limit), ("memory", memory)):
        if value is not None and not value >= 0:
            raise InputError(f"the {name} cannot be {value}")
    limits = Limits(checkpoint=None if checkpoint is None else Path(checkpoint), memory=memory)
    with watch.watching(time_limit, options.progress if options else None):
        solution = write_proof(solution, path, setting or {}, limits, options or Options())
    if not check or solution.proof is None:
        return solution
    with watch.unhurried():
        verdict = verify_file(solution.game, path, options)
    if not verdict.valid:
        raise GameError(f"the proof in {os.fspath(path)} fails: {verdict.reason}")
    return replace(solution, proof=solution.proof._replace(checked=True))


def verify_file(
    game: Game, path: str | os.PathLike[str], options: Options | None = None
) -> Verdict:
    """Raises `InputError` for a file that cannot be opened, or a fault of the game itself."""
    if not game.is_uncertain and any(kind.updates or kind.charge for kind in game.types):
        from cobra.engine.start import refuse_faults

        refuse_faults(game)
    try:
        document = read_document(path)
    except DocumentError as error:
        return Verdict(False, str(error))
    if document.kind != "bound" and "proof" not in document.body:
        return verify_document(game, document)
    from cobra.checker.verdict import check_proof

    try:
        with watch.watching(progress=options.progress if options else None):
            return check_proof(game, document, options.jobs if options else None)
    except (DocumentError, InvalidError) as error:
        return replace(rejected(game, document, str(error)), optimal=False)
