"""Groups components into records. It reads no samples, except to choose among copies."""

import collections
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from itagmpe.waveforms import cutting, stretches
from itagmpe.waveforms.instrument import Response
from itagmpe.waveforms.metadata import Metadata
from itagmpe.waveforms.options import Treatment
from itagmpe.waveforms.reading import scanning
from itagmpe.waveforms.reading.header import Header
from itagmpe.waveforms.reading.quakeml import Listed
from itagmpe.waveforms.reading.values import id_from_time
from itagmpe.waveforms.records import BadRecord, Event, Record, Rejection, Station, is_known

# In seconds. A raw stretch that is longer than this is continuous.
_LONGEST_WHOLE = 900.0
# In degrees. A catalogue's event that is further from a header's is another.
_SAME_REGION = 1.0


@dataclass(frozen=True)
class Channel:
    """A text file's one header, or the stretches of a stream."""

    headers: tuple[Header, ...]
    azimuth: float
    dip: float
    response: Response | None = None

    @property
    def header(self) -> Header:
        return self.headers[0]


@dataclass(frozen=True)
class Pending:
    """All that a worker needs to load a record. `record` has everything but the samples."""

    record: Record
    channels: tuple[Channel, ...]
    span: tuple[float, float] = (math.nan, math.nan)
    corners: dict[str, tuple[float, float]] = field(default_factory=dict)
    treatment: Treatment = field(default_factory=Treatment)


def rejection(record: Record, error: BadRecord) -> Rejection:
    return Rejection(
        record.id, error.reason, error.detail, record.files, record.event.id, record.station.code
    )


def _named(record: Record, headers: Sequence[Header]) -> Record:
    first, station = headers[0], record.station
    time = id_from_time(first.start) if first.is_dated else ""
    parts = [record.event.id or time, station.id, station.location, first.sensor]
    instruments = {header.instrument for header in headers}
    return replace(
        record,
        id=first.record or ".".join(filter(None, parts)) or first.source.base_name,
        sensor=first.sensor or (first.instrument if len(instruments) == 1 else ""),
        files=tuple(dict.fromkeys(header.source.name for header in headers)),
        notes=tuple(dict.fromkeys([*record.notes, *(x for each in headers for x in each.notes)])),
    )


def _by_channel(headers: Iterable[Header]) -> dict[str, list[Header]]:
    channels = collections.defaultdict(list)
    for header in headers:
        channels[header.channel].append(header)
    return channels


def group(headers: Sequence[Header], metadata: Metadata) -> Iterator[Pending | Rejection]:
    files = collections.defaultdict(list)
    for header in (each for each in headers if not each.is_stream):
        # With no station named, only its folder ties a file to the others.
        place = "" if header.station.code else header.source.folder
        files[header.event.id, *stretches.sensor_key(header), place].append(header)
    for versions in files.values():
        yield from _from_files(versions, metadata)
    for recording in stretches.recordings([each for each in headers if each.is_stream]):
        yield from _from_stream(recording, metadata)


def _standing(header: Header) -> int:
    """Raw, processed by a program, or by a person."""
    return 0 if not header.processing else 1 if "auto" in header.processing.lower() else 2


def _sound(headers: Sequence[Header]) -> tuple[list[Header], list[tuple[Header, BadRecord]]]:
    """Where a component comes more than once: the longest first, and the damaged ones apart."""
    lengths: dict[int, float] = {}
    faults = []
    for copies in (each for each in _by_channel(headers).values() if len(each) > 1):
        errors = []
        for header in copies:
            try:
                series = scanning.read_series(header)
                lengths[id(header)] = round(len(series.samples) * series.dt)
            except BadRecord as error:
                errors.append((header, error))
        faults += errors if len(errors) < len(copies) else []
    damaged = {id(header) for header, _ in faults}
    sound = [header for header in headers if id(header) not in damaged]
    # Of equals, those that lie together.
    crowd = collections.Counter(header.source.folder for header in sound)
    return sorted(sound, key=lambda x: (-lengths.get(id(x), 0), -crowd[x.source.folder])), faults


