"""Writes the engine's jobs, and runs the engine in a process apart. Nothing here imports it."""
