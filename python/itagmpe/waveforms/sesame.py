"""SESAME's criteria for a reliable H/V curve and a clear peak (Deliverable D23.12, 2004).

The guidelines' symbols: f0 and A0 are the peak, lw the windows' length and nw their number. σA is
the factor of one standard deviation of the curve, and σf that of the windows' peaks, in Hz.
"""

import math
from typing import NamedTuple

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms.hv import Ratios, peak_of

RELIABILITY, CLARITY = "reliability", "clarity"
# How many of each group must be met: all three, and five of six.
NEEDED = {RELIABILITY: 3, CLARITY: 5}
# For an f0 below each frequency: the limit of σf / f0, and that of σA at f0.
_STABILITY = (
    (0.2, 0.25, 3.0),
    (0.5, 0.2, 2.5),
    (1, 0.15, 2.0),
    (2, 0.1, 1.78),
    (math.inf, 0.05, 1.58),
)


class Criterion(NamedTuple):
    group: str
    criterion: str
    value: float
    must_be: str
    limit: float

    @property
    def is_met(self) -> bool:
        """What cannot be computed, as the spread of one window, is not met."""
        return self.value > self.limit if self.must_be == "above" else self.value < self.limit


def criteria(ratios: Ratios, frequencies: Array, window: float) -> list[Criterion]:
    """In the guidelines' order; none if the curve has no peak."""
    mean, ln_std = ratios.mean_and_sigma()
    f0, a0 = peak_of(mean, frequencies)
    if math.isnan(f0):
        return []
    sigma = np.exp(ln_std)

    def within(curve: Array, low: float, high: float) -> Array:
        inside = curve[(frequencies >= low * f0) & (frequencies <= high * f0)]
        return np.append(inside, np.nan)

    moves = [peak_of(curve, frequencies)[0] / f0 - 1 for curve in (mean * sigma, mean / sigma)]
    peaks = [each for each in ratios.peaks if math.isfinite(each)]
    sigma_f = float(np.std(peaks, ddof=1)) if len(peaks) > 1 else math.nan
    epsilon, theta = next(row[1:] for row in _STABILITY if f0 < row[0])
    widest = np.fmax.reduce(within(sigma, 0.5, 2))
    below, above = (np.fmin.reduce(within(mean, *span)) for span in ((0.25, 1), (1, 4)))
    rows = [
        (RELIABILITY, "f0 (Hz), against 10 cycles a window", f0, "above", 10 / window),
        (RELIABILITY, "cycles in all the windows", window * len(ratios.peaks) * f0, "above", 200),
        (RELIABILITY, "largest σA from f0/2 to 2·f0", widest, "below", 2 if f0 > 0.5 else 3),
        (CLARITY, "lowest H/V from f0/4 to f0", below, "below", a0 / 2),
        (CLARITY, "lowest H/V from f0 to 4·f0", above, "below", a0 / 2),
        (CLARITY, "A0", a0, "above", 2),
        (CLARITY, "shift of the ±σ curves' peaks (%)", 100 * np.abs(moves).max(), "below", 5),
        (CLARITY, "σf (Hz)", sigma_f, "below", epsilon * f0),
        (CLARITY, "σA at f0", np.interp(f0, frequencies, sigma), "below", theta),
    ]
    return [Criterion(a, b, float(value), c, float(limit)) for a, b, value, c, limit in rows]
