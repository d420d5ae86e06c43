"""Finds the earthquakes within a stretch of data, and where to cut it for each."""

import math
from collections.abc import Sequence
from dataclasses import replace

from itagmpe.waveforms.catalogue import Catalogue, exchanged
from itagmpe.waveforms.placing import distances_between
from itagmpe.waveforms.reading.quakeml import Listed
from itagmpe.waveforms.reading.values import id_from_time
from itagmpe.waveforms.records import BadRecord, Event, Station, is_known
from itagmpe.waveforms.windows import LONGEST_NOISE, shaking_length, travel_times

_FARTHEST_KM = 1500.0
# In seconds: the waves of an earthquake so far away, and the local times of the world.
_LONGEST_TRAVEL, _LARGEST_ZONE = _FARTHEST_KM / 3, 14 * 3600


def events_within(start: float, end: float, station: Station, catalogue: Catalogue) -> list[Listed]:
    found = []
    for index in catalogue.between(start - _LONGEST_TRAVEL, end):
        listed = catalogue.entries[index]
        if _arrives_within(listed.event, station, start, end):
            event = replace(listed.event, id=listed.event.id or id_from_time(listed.event.time))
            found.append(replace(listed, event=event))
    return found


def _arrives_within(event: Event, station: Station, start: float, end: float) -> bool:
    rhypo = _rhypo(event, station)
    p, s = (event.time + travel for travel in travel_times(rhypo))
    return rhypo < _FARTHEST_KM and s > start - 10 and p < end - 2


def no_event(start: float, end: float, station: Station, catalogue: Catalogue) -> BadRecord:
    """The fault of a stretch that holds no event, with its likely cause if one shows."""
    cause = "none of the events given falls within its time"
    for index in catalogue.between(start - _LARGEST_ZONE, end + _LARGEST_ZONE):
        event = catalogue.entries[index].event
        hours = round((event.time - start) / 3600)
        if _arrives_within(exchanged(event), station, start, end):
            return BadRecord("no event", f"{cause} and near it; are lon and lat exchanged?")
        if (
            hours
            and end - start < 900
            and _arrives_within(event, station, start + 3600 * hours, end + 3600 * hours)
        ):
            return BadRecord("no event", f"{cause}, but one is {hours:+d} h from it; times are UTC")
    return BadRecord("no event", cause)


def _rhypo(event: Event, station: Station) -> float:
    """A guess will do for choosing a window."""
    repi = distances_between(event, station).repi
    return math.hypot(repi if is_known(repi) else 100, event.depth if is_known(event.depth) else 10)


def strength(event: Event, station: Station) -> float:
    """Ranks earthquakes by how much they shake the station."""
    return event.magnitude[0] - 1.5 * math.log10(max(_rhypo(event, station), 1))


def distinct(events: Sequence[Listed], station: Station) -> list[Event]:
    """Those that do not arrive while one that is stronger at this station still shakes it."""
    kept: list[tuple[Event, float, float]] = []
    for event in (listed.event for listed in events):
        rhypo, own = _rhypo(event, station), strength(event, station)
        arrival = event.time + travel_times(rhypo)[0]
        if not any(arrival < quiet and not other < own for _, other, quiet in kept[-20:]):
            kept.append((event, own, event.time + shaking_length(event.magnitude[0], rhypo)))
    return [event for event, _, _ in kept]


def window(
    event: Event, events: Sequence[Event], station: Station, whole: tuple[float, float]
) -> tuple[float, float]:
    """From a minute before the origin until well after the shaking, or until the next arrives."""
    length = 60 + 2 * shaking_length(event.magnitude[0], _rhypo(event, station))
    start, end = max(whole[0], event.time - LONGEST_NOISE), min(whole[1], event.time + length)
    for other in events:
        rhypo = _rhypo(other, station) if abs(other.time - event.time) < 2000 else math.nan
        if other.time > event.time and is_known(rhypo):
            end = min(end, other.time + 0.8 * travel_times(rhypo)[0])
        elif other.time < event.time and is_known(rhypo):
            quiet = other.time + shaking_length(other.magnitude[0], rhypo)
            start = max(start, min(quiet, event.time - 5))
    return start, end
