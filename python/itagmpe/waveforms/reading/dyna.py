"""ITACA's and ESM's ASCII: any number of `KEY: value` lines, then a sample a line."""

import math
import re
from dataclasses import fields, replace

import numpy as np

from itagmpe.waveforms.reading import values
from itagmpe.waveforms.reading.header import SIMULATED, Header, Series
from itagmpe.waveforms.reading.sources import Source
from itagmpe.waveforms.reading.text import check_series, head_text, read_samples, whole_text
from itagmpe.waveforms.records import BadRecord, Distances, Event, Station, is_known, overlaid

FORMAT = "ITACA/ESM"
_KEYS = re.compile(
    r"^[ \t]*(EVENT_NAME|EVENT_DATE_YYYYMMDD|SAMPLING_INTERVAL_S)[ \t]*:", re.M | re.I
)
_FIRST_SAMPLE = re.compile(r"^[ \t]*([-+−]?([\d.][-+\d.,ed \t]*|nan|inf))[ \t]*$", re.M | re.I)
_PROCESSED_NAME = re.compile(r"\.(C|MP|AP|MB)\.|C\.DAT$", re.I)
_RAW_NAME = re.compile(r"\.(X|CV)\.|X\.DAT$", re.I)


class _Keys(dict[str, str]):
    def text(self, key: str) -> str:
        return values.text_of(self.get(key, ""))

    def number(self, key: str) -> float:
        return values.number_of(self.get(key, ""), key)


def is_dyna(text: str) -> bool:
    return _KEYS.search(text) is not None and (
        len(_KEYS.findall(text)) > 1 or text.lstrip().startswith("EVENT_NAME:")
    )


def has_processed_name(source: Source) -> bool:
    # After the channel, since a network may be called MP.
    return _PROCESSED_NAME.search(source.base_name[8:]) is not None


def _split(text: str) -> tuple[_Keys, int]:
    """The header, and where the samples start."""
    first_key = _KEYS.search(text)
    first = _FIRST_SAMPLE.search(text, first_key.start() if first_key else 0)
    if first is None:
        raise BadRecord("wrong sample count", "it is truncated: no samples follow its header")
    pairs = (line.partition(":") for line in text[: first.start()].split("\n"))
    return _Keys((key.strip().upper(), value.strip()) for key, _, value in pairs), first.start()


def read_header(source: Source, text: str) -> Header | None:
    """None for a spectrum, a velocity or a displacement."""
    keys, _ = _split(text)
    kind = keys.text("DATA_TYPE").upper()
    if re.search("SPECTR|VELOCITY|DISPLACEMENT", kind) or (
        not kind and ("PGV_CM/S" in keys or "PGD_CM" in keys)
    ):
        return None
    channel, azimuth, dip = values.orientation_of(keys.text("STREAM") or keys.text("COMPONENT"))
    if not channel:
        raise BadRecord("bad header", "it names no STREAM or COMPONENT")
    trigger = keys.text("LATE/NORMAL_TRIGGERED").upper()
    header = Header(
        source,
        FORMAT,
        channel,
        _station(keys),
        _event(keys),
        Distances(repi=keys.number("EPICENTRAL_DISTANCE_KM")),
        start=_start(keys),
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
    return _with_our_lines(header, keys) if keys.text("DATABASE_VERSION") == "itagmpe" else header


def _start(keys: _Keys) -> float:
    key = "DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS"
    return values.time_of(keys.text(key), key)


def _event(keys: _Keys) -> Event:
    date, clock = keys.text("EVENT_DATE_YYYYMMDD"), keys.text("EVENT_TIME_HHMMSS")
    time = values.time_of(f"{date} {clock.zfill(6)}" if date else "", "the event's time")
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
    return Station(
        network=keys.text("NETWORK"),
        code=keys.get("STATION_CODE", ""),
        location=keys.text("LOCATION"),
        name=keys.text("STATION_NAME"),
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
    if "UNPROCESSED" in kind or re.match(
        "none|no[t ]|un|raw|converted", keys.get("PROCESSING", ""), re.I
    ):
        return ""
    if stated or "PROCESSED" in kind:
        return stated or "by the provider"
    if _RAW_NAME.search(source.base_name[8:]):
        return ""
    return "by the provider" if has_processed_name(source) or keys.text("FILTER_TYPE") else ""


def _with_our_lines(header: Header, keys: _Keys) -> Header:
    """What `saving` put in the lines for the user."""
    pairs = re.findall(r"(\w+)=(\S+)", " ".join(keys.text(f"USER{line}") for line in range(2, 6)))
    ours = {name: values.number_of(value, name) for name, value in pairs}
    of_event = {each.name for each in fields(Event) if each.type is float} & set(ours)
    event = replace(header.event, time=ours.get("origin_time", header.event.time))
    event = replace(event, **{name: ours[name] for name in of_event})  # type: ignore[arg-type]
    distances = Distances(*(ours.get(each.name, math.nan) for each in fields(Distances)))
    return replace(
        header,
        record=keys.text("USER1").removeprefix("record="),
        event=event,
        distances=overlaid(header.distances, distances),
        azimuth=ours.get("sensor_azimuth", header.azimuth),
        p_time=ours.get("p_time", math.nan),
        s_time=ours.get("s_time", math.nan),
    )


def read_series(source: Source) -> Series:
    keys, _ = _split(head_text(source.head()))
    count, dt = keys.number("NDATA"), keys.number("SAMPLING_INTERVAL_S")
    check_series(count, dt)
    unit = values.acceleration_unit(keys.text("UNITS"))
    text = whole_text(source)
    _, start = _split(text)
    samples = unit * read_samples(text[start:], count, text.count("\n", 0, start) + 1)
    stated, peak, note = abs(keys.number("PGA_CM/S^2")), np.abs(samples).max(), ""
    if is_known(stated) and abs(stated - peak) > 0.02 * peak + 1e-3:
        note = "the samples' peak is not the header's PGA; check the file's UNITS"
    return Series(samples, dt, _start(keys), note)
