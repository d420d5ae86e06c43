"""Earthquakes from several files, matched to each other and to records by id or by time."""

import bisect
import collections
import re
from collections.abc import Iterable
from dataclasses import replace

from itagmpe.geometry import sphere
from itagmpe.waveforms.reading.quakeml import Listed
from itagmpe.waveforms.records import Event, Station, is_known, overlaid

# Agencies' origin times for one earthquake differ by less than this, in seconds.
SAME_TIME = 5.0
_DAY = 86_400


def _key(name: str) -> str:
    return re.sub(r"^0+(?=\d+$)", "", name.strip().lower())


def revised(event: Event, over: Event) -> Event:
    """As `overlaid`, but a new mechanism also voids the angles that gave the old one."""
    if over.mechanism and over.mechanism != event.mechanism and not is_known(over.rake):
        event = replace(event, rake=over.rake, strike=over.strike, dip=over.dip)
    return overlaid(event, over)


def exchanged(event: Event) -> Event:
    return replace(event, lon=event.lat, lat=event.lon)


def check_not_exchanged(
    given: Event | Station, other: Event | Station, what: str, than: str, far: float = 200.0
) -> None:
    """Refuses a place that is `far` km from another, and near it with lon and lat exchanged."""
    if not (is_known(given.lon + other.lon) and abs(given.lon) <= 90):
        return
    apart = float(sphere.great_circle(given.lon, given.lat, other.lon, other.lat))
    if apart > far and sphere.great_circle(given.lat, given.lon, other.lon, other.lat) < apart / 5:
        raise ValueError(f"{what} {apart:,.0f} km from {than}; are lon and lat exchanged?")


class Catalogue:
    def __init__(self, files: Iterable[Iterable[Listed]] = ()) -> None:
        """Later files revise earlier ones. Within a file, only an id makes two entries one."""
        self.entries: list[Listed] = []
        self._by_name: dict[str, int] = {}
        self._by_title: dict[str, set[int]] = collections.defaultdict(set)
        self._times: list[tuple[float, int]] = []
        for entries in files:
            for listed in entries:
                self._add(listed)
            times = ((each.event.time, index) for index, each in enumerate(self.entries))
            self._times = sorted(pair for pair in times if is_known(pair[0]))

    def _add(self, listed: Listed) -> None:
        index = self.index_of(listed.event)
        if index is None:
            index = len(self.entries)
            self.entries.append(listed)
        else:
            old = self.entries[index]
            held = {x: y for x, y in old.doubts.items() if not is_known(getattr(listed.event, x))}
            event = revised(old.event, listed.event)
            self.entries[index] = Listed(event, old.picks | listed.picks, held | listed.doubts)
        if listed.event.id:
            self._by_name[_key(listed.event.id)] = index
        if listed.event.name:
            self._by_title[_key(listed.event.name)].add(index)

    def between(self, start: float, end: float) -> list[int]:
        first, last = (bisect.bisect(self._times, (time, -1)) for time in (start, end))
        return [index for _, index in self._times[first:last]]

    def index_of(self, event: Event) -> int | None:
        for name in (event.id, event.name):
            index = self._by_name.get(_key(name))
            if (
                index is not None
                and not abs(self.entries[index].event.time - event.time) > 2 * _DAY
            ):
                return index
        if not is_known(event.time):
            # A sequence's earthquakes often share a name, so it is the last resort.
            titled = set() if event.id else self._by_title.get(_key(event.name), set())
            return min(titled) if len(titled) == 1 else None
        if event.time % _DAY == 0:  # only the date is known
            near = self.between(event.time, event.time + _DAY)
            return near[0] if len(near) == 1 else None
        near = self.between(event.time - SAME_TIME, event.time + SAME_TIME)
        return min(near, key=lambda i: abs(self.entries[i].event.time - event.time), default=None)
