"""The motion at which a hazard curve has a given probability."""

from typing import NamedTuple

import numpy as np

from itagmpe.arrays import Array

# The engine's value for a probability of 0, where it takes logarithms.
_NEVER = 1e-30


class Crossing(NamedTuple):
    """For curves of shape (..., levels), arrays of shape (..., probabilities)."""

    # The last level that is exceeded often enough.
    level: Array
    # How far towards the next, in ln motion. NaN where no two levels bracket the probability.
    fraction: Array
    is_below: Array
    is_above: Array
    # The next level is never exceeded, so the motion may lie anywhere between the two.
    is_rough: Array

    def of(self, values: Array) -> Array:
        """Interpolates values that are given at the levels."""
        every = np.broadcast_to(
            values, np.broadcast_shapes(values.shape, (*self.level.shape[:-1], 1))
        )
        index = np.broadcast_to(self.level, (*every.shape[:-1], self.level.shape[-1]))
        low, high = (np.take_along_axis(every, index + step, -1) for step in (0, 1))
        between: Array = low + self.fraction * (high - low)
        return between


def crossing(curves: Array, probabilities: Array) -> Crossing:
    """Linear in ln probability against ln motion, as in the engine, but never beyond the levels."""
    count = np.stack([(curves >= each).sum(axis=-1) for each in probabilities], axis=-1)
    index = np.clip(count - 1, 0, curves.shape[-1] - 2)
    low, high = (np.take_along_axis(curves, index + step, -1).astype(float) for step in (0, 1))
    is_below, is_above = low < probabilities, high > probabilities
    with np.errstate(divide="ignore", invalid="ignore"):
        fraction = np.log(probabilities / low) / np.log(np.maximum(high, _NEVER) / low)
    fraction[is_below | is_above] = np.nan
    return Crossing(index, fraction, is_below, is_above, (high == 0) & ~is_below)
