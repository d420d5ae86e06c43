"""Finds gaps, dead channels and spikes in one channel's samples. The thresholds are our own."""

from collections.abc import Iterator

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms.records import BadRecord

GAP, CLIPPED, SPIKE, DEAD = "gap", "clipped", "spike", "dead channel"
LOW_SIGNAL, WRONG_GAIN, CUT_SHORT = "low signal", "wrong gain", "cut short"
# Those that are a matter of judgement, which a user may overrule.
OPTIONAL = (CLIPPED, SPIKE, DEAD, LOW_SIGNAL, WRONG_GAIN, CUT_SHORT)

_FILL_VALUES = (2.0**28, 2.0**31 - 1, -(2.0**31), 2.0**31, -12345.0, -9999.0, -99999.0, 999999.0)
_MOST_RUNS = 1000
# The shortest fill that is flat, and that is sloping: in seconds, and in samples.
_SHORTEST_FLAT, _SHORTEST_SLOPING = (0.1, 10), (0.25, 20)
# A line bends by less than this share of what the record does, or by its rounding alone.
_STRAIGHT = 0.01
# The motion beside a fill steps by more than this many steps of the digitiser.
_LIVE_STEPS = 4
# A dead channel's span, and that of its steps, in counts.
_DEAD_SPAN, _DEAD_STEPS = 50, 20
# A spike is this many times rougher than its surroundings, and this share of the span.
_SPIKE_RATIO, _SPIKE_SHARE = 25, 0.25
# Of the largest power: strong shaking, and the quiet from which a record rose.
_STRONG, _QUIET = 0.25, 0.01


def runs_of(flags: Array) -> Array:
    """The start and the end of each run of true values, a row each."""
    padded = np.concatenate([[False], flags, [False]])
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def resolution_of(samples: Array) -> float:
    """The smallest step between samples."""
    steps = np.abs(np.diff(samples))
    return float(steps.min(where=steps > 0, initial=np.inf))


def check_markers(samples: Array, dt: float) -> None:
    """Refuses a marker in place of data."""
    if not np.isfinite(samples).all():
        at = np.argmin(np.isfinite(samples)) * dt
        raise BadRecord("not a number", f"a sample at {at:.2f} s is not a finite number")
    for value in _FILL_VALUES:
        is_fill = samples == value
        if is_fill.any():
            rest = samples[~is_fill]
            if not len(rest) or abs(value - np.median(rest)) > 2 * np.ptp(rest):
                count = int(is_fill.sum())
                raise BadRecord(GAP, f"a gap: {count:,} samples hold the fill value {value:.0f}")


def first_fill(samples: Array, dt: float) -> tuple[int, BadRecord] | None:
    """Where the first flat or sloping line amid the motion starts, and the fault to raise."""
    fills = [*_flat_fills(samples, dt), *_sloping_fills(samples, dt)]
    if not fills:
        return None
    start, end, what = min(fills)
    cause = f"a gap: {(end - start + 1) * dt:.2f} s from {start * dt:.2f} s {what}"
    return start, BadRecord(GAP, cause)


def check_fill(samples: Array, dt: float) -> None:
    check_markers(samples, dt)
    if fill := first_fill(samples, dt):
        raise fill[1]


def _long_runs(flags: Array, shortest: tuple[float, int], dt: float) -> list[list[int]]:
    runs = runs_of(flags)
    is_long = runs[:, 1] - runs[:, 0] >= max(shortest[0] / dt, shortest[1])
    found: list[list[int]] = runs[is_long][:_MOST_RUNS].tolist()
    return found


def _sides(samples: Array, start: int, end: int, dt: float) -> dict[int, Array]:
    """The second before and the second after a run, by the place of the run's nearer end."""
    second = max(round(1 / dt), 20)
    sides = {start: samples[max(start - second, 0) : start], end: samples[end + 1 :][:second]}
    return {place: side for place, side in sides.items() if len(side) > 2}


def _is_apart(value: float, side: Array, resolution: float) -> bool:
    return bool(abs(value - np.median(side)) > 3 * np.ptp(side) + 9 * resolution)


