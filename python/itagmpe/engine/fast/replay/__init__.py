"""Records the numpy operations of a model's `compute`, and replays only those that are needed.

A model works out the same terms again for each measure, and works on a magnitude or a Vs30 once
for each row. The replay takes the same operations on the same numbers, each of them once, except
that the logarithm of a power is its exponent.
"""
