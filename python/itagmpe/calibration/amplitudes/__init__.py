"""Fourier amplitudes, read from a table or measured on records."""
