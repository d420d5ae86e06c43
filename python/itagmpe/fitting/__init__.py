"""Repeats the papers' regressions on new recordings."""
