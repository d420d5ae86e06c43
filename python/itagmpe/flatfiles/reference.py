"""The motion that is usual at a magnitude and distance: a yardstick for units and for outliers.

It is ITA10 on class B from M 4 to 6 and within 100 km. Beyond those, where ITA10 strays by up to
ten times, it follows the stochastic model of Raoof et al. 1999, which alone gives Arias intensity.
"""

import contextlib
import functools
import math

import numpy as np

from itagmpe.arrays import Array
from itagmpe.flatfiles.inputs import Inputs
from itagmpe.measures import PGA, Measure, spectral
from itagmpe.models.specification import Specification
from itagmpe.selection.candidates import OwnRelation

_MAGNITUDES = np.linspace(-3, 10, 27)
# Of the distance plus 1 km, out to 3,000 km.
_LN_DISTANCES = np.linspace(0, 8, 25)
_DEPTH = 10.0


def _stochastic(measure: Measure, mag: Array, rjb: Array) -> Array:
    # Our assumption: a depth that grows with the rupture, so that near motions saturate.
    depth = np.maximum(8, 10 ** (0.25 * mag - 0.6))
    model = OwnRelation(Specification("WeakMotionRVT", {"preset": "Raoof1999"}))
    inputs = {"mag": mag, "rhypo": np.hypot(rjb, depth)}
    return np.asarray(model.evaluate([measure], inputs, strict=True)[0, 0])


@functools.lru_cache(maxsize=256)
def _grid(measure: Measure) -> Array:
    mag, rjb = (x.ravel() for x in np.meshgrid(_MAGNITUDES, np.expm1(_LN_DISTANCES), indexing="ij"))
    if measure.kind == "IA":
        squared = 2 * (_grid(PGA) - _stochastic(PGA, mag, rjb))
        return np.asarray(_stochastic(measure, mag, rjb) + squared)
    if measure.period > 10:
        # The displacement is constant from there on.
        return _grid(spectral(10.0)) - 2 * math.log(measure.period / 10)
    ita10 = OwnRelation(Specification("BindiEtAl2011Horizontal", {"site_class": "B"}))
    anchor = measure
    if measure.kind == "SA":
        measure = spectral(max(measure.period, 0.01))
        anchor = spectral(min(max(measure.period, ita10.description.periods[0]), 2.0))
    near = {"mag": np.clip(mag, 4, 6), "rjb": np.minimum(rjb, 100)}
    italian = ita10.evaluate([anchor], near | {"rake": np.full(len(mag), np.nan)}, True)[0, 0]
    return np.asarray(_stochastic(measure, mag, rjb) + italian - _stochastic(anchor, **near))


class Reference:
    """Interpolates a grid, so that a measure costs little however many the rows."""

    def __init__(self, records: Inputs) -> None:
        mag, rjb = records.quietly("mag"), records.quietly("rjb")
        for name, values in (("mag", mag), ("rjb", rjb)):
            if np.isnan(values).all():
                raise records.absent(name, "is needed to use any record")
        distance = rjb
        # A deep earthquake counts as a more distant one. A bad rrup matters only to its models.
        with contextlib.suppress(ValueError):
            squared = np.maximum(records.quietly("rrup") ** 2 - _DEPTH**2, 0)
            distance = np.fmax(rjb, np.sqrt(squared))
        row, down = _place(mag, _MAGNITUDES)
        column, across = _place(np.log1p(distance), _LN_DISTANCES)
        corner, width = row * len(_LN_DISTANCES) + column, len(_LN_DISTANCES)
        self._corners = [
            (corner, (1 - down) * (1 - across)),
            (corner + 1, (1 - down) * across),
            (corner + width, down * (1 - across)),
            (corner + width + 1, down * across),
        ]

    def ln_factor(self, values: Array, measure: Measure) -> Array:
        """ln of each motion over the usual one; NaN where either is unknown, or not above 0."""
        grid = _grid(measure)
        usual = sum(grid.take(index) * weight for index, weight in self._corners)
        return np.asarray(np.log(np.where(values > 0, values, np.nan)) - usual)


def _place(values: Array, nodes: Array) -> tuple[Array, Array]:
    """The node below each value, and the share of the way to the next."""
    position = np.clip((values - nodes[0]) / (nodes[1] - nodes[0]), 0, len(nodes) - 1)
    below = np.minimum(np.nan_to_num(position), len(nodes) - 2).astype(np.intp)
    return below, position - below
