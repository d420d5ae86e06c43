"""PEER's AT2: four header lines, then samples in free format."""

import contextlib
import re
from dataclasses import replace

from itagmpe.waveforms.reading import values
from itagmpe.waveforms.reading.header import BY_PROVIDER, SIMULATED, Header, Series
from itagmpe.waveforms.reading.sources import Source
from itagmpe.waveforms.reading.text import check_series, head_text, read_samples, whole_text
from itagmpe.waveforms.records import NAN, BadRecord, Event, Station

FORMAT = "PEER"
_NUMBER = r"([-+]?[\d.]+(?:E[-+]?\d+)?)"
# The second form is that of the first NGA database.
_SIZES = re.compile(
    rf"^[ \t]*(?:NPTS *= *{_NUMBER}[ ,]*DT *= *{_NUMBER}|{_NUMBER}[ ,]+{_NUMBER} +NPTS, *DT).*\n?",
    re.M | re.I,
)
_DATE = re.compile(r"(\d\d?)/(\d\d?)/(\d{4}|\d\d)\b( +\d[\d:]*)?")


def is_peer(text: str) -> bool:
    return _SIZES.search(text[:1000]) is not None or text.lstrip().startswith("PEER NGA STRONG")


def _split(text: str) -> tuple[str, str, re.Match[str]]:
    """The lines that name the record and the quantity, and the one with the sizes."""
    sizes = _SIZES.search(text[:1000])
    lines = [line for line in text[: sizes.start()].split("\n") if line.strip()] if sizes else []
    if sizes is None or len(lines) < 2:
        raise BadRecord("bad header", "it lacks the four header lines, the last with NPTS and DT")
    return lines[-2].strip(), lines[-1].strip(), sizes


def read_headers(source: Source, text: str) -> list[Header]:
    title, quantity, _ = _split(text)
    if re.match("VELOCITY|DISPLACEMENT", quantity, re.I):
        return []
    names, _, component = title.rpartition(",")
    channel, azimuth, dip = values.orientation_of(re.sub(r"\(.*", "", component))
    if not (names and channel):
        raise BadRecord("bad header", "its second line does not end with a comma and a component")
    event, station = _names(names)
    sequence = re.match(r"RSN\d+", source.base_name, re.I)
    number = sequence[0].upper() if sequence else ""
    low, high = (re.search(rf"\b{x} *= *([\d.]+)", quantity) for x in ("HP", "LP"))
    header = Header(
        source=source,
        format=FORMAT,
        channel=channel,
        station=Station(code=station, name=station),
        event=event,
        alias=number,
        group=number,
        azimuth=azimuth,
        dip=dip,
        processing=BY_PROVIDER,
        low=values.number_of(low[1], "HP") if low else NAN,
        high=values.number_of(high[1], "LP") if high else NAN,
    )
    if ours := re.match(r"itagmpe (\w+) record=(.+)", text.lstrip()):
        header = _as_saved(header, ours[2].strip(), ours[1] == SIMULATED, component)
    return [header]


def _as_saved(header: Header, record: str, is_simulated: bool, component: str) -> Header:
    """What `saving` put in the first line, and in brackets after the channel."""
    azimuth = re.search(r"\((.*)\)", component)
    return replace(
        header,
        record=record,
        group=record,
        sensor=values.sensor_of(header.channel),
        simulated=is_simulated,
        azimuth=values.number_of(azimuth[1], "the azimuth") if azimuth else header.azimuth,
    )


def _names(names: str) -> tuple[Event, str]:
    """Both names may hold commas, so the date parts them."""
    date = _DATE.search(names)
    if date is None:
        event, _, station = names.partition(",")
        return Event(id=event.strip()), station.strip() or event.strip()
    time = NAN
    with contextlib.suppress(BadRecord):
        time = values.time_of(f"{date[3]}-{date[1]:0>2}-{date[2]:0>2}", "") if date[3][2:] else NAN
    name = names[: date.start()].strip(" ,") if date[3][2:] else names[: date.end()].strip()
    return Event(id=name, name=name, time=time), names[date.end() :].strip(" ,")


def read_series(header: Header) -> Series:
    source = header.source
    _, quantity, sizes = _split(head_text(source.head()))
    count, dt = (values.number_of(x, "NPTS or DT") for x in sizes.groups() if x is not None)
    check_series(count, dt)
    stated = re.search(r"UNITS OF +([^\s,]+)", quantity, re.I)
    unit = values.acceleration_unit(stated[1] if stated else quantity)
    text = whole_text(source)
    start = _split(text)[2].end()
    return Series(unit * read_samples(text[start:], count, text.count("\n", 0, start) + 1), dt)
