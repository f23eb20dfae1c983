"""Checks that no strategy is cheaper than a proof says. It trusts nothing in the file.

It reads the model, and lists and evaluates as `cobra.verify` does; it uses no engine, kernel or
search. docs/proofs.md gives the rules, and `claims.py` is the place to start reading;
for uncertain answers and the chance of success, `beliefs/claims.py`.
"""
