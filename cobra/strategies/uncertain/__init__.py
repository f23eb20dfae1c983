"""Strategies where answers are uncertain, or a play may stop before it is sure."""
