"""Where in a record the waves arrive, and so which samples are noise and which signal."""

import math

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms.envelope import Envelope
from itagmpe.waveforms.filtering import TAPER_SHARE, detrended
from itagmpe.waveforms.records import Record, is_known
from itagmpe.waveforms.screening import runs_of

# Our assumptions, in km/s. Beyond about 150 km the first P runs through the mantle.
P_SPEED, S_SPEED, MANTLE_SPEED, MANTLE_DELAY = 6.0, 3.4, 8.0, 6.0
SHORTEST_NOISE, LONGEST_NOISE = 2.0, 60.0
SHORTEST_SIGNAL = 10.0
# The level from which an earthquake rises is the lowest within this many seconds before P.
LOOK_BACK = 5.0
# Ratios of power: an earthquake that is seen, to that level; and a disturbance, to the usual noise.
_SEEN, _DISTURBED = 9.0, 10.0
# A disturbance with less than this share of the earthquake's power counts as noise.
_NEGLIGIBLE = 1e-5


def travel_times(rhypo: float) -> tuple[float, float]:
    return min(rhypo / P_SPEED, rhypo / MANTLE_SPEED + MANTLE_DELAY), rhypo / S_SPEED


def shaking_length(magnitude: float, rhypo: float) -> float:
    """A generous time from the origin until the strong part has passed, in seconds."""
    source = _source_length(magnitude if is_known(magnitude) else 6)
    return 20 + source + (rhypo if is_known(rhypo) else 150) / 2


def _source_length(magnitude: float) -> float:
    """Several times the duration of the rupture."""
    return float(10 ** (0.5 * magnitude - 1.5))


def source_of(record: Record) -> float:
    """Several times the rupture's duration; that of M 6 if the magnitude is unknown."""
    magnitude = record.event.magnitude[0]
    return _source_length(magnitude if is_known(magnitude) else 6)


def distance_of(record: Record) -> float:
    return record.distances.rhypo if is_known(record.distances.rhypo) else 150.0


def strong_end(record: Record, s: float) -> float:
    """The time by which the strongest shaking has come."""
    return s + 4 + 0.1 * distance_of(record) + source_of(record)


def earliest_p(record: Record, p: float) -> float:
    """P, less what its pick or its prediction may be late."""
    travel = travel_times(record.distances.rhypo)[0]
    is_predicted = not is_known(record.p_time) and is_known(travel)
    return p - 0.5 - (0.1 * travel if is_predicted else 0)


def is_seen(record: Record, envelope: Envelope, p: float, until: float) -> bool:
    """Whether the shaking rises plainly between P and this time."""
    before = envelope.between(p - LOOK_BACK, earliest_p(record, p))
    level = before.min() if len(before) else np.quantile(envelope.levels, 0.1)
    return bool(envelope.peak(p, until) > _SEEN * level)


def power(record: Record) -> Array:
    samples = np.array([each.samples for each in record.components.values()])
    total: Array = np.sum(detrended(samples) ** 2, axis=0)
    return total


def timed_arrivals(record: Record) -> tuple[float, float]:
    """From the picks, or the origin time and distance. NaN if the clock cannot place them."""
    origin = record.event.time - record.start
    p_travel, s_travel = travel_times(record.distances.rhypo)
    p, s = record.p_time - record.start, record.s_time - record.start
    if not is_known(p):
        p = origin + (s - origin) * S_SPEED / P_SPEED if is_known(s + origin) else origin + p_travel
    if not s > p:
        s = origin + (p - origin) * P_SPEED / S_SPEED if p > origin else p + s_travel - p_travel
        s = min(s, origin + 1.2 * s_travel + 1) if is_known(origin + s_travel) else s
    if not -LONGEST_NOISE < p < len(record) * record.dt:
        return math.nan, math.nan
    return p, max(s, p)


def arrivals(record: Record) -> tuple[float, float]:
    """P and S in seconds after the first sample. P is not positive if the trigger was late."""
    p, s = timed_arrivals(record)
    if is_clock_wrong(record):
        p = s = math.nan
    if is_known(p + s):
        return p, s
    energy = power(record)
    if not is_known(p):
        p = 0.0 if record.late_triggered else _onset(energy) * record.dt
    if not is_known(s):
        first = max(round(p / record.dt), 0)
        p_travel, s_travel = travel_times(record.distances.rhypo)
        by_energy = (first + energy_index(energy[first:], 0.05)) * record.dt
        s = p + s_travel - p_travel if is_known(s_travel) and p > 0 else by_energy
        s = min(s, (first + energy_index(energy[first:], 0.5)) * record.dt)
    return p, s


