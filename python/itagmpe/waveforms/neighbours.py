"""Compares the sensors that recorded one earthquake at one place. The thresholds are our own."""

import collections
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms.fourier import FREQUENCIES
from itagmpe.waveforms.records import Record

# Two sensors are compared this factor inside their corners, where no filter tells them apart.
_INSIDE, _FEWEST_FREQUENCIES = 1.5, 5
_MOST_APART = 1.4
# In metres. Sensors at other depths do differ.
_SAME_DEPTH = 5.0


def side_by_side(records: Iterable[Record]) -> list[list[int]]:
    """The indices of each group of records that share an earthquake and a station."""
    places = collections.defaultdict(list)
    for index, record in enumerate(records):
        if record.event.id and record.station.code and not record.simulated:
            places[record.event.id, record.station.id].append(index)
    return [group for group in places.values() if len(group) > 1]


def disagreements(sensors: Sequence[tuple[Record, Array]]) -> Iterator[str]:
    """Describes each pair that differs. The spectra are as `smoothed_spectra` gives them."""
    for (one, spectra), (other, others) in itertools.combinations(sensors, 2):
        if abs(one.station.sensor_depth - other.station.sensor_depth) > _SAME_DEPTH:
            continue
        components = [*one.components.values(), *other.components.values()]
        low = np.nanmax([FREQUENCIES[0], *(_INSIDE * each.low for each in components)])
        highs = [0.4 / one.dt, 0.4 / other.dt, *(each.high for each in components)]
        high = np.nanmin(highs) / _INSIDE
        is_shared = (np.array(FREQUENCIES) >= low) & (np.array(FREQUENCIES) <= high)
        # The horizontals' sum does not depend on how each sensor is turned.
        ratios = [np.hypot(*spectra[:2]) / np.hypot(*others[:2]), spectra[2] / others[2]]
        known = [each[is_shared & np.isfinite(each)] for each in ratios]
        logs = [np.median(np.log(x)) for x in known if len(x) >= _FEWEST_FREQUENCIES]
        worst = max(logs, key=abs, default=0.0)
        if abs(worst) > math.log(_MOST_APART):
            larger, smaller = (one, other) if worst > 0 else (other, one)
            yield (
                f"{larger.id} is {math.exp(abs(worst)):.2g} times {smaller.id} in their common "
                f"band, {low:.2g} to {high:.2g} Hz"
            )
