"""Raw streams of an accelerometer, with one listed earthquake whose P comes at 24 s."""

import numpy as np
from recordings import DT, QUAKEML, SQUARE, motion, stationxml, write_stream

BAND = (0.1, 39)
COUNTS_PER_GAL = 1e4


def shock(onset, size=1.0, seed=0, seconds=160):
    return size * motion(seed, seconds, onset, noise=0)


def background(seconds=160, level=0.002):
    return np.random.default_rng(99).normal(0, level, (3, round(seconds / DT)))


def write_raw(folder, acceleration, start=0.0, **response):
    """An Mw 5 at 22 km, whose shaking is expected to end at 64 s."""
    (folder / "station.xml").write_text(stationxml(**response))
    (folder / "event.xml").write_text(QUAKEML)
    counts = acceleration * COUNTS_PER_GAL
    write_stream(folder / "a", [(x[0], y) for x, y in zip(SQUARE, counts, strict=True)], start)
    return folder


def duration(samples):
    """From 5 to 95 % of the energy."""
    energy = np.cumsum(samples**2)
    return np.ptp(np.searchsorted(energy, np.array([0.05, 0.95]) * energy[-1])) * DT
