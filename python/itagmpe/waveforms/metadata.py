"""Completes a record's event, station and distances from the files and options that tell of them.

What is found beside the records fills blanks. What an option names overrides.
"""

import collections
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from itagmpe.geometry import sphere
from itagmpe.geometry.rupture_file import read_rupture
from itagmpe.tabular.notes import Notes, counted
from itagmpe.tabular.rows import is_path
from itagmpe.waveforms.catalogue import Catalogue, revised
from itagmpe.waveforms.options import RecordSettings, as_sources
from itagmpe.waveforms.reading import tables, values
from itagmpe.waveforms.reading.header import Header
from itagmpe.waveforms.reading.quakeml import Listed
from itagmpe.waveforms.reading.scanning import Scan, scan
from itagmpe.waveforms.reading.stationxml import Epoch
from itagmpe.waveforms.records import NAN, Distances, Event, Record, Station, is_known, overlaid

# A rupture is taken for an event within this distance of it, in km, and this much in magnitude.
_RUPTURE_REACH, _RUPTURE_MAGNITUDE = 50.0, 1.0


def _scanned(source: Any, holds: str) -> Scan | None:
    """What an XML file, a folder or an archive holds; None for a table."""
    if not is_path(source) or not (Path(source).is_dir() or Path(source).is_file()):
        return None
    found = scan([source])
    if Path(source).is_file() and found.rejected:
        raise ValueError(found.rejected[0].detail)
    if getattr(found, holds):
        return found
    if Path(source).is_dir() or Path(source).suffix.lower() in (".xml", ".zip"):
        raise ValueError(f"{source} holds no {'QuakeML' if holds == 'events' else 'StationXML'}")
    return None


def distances_between(event: Event, station: Station) -> Distances:
    repi = float(sphere.great_circle(event.lon, event.lat, station.lon, station.lat))
    back = float(sphere.azimuth(station.lon, station.lat, event.lon, event.lat))
    return Distances(repi, math.hypot(repi, event.depth), azimuth=(back + 180) % 360)


