"""A linear soil column under vertical SH waves, by Thomson and Haskell's layer matrices."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from itagmpe.arrays import Array

LONGEST_RINGING = 300.0
# The bedrock of NTC 2018 is at least this fast, in m/s.
BEDROCK_VS = 800.0
# The share of the impulse response's energy that may wrap round a padded series.
_WRAPPED = 1e-5
# A lesser bump of the transfer function, relative to the troughs beside it, is no resonance.
_LEAST_PROMINENCE = 1.02


@dataclass(frozen=True, eq=False)
class Profile:
    """Layers from the top, in m, m/s and kg/m³. The last is the half-space: it has no thickness."""

    name: str
    thickness: Array
    vs: Array
    density: Array
    damping: Array

    @property
    def depth(self) -> float:
        return float(self.thickness.sum())

    @property
    def travel_time(self) -> float:
        return float((self.thickness / self.vs[:-1]).sum())

    @property
    def vs30(self) -> float:
        return self._mean_velocity(30)

    @property
    def bedrock_depth(self) -> float:
        """Below it nothing is slower than bedrock. NaN if the half-space is."""
        is_soil = self.vs < BEDROCK_VS
        if is_soil[-1]:
            return math.nan
        return float(np.cumsum(self.thickness)[is_soil[:-1]].max(initial=0))

    @property
    def vs_eq(self) -> float:
        """NTC 2018's mean velocity: down to the bedrock, or to 30 m if that is deeper."""
        return self._mean_velocity(self.bedrock_depth) if 0 < self.bedrock_depth < 30 else self.vs30

    def _mean_velocity(self, depth: float) -> float:
        """The depth over the travel time to it, H / Σ(hᵢ/Vsᵢ)."""
        tops = np.minimum(np.r_[0, np.cumsum(self.thickness), np.inf], depth)
        return depth / float((np.diff(tops) / self.vs).sum())

    def transfer(self, frequency: ArrayLike) -> tuple[Array, Array]:
        """The surface over outcropping bedrock, and over the motion within at the column's foot.

        Time goes as exp(iωt). It carries the ratio of the two waves and the logarithm of the rising
        one, as their amplitudes overflow in a deep, damped column.
        """
        omega = math.tau * np.asarray(frequency, dtype=float)
        velocity = self.vs * np.sqrt(np.sqrt(1 - 4 * self.damping**2) + 2j * self.damping)
        impedance = self.density * velocity
        ratio, ln_rising = np.ones(omega.shape, complex), np.zeros(omega.shape, complex)
        contrasts = impedance[:-1] / impedance[1:]
        for delay, contrast in zip(self.thickness / velocity[:-1], contrasts, strict=True):
            returning = ratio * np.exp(-2j * omega * delay)
            passed = (1 + contrast + (1 - contrast) * returning) / 2
            ratio = (1 - contrast + (1 + contrast) * returning) / 2 / passed
            ln_rising += 1j * omega * delay + np.log(passed)
        outcrop = np.exp(-ln_rising)
        with np.errstate(divide="ignore", invalid="ignore"):
            return outcrop, 2 * outcrop / (1 + ratio)

    def resonances(self, highest: float = 100.0) -> list[tuple[float, float]]:
        """The frequency and amplification of each peak over outcropping bedrock, lowest first."""
        from scipy.signal import find_peaks

        if not self.depth:
            return []
        quarter_wave = 1 / (4 * self.travel_time)
        frequency = np.geomspace(quarter_wave / 50, max(highest, 3 * quarter_wave), 4000)
        level = np.log(np.maximum(np.abs(self.transfer(frequency)[0]), 1e-300))
        peaks, _ = find_peaks(level, height=1e-3, prominence=math.log(_LEAST_PROMINENCE))
        close = np.linspace(frequency[peaks - 1], frequency[peaks + 1], 41)
        heights = np.abs(self.transfer(close)[0])
        tops = heights.argmax(axis=0), np.arange(len(peaks))
        return list(zip(close[tops].tolist(), heights[tops].tolist(), strict=True))

    def ringing(self) -> float:
        """The seconds for which the surface still moves after a short pulse at the foot."""
        step, length = 0.02, 16.0 + 8 * self.travel_time
        while True:
            samples = 2 * math.ceil(length / step)
            frequency = np.fft.rfftfreq(samples, step)
            pulse = np.exp(-((4 * frequency / frequency[-1]) ** 2))
            energy = np.fft.irfft(self.transfer(frequency)[0] * pulse) ** 2
            # The series is twice the length, and its second half comes before the pulse.
            later = np.cumsum(energy[: samples // 2][::-1])
            seconds = step * int((later > _WRAPPED * energy.sum()).sum())
            if seconds < length / 2:
                return seconds
            if length > 2 * LONGEST_RINGING:
                raise ValueError(
                    f"the profile {self.name} rings for more than the limit of "
                    f"{LONGEST_RINGING:g} s; give its layers some damping"
                )
            length *= 2
