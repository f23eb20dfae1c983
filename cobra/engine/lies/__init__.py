"""Positions against a codemaker who may lie."""