def is_clock_wrong(record: Record) -> bool:
    """Whether shaking that stands far above the rest comes before P is due, and none after."""
    p, s = timed_arrivals(record)
    if is_known(record.p_time) or not p > record.dt:
        return False
    envelope = Envelope.of(record)
    before, after = np.split(envelope.levels, [envelope.index(p)])
    if before.sum() <= after.sum() or before.max() <= 100 * np.quantile(envelope.levels, 0.1):
        return False
    return not (is_known(s) and is_seen(record, envelope, p, strong_end(record, s)))


def energy_index(energy: Array, share: float) -> int:
    running = np.cumsum(energy)
    return int(np.searchsorted(running, share * running[-1])) if len(running) else 0


def _onset(energy: Array) -> int:
    """The first large rise in variance, by Akaike's criterion; 0 if the record missed it."""
    end = int(np.argmax(energy)) + 1
    floor = 1e-14 * energy[end - 1] + 1e-300
    onset = end
    for attempt in range(2):
        if onset < 40:
            break
        running, places = np.cumsum(energy[:onset]), np.arange(10, onset - 10)
        before = running[places - 1] / places + floor
        after = (running[-1] - running[places - 1]) / (onset - places) + floor
        best = int(np.argmin(places * np.log(before) + (onset - places) * np.log(after)))
        if attempt == 0 or (after[best] > 10 * before[best] and best > onset // 10):
            onset = int(places[best])
    coda = energy[-max(len(energy) // 5, 1) :].mean()
    is_shaking = energy[:onset].mean() > max(9 * coda, 1e-4 * energy[end - 1])
    return 0 if end < 40 or is_shaking else onset


def noise_window(record: Record, p: float | None = None) -> slice | None:
    """The quiet samples before P and clear of the taper, or None if there are too few."""
    p = arrivals(record)[0] if p is None else p
    end = earliest_p(record, p)
    start = max(end - LONGEST_NOISE, min(TAPER_SHARE * len(record) * record.dt, end / 3))
    if record.late_triggered or end - start < SHORTEST_NOISE:
        return None
    start, end = _quiet_stretch(Envelope.of(record), start, end)
    return slice(round(start / record.dt), round(end / record.dt))


def _quiet_stretch(envelope: Envelope, start: float, end: float) -> tuple[float, float]:
    """The longest with no foreshock; but if an earlier coda lasts until P, that is the noise."""
    first, levels = envelope.index(start), envelope.between(start, end)
    fewest = math.ceil(SHORTEST_NOISE / envelope.step)
    if len(levels) <= 2 * fewest:
        return start, end
    peak = envelope.peak(end, math.inf)
    most = max(_DISTURBED * np.quantile(levels, 0.25), _NEGLIGIBLE * peak)
    at_p = levels[-max(round(LOOK_BACK / envelope.step), 1) :].min()
    # Beside an earthquake that does not stand out, the bursts are the noise.
    if levels.max() <= most or (at_p <= most and peak <= _DISTURBED * most):
        return start, end
    runs = runs_of(levels <= (_DISTURBED * at_p if at_p > most else most))
    since, until = runs[-1] if at_p > most else runs[np.argmax(runs[:, 1] - runs[:, 0])]
    if until - since < fewest:
        since = max(until - fewest, 0)
        until = since + fewest
    stop = end if until == len(levels) else (first + until) * envelope.step
    return max(start, (first + since) * envelope.step), stop


def signal_window(record: Record, p: float, s: float) -> slice:
    """From just before P until 95 % of the energy above the noise has come."""
    first = max(round((p - 0.5) / record.dt), 0)
    magnitude = record.event.magnitude[0]
    longest = shaking_length(magnitude, record.distances.rhypo)
    shortest = SHORTEST_SIGNAL + (_source_length(magnitude) if is_known(magnitude) else 0)
    energy = power(record)
    noise = noise_window(record, p)
    excess = energy[first : first + round(longest / record.dt)]
    excess = excess - (energy[noise].mean() if noise else 0)
    running = np.cumsum(excess)
    last = first + int(np.argmax(running >= 0.95 * running.max()))
    least = max(p + shortest, s + SHORTEST_SIGNAL / 2) / record.dt
    return slice(first, min(max(last, round(least)), len(record)))