def _flat_fills(samples: Array, dt: float) -> Iterator[tuple[int, int, str]]:
    if not (runs := _long_runs(np.diff(samples) == 0, _SHORTEST_FLAT, dt)):
        return
    resolution, low, high = resolution_of(samples), samples.min(), samples.max()
    for start, end in runs:
        value, sides = samples[start], _sides(samples, start, end, dt).values()
        is_live = [
            np.median(np.abs(np.diff(side))) > _LIVE_STEPS * resolution
            and np.ptp(side) > 1e-4 * (high - low)
            for side in sides
        ]
        # Padding at an end is harmless unless it is a step, and a plateau is clipping.
        is_amid_motion = is_live == [True, True] and value not in (low, high)
        if is_amid_motion or any(_is_apart(value, side, resolution) for side in sides):
            yield start, end, f"hold the fill value {value:g}"


def _sloping_fills(samples: Array, dt: float) -> Iterator[tuple[int, int, str]]:
    """A gap that was interpolated, or a flat fill that a detrend has tilted."""
    bends = np.abs(np.diff(samples, 2))
    # A few hundred samples tell the usual bend.
    usual = float(np.median(bends[:: max(len(bends) // 500, 1)]))
    resolution = resolution_of(samples)
    # Rounding bends a line by up to two steps.
    tolerance = max(_STRAIGHT * usual, 2.01 * resolution if usual > _LIVE_STEPS * resolution else 0)
    for start, stop in _long_runs(bends <= tolerance, _SHORTEST_SLOPING, dt):
        end = stop + 1
        if samples[start] == samples[end]:
            continue
        sides, most = _sides(samples, start, end, dt), max(bends[start:stop].max(), resolution)
        # A smooth stretch of real motion has smooth neighbours.
        is_live = {
            place: np.median(np.abs(np.diff(side, 2))) > _LIVE_STEPS * most
            for place, side in sides.items()
        }
        is_step = any(is_live[x] and _is_apart(samples[x], sides[x], resolution) for x in sides)
        if is_step or list(is_live.values()) == [True, True]:
            yield start, end, "lie on a straight line"


def check_alive(samples: Array, is_counts: bool) -> None:
    """A digitiser with no sensor gives its own noise: a count or two."""
    span = np.ptp(samples)
    if span == 0:
        raise BadRecord(DEAD, f"a dead channel: every sample is {samples[0]:g}")
    if is_counts and span < _DEAD_SPAN and np.ptp(np.diff(samples)) < _DEAD_STEPS:
        raise BadRecord(DEAD, f"a dead channel: it spans only {span:.0f} counts")


def spike_ratio(samples: Array, dt: float) -> tuple[float, int]:
    """How far the roughest sample that matters stands above the two seconds about it, and where."""
    roughness = np.abs(np.diff(samples, 2))
    reach, matters = max(round(1 / dt), 50), _SPIKE_SHARE * np.ptp(samples)
    remaining, worst = roughness.copy(), (0.0, 0)
    for _ in range(10):
        index = int(np.argmax(remaining))
        if remaining[index] <= matters:
            break
        before, after = roughness[max(index - reach, 0) : index], roughness[index : index + reach]
        usual = max(np.quantile(side, 0.85) for side in (before, after) if len(side))
        worst = max(worst, (roughness[index] / (usual + 1e-9 * matters), index + 1))
        remaining[max(index - reach, 0) : index + reach] = 0
    return worst


def check_spikes(samples: Array, dt: float, start: float = 0.0) -> None:
    """`start` is the time of the first of these samples, for the message."""
    if len(samples) > 100 and np.ptp(samples) > 20 * resolution_of(samples):
        ratio, index = spike_ratio(samples, dt)
        if ratio > _SPIKE_RATIO:
            time, times = start + index * dt, min(ratio, 1e6)
            raise BadRecord(
                SPIKE, f"a spike at {time:.2f} s is {times:,.0f} times its surroundings"
            )


def check_ending(energy: Array, dt: float) -> None:
    """A record that rose from quiet, and stops near its strongest, may have missed its peak."""
    second, most = max(round(1 / dt), 1), energy.max()
    if energy[-second:].max() > _STRONG * most and energy[:second].max() < _QUIET * most:
        raise BadRecord(CUT_SHORT, "it is cut short: it ends during strong shaking")
