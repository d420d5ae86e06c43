"""Where each station is and what its channels' responses are, from all the files that tell."""

import collections
from collections.abc import Iterable
from dataclasses import replace

from itagmpe.waveforms.catalogue import check_not_exchanged
from itagmpe.waveforms.instrument import Response
from itagmpe.waveforms.reading import values
from itagmpe.waveforms.reading.header import Header
from itagmpe.waveforms.reading.responses import Epoch
from itagmpe.waveforms.reading.tables import StationRow
from itagmpe.waveforms.records import NAN, Station, is_known, overlaid


class Stations:
    """What an option gives comes before what is found beside the records."""

    def __init__(self) -> None:
        self._epochs: dict[str, list[Epoch]] = collections.defaultdict(list)
        self._given: set[Epoch] = set()
        self._rows: dict[str, list[StationRow]] = collections.defaultdict(list)
        self._flat: dict[int, Epoch] = {}
        self.unmatched: set[str] = set()

    def add_epochs(self, epochs: Iterable[Epoch], are_given: bool) -> None:
        for epoch in epochs:
            self._epochs[epoch.station.code].append(epoch)
            if are_given:
                self._given.add(epoch)

    def add_rows(self, rows: Iterable[StationRow]) -> None:
        for row in rows:
            self._rows[row.station.code.upper()].append(row)

    @property
    def has_rows(self) -> bool:
        return bool(self._rows)

    def _epochs_of(self, header: Header, time: float, channel: str) -> list[Epoch]:
        """The channel's at that time, or with no `channel` the station's; the weightiest last.

        Of two, that which was given wins, and then the later.
        """
        station = header.station
        location = values.location_of(station.location)
        time = time if header.is_dated else NAN
        matches = [
            epoch
            for epoch in self._epochs.get(station.code, ())
            if epoch.channel == channel
            and (
                "" in (station.network, epoch.station.network)
                or station.network == epoch.station.network
            )
            and (not channel or epoch.station.location == location)
            and not (time < epoch.start or time > epoch.end)
        ]
        matches.reverse()  # so that of equals, the first found wins
        return sorted(matches, key=lambda epoch: (epoch in self._given, epoch.start))

    def _rows_of(self, header: Header, station: Station) -> list[StationRow]:
        """The most particular last."""
        names = (header.record, header.alias, station.name, station.code)
        rows = [
            row
            for name in dict.fromkeys(name.upper() for name in names if name)
            for row in self._rows.get(name, ())
            if "" in (row.station.network, station.network)
            or row.station.network == station.network
            if row.station.location in ("", station.location)
        ]
        return sorted(rows, key=lambda row: (bool(row.station.network), bool(row.station.location)))

    def station(self, header: Header, time: float) -> Station:
        station = header.station
        epochs = self._epochs_of(header, time, "") + self._epochs_of(header, time, header.channel)
        found = Station()
        for epoch in (each for each in epochs if each not in self._given):
            found = overlaid(found, epoch.station)
        # A stream's own header is a copy of what an inventory knows better.
        station = overlaid(station, found) if header.is_stream else overlaid(found, station)
        for epoch in (each for each in epochs if each in self._given):
            station = overlaid(station, epoch.station)
        rows = self._rows_of(header, station)
        if self._rows and not rows:
            self.unmatched.add(station.id)
        for row in (each.station for each in rows):
            check_not_exchanged(
                row, station, f"--stations puts {station.id}", "where its records do"
            )
            if is_known(row.vs30) and row.vs30 != station.vs30:
                station = replace(station, ec8="")
            elif row.ec8 and row.ec8[0] != station.ec8[:1] and not is_known(row.vs30):
                station = replace(station, vs30=NAN)
            station = overlaid(station, replace(row, code=station.code))
        return station

    def axis(self, header: Header, time: float) -> tuple[float, float]:
        """The channel's azimuth and dip."""
        azimuth, dip = header.azimuth, header.dip
        for epoch in self._epochs_of(header, time, header.channel):
            azimuth = epoch.azimuth if is_known(epoch.azimuth) else azimuth
            # Some StationXML gives every channel a dip of 0.
            dip = epoch.dip if is_known(epoch.dip) and (epoch.dip or header.dip != -90) else dip
        return azimuth, dip

    def response(self, header: Header, time: float) -> Response | None:
        sensors = ("", header.sensor.lower(), header.instrument.lower())
        for row in sorted(self._rows_of(header, header.station), key=lambda x: bool(x.sensor))[
            ::-1
        ]:
            # SAC keeps eight letters of an instrument's name.
            if row.sensitivity and row.sensor.lower()[:8].strip() in sensors:
                flat = Epoch(station=row.station, channel="", stages=row.sensitivity)
                return self._flat.setdefault(id(row), flat).response(header.dt)
        epochs = [x for x in self._epochs_of(header, time, header.channel) if x.stages]
        return epochs[-1].response(header.dt) if epochs else None
