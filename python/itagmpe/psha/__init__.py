"""Probabilistic hazard: writes the engine's job, and works out what its results mean."""
