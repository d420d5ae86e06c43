"""Separates amplitudes into terms for events, stations and distances."""
