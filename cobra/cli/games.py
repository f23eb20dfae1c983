"""`cobra games`."""

from __future__ import annotations

import argparse

import cobra
from cobra.cli import options
from cobra.report import documents, terminal


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.json:
        documents.print_json(documents.library_document(cobra.library()))
    else:
        terminal.print_library(cobra.library())
    return 0
