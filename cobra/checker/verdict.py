"""Joins the two halves of a proof file: what its strategy costs, and what any must."""

from __future__ import annotations

from typing import Any

from cobra.checker.claims import proved_bound
from cobra.errors import IllFormedError, LimitError
from cobra.model.game import Game
from cobra.model.numbers import exact, to_json, written
from cobra.storage.document import Document, member
from cobra.storage.proof import KIND, BeliefProof, Proof, proof_of
from cobra.storage.strategy import GRAPH_KIND, claims_of
from cobra.storage.uncertain import scoring_of
from cobra.verify import liar, strategy, uncertain
from cobra.verify.replay import InvalidError
from cobra.verify.strategy import verdict_figures
from cobra.verify.verdict import Verdict

# By the kind of a saved strategy.
REPLAYS = {"strategy": strategy.replayed, "liar": liar.replayed, GRAPH_KIND: uncertain.replayed}


def check_proof(game: Game, document: Document, jobs: int | None) -> Verdict:
    """Raises `InvalidError` or `DocumentError` unless everything that the file says is true."""
    if game.contest is not None:
        raise InvalidError("there are no proofs for games of two players")
    proof, task = proof_of(member(document.body, "proof", dict)), claims_of(document, game)
    _check_kinds(game, document, proof)
    figures = None if document.kind == KIND else REPLAYS[document.kind](game, document)
    try:
        if isinstance(proof, BeliefProof):
            from cobra.checker.beliefs import claims

            bound = exact(claims.proved_bound(game, proof, task))
        else:
            bound = exact(proved_bound(game, proof, task, jobs))
    except IllFormedError as fault:
        raise InvalidError(str(fault)) from None
    except LimitError as error:
        raise InvalidError(f"the proof cannot be checked: {error.cause}") from None
    found: dict[str, Any] = {} if figures is None else verdict_figures(figures)
    if proof.measure == "existence":
        optimal = bound > 0
        found |= {"exists": False if optimal else None}
    elif proof.measure == "success":
        found |= {"objective": proof.measure, "upper_bound": to_json(1 - bound)}
        optimal = figures is not None and figures.success == 1 - bound
    else:
        found |= {"objective": proof.measure, "lower_bound": to_json(bound)}
        average = proof.measure == "average"
        optimal = figures is not None and bound >= (figures.total if average else figures.worst)
    # A proof speaks only of the strategies that keep to these, so the verdict must name them.
    among = {
        "max_depth": task.max_depth,
        "first": task.first and str(task.first),
        "consistent": task.consistent or None,
    }
    if among := {name: value for name, value in among.items() if value is not None}:
        found["among"] = among
    if member(document.body, "optimal", bool) and not optimal:
        what = "its bound" if isinstance(proof, BeliefProof) else "claim 0"
        raise InvalidError(f"the file says that it is optimal, but {what} is only {written(bound)}")
    return Verdict(True, None, document.kind, found, optimal or None)


def _check_kinds(game: Game, document: Document, proof: Proof | BeliefProof) -> None:
    """The strategy and the proof must follow the rules of this game, and be scored alike."""
    is_graph = document.kind == GRAPH_KIND
    if isinstance(proof, Proof):
        fits = document.kind in (KIND, "strategy") and not (game.lies or game.is_uncertain)
    else:
        fits = document.kind in (KIND, GRAPH_KIND) or (document.kind == "liar" and game.lies > 0)
    if not fits or (is_graph and scoring_of(document) != (proof.measure, None)):
        raise InvalidError("the proof is for another kind of game, strategy or objective")
