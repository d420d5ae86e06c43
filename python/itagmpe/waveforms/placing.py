"""Puts a record at its distances from its event, and checks that its picks can be its own."""

import math
from dataclasses import replace

from itagmpe.geometry import sphere
from itagmpe.waveforms.records import (
    NAN,
    Distances,
    Event,
    Record,
    Station,
    doubt,
    is_known,
    overlaid,
)

# In seconds. A late trigger misses a pick, and a short record ends before one.
_FARTHEST_PICK = 60.0


def distances_between(event: Event, station: Station) -> Distances:
    repi = float(sphere.great_circle(event.lon, event.lat, station.lon, station.lat))
    back = float(sphere.azimuth(station.lon, station.lat, event.lon, event.lat))
    return Distances(repi, math.hypot(repi, event.depth), azimuth=(back + 180) % 360)


def with_possible_picks(record: Record, span: tuple[float, float]) -> Record:
    def is_outside(time: float) -> bool:
        return time < span[0] - _FARTHEST_PICK or time > span[1] + _FARTHEST_PICK

    if is_outside(record.p_time) or is_outside(record.s_time):
        note = "a pick is outside the record, and is not used; times are UTC, unless an offset is "
        note += "written"
        p, s = (NAN if is_outside(time) else time for time in (record.p_time, record.s_time))
    elif record.s_time <= record.p_time:
        note, p, s = "its S is picked before its P, so neither is used", NAN, NAN
    else:
        return record
    return replace(record, p_time=p, s_time=s, notes=(*record.notes, doubt(note)))


def moved_to(record: Record, event: Event, station: Station) -> Record:
    """A header's distances hold only while its event and station stay where it put them."""
    was, now = (
        (x.lon, x.lat, y.lon, y.lat) for x, y in ((record.event, record.station), (event, station))
    )
    has_moved = any(abs(old - new) > 1e-4 for old, new in zip(was, now, strict=True))
    stated = Distances() if has_moved else record.distances
    distances = overlaid(stated, distances_between(event, station))
    if not is_known(distances.rhypo):
        distances = replace(distances, rhypo=math.hypot(distances.repi, event.depth))
    notes = record.notes
    if abs(distances.repi - stated.repi) > 2 + 0.03 * stated.repi:
        note = "the coordinates give another epicentral distance than the header, and are used"
        notes += (doubt(note),)
    return replace(record, event=event, station=station, distances=distances, notes=notes)