def _from_files(headers: Sequence[Header], metadata: Metadata) -> Iterator[Pending | Rejection]:
    """Of a record's versions, that with most components; then processed, and by a person."""
    sound, faults = _sound(headers)
    versions = collections.defaultdict(list)
    for header in sound:
        versions[_standing(header)].append(header)
    standing = max(versions, key=lambda each: (len(_by_channel(versions[each])), each))
    channels = _by_channel(versions[standing])
    chosen = [copies[0] for copies in channels.values()]
    first = chosen[0]
    record = _named(Record(event=first.event, station=first.station), chosen)
    try:
        station = metadata.stations.station(first, first.event.time)
        listed = metadata.event(first.event)
        record = _named(
            metadata.described(first, listed, station, (first.start, first.end)), chosen
        )
    except BadRecord as error:
        yield rejection(record, BadRecord(error.reason, f"{first.source.name}: {error}"))
        return
    if len(versions) > 1:
        used = "processed" if standing else "raw"
        note = f"it comes both raw and processed, or processed twice; the {used} files are used"
        record = replace(record, notes=(*record.notes, note))
    yield Pending(record, tuple(_of_file(header, metadata) for header in chosen))
    if faults:
        names = tuple(header.source.name for header, _ in faults)
        cause = BadRecord(faults[0][1].reason, f"{faults[0][1]}; another copy is sound")
        yield rejection(replace(record, files=names), cause)
    if copies := [header.source.name for each in channels.values() for header in each[1:]]:
        text = f"{copies[0]} is the same component of the same record as a file that is used"
        yield rejection(replace(record, files=tuple(copies)), BadRecord("duplicate", text))


def _of_file(header: Header, metadata: Metadata) -> Channel:
    """A provider may have turned the axes, so an inventory tells only those that names do not."""
    if is_known(header.dip) or not is_known(header.start):
        return Channel((header,), header.azimuth, header.dip)
    return Channel((header,), *metadata.stations.axis(header, header.start))


def _from_stream(headers: Sequence[Header], metadata: Metadata) -> Iterator[Pending | Rejection]:
    """A record for each earthquake in the stretch; or, with none, the stretch as it is."""
    first, start, end = headers[0], headers[0].start, max(header.end for header in headers)
    station = metadata.stations.station(first, (start + end) / 2)
    events = _events_of(first, (start, end), station, metadata)
    shown = cutting.distinct(events, station)
    is_cut = not first.processing and (len(shown) > 1 or end - start > _LONGEST_WHOLE)
    for listed in events:
        span = (start, end)
        if is_cut and first.is_dated and start - _LONGEST_WHOLE < listed.event.time < end:
            span = cutting.window(listed.event, shown, station, span)
        within = [x for x in headers if x.end > span[0] and x.start < span[1]] or list(headers)
        record = _named(Record(event=listed.event, station=station), within)
        try:
            if listed.event not in shown:
                raise BadRecord("overlap", "it arrives during a stronger earthquake's shaking")
            record = _named(metadata.described(first, listed, station, (start, end)), within)
            channels = [_channel(x, sum(span) / 2, metadata) for x in _by_channel(within).values()]
            yield Pending(record, tuple(channels), span)
        except BadRecord as error:
            yield rejection(record, error)


def _events_of(
    header: Header, span: tuple[float, float], station: Station, metadata: Metadata
) -> list[Listed]:
    """That which the header names, if it is known; or else those that the times point to."""
    stated, catalogue = header.event, metadata.catalogue
    if is_known(stated.time) or (stated.id and catalogue.index_of(stated) is not None):
        return [metadata.event(stated)]
    entries = catalogue.entries
    if (
        len(entries) == 1
        and not (is_known(entries[0].event.time) and header.is_dated)
        and not stated.id
    ):
        return [metadata.event(entries[0].event, stated)]
    events = cutting.events_within(*span, station, catalogue) if header.is_dated else []
    if stated.id:
        events = [x for x in events if not _degrees_between(x.event, stated) > _SAME_REGION]
    if events and (header.processing or (stated.id and span[1] - span[0] <= _LONGEST_WHOLE)):
        # It was cut for one earthquake, which goes by another name here.
        strongest = max(events, key=lambda x: cutting.strength(x.event, station))
        return [metadata.event(strongest.event, stated)]
    return events or [metadata.event(stated) if stated.id else Listed(stated)]


def _degrees_between(first: Event, second: Event) -> float:
    return math.hypot((first.lon - second.lon + 180) % 360 - 180, first.lat - second.lat)


def _channel(headers: Sequence[Header], time: float, metadata: Metadata) -> Channel:
    header = headers[0]
    try:
        response = metadata.response(header, time)
    except BadRecord as error:
        raise BadRecord(error.reason, f"{header.channel}: {error}") from None
    return Channel(tuple(headers), *metadata.stations.axis(header, time), response)
