"""MCS intensity from the larger horizontal peak, by Faenza and Michelini 2010."""

import math
from typing import NamedTuple

import numpy as np

from itagmpe.arrays import Array
from itagmpe.measures import GRAVITY_CM_S2, PGA, PGV, Measure
from itagmpe.models.description import LARGER_HORIZONTAL, ROTD50, ROTD100, VERTICAL

SOURCE = "Faenza and Michelini 2010"
# ShakeMap's limits, in degrees.
LOWEST, HIGHEST = 1.0, 10.0


class _Line(NamedTuple):
    """I = intercept + slope · log10(peak in cm/s² or cm/s), with a scatter in degrees."""

    intercept: float
    slope: float
    scatter: float
    # To cm/s² or cm/s, from the unit in which models give the peak.
    to_cgs: float
    # The larger component over the geometric mean, by Boore and Kishida 2017.
    to_larger: float


# As USGS's and INGV's ShakeMap have them. Of the two scatters in use, these are the larger.
# PGA's ratio is hazardlib's; PGV's is exp(c0) of ShakeMap's table, for Mw 5.5 at 50 km.
_LINES = {
    PGA: _Line(1.68, 2.58, 0.35, GRAVITY_CM_S2, 1.117),
    PGV: _Line(5.11, 2.35, 0.26, 1.0, 1.158),
}
# RotD50 over the geometric mean. It is PGA's, and our assumption for PGV.
_ROTD50 = 1.009


def to_larger(peak: Measure, component: str) -> float:
    """Any other horizontal component is taken for the geometric mean."""
    if VERTICAL in component.lower():
        raise ValueError("MCS needs a horizontal motion, and the model gives the vertical")
    if component in (LARGER_HORIZONTAL, ROTD100):
        return 1.0
    return _LINES[peak].to_larger / (_ROTD50 if component == ROTD50 else 1.0)


def mcs(peak: Measure, component: str, ln_motion: Array) -> Array:
    """In degrees, from ln of a PGA in g or a PGV in cm/s."""
    line = _LINES[peak]
    log_peak = ln_motion / math.log(10) + math.log10(line.to_cgs * to_larger(peak, component))
    return np.asarray(np.clip(line.intercept + line.slope * log_peak, LOWEST, HIGHEST))


def mcs_deviation(peak: Measure, ln_deviation: Array, with_scatter: bool = True) -> Array:
    """In degrees. The relation's own scatter belongs in sigma and phi, and not in tau."""
    line = _LINES[peak]
    scatter = line.scatter if with_scatter else 0.0
    return np.asarray(np.hypot(line.slope * ln_deviation / math.log(10), scatter))


def as_mcs(peak: Measure, component: str, values: Array) -> Array:
    """Intensity, sigma, tau and phi in degrees, from the peak's four in ln units."""
    ln_median, sigma, tau, phi = values
    return np.array(
        [
            mcs(peak, component, ln_median),
            mcs_deviation(peak, sigma),
            mcs_deviation(peak, tau, with_scatter=False),
            mcs_deviation(peak, phi),
        ]
    )


def conversion_note(measure: Measure, component: str) -> str:
    factor = to_larger(measure.source, component)
    larger = f"{factor:.3f} times the {component}" if factor != 1 else f"the model's {component}"
    return (
        f"{measure} follows from {measure.source} by {SOURCE}, on the larger component "
        f"({larger}), and is held from {LOWEST:g} to {HIGHEST:g}"
    )
