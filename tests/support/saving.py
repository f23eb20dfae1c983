"""Saves any tree with any figures, as `Solution.save` does only for true ones."""

from cobra.storage.document import write_document
from cobra.storage.strategy import KIND, strategy_body


def save_strategy(path, game, strategy, figures, setting=None, claims=None):
    write_document(path, KIND, game, setting or {}, strategy_body(strategy, figures, claims))
