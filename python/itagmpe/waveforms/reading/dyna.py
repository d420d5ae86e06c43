"""ITACA's and ESM's ASCII: any number of `KEY: value` lines, then a sample a line."""

import contextlib
import math
import re
from dataclasses import fields, replace

from itagmpe.waveforms.reading import values
from itagmpe.waveforms.reading.file_names import has_processed_name, has_raw_name
from itagmpe.waveforms.reading.header import BY_PROVIDER, SIMULATED, Header, Series
from itagmpe.waveforms.reading.sources import Source
from itagmpe.waveforms.reading.text import (
    check_series,
    head_text,
    peak_note,
    read_samples,
    whole_text,
)
from itagmpe.waveforms.records import BadRecord, Distances, Event, Station, overlaid

FORMAT = "ITACA/ESM"
_KEYS = re.compile(
    r"^[ \t]*(EVENT_NAME|EVENT_DATE_YYYYMMDD|SAMPLING_INTERVAL_S)[ \t]*:", re.M | re.I
)
_FIRST_SAMPLE = re.compile(r"^[ \t]*([-+−]?([\d.][-+\d.,ed \t]*|nan|inf))[ \t]*$", re.M | re.I)
_LONGEST_LOCATION = 4


class _Keys(dict[str, str]):
    def text(self, key: str) -> str:
        return values.text_of(self.get(key, ""))

    def number(self, key: str) -> float:
        return values.number_of(self.get(key, ""), key)


def is_dyna(text: str) -> bool:
    return _KEYS.search(text) is not None and (
        len(_KEYS.findall(text)) > 1 or text.lstrip().startswith("EVENT_NAME:")
    )


def _split(text: str) -> tuple[_Keys, int]:
    """The header, and where the samples start."""
    first_key = _KEYS.search(text)
    first = _FIRST_SAMPLE.search(text, first_key.start() if first_key else 0)
    if first is None:
        raise BadRecord("wrong sample count", "it is truncated: no samples follow its header")
    pairs = (line.partition(":") for line in text[: first.start()].split("\n"))
    return _Keys((key.strip().upper(), value.strip()) for key, _, value in pairs), first.start()


def read_headers(source: Source, text: str) -> list[Header]:
    """Returns none for a spectrum, a velocity or a displacement."""
    keys, _ = _split(text)
    kind = keys.text("DATA_TYPE").upper()
    if re.search("SPECTR|VELOCITY|DISPLACEMENT", kind) or (
        not kind and ("PGV_CM/S" in keys or "PGD_CM" in keys)
    ):
        return []
    channel, azimuth, dip = values.orientation_of(keys.text("STREAM") or keys.text("COMPONENT"))
    if not channel:
        raise BadRecord("bad header", "it names no STREAM or COMPONENT")
    trigger = keys.text("LATE/NORMAL_TRIGGERED").upper()
    origin, start = _times(keys)
    header = Header(
        source=source,
        format=FORMAT,
        channel=channel,
        station=_station(keys),
        event=_event(keys, origin),
        sensor=values.sensor_of(channel),
        distances=Distances(repi=keys.number("EPICENTRAL_DISTANCE_KM")),
        start=start,
        end=start + (keys.number("NDATA") - 1) * keys.number("SAMPLING_INTERVAL_S"),
        azimuth=azimuth,
        dip=dip,
        processing=_processing(keys, source),
        low=keys.number("LOW_CUT_FREQUENCY_HZ"),
        high=keys.number("HIGH_CUT_FREQUENCY_HZ"),
        late_triggered=trigger.startswith("L") if trigger else None,
        analogue=keys.text("INSTRUMENT_ANALOG/DIGITAL").upper().startswith("A"),
        simulated=keys.text("PROCESSING") == SIMULATED,
        natural_frequency=keys.number("INSTRUMENTAL_FREQUENCY_HZ"),
        damping=keys.number("INSTRUMENTAL_DAMPING"),
    )
    is_ours = keys.text("DATABASE_VERSION") == "itagmpe"
    return [_with_our_lines(header, keys) if is_ours else header]


