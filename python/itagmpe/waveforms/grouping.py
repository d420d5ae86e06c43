"""Groups components into records, from their headers alone."""

import collections
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from itagmpe.waveforms.instrument import Response
from itagmpe.waveforms.metadata import Metadata, distances_between
from itagmpe.waveforms.options import Treatment
from itagmpe.waveforms.reading.header import Header
from itagmpe.waveforms.reading.quakeml import Listed
from itagmpe.waveforms.reading.values import id_from_time
from itagmpe.waveforms.records import BadRecord, Event, Record, Rejection, Station, is_known
from itagmpe.waveforms.windows import LONGEST_NOISE, shaking_length, travel_times

# In seconds. Stretches closer than this are one, with a gap; one longer than that is continuous.
_LONGEST_GAP, _LONGEST_WHOLE = 60.0, 900.0
_FARTHEST_KM = 1500.0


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


def _instrument(header: Header) -> str:
    channel = header.channel
    return (
        channel[:2]
        if len(channel) == 3 and channel[:2].isalpha() and header.format != "PEER"
        else ""
    )


def _sensor(header: Header) -> tuple[str, ...]:
    station = header.station
    return station.network, station.code, station.location, _instrument(header)


def _named(record: Record, headers: Sequence[Header]) -> Record:
    first = headers[0]
    station = record.station
    parts = [record.event.id or id_from_time(first.start), station.id]
    parts += [station.location, _instrument(first)]
    is_ours = first.record and first.format != "PEER"
    return replace(
        record,
        sensor=_instrument(first),
        id=first.record if is_ours else ".".join(filter(None, parts)) or first.source.base_name,
        files=tuple(dict.fromkeys(header.source.name for header in headers)),
    )


def _by_channel(headers: Iterable[Header]) -> dict[str, list[Header]]:
    channels = collections.defaultdict(list)
    for header in headers:
        channels[header.channel].append(header)
    return channels


def group(headers: Sequence[Header], metadata: Metadata) -> Iterator[Pending | Rejection]:
    files, streams = collections.defaultdict(list), collections.defaultdict(list)
    for header in headers:
        if header.is_stream:
            streams[_sensor(header)].append(header)
        else:
            own = header.record if header.simulated or header.format == "PEER" else ""
            # With no station named, only its folder ties a file to the others.
            place = "" if header.station.code else header.source.folder
            files[header.event.id, *_sensor(header), own, place].append(header)
    for versions in files.values():
        yield from _from_files(versions, metadata)
    for stretches in streams.values():
        for cluster in _clusters(stretches):
            yield from _from_stream(cluster, metadata)


def _from_files(headers: Sequence[Header], metadata: Metadata) -> Iterator[Pending | Rejection]:
    """Of a record's versions, that with most components; then processed, and by a person."""
    versions = collections.defaultdict(list)
    for header in headers:
        standing = 0 if not header.processing else 1 if "auto" in header.processing.lower() else 2
        versions[standing].append(header)
    standing = max(versions, key=lambda each: (len(_by_channel(versions[each])), each))
    # Of copies, those that lie together.
    crowd = collections.Counter(header.source.folder for header in versions[standing])
    channels = _by_channel(sorted(versions[standing], key=lambda x: -crowd[x.source.folder]))
    chosen = [copies[0] for copies in channels.values()]
    first = chosen[0]
    record = _named(Record(event=first.event, station=first.station), chosen)
    try:
        station = metadata.station(first, first.event.time)
        record = _named(metadata.described(first, metadata.event(first.event), station), chosen)
    except BadRecord as error:
        yield rejection(record, BadRecord(error.reason, f"{first.source.name}: {error}"))
        return
    if len(versions) > 1:
        used = "processed" if standing else "raw"
        note = f"it comes both raw and processed, or processed twice; the {used} files are used"
        record = replace(record, notes=(*record.notes, note))
    yield Pending(record, tuple(Channel((x,), x.azimuth, x.dip) for x in chosen))
    if copies := [header.source.name for each in channels.values() for header in each[1:]]:
        cause = f"{copies[0]} is the same component of the same record as a file that is used"
        yield rejection(replace(record, files=tuple(copies)), BadRecord("duplicate", cause))


