"""Every measure of a flatfile's row, for observed and simulated records alike."""

import math
from typing import Any

import numpy as np

from itagmpe import _core
from itagmpe.arrays import Array
from itagmpe.measures import GRAVITY_CM_S2
from itagmpe.waveforms.oscillators import checked_damping, checked_periods

COMPONENTS = ("U", "V", "W", "rotD50", "rotD100", "rotD00")
SCALARS = ("pga", "pgv", "pgd", "T90", "housner", "CAV", "ia", "asi", "D5_75")
SPECTRA = ("pseudo", "absolute")
MOST_PERIODS = 1000
# Those of the ESM flatfile.
DEFAULT_PERIODS = (
    *(0.01, 0.025, 0.04, 0.05, 0.07, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.7),
    *(0.75, 0.8, 0.9, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0, 6.0, 7.0, 8.0),
    *(9.0, 10.0),
)
# SI and ASI have their own periods, in ms, so that they do not depend on those asked for.
_INTEGRATED = (
    np.r_[100:160:10, 165, 180, 200:500:25, 500:1000:50, 1000:2000:100, 2000:2501:100] / 1000
)
_INTEGRATED_DAMPING = 0.05


def _trapezoid_weights(points: Array) -> Array:
    gaps = np.diff(points)
    weights: Array = (np.r_[gaps, 0] + np.r_[0, gaps]) / 2
    return weights


class Measurer:
    """Accelerations in cm/s² give peaks in cm/s², cm/s and cm, SI in cm, and the rest in cm/s."""

    def __init__(self, periods: Any = None, damping: float = 0.05, spectra: str = "pseudo") -> None:
        if spectra not in SPECTRA:
            raise ValueError(f"spectra must be pseudo or absolute, not {spectra!r}")
        asked = checked_periods(DEFAULT_PERIODS if periods is None else periods)
        # To the digits of a column's name. Period 0 is the PGA, which is always there.
        self.periods = tuple(sorted({round(period, 6) for period in asked.tolist()} - {0.0}))
        if len(self.periods) > MOST_PERIODS:
            raise ValueError(f"{len(self.periods)} periods are past the limit of {MOST_PERIODS}")
        self.damping, self.spectra = checked_damping(damping), spectra
        self.quantities: tuple[str | float, ...] = (*SCALARS, *self.periods)

        wanted = [(period, self.damping, spectra == "absolute") for period in self.periods]
        integrated = [(period, _INTEGRATED_DAMPING, False) for period in _INTEGRATED.tolist()]
        self._oscillators = sorted({*wanted, *integrated})
        row_of = {oscillator: row for row, oscillator in enumerate(self._oscillators)}
        self._wanted = np.array([row_of[each] for each in wanted], dtype=int)
        rows = np.array([row_of[each] for each in integrated])
        short = _INTEGRATED <= 0.5
        self._integrals = np.zeros((2, len(self._oscillators)))
        self._integrals[0, rows] = _trapezoid_weights(_INTEGRATED) * _INTEGRATED / math.tau
        self._integrals[1, rows[short]] = _trapezoid_weights(_INTEGRATED[short])

    def measure(
        self, first: Array | None, second: Array | None, vertical: Array | None, dt: float
    ) -> Array:
        """A row for each of `COMPONENTS` and a column for each quantity; NaN where one is absent.

        RotD takes each measure at every azimuth, and then the median, largest and smallest.
        """
        values = np.full((len(COMPONENTS), len(self.quantities)), np.nan)
        singles = {0: first, 1: second, 2: vertical}
        if first is not None and second is not None:
            rotated = self._by_azimuth(first, second, dt)
            values[0], values[1] = rotated[:, 0], rotated[:, 90]
            rotated.sort(axis=1)
            values[3] = (rotated[:, 89] + rotated[:, 90]) / 2
            values[4], values[5] = rotated[:, -1], rotated[:, 0]
            singles = {2: vertical}
        for row, samples in singles.items():
            if samples is not None:
                values[row] = self._by_azimuth(samples, None, dt)[:, 0]
        return values

    def _by_azimuth(self, first: Array, second: Array | None, dt: float) -> Array:
        first = np.ascontiguousarray(first, dtype=float)
        second = None if second is None else np.ascontiguousarray(second, dtype=float)
        ground = _core.ground_measures(first, second, dt)
        cav, energy, onset, three_quarters, end = ground[3:]
        if not math.isfinite(energy[0]):
            raise ValueError("a sample is not a finite number")
        peaks = _core.oscillator_peaks(first, second, dt, self._oscillators)
        housner, asi = self._integrals @ peaks
        arias = math.pi / (2 * GRAVITY_CM_S2) * energy
        scalars = np.array([end - onset, housner, cav, arias, asi, three_quarters - onset])
        return np.concatenate([ground[:3], scalars, peaks[self._wanted]])
