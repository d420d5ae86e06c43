"""Fits the source, path and site parameters to the terms."""
