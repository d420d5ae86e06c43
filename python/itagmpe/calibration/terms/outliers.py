"""Leaves out the records and single amplitudes that cannot be right, and names them."""

import math

import numpy as np

from itagmpe.arrays import Array
from itagmpe.calibration.amplitudes.data import Amplitudes
from itagmpe.calibration.terms.inversion import Inversion, Scheme
from itagmpe.calibration.terms.network import connected
from itagmpe.calibration.terms.nodes import suitable_nodes
from itagmpe.calibration.wording import MOST_NAMED
from itagmpe.tabular.notes import Notes, Weight, listed

# Our test: this many deviations and this factor off the terms.
_DEVIATIONS = 6.0
_FACTOR = 10.0
_DEVIATIONS_PER_MEDIAN = 1.4826


def _wildest(data: Amplitudes, offsets: Array) -> Array:
    """In each column, the worst of an event and station alone: it drags their others with it."""
    typical = _DEVIATIONS_PER_MEDIAN * float(np.nanmedian(np.abs(offsets)))
    sizes = np.nan_to_num(np.abs(offsets))
    is_wild: Array = sizes > max(_DEVIATIONS * typical, math.log(_FACTOR))
    rows, columns = np.nonzero(is_wild)
    for groups in (data.events, data.stations):
        worst = np.zeros((groups.max() + 1, sizes.shape[1]))
        np.maximum.at(worst, (groups[rows], columns), sizes[rows, columns])
        is_wild &= sizes >= worst[groups] - 1e-9
    # It drags the records at its distance too, but by less than half.
    is_wild &= 2 * sizes >= sizes.max(axis=0)
    return is_wild


def without_outliers(data: Amplitudes, notes: Notes) -> Amplitudes:
    records: list[str] = []
    cells: list[str] = []
    while True:
        scheme = Scheme(nodes=suitable_nodes(data.distances, None), smoothing=1.0)
        inversion, values = Inversion(data, scheme), data.logarithm()
        residuals = inversion.residuals(values, inversion.solve(values))
        offsets = np.nanmedian(residuals, axis=1, keepdims=True)
        if (is_wild := _wildest(data, offsets)).any():
            records += [
                f"{data.record_name(i)} (×{_factor(offsets[i, 0])})"
                for i in np.flatnonzero(is_wild)
            ]
        elif (is_wild := _wildest(data, residuals)).any():
            cells += [
                f"{data.record_name(i)}, {data.frequencies[j]:.3g} Hz (×{_factor(residuals[i, j])})"
                for i, j in np.argwhere(is_wild)
            ]
        else:
            break
        data = connected(data.only(~is_wild), [], notes)
    for names, cause in ((records, "a wrong gain or unit"), (cells, "noise, or a typing error")):
        if names:
            notes.add(
                f"Left out, as far from what their event, station and distance give ({cause}?): "
                f"{listed(names, MOST_NAMED)}.",
                "left out",
                Weight.CHANGES,
            )
    return data


def _factor(offset: float) -> str:
    return f"{math.exp(min(offset, 700)):.2g}"
