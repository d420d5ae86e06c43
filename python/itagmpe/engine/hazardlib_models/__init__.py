"""Any of hazardlib's models, for our commands."""
