"""Saved results: versioned JSON files, described in docs/formats.md."""
