"""Results as JSON. A key, once released, keeps its meaning."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from cobra.errors import GameError, IllFormedError, UnsolvableError
from cobra.model.numbers import to_json
from cobra.strategies.analysis import Result, Stuck

if TYPE_CHECKING:
    from cobra import Analysis, Figures, Overview, Solution, Verdict
    from cobra.language.library import Entry
    from cobra.strategies.solution import ProofFile

Document = dict[str, Any]
_FIGURES = ("worst", "total", "average", "histogram", "exact")


def print_json(document: Document) -> None:
    print(json.dumps(document))


def figures_document(figures: Figures) -> Document:
    return {
        "worst": to_json(figures.worst),
        "total": to_json(figures.total),
        "average": float(figures.average),
        "histogram": list(figures.histogram),
        "exact": figures.exact,
    } | ({} if figures.success is None else {"success": float(figures.success)})


def _row_document(analysis: Analysis, row: Result | Stuck) -> Document:
    named = {"name": row.name} | ({} if row.first is None else {"first": str(row.first)})
    if isinstance(row, Stuck):
        return named | dict.fromkeys((*_FIGURES, "efficiency")) | {"finding": row.finding}
    return named | figures_document(row.figures) | {"efficiency": analysis.efficiency(row)}


def analysis_document(analysis: Analysis) -> Document:
    return {
        "game": analysis.game.name,
        "secrets": analysis.secrets,
        "lower_bound": to_json(analysis.lower_bound),
        "lower_bound_total": to_json(analysis.lower_bound_total),
        "strategies": [_row_document(analysis, row) for row in analysis.rows],
    }


def overview_document(overview: Overview) -> Document:
    symmetry, engine, inseparable = overview.symmetry, overview.engine, overview.inseparable
    return {
        "game": overview.game.name,
        "variables": overview.game.variable_count,
        "secrets": overview.secrets,
        "experiments": overview.experiments,
        "well_formed": overview.well_formed,
        "solvable": overview.solvable,
        "classes": overview.classes,
        "lower_bound": to_json(overview.lower_bound),
        "symmetry_order": symmetry and symmetry.order,
        "distinct_first_experiments": symmetry and symmetry.distinct,
        "first_experiments": symmetry and [str(experiment) for experiment in symmetry.firsts],
        "finding": overview.finding,
        "engine": engine and engine.name,
        "engine_reason": engine and engine.reason,
        "inseparable": inseparable
        and {**vars(inseparable), "groups": [g._asdict() for g in inseparable.groups]},
        "columns": [column._asdict() for column in overview.game.columns],
    }


def library_document(entries: Iterable[Entry]) -> Document:
    return {
        "games": [
            {"name": entry.name, "summary": entry.summary, "parameters": dict(entry.parameters)}
            for entry in entries
        ]
    }


def finding_document(finding: GameError) -> Document:
    """What `--json` prints when a negative finding stops the command."""
    document: Document = {"finding": str(finding)}
    if isinstance(finding, IllFormedError):
        document["well_formed"] = False
    if isinstance(finding, UnsolvableError):
        document["solvable"] = False
    return document


def _proof_document(proof: ProofFile) -> Document:
    bounds = {"lower_bound": to_json(proof.lower_bound)}
    bounds |= {} if proof.upper_bound is None else {"upper_bound": to_json(proof.upper_bound)}
    return {"file": proof.file, "complete": proof.complete, **bounds, "checked": proof.checked}


def solution_document(solution: Solution) -> Document:
    figures, proof = solution.figures, solution.proof
    return {
        "game": solution.game.name,
        "objective": solution.task.objective,
        "proved": solution.proved,
        "method": solution.method,
        "proof": proof and _proof_document(proof),
        "lower_bound": to_json(solution.lower_bound),
        "upper_bound": to_json(solution.upper_bound),
        **(figures_document(figures) if figures else dict.fromkeys(_FIGURES)),
        **({"phase": solution.phase} if solution.phase is not None else {}),
        **({"failure": solution.failure} if solution.failure is not None else {}),
        **({"stats": solution.stats, "declined": solution.declined} if solution.stats else {}),
    }


def verdict_document(verdict: Verdict, setting: Document) -> Document:
    return {
        "valid": verdict.valid,
        "optimal": verdict.optimal,
        "kind": verdict.kind,
        "reason": verdict.reason,
        "setting": setting,
        **verdict.figures,
    }
