"""The fast path's contexts. They are the engine's own arrays: the same fields, rows and order."""
