"""Finds records whose size cannot be right. Real sites differ by ten times; wrong gains by more."""

import collections
import functools
import math
import statistics
import warnings
from collections.abc import Sequence

import numpy as np

from itagmpe.arrays import Array
from itagmpe.measures import GRAVITY_CM_S2
from itagmpe.waveforms.records import BadRecord, Record, is_known
from itagmpe.waveforms.screening import DEAD, WRONG_GAIN

MOST_FROM_MODEL = 150.0
MOST_FROM_EVENT = 40.0
FEWEST_PEERS = 4
_MOST_G = 10.0
# In cm/s². The quietest sites move more than this.
_LEAST_PEAK = 1e-5
# A record this far from the model gets a note; and with a PGA over 1 g, a rejection.
DOUBTFUL = 30.0
_MOST_BETWEEN_HORIZONTALS, _MOST_FROM_VERTICAL = 15.0, 50.0
_MODEL = "BindiEtAl2011Horizontal"
_MAGNITUDES, _DISTANCES = np.arange(4.5, 7.6, 0.5), np.geomspace(5, 600, 12)


def _peak(record: Record) -> float:
    return float(max(np.abs(each.samples).max() for each in record.components.values()))


def check_level(record: Record) -> None:
    """Refuses a motion that no ground has, or that no sensor records."""
    peak = _peak(record)
    if peak > _MOST_G * GRAVITY_CM_S2:
        cause = f"a wrong gain or unit: its peak is {peak / GRAVITY_CM_S2:,.0f} g"
        raise BadRecord(WRONG_GAIN, cause)
    if peak < _LEAST_PEAK:
        cause = f"a wrong gain or unit: no sensor records as little as {peak:.1g} cm/s²"
        raise BadRecord(WRONG_GAIN, f"{cause}; give the samples' unit with --units")


def check_components(record: Record) -> None:
    sizes = {letter: float(np.std(each.samples)) for letter, each in record.components.items()}
    for small, large in ((x, y) for x in sizes for y in sizes):
        limit = _MOST_FROM_VERTICAL if "W" in (small, large) else _MOST_BETWEEN_HORIZONTALS
        if 0 < limit * sizes[small] < sizes[large]:
            names = [record.components[letter].channel for letter in (large, small)]
            ratio = sizes[large] / sizes[small]
            raise BadRecord(
                WRONG_GAIN if ratio < 1e5 else DEAD,
                f"a wrong gain or a dead channel: {names[0]} is {ratio:,.0f} times {names[1]}",
            )


@functools.cache
def _log_pgv() -> Array:
    from itagmpe.prediction import predict

    with warnings.catch_warnings(action="ignore"):
        medians = predict(_MODEL, "PGV", mag=_MAGNITUDES[:, None], rjb=_DISTANCES, vs30=600).median
    return np.asarray(np.log(medians)).reshape(len(_MAGNITUDES), len(_DISTANCES))


def size_ratio(record: Record) -> float:
    """Its horizontal PGV over that expected of the magnitude and distance; NaN without them."""
    magnitude, kind = record.event.magnitude
    distances = record.distances
    distance = distances.rjb if is_known(distances.rjb) else distances.repi
    if not (record.horizontals and magnitude >= 0 and distance < _DISTANCES[-1]):
        return math.nan
    place = math.log(max(distance, 1))
    at_distance = [np.interp(place, np.log(_DISTANCES), row) for row in _log_pgv()]
    expected = math.exp(np.interp(magnitude, _MAGNITUDES, at_distance))
    # Below the model's range, amplitude falls tenfold for a unit of ML, and faster for one of Mw.
    expected *= 10 ** (min(magnitude - _MAGNITUDES[0], 0) * (1.2 if kind == "Mw" else 1))
    peaks = [np.abs(np.cumsum(each.samples)).max() * record.dt for each in record.horizontals]
    return float(max(peaks) / expected)


def _times(ratio: float) -> str:
    return f"{ratio:,.0f} times too large" if ratio > 1 else f"{1 / ratio:,.0f} times too small"


def check_size(record: Record, ratio: float) -> None:
    is_violent = ratio > DOUBTFUL and _peak(record) > GRAVITY_CM_S2
    if is_violent or ratio > MOST_FROM_MODEL or 0 < ratio < 1 / MOST_FROM_MODEL:
        cause = f"a wrong gain or unit: its PGV is {_times(ratio)} for its magnitude and distance"
        raise BadRecord(WRONG_GAIN, cause)


def outliers(events: Sequence[str], ratios: Sequence[float]) -> dict[int, BadRecord]:
    """By index, the records far from their event's others: a closer test, free of the magnitude."""
    by_event = collections.defaultdict(list)
    for index, (event, ratio) in enumerate(zip(events, ratios, strict=True)):
        if event and ratio > 0:
            by_event[event].append(index)
    found = {}
    for indices in (each for each in by_event.values() if len(each) >= FEWEST_PEERS):
        usual = math.exp(statistics.median(math.log(ratios[index]) for index in indices))
        apart = {index: ratios[index] / usual for index in indices}
        apart = {i: x for i, x in apart.items() if max(x, 1 / x) > MOST_FROM_EVENT}
        if 2 * len(apart) < len(indices):
            for index, ratio in apart.items():
                cause = (
                    f"a wrong gain or unit: its PGV is {_times(ratio)} beside the event's others"
                )
                found[index] = BadRecord(WRONG_GAIN, cause)
    return found