def _times(keys: _Keys) -> tuple[float, float]:
    """The origin and the first sample. Either date settles whether the other has its day first."""
    key = "DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS"
    date, clock = keys.text("EVENT_DATE_YYYYMMDD"), keys.text("EVENT_TIME_HHMMSS")
    written = f"{date} {clock.zfill(6)}" if date else ""
    start = math.nan
    with contextlib.suppress(BadRecord):
        start = values.time_of(keys.text(key), key)
    origin = values.time_of(written, "the event's time", near=start)
    return origin, values.time_of(keys.text(key), key, near=origin)


def _event(keys: _Keys, time: float) -> Event:
    return Event(
        id=keys.text("EVENT_ID") or values.id_from_time(time),
        name=keys.text("EVENT_NAME"),
        time=time,
        lon=keys.number("EVENT_LONGITUDE_DEGREE"),
        lat=keys.number("EVENT_LATITUDE_DEGREE"),
        depth=keys.number("EVENT_DEPTH_KM"),
        mw=keys.number("MAGNITUDE_W"),
        ml=keys.number("MAGNITUDE_L"),
        ms=keys.number("MAGNITUDE_S"),
        mechanism=values.mechanism_of(keys.text("FOCAL_MECHANISM")),
    )


def _station(keys: _Keys) -> Station:
    # AFAD puts the name of a place for the location's code.
    location = keys.text("LOCATION")
    place = location if len(location) > _LONGEST_LOCATION else ""
    return Station(
        network=keys.text("NETWORK"),
        code=keys.get("STATION_CODE", ""),
        location="" if place else location,
        name=keys.text("STATION_NAME") or place,
        lon=keys.number("STATION_LONGITUDE_DEGREE"),
        lat=keys.number("STATION_LATITUDE_DEGREE"),
        elevation=keys.number("STATION_ELEVATION_M"),
        sensor_depth=keys.number("SENSOR_DEPTH_M"),
        vs30=keys.number("VS30_M/S") or math.nan,
        ec8=values.site_class_of(keys.text("SITE_CLASSIFICATION_EC8")),
    )


def _processing(keys: _Keys, source: Source) -> str:
    """What the header says, or else the file's name, or else whether a filter is named."""
    stated, kind = keys.text("PROCESSING"), keys.text("DATA_TYPE").upper()
    if "UNPROCESSED" in kind or values.means_raw(keys.get("PROCESSING", "")):
        return ""
    if stated or "PROCESSED" in kind:
        return stated or BY_PROVIDER
    if has_raw_name(source):
        return ""
    return BY_PROVIDER if has_processed_name(source) or keys.text("FILTER_TYPE") else ""


def _with_our_lines(header: Header, keys: _Keys) -> Header:
    """What `saving` put in the lines for the user."""
    pairs = re.findall(r"(\w+)=(\S+)", " ".join(keys.text(f"USER{line}") for line in range(2, 6)))
    ours = {name: values.number_of(value, name) for name, value in pairs}
    of_event = {each.name for each in fields(Event) if each.type is float} & set(ours)
    event = replace(header.event, time=ours.get("origin_time", header.event.time))
    event = replace(event, **{name: ours[name] for name in of_event})  # type: ignore[arg-type]
    distances = Distances(*(ours.get(each.name, math.nan) for each in fields(Distances)))
    record = keys.text("USER1").removeprefix("record=")
    return replace(
        header,
        record=record,
        group=record if header.simulated else "",
        event=event,
        distances=overlaid(header.distances, distances),
        azimuth=ours.get("sensor_azimuth", header.azimuth),
        p_time=ours.get("p_time", math.nan),
        s_time=ours.get("s_time", math.nan),
    )


def read_series(header: Header) -> Series:
    source = header.source
    keys, _ = _split(head_text(source.head()))
    count, dt = keys.number("NDATA"), keys.number("SAMPLING_INTERVAL_S")
    check_series(count, dt)
    unit = values.acceleration_unit(keys.text("UNITS"))
    text = whole_text(source)
    _, start = _split(text)
    samples = unit * read_samples(text[start:], count, text.count("\n", 0, start) + 1)
    return Series(samples, dt, header.start, peak_note(samples, keys.number("PGA_CM/S^2")))
