"""A base model with a term for each recording station."""