def _clusters(stretches: Sequence[Header]) -> Iterator[list[Header]]:
    cluster: list[Header] = []
    end = -math.inf
    for header in sorted(stretches, key=lambda header: header.start):
        is_same_file = any(header.source == other.source for other in cluster[-6:])
        is_apart = header.start - end > (_LONGEST_GAP if is_same_file else _LONGEST_GAP / 6)
        if cluster and (is_apart or header.event.id != cluster[0].event.id):
            yield cluster
            cluster, end = [], -math.inf
        cluster.append(header)
        end = max(end, header.end)
    yield cluster


def _from_stream(headers: Sequence[Header], metadata: Metadata) -> Iterator[Pending | Rejection]:
    """A record for each earthquake in the stretch; or, with none, the stretch as it is."""
    first, start, end = headers[0], headers[0].start, max(header.end for header in headers)
    station = metadata.station(first, (start + end) / 2)
    if first.event.id:
        events = [metadata.event(first.event)]
    else:
        events = _events_within(start, end, station, metadata)
        entries = metadata.catalogue.entries
        if len(entries) == 1 and not is_known(entries[0].event.time):
            events = [metadata.event(entries[0].event)]
        events = events or [Listed(first.event)]
    shown = _distinct(events, station)
    for listed in events:
        span = (start, end)
        if is_known(listed.event.time) and (len(shown) > 1 or end - start > _LONGEST_WHOLE):
            span = _window(listed.event, shown, station, span)
        within = [x for x in headers if x.end > span[0] and x.start < span[1]] or list(headers)
        record = _named(Record(event=listed.event, station=station), within)
        try:
            if listed.event not in shown:
                raise BadRecord("overlap", "it arrives during a stronger earthquake's shaking")
            record = _named(metadata.described(first, listed, station), within)
            channels = [_channel(x, sum(span) / 2, metadata) for x in _by_channel(within).values()]
            yield Pending(record, tuple(channels), span)
        except BadRecord as error:
            yield rejection(record, error)


def _channel(headers: Sequence[Header], time: float, metadata: Metadata) -> Channel:
    header = headers[0]
    epoch = metadata.epoch(header, time, header.channel)
    if epoch is None:
        return Channel(tuple(headers), header.azimuth, header.dip)
    try:
        response = epoch.response(header.dt)
    except BadRecord as error:
        raise BadRecord(error.reason, f"{header.channel}: {error}") from None
    # Some StationXML gives every channel a dip of 0.
    dip = epoch.dip if is_known(epoch.dip) and (epoch.dip or header.dip != -90) else header.dip
    azimuth = epoch.azimuth if is_known(epoch.azimuth) else header.azimuth
    return Channel(tuple(headers), azimuth, dip, response)


def _events_within(start: float, end: float, station: Station, metadata: Metadata) -> list[Listed]:
    found = []
    for index in metadata.catalogue.between(start - _FARTHEST_KM / 3, end):
        listed = metadata.catalogue.entries[index]
        rhypo = _rhypo(listed.event, station)
        p, s = (listed.event.time + travel for travel in travel_times(rhypo))
        if rhypo < _FARTHEST_KM and s > start - 10 and p < end - 2:
            event = replace(listed.event, id=listed.event.id or id_from_time(listed.event.time))
            found.append(Listed(event, listed.picks))
    return found


def _rhypo(event: Event, station: Station) -> float:
    """A guess will do for choosing a window."""
    repi = distances_between(event, station).repi
    return math.hypot(repi if is_known(repi) else 100, event.depth if is_known(event.depth) else 10)


def _distinct(events: Sequence[Listed], station: Station) -> list[Event]:
    """Those that do not arrive while one that is stronger at this station still shakes it."""
    kept: list[tuple[Event, float, float]] = []
    for event in (listed.event for listed in events):
        magnitude, rhypo = event.magnitude[0], _rhypo(event, station)
        strength = magnitude - 1.5 * math.log10(max(rhypo, 1))
        arrival = event.time + travel_times(rhypo)[0]
        if not any(arrival < quiet and not other < strength for _, other, quiet in kept[-20:]):
            kept.append((event, strength, event.time + shaking_length(magnitude, rhypo)))
    return [event for event, _, _ in kept]


def _window(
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
