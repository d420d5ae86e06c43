"""Completes a record's event, station and distances from the files and options that tell of them.

What is found beside the records fills blanks. What an option names overrides.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from itagmpe.geometry.rupture_file import read_rupture
from itagmpe.tabular.fields import ColumnNames
from itagmpe.tabular.notes import Notes, Weight, counted, listed
from itagmpe.tabular.rows import is_path
from itagmpe.waveforms.catalogue import Catalogue, check_not_exchanged, revised
from itagmpe.waveforms.instrument import Response
from itagmpe.waveforms.options import RecordSettings, as_sources
from itagmpe.waveforms.placing import moved_to, with_possible_picks
from itagmpe.waveforms.reading import tables, values
from itagmpe.waveforms.reading.header import Header
from itagmpe.waveforms.reading.objects import is_obspy
from itagmpe.waveforms.reading.quakeml import Listed
from itagmpe.waveforms.reading.scanning import Scan, scan
from itagmpe.waveforms.records import (
    BadRecord,
    Distances,
    Event,
    Record,
    Station,
    doubt,
    is_known,
    overlaid,
)
from itagmpe.waveforms.stations import Stations

# A rupture is taken for an event within this distance of it, in km, and this much in magnitude.
_RUPTURE_REACH, _RUPTURE_MAGNITUDE = 50.0, 1.0
# In km. No ground-motion record is this far from its earthquake.
_IMPLAUSIBLY_FAR = 1500.0
# In seconds before a record's start: far waves take long.
_EARLIEST_ORIGIN = 1200.0


def _scanned(source: Any, holds: str) -> Scan | None:
    """What a file of metadata, a folder, an archive or an ObsPy object holds; None for a table."""
    is_file = is_path(source) and Path(source).is_file()
    if not (is_file or is_obspy(source) or (is_path(source) and Path(source).is_dir())):
        return None
    found = scan([source])
    if found.rejected and (is_file or is_obspy(source)):
        raise ValueError(found.rejected[0].detail)
    if getattr(found, holds):
        return found
    is_other = found.events or found.epochs or found.headers
    if is_other or not is_file or Path(source).suffix.lower() in (".xml", ".zip"):
        name = f"the {type(source).__name__}" if is_obspy(source) else source
        wanted = "QuakeML events" if holds == "events" else "StationXML or other responses"
        raise ValueError(f"{name} holds no {wanted}")
    return None


class Metadata:
    def __init__(self, options: RecordSettings, notes: Notes, columns: ColumnNames) -> None:
        self.notes, self.stations = notes, Stations()
        self._given_events: list[list[Listed]] = []
        self._has_table = False
        for source in as_sources(options.events):
            found = _scanned(source, "events")
            self._has_table |= not found
            events = found.events if found else tables.read_events(source, notes, columns)
            self._given_events.append(events)
        self._picks = [tables.read_picks(x, notes, columns) for x in as_sources(options.picks)]
        self._given = Catalogue(self._given_events)
        for source in as_sources(options.stations):
            if found := _scanned(source, "epochs"):
                self.stations.add_epochs(found.epochs, are_given=True)
            else:
                self.stations.add_rows(tables.read_stations(source, notes, columns))
        self._rupture = None if options.rupture is None else read_rupture(options.rupture)
        self._has_units = options.units not in (None, values.COUNTS)
        self.catalogue = self._given
        self._is_lone_event = False
        self._unmatched: set[str] = set()

    def add(self, found: Scan) -> None:
        self.catalogue = Catalogue([found.events, *self._given_events, *self._picks])
        self.stations.add_epochs(found.epochs, are_given=False)
        names = {header.event.id for header in found.headers if not header.is_stream}
        self._is_lone_event = len(names) == 1 == len(self._given.entries)

    def response(self, header: Header, time: float) -> Response | None:
        """A fault in it does not matter to samples whose unit is known."""
        try:
            return self.stations.response(header, time)
        except BadRecord:
            if self._has_units or (header.unit and header.processing):
                return None
            raise

    def event(self, stated: Event, beneath: Event | None = None) -> Listed:
        """A header's event, with what the catalogues add. `beneath` only fills blanks."""
        event, found = stated, Listed(stated)
        if (index := self.catalogue.index_of(stated)) is not None:
            found = self.catalogue.entries[index]
            event = overlaid(found.event, stated)
        index = self._given.index_of(event)
        if index is None and self._is_lone_event and not is_known(stated.lon):
            time = self._given.entries[0].event.time
            index = None if abs(time - stated.time) > 2 * 86_400 else 0
        if index is not None:
            given = self._given.entries[index].event
            check_not_exchanged(given, stated, f"--events puts {event.id}", "where its records do")
            event = revised(event, given)
            if (index := self.catalogue.index_of(event)) is not None:
                found = self.catalogue.entries[index]
        elif self._given.entries:
            self._unmatched.add(event.id or event.name)
        event = overlaid(beneath or Event(), event)
        # A doubt is about the catalogue's value, which a header may have displaced.
        doubts = {
            x: y for x, y in found.doubts.items() if getattr(event, x) == getattr(found.event, x)
        }
        event = replace(event, id=event.id or values.id_from_time(event.time))
        return Listed(event, found.picks, doubts)

    def described(
        self, header: Header, entry: Listed, station: Station, span: tuple[float, float]
    ) -> Record:
        """A record with no samples yet. `span` is the time of its files, if they tell it."""
        event = entry.event
        values.check_ranges(event)
        values.check_ranges(station)
        if self._has_table or self.stations.has_rows:
            what = f"the coordinates given put {event.id or 'the event'}"
            check_not_exchanged(event, station, what, station.id, _IMPLAUSIBLY_FAR)

        def pick(phase: str, stated: float) -> float:
            keys = ((network, station.code.upper(), phase) for network in (station.network, ""))
            return next((entry.picks[key] for key in keys if key in entry.picks), stated)

        record = Record(
            event=header.event,
            station=header.station,
            distances=header.distances,
            p_time=pick("P", header.p_time),
            s_time=pick("S", header.s_time),
            notes=tuple(map(doubt, entry.doubts.values())),
        )
        record = with_possible_picks(moved_to(record, event, station), span)
        # Old records' own clocks are often wrong, and their providers know it.
        is_revised = not abs(event.time - header.event.time) < 60 and header.is_dated
        if is_revised and (event.time > span[1] or event.time < span[0] - _EARLIEST_ORIGIN):
            note = "its event's origin time is outside the record; times are UTC, unless an offset "
            record = replace(record, notes=(*record.notes, doubt(f"{note}is written")))
        return record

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
                moved = moved_to(record, event, record.station)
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
        names = listed(events, 5)
        raise ValueError(
            f"the rupture (M {source.mw:g}) does not fit exactly one of the records' events "
            f"({names}) in place and magnitude; give it only its own event's records"
        )

    def note_unmatched(self, records: Sequence[Record]) -> None:
        codes = {record.station.code.upper() for record in records}
        picked = {key[1] for table in self._picks for entry in table for key in entry.picks}
        if picked and not any(is_known(x.p_time) or is_known(x.s_time) for x in records):
            text = "No pick of --picks is used: check their times, event ids and stations."
            self.notes.add(text, "unmatched", Weight.CHANGES)
        elif others := sorted(picked - codes):
            text = f"--picks has {counted(len(others), 'station')} with no record"
            self.notes.add(f"{text}: {listed(others, 8)}.", "unmatched")
        for kind, names in (("event", self._unmatched), ("station", self.stations.unmatched)):
            if names:
                some = f"{counted(len(names), kind)}: {listed(sorted(names), 8)}"
                self.notes.add(f"--{kind}s has nothing for {some}.", "unmatched", Weight.CHANGES)
