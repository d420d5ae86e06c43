"""Each command's Python function: read, compute, write. Nothing else writes results."""
