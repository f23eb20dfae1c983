"""Symmetry breaking (thesis, section 3.5). It changes the time taken, never an answer.

`invariants` says what a symmetry must keep. A game with many experiments on sets goes to `symbols`.
One whose experiments are listed goes to `formulas`, and for exact search then to `outcomes`.
"""
