"""The part of a raw record that belongs to its own earthquake. The thresholds are our own.

Files of a sequence hold foreshocks and aftershocks that no table lists. Times are in seconds after
the first sample, and ratios are of power.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from itagmpe.waveforms import windows
from itagmpe.waveforms.assembling import with_components
from itagmpe.waveforms.envelope import Envelope
from itagmpe.waveforms.records import Record, is_known

# What is kept before P: the longest noise, and room for its margin and a taper.
_BEFORE_P = windows.LONGEST_NOISE + 15
# After S and the source, the shaking is given this long, and more with each km.
_CODA, _CODA_PER_KM = 20.0, 0.3
# Another earthquake rises this many times above the coda, to this share of the record's own peak.
# Within the expected shaking it must be plainer than afterwards.
_RISE_WITHIN, _SHARE_WITHIN = 25.0, 0.05
_RISE_AFTER, _SHARE_AFTER = 10.0, 0.003
# A jolt passes the earthquake's own crest, at this many times those of the seconds before it.
_JOLT = 16.0
_OVER_NOISE, _LATE_PEAK = 3.0, 2.0
# A quiet end or start that is shorter than this does no harm, and is left.
_HARMLESS_END, _HARMLESS_START = 10.0, 20.0
_HARMLESS_SHARE = 0.005
# The lead holds the two-way filter's precursor: this many periods of the low corner.
_LEAD_PERIODS, _SHORTEST_LEAD = 1.5, 5.0


@dataclass(frozen=True)
class OwnTime:
    """The samples to keep, with the noise before P."""

    samples: slice
    # Whether other shaking, and not quiet or the file's end, ends them.
    is_interrupted: bool = False
    doubt: str = ""


def expected_end(record: Record, s: float) -> float:
    """When the earthquake's shaking should be over."""
    return s + _CODA + _CODA_PER_KM * windows.distance_of(record) + windows.source_of(record)


def own_time(record: Record, trusts_clock: bool) -> OwnTime:
    """A provider cut a text file for its earthquake, so early shaking outweighs its clock."""
    envelope, whole = Envelope.of(record), slice(0, len(record))
    p, s = windows.timed_arrivals(record)
    doubt, is_seen = "", True
    if not is_known(p + s) or (not trusts_clock and windows.is_clock_wrong(record)):
        if is_known(p + s):
            doubt = "its shaking comes before P is due; check the origin time and the clock"
        p, s = -math.inf, float(np.argmax(envelope.levels)) * envelope.step
    elif not windows.is_seen(record, envelope, p, strong := windows.strong_end(record, s)):
        later = envelope.between(strong, expected_end(record, s))
        if is_seen := bool(later.max(initial=0) > _RISE_WITHIN * envelope.peak(p, strong)):
            doubt = "its shaking comes long after S is due; check the origin time and the clock"
            s = strong + float(np.argmax(later)) * envelope.step
    end, is_interrupted = expected_end(record, s), False
    if is_seen:
        end, is_interrupted = _end(record, envelope, p, s)
    if math.isfinite(p) and not doubt:
        doubt = _overlap(record, envelope, p, s, end)
    if not (record.event.id or is_known(record.event.time) or is_known(record.event.magnitude[0])):
        doubt = "it holds several bursts of shaking, and with no event it is measured whole"
        return OwnTime(whole, doubt=doubt if is_interrupted else "")
    stop = min(round(end / record.dt), len(record))
    if not is_interrupted and (len(record) - stop) * record.dt < _HARMLESS_END:
        stop = len(record)
    first = round((p - _BEFORE_P) / record.dt) if p > _BEFORE_P else 0
    return OwnTime(slice(first, stop), is_interrupted, doubt)


def _end(record: Record, envelope: Envelope, p: float, s: float) -> tuple[float, bool]:
    """Follows the coda until it fades or other shaking begins, and says whether that did."""
    strong, expected = windows.strong_end(record, s), expected_end(record, s)
    latest = s + 2 * windows.shaking_length(record.event.magnitude[0], record.distances.rhypo)
    peak, smoothed = envelope.peak(max(p, 0), strong), envelope.smoothed()
    crest = envelope.crests[envelope.index(p) : envelope.index(strong) + 1].max(initial=0)
    # If the clock is late, what came first may be P alone, and the jolt its S.
    if math.isfinite(p) and not windows.is_seen(record, envelope, p, s + 2):
        crest = math.inf
    noise = np.quantile(envelope.levels, 0.1)
    lowest, calm = math.inf, 0
    for index in range(envelope.index(strong), envelope.index(max(latest, expected))):
        level, is_within = envelope.levels[index], index * envelope.step < expected
        rise, share = (_RISE_WITHIN, _SHARE_WITHIN) if is_within else (_RISE_AFTER, _SHARE_AFTER)
        if level > max(rise * lowest, share * peak) and rise * lowest < peak:
            return (calm + 1) * envelope.step, True
        if envelope.crests[index] > crest and envelope.crests[index] > _JOLT * np.median(
            envelope.crests[max(index - 5, 0) : index]
        ):
            return (index - 1) * envelope.step, True
        lowest = min(lowest, smoothed[index])
        calm = index if smoothed[index] <= 2 * lowest else calm
        if not is_within and smoothed[index] <= _OVER_NOISE * noise:
            return (index + 1) * envelope.step, False
    return max(latest, expected), False


def _overlap(record: Record, envelope: Envelope, p: float, s: float, end: float) -> str:
    """Words for other shaking that is too close to the earthquake's own to be cut off."""
    strong = windows.strong_end(record, s)
    peak = envelope.peak(p, strong)
    if envelope.between(strong, end).max(initial=0) > _LATE_PEAK * peak:
        return "its strongest shaking comes long after S, and may be another earthquake's"
    before = envelope.between(0, windows.earliest_p(record, p))
    at_p = envelope.between(p - windows.LOOK_BACK, windows.earliest_p(record, p))
    if len(at_p) and at_p.min() > max(_RISE_WITHIN * np.quantile(before, 0.1), _SHARE_AFTER * peak):
        return "it arrives during earlier shaking, which may add to its measures"
    return ""


def lead_start(record: Record, p: float, s: float) -> int:
    """The first sample to measure once it is filtered: before P, and after any foreshock."""
    envelope = Envelope.of(record)
    due = envelope.index(windows.earliest_p(record, p))
    if due < 1:
        return 0
    low = min(each.low for each in record.components.values())
    earliest = envelope.index(p - max(_LEAD_PERIODS / low, _SHORTEST_LEAD))
    near = max(envelope.index(p - windows.LOOK_BACK), 0)
    first = min(near, due - 1) + int(np.argmin(envelope.levels[min(near, due - 1) : due]))
    peak = envelope.peak(p, windows.strong_end(record, s))
    most = max(_OVER_NOISE * envelope.levels[first], _SHARE_AFTER * peak)
    while first > earliest and envelope.levels[first - 1] <= most:
        first -= 1
    share = envelope.levels[:first].sum() / envelope.levels.sum()
    if first * envelope.step < _HARMLESS_START and share < _HARMLESS_SHARE:
        return 0
    return round(first * envelope.step / record.dt)


def cut(record: Record, samples: slice) -> Record:
    components = {
        letter: replace(each, samples=each.samples[samples])
        for letter, each in record.components.items()
    }
    start = record.start + samples.start * record.dt
    return replace(with_components(record, components), start=start)
