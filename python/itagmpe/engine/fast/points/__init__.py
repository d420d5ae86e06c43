"""Point, multi-point and area sources as arrays, and their contexts in large batches."""
