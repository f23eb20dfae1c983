"""`cobra analyze --sample`."""

from __future__ import annotations

import argparse

import cobra
from cobra.cli import options
from cobra.report.documents import print_json
from cobra.report.estimate import estimate_document, print_estimate


def run(arguments: argparse.Namespace, game: cobra.Game) -> int:
    with options.computing(arguments) as how:
        estimate = cobra.estimate(
            game,
            arguments.sample,
            arguments.strategy,
            ties=arguments.ties,
            seed=arguments.seed,
            design=arguments.design,
            options=how,
        )
    if arguments.json:
        print_json(estimate_document(estimate))
    else:
        print_estimate(estimate)
    return 0
