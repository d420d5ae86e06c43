"""A record's power, second by second, which shows where its earthquakes begin and end."""

import math
from dataclasses import dataclass

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms.filtering import detrended
from itagmpe.waveforms.records import Record

_SECONDS, _FEWEST_SAMPLES = 1.0, 4


@dataclass(frozen=True, eq=False)
class Envelope:
    """`levels` are the variances within blocks of `step` seconds, summed over the components.

    They are taken about each block's own line, which hides the drift of a raw record. `crests` are
    the largest squares.
    """

    levels: Array
    crests: Array
    step: float

    @staticmethod
    def of(record: Record) -> "Envelope":
        size = min(max(round(_SECONDS / record.dt), _FEWEST_SAMPLES), len(record))
        count = len(record) // size
        squares = np.zeros((count, size))
        for each in record.components.values():
            squares += detrended(each.samples[: count * size].reshape(count, size)) ** 2
        return Envelope(squares.mean(axis=1), squares.max(axis=1), size * record.dt)

    def index(self, time: float) -> int:
        """The block that holds this time: 0 before the first, and their count after the last."""
        return math.floor(min(max(time / self.step, 0), len(self.levels)))

    def between(self, start: float, end: float) -> Array:
        return self.levels[self.index(start) : self.index(end)]

    def peak(self, start: float, end: float) -> float:
        """The highest level of the blocks that these times touch; 0 if they touch none."""
        return float(self.between(start, end + self.step).max(initial=0))

    def smoothed(self) -> Array:
        """The mean of three blocks, since a coda's level swings widely between one and the next."""
        padded = np.r_[self.levels[0], self.levels, self.levels[-1]]
        return np.asarray(np.convolve(padded, np.ones(3) / 3, "valid"))
