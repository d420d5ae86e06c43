"""Compares models with each other and with recordings."""