class Metadata:
    def __init__(self, options: RecordSettings, notes: Notes) -> None:
        self.notes = notes
        self._given_events: list[list[Listed]] = []
        for source in as_sources(options.events):
            found = _scanned(source, "events")
            self._given_events.append(found.events if found else tables.read_events(source, notes))
        self._given_events += [tables.read_picks(source) for source in as_sources(options.picks)]
        self._given = Catalogue(self._given_events)
        self._given_epochs: list[Epoch] = []
        self._stations: dict[str, list[Station]] = collections.defaultdict(list)
        for source in as_sources(options.stations):
            found = _scanned(source, "epochs")
            self._given_epochs += found.epochs if found else []
            for station in [] if found else tables.read_stations(source, notes):
                self._stations[station.code.upper()].append(station)
        self._rupture = None if options.rupture is None else read_rupture(options.rupture)
        self.catalogue = self._given
        self._epochs: dict[str, list[Epoch]] = collections.defaultdict(list)
        self._is_lone_event = False
        self._unmatched: dict[str, set[str]] = {"--events": set(), "--stations": set()}

    def add(self, found: Scan) -> None:
        self.catalogue = Catalogue([found.events, *self._given_events])
        for epoch in (*self._given_epochs, *found.epochs):
            self._epochs[epoch.station.code].append(epoch)
        names = {header.event.id for header in found.headers if not header.is_stream}
        self._is_lone_event = len(names) == 1 == len(self._given.entries)

    def epoch(self, header: Header, time: float, channel: str) -> Epoch | None:
        """The channel at that time, or with no `channel`, the station. The later of two wins."""
        station = header.station
        matches = [
            epoch
            for epoch in self._epochs.get(station.code, ())
            if epoch.channel == channel
            and station.network in ("", epoch.station.network)
            and (not channel or epoch.station.location == values.text_of(station.location))
            and not (time < epoch.start or time > epoch.end)
        ]
        return max(matches, key=lambda x: (x.stages is not None, x.start), default=None)

    def station(self, header: Header, time: float) -> Station:
        station = header.station
        if epoch := self.epoch(header, time, header.channel) or self.epoch(header, time, ""):
            wins = header.is_stream or epoch in self._given_epochs
            station = overlaid(*[station, epoch.station][:: 1 if wins else -1])
        names = dict.fromkeys(x.upper() for x in (header.record, station.name, station.code) if x)
        rows = [
            row
            for name in names
            for row in self._stations.get(name, ())
            if "" in (row.network, station.network) or row.network == station.network
            if row.location in ("", station.location)
        ]
        if self._stations and not rows:
            self._unmatched["--stations"].add(station.id)
        for row in sorted(rows, key=lambda row: (bool(row.network), bool(row.location))):
            if is_known(row.vs30) and row.vs30 != station.vs30:
                station = replace(station, ec8="")
            elif row.ec8 and row.ec8[0] != station.ec8[:1] and not is_known(row.vs30):
                station = replace(station, vs30=NAN)
            station = overlaid(station, replace(row, code=station.code))
        return station

    def event(self, stated: Event) -> Listed:
        """A header's event, with what the catalogues add."""
        event, picks = stated, {}
        if (index := self.catalogue.index_of(stated)) is not None:
            found = self.catalogue.entries[index]
            event, picks = overlaid(found.event, stated), found.picks
        index = self._given.index_of(event)
        if index is None and self._is_lone_event and not is_known(stated.lon):
            time = self._given.entries[0].event.time
            index = None if abs(time - stated.time) > 2 * 86_400 else 0
        if index is not None:
            event = revised(event, self._given.entries[index].event)
        elif self._given.entries:
            self._unmatched["--events"].add(event.id)
        return Listed(replace(event, id=event.id or values.id_from_time(event.time)), picks)

    def described(self, header: Header, listed: Listed, station: Station) -> Record:
        """A record with no samples yet."""
        event = listed.event
        values.check_ranges(event)
        values.check_ranges(station)

        def pick(phase: str, stated: float) -> float:
            keys = ((network, station.code.upper(), phase) for network in (station.network, ""))
            return next((listed.picks[key] for key in keys if key in listed.picks), stated)

        record = Record(
            event=header.event,
            station=header.station,
            distances=header.distances,
            p_time=pick("P", header.p_time),
            s_time=pick("S", header.s_time),
        )
        return _moved(record, event, station)

    def with_rupture(self, records: Sequence[Record]) -> list[Record]:
        """The rupture is one event's: the only one, or else the one that it fits."""
        if self._rupture is None or not records:
            return list(records)
        rupture, known = self._rupture, self._rupture.parameters()
        source = Event(
            lon=known["hypo_lon"],
            lat=known["hypo_lat"],
            depth=known["hypo_depth"],
            mw=known["mag"],
            mechanism=values.mechanism_of("", known["rake"]),
            strike=known["strike"],
            dip=known["dip"],
            rake=known["rake"],
            z_top=known["ztor"],
            width=known["width"],
        )
        chosen = self._event_of_rupture({x.event.id: x.event for x in records}, source)
        event = overlaid(chosen, replace(source, id=chosen.id or "rupture"))
        if (index := self._given.index_of(chosen)) is not None:
            event = revised(event, self._given.entries[index].event)
        for note in rupture.notes:
            self.notes.add(note)
        if is_known(chosen.lon) or is_known(chosen.mw):
            self.notes.add(
                f"Event {event.id} takes its magnitude, hypocentre and rake from the rupture, "
                "except where --events gives them."
            )
        places = [(record.station.lon, record.station.lat) for record in records]
        found = rupture.distances(*zip(*places, strict=True))
        results = list(records)
        for index, record in enumerate(records):
            if record.event.id == chosen.id:
                moved = _moved(record, event, record.station)
                fault = {x: float(found[x][index]) for x in ("rjb", "rrup", "rx", "ry0")}
                results[index] = replace(
                    moved, distances=overlaid(moved.distances, Distances(**fault))
                )
        return results

    def _event_of_rupture(self, events: dict[str, Event], source: Event) -> Event:
        assert self._rupture is not None
        rupture = self._rupture
        near = [
            event
            for event in events.values()
            if not rupture.distances(event.lon, event.lat)["rjb"][0] > _RUPTURE_REACH
        ]
        misfits = sorted((abs(x.magnitude[0] - source.mw), i) for i, x in enumerate(near))
        if len(near) == 1 and not misfits[0][0] > _RUPTURE_MAGNITUDE:
            return near[0]
        known = [pair for pair in misfits if is_known(pair[0])]
        known.sort()
        if known and known[0][0] <= 0.5 and (len(known) == 1 or known[1][0] > known[0][0] + 0.2):
            return near[known[0][1]]
        names = ", ".join(list(events)[:5])
        raise ValueError(
            f"the rupture (M {source.mw:g}) does not fit exactly one of the records' events "
            f"({names}) in place and magnitude; give it only its own event's records"
        )

    def note_unmatched(self) -> None:
        for option, names in self._unmatched.items():
            if names:
                some = ", ".join(sorted(names)[:8]) + ", ..." * (len(names) > 8)
                self.notes.add(
                    f"{option} has nothing for {counted(len(names), option[2:-1])}: {some}."
                )


def _moved(record: Record, event: Event, station: Station) -> Record:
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
        notes += ("the coordinates give another epicentral distance than the header, and are used",)
    return replace(record, event=event, station=station, distances=distances, notes=notes)
