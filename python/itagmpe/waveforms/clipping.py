"""Finds clipping by the shape of the peaks, at any level. The thresholds are our own.

An offset can put a sound record near full scale, and a sensor can clip far below it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms.records import BadRecord
from itagmpe.waveforms.screening import CLIPPED, resolution_of, runs_of

_FULL_SCALE = 2.0**23
# Spans in steps of the digitiser. Below the first no shape can be told; below the second, three
# samples are often equal by chance; below the third, so are six on a slow peak.
_COARSE, _FINE, _VERY_FINE = 100, 1000, 10_000
# A side that reaches less than this share of the span is not the one that clipped.
_LEAST_REACH = 0.2
# Samples within this share of the span are at the extreme.
_AT_EXTREME = 2e-4
# A smooth peak that is so flat on top is entered by steps of less than 12 times that share.
_STEEP = 12
_MOST_RUNS = 1000

# A plateau is sought in each swing beyond the first share of the extreme. It holds the samples
# from the first to the last that are above the second share of its level.
_SWING, _ON_PLATEAU = 0.7, 0.97
_SHORTEST_PLATEAU, _SHORTEST_ALONE = 5, 8
_LEAST_DROP = 0.1
# The flatness that one, two and three plateaus at one level must reach; or else the sum of
# flatness times drop, over the five best. Real sound records reach at most three quarters of these.
_FLATNESS = (250.0, 50.0, 35.0)
_EVIDENCE, _MOST_SUMMED = 55.0, 5
_SAME_LEVEL = 0.02


def check_clipping(samples: Array, is_counts: bool) -> None:
    # About the start, since a sensor that has clipped swings off its level for minutes.
    centred = samples - np.median(samples[: max(len(samples) // 20, 100)])
    span, resolution = float(np.ptp(samples)), resolution_of(samples)
    reach = np.abs(samples).max() / _FULL_SCALE
    if is_counts and 0.98 < reach <= 1 and np.abs(centred).max() > 0.9 * _FULL_SCALE:
        raise BadRecord(CLIPPED, "it is clipped: it reaches the full scale of 24 bits")
    if span < _COARSE * resolution:
        return
    sides = [side for side in (centred, -centred) if side.max() >= _LEAST_REACH * span]
    for side in sides:
        if count := _at_a_hard_limit(side, span, resolution):
            raise BadRecord(CLIPPED, f"it is clipped: {count:,} samples sit at its extreme")
    if span >= _FINE * resolution:
        plateaus = [each for side in sides for each in _plateaus(side)]
        if count := _on_flat_tops(plateaus, span):
            raise BadRecord(CLIPPED, f"it is clipped: {count:,} samples lie on flat tops")


def _at_a_hard_limit(side: Array, span: float, resolution: float) -> int:
    """How many samples were cut off at one value; 0 if the peaks could be natural."""
    top, tolerance = side.max(), _AT_EXTREME * span
    runs = runs_of(side >= top - tolerance)[:_MOST_RUNS]
    lengths = runs[:, 1] - runs[:, 0]
    if lengths.max() < 2:
        return 0
    padded = np.r_[side[0], side, side[-1]]
    step = top - np.minimum(padded[runs[:, 0]], padded[runs[:, 1] + 1])
    is_steep = step > max(_STEEP * tolerance, 4 * resolution)
    is_level = np.array([np.ptp(side[a:b]) < 0.01 * tolerance for a, b in runs])
    # Three samples are nearly equal by chance, on a double peak, in one record of a thousand.
    fewest = np.where(is_level, 3 if span >= _FINE * resolution else 4, 5)
    is_plateau = (is_steep & (lengths >= fewest)).any()
    is_slow_plateau = (is_level & (lengths >= 6)).any() and span > _VERY_FINE * resolution
    is_repeated = (is_steep & (lengths >= 2)).sum() >= 2 and len(set(lengths)) > 1
    return int(lengths.sum()) if is_plateau or is_slow_plateau or is_repeated else 0


class _Plateau(NamedTuple):
    level: float
    length: int
    # The fall on its gentler side, within a third of its length, as a share of the extreme.
    drop: float
    # That fall over the ripple of its middle. Natural peaks seldom pass 30.
    flatness: float


def _plateaus(side: Array) -> Iterator[_Plateau]:
    """What clips ahead of the digitiser's filter rings, so its samples are never equal."""
    top = side.max()
    swings = runs_of(side > _SWING * top)
    for start, end in swings[swings[:, 1] - swings[:, 0] > _SHORTEST_PLATEAU][:_MOST_RUNS]:
        swing = side[start:end]
        rough_level = _median(swing[swing > 0.9 * _median(swing)])
        on_top = start + np.flatnonzero(swing > _ON_PLATEAU * rough_level)
        first, stop = int(on_top[0]), int(on_top[-1]) + 1
        count, flank = stop - first, max(round((stop - first) / 3), 2)
        is_inside = first >= flank and stop + flank <= len(side)
        if count < _SHORTEST_PLATEAU or rough_level < (_SWING + 0.05) * top or not is_inside:
            continue
        # Its ends ring most. But three samples that straddle a smooth peak would look flat.
        ends = count // 5 if count >= _SHORTEST_ALONE else 0
        middle = side[first + ends : stop - ends]
        level = _median(middle)
        drop = level - max(side[first - flank : first].min(), side[stop : stop + flank].min())
        ripple = np.abs(middle - level).mean() + 1e-4 * top
        if drop >= _LEAST_DROP * top:
            yield _Plateau(level, count, drop / top, drop / ripple)


def _median(values: Array) -> float:
    """On a few values, a tenth of the time of numpy's."""
    ordered = np.sort(values)
    return float(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2


def _on_flat_tops(plateaus: list[_Plateau], span: float) -> int:
    """How many samples lie on plateaus that are too flat, or too many at one level, for chance."""
    for each in plateaus:
        alike = [x for x in plateaus if abs(x.level - each.level) < _SAME_LEVEL * span]
        if len(alike) == 1 and each.length < _SHORTEST_ALONE:
            continue
        ranked = sorted((x.flatness for x in alike), reverse=True)
        evidence = sum(sorted(x.flatness * x.drop for x in alike)[-_MOST_SUMMED:])
        if evidence >= _EVIDENCE or any(x >= y for x, y in zip(ranked, _FLATNESS, strict=False)):
            return sum(x.length for x in alike)
    return 0
